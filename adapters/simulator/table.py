"""What all tables of a camera file share: their base class, number types and names."""

import struct
from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeVar
from uuid import UUID

import msgspec
from msgspec import Meta

from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.layout import I32_MAX, U32_MAX, Structure
from ksmedia.streaming.video import Size, subtype_guid

Word = Annotated[int, Meta(ge=0, le=0xFFFF)]
Unsigned = Annotated[int, Meta(ge=0, le=U32_MAX)]
Signed = Annotated[int, Meta(ge=-I32_MAX - 1, le=I32_MAX)]
Long = Annotated[int, Meta(ge=-(2**63), le=2**63 - 1)]
Milliseconds = Annotated[float, Meta(ge=0, le=3_600_000)]
Bits = int | tuple[str, ...]  # a 64-bit mask, or the names of its flags
Members = dict[str, Any]  # members of a structure, under their SDK names

PIN_CATEGORIES = {
    "capture": guids.PINNAME_VIDEO_CAPTURE,
    "preview": guids.PINNAME_VIDEO_PREVIEW,
    "photo": guids.PINNAME_IMAGE,
    "still": guids.PINNAME_VIDEO_STILL,
}
# For each step flag of exposure compensation.
STEPS_PER_STOP = {0x1: 6, 0x2: 4, 0x4: 3, 0x8: 2, 0x10: 1}

S = TypeVar("S", bound=Structure)


class Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    def replace(self, **keys: object) -> Self:
        return msgspec.structs.replace(self, **keys)


def parse_guid(text: str, where: str) -> UUID:
    try:
        return guids.BY_NAME.get(text) or UUID(text)
    except ValueError:
        raise InputError(f"{where}: {text!r} is neither a GUID nor the name of one") from None


def parse_category(text: str, where: str) -> UUID:
    try:
        return PIN_CATEGORIES.get(text) or parse_guid(text, where)
    except InputError:
        names = ", ".join(PIN_CATEGORIES)
        raise InputError(f"{where}: {text!r} is not a GUID or one of {names}") from None


def parse_subtype(text: str, where: str) -> UUID:
    try:
        return subtype_guid(text)
    except ValueError:
        raise InputError(f"{where}: {text!r} is not a subtype name, FOURCC or GUID") from None


def parse_bits(bits: Bits, names: Mapping[str, int], where: str) -> int:
    if isinstance(bits, int):
        if not 0 <= bits < 2**64:
            raise InputError(f"{where}: {bits} does not fit in 64 unsigned bits")
        return bits
    for name in bits:
        if name not in names:
            known = ", ".join(names) or "none"
            raise InputError(f"{where}: unknown flag {name!r} (known: {known})")
    return sum({names[name] for name in bits})


def with_members(base: S, members: Members, where: str) -> S:
    """The structure with these members changed, each checked against its C type."""
    for name, value in members.items():
        if name not in base.__struct_fields__:
            known = ", ".join(base.__struct_fields__)
            raise InputError(f"{where}.{name}: unknown key (known: {known})")
        base = base.replace(**{name: _member(base, name, value, f"{where}.{name}")})
    return base


def _member(base: Structure, name: str, value: object, where: str) -> object:
    old = getattr(base, name)
    if isinstance(old, UUID) and isinstance(value, str):
        return (parse_subtype if name == "SubType" else parse_guid)(value, where)
    if isinstance(value, list | tuple):
        if isinstance(old, Size) and len(value) != 2:
            raise InputError(f"{where}: expected two numbers")
        if isinstance(old, tuple):
            value = (*value, *[0] * (len(old) - len(value)))
    try:
        converted = msgspec.convert({name: value}, type(base))
        converted.pack()
    except msgspec.ValidationError as error:
        raise InputError(f"{where}: {str(error).partition(' - at ')[0]}") from None
    except struct.error:
        raise InputError(f"{where}: out of range for this member") from None
    return getattr(converted, name)
