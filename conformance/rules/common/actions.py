"""The actions that many control rules share. Each names the rule that owns what it may find."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from conformance.client.errors import CannotLook, NotRecorded, Violation
from conformance.engine.blame import fault
from conformance.rules.common.camera import Camera, Facts
from conformance.rules.controls import read_back
from ksmedia.controls import extended, table
from ksmedia.controls.extended import FLAG_CANCELOPERATION
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Reading, Setting
from ksmedia.controls.state import kept
from ksmedia.controls.table import BY_NAME
from ksmedia.status import status_name
from ksmedia.streaming.ks import MILLISECOND
from strategies.settings import plain_settings

_SETTLING = 100 * MILLISECOND
_SET_WHEN_IDLE = ("PROFILE", "OPTIMIZATIONHINT")  # a stream is the wrong moment for these


def changes(facts: Facts, name: str) -> list[Setting]:
    """Plain settings that differ from how the control was found, so that a GET can show them."""
    if name not in facts.abilities.readings:
        return []
    first = facts.offers[name].first
    settings = plain_settings(name, facts.abilities)
    return sorted((s for s in settings if not kept(s, first)), key=may_be_refused)


def some_settings(facts: Facts, name: str, count: int) -> list[Setting]:
    return (changes(facts, name) or plain_settings(name, facts.abilities))[:count]


def may_be_refused(setting: Setting) -> bool:
    """Well-formed settings that no capability promises."""
    match setting.control:
        case "PHOTOMODE":
            return bool(setting.flags)  # it depends on the profile and the photo size
        case "WHITEBALANCEMODE" | "EXPOSUREMODE" | "FOCUSMODE":
            mode = extended.VideoProcSetting.unpack(setting.payload).Mode
            return setting.flags == table.LOCK or mode == table.WHITEBALANCE_PRESET
        case "SECURE_MODE":
            return setting.flags == BY_NAME["SECURE_MODE"].flag("ENABLED")  # meant for Windows
        case "WARMSTART":
            return bool(setting.flags)  # only a hint
    return False


def prepare(camera: Camera, name: str) -> None:
    if camera.facts.offer(name).route.control.wants_stream:
        camera.stream()


def valid_reading(camera: Camera, name: str, *, just_set: bool = False) -> Reading:
    """A GET that says how the control is set, no worse than the very first one did."""
    reading = camera.controls.get(name)
    # No page says what becomes of a window that was set at another resolution.
    windowed = camera.running_video if name == "DIGITALWINDOW" and just_set else ()
    if violation := camera.facts.new_fault(reading, tuple(pin.format.size for pin in windowed)):
        raise violation
    return reading


def accept(camera: Camera, setting: Setting) -> Reading:
    """SET a valid setting, wait for it, and GET."""
    prepare(camera, setting.control)
    status = camera.controls.set(setting)
    first_try = len(camera.link.trace)
    if status and not may_be_refused(setting) and _works_only_while_streaming(camera, setting):
        status = 0
    if not status:
        reading = valid_reading(camera, setting.control, just_set=True)
        if (
            not reading.header.Result
            or reading.control.result_unspecified
            or kept(setting, reading)
        ):
            return reading
    refusal = status_name(status) if status else f"Result {reading.header.Result:#x}"
    if may_be_refused(setting):
        raise CannotLook(f"{setting} was refused, as it may be")
    camera.link.rule_out_bench(status)
    control = BY_NAME[setting.control]
    expected = f"SET of {setting} succeeds"
    if control.content is Content.RATE and not any(setting.payload):
        some_cap = Setting.of(setting.control, 0, extended.Ratio.of(2, 1))
        with camera.unless_explained_by(lambda: accept(camera, some_cap)):
            raise fault(control, "M-12", expected, refusal)
    if status:
        raise camera.shown_by_calls_before(first_try, refused(setting, status))
    raise fault(control, "C-7", expected, refusal)


def refused(setting: Setting, status: int) -> Violation:
    """A control that fails requests of any kind, now and then, fails its GETs too."""
    control = BY_NAME[setting.control]
    found = fault(control, "C-7", f"SET of {setting} succeeds", status_name(status))
    found.explained_by = "H-1", control.sdk_name
    return found


def _works_only_while_streaming(camera: Camera, setting: Setting) -> bool:
    """WinRT's pages have automatic exposure and continuous focus only while the preview runs."""
    if camera.running_video or BY_NAME[setting.control].barred or setting.control in _SET_WHEN_IDLE:
        return False
    with suppress(NotRecorded):
        # Taken at the second try, it is a refusal that comes and goes.
        if camera.controls.set(setting) and camera.stream_for(f"the refused {setting}"):
            return not camera.controls.set(setting)
    return False


def apply(camera: Camera, setting: Setting, *, whole: bool = False) -> Reading:
    """`accept`, and demand that the GET shows it. `whole` adds values that are only inferred to."""
    reading = accept(camera, setting)
    try:
        if whole or read_back.promises_value(reading.control.content):
            read_back.check(setting, reading)
        else:
            read_back.check_flags(setting, reading)
    except Violation:
        if may_be_refused(setting):
            raise CannotLook(f"{setting} was not taken, as it need not be") from None
        for known in camera.facts.known_faults[setting.control].values():
            raise known.with_traceback(None) from None
        raise
    return reading


class Cancelled(NamedTuple):
    status: int
    lost_race: bool  # the operation had already completed


def signals_when_cancelled(
    camera: Camera, setting: Setting, *, only_if_pending: bool = False
) -> Cancelled:
    """SET, and cancel it at once."""
    sent = camera.controls.send(setting)
    if sent.status:
        raise CannotLook(f"{setting} was refused, so nothing was left to cancel")
    if only_if_pending and sent.event and not camera.controls.is_pending(sent):
        raise CannotLook("the operation completed before it could be cancelled")
    cancelling = Setting(setting.control, setting.flags | FLAG_CANCELOPERATION, setting.payload)
    status = camera.controls.send(cancelling).status
    lost_race = camera.controls.signalled(sent, 0)
    if not lost_race and not camera.controls.signalled_with_frames(sent):
        silence = fault(sent.route.control, "H-23", "the event, cancelled or not", "none came")
        silence.explained_by = "H-22", silence.subject
        raise silence
    camera.controls.signalled(sent, _SETTLING)  # the operation and its cancel may each signal
    return Cancelled(status, lost_race)


@contextmanager
def only_if_fresh(camera: Camera, rule: str) -> Iterator[None]:
    """Settings outlive applications, and Windows may apply a user's saved ones."""
    try:
        yield
    except Violation as found:
        if camera.facts.fresh or found.rule != rule:
            raise
        raise CannotLook(
            f"it reads {found.observed}, which an earlier program may have left: restart the "
            "device, clear its saved settings and run with --fresh"
        ) from None


def demand_presence(camera: Camera, present: object, expected: str, observed: str) -> None:
    """Applications talk to the Device MFT first, which may supply what the kernel half lacks."""
    if not present and camera.facts.plug_ins:
        raise CannotLook(f"{observed}, but {camera.facts.plug_ins[0]} may make up for it")
    if not present:
        raise Violation(expected, observed)
