"""A pin factory: the ranges it lists, and the formats it agrees to."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property

from adapters.simulator.formats import (
    Format,
    Range,
    attributes_after,
    clamp,
    image_bytes,
    pack_list,
    snap,
)
from adapters.simulator.habits import Habits
from adapters.simulator.properties import ulong
from adapters.simulator.range_builder import bit_rate, build_range
from adapters.simulator.rates import USUAL_INTERVAL, rate_of
from adapters.simulator.spec import PinSpec
from adapters.simulator.table import parse_category, parse_guid
from ksmedia import guids
from ksmedia.classic.sets import KSPROPERTY_PIN_NAME
from ksmedia.errors import MalformedError
from ksmedia.layout import GUID_NULL, aligned
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Identifier, MultipleItem, PinConnect, PinProperty, Rect
from ksmedia.streaming.video import KSDATARANGE_ATTRIBUTES, ConfigCaps, DataFormat, Size

_COMMUNICATION = ("none", "sink", "source", "both", "bridge")


class PinFactory:
    def __init__(self, pin_id: int, spec: PinSpec, habits: Habits) -> None:
        where = f"pins[{pin_id}]"
        self.id = pin_id
        self.spec = spec
        self.habits = habits
        self.category = (
            parse_category(spec.category, f"{where}.category") if spec.category else None
        )
        self.interface = Identifier(parse_guid(spec.interface, f"{where}.interface"))
        self.medium = Identifier(parse_guid(spec.medium, f"{where}.medium"))
        is_output = spec.dataflow == "out" and spec.communication in ("sink", "both")
        self.instances = spec.instances if is_output else 0
        self.entries = [
            build_range(each, f"{where}.ranges[{number}]")
            for number, each in enumerate(spec.ranges)
        ]
        self.ranges = [entry for entry in self.entries if isinstance(entry, Range)]
        # A private pin carries no controls and is in no profile, whatever its category.
        self.role = ks.ROLES.get(self.category) if self.category and self.is_public else None

    @property
    def is_public(self) -> bool:
        """Whether a client that knows only the standard interface and medium can create it."""
        needs_attributes = self.ranges and all(each.required_attributes for each in self.ranges)
        return bool(self.instances) and self.carries(PinConnect()) and not needs_attributes

    @property
    def streams_as(self) -> ks.Role | None:
        """A video pin whose category does not say what it is for behaves as a capture pin."""
        return ks.Role.CAPTURE if self.category in (None, guids.KSCATEGORY_VIDEO) else self.role

    @cached_property
    def top_rate(self) -> Fraction:
        return max((each.top_rate for each in self.ranges), default=rate_of(USUAL_INTERVAL))

    # What it says about itself.

    def fact(self, property_id: int) -> bytes | int:
        if property_id == PinProperty.DATAFLOW:
            is_output = self.spec.dataflow == "out"
            return ulong(ks.KSPIN_DATAFLOW_OUT if is_output else ks.KSPIN_DATAFLOW_IN)
        if property_id == PinProperty.COMMUNICATION:
            return ulong(_COMMUNICATION.index(self.spec.communication))
        if property_id == KSPROPERTY_PIN_NAME:
            name = self.spec.name
            return f"{name}\0".encode("utf-16-le", "replace") if name else Status.NOT_FOUND
        return self.category.bytes_le if self.category else Status.NOT_FOUND

    def advertised(self, real: Range) -> Range:
        """The range as it is listed. What the pin agrees to follows the real one."""
        return real

    @cached_property
    def listing(self) -> bytes:
        return self.pack_ranges(self.entries)

    def pack_ranges(self, entries: Iterable[Range | bytes]) -> bytes:
        items, count = [], 0
        for entry in entries:
            count += 1
            if isinstance(entry, bytes):
                items.append(entry)
                continue
            listed = self.advertised(entry)
            items.append(listed.pack())
            if listed.head.Flags & KSDATARANGE_ATTRIBUTES:
                items.append(pack_list(*listed.attributes))
                count += self.habits.attribute_lists_counted
        body = b"".join(item.ljust(aligned(len(item)), b"\0") for item in items)
        return MultipleItem(MultipleItem.sizeof() + len(body), count).pack() + body

    # What it agrees to.

    def carries(self, request: PinConnect) -> bool:
        return (request.Interface, request.Medium) == (self.interface, self.medium)

    def admits_size(self, caps: ConfigCaps, size: Size) -> bool:
        return size.cx > 0 and size.cy > 0 and size == _output_size(caps, size)

    def admits_interval(self, caps: ConfigCaps, interval: int) -> bool:
        return interval > 0 and caps.MinFrameInterval <= interval <= caps.MaxFrameInterval

    def admits_crop(self, caps: ConfigCaps, source: Rect) -> bool:
        width, height = source.right - source.left, source.bottom - source.top
        low, high = caps.MinCroppingSize, caps.MaxCroppingSize
        return (
            width == snap(width, low.cx, high.cx, caps.CropGranularityX)
            and height == snap(height, low.cy, high.cy, caps.CropGranularityY)
            and source.left == snap(source.left, 0, caps.InputSize.cx, caps.CropAlignX)
            and source.top == snap(source.top, 0, caps.InputSize.cy, caps.CropAlignY)
            and source.right <= caps.InputSize.cx
            and source.bottom <= caps.InputSize.cy
        )

    def admits(self, offered: Range, wanted: Format) -> bool:
        """A driver takes what its own default format has, even where its caps disagree."""
        caps, default = offered.caps, offered.default
        interval = wanted.interval
        return (
            _same_kind(offered.head, wanted.head)
            and wanted.bitmap.biBitCount == default.bitmap.biBitCount
            and wanted.bitmap.biCompression == default.bitmap.biCompression
            and (wanted.size == default.size or self.admits_size(caps, wanted.size))
            and (interval == default.interval or self.admits_interval(caps, interval or 0))
            and (wanted.source in (Rect(), default.source) or self.admits_crop(caps, wanted.source))
        )

    def range_for_connection(self, wanted: Format) -> Range | None:
        usable = (each for each in self.ranges if each.required_attributes <= wanted.attributes)
        admitting = (each for each in usable if self.admits(each, wanted))
        holding = [each for each in admitting if self.holds_a_frame(each, wanted)]
        return max(holding, key=lambda each: each.top_rate, default=None)

    def holds_a_frame(self, offered: Range, wanted: Format) -> bool:
        if not wanted.is_uncompressed:
            return True
        packed = wanted.size.cx * wanted.size.cy * wanted.bitmap.biBitCount // 8
        return wanted.bitmap.biSizeImage >= min(packed, self.frame_bytes(offered, wanted.size))

    def frame_bytes(self, offered: Range, size: Size) -> int:
        bitmap = offered.default.bitmap
        if size == bitmap.size:
            return bitmap.biSizeImage
        return image_bytes(offered.head.SubFormat, size, bitmap.biBitCount)

    # Intersection.

    def intersect(self, proposals: bytes) -> bytes | int:
        for proposal in _split_ranges(proposals):
            if agreed := self.intersect_one(proposal):
                return agreed.pack()
        return Status.NO_MATCH

    def intersect_one(self, proposal: bytes) -> Format | None:
        head = DataFormat.unpack(proposal)
        attributes = attributes_after(head, proposal)
        usable = (each for each in self.ranges if each.required_attributes <= attributes)
        candidates = [each for each in usable if _same_kind(each.head, head, wildcards=True)]
        if not candidates:
            return None
        if head.FormatSize == DataFormat.sizeof():
            return self.agreed_format(candidates[0], candidates[0].default)
        try:
            asked = Range.unpack(proposal[: head.FormatSize])
        except MalformedError:
            return None
        named = [each for each in candidates if self.advertised(each).caps == asked.caps]
        candidates = named if self.habits.intersection_needs_own_caps else named + candidates
        for offered in candidates:
            if self.intersects(offered, asked):
                return self.agreed_format(offered, asked.default)
        if candidates and self.habits.off_grid == "echoed":
            return self.agreed_format(candidates[0], asked.default)
        if candidates and self.habits.off_grid == "corrected":
            return self.agreed_format(candidates[0], self.corrected(candidates[0], asked.default))
        return None

    def intersects(self, offered: Range, asked: Range) -> bool:
        return self.admits(offered, Format(offered.head, asked.default.info))

    def corrected(self, offered: Range, wanted: Format) -> Format:
        caps, default = offered.caps, offered.default
        size = _output_size(caps, wanted.size)
        interval = clamp(wanted.interval or 0, caps.MinFrameInterval, caps.MaxFrameInterval)
        source = wanted.source if self.admits_crop(caps, wanted.source) else Rect()
        height = -abs(size.cy) if wanted.bitmap.biHeight < 0 else size.cy
        nearest = default.with_bitmap(biWidth=size.cx, biHeight=height)
        nearest = nearest.with_video(AvgTimePerFrame=interval, rcSource=source, rcTarget=Rect())
        return nearest if self.admits(offered, nearest) else default

    def agreed_format(self, offered: Range, wanted: Format) -> Format:
        default = offered.default
        frame_bytes = self.frame_bytes(offered, wanted.size)
        agreed = Format(default.head.replace(SampleSize=frame_bytes), wanted.info)
        agreed = agreed.with_bitmap(biSizeImage=frame_bytes)
        if (wanted.size, wanted.interval) == (default.size, default.interval):
            return agreed
        bits = bit_rate(wanted.size, wanted.bitmap.biBitCount, wanted.interval or 0)
        return agreed.with_video(dwBitRate=bits)


def _output_size(caps: ConfigCaps, size: Size) -> Size:
    low, high = caps.MinOutputSize, caps.MaxOutputSize
    return Size(
        snap(size.cx, low.cx, high.cx, caps.OutputGranularityX),
        snap(size.cy, low.cy, high.cy, caps.OutputGranularityY),
    )


def _same_kind(own: DataFormat, asked: DataFormat, wildcards: bool = False) -> bool:
    pairs = (
        (own.SubFormat, asked.SubFormat),
        (own.Specifier, asked.Specifier),
        (own.MajorFormat, asked.MajorFormat),
    )
    return all(mine == theirs or (wildcards and theirs == GUID_NULL) for mine, theirs in pairs)


def _split_ranges(data: bytes) -> Iterator[bytes]:
    """Each range with its attribute list."""
    items = MultipleItem.unpack(data)
    if items.Size > len(data):
        raise MalformedError("the list is larger than the buffer")
    data, offset = data[: items.Size], MultipleItem.sizeof()
    for _ in range(items.Count):
        if offset >= len(data):
            return
        head = DataFormat.unpack(data, offset)
        if not DataFormat.sizeof() <= head.FormatSize <= len(data) - offset:
            raise MalformedError("a range does not fit in the list")
        start, offset = offset, offset + aligned(head.FormatSize)
        if head.Flags & KSDATARANGE_ATTRIBUTES and offset < len(data):
            offset += aligned(MultipleItem.unpack(data, offset).Size)
        yield data[start:offset]
