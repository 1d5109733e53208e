"""Data formats and data ranges, and their bytes."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from uuid import UUID

import msgspec

from adapters.simulator.rates import USUAL_INTERVAL, rate_of
from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.layout import U32_MAX, Structure, aligned
from ksmedia.streaming.ks import (
    KSATTRIBUTE_REQUIRED,
    KSDATAFORMAT_ATTRIBUTES,
    Attribute,
    MultipleItem,
    Rect,
)
from ksmedia.streaming.video import (
    UNCOMPRESSED_BITS,
    BitmapInfo,
    ConfigCaps,
    DataFormat,
    ImageRange,
    Size,
    VideoInfo,
    VideoInfo2,
    VideoRangeStart,
    subtype_name,
)

_VIDEO_HEADERS: dict[UUID, type[VideoInfo] | type[VideoInfo2]] = {
    guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO: VideoInfo,
    guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO2: VideoInfo2,
}
_L8_IR, _L16_IR, _MJPG_IR, _DEPTH = (
    UUID(f"{start}-0010-8000-00AA00389B71")
    for start in ("00000032-0002", "00000051-0002", "47504A4D-0002", "00000050-0004")
)
_INFRARED = frozenset({_L8_IR, _L16_IR, _MJPG_IR})
_RAW_SENSOR_DATA = frozenset({_L8_IR, _L16_IR, _DEPTH})


def clamp(value: int, low: int, high: int) -> int:
    return max(low, min(value, high))


def snap(value: int, low: int, high: int, step: int) -> int:
    """The nearest point at or below the value, on a grid that counts from its minimum."""
    value = clamp(value, low, high)
    return value - (value - low) % step if step > 0 else value


def image_bytes(subtype: UUID, size: Size, bit_count: int) -> int:
    width, height = abs(size.cx), abs(size.cy)
    if subtype_name(subtype).startswith("RGB"):
        return min(U32_MAX, (width * bit_count + 31) // 32 * 4 * height)
    return min(U32_MAX, (width * height * bit_count + 7) // 8)


def multiple_item(items: Sequence[bytes]) -> bytes:
    body = b"".join(items)
    return MultipleItem(MultipleItem.sizeof() + len(body), len(items)).pack() + body


def pack_list(*items: Structure) -> bytes:
    return multiple_item([item.pack() for item in items])


def attributes_after(head: DataFormat, data: bytes) -> frozenset[UUID]:
    """Those in the list that follows a format or range, as far as the list is whole."""
    found = set()
    offset = aligned(head.FormatSize) + MultipleItem.sizeof()
    while head.Flags & KSDATAFORMAT_ATTRIBUTES and offset + Attribute.sizeof() <= len(data):
        entry = Attribute.unpack(data, offset)
        found.add(entry.Attribute)
        offset += aligned(max(entry.Size, entry.sizeof()))
    return frozenset(found)


class Format(msgspec.Struct, frozen=True, dict=True):
    head: DataFormat
    info: VideoInfo | VideoInfo2 | BitmapInfo  # an image format has the bitmap header alone
    attributes: frozenset[UUID] = frozenset()  # that a client sent after it

    @classmethod
    def unpack(cls, data: bytes) -> "Format":
        head = DataFormat.unpack(data)
        if head.FormatSize > len(data):
            raise MalformedError("FormatSize is larger than the buffer")
        info = _unpack_info(head, data[: head.FormatSize], DataFormat.sizeof())
        return cls(head, info, attributes_after(head, data))

    def pack(self) -> bytes:
        return self.head.pack() + self.info.pack()

    @property
    def bitmap(self) -> BitmapInfo:
        return self.info if isinstance(self.info, BitmapInfo) else self.info.bmiHeader

    @cached_property
    def size(self) -> Size:
        return self.bitmap.size

    @property
    def interval(self) -> int | None:
        return None if isinstance(self.info, BitmapInfo) else self.info.AvgTimePerFrame

    @property
    def source(self) -> Rect:
        return Rect() if isinstance(self.info, BitmapInfo) else self.info.rcSource

    @cached_property
    def subtype(self) -> str:
        return subtype_name(self.head.SubFormat)

    @cached_property
    def is_uncompressed(self) -> bool:
        return self.subtype in UNCOMPRESSED_BITS or self.head.SubFormat in _RAW_SENSOR_DATA

    @cached_property
    def is_jpeg(self) -> bool:
        return self.subtype in ("MJPG", "JPEG") or self.head.SubFormat == _MJPG_IR

    @cached_property
    def is_infrared(self) -> bool:
        return self.subtype in ("L8", "L16") or self.head.SubFormat in _INFRARED

    @cached_property
    def is_colour(self) -> bool:
        return not self.is_infrared and self.subtype != "D16" and self.head.SubFormat != _DEPTH

    def with_head(self, **members: object) -> "Format":
        return Format(self.head.replace(**members), self.info)

    def with_bitmap(self, **members: object) -> "Format":
        bitmap = self.bitmap.replace(**members)
        if isinstance(self.info, BitmapInfo):
            return Format(self.head, bitmap)
        return self.with_video(bmiHeader=bitmap)

    def with_video(self, **members: object) -> "Format":
        """An image format has none of these members, and stays as it is."""
        if isinstance(self.info, BitmapInfo):
            return self
        return Format(self.head, self.info.replace(**members))


class Range(msgspec.Struct, frozen=True):
    head: DataFormat
    caps: ConfigCaps
    default: Format
    fixed_size: int = True
    temporal_compression: int = False
    attributes: tuple[Attribute, ...] = ()
    description_flags: int = 0
    allocation_flags: int = 0

    @classmethod
    def unpack(cls, data: bytes) -> "Range":
        head = DataFormat.unpack(data)
        if head.Specifier == guids.KSDATAFORMAT_SPECIFIER_IMAGE:
            image = ImageRange.unpack(data)
            return cls(head, image.ConfigCaps, Format(head, image.ImageInfoHeader))
        info = _unpack_info(head, data, VideoRangeStart.sizeof())
        return cls(head, VideoRangeStart.unpack(data).ConfigCaps, Format(head, info))

    def pack(self) -> bytes:
        info = self.default.info
        if isinstance(info, BitmapInfo):
            return ImageRange(self.head, self.caps, info).pack()
        start = VideoRangeStart(
            self.head,
            self.fixed_size,
            self.temporal_compression,
            self.description_flags,
            self.allocation_flags,
            ConfigCaps=self.caps,
        )
        return start.pack() + info.pack()

    @property
    def required_attributes(self) -> set[UUID]:
        return {each.Attribute for each in self.attributes if each.Flags & KSATTRIBUTE_REQUIRED}

    @property
    def shortest_interval(self) -> int:
        """Above 0 whatever the caps say, because frames have to come at some rate."""
        intervals = (self.caps.MinFrameInterval, self.default.interval or 0, USUAL_INTERVAL)
        return next(interval for interval in intervals if interval > 0)

    @property
    def top_rate(self) -> Fraction:
        return rate_of(self.shortest_interval)

    def replace(self, **members: object) -> "Range":
        return msgspec.structs.replace(self, **members)

    def with_caps(self, **members: object) -> "Range":
        return self.replace(caps=self.caps.replace(**members))


def _unpack_info(head: DataFormat, data: bytes, offset: int) -> VideoInfo | VideoInfo2 | BitmapInfo:
    if head.Specifier == guids.KSDATAFORMAT_SPECIFIER_IMAGE:
        return BitmapInfo.unpack(data, offset)
    if head.Specifier not in _VIDEO_HEADERS:
        raise MalformedError("not a video or image format")
    return _VIDEO_HEADERS[head.Specifier].unpack(data, offset)
