"""Data ranges and formats, kept as the driver's own bytes.

Drivers compare whole structures, padding included, so a change patches the bytes and never
rebuilds them from parsed members.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from msgspec import Struct

from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.layout import U32_MAX, aligned, patched
from ksmedia.streaming.ks import KSDATARANGE_REQUIRED_ATTRIBUTES, SECOND, MultipleItem, Rect
from ksmedia.streaming.video import (
    COMPRESSED,
    KSDATARANGE_ATTRIBUTES,
    UNCOMPRESSED_BITS,
    BitmapInfo,
    ConfigCaps,
    DataFormat,
    Size,
    VideoTiming,
    subtype_from_code,
    subtype_name,
)

_START = DataFormat.sizeof()


class _Shape(NamedTuple):
    size: int
    caps_at: int
    timed: bool = False  # the info header begins with rcSource, bit rate and interval
    bitmap_at: int | None = None  # within the info header
    whole_format: bool = False  # the info header is all that a format needs

    @property
    def info_at(self) -> int:
        return self.caps_at + ConfigCaps.sizeof()


_SHAPES = {
    guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO: _Shape(296, 80, True, 48, True),
    guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO2: _Shape(320, 80, True, 72, True),
    guids.KSDATAFORMAT_SPECIFIER_IMAGE: _Shape(232, 64, False, 0, True),
    guids.KSDATAFORMAT_SPECIFIER_H264_VIDEO: _Shape(296, 80),
    guids.KSDATAFORMAT_SPECIFIER_MPEG1_VIDEO: _Shape(312, 80, True, 48),
    guids.KSDATAFORMAT_SPECIFIER_MPEG2_VIDEO: _Shape(344, 80, True, 72),
    guids.KSDATAFORMAT_SPECIFIER_VBI: _Shape(256, 80),
}


class RangeRef(Struct, frozen=True):
    pin: int
    index: int

    def __str__(self) -> str:
        return f"pin {self.pin} range {self.index}"


class Proposal(Struct, frozen=True, omit_defaults=True):
    """One of a device's ranges, with the members that a client changes."""

    range: RangeRef
    size: Size | None = None
    interval: int | None = None
    crop: Rect | None = None
    caps: ConfigCaps | None = None
    fourcc: str = ""


class Format:
    """KSDATAFORMAT and the info header that follows it."""

    def __init__(self, raw: bytes) -> None:
        self.raw = raw
        self.head = DataFormat.unpack(raw)
        self.subtype = subtype_name(self.head.SubFormat)
        self._shape = _SHAPES.get(self.head.Specifier)

    @property
    def _info_at(self) -> int:
        return _START

    @cached_property
    def timing(self) -> VideoTiming | None:
        if self._shape and self._shape.timed:
            return VideoTiming.unpack(self.raw, self._info_at)
        return None

    @cached_property
    def bitmap(self) -> BitmapInfo | None:
        if self._shape and self._shape.bitmap_at is not None:
            return BitmapInfo.unpack(self.raw, self._info_at + self._shape.bitmap_at)
        return None

    @cached_property
    def size(self) -> Size:
        return self.bitmap.size if self.bitmap else Size()

    @property
    def interval(self) -> int:
        """AvgTimePerFrame; 0 for a format that has none."""
        timing = self.timing
        return max(timing.AvgTimePerFrame, 0) if timing else 0

    @property
    def picture_bytes(self) -> int:
        """The least that a picture takes, by subtype and bit count; 0 for a compressed one."""
        bitmap, bits = self.bitmap, UNCOMPRESSED_BITS.get(self.subtype, 0)
        if not bitmap:
            return 0
        return abs(bitmap.biWidth * bitmap.biHeight) * min(bits, bitmap.biBitCount or bits) // 8

    @property
    def is_uncompressed(self) -> bool:
        """A subtype that we do not know is neither this nor compressed."""
        return self.subtype in UNCOMPRESSED_BITS

    @property
    def is_compressed(self) -> bool:
        return self.subtype in COMPRESSED

    def __str__(self) -> str:
        try:
            bitmap, timing = self.bitmap, self.timing
        except MalformedError:
            return f"{self.subtype} in {len(self.raw)} bytes"
        text = f"{self.subtype} {bitmap.biWidth}x{bitmap.biHeight}" if bitmap else self.subtype
        if timing and timing.AvgTimePerFrame:
            text += f" at {spell_interval(timing.AvgTimePerFrame)}"
        if timing and timing.rcSource != Rect():
            text += f" cropped to {timing.rcSource}"
        return text


class DataRange(Format):
    """The members are read on demand, and raise MalformedError if the range is too short."""

    @property
    def _info_at(self) -> int:
        return self._shape.info_at if self._shape else _START

    @property
    def needed_size(self) -> int | None:
        """What the Specifier implies; None for one whose ranges carry no config caps."""
        return self._shape.size if self._shape else None

    @property
    def caps(self) -> ConfigCaps:
        if not self._shape:
            raise MalformedError("this kind of range has no config caps")
        return ConfigCaps.unpack(self.raw, self._shape.caps_at)

    @property
    def makes_formats(self) -> bool:
        return bool(self._shape and self._shape.whole_format and len(self.raw) >= self._shape.size)

    @property
    def is_for_anyone(self) -> bool:
        """Whether it makes formats that need no attribute of a private client."""
        return self.makes_formats and not self.head.Flags & KSDATARANGE_REQUIRED_ATTRIBUTES

    def changed(self, proposal: Proposal) -> "DataRange":
        assert self._shape
        raw, timing, bitmap = self.raw, self.timing, self.bitmap
        if proposal.caps:
            raw = patched(raw, self._shape.caps_at, proposal.caps.pack())
        if timing:
            if proposal.interval is not None:
                timing = timing.replace(AvgTimePerFrame=proposal.interval)
            if proposal.crop:
                timing = timing.replace(rcSource=proposal.crop)
            if proposal.size and timing.rcTarget != Rect():
                timing = timing.replace(rcTarget=Rect(0, 0, proposal.size.cx, proposal.size.cy))
            raw = patched(raw, self._info_at, timing.pack())
        if bitmap and proposal.size and proposal.size != bitmap.size:
            sign = -1 if bitmap.biHeight < 0 else 1
            room = min(frame_room(proposal.size, bitmap.biBitCount or 24), U32_MAX)
            bitmap = bitmap.replace(
                biWidth=proposal.size.cx, biHeight=sign * proposal.size.cy, biSizeImage=room
            )
            raw = patched(raw, self._info_at + (self._shape.bitmap_at or 0), bitmap.pack())
            raw = patched(raw, 0, self.head.replace(SampleSize=room).pack())
        if bitmap and proposal.fourcc:
            code = int.from_bytes(proposal.fourcc.encode(), "little")
            bitmap = bitmap.replace(biCompression=code)
            raw = patched(raw, self._info_at + (self._shape.bitmap_at or 0), bitmap.pack())
            subtype = subtype_from_code(code)
            raw = patched(raw, 0, DataFormat.unpack(raw).replace(SubFormat=subtype).pack())
        return DataRange(raw)

    def as_format(self) -> Format:
        """The range's default format."""
        assert self._shape
        info = self.raw[self._info_at : self._shape.size]
        sample = max(self.head.SampleSize, self.bitmap.biSizeImage if self.bitmap else 0)
        head = self.head.replace(FormatSize=_START + len(info), Flags=0, SampleSize=sample)
        return Format(head.pack() + info)

    def as_list(self) -> bytes:
        """A list of this range alone, without attributes, for an intersection request."""
        raw = self.raw
        if self.head.Flags & KSDATARANGE_ATTRIBUTES:
            raw = patched(raw, 0, self.head.replace(Flags=0).pack())
        return MultipleItem(MultipleItem.sizeof() + len(raw), 1).pack() + raw


def frame_room(size: Size, bits: int) -> int:
    """KS_DIBSIZE: rows are padded to 32 bits."""
    return (abs(size.cx) * bits + 31) // 32 * 4 * abs(size.cy)


def spell_interval(interval: int) -> str:
    """Both ways, because the shortest interval is the highest rate."""
    if interval <= 0:
        return f"interval {interval}"
    return f"interval {interval} ({spell_rate(Fraction(SECOND, interval))})"


def spell_rate(fps: Fraction) -> str:
    return f"{float(fps):.4g} fps"


def walk_ranges(data: bytes) -> Iterator[DataRange]:
    """The ranges of a KSMULTIPLE_ITEM list, up to the point where it stops making sense."""
    items = MultipleItem.unpack(data)
    if not MultipleItem.sizeof() <= items.Size <= aligned(len(data)):
        raise MalformedError(f"the list's Size is {items.Size}, and {len(data)} bytes came")
    data = data[: items.Size]
    offset, ranges, attribute_lists = MultipleItem.sizeof(), 0, 0
    while offset < len(data):
        if ranges >= items.Count and not any(data[offset:]):
            break
        head = DataFormat.unpack(data, offset)
        if not _START <= head.FormatSize <= len(data) - offset:
            raise MalformedError(
                f"range {ranges} has FormatSize {head.FormatSize}, "
                f"with {len(data) - offset} bytes left in the list"
            )
        yield DataRange(data[offset : offset + head.FormatSize])
        ranges += 1
        offset += aligned(head.FormatSize)
        if head.Flags & KSDATARANGE_ATTRIBUTES:
            size = MultipleItem.unpack(data, offset).Size
            if not MultipleItem.sizeof() <= size <= len(data) - offset:
                raise MalformedError(f"the attribute list of range {ranges - 1} has Size {size}")
            attribute_lists += 1
            offset += aligned(size)
    # No page says whether an attribute list counts as an item.
    if items.Count not in (ranges, ranges + attribute_lists):
        raise MalformedError(f"the list's Count is {items.Count}, and it holds {ranges} ranges")
