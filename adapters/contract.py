"""The test that an adapter keeps to the seam. It judges the adapter, and not the camera."""

from collections.abc import Callable
from inspect import signature

from adapters.seam import Adapter, DeviceInfo, FrameReport, MetadataBuffer, Opened, Reply
from ksmedia import guids
from ksmedia.controls.extended import HEADER_SIZE, Header, MetadataInfo
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import GUID_NULL
from ksmedia.profiles.structures import ProfileSources
from ksmedia.status import NEEDS_ROOM, Status
from ksmedia.streaming import ks
from ksmedia.streaming.metadata import StreamMetadataInfo
from ksmedia.streaming.ranges import walk_ranges

_NO_HANDLE = 10**6
_HEADERS = ks.StreamHeader.sizeof() + ks.FrameInfo.sizeof()
_STRICTEST_ALIGNMENT = 8192
_LONGER_HEADER = ks.FrameInfo.sizeof() + 64


def check_adapter(adapter: Adapter) -> None:
    """Raise AssertionError at the first broken promise. It needs a working camera behind it.

    The optional parts of the seam are checked where the adapter has them. No metadata buffer is
    attached where the adapter says that this is unsafe.
    """
    info = adapter.describe()
    _expect(isinstance(info, DeviceInfo) and info.name, "describe() gives a DeviceInfo with a name")
    _expect(adapter.is_present() is True, "is_present() is True for a camera that is there")
    _expect(
        isinstance(adapter.read_profiles(), ProfileSources), "read_profiles() gives ProfileSources"
    )
    _expect(
        adapter.publish_profiles(None) in (0, Status.NOT_SUPPORTED),
        "publish_profiles(None) gives 0 or NOT_SUPPORTED",
    )
    started = adapter.now()
    opened = adapter.open_filter()
    _expect(isinstance(opened, Opened) and not opened.status, "open_filter() opens the camera")
    _expect(adapter.open_filter(str(GUID_NULL)).status, "open_filter() of no camera gives a status")
    _check_properties(adapter, opened.handle)
    _check_streaming(adapter, opened.handle)
    _expect(not adapter.close(opened.handle), "close() of a filter gives 0")
    _expect(
        _pin_property(adapter, opened.handle, ks.PinProperty.CTYPES, 4).status,
        "a closed handle gives a status",
    )
    _expect(adapter.close(_NO_HANDLE), "close() of an unknown handle gives a status")
    _expect(isinstance(started, int) and adapter.now() > started, "now() is an int that goes up")


def _check_properties(adapter: Adapter, handle: int) -> None:
    count = _pin_property(adapter, handle, ks.PinProperty.CTYPES, 64)
    _expect(isinstance(count, Reply) and not count.status, "ioctl() gives a Reply")
    _expect(count.returned == len(count.data) == 4, "a Reply's data is cut to the bytes returned")
    unknown = ks.Identifier(GUID_NULL, 0, ks.KSPROPERTY_TYPE_GET).pack()
    refusal = adapter.ioctl(handle, ks.IOCTL_KS_PROPERTY, unknown, bytes(4))
    _expect(
        0 < refusal.status < 2**16 and not refusal.data, "a refusal is a Win32 code without data"
    )
    _expect(
        adapter.enable_event(handle, unknown).status, "enable_event() of no event gives a status"
    )
    sized = _pin_property(adapter, handle, ks.PinProperty.DATARANGES, 0)
    _expect(
        sized.status in NEEDS_ROOM and sized.returned, "an empty buffer reports the size needed"
    )


def _check_streaming(adapter: Adapter, handle: int) -> None:
    """On pin 0, which has to be a video pin."""
    size = _pin_property(adapter, handle, ks.PinProperty.DATARANGES, 0).returned
    ranges = walk_ranges(_pin_property(adapter, handle, ks.PinProperty.DATARANGES, size).data)
    wanted = next(found for found in ranges if found.makes_formats).as_format()
    pin = adapter.create_pin(handle, ks.PinConnect().pack() + wanted.raw)
    _expect(not pin.status and pin.handle != handle, "create_pin() gives a handle of its own")

    def move(*states: ks.State) -> None:
        request = ks.Identifier(guids.KSPROPSETID_Connection, 0, ks.KSPROPERTY_TYPE_SET).pack()
        for state in states:
            reply = adapter.ioctl(
                pin.handle, ks.IOCTL_KS_PROPERTY, request, state.to_bytes(4, "little")
            )
            _expect(not reply.status, "ioctl() delivers the output buffer of a SET to a pin")

    metadata = _metadata_buffer(adapter, handle)
    move(ks.State.ACQUIRE, ks.State.PAUSE)
    queued = adapter.now()
    read = adapter.queue_read(pin.handle, wanted.head.SampleSize)
    _expect(not read.status, "queue_read() returns while the read is pending")
    _expect(
        adapter.wait_read(read.handle, ks.MILLISECOND) is None, "wait_read() gives None until then"
    )
    move(ks.State.RUN)
    frame = adapter.wait_read(read.handle, 10 * ks.SECOND)
    first = _checked_report(adapter, frame, queued)
    _check_optional_reads(adapter, pin.handle, wanted.head.SampleSize, first, metadata)
    move(ks.State.PAUSE)
    _expect(
        not adapter.close(adapter.queue_read(pin.handle, wanted.head.SampleSize).handle),
        "close() cancels a read",
    )
    move(ks.State.ACQUIRE, ks.State.STOP)
    _expect(not adapter.close(pin.handle), "close() of a pin gives 0")


def _checked_report(adapter: Adapter, frame: Reply | None, queued: int) -> FrameReport:
    _expect(
        frame and len(frame.data) == _HEADERS, "wait_read() gives the two headers and no pixels"
    )
    assert frame
    _expect(not ks.StreamHeader.unpack(frame.data).Data, "the Data pointer is zeroed")
    report = FrameReport() if frame.frame is None else frame.frame
    _expect(isinstance(report, FrameReport), "a Reply's frame is a FrameReport or None")
    _expect(
        report.completed is None or queued <= report.completed <= adapter.now(),
        "a read's completion time is by now(), between its start and the end of the wait",
    )
    _expect((report.overrun or 0) >= 0, "overrun counts bytes")
    _expect(report.is_jpeg or report.jpeg_size is None, "only a JPEG has a jpeg_size")
    return report


def _check_optional_reads(
    adapter: Adapter, pin: int, size: int, first: FrameReport, metadata: MetadataBuffer | None
) -> None:
    queue_read: Callable[..., Opened] = adapter.queue_read
    takes = signature(queue_read).parameters

    def read(**options: object) -> Reply | None:
        queued = queue_read(pin, size, **options)
        return None if queued.status else adapter.wait_read(queued.handle, 10 * ks.SECOND)

    _expect(
        not first.metadata_info and not first.metadata and first.metadata_overrun is None,
        "a read without a metadata buffer reports none",
    )
    started = adapter.now()
    if first.order is not None:
        order = _checked_report(adapter, read(), started).order
        _expect(order is not None and order > first.order, "order rises with each completed read")
    if "header_size" in takes:
        longer = read(header_size=_LONGER_HEADER)
        if longer and not longer.status:  # a driver may refuse a header that it did not ask for
            _checked_report(adapter, longer, started)
            stated = ks.StreamHeader.unpack(longer.data).Size
            _expect(
                stated == ks.StreamHeader.sizeof() + _LONGER_HEADER,
                "header_size bytes follow KSSTREAM_HEADER, and its Size counts them",
            )
    if "metadata" in takes and metadata:
        _check_metadata(_checked_report(adapter, read(metadata=metadata), started), metadata)


def _check_metadata(report: FrameReport, sent: MetadataBuffer) -> None:
    _expect(
        len(report.metadata_info) == StreamMetadataInfo.sizeof(),
        "a read with a metadata buffer reports its KSSTREAM_METADATA_INFO",
    )
    info = StreamMetadataInfo.unpack(report.metadata_info)
    _expect(info.BufferSize == sent.size, "BufferSize is the size that was asked for")
    _expect(not info.Data and not info.SystemVa, "the pointers to the metadata are zeroed")
    _expect(
        len(report.metadata) == min(info.UsedSize, sent.size), "the metadata is cut to UsedSize"
    )


def _metadata_buffer(adapter: Adapter, handle: int) -> MetadataBuffer | None:
    """What pin 0 asks for, if the adapter may attach it."""
    if adapter.describe().metadata_is_unsafe:
        return None
    if "metadata" not in signature(adapter.queue_read).parameters:
        return None
    control = BY_NAME["METADATA"]
    get = ks.KSPROPERTY_TYPE_GET | ks.KSPROPERTY_TYPE_COPYPAYLOAD
    request = ks.Identifier(guids.KSPROPERTYSETID_ExtendedCameraControl, control.id, get)
    output = Header(PinId=0, Size=control.size).pack() + MetadataInfo().pack()
    reply = adapter.ioctl(handle, ks.IOCTL_KS_PROPERTY, request.pack(), output)
    if reply.status or len(reply.data) < control.size or Header.unpack(reply.data).PinId:
        return None
    size = MetadataInfo.unpack(reply.data, HEADER_SIZE).MaxMetadataBufferSize
    return MetadataBuffer(size, _STRICTEST_ALIGNMENT) if size else None


def _pin_property(adapter: Adapter, handle: int, item: ks.PinProperty, room: int) -> Reply:
    request = ks.PinRequest(ks.Identifier(guids.KSPROPSETID_Pin, item, ks.KSPROPERTY_TYPE_GET))
    return adapter.ioctl(handle, ks.IOCTL_KS_PROPERTY, request.pack(), bytes(room))


def _expect(holds: object, promise: str) -> None:
    if not holds:
        raise AssertionError(f"the adapter breaks a promise: {promise}")
