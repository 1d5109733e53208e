"""The media type filters of profiles V2: their grammar, and which media types they match."""

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple
from uuid import UUID

from ksmedia.layout import GUID_NULL
from ksmedia.profiles.v1 import parse_guid, parse_integer
from ksmedia.streaming.video import Size, fourcc, subtype_from_code, subtype_name

SUBTYPE_TAGS = (
    "RGB32", "ARGB32", "RGB24", "L8", "L16", "D16", "AI44", "AYUV", "YUY2", "YVYU", "YVU9", "UYVY",
    "NV11", "NV12", "YV12", "I420", "IYUV", "Y210", "Y216", "Y410", "Y416", "Y41P", "Y41T", "Y42T",
    "P210", "P216", "P010", "P016", "V210", "V216", "V410", "MP43", "MP4S", "M4S2", "MP4V", "WMV1",
    "WMV2", "WMV3", "WVC1", "MSS1", "MSS2", "MPG1", "DVSL", "DVSD", "DVHD", "DV25", "DV50", "DVH1",
    "DVC", "H264", "H265", "MJPG", "420O", "HEVC", "HEVS", "VP80", "VP90", "ORAW", "H263", "VP10",
    "AV01", "JPEG",
)  # fmt: skip
ANY_SUBTYPE = "ALL"

# A KS frame interval is a whole number of 100 ns, so 30 fps arrives as 30.00003. That is 30, and
# 29.97, ten times this far away, is not.
RATE_TOLERANCE = Fraction(1, 10_000)

_TAGS_BY_GUID = {
    GUID_NULL: ANY_SUBTYPE,
    subtype_from_code(0): ANY_SUBTYPE,
    subtype_from_code(21): "ARGB32",
    subtype_from_code(fourcc("dvc")): "DVC",
}
_COMPARE: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
}
_PIN = re.compile(r"PIN([0-9]+):")
_SET = re.compile(r"\((!?)\(([^()]*)\)\)")
_PAIR = re.compile(r"(==|!=|<=|>=)([0-9]+),([0-9]+)")


class PairTerm(NamedTuple):
    """RES with a width and a height, or FRT with a numerator and a denominator."""

    comparison: str
    first: int
    second: int


class SubtypeTerm(NamedTuple):
    equal: bool
    tag: str


class FilterSet(NamedTuple):
    """A term is None where its value is empty, and is then ignored."""

    excludes: bool
    size: PairTerm | None
    rate: PairTerm | None
    subtype: SubtypeTerm | None

    def matches(self, size: Size, rate: Fraction, subtype: UUID, *, any_aspect: bool) -> bool:
        return (
            (self.size is None or _size_matches(self.size, size, any_aspect))
            and (self.rate is None or _rate_matches(self.rate, rate))
            and (
                self.subtype is None
                or (self.subtype.tag in (ANY_SUBTYPE, _tag_of(subtype))) == self.subtype.equal
            )
        )


class PinFilter(NamedTuple):
    pin: int
    sets: tuple[FilterSet, ...]  # none for "(!)", which hides the pin


def parse_filter(text: str) -> PinFilter:
    """Read one MTF value, whatever blanks it holds. Raises ValueError with the cause."""
    text = "".join(text.split()).upper()
    start = _PIN.match(text)
    if not start:
        raise ValueError("it does not start with Pin<number>:")
    pin, position = _decimal(start[1]), start.end()
    if text[position:] == "(!)":
        return PinFilter(pin, ())
    sets: list[FilterSet] = []
    while not sets or position < len(text):
        found = _SET.match(text, position)
        if not found:
            raise ValueError(f"set {len(sets) + 1} is not bracketed as ((...)) or (!(...))")
        sets.append(_filter_set(bool(found[1]), found[2]))
        position = found.end()
    return PinFilter(pin, tuple(sets))


def has_stray_blanks(text: str) -> bool:
    """Blanks between two sets do not count: Microsoft's examples have them."""
    between_sets = (
        before.endswith("))") and after.startswith("(") for before, after in pairwise(text.split())
    )
    return text != text.strip() or not all(between_sets)


def _filter_set(excludes: bool, text: str) -> FilterSet:
    # The page writes an empty subtype both as "SUT==" and as "SUT==;".
    terms = (text[:-1] if text.endswith("SUT==;") else text).split(";")
    if [term[:3] for term in terms] != ["RES", "FRT", "SUT"]:
        raise ValueError("a set does not have the three terms RES;FRT;SUT in that order")
    return FilterSet(excludes, _pair_term(terms[0]), _pair_term(terms[1]), _subtype_term(terms[2]))


def _pair_term(term: str) -> PairTerm | None:
    if term[3:] == "==":
        return None
    pair = _PAIR.fullmatch(term, 3)
    if not pair:
        raise ValueError(f"{term[:3]} is not followed by ==, !=, <= or >= and two decimal numbers")
    return PairTerm(pair[1], _decimal(pair[2]), _decimal(pair[3]))


def _subtype_term(term: str) -> SubtypeTerm | None:
    comparison, value = term[3:5], term[5:]
    if comparison not in ("==", "!="):
        raise ValueError("SUT is not followed by == or !=")
    if (comparison, value) == ("==", ""):
        return None
    code = parse_integer(value) if value == "0" or value.startswith("0X") else None
    guid = parse_guid(value) if code is None else subtype_from_code(code)
    if guid is None and value not in (ANY_SUBTYPE, *SUBTYPE_TAGS):
        raise ValueError(f"the subtype '{value}' is not a known tag, a 0x FOURCC or a {{GUID}}")
    return SubtypeTerm(comparison == "==", value if guid is None else _tag_of(guid))


def _decimal(digits: str) -> int:
    number = parse_integer(digits)
    if number is None:
        raise ValueError("a number does not fit 32 bits")
    return number


def _tag_of(subtype: UUID) -> str:
    return _TAGS_BY_GUID.get(subtype) or subtype_name(subtype).upper()


def _size_matches(term: PairTerm, size: Size, any_aspect: bool) -> bool:
    comparison, width, height = term
    if comparison in ("==", "!="):
        return _COMPARE[comparison]((size.cx, size.cy), (width, height))
    same_aspect = size.cx * height == size.cy * width  # 0,0 has every aspect ratio
    return (any_aspect or same_aspect) and _COMPARE[comparison](size.cx * size.cy, width * height)


def _rate_matches(term: PairTerm, rate: Fraction) -> bool:
    wanted = Fraction(term.first, term.second) if term.second else Fraction(0)
    if abs(rate - wanted) <= wanted * RATE_TOLERANCE:
        rate = wanted
    return _COMPARE[term.comparison](rate, wanted)
