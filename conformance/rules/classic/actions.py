"""What many classic rules do. Each action names the rule that owns what it may find."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from msgspec.structs import replace

from conformance.client.classic_facts import ClassicOffer
from conformance.client.errors import CannotLook, Hang, NotRecorded, Violation
from conformance.rules.classic.cases import if_usable, usable
from conformance.rules.classic.descriptions import fault, get_failed
from conformance.rules.common.camera import Camera, Facts
from ksmedia.classic import sets, windows8
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import CLASSIC, Kind
from ksmedia.errors import MalformedError
from ksmedia.layout import Structure
from ksmedia.status import Status, status_name
from ksmedia.streaming.ks import SECOND, Role
from strategies.classic import manual_settings

T = TypeVar("T")
S = TypeVar("S", bound=Structure)

_GLANCE = SECOND // 4
_MOST_GLANCES = 40
_MOST_FRAMES = 64

# A setting may count only once other controls have made room for it: by being manual,
# automatic, or at the top of their range.
_DEPENDS_ON = {
    "GAIN": {"EXPOSURE": "manual"},
    "IRIS": {"EXPOSURE": "manual"},
    "EXPOSURE_RELATIVE": {"EXPOSURE": "manual"},
    "IRIS_RELATIVE": {"EXPOSURE": "manual", "IRIS": "manual"},
    "FOCUS_RELATIVE": {"FOCUS": "manual"},
    "WHITEBALANCE_COMPONENT": {"WHITEBALANCE": "manual"},
    "AUTO_EXPOSURE_PRIORITY": {"EXPOSURE": "automatic"},
    "DIGITAL_MULTIPLIER": {"DIGITAL_MULTIPLIER_LIMIT": "top"},
    **{name: {"ZOOM": "top"} for name in ("PAN", "TILT", "PANTILT")},
}


def first_look(camera: Camera, name: str) -> ClassicOffer:
    """For a rule that the survey's calls are enough for."""
    offer = camera.facts.classic_offer(name)
    camera.cited += offer.evidence
    return offer


def read(camera: Camera, name: str) -> ClassicSetting:
    offer, answer = camera.facts.classic_offer(name), camera.classic.get(name)
    camera.link.rule_out_bench(answer.status)
    with suppress(MalformedError):
        if not answer.status:
            return offer.target.read(answer.data)
    raise get_failed(offer, answer.status, len(answer.data))


def read_property(camera: Camera, wanted: windows8.Property, kind: type[S]) -> S:
    answer = camera.classic.ask_for(wanted)
    camera.link.rule_out_bench(answer.status)
    if answer.status or len(answer.data) < kind.sizeof():
        observed = status_name(answer.status) if answer.status else f"{len(answer.data)} bytes"
        raise Violation("GET gives the structure", f"GET gave {observed}", "CL-2", wanted.sdk_name)
    return kind.unpack(answer.data)


def changes(facts: Facts, name: str) -> list[ClassicSetting]:
    """Manual settings, first those that differ from how the control was found."""
    first = facts.classic_offer(name).first
    settings = manual_settings(usable(facts, name))
    return sorted(
        (setting for setting in settings if not setting.is_automatic),
        key=lambda setting: bool(first and setting.values == first.values),
    )


def let_time_pass(camera: Camera, time: int = _GLANCE) -> bool:
    """By reading frames, as some cameras also move only while they stream. False if it did not."""
    pin = next(iter(camera.running_video), None) or camera.try_to_stream(Role.PREVIEW, Role.CAPTURE)
    if not pin:
        return False
    pin.queue_reads()
    end = camera.link.now + time
    for _ in range(_MOST_FRAMES * time // _GLANCE):
        if camera.link.now < end:
            pin.next_time(_GLANCE)
    return camera.link.now >= end


def settled(camera: Camera, look: Callable[[], T], is_there: Callable[[T], object]) -> T:
    """Give a motor time: until it is there, or has stood still for two looks."""
    seen = [look()]
    while not is_there(seen[-1]) and seen[-3:] != seen[-1:] * 3 and len(seen) < _MOST_GLANCES:
        if not let_time_pass(camera):
            raise CannotLook("without a stream, the control cannot be given time to arrive")
        seen.append(look())
    return seen[-1]


def shows(offer: ClassicOffer, setting: ClassicSetting, got: ClassicSetting) -> bool:
    """Within a step, since hardware rounds. A choice has no neighbours."""
    if setting.is_automatic or got.is_automatic:
        return setting.is_automatic == got.is_automatic
    is_level = offer.control.kind is Kind.LEVEL
    return all(
        abs(wanted - value) <= is_level * max((span.step for span in axis.spans), default=0)
        for axis, wanted, value in zip(offer.axes, setting.values, got.values, strict=True)
    )


def apply(camera: Camera, setting: ClassicSetting) -> None:
    """SET a valid setting, and demand that GET shows it."""
    try:
        _apply(camera, setting)
    except Hang:
        raise
    except Violation:
        if not _make_room(camera, setting.control):
            raise
        _apply(camera, setting)
    except CannotLook:
        with suppress(NotRecorded):  # a step is rightly refused while its control is automatic
            if CLASSIC[setting.control].is_relative and _make_room(camera, setting.control):
                _apply(camera, setting)
                return
        raise


def _make_room(camera: Camera, name: str) -> bool:
    """Whether there was anything to do."""
    helped = False
    for other, need in _DEPENDS_ON.get(name, {}).items():
        ability = if_usable(camera.facts, other)
        if ability and need == "automatic":
            helped |= bool(ability.modes & sets.AUTO) and not camera.classic.set(ability.automatic)
        elif ability and (settings := manual_settings(ability)):
            wanted = max(settings, key=lambda each: each.value) if need == "top" else settings[0]
            helped |= not camera.classic.set(wanted)
    return helped


def _apply(camera: Camera, setting: ClassicSetting) -> None:
    offer = camera.facts.classic_offer(setting.control)
    accept(camera, setting)
    if offer.control.is_relative and setting.mode == sets.MANUAL:
        return  # it reads as a state of motion, which is over
    got = settled(
        camera, lambda: read(camera, setting.control), lambda now: shows(offer, setting, now)
    )
    if got.mode not in (sets.AUTO, sets.MANUAL):
        got = replace(got, flags=setting.flags)  # it names no mode, which is CL-10's matter
    if not shows(offer, setting, got):
        rule = "CL-12" if offer.control.is_procamp else "CL-24"
        wrong_mode = got.is_automatic != setting.is_automatic
        expected = "AUTO" if setting.flags & sets.AUTO else str(setting)
        raise fault(offer, "CL-13" if wrong_mode else rule, expected, f"GET gives {got}")


def accept(camera: Camera, setting: ClassicSetting) -> None:
    offer, status = camera.facts.classic_offer(setting.control), camera.classic.set(setting)
    if status and offer.control.is_relative:
        status = camera.classic.set(replace(setting, flags=setting.flags | sets.RELATIVE))
    if setting.control in camera.classic.moving:
        raise fault(offer, "CL-12", "a SET of 0 stops the motion", "it is refused")
    first_try = len(camera.link.trace)
    if not status or _works_only_while_streaming(camera, setting):
        return
    camera.link.rule_out_bench(status)
    if offer.control.is_relative and status == Status.INVALID_DEVICE_STATE:
        raise CannotLook(f"{setting} was refused, as it may be while the camera is in control")
    if setting.mode == sets.MANUAL and (setting.is_automatic or not offer.limits.spans):
        raise CannotLook(f"{setting} was refused, and nothing promises it")
    rule = "CL-12" if setting.mode == sets.MANUAL else "CL-13"
    refused = fault(offer, rule, f"SET of {setting} succeeds", status_name(status))
    raise camera.shown_by_calls_before(first_try, refused)


def _works_only_while_streaming(camera: Camera, setting: ClassicSetting) -> bool:
    """Taken at the second try, without a stream, it is a refusal that comes and goes."""
    if camera.running_video or not camera.classic.set(setting):
        return False
    streams = camera.stream_for(f"the refused {setting}")
    return bool(streams) and not camera.classic.set(setting)
