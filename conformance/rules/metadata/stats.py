"""What capture stats show of a control's setting."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from conformance.client.errors import CannotLook, NotRecorded, Unsupported, Violation
from conformance.client.pins import Pin
from conformance.engine.blame import fault
from conformance.rules.common.actions import changes
from conformance.rules.common.camera import Camera, Facts
from conformance.rules.metadata.every_buffer import illegal_stats
from conformance.rules.metadata.reading import Tagged, is_photo_pin, make, photo, until, with_buffer
from ksmedia.controls import table
from ksmedia.controls.extended import EvCompensation, VideoProcSetting
from ksmedia.controls.settings import Setting, ranged_value
from ksmedia.controls.table import BY_NAME, EV_STEPS_PER_STOP
from ksmedia.streaming.ks import MILLISECOND
from ksmedia.streaming.metadata import CaptureStats, MetadataId, Stat
from strategies.settings import ev_steps_of, offered_flags, steps_of, with_value

# The flag and the member that show each control.
STATS = {
    "EVCOMPENSATION": (Stat.EXPOSURECOMPENSATION, "ExposureCompensationValue"),
    "EXPOSUREMODE": (Stat.EXPOSURETIME, "ExposureTime"),
    "ISO": (Stat.ISOSPEED, "IsoSpeed"),
    "ISO_ADVANCED": (Stat.ISOSPEED, "IsoSpeed"),
    "WHITEBALANCEMODE": (Stat.WHITEBALANCE, "WhiteBalance"),
    "FOCUSMODE": (Stat.LENSPOSITION, "LensPosition"),
    "ZOOM": (Stat.ZOOMFACTOR, "ZoomFactor"),
    "SCENEMODE": (Stat.SCENEMODE, "SceneMode"),
}

_EXPOSURES = (5 * MILLISECOND, 20 * MILLISECOND)  # short enough for any video rate
_ROUNDING = Fraction(1, 10)  # sensors have their own steps of time, gain and colour
_PHOTOS = 2  # the first may have been exposed before the setting


class Target(NamedTuple):
    value: Fraction | int
    tolerance: Fraction | int


def manual_settings(facts: Facts, name: str) -> list[Setting]:
    """Two that lie apart, so that a stat which never moves cannot match both."""
    first = facts.abilities.readings.get(name)
    if not first:
        return []
    offered = offered_flags(first)
    if name in ("ISO", "SCENEMODE"):
        fixed = [flags for flags in offered if flags not in first.control.default]
        return [Setting.of(name, flags, bytes(8)) for flags in _apart(fixed)]
    if name == "EVCOMPENSATION":
        values = [(flags, v) for flags in offered[:1] for v in _apart(ev_steps_of(first, flags))]
        return [Setting.of(name, flags, with_value(first, value)) for flags, value in values]
    flags = first.control.flag("DIRECT" if name == "ZOOM" else "MANUAL")
    steps = steps_of(first.body(VideoProcSetting)) if flags in offered else range(0)
    if name == "EXPOSUREMODE" and steps:
        places = ((time - steps.start) // steps.step for time in _EXPOSURES)
        chosen = [*dict.fromkeys(steps[min(max(place, 0), len(steps) - 1)] for place in places)]
    else:
        chosen = [value for value in _apart(steps) if value > 0 or name == "FOCUSMODE"]
    return [Setting.of(name, flags, with_value(first, value)) for value in chosen]


def _apart(values: Sequence[int]) -> list[int]:
    """Away from the ends, where a sensor is likeliest to fall short of its range."""
    last = len(values) - 1
    return [*dict.fromkeys((values[last // 4], values[last - last // 4]))] if values else []


def target_of(setting: Setting) -> Target:
    match setting.control:
        case "SCENEMODE":
            return Target(setting.flags, 0)
        case "ISO":
            return Target(speed := table.ISO_PRESETS[setting.flags], speed * _ROUNDING)
        case "EVCOMPENSATION":
            step = Fraction(1, EV_STEPS_PER_STOP[setting.flags])
            return Target(EvCompensation.unpack(setting.payload).Value * step, step / 2)
    body = VideoProcSetting.unpack(setting.payload)
    value = ranged_value(body)
    scale = Fraction(body.Max - body.Min, 5) if setting.control == "FOCUSMODE" else value
    return Target(value, max(Fraction(body.Step), scale * _ROUNDING))


def shown_value(frame: Tagged, name: str) -> Fraction | int | None:
    """None where the frame's stats lack the member, or have it out of bounds. EV is in stops."""
    stats, (stat, member) = frame.find(MetadataId.CaptureStats, CaptureStats), STATS[name]
    if not stats or not stats.Flags & stat or stat in illegal_stats(stats):
        return None
    value: int = getattr(stats, member)
    if stat is Stat.EXPOSURECOMPENSATION:
        return Fraction(value, EV_STEPS_PER_STOP[stats.ExposureCompensationFlags])
    return value


def is_near(value: Fraction | int | None, target: Target) -> bool:
    return value is not None and abs(Fraction(value) - target.value) <= target.tolerance


def spell(name: str, value: Fraction | int) -> str:
    if name == "EVCOMPENSATION":
        return f"{float(value):.3g} EV"
    return f"{STATS[name][1]}={hex(int(value)) if name == 'SCENEMODE' else value}"


def mismatch(camera: Camera, pin: Pin, setting: Setting, rule: str) -> Violation | None:
    """Whether the pin's next frames or photos fail to show a setting that has been made."""
    name, target = setting.control, target_of(setting)
    if is_photo_pin(camera.facts, pin.id):
        for _ in range(_PHOTOS):
            value = shown_value(photo(camera, pin), name)
            if value is None or is_near(value, target):
                break
    else:
        _, frames = until(pin, 1, lambda last: is_near(shown_value(last[0], name), target))
        value = shown_value(frames[0], name)
    if value is None:
        raise camera.facts.absence(f"the capture stats of pin {pin.id} do not show {name}")
    if is_near(value, target):
        return None
    expected = f"{spell(name, target.value)} in the capture stats of pin {pin.id}, after {setting}"
    return fault(BY_NAME[name], rule, expected, spell(name, value))


def photo_shows_it(camera: Camera, made: Setting, rule: str) -> None:
    """For a rule on routing, whose setting has been made and whose pin exists.

    H-5 made it with the pin there, and H-6 before. It is their fault only if the other order works.
    """
    name = made.control
    if name not in ("ISO", "ISO_ADVANCED") or made.flags == table.AUTO:
        return
    if camera.facts.depth == "quick" and made not in changes(camera.facts, name)[:1]:
        return
    with suppress(NotRecorded, CannotLook, Unsupported):
        pin = with_buffer(camera, camera.facts.offer(name).route.pin)
        if not (found := mismatch(camera, pin, made, rule)):
            return
        camera.filter.close_pins()
        make(camera, Setting(name, table.AUTO, made.payload))
        if rule == "H-6":
            camera.pin(pin.id)
        make(camera, made)
        if not mismatch(camera, with_buffer(camera, pin.id), made, rule):
            raise found
