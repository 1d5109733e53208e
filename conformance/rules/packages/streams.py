"""Whether the registration fits what the filter's pins offer."""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from conformance.rules.packages.camera_setup import Setup
from conformance.rules.packages.orientation import is_corrected
from conformance.rules.profiles.declared.check_log import Place, dword_of
from ksmedia.packages.camera_values import ORIENTATION, PER_PIN
from ksmedia.registry import plug_ins
from ksmedia.streaming.ranges import DataRange
from ksmedia.streaming.video import subtype_from_code

_FOURCC_TAIL = subtype_from_code(0).bytes[6:]
_INFRARED, _DEPTH = 0x2, 0x4  # the second field of KSDATAFORMAT_SUBTYPE_L8_IR, _D16 and their like
_GREY = ("L8", "L16", "D16")
_COLOUR_OR_INFRARED = ("NV12", "MJPG")


class Pin(NamedTuple):
    ranges: Sequence[DataRange]  # none if it does not stream
    is_whole: bool  # False where some could not be read
    authenticates: bool  # FACEAUTH_MODE answers to it


def is_sensor_type(subtype: UUID) -> bool:
    return subtype.bytes[6:] == _FOURCC_TAIL and subtype.time_mid in (_INFRARED, _DEPTH)


def judge_streams(setup: Setup, pins: Sequence[Pin]) -> None:
    _judge_kinds(setup, pins)
    if is_corrected(setup):
        _judge_correctable(setup, pins)
    for _, value in setup.matching("IN-27", PER_PIN.fullmatch):
        match = PER_PIN.fullmatch(value.name)
        if match and dword_of(value):
            expected, observed = f"pins 0 to {len(pins) - 1}", f"it names pin {int(match[2])}"
            setup.log.check(
                "IN-27", int(match[2]) < len(pins), Place().of(value), expected, observed
            )


def _judge_kinds(setup: Setup, pins: Sequence[Pin]) -> None:
    log = setup.log
    ranges = [(found, pin) for pin in pins for found in pin.ranges]
    sensor = [found for found, _ in ranges if is_sensor_type(found.head.SubFormat)]
    colour = [found for found, pin in ranges if _is_colour(found) and not pin.authenticates]
    grey = [found for found, pin in ranges if found.subtype in _GREY or pin.authenticates]
    if not (setup.is_colour or setup.is_sensor) or not ranges or not all(p.is_whole for p in pins):
        log.cannot_see("IN-3", "it needs a camera category (IN-2) and every range of every pin")
    elif above := plug_ins(setup.camera):
        log.cannot_see("IN-3", f"{above[0]} may offer other streams than the filter does")
    elif sensor and not setup.is_sensor:
        observed = f"it offers the infrared or depth type {sensor[0]}, and is not under that"
        setup.missing("IN-3", setup.place, "KSCATEGORY_SENSOR_CAMERA", observed)
    elif colour and not setup.is_colour:
        observed = f"it offers the colour type {colour[0]}, and is not under that"
        setup.missing("IN-3", setup.place, "KSCATEGORY_VIDEO_CAMERA", observed)
    elif setup.is_colour and len(sensor) == len(ranges):
        observed = "it offers only infrared or depth"
        log.broken("IN-3", setup.place, "KSCATEGORY_SENSOR_CAMERA alone", observed)
    elif setup.is_sensor and len(colour) == len(ranges):
        log.broken("IN-3", setup.place, "KSCATEGORY_VIDEO_CAMERA alone", "it offers only colour")
    elif bool(sensor or grey) != setup.is_sensor:
        log.cannot_see("IN-3", "its subtypes do not tell infrared from colour or grey")
    else:
        log.looked("IN-3", len(ranges))


def _is_colour(found: DataRange) -> bool:
    return found.is_uncompressed and found.subtype not in _GREY + _COLOUR_OR_INFRARED


def _judge_correctable(setup: Setup, pins: Sequence[Pin]) -> None:
    value = setup.camera.key.value(ORIENTATION)
    for number, pin in enumerate(pins):
        kept = [each for each in pin.ranges if not each.is_compressed or each.subtype == "MJPG"]
        observed = f"pin {number} offers only {', '.join(sorted({r.subtype for r in pin.ranges}))}"
        if kept or not pin.ranges:
            setup.log.looked("IN-22", bool(kept))
        elif plug_ins(setup.camera) or not pin.is_whole:
            setup.log.cannot_see("IN-22", f"{observed} here, but applications may be offered more")
        else:
            place = Place(f"pin {number}", value.origin if value else None)
            setup.log.broken("IN-22", place, "an uncompressed or MJPG range", observed)
