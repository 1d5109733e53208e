"""Profiles V2 and their filter strings: valid ones, and ones that break exactly one rule."""

from collections.abc import Collection

from hypothesis import strategies as st
from msgspec.structs import replace

from ksmedia.layout import I32_MAX, U32_MAX
from ksmedia.profiles.filters import SUBTYPE_TAGS
from ksmedia.profiles.v1 import registry_form
from ksmedia.profiles.v2 import (
    BLOCK_TAGS,
    ENCODER_SUBTYPES,
    H264_PROFILES,
    H264_SUBTYPE,
    H265_PROFILES,
    HEVC_SUBTYPE,
    PIN_CONSTRAINTS,
    PROFILES_KEY,
    VERSION,
)
from ksmedia.registry import REG_SZ, RegistryKey, RegistryValue
from strategies.broken import Broken
from strategies.profiles import (
    SIZES,
    VIDEO_RATES,
    inserted,
    labelled,
    profile_keys,
    valid_profile_sets,
)
from strategies.profiles_v1 import with_value, without_value

_LEGACY = "KSCAMERAPROFILE_Legacy,0"
_CUSTOM = "{3C9E51B8-0A47-4D62-9F13-7E25B8D0C6A4}"

_Texts = st.SearchStrategy[str]
_Keys = st.SearchStrategy[RegistryKey]


def _pair_terms(name: str, pairs: tuple[tuple[int, int], ...]) -> _Texts:
    compared = st.builds(
        lambda comparison, pair: f"{name}{comparison}{pair[0]},{pair[1]}",
        st.sampled_from(("==", "<=", ">=", "!=")),
        st.sampled_from(pairs),
    )
    return st.sampled_from((f"{name}==", f"{name}>=0,0")) | compared


_SUBTYPE_FORMS = ("ALL", "NV12", "0", "0x32595559", _CUSTOM)
_RES = _pair_terms("RES", SIZES)
_FRT = _pair_terms("FRT", (*VIDEO_RATES, (75, 10)))
_SUT = st.just("SUT==") | st.builds(
    "SUT{}{}".format,
    st.sampled_from(("==", "!=")),
    st.sampled_from(_SUBTYPE_FORMS) | st.sampled_from(SUBTYPE_TAGS),
)
_PINS = st.integers(0, 3)


def _sets(res: _Texts = _RES, frt: _Texts = _FRT, sut: _Texts = _SUT) -> _Texts:
    return st.builds("({}({};{};{}))".format, st.sampled_from(("", "!")), res, frt, sut)


_SETS = _sets()


@st.composite
def valid_filters(draw: st.DrawFn) -> str:
    between = draw(st.sampled_from(("", " ")))
    text = f"Pin{draw(_PINS)}:{between.join(draw(st.lists(_SETS, max_size=3))) or '(!)'}"
    return text.lower() if draw(st.booleans()) else text


def invalid_filters(rules: Collection[str] | None = None) -> st.SearchStrategy[Broken[str]]:
    return labelled(_INVALID_FILTERS, rules)


@st.composite
def _with_set(draw: st.DrawFn, sets: _Texts) -> str:
    others = tuple(draw(st.lists(_SETS, max_size=2)))
    return f"Pin{draw(_PINS)}:{''.join(inserted(draw, others, draw(sets)))}"


def _texts(*texts: str) -> _Texts:
    return st.sampled_from(texts)


_BAD_SIZES = ("RES==640", "RES=640,480", "RES<640,480", "RES<=", "RES==640x480", "RES==0x280,480")
_BAD_RATES = ("FRT==30", "FRT==29.97,1", "FRT!=", "FRT==-30,1", f"FRT=={U32_MAX + 1},1")
_BAD_SUBTYPES = ("SUT<=NV12", "SUT>=NV12", "SUT!=", "SUT==NV1", f"SUT=={_CUSTOM.strip('{}')}")
_BAD_SHAPES = ("({};{};{})", "(({};{};{})", "(({};{}))", "(({1};{0};{2}))", "!(({};{};{}))")

_INVALID_FILTERS: dict[str, _Texts] = {
    "V2-8": st.one_of(
        _with_set(_sets(res=_texts(*_BAD_SIZES))),
        _with_set(_sets(frt=_texts(*_BAD_RATES))),
        _with_set(_sets(sut=_texts(*_BAD_SUBTYPES))),
        _with_set(st.builds(str.format, _texts(*_BAD_SHAPES), _RES, _FRT, _SUT)),
        st.builds("{}{}".format, _texts("", "Pin:", "Pin0", "Pin-1:", "Pin0:(!)"), _SETS),
        _texts("", "Pin0:", "Pin0:!"),
    ),
    "V2-20": _with_set(_sets(res=_texts("RES==640, 480", "RES==640,  480", "RES ==", " RES=="))),
}


def _lists(items: _Texts, least: int = 0) -> _Texts:
    return st.lists(items, min_size=least, max_size=3, unique=True).map(";".join)


def _joined(*parts: _Texts) -> _Texts:
    return st.tuples(*parts).map(lambda drawn: ";".join(filter(None, drawn)))


def _two_of(tags: tuple[str, ...]) -> _Texts:
    return st.lists(_texts(*tags), min_size=2, max_size=2, unique=True).map(";".join)


_LOCKS = _lists(_texts(*PIN_CONSTRAINTS))
_ENCODERS = st.one_of(
    st.just(""),
    _joined(_texts("", *ENCODER_SUBTYPES), _texts(*H264_PROFILES)),
    _joined(st.just(HEVC_SUBTYPE), _texts(*H265_PROFILES)),
)
_CONSTRAINTS = _joined(_LOCKS, _ENCODERS, _texts("", "eSPBFCount_0", "eSPMaxBitRate_40000"))
_BLOCKS = _lists(_texts(*BLOCK_TAGS, "WARM1", "VIDPROC13", "CAMCTRL0", f"{_CUSTOM},2"))


@st.composite
def _profiles(draw: st.DrawFn, name: str) -> RegistryKey:
    # MTF numbers need only be unique.
    numbers = draw(st.lists(st.integers(0, 20), min_size=1, max_size=3, unique=True))
    data = {f"MTF{number}": draw(valid_filters()) for number in numbers}
    data |= {"Constraint": draw(_CONSTRAINTS), "BlockedControls": draw(_BLOCKS)}
    return RegistryKey(name, tuple(RegistryValue(n, REG_SZ, d) for n, d in data.items() if d))


def _interface_key(profiles: tuple[RegistryKey, ...]) -> RegistryKey:
    return with_value(RegistryKey(subkeys=(RegistryKey(PROFILES_KEY, (), profiles),)), VERSION, 2)


@st.composite
def _profile_lists(draw: st.DrawFn) -> tuple[RegistryKey, ...]:
    profiles = [draw(_profiles(_LEGACY))]
    for key in draw(st.lists(profile_keys(), max_size=2, unique=True)):
        disabled = with_value(RegistryKey(str(key)), "Constraint", "DIS")
        profiles.append(disabled if draw(st.booleans()) else draw(_profiles(str(key))))
    return tuple(profiles)


def valid_v2_keys() -> _Keys:
    """An interface key with the version, Legacy, and up to two more profiles."""
    return _profile_lists().map(_interface_key)


def invalid_v2_keys(rules: Collection[str] | None = None) -> st.SearchStrategy[Broken[RegistryKey]]:
    """V2-18 takes two cameras and V2-21 an INF, so no key breaks them by itself."""
    return labelled(_INVALID_KEYS, rules)


@st.composite
def _with_profile(draw: st.DrawFn, profiles: _Keys) -> RegistryKey:
    return _interface_key(inserted(draw, draw(_profile_lists()), draw(profiles)))


def _named(*names: str) -> _Keys:
    return _with_profile(_texts(*names).flatmap(_profiles))


def _holding(name: str, data: st.SearchStrategy[str | int], *, filters: bool = True) -> _Keys:
    spare = f"{_CUSTOM},0"
    profiles = _profiles(spare) if filters else st.just(RegistryKey(spare))
    return _with_profile(st.builds(with_value, profiles, st.just(name), data))


@st.composite
def _with_v1_beside(draw: st.DrawFn) -> RegistryKey:
    v2, v1 = draw(valid_v2_keys()), registry_form(draw(valid_profile_sets()))
    return RegistryKey(values=v2.values + v1.values, subkeys=v2.subkeys + v1.subkeys)


def _with_legacy_named(names: _Texts) -> _Keys:
    def rename(profiles: tuple[RegistryKey, ...], name: str) -> RegistryKey:
        return _interface_key((replace(profiles[0], name=name), *profiles[1:]))

    return st.builds(rename, _profile_lists(), names)


_INVALID_KEYS: dict[str, _Keys] = {
    "V2-1": valid_v2_keys().map(lambda key: without_value(key, VERSION))
    | st.builds(with_value, valid_v2_keys(), st.just(VERSION), st.sampled_from((1, 3, 0, "2"))),
    "V2-2": _with_v1_beside(),
    "V2-3": st.sampled_from((_interface_key(()), with_value(RegistryKey(), VERSION, 2))),
    "V2-4": _with_legacy_named(st.just(f"{_CUSTOM},0")),
    "V2-5": _with_legacy_named(_texts(*(f"{_LEGACY[:-1]}{n}" for n in (1, I32_MAX + 1, U32_MAX)))),
    "V2-6": _named(f"{_CUSTOM},{U32_MAX}"),
    "V2-7": _named(f"{_CUSTOM},{I32_MAX + 1}", f"{_CUSTOM},{U32_MAX - 1}"),
    "V2-8": _holding("MTF0", _INVALID_FILTERS["V2-8"] | st.just(0)),
    "V2-11": _holding("Constraint", _joined(_LOCKS, _texts("LRX", "LRS,LST", "eSPBitRate_"))),
    "V2-12": _holding(
        "Constraint", _joined(st.just("DIS"), _lists(_texts(*PIN_CONSTRAINTS), 1)), filters=False
    ),
    "V2-13": _holding("Constraint", st.just("DIS")),
    "V2-14": _holding("Constraint", _joined(_LOCKS, _two_of(ENCODER_SUBTYPES))),
    "V2-15": _holding("Constraint", _joined(_LOCKS, _two_of(H264_PROFILES + H265_PROFILES))),
    "V2-16": _holding("Constraint", _joined(st.just(H264_SUBTYPE), _texts(*H265_PROFILES))),
    "V2-17": _holding("BlockedControls", _joined(_BLOCKS, _texts("HDR", "WARM", _CUSTOM))),
    "V2-20": _holding("MTF0", _INVALID_FILTERS["V2-20"]),
    "V2-22": _named(
        _CUSTOM, "KSCAMERAPROFILE_Video,0", f"{_CUSTOM},-1", f"{_CUSTOM},{U32_MAX + 1}"
    ),
    "V2-23": _holding("Constraints", st.just("LRS")) | _holding("MTF", valid_filters()),
    "PF-1": _named("{B4894D81-62B7-4EEC-8740-80658C4A9D3E},0", "KSCAMERAPROFILE_Legacy,00"),
}
BREAKABLE_RULES = tuple(_INVALID_KEYS)
