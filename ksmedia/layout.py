"""C structures as immutable records that round-trip any bytes.

Padding is declared as a member, so offsets follow from the order of the members and nothing is
lost between `unpack` and `pack`. Layouts are those of 64-bit Windows.
"""

import struct
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Self, get_type_hints
from uuid import UUID

import msgspec
from msgspec.structs import astuple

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
        return _CODECS[cls].size

    @classmethod
    def offsets(cls) -> dict[str, int]:
        return dict(_CODECS[cls].offsets)

    @classmethod
    def unpack(cls, data: bytes, offset: int = 0) -> Self:
        """Read the structure at `offset`; bytes after it are ignored."""
        codec = _CODECS[cls]
        raw = data[offset : offset + codec.size]
        if len(raw) < codec.size:
            raise MalformedError(
                f"{cls.SDK_NAME or cls.__name__} needs {codec.size} bytes, "
                f"and {max(0, len(data) - offset)} are there"
            )
        structure: Self = codec.unpack(raw if type(raw) is bytes else bytes(raw))
        return structure

    def pack(self) -> bytes:
        codec = _CODECS[type(self)]
        if not codec.writers:
            return codec.whole.pack(*astuple(self))
        values = [*astuple(self)]
        for place, write in codec.writers:
            values[place] = write(values[place])
        return codec.whole.pack(*values)

    def replace(self, **members: object) -> Self:
        return msgspec.structs.replace(self, **members)


class _Codec:
    """`readers` and `writers` convert the members that are more than a number."""

    def __init__(self, kind: type[Structure]) -> None:
        hints, codes = get_type_hints(kind, include_extras=True), "<"
        self.kind = kind
        self.offsets: dict[str, int] = {}
        self.readers: list[tuple[int, Callable[[bytes], object]]] = []
        self.writers: list[tuple[int, Callable[[Any], bytes]]] = []
        for place, name in enumerate(kind.__struct_fields__):
            code, read, write = _member_codec(hints[name])
            self.offsets[name] = struct.calcsize(codes)
            codes += code
            if read and write:
                self.readers.append((place, read))
                self.writers.append((place, write))
        self.whole = struct.Struct(codes)
        self.size = self.whole.size
        # A run reads the same few headers and identifiers over and over.
        self.unpack = lru_cache(maxsize=1024)(self._unpack)

    def _unpack(self, raw: bytes) -> Any:
        values = [*self.whole.unpack(raw)]
        for place, read in self.readers:
            values[place] = read(values[place])
        return self.kind(*values)


class _Codecs(dict[type[Structure], _Codec]):
    def __missing__(self, kind: type[Structure]) -> _Codec:
        return self.setdefault(kind, _Codec(kind))


_CODECS = _Codecs()


@lru_cache(maxsize=1024)
def _read_guid(raw: bytes) -> UUID:
    return UUID(bytes_le=raw)


@lru_cache(maxsize=1024)
def _write_guid(guid: UUID) -> bytes:
    return guid.bytes_le


def _member_codec(
    hint: Any,
) -> tuple[str, Callable[[bytes], object] | None, Callable[[Any], bytes] | None]:
    if hint is UUID:
        return "16s", _read_guid, _write_guid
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
