"""The profile that Windows Hello selects."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple
from uuid import UUID

from conformance.rules.packages.camera_setup import Setup
from conformance.rules.packages.streams import Pin, is_sensor_type
from conformance.rules.profiles.declared import Declarations
from conformance.rules.profiles.declared.check_log import Place
from conformance.rules.profiles.declared.registry_v2 import constraints_by_profile
from ksmedia import guids
from ksmedia.packages.camera_values import FIRMWARE_FACE_PROFILE
from ksmedia.profiles.filters import RATE_TOLERANCE, FilterSet
from ksmedia.profiles.structures import ProfileSources
from ksmedia.profiles.v2 import DISABLED, PROFILES_KEY, ProfileV2
from ksmedia.registry import plug_ins
from ksmedia.streaming.ks import SECOND
from ksmedia.streaming.video import Size, subtype_from_code

_FACE = guids.KSCAMERAPROFILE_FaceAuth_Mode


class _Minimum(NamedTuple):
    side: int
    rate: Fraction

    def __str__(self) -> str:
        return f"at least {self.side}x{self.side} at {float(self.rate):g} fps"

    def fits(self, width: int, height: int) -> bool:
        return min(width, height) >= self.side

    def keeps_up(self, rate: Fraction) -> bool:
        return rate >= self.rate * (1 - RATE_TOLERANCE)


_INFRARED, _COLOUR = _Minimum(320, Fraction(15)), _Minimum(480, Fraction(15, 2))


def judge_face_profile(
    setup: Setup, sources: ProfileSources, declared: Declarations, pins: Sequence[Pin] | None
) -> None:
    log = setup.log
    profiles = [each for each in declared.v2 if each.key.id == _FACE and not each.disabled]
    for profile in profiles:
        _judge_minimum(setup, profile, pins)
    if profiles:
        log.looked("IN-31")
    elif pins is None:
        log.cannot_see("IN-31", "only a device tells whether it offers FACEAUTH_MODE")
    elif any(pin.authenticates for pin in pins):
        if reason := _why_not_demanded(setup, sources):
            log.cannot_see("IN-31", reason)
        else:
            place = Place(PROFILES_KEY, setup.camera.origin)
            observed = "it offers FACEAUTH_MODE, and has no such profile"
            setup.missing("IN-31", place, f"a V2 {guids.guid_name(_FACE)} profile", observed)
        log.cannot_see("IN-32", "no such profile was read (IN-31)")


def _why_not_demanded(setup: Setup, sources: ProfileSources) -> str:
    camera = setup.camera
    written = constraints_by_profile(camera).items()
    if not setup.is_sensor:
        return "it offers FACEAUTH_MODE, but is not registered as a sensor camera for Windows Hello"
    if any(key.id == _FACE and DISABLED not in tags for key, tags in written):
        return "the profile is declared, and a V2 rule reports why it is not in force"
    if camera.key.value(FIRMWARE_FACE_PROFILE):
        return "Windows makes the profile from a descriptor of the firmware"
    if any(each.key.id == _FACE for each in sources.listed or ()):
        return "Windows lists such a profile, and does not tell its version"
    return next((f"{above} may publish the profile" for above in plug_ins(camera)), "")


def _judge_minimum(setup: Setup, profile: ProfileV2, pins: Sequence[Pin] | None) -> None:
    log = setup.log
    sets = [each for pin in profile.filters for each in pin.sets]
    if not (setup.is_sensor or setup.is_colour) or not profile.filters:
        log.cannot_see("IN-32", "it needs the camera's category and the profile's filters")
        return
    # Beside infrared, Windows Hello needs colour only under a policy.
    least = _INFRARED if setup.is_sensor else _COLOUR
    verdicts = [None if each.excludes else _verdict(each, least) for each in sets]
    if True not in verdicts and None in verdicts and pins and not plug_ins(setup.camera):
        verdicts = [_verdict_on(pins, profile, least)]
    if True in verdicts:
        log.looked("IN-32")
    elif None in verdicts:
        log.cannot_see("IN-32", "the filters leave the size or the rate to the camera's streams")
    else:
        expected = f"{'infrared' if setup.is_sensor else 'colour'} of {least}"
        place = Place(str(profile.key), profile.origin)
        log.broken("IN-32", place, expected, "the profile admits nothing that large and fast")


def _verdict(terms: FilterSet, least: _Minimum) -> bool | None:
    """Whether the set names a type that is good enough; None if that depends on the pin."""
    size, rate = terms.size, terms.rate
    fits = keeps_up = None
    if size and size.comparison == "==":
        fits = least.fits(size.first, size.second)
    elif size and size.comparison == "<=" and size.first * size.second < least.side**2:
        fits = False
    if rate and rate.second and rate.comparison != "!=":
        enough = least.keeps_up(Fraction(rate.first, rate.second))
        is_open = rate.comparison == ("<=" if enough else ">=")
        keeps_up = None if is_open else enough
    return False if False in (fits, keeps_up) else fits and keeps_up


def _verdict_on(pins: Sequence[Pin], profile: ProfileV2, least: _Minimum) -> bool | None:
    good = list(_good_types(pins, least))
    if any(each[0] in profile.filtered_pins and profile.admits(*each) for each in good):
        return True
    is_known = all(pin.is_whole and all(r.makes_formats for r in pin.ranges) for pin in pins)
    return None if good or not is_known else False


def _good_types(pins: Sequence[Pin], least: _Minimum) -> Iterator[tuple[int, Size, Fraction, UUID]]:
    for number, pin in enumerate(pins):
        for found in pin.ranges:
            if not (found.makes_formats and found.timing):
                continue
            subtype = found.head.SubFormat
            if is_sensor_type(subtype):  # filters know L8_IR as L8
                subtype = subtype_from_code(subtype.time_low)
            intervals = (found.timing.AvgTimePerFrame, found.caps.MinFrameInterval)
            for size in (found.size, found.caps.MaxOutputSize):
                for rate in (Fraction(SECOND, each) for each in intervals if each > 0):
                    if least.fits(size.cx, size.cy) and least.keeps_up(rate):
                        yield number, size, rate, subtype
