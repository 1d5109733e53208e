"""The test that an adapter keeps to the seam. It judges the adapter, and not the camera."""

from adapters.seam import Adapter, DeviceInfo, Opened, Reply
from ksmedia import guids
from ksmedia.layout import GUID_NULL
from ksmedia.profiles.structures import ProfileSources
from ksmedia.status import NEEDS_ROOM, Status
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import walk_ranges

_NO_HANDLE = 10**6


def check_adapter(adapter: Adapter) -> None:
    """Raise AssertionError at the first broken promise. It needs a working camera behind it."""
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
    probe = _pin_property(adapter, handle, ks.PinProperty.DATARANGES, 0)
    _expect(
        probe.status in NEEDS_ROOM and probe.returned, "an empty buffer reports the size needed"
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

    move(ks.State.ACQUIRE, ks.State.PAUSE)
    read = adapter.queue_read(pin.handle, wanted.head.SampleSize)
    _expect(not read.status, "queue_read() returns while the read is pending")
    _expect(
        adapter.wait_read(read.handle, ks.MILLISECOND) is None, "wait_read() gives None until then"
    )
    move(ks.State.RUN)
    frame = adapter.wait_read(read.handle, 10 * ks.SECOND)
    whole = ks.StreamHeader.sizeof() + ks.FrameInfo.sizeof()
    _expect(frame and len(frame.data) == whole, "wait_read() gives the two headers and no pixels")
    _expect(frame and not ks.StreamHeader.unpack(frame.data).Data, "the Data pointer is zeroed")
    move(ks.State.PAUSE)
    _expect(
        not adapter.close(adapter.queue_read(pin.handle, wanted.head.SampleSize).handle),
        "close() cancels a read",
    )
    move(ks.State.ACQUIRE, ks.State.STOP)
    _expect(not adapter.close(pin.handle), "close() of a pin gives 0")


def _pin_property(adapter: Adapter, handle: int, item: ks.PinProperty, room: int) -> Reply:
    request = ks.PinRequest(ks.Identifier(guids.KSPROPSETID_Pin, item, ks.KSPROPERTY_TYPE_GET))
    return adapter.ioctl(handle, ks.IOCTL_KS_PROPERTY, request.pack(), bytes(room))


def _expect(holds: object, promise: str) -> None:
    if not holds:
        raise AssertionError(f"the adapter breaks a promise: {promise}")
