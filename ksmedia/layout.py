"""C structures as immutable records that round-trip any bytes.

Padding is declared as a member, so offsets follow from the order of the members and nothing is
lost between `unpack` and `pack`. Layouts are those of 64-bit Windows.
"""

import struct
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Annotated, Any, ClassVar, NamedTuple, Self, get_type_hints
from uuid import UUID

import msgspec

from ksmedia.errors import MalformedError

U16 = Annotated[int, "H"]
U32 = Annotated[int, "I"]
I32 = Annotated[int, "i"]
U64 = Annotated[int, "Q"]
I64 = Annotated[int, "q"]

GUID_NULL = UUID(int=0)
U32_MAX = 2**32 - 1
I32_MAX = 2**31 - 1


class Hex(bytes):
    """Bytes that are stored as hex text."""

    __slots__ = ()


class Structure(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Base of every structure. Members keep their SDK names."""

    SDK_NAME: ClassVar[str] = ""

    @classmethod
    def sizeof(cls) -> int:
        return _codec(cls).whole.size

    @classmethod
    def offsets(cls) -> dict[str, int]:
        return {member.name: member.offset for member in _codec(cls).members}

    @classmethod
    def unpack(cls, data: bytes, offset: int = 0) -> Self:
        """Read the structure at `offset`; bytes after it are ignored."""
        size = _codec(cls).whole.size
        if len(data) - offset < size:
            raise MalformedError(
                f"{cls.SDK_NAME or cls.__name__} needs {size} bytes, "
                f"and {max(0, len(data) - offset)} are there"
            )
        structure: Self = _unpacked(cls, bytes(data[offset : offset + size]))
        return structure

    def pack(self) -> bytes:
        whole, members = _codec(type(self))
        values = msgspec.structs.astuple(self)
        return whole.pack(
            *[m.write(v) if m.write else v for m, v in zip(members, values, strict=True)]
        )

    def replace(self, **members: object) -> Self:
        return msgspec.structs.replace(self, **members)


class _Member(NamedTuple):
    name: str
    offset: int
    read: Callable[[bytes], object] | None
    write: Callable[[Any], bytes] | None


class _Codec(NamedTuple):
    whole: struct.Struct
    members: tuple[_Member, ...]


@cache
def _codec(cls: type[Structure]) -> _Codec:
    hints = get_type_hints(cls, include_extras=True)
    codes, members = "<", []
    for name in cls.__struct_fields__:
        code, read, write = _member_codec(hints[name])
        members.append(_Member(name, struct.calcsize(codes), read, write))
        codes += code
    return _Codec(struct.Struct(codes), tuple(members))


@lru_cache(maxsize=4096)  # a run reads the same few headers and identifiers over and over
def _unpacked(cls: type[Structure], data: bytes) -> Any:
    whole, members = _codec(cls)
    raw = whole.unpack(data)
    return cls(*[m.read(v) if m.read else v for m, v in zip(members, raw, strict=True)])


def _member_codec(
    hint: Any,
) -> tuple[str, Callable[[bytes], object] | None, Callable[[Any], bytes] | None]:
    if hint is UUID:
        return "16s", lambda raw: UUID(bytes_le=raw), lambda guid: guid.bytes_le
    if isinstance(hint, type) and issubclass(hint, Structure):
        return f"{hint.sizeof()}s", hint.unpack, hint.pack
    code = hint.__metadata__[0]
    if len(code) == 1:
        return code, None, None
    array = struct.Struct("<" + code)
    return f"{array.size}s", array.unpack, lambda items: array.pack(*items)


def aligned(size: int) -> int:
    """Round up to the 8-byte boundary on which list items start."""
    return (size + 7) & ~7


def patched(data: bytes, offset: int, part: bytes) -> bytes:
    return data[:offset] + part + data[offset + len(part) :]
