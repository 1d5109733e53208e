"""Camera profiles V2 as plain data, and the words that their registry values may hold."""

import re
from fractions import Fraction
from uuid import UUID

from msgspec import Struct

from ksmedia.profiles.filters import PinFilter
from ksmedia.profiles.structures import ProfileKey
from ksmedia.profiles.v1 import parse_guid, parse_integer
from ksmedia.registry import Location
from ksmedia.streaming.video import Size

VERSION = "OEMCameraProfileVersion"
PROFILES_KEY = "Profiles"
SENSOR_GROUP = "FSSensorGroupId"

DISABLED = "DIS"
ANY_ASPECT_RATIO = "AAR"
PIN_CONSTRAINTS = ("LRS", "LFR", "LST", ANY_ASPECT_RATIO, "UAR")
H264_SUBTYPE, HEVC_SUBTYPE = ENCODER_SUBTYPES = ("eSPSubtype_H264", "eSPSubtype_HEVC")
H264_PROFILES = tuple(
    f"eSPProfile_{name}"
    for name in (
        "Simple", "Base", "Main", "High", "422", "High10", "444", "Extended", "ScalableBase",
        "ScalableHigh", "MultiviewHigh", "StereoHigh", "ConstrainedBase", "UCConstrainedHigh",
        "UCScalableConstrainedBase", "UCScalableConstrainedHigh",
    )
)  # fmt: skip
_CHROMA_AND_DEPTH = ("420_8", "420_10", "420_12", "422_10", "422_12", "444_8", "444_10", "444_12")
H265_PROFILES = tuple(
    f"eSPProfileH265_{name}"
    for name in (
        *(f"{family}_{form}" for family in ("Main", "MainIntra") for form in _CHROMA_AND_DEPTH),
        "MainIntra_444_16",  # the page lists 444_12 twice, where this one would come
        "Monochrome_12", "Monochrome_16", "MainStill_420_8", "MainStill_444_8", "MainStill_444_16",
    )
)  # fmt: skip
BLOCK_TAGS = (
    "PHSEQ", "SCENE", "TORCH", "FLASH", "ISO", "EVCOMP", "WBAL", "EXPOS", "FOCUS", "ROI", "EXTZOOM",
    "ADVISO", "VIDST", "FACEDT", "VHDR", "OIS", "ADVPHOTO", "FACEAUTH", "SECURE", "VFP",
    "VPS",  # not in the page's table, but in its example
)  # fmt: skip

_CONSTRAINTS = {
    tag.upper(): tag
    for tag in (DISABLED, *PIN_CONSTRAINTS, *ENCODER_SUBTYPES, *H264_PROFILES, *H265_PROFILES)
}
_NUMBERED_CONSTRAINT = re.compile(r"ESP(BFCOUNT|BITRATE|MAXBITRATE)_[0-9]+")
_NUMBERED_BLOCK = re.compile(r"(WARM|VIDPROC|CAMCTRL)[0-9]+")
_FILTER_NAME = re.compile(r"MTF[0-9]+")


class ProfileV2(Struct, frozen=True):
    key: ProfileKey
    constraints: frozenset[str] = frozenset()  # as `constraint_tag` spells them
    blocked_controls: tuple[str, ...] = ()  # in upper case
    filters: tuple[PinFilter, ...] = ()
    origin: Location | None = None

    @property
    def disabled(self) -> bool:
        return DISABLED in self.constraints

    @property
    def filtered_pins(self) -> tuple[int, ...]:
        return tuple(sorted({pin_filter.pin for pin_filter in self.filters}))

    def hides(self, pin: int) -> bool:
        return any(f.pin == pin and not f.sets for f in self.filters)

    def admits(self, pin: int, size: Size, rate: Fraction, subtype: UUID) -> bool:
        """Microsoft does not say what a pin without a filter offers; here it admits everything."""
        sets = [s for pin_filter in self.filters if pin_filter.pin == pin for s in pin_filter.sets]
        any_aspect = ANY_ASPECT_RATIO in self.constraints
        matching = [s for s in sets if s.matches(size, rate, subtype, any_aspect=any_aspect)]
        if self.hides(pin) or any(s.excludes for s in matching):
            return False
        return bool(matching) or all(s.excludes for s in sets)


def constraint_tag(item: str) -> str | None:
    """One spelling for each documented Constraint item, and None for any other."""
    upper = item.upper()
    return upper if _NUMBERED_CONSTRAINT.fullmatch(upper) else _CONSTRAINTS.get(upper)


def is_blocked_control(item: str) -> bool:
    property_set, comma, property_id = item.partition(",")
    if comma:
        return parse_guid(property_set) is not None and parse_integer(property_id) is not None
    return item.upper() in BLOCK_TAGS or bool(_NUMBERED_BLOCK.fullmatch(item.upper()))


def is_filter_name(name: str) -> bool:
    return bool(_FILTER_NAME.fullmatch(name.upper()))
