"""From the profiles and registry of a camera file to what Windows would hold."""

import re

from adapters.simulator.spec import (
    CameraSpec,
    ConcurrencySpec,
    MediaSpec,
    ProfileSpec,
    RegistryData,
    TypedValue,
)
from adapters.simulator.table import parse_bits, parse_category, parse_guid
from ksmedia import registry
from ksmedia.errors import InputError
from ksmedia.guids import guid_name
from ksmedia.layout import U32_MAX
from ksmedia.profiles import structures
from ksmedia.profiles.structures import (
    Concurrency,
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
)
from ksmedia.registry import CameraInterface, RegistryKey, RegistryValue

_MEDIA_FLAGS = {
    "VIDEOHDR": structures.KSCAMERAPROFILE_FLAGS_VIDEOHDR,
    "VARIABLEPHOTOSEQUENCE": structures.KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE,
}
_MAX_KEY_DEPTH = 64

# The values of each key, by its path below the interface key.
Entries = dict[str, dict[str, RegistryData]]


def build_profile(spec: ProfileSpec, where: str) -> Profile:
    if spec.published and spec.disabled:
        raise InputError(f"{where}.disabled: only a profile in the registry can be disabled")
    pins = tuple(
        ProfilePin(
            parse_category(pin.category, f"{where}.pins[{number}].category"),
            tuple(_media_info(entry, f"{where}.pins[{number}].media") for entry in pin.media),
        )
        for number, pin in enumerate(spec.pins)
    )
    concurrency = tuple(_concurrency(entry, f"{where}.concurrency") for entry in spec.concurrency)
    key = ProfileKey(parse_guid(spec.id, f"{where}.id"), spec.index)
    return Profile(key, pins, concurrency, spec.disabled)


def parse_key(text: str, where: str) -> ProfileKey:
    match = re.fullmatch(r"([^,]*),\s*([0-9]{1,10})", text)
    if not match or int(match[2]) > U32_MAX:
        raise InputError(f"{where}: {text!r} is not of the form id,index")
    return ProfileKey(parse_guid(match[1].strip(), where), int(match[2]))


def _media_info(spec: MediaSpec, where: str) -> MediaInfo:
    flags = parse_bits(spec.flags, _MEDIA_FLAGS, f"{where}.flags")
    return MediaInfo(FrameSize(*spec.size), FrameRate(*spec.rate), flags, *spec.data)


def _concurrency(spec: ConcurrencySpec, where: str) -> Concurrency:
    keys = tuple(parse_key(text, f"{where}.profiles") for text in spec.profiles)
    return Concurrency(parse_guid(spec.reference, f"{where}.reference"), keys)


def profile_entries(stored: tuple[Profile, ...], reference: str) -> Entries:
    """Profiles V1 in the form that an INF file gives them."""
    if not stored:
        return {}
    names = ";".join(str(profile.key) for profile in stored)
    entries: Entries = {"": {"OEMCameraProfiles": names}}
    for profile in stored:
        values = entries.setdefault(str(profile.key), {})
        if profile.disabled:
            values["Disabled"] = 1
        if profile.concurrency:
            entries[""]["ReferenceGUID"] = reference
            values["Concurrency"] = ";".join(
                str(part)
                for entry in profile.concurrency
                for part in (guid_name(entry.reference), *entry.profiles)
            )
        for pin in profile.pins:
            media = {f"Media{number}": _media_text(info) for number, info in enumerate(pin.media)}
            path = f"{profile.key}\\{guid_name(pin.category)}"
            entries[path] = {"MediaCount": len(media), **media}
    return entries


def _media_text(info: MediaInfo) -> str:
    size, rate = info.Resolution, info.MaxFrameRate
    flags = f"0x{info.Flags:016X}" if info.Flags else 0
    data = info.Data0, info.Data1, info.Data2, info.Data3
    return ",".join(map(str, (size.X, size.Y, rate.Numerator, rate.Denominator, flags, *data)))


def build_interface(spec: CameraSpec, generated: Entries) -> CameraInterface:
    """The file's own registry entries come last, so they overwrite generated ones."""
    named: Entries = {"": {"FriendlyName": spec.name}}
    key = RegistryKey()
    for entries in (named, generated, spec.registry):
        for path, values in entries.items():
            names = [name for name in path.split("\\") if name]
            if len(names) > _MAX_KEY_DEPTH:
                raise InputError(f"registry: a key is more than {_MAX_KEY_DEPTH} levels deep")
            key = _written(key, names, [_value(name, data) for name, data in values.items()])
    categories = tuple(parse_guid(text, "device.categories") for text in spec.device.categories)
    return CameraInterface(spec.name, spec.device.reference, categories, key)


def _written(key: RegistryKey, path: list[str], values: list[RegistryValue]) -> RegistryKey:
    if not path:
        by_name = {value.name.casefold(): value for value in (*key.values, *values)}
        return RegistryKey(key.name, tuple(by_name.values()), key.subkeys)
    subkeys = {subkey.name.casefold(): subkey for subkey in key.subkeys}
    name = path[0].casefold()
    subkeys[name] = _written(subkeys.get(name, RegistryKey(path[0])), path[1:], values)
    return RegistryKey(key.name, key.values, tuple(subkeys.values()))


def _value(name: str, data: RegistryData) -> RegistryValue:
    if isinstance(data, TypedValue):
        return RegistryValue(name, data.kind, data.data)
    if isinstance(data, tuple):
        return RegistryValue(name, registry.REG_MULTI_SZ, data)
    kind = registry.REG_DWORD if isinstance(data, int) else registry.REG_SZ
    return RegistryValue(name, kind, data)
