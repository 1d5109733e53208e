"""Per-frame settings: what a driver advertises, and the settings of a variable photo sequence."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Self, TypeVar
from uuid import UUID

from msgspec import Struct

from ksmedia.controls.extended import Value
from ksmedia.controls.table import BY_NAME
from ksmedia.errors import MalformedError
from ksmedia.layout import GUID_NULL, I32, I64, U32, U64, Structure

AUTO, MANUAL = 1 << 32, 1 << 33
# ISO, flash and compensation take the flags of their extended controls.
ISO_AUTO, ISO_MANUAL = 0x1, 1 << 55
FLASH_MODES, FLASH_ADJUSTABLE, FLASH_REDEYEREDUCTION = 0xF, 0xA, 0x10
EV_STEPS = 0x1F


class ItemType(IntEnum):
    EXPOSURE_TIME = 1
    FLASH = 2
    EXPOSURE_COMPENSATION = 3
    ISO = 4
    FOCUS = 5
    PHOTOCONFIRMATION = 6
    CUSTOM = 7


class PerFrameCapsHeader(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_PERFRAMESETTING_CAP_HEADER"
    Size: U32 = 0
    ItemCount: U32 = 0
    Flags: U64 = 0


class PerFrameHeader(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_PERFRAMESETTING_HEADER"
    Size: U32 = 0
    FrameCount: U32 = 0
    Id: UUID = GUID_NULL
    Flags: U64 = 0
    LoopCount: U32 = 1
    Reserved: U32 = 0


class PerFrameFrame(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_PERFRAMESETTING_FRAME_HEADER"
    Size: U32 = 0
    Id: U32 = 0
    ItemCount: U32 = 0
    Reserved: U32 = 0


class PerFrameItemHeader(Structure, frozen=True):
    """KSCAMERA_PERFRAMESETTING_CAP_ITEM_HEADER has this layout too."""

    SDK_NAME = "KSCAMERA_PERFRAMESETTING_ITEM_HEADER"
    Size: U32 = 0
    Type: U32 = 0
    Flags: U64 = 0


class PerFrameCustomItem(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_PERFRAMESETTING_CUSTOM_ITEM"
    Size: U32 = 0
    Reserved: U32 = 0
    Id: UUID = GUID_NULL


class Stepping(Structure, frozen=True):
    """KSPROPERTY_STEPPING_LONG, with its bounds read as signed."""

    SteppingDelta: U32 = 0
    Reserved: U32 = 0
    Minimum: I32 = 0
    Maximum: I32 = 0


class UnsignedStepping(Structure, frozen=True):
    """KSPROPERTY_STEPPING_LONG, with its bounds read as unsigned."""

    SteppingDelta: U32 = 0
    Reserved: U32 = 0
    Minimum: U32 = 0
    Maximum: U32 = 0


class LongStepping(Structure, frozen=True):
    """KSPROPERTY_STEPPING_LONGLONG, with its bounds read as signed."""

    SteppingDelta: U64 = 0
    Minimum: I64 = 0
    Maximum: I64 = 0


Range = Stepping | UnsignedStepping | LongStepping
RANGE_LAYOUTS: dict[int, type[Range]] = {
    ItemType.EXPOSURE_TIME: LongStepping,
    ItemType.EXPOSURE_COMPENSATION: Stepping,
    ItemType.ISO: UnsignedStepping,
    ItemType.FOCUS: UnsignedStepping,
}
# The flags with which an item of a frame is followed by a value.
VALUE_WITH: dict[int, int] = {
    ItemType.EXPOSURE_TIME: MANUAL,
    ItemType.FLASH: FLASH_ADJUSTABLE,
    ItemType.EXPOSURE_COMPENSATION: EV_STEPS,
    ItemType.ISO: ISO_MANUAL,
    ItemType.FOCUS: MANUAL,
}
_FLAGS_LIKE: dict[int, str] = {
    ItemType.FLASH: "FLASHMODE",
    ItemType.EXPOSURE_COMPENSATION: "EVCOMPENSATION",
    ItemType.ISO: "ISO_ADVANCED",
    ItemType.PHOTOCONFIRMATION: "PHOTOCONFIRMATION",
}


class Item(Struct, frozen=True):
    """An item of the capability or of a frame, with whatever follows its header."""

    type: int
    flags: int = 0
    payload: bytes = b""

    @classmethod
    def with_range(cls, kind: int, flags: int, low: int, high: int, step: int) -> Self:
        bounds = RANGE_LAYOUTS[kind](SteppingDelta=step, Minimum=low, Maximum=high)
        return cls(kind, flags, bounds.pack())

    @classmethod
    def with_value(cls, kind: int, flags: int, value: int) -> Self:
        bits = 64 if kind == ItemType.EXPOSURE_TIME else 32
        return cls(kind, flags, Value(value % (1 << bits)).pack())

    @property
    def name(self) -> str:
        return ItemType(self.type).name if self.type in tuple(ItemType) else f"type {self.type}"

    @property
    def size(self) -> int:
        return PerFrameItemHeader.sizeof() + len(self.payload)

    @property
    def range(self) -> Range | None:
        """Of a capability item. None where it has no room for one."""
        layout = RANGE_LAYOUTS.get(self.type)
        return (
            layout.unpack(self.payload) if layout and len(self.payload) >= layout.sizeof() else None
        )

    @property
    def value(self) -> int | None:
        """Of a frame's item: Value.ll for exposure time, .l for compensation, else .ul."""
        if self.type not in VALUE_WITH or len(self.payload) < Value.sizeof():
            return None
        width = 8 if self.type == ItemType.EXPOSURE_TIME else 4
        is_signed = self.type in (ItemType.EXPOSURE_TIME, ItemType.EXPOSURE_COMPENSATION)
        return int.from_bytes(self.payload[:width], "little", signed=is_signed)

    def pack(self) -> bytes:
        return PerFrameItemHeader(self.size, self.type, self.flags).pack() + self.payload


Frames = tuple[tuple[Item, ...], ...]  # the items of each frame


def pack_capability(items: Sequence[Item]) -> bytes:
    body = b"".join(item.pack() for item in items)
    return PerFrameCapsHeader(PerFrameCapsHeader.sizeof() + len(body), len(items)).pack() + body


def unpack_capability(data: bytes) -> tuple[Item, ...]:
    """Raises MalformedError unless ItemCount items fill Size. Bytes past Size are ignored."""
    header = PerFrameCapsHeader.unpack(data)
    return _items(_body(header, data), header.ItemCount)


def pack_settings(frames: Sequence[Sequence[Item]], loop_count: int = 1) -> bytes:
    body = b""
    for number, items in enumerate(frames):
        packed = b"".join(item.pack() for item in items)
        body += PerFrameFrame(PerFrameFrame.sizeof() + len(packed), number, len(items)).pack()
        body += packed
    size = PerFrameHeader.sizeof() + len(body)
    return PerFrameHeader(size, len(frames), LoopCount=loop_count).pack() + body


def unpack_settings(data: bytes) -> Frames:
    """Raises MalformedError unless frames and items fill their sizes. The frames come in the
    order of the payload, whatever their Id."""
    header = PerFrameHeader.unpack(data)
    frames = _walk(PerFrameFrame, _body(header, data), header.FrameCount, "frame")
    return tuple(_items(body, frame.ItemCount) for frame, body in frames)


def spell_frames(frames: Frames) -> str:
    """As in [EXPOSURE_TIME MANUAL = 1000, ISO AUTO] [no items]."""
    return " ".join(f"[{', '.join(map(_spell_item, items)) or 'no items'}]" for items in frames)


def _spell_item(item: Item) -> str:
    flags = {AUTO: "AUTO", MANUAL: "MANUAL"}.get(item.flags)
    if not flags:
        like = _FLAGS_LIKE.get(item.type)
        flags = BY_NAME[like].spell(item.flags) if like else f"{item.flags:#x}"
    return f"{item.name} {flags}" + ("" if item.value is None else f" = {item.value}")


_Entry = TypeVar("_Entry", PerFrameFrame, PerFrameItemHeader)


def _items(data: bytes, count: int) -> tuple[Item, ...]:
    entries = _walk(PerFrameItemHeader, data, count, "item")
    return tuple(Item(header.Type, header.Flags, payload) for header, payload in entries)


def _body(
    header: PerFrameCapsHeader | PerFrameHeader | PerFrameFrame | PerFrameItemHeader, data: bytes
) -> bytes:
    if not header.sizeof() <= header.Size <= len(data):
        raise MalformedError(
            f"{header.SDK_NAME} has Size {header.Size}, and {len(data)} bytes are there"
        )
    return data[header.sizeof() : header.Size]


def _walk(kind: type[_Entry], data: bytes, count: int, noun: str) -> Iterator[tuple[_Entry, bytes]]:
    for number in range(count):
        if not data:
            raise MalformedError(f"the {noun} count is {count}, and Size has room for {number}")
        header = kind.unpack(data)
        yield header, _body(header, data)
        data = data[header.Size :]
    if data:
        raise MalformedError(f"Size leaves {len(data)} bytes after the last {noun} of {count}")
