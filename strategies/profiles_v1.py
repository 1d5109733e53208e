"""Interface keys that declare profiles V1: valid ones, and ones that break exactly one rule."""

from collections.abc import Callable, Collection
from uuid import UUID

from hypothesis import strategies as st
from msgspec.structs import replace

from ksmedia.layout import U32_MAX
from ksmedia.profiles.structures import Profile
from ksmedia.profiles.v1 import registry_form
from ksmedia.registry import REG_BINARY, REG_DWORD, REG_SZ, RegistryKey, RegistryValue
from strategies.broken import Broken
from strategies.profiles import labelled, valid_profile_sets, with_one_changed

_OTHER_CAMERA = "{5B1F9E07-64C2-4A8D-B3E5-0C7D92A4F168}"
_SPARE = "KSCAMERAPROFILE_VideoRecording,77"  # no valid key has this index
_ENTRY = "640,480,30,1,0,0,0,0,0"

_Change = Callable[[st.DrawFn, RegistryKey], RegistryKey]


@st.composite
def valid_v1_keys(draw: st.DrawFn) -> RegistryKey:
    """Some profiles are concurrent with a camera elsewhere, and any but the first may be off."""
    first, *rest = draw(valid_profile_sets(concurrent_with=UUID(_OTHER_CAMERA)))
    switched = [Profile(p.key, disabled=True) if draw(st.booleans()) else p for p in rest]
    return registry_form((first, *switched))


def invalid_v1_keys(rules: Collection[str] | None = None) -> st.SearchStrategy[Broken[RegistryKey]]:
    return labelled(_INVALID_KEYS, rules)


def with_value(
    key: RegistryKey, name: str, data: str | int, kind: int | None = None
) -> RegistryKey:
    """Text is a REG_SZ and a number a REG_DWORD, unless `kind` says otherwise."""
    value = RegistryValue(name, kind or (REG_SZ if isinstance(data, str) else REG_DWORD), data)
    return replace(key, values=(*without_value(key, name).values, value))


def without_value(key: RegistryKey, name: str) -> RegistryKey:
    return replace(key, values=tuple(value for value in key.values if value.name != name))


@st.composite
def _in_profile(draw: st.DrawFn, change: _Change) -> RegistryKey:
    key = draw(valid_v1_keys())
    return replace(key, subkeys=(change(draw, key.subkeys[0]), *key.subkeys[1:]))


def _in_pin(change: _Change) -> st.SearchStrategy[RegistryKey]:
    def in_profile(draw: st.DrawFn, profile: RegistryKey) -> RegistryKey:
        pins = with_one_changed(draw, profile.subkeys, lambda pin: change(draw, pin))
        return replace(profile, subkeys=pins)

    return _in_profile(in_profile)


@st.composite
def _with_extra(draw: st.DrawFn, *spellings: tuple[str, str]) -> RegistryKey:
    """One more list item and one more subkey, spelt as given; an empty one is left out."""
    key = draw(valid_v1_keys())
    item, name = draw(st.sampled_from(spellings))
    subkeys = (*key.subkeys, replace(key.subkeys[0], name=name)) if name else key.subkeys
    listed = key.values[0]
    text = f"{listed.data};{item}" if item else str(listed.data)
    return with_value(replace(key, subkeys=subkeys), listed.name, text)


def _setting(name: str, *data: str | int) -> _Change:
    return lambda draw, key: with_value(key, name, draw(st.sampled_from(data)))


def _count(pin: RegistryKey) -> int:
    return len(pin.values) - 1


def _overcounted(draw: st.DrawFn, pin: RegistryKey) -> RegistryKey:
    return with_value(pin, "MediaCount", draw(st.sampled_from((_count(pin) + 1, U32_MAX))))


def _with_gap(draw: st.DrawFn, pin: RegistryKey) -> RegistryKey:
    lost = draw(st.integers(0, _count(pin) - 1))
    return with_value(without_value(pin, f"Media{lost}"), f"Media{_count(pin)}", _ENTRY)


_BAD_ITEMS = (
    "KSCAMERAPROFILE_Video,0",
    "KSCAMERAPROFILE_VideoRecording,",
    "KSCAMERAPROFILE_VideoRecording,-1",
    f"KSCAMERAPROFILE_VideoRecording,{U32_MAX + 1}",
    f"{_OTHER_CAMERA.strip('{}')},0",
)
_BAD_ENTRIES = (
    "",
    _ENTRY.removesuffix(",0"),
    f"{_ENTRY},0",
    _ENTRY.replace("30", "29.97"),
    _ENTRY.replace("640", "-640"),
    _ENTRY.replace("480", str(U32_MAX + 1)),
    f"640,480,30,1,{1 << 64:#x},0,0,0,0",
)
_BAD_CONCURRENCY = ("", _SPARE, f"{_OTHER_CAMERA},{_SPARE}", f"{_OTHER_CAMERA};Video,0", 1)
_BARE_ID = "{0F6B3A94-27D8-4E51-8C0A-B94D6E1F7235}"
_MISSPELT = "KSCAMERAPROFILE_BalancedVideoPhoto,77"

_INVALID_KEYS: dict[str, st.SearchStrategy[RegistryKey]] = {
    "V1-1": _with_extra(*((item, item) for item in _BAD_ITEMS))
    | valid_v1_keys().map(lambda key: with_value(key, "OEMCameraProfiles", "00", REG_BINARY)),
    "V1-2": _with_extra((_SPARE, ""), (_SPARE, f"{_SPARE}7")),
    "V1-3": _in_profile(lambda _, profile: replace(profile, subkeys=()))
    | _in_profile(_setting("Disabled", "1", 2)),
    "V1-4": _in_pin(lambda _, pin: without_value(pin, "MediaCount"))
    | _in_pin(lambda _, pin: with_value(pin, "MediaCount", str(_count(pin)))),
    "V1-5": _in_pin(_overcounted) | _in_pin(_with_gap) | _in_pin(_setting("Media0", 0)),
    "V1-6": _in_pin(_setting("Media0", *_BAD_ENTRIES)),
    "V1-7": _in_profile(_setting("Concurrency", *_BAD_CONCURRENCY)),
    "V1-10": _with_extra((_BARE_ID, f"{_BARE_ID},0"), (_BARE_ID, _BARE_ID)),
    "V1-11": _with_extra((_MISSPELT, _MISSPELT)),
    "V1-12": _with_extra(*((_SPARE, _SPARE.replace(",", comma)) for comma in (", ", "  , "))),
    "V1-13": _with_extra(("", _SPARE)),
    "V1-14": _in_pin(lambda _, pin: with_value(pin, "MediaCount", _count(pin) - 1)),
}
BREAKABLE_RULES = tuple(_INVALID_KEYS)
