"""An invalid SET earns a warning if it is stored and given back, and a failure by lasting harm."""

from msgspec.structs import replace

from conformance.client.classic_facts import ClassicOffer
from conformance.client.errors import CannotLook, Violation
from conformance.engine.blame import as_harm
from conformance.engine.checks import Subject
from conformance.rules.classic.actions import apply, changes, read
from conformance.rules.classic.cases import each_classic, holds_a_setting, usable
from conformance.rules.classic.descriptions import fault
from conformance.rules.classic.replies import control_faults
from conformance.rules.common.camera import Camera, Facts, rule
from ksmedia.classic import sets
from ksmedia.classic.settings import ClassicSetting
from ksmedia.status import status_name
from strategies.classic import plain_invalid_classic_settings, values_out_of_range

_JUNK = 0x5A5A5A5A
_AFTER_IT = "after an invalid SET"


def _valid_setting(facts: Facts, name: str) -> ClassicSetting:
    return next(iter(changes(facts, name)), usable(facts, name).automatic)


def survive(camera: Camera, setting: ClassicSetting) -> None:
    """Refusing, clamping and ignoring all pass."""
    name = setting.control
    offer, valid = camera.facts.classic_offer(name), _valid_setting(camera.facts, name)
    apply(camera, valid)  # so that what any SET does wrong is not put down to an invalid one
    before = read(camera, name)
    camera.classic.set(setting)
    with as_harm("CL-25", _AFTER_IT):
        now = read(camera, name)
    if given_back := _given_back(offer, setting, before, now):
        expected, observed = given_back
        camera.set_aside(fault(offer, "CL-15", f"{expected}, {_AFTER_IT}", observed))
    with as_harm("CL-25", _AFTER_IT):
        apply(camera, valid)


def _given_back(
    offer: ClassicOffer, sent: ClassicSetting, before: ClassicSetting, now: ClassicSetting
) -> tuple[str, str] | None:
    earlier = {found.rule for found in control_faults(offer, before)}
    for found in control_faults(offer, now):
        if found.rule not in earlier:
            what = "a wrong mode" if found.rule in ("CL-9", "CL-10") else "a value out of range"
            return found.expected, f"{what} comes back: {now}"
    axis = offer.axes[0]
    is_stored = now.mode == sets.MANUAL and now.value == sent.value != before.value
    steps_are_sound = all(span.high in span.values for span in axis.spans)
    if is_stored and steps_are_sound and axis.holds(now.value) and not axis.has_step_at(now.value):
        return f"a value on a step of {axis}", f"a value off the steps comes back: {now}"
    return None


def invalid_values(facts: Facts, offer: ClassicOffer) -> Subject[ClassicSetting]:
    ability = usable(facts, offer.control.name)
    generated = values_out_of_range(ability)
    return Subject(fixed=plain_invalid_classic_settings(ability), generated=generated, share=0.25)


def an_invalid_value(facts: Facts, offer: ClassicOffer) -> list[ClassicSetting]:
    return plain_invalid_classic_settings(usable(facts, offer.control.name))[:1]


test_invalid_set_leaves_a_legal_state = rule(
    "CL-15", each_classic(invalid_values, holds_a_setting)
)(survive)
test_invalid_set_does_no_lasting_harm = rule(
    "CL-25", each_classic(an_invalid_value, holds_a_setting)
)(survive)


def a_valid_setting(facts: Facts, offer: ClassicOffer) -> list[ClassicSetting]:
    return [_valid_setting(facts, offer.control.name)]


@rule("CL-14", each_classic(a_valid_setting, holds_a_setting))
def test_set_leaves_capabilities_and_range(camera: Camera, setting: ClassicSetting) -> None:
    name = setting.control
    offer, offered = camera.facts.classic_offer(name), read(camera, name).capabilities
    before, statuses = camera.classic.support(name), []
    for sent in (setting, replace(setting, capabilities=_JUNK)):
        statuses.append(camera.classic.set(sent))
        now = read(camera, name).capabilities
        if now != offered:
            observed = f"Capabilities become {sets.spell(now)}"
            raise fault(offer, "CL-14", f"Capabilities {sets.spell(offered)}", observed)
    after = camera.classic.support(name)
    if before.whole.status:
        raise CannotLook(f"BASICSUPPORT gave {status_name(before.whole.status)} before the SET")
    if after.whole.status:
        raise Violation(str(before.limits), f"BASICSUPPORT gave {status_name(after.whole.status)}")
    if after.limits != before.limits:
        raise Violation(str(before.limits), f"the range changes: {after.limits}")
    if all(statuses):
        raise CannotLook(f"no SET was taken: it gave {status_name(statuses[0])}")
