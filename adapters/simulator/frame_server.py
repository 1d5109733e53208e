"""A simulated camera as Media Foundation serves it: a source with streams and samples."""

from collections import deque
from contextlib import suppress
from uuid import UUID

from adapters.media_foundation.source import MediaType, Sample, Source, Stream
from adapters.seam import DeviceInfo, FrameReport, MetadataBuffer, Opened, Reply
from adapters.simulator.adapter import Simulator
from adapters.simulator.device_mft import above_the_mft
from adapters.simulator.properties import ulong
from adapters.simulator.spec import CameraSpec
from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.profiles.structures import ProfileSources
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import PinProperty, State
from ksmedia.streaming.metadata import MetadataId, joined, walk
from ksmedia.streaming.ranges import Format, walk_ranges

_ROOM = 2**20
_METADATA = MetadataBuffer(_ROOM, 8192)
_AS_ATTRIBUTES = (MetadataId.CaptureStats, MetadataId.FrameIllumination, MetadataId.DigitalWindow)
_DATAFLOW_OUT = ulong(ks.KSPIN_DATAFLOW_OUT)
_SET_STATE = ks.Identifier(guids.KSPROPSETID_Connection, 0, ks.KSPROPERTY_TYPE_SET).pack()
_GET_HEADER_SIZE = ks.Identifier(
    guids.KSPROPSETID_StreamInterface, 0, ks.KSPROPERTY_TYPE_GET
).pack()

_Streams = dict[int, tuple[UUID | None, list[Format]]]  # category and formats, by pin


class ServedCamera:
    def __init__(self, spec: CameraSpec) -> None:
        self._device = Simulator(above_the_mft(spec))
        self._formats: dict[str, _Streams] = {}

    def describe(self) -> DeviceInfo:
        return self._device.describe()

    def is_present(self) -> bool:
        return self._device.is_present()

    def now(self) -> int:
        return self._device.now()

    def read_profiles(self) -> ProfileSources:
        sources = self._device.read_profiles()
        return ProfileSources(sources.interface, sources.others)

    def activate(self, reference: str = "") -> Source | int:
        opened = self._device.open_filter(reference)
        if opened.status:
            return opened.status
        if reference not in self._formats:
            self._formats[reference] = _default_formats(self._device, opened.handle)
        own = self._device.spec
        named = (p for p in own.partners if p.device.reference.casefold() == reference.casefold())
        return _Source(self._device, next(named, own), opened.handle, self._formats[reference])

    def shutdown(self) -> None:
        self._device.shutdown()


def _default_formats(device: Simulator, handle: int) -> _Streams:
    """Each output pin's category, and the default format of each range that has one."""

    def ask(item: PinProperty, pin: int = 0) -> bytes:
        target = ks.Identifier(guids.KSPROPSETID_Pin, item, ks.KSPROPERTY_TYPE_GET)
        request = ks.PinRequest(target, pin).pack()
        return device.ioctl(handle, ks.IOCTL_KS_PROPERTY, request, bytes(_ROOM)).data

    found = {}
    standard = ks.PinConnect()
    for pin in range(int.from_bytes(ask(PinProperty.CTYPES), "little")):
        formats: list[Format] = []
        with suppress(MalformedError):
            ranges = walk_ranges(ask(PinProperty.DATARANGES, pin))
            formats += (each.as_format() for each in ranges if each.is_for_anyone)
        is_public = (
            any(ask(PinProperty.CINSTANCES, pin)[:4])
            and standard.Interface.Set.bytes_le in ask(PinProperty.INTERFACES, pin)
            and standard.Medium.Set.bytes_le in ask(PinProperty.MEDIUMS, pin)
        )
        if formats and is_public and ask(PinProperty.DATAFLOW, pin) == _DATAFLOW_OUT:
            category = ask(PinProperty.CATEGORY, pin)
            found[pin] = UUID(bytes_le=category) if category else None, formats
    return found


class _Running:
    """A pin that keeps its reads queued."""

    def __init__(self, device: Simulator, handle: int, frame_size: int) -> None:
        self._device, self._handle, self._frame_size = device, handle, frame_size
        self._state = State.STOP
        self._reads: deque[int] = deque()
        asked = device.ioctl(handle, ks.IOCTL_KS_PROPERTY, _GET_HEADER_SIZE, bytes(4)).data
        self._header_size = int.from_bytes(asked, "little")

    def start(self, reads: int) -> int:
        status = self._move(State.ACQUIRE) or self._move(State.PAUSE)
        for _ in range(reads):
            status = status or self._queue()
        return status or self._move(State.RUN)

    def next_sample(self, timeout: int) -> Sample | None:
        deadline = self._device.now() + timeout
        while reply := self._completed(max(0, deadline - self._device.now())):
            if status := reply.status or self._queue():
                return Sample(status)
            header = ks.StreamHeader.unpack(reply.data.ljust(ks.StreamHeader.sizeof(), b"\0"))
            if header.DataUsed:
                return _sample(header, reply.frame or FrameReport(), self._device.now())
            if self._device.now() > deadline:
                break
        return None

    def close(self) -> int:
        while self._state and not self._move(State(self._state - 1)):
            pass
        for read in self._reads:
            self._device.close(read)
        return self._device.close(self._handle)

    def _completed(self, timeout: int) -> Reply | None:
        """Reads need not complete in order."""
        for place, read in enumerate(list(self._reads)):
            if reply := self._device.wait_read(read, 0 if place else timeout):
                self._reads.remove(read)
                return reply
        return None

    def _queue(self) -> int:
        read = self._device.queue_read(self._handle, self._frame_size, self._header_size, _METADATA)
        self._reads.extend(() if read.status else [read.handle])
        return read.status

    def _move(self, state: State) -> int:
        value = ulong(state)
        status = self._device.ioctl(self._handle, ks.IOCTL_KS_PROPERTY, _SET_STATE, value).status
        self._state = self._state if status else state
        return status


def _sample(header: ks.StreamHeader, report: FrameReport, now: int) -> Sample:
    items = (item.data for item in walk(report.metadata).items if item.id in _AS_ATTRIBUTES)
    return Sample(
        arrived=now if report.completed is None else report.completed,
        time=header.time,
        duration=header.duration,
        length=header.DataUsed,
        discontinuity=bool(header.OptionsFlags & ks.KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY),
        start=b"" if report.is_jpeg is None else _jpeg_start(report),
        metadata=joined(items),
    )


def _jpeg_start(report: FrameReport) -> bytes:
    """The simulator has no pictures, so this has just a frame header."""
    if not report.is_jpeg:
        return bytes(2)
    width, height = report.jpeg_size or (0, 0)
    return b"\xff\xd8\xff\xc0\x00\x11\x08" + b"".join(
        (side & 0xFFFF).to_bytes(2) for side in (height, width, 0)
    )


class _Source:
    def __init__(self, device: Simulator, spec: CameraSpec, handle: int, formats: _Streams) -> None:
        self._device, self._spec, self._handle, self._formats = device, spec, handle, formats
        self._current: dict[int, Format] = {}
        self._running: dict[int, _Running] = {}

    def streams(self) -> tuple[Stream, ...]:
        return tuple(
            Stream(pin, category, tuple(map(_media_type, formats)))
            for pin, (category, formats) in self._formats.items()
        )

    def property(self, request: bytes, output: bytes) -> Reply:
        return self._device.ioctl(self._handle, ks.IOCTL_KS_PROPERTY, request, output)

    def enable_event(self, request: bytes) -> Opened:
        return self._device.enable_event(self._handle, request)

    def wait_event(self, event: int, timeout: int) -> bool:
        return self._device.wait_event(event, timeout)

    def disable_event(self, event: int) -> int:
        return self._device.close(event)

    def set_type(self, stream: int, native: int) -> int:
        self._current[stream] = self._formats[stream][1][native]
        return Status.SUCCESS

    def start(self, stream: int) -> int:
        wanted = self._current[stream]
        connect = ks.PinConnect(PinId=stream).pack() + wanted.raw
        pin = self._device.create_pin(self._handle, connect)
        if pin.status:
            return pin.status
        pins, habits = self._spec.pins, self._spec.habits
        frame_size = 2 * wanted.head.SampleSize + max(_ROOM, habits.frame_padding)
        frames = pins[stream].frames if stream < len(pins) else 1  # a defect may add a pin
        self._running[stream] = _Running(self._device, pin.handle, frame_size)
        status = self._running[stream].start(max(frames, habits.min_queued_reads))
        if status:
            self.stop(stream)
        return status

    def next_sample(self, stream: int, timeout: int) -> Sample | None:
        return self._running[stream].next_sample(timeout)

    def stop(self, stream: int) -> int:
        running = self._running.pop(stream, None)
        return running.close() if running else Status.SUCCESS

    def close(self) -> int:
        return self._device.close(self._handle)


def _media_type(default: Format) -> MediaType:
    return MediaType(default.head.SubFormat, default.size.cx, default.size.cy, default.interval)
