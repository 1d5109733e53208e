"""A source's streams as the pin factories that the client asks for. All of it is made up."""

from collections.abc import Sequence

from adapters.media_foundation.source import MediaType, Stream
from adapters.seam import Reply
from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.layout import I32_MAX, aligned
from ksmedia.status import Status
from ksmedia.streaming import ks, video
from ksmedia.streaming.ks import PinProperty
from ksmedia.streaming.ranges import Format, frame_room
from ksmedia.streaming.video import Size

_MOST_PINS = 256
_COMPRESSED_BITS = 16


class PinFactories:
    """A pin has its stream's id. An id that no stream has is an input pin."""

    def __init__(self, streams: Sequence[Stream]) -> None:
        self._streams = {stream.id: stream for stream in streams if 0 <= stream.id < _MOST_PINS}

    def is_photo(self, pin: int) -> bool:
        category = self._streams[pin].category
        return category is not None and ks.ROLES.get(category) is ks.Role.PHOTO

    def native_index(self, pin: int, wanted: Format) -> int | None:
        asked = MediaType(wanted.head.SubFormat, wanted.size.cx, wanted.size.cy, wanted.interval)
        types = self._streams[pin].types if pin in self._streams else ()
        return types.index(asked) if asked in types else None

    def answer(self, request: bytes, room: int) -> Reply:
        """To a request of KSPROPSETID_Pin."""
        asked, count = ks.Identifier.unpack(request), max(self._streams, default=-1) + 1
        if asked.Flags != ks.KSPROPERTY_TYPE_GET:
            return Reply(Status.NOT_IN_ADAPTER)
        if asked.Id == PinProperty.CTYPES:
            return reply_with(_ulong(count), room)
        try:
            pin = ks.PinRequest.unpack(request).PinId
        except MalformedError:
            pin = count
        value = _value(asked.Id, self._streams.get(pin)) if pin < count else None
        return Reply(Status.NOT_IN_ADAPTER) if value is None else reply_with(value, room)


def reply_with(value: bytes, room: int) -> Reply:
    if room < len(value):
        return Reply(Status.BUFFER_TOO_SMALL if room else Status.BUFFER_OVERFLOW, len(value))
    return Reply(Status.SUCCESS, len(value), value)


def _value(item: int, stream: Stream | None) -> bytes | None:
    match item:
        case PinProperty.DATAFLOW:
            return _ulong(ks.KSPIN_DATAFLOW_OUT if stream else ks.KSPIN_DATAFLOW_IN)
        case PinProperty.COMMUNICATION:
            return _ulong(ks.KSPIN_COMMUNICATION_SINK if stream else ks.KSPIN_COMMUNICATION_BRIDGE)
        case PinProperty.CATEGORY:
            return stream.category.bytes_le if stream and stream.category else b""
        case PinProperty.DATARANGES if stream:
            ranges = [_range(each) for each in dict.fromkeys(stream.types) if _fits(each)]
            body = b"".join(each.ljust(aligned(len(each)), b"\0") for each in ranges)
            return ks.MultipleItem(ks.MultipleItem.sizeof() + len(body), len(ranges)).pack() + body
    return None


def _fits(native: MediaType) -> bool:
    """Whether a data range can hold it."""
    size = Size(native.width, native.height)
    return min(size.cx, size.cy) > 0 and frame_room(size, 32) <= I32_MAX


def _range(native: MediaType) -> bytes:
    """With one size and one interval, so that the client asks for nothing else."""
    size, name = Size(native.width, native.height), video.subtype_name(native.subtype)
    bits = video.UNCOMPRESSED_BITS.get(name, _COMPRESSED_BITS)
    bitmap = video.BitmapInfo(
        biWidth=size.cx,
        biHeight=size.cy,
        biBitCount=bits,
        biCompression=0 if name.startswith("RGB") else native.subtype.time_low,
        biSizeImage=frame_room(size, bits),
    )
    specifier = guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO
    head = video.DataFormat(
        FormatSize=video.VideoRange.sizeof(),
        SampleSize=bitmap.biSizeImage,
        MajorFormat=guids.KSDATAFORMAT_TYPE_VIDEO,
        SubFormat=native.subtype,
        Specifier=specifier,
    )
    caps = video.ConfigCaps(
        guid=specifier,
        MinOutputSize=size,
        MaxOutputSize=size,
        MinFrameInterval=native.interval,
        MaxFrameInterval=native.interval,
    )
    info = video.VideoInfo(AvgTimePerFrame=native.interval, bmiHeader=bitmap)
    return video.VideoRange(DataRange=head, ConfigCaps=caps, VideoInfoHeader=info).pack()


def _ulong(value: int) -> bytes:
    return value.to_bytes(4, "little")
