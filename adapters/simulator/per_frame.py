"""Per-frame settings, which make a photo sequence variable."""

import struct

from adapters.simulator.properties import Property, Request, read_ulong
from adapters.simulator.spec import CameraSpec, PerFrameItemSpec
from ksmedia.controls.per_frame import PerFrameCapsHeader, PerFrameFrame, PerFrameHeader
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming.ks import PerFrameProperty

_AUTO, _MANUAL, _ISO_MANUAL = 1 << 32, 1 << 33, 1 << 55
_ITEM_TYPES = {
    "exposure": 1,
    "flash": 2,
    "compensation": 3,
    "iso": 4,
    "focus": 5,
    "confirmation": 6,
}
_ITEM_HEADER = struct.Struct("<IIQ")
_USUAL_ITEMS = (
    PerFrameItemSpec("exposure", _AUTO | _MANUAL, (1000, 2_000_000, 1000)),
    PerFrameItemSpec("flash", 0x1 | 0x4),
    PerFrameItemSpec("compensation", _AUTO | 0x4, (-2, 2, 1)),
    PerFrameItemSpec("iso", 0x1 | _ISO_MANUAL, (50, 3200, 10)),
    PerFrameItemSpec("focus", _MANUAL, (0, 1000, 1)),
    PerFrameItemSpec("confirmation"),
)


class PerFrameSettings:
    def __init__(self, spec: CameraSpec) -> None:
        self.is_supported = spec.per_frame is not False
        self.items = _USUAL_ITEMS if isinstance(spec.per_frame, bool) else spec.per_frame
        self.stored = b""

    @property
    def frame_count(self) -> int:
        return PerFrameHeader.unpack(self.stored).FrameCount if self.stored else 0

    def find_property(self, property_id: int) -> Property | None:
        match property_id:
            case PerFrameProperty.CAPABILITY:
                return Property(get=lambda _: self.capability())
            case PerFrameProperty.SET:
                return Property(lambda _: self.stored, self.set)
            case PerFrameProperty.CLEAR:
                return Property(set=lambda _: self.clear())
        return None

    def capability(self) -> bytes:
        body = b"".join(_pack_item(item) for item in self.items)
        size = PerFrameCapsHeader.sizeof() + len(body)
        return PerFrameCapsHeader(size, len(self.items)).pack() + body

    def set(self, request: Request) -> int:
        try:
            header = PerFrameHeader.unpack(request.value)
            if not self.accepts(header, request.value):
                return Status.INVALID_PARAMETER
        except MalformedError:
            return Status.INVALID_PARAMETER
        self.stored = request.value[: header.Size]
        return Status.SUCCESS

    def accepts(self, header: PerFrameHeader, data: bytes) -> bool:
        if not header.FrameCount or header.LoopCount != 1 or header.Size > len(data):
            return False
        data, offset = data[: header.Size], header.sizeof()
        for _ in range(header.FrameCount):
            frame = PerFrameFrame.unpack(data, offset)
            end = offset + frame.Size
            if end > len(data) or not _items_fit(data[offset:end], frame):
                return False
            offset = end
        return True

    def clear(self) -> int:
        self.stored = b""
        return Status.SUCCESS


def _items_fit(data: bytes, frame: PerFrameFrame) -> bool:
    offset = frame.sizeof()
    for _ in range(frame.ItemCount):
        size = read_ulong(data, offset)
        if size < _ITEM_HEADER.size:
            return False
        offset += size
    return offset <= len(data)


def _pack_item(item: PerFrameItemSpec) -> bytes:
    stepping = b""
    if item.range:
        low, high, step = item.range
        # KSPROPERTY_STEPPING_LONGLONG, or _LONG with its reserved member.
        stepping = struct.pack("<Qqq" if item.type == "exposure" else "<I4xii", step, low, high)
    size = _ITEM_HEADER.size + len(stepping)
    return _ITEM_HEADER.pack(size, _ITEM_TYPES[item.type], item.flags) + stepping
