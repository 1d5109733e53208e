"""How profiles V1 are spelt in the registry: ids, pin keys, media entries and concurrency.

A parser that can say what is wrong raises ValueError with the cause; the others return None.
"""

import re
from typing import NamedTuple
from uuid import UUID

from ksmedia import guids
from ksmedia.profiles.structures import (
    KNOWN_PROFILES,
    Concurrency,
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
)
from ksmedia.registry import REG_DWORD, REG_SZ, RegistryKey, RegistryValue

PROFILE_LIST = "OEMCameraProfiles"
PHOTO_PINS = (guids.PINNAME_IMAGE, guids.PINNAME_VIDEO_STILL)
VIDEO_PINS = (guids.PINNAME_VIDEO_PREVIEW, guids.PINNAME_VIDEO_CAPTURE)

_PREFIX = "kscameraprofile_"
_PROFILES = {name.casefold(): guid for name, guid in KNOWN_PROFILES.items()}
# Microsoft's own example spells it so.
_MISSPELT = {"kscameraprofile_balancedvideophoto": guids.KSCAMERAPROFILE_BalancedVideoAndPhoto}
_PINS = {name.casefold(): g for name, g in guids.BY_NAME.items() if name.startswith("PINNAME_")} | {
    "pinname_capture": guids.PINNAME_VIDEO_CAPTURE,
    "pinname_preview": guids.PINNAME_VIDEO_PREVIEW,
}
_MEDIA_FIELDS = ("X", "Y", "Numerator", "Denominator", "Flags", "Data0", "Data1", "Data2", "Data3")

_GUID = re.compile(r"\{[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\}", re.IGNORECASE | re.ASCII)
_INTEGER = re.compile(r"0x([0-9a-f]{1,64})|[0-9]{1,64}", re.IGNORECASE | re.ASCII)


class ProfileId(NamedTuple):
    """A profile's key, and the liberties that its spelling takes."""

    key: ProfileKey
    has_index: bool
    misspelt: bool


def parse_integer(text: str, bits: int = 32) -> int | None:
    """An unsigned decimal or 0x number that fits."""
    match = _INTEGER.fullmatch(text.strip())
    if not match:
        return None
    number = int(match[1], 16) if match[1] else int(match[0])
    return None if number >> bits else number


def parse_guid(text: str) -> UUID | None:
    match = _GUID.fullmatch(text.strip())
    return UUID(match[0]) if match else None


def list_items(text: str) -> list[str]:
    return [item.strip() for item in text.split(";") if item.strip()]


def resembles_profile_id(text: str) -> bool:
    name, comma, _ = text.partition(",")
    return name.strip().casefold().startswith(_PREFIX) or bool(comma and parse_guid(name))


def parse_profile_id(text: str) -> ProfileId:
    name, comma, digits = (part.strip() for part in text.partition(","))
    folded = name.casefold()
    guid = _PROFILES.get(folded) or _MISSPELT.get(folded) or parse_guid(name)
    if guid is None:
        raise ValueError(f"'{name}' is neither a known profile name nor a {{GUID}}")
    index = parse_integer(digits) if comma else 0
    if index is None:
        raise ValueError(f"the index '{digits}' is not an unsigned 32-bit number")
    return ProfileId(ProfileKey(guid, index), bool(comma), folded in _MISSPELT)


def parse_pin_category(name: str) -> UUID | None:
    return _PINS.get(name.strip().casefold()) or parse_guid(name)


def parse_media(text: str) -> MediaInfo:
    fields = text.split(",")
    if len(fields) != len(_MEDIA_FIELDS):
        raise ValueError(f"{len(fields)} {'field' if len(fields) == 1 else 'fields'}")
    numbers = []
    for name, field in zip(_MEDIA_FIELDS, fields, strict=True):
        bits = 64 if name == "Flags" else 32
        if (number := parse_integer(field, bits)) is None:
            raise ValueError(f"{name} is not an unsigned {bits}-bit number")
        numbers.append(number)
    return MediaInfo(FrameSize(*numbers[:2]), FrameRate(*numbers[2:4]), *numbers[4:])


def parse_concurrency(text: str) -> tuple[UUID, list[ProfileId]]:
    """The other camera's reference GUID, and its profiles."""
    first, *partners = list_items(text) or [""]
    reference = parse_guid(first)
    if reference is None:
        raise ValueError("the first item is not a {GUID}")
    return reference, [parse_profile_id(partner) for partner in partners]


def registry_form(profiles: tuple[Profile, ...]) -> RegistryKey:
    """The interface key that declares these profiles."""
    listed = RegistryValue(PROFILE_LIST, REG_SZ, ";".join(str(p.key) for p in profiles))
    return RegistryKey(values=(listed,), subkeys=tuple(map(_profile_key, profiles)))


def _profile_key(profile: Profile) -> RegistryKey:
    values = [_concurrency_value(concurrency) for concurrency in profile.concurrency[:1]]
    if profile.disabled:
        values.append(RegistryValue("Disabled", REG_DWORD, 1))
    return RegistryKey(str(profile.key), tuple(values), tuple(map(_pin_key, profile.pins)))


def _concurrency_value(concurrency: Concurrency) -> RegistryValue:
    items = [guids.braced(concurrency.reference), *map(str, concurrency.profiles)]
    return RegistryValue("Concurrency", REG_SZ, ";".join(items))


def _pin_key(pin: ProfilePin) -> RegistryKey:
    values = [RegistryValue("MediaCount", REG_DWORD, len(pin.media))]
    for number, media in enumerate(pin.media):
        size, rate = media.Resolution, media.MaxFrameRate
        text = (
            f"{size.X},{size.Y},{rate.Numerator},{rate.Denominator},{media.Flags:#x},"
            f"{media.Data0},{media.Data1},{media.Data2},{media.Data3}"
        )
        values.append(RegistryValue(f"Media{number}", REG_SZ, text))
    return RegistryKey(guids.guid_name(pin.category), tuple(values))
