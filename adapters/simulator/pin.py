"""A pin instance: its state, its queue of reads, and when frames fill them."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol
from zlib import crc32

from adapters.seam import Reply
from adapters.simulator.clock import Timer, ticks
from adapters.simulator.formats import Format, Range
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import Property, PropertyTarget, Request, read_ulong, ulong
from adapters.simulator.settings import Event, Settings
from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.layout import I32_MAX, U32_MAX, patched
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import ConnectionProperty, FrameInfo, State, StreamHeader, Time

_CONNECTION_SET = guids.KSPROPSETID_Connection.bytes_le
_STREAM_INTERFACE_SET = guids.KSPROPSETID_StreamInterface.bytes_le
_CONTROL_SET = guids.KSPROPERTYSETID_ExtendedCameraControl.bytes_le
_READ_SIZE = StreamHeader.sizeof() + FrameInfo.sizeof()
_BEGIN_RESET = 0
_COMPRESSION_RATIO = 8


@dataclass(eq=False)
class Read:
    pin: "Pin"
    frame_size: int
    header_size: int  # the bytes that follow KSSTREAM_HEADER
    reply: Reply | None = None


class Owner(Protocol):
    """What a pin needs of its filter."""

    settings: Settings

    def control_property(self, control_id: int, through: int | None) -> Property | None: ...
    def enable_event(self, request: bytes, pin: "Pin") -> Event | int: ...
    def range_for_connection(self, factory: PinFactory, wanted: Format) -> Range | None: ...
    def acquire(self, pin: "Pin") -> int: ...
    def pin_closed(self, pin: "Pin") -> None: ...


class Pin(PropertyTarget):
    def __init__(self, owner: Owner, factory: PinFactory, agreed: Format, within: Range) -> None:
        self.filter = owner
        self.settings = owner.settings
        self.habits = self.settings.spec.habits
        self.clock = self.settings.clock
        self.factory = factory
        self.id = factory.id
        self.role = factory.streams_as
        self.format = agreed
        self.range = within
        self.state = State.STOP
        self.reads: deque[Read] = deque()
        self.running_since = 0
        self.last_tick = 0  # when the latest frame was due, taken or not
        self.delivered = 0
        self.dropped = 0
        self._next_frame: Timer | None = None

    # Properties.

    def property_sets(self) -> dict[bytes, Callable[[int], Property | None]]:
        sets: dict[bytes, Callable[[int], Property | None]] = {
            _CONNECTION_SET: self.connection_property
        }
        if self.habits.header_size:
            sets[_STREAM_INTERFACE_SET] = self.stream_interface_property
        if self.habits.pin_controls_on != "filter":
            sets[_CONTROL_SET] = partial(self.filter.control_property, through=self.id)
        return sets

    def stream_interface_property(self, property_id: int) -> Property | None:
        if property_id != ks.KSPROPERTY_STREAMINTERFACE_HEADERSIZE:
            return None
        return Property(lambda _: ulong(self.habits.header_size))

    def connection_property(self, property_id: int) -> Property | None:
        match property_id:
            case ConnectionProperty.STATE:
                return Property(lambda _: ulong(self.state), self.request_state)
            case ConnectionProperty.DATAFORMAT:
                return Property(lambda _: self.format.pack(), self.request_format)
            case ConnectionProperty.ALLOCATORFRAMING if self.habits.framing in ("both", "plain"):
                return Property(lambda _: self.framing().pack())
            case ConnectionProperty.ALLOCATORFRAMING_EX:
                if self.habits.framing in ("both", "extended"):
                    return Property(lambda _: _extended(self.framing()))
        return None

    def ioctl(self, code: int, request: bytes, output: bytes) -> Reply:
        if code != ks.IOCTL_KS_RESET_STATE:
            return super().ioctl(code, request, output)
        if len(request) < 4:
            return Reply(Status.INVALID_BUFFER_SIZE)
        if read_ulong(request) == _BEGIN_RESET:
            self.end_reads(Reply(Status.CANCELLED))
        return Reply(Status.SUCCESS)

    def request_format(self, request: Request) -> int:
        if self.state != State.STOP:
            return Status.INVALID_DEVICE_STATE
        try:
            wanted = Format.unpack(request.value)
        except MalformedError:
            return Status.NO_MATCH
        within = self.filter.range_for_connection(self.factory, wanted)
        if within is None:
            return Status.NO_MATCH
        self.format, self.range = wanted, within
        return Status.SUCCESS

    def buffers_needed(self) -> int:
        return self.factory.spec.frames

    def padding(self) -> int:
        """Framing is the only way to ask for it."""
        return 0 if self.habits.framing == "none" else self.habits.frame_padding

    def framing(self) -> ks.AllocatorFraming:
        frame_size = min(U32_MAX, self.format.bitmap.biSizeImage + self.padding())
        return ks.AllocatorFraming(Frames=self.buffers_needed(), FrameSize=frame_size)

    # States.

    def admission(self) -> int:
        """Whether the pin may be created, now that its format is known to be good."""
        if self.factory.spec.without_mft == "refuses_create":
            return Status.GEN_FAILURE
        return Status.SUCCESS

    def request_state(self, request: Request) -> int:
        target = read_ulong(request.value)
        if target > State.RUN:
            return Status.INVALID_PARAMETER
        if target > self.state + 1 and self.habits.state_jumps == "refused":
            return Status.INVALID_DEVICE_STATE
        while self.state != target:
            if status := self.step_to(State(self.state + (1 if target > self.state else -1))):
                return status
        return Status.SUCCESS

    def step_to(self, state: State) -> int:
        if self.factory.spec.without_mft == "refuses_acquire":
            return Status.GEN_FAILURE
        if self.state == State.STOP and (status := self.filter.acquire(self)):
            return status
        if state == State.RUN and (status := self.start()):
            return status
        self.state = state
        if state == State.STOP:
            self.stop()
        self.retime()
        return Status.SUCCESS

    def start(self) -> int:
        delay = ticks(self.settings.spec.delays.pin_start_ms)
        self.running_since = self.last_tick = self.clock.now + delay
        return Status.SUCCESS

    def stop(self) -> None:
        self.delivered = self.dropped = 0
        if self.habits.stopped_reads == "cancelled":
            self.end_reads(Reply(Status.CANCELLED))
        else:
            empty = StreamHeader(Size=_READ_SIZE).pack() + FrameInfo(FrameInfo.sizeof()).pack()
            self.end_reads(Reply(Status.SUCCESS, _READ_SIZE, empty))

    def close(self) -> int:
        self.state = State.STOP
        self.end_reads(Reply(Status.CANCELLED))
        self.filter.pin_closed(self)
        return Status.SUCCESS

    # Reads.

    def queue(self, read: Read) -> int:
        if self.state == State.STOP:
            return Status.INVALID_DEVICE_STATE
        if read.header_size < max(self.habits.header_size, FrameInfo.sizeof()):
            return Status.INVALID_BUFFER_SIZE
        needs_whole_frame = self.format.is_uncompressed or self.padding()
        if read.frame_size < (self.framing().FrameSize if needs_whole_frame else 1):
            return Status.BUFFER_TOO_SMALL
        self.reads.append(read)
        if len(self.reads) == 1:
            self.retime()
        return Status.SUCCESS

    def cancel(self, read: Read) -> None:
        if read in self.reads:
            self.reads.remove(read)
            if not self.reads:
                self.retime()

    def end_reads(self, reply: Reply) -> None:
        while self.reads:
            self.reads.popleft().reply = reply
        self.retime()

    # Frame times.

    def is_producing(self) -> bool:
        return self.state == State.RUN and self.factory.spec.without_mft != "no_frames"

    def format_interval(self) -> int:
        interval = self.format.interval or 0
        return interval if interval > 0 else self.range.shortest_interval

    def in_this_light(self, interval: int) -> int:
        return interval * 100 // self.habits.light_percent

    def frame_interval(self) -> int:
        """From the latest frame to the next."""
        raise NotImplementedError

    def capture_time(self, due: int, interval: int) -> int:
        most = interval * self.habits.jitter_percent // 100
        return due + crc32(str(due).encode()) % (most + 1) if most else due

    def retime(self) -> None:
        """Plan the next frame afresh. Those that came while no read was waiting are lost."""
        if self._next_frame:
            self._next_frame.cancel()
        if self.reads and self.is_producing():
            interval = self.frame_interval()
            missed = max(0, (self.clock.now - self.last_tick - 1) // interval)
            self.last_tick += missed * interval
            self.dropped += missed
            self._plan_frame()

    def _plan_frame(self) -> None:
        interval = self.frame_interval()
        due = self.last_tick + interval
        moment = self.capture_time(due, interval)
        self._next_frame = self.clock.at(moment, partial(self._frame_arrives, due))

    def _frame_arrives(self, due: int) -> None:
        if self.reads and self.is_producing():
            self.last_tick = due
            self.deliver(self.clock.now)
        if self.reads and self.is_producing():
            self._plan_frame()

    # Frames.

    def deliver(self, captured: int) -> None:
        read = self.reads.popleft()
        self.delivered += 1
        data = self.frame_header(read, captured).pack() + self.frame_info().pack()
        read.reply = Reply(Status.SUCCESS, len(data), data)

    def frame_header(self, read: Read, captured: int) -> StreamHeader:
        size = StreamHeader.sizeof() + read.header_size
        header = StreamHeader(size, FrameExtent=read.frame_size, DataUsed=self.bytes_used(read))
        if self.habits.timestamps == "absent":
            return header
        unit = 10 if self.habits.timestamps == "microseconds" else 1
        ratio = (0, 0) if self.habits.timestamps == "no_ratio" else (unit, 1)
        return header.replace(
            PresentationTime=Time(min(captured // unit, 2**63 - 1), *ratio),
            Duration=min(self.frame_interval() // unit, 2**63 - 1),
            OptionsFlags=ks.KSSTREAM_HEADER_OPTIONSF_TIMEVALID
            | ks.KSSTREAM_HEADER_OPTIONSF_DURATIONVALID,
        )

    def bytes_used(self, read: Read) -> int:
        if self.format.is_uncompressed:
            return self.format.bitmap.biSizeImage
        return max(1, min(read.frame_size, self.format.bitmap.biSizeImage // _COMPRESSION_RATIO))

    def frame_info(self) -> FrameInfo:
        dropped = min(self.dropped, I32_MAX)
        is_numbered = self.habits.numbers_frames or self.habits.photo_buffers_rotate
        return FrameInfo(
            FrameInfo.sizeof(),
            PictureNumber=self.delivered + dropped,
            DropCount=dropped,
            FrameCompletionNumber=self.delivered if is_numbered else 0,
        )


def _extended(framing: ks.AllocatorFraming) -> bytes:
    """KSALLOCATOR_FRAMING_EX with one item, whose two size ranges hold the one frame size."""
    sizes = ks.FramingRange(framing.FrameSize, framing.FrameSize).pack()
    data = ulong(1).ljust(ks.FRAMING_EX_SIZE, b"\0")
    data = patched(data, ks.FRAMING_EX_FRAMES_OFFSET, ulong(framing.Frames))
    data = patched(data, ks.FRAMING_EX_PHYSICAL_RANGE_OFFSET, sizes)
    return patched(data, ks.FRAMING_EX_FRAMING_RANGE_OFFSET, sizes)
