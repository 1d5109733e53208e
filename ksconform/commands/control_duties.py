"""What one control has to do: its own figures, and the rules that judge it."""

import re
from typing import NamedTuple

from msgspec.structs import replace

from adapters.simulator import Simulator, camera_from_table
from conformance.engine.blame import owner
from conformance.engine.catalogue import Rule, catalogue
from conformance.engine.options import Options
from conformance.rules.suite import all_checks
from conformance.running.opening import open_run
from ksmedia.classic.names import is_control, short_name
from ksmedia.classic.table import CLASSIC, ClassicControl, Kind
from ksmedia.controls.model import Control, Timing

_FEW_CONTROLS = 3
_MOST_SETTINGS = 12
_TIMINGS = {
    Timing.SYNC: "synchronous",
    Timing.ASYNC: "asynchronous: ASYNCCONTROL, and an event when a SET has completed",
    Timing.CANCELLABLE: "asynchronous and cancellable: ASYNCCONTROL and CANCELLABLE",
}
_VALUES = {
    Kind.LEVEL: "a point of the control's own range",
    Kind.CHOICE: "one of the values that its page lists",
    Kind.SPEED: "a signed speed; the motion goes on until a SET of 0",
    Kind.STEP: "its sign moves another control one step, and 0 resets that control",
    Kind.SHUTTER: "1 while the shutter is closed, and 0 while it is open",
    Kind.LENS: "the ocular focal length, and the objective's least and greatest",
}


class Duties(NamedTuple):
    """Each rule has the level that it has for this control."""

    own: list[Rule]
    shared: list[Rule]
    related: list[Rule]  # they judge something else, and name the control


def duties_of(control: Control | ClassicControl) -> Duties:
    """The rules themselves say what they judge, when they meet a camera that has every control."""
    duties, subject = Duties([], [], []), control.sdk_name
    named = re.compile(rf"\b({subject}|{short_name(subject)})\b")
    camera = camera_from_table({"extends": "reference", "classic": {name: {} for name in CLASSIC}})
    with open_run(Simulator(camera), Options(unsafe=True, allow_motion=True)) as run:
        for general in catalogue().values():
            check = all_checks().get(general.id)
            subjects = run.subjects(check) if check else ()
            judged = {each.name for each in subjects if is_control(each.name)}
            rule = replace(general, level=general.level_for(subject))
            if owner(subject, rule.id) != rule.id:
                continue
            if subject in judged or rule.subject == subject:
                (duties.own if len(judged) <= _FEW_CONTROLS else duties.shared).append(rule)
            elif len(judged) <= _FEW_CONTROLS and named.search(f"{rule.text} {rule.needs}"):
                duties.related.append(rule)
    return duties


def figures_of(control: Control | ClassicControl) -> dict[str, str]:
    """What the shared rules mean by "its page". An empty one does not apply."""
    figures = _extended(control) if isinstance(control, Control) else _classic(control)
    return figures | {"source": control.source}


def _extended(control: Control) -> dict[str, str]:
    def spelt(values: tuple[int, ...], joint: str) -> str:
        return joint.join(map(control.spell, values))

    many = len(control.settings) > _MOST_SETTINGS
    flags = ", ".join(name for name, _ in control.names)
    needed = [control.spell(mask).replace("+", " or ") for mask in control.needs]
    exact, barred = control.exact_capability, control.barred
    when = [
        *["only while a pin streams"] * control.needs_stream,
        *["on one pin at a time"] * control.one_pin_only,
        *["takes effect while streaming"] * control.works_in_run,
    ]
    if barred:
        roles = " or ".join(barred.roles)
        when.append(f"refused while a {roles} pin is in {barred.from_state.name} or above")
    return {
        "verbs": "GET and SET" if control.settable else "GET only",
        "scope": f"a {' or '.join(control.pins)} pin" if control.pins else "the filter",
        "timing": _TIMINGS[control.timing],
        "size": f"{control.size} bytes, for the header and the fixed part of the payload",
        "Capability": "has " * bool(needed) + ", and ".join(needed)
        if exact is None
        else f"{control.spell(exact)}, besides the bits for its timing",
        "Flags": f"combinations of {flags}" if many else spelt(control.settings, ", "),
        "default": spelt(control.default, " or "),
        "advised": spelt(control.advised_default, ", else ")
        + " as the default" * bool(control.advised_default),
        "SET": "; ".join(when),
    }


def _classic(control: ClassicControl) -> dict[str, str]:
    verbs = [*["GET"] * control.gettable, *["SET"] * control.settable]
    limits = " to ".join(map(str, control.page_range or ()))
    default = f", default {control.page_default}" * (control.page_default is not None)
    return {
        "verbs": " and ".join(verbs) + " only" * (len(verbs) == 1),
        "Value": _VALUES[control.kind] + ". It has Value2 too" * control.pair,
        "support": "BASICSUPPORT gives a range and a default" * control.needs_range,
        "its page": f"{limits}{default}; a driver may use other units" * bool(limits),
        "motor": "a run sets it only with --allow-motion" * control.motor,
    }
