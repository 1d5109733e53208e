"""A pin instance: its state, its queue of reads, and when frames fill them."""

from collections import deque
from functools import partial
from typing import Protocol
from zlib import crc32

from adapters.seam import Reply
from adapters.simulator.clock import Timer, ticks
from adapters.simulator.connection import Connection, Parent
from adapters.simulator.formats import Format, Range
from adapters.simulator.frame_writer import FrameWriter
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import Finder, Property, Request, read_ulong
from adapters.simulator.reads import Read
from adapters.simulator.settings import Event
from ksmedia.classic.sets import DROPPEDFRAMES
from ksmedia.classic.structures import DroppedFrames
from ksmedia.controls.per_frame import Item
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import MILLISECOND, FrameInfo, State

_DROPPED_FRAMES_SET = DROPPEDFRAMES.bytes_le
_FRAME_INFO_SIZE = FrameInfo.sizeof()
_LONGEST_READOUT = 100 * MILLISECOND  # a frame that is due later has not been begun


class Owner(Parent, Protocol):
    """What a pin needs of its filter."""

    def enable_event(self, request: bytes, pin: "Pin") -> Event | int: ...
    def acquire(self, pin: "Pin") -> int: ...
    def pin_closed(self, pin: "Pin") -> None: ...


class Pin(Connection):
    filter: Owner

    def __init__(self, owner: Owner, factory: PinFactory, agreed: Format, within: Range) -> None:
        super().__init__(owner, factory, agreed, within)
        self.clock = self.settings.clock
        self.writer = self.settings.parts.choose(FrameWriter)(self)
        self.reads: deque[Read] = deque()
        self.running_since = 0
        self.last_tick = 0  # when the latest frame was due, taken or not
        self.delivered = 0
        self.dropped = 0
        self.is_in_reset = False
        self.confirming: int | None = None  # the photo that the frame being delivered confirms
        self._next_frame: Timer | None = None
        self._in_flight: Timer | None = None  # the frame that was under way when they were to end

    def find_set(self, set_id: bytes, node: int | None) -> Finder | None:
        if set_id == _DROPPED_FRAMES_SET and self.offers.dropped_frames and node is None:
            return {0: Property(lambda _: self.counts().pack())}.get
        return super().find_set(set_id, node)

    def counts(self) -> DroppedFrames:
        pictures, dropped = self.writer.counters()
        size = self.format.bitmap.biSizeImage
        return DroppedFrames(PictureNumber=pictures, DropCount=dropped, AverageFrameSize=size)

    def ioctl(self, code: int, request: bytes, output: bytes) -> Reply:
        if code != ks.IOCTL_KS_RESET_STATE:
            return super().ioctl(code, request, output)
        if len(request) < 4:
            return Reply(Status.INVALID_BUFFER_SIZE)
        self.reset(begins=read_ulong(request) == ks.KSRESET_BEGIN)
        return Reply(Status.SUCCESS)

    def reset(self, *, begins: bool) -> None:
        self.is_in_reset = begins
        if begins:
            self.end_reads(Status.CANCELLED)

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
        self.abort_last_frame()
        if self.state == State.RUN:
            self.pause()
        self.state = state
        if state == State.STOP:
            self.stop()
        self.retime()
        return Status.SUCCESS

    def start(self) -> int:
        self.running_since = self.last_tick = self.clock.now + self.start_delay()
        if self.habits.counters_restart_in_pause:
            self.reset_counters()
        return Status.SUCCESS

    def start_delay(self) -> int:
        return ticks(self.settings.spec.delays.pin_start_ms)

    def pause(self) -> None:
        """Called while the state is still RUN."""
        if self.habits.leaving_run == "frame_in_flight":
            self.let_last_frame_land()
        elif self.habits.leaving_run == "waits_for_frame" and (due := self._end_of_readout()):
            self.clock.advance(due - self.clock.now)

    def _end_of_readout(self) -> int | None:
        """When the frame that is under way will be complete."""
        coming = self._next_frame
        return coming.due if coming and coming.due <= self.clock.now + _LONGEST_READOUT else None

    def let_last_frame_land(self) -> None:
        if due := self._end_of_readout():
            self._in_flight = self.clock.at(due, self._land)

    def _land(self) -> None:
        if self.reads:
            self.deliver(self.clock.now)

    def abort_last_frame(self) -> None:
        if self._in_flight:
            self._in_flight.cancel()

    def stop(self) -> None:
        self.reset_counters()
        self.writer.reset()
        self.flush()

    def reset_counters(self) -> None:
        self.delivered = self.dropped = 0

    def flush(self) -> None:
        while self.reads and self.habits.stopped_reads == "empty":
            self.writer.leave_empty(self.reads.popleft())
        self.end_reads(Status.CANCELLED)

    def close(self) -> int:
        self.state = State.STOP
        self.end_reads(Status.CANCELLED)
        self.filter.pin_closed(self)
        return Status.SUCCESS

    # Reads.

    def queue(self, read: Read) -> int:
        if self.state == State.STOP:
            return Status.INVALID_DEVICE_STATE
        if self.is_in_reset:
            return Status.NOT_READY
        if read.header_size < max(self.habits.header_size, _FRAME_INFO_SIZE):
            return Status.INVALID_BUFFER_SIZE
        needs_whole_frame = self.format.is_uncompressed or self.padding()
        if read.frame_size < (self.buffer_size(self.format) if needs_whole_frame else 1):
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

    def end_reads(self, status: int) -> None:
        while self.reads:
            self.reads.popleft().fail(status)
        self.retime()

    # Frame times.

    def is_producing(self) -> bool:
        return self.state == State.RUN and self.factory.spec.without_mft != "no_frames"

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
            self._next_frame = None
        if self.reads and self.is_producing():
            interval = self.frame_interval()
            missed = max(0, (self.clock.now - self.last_tick - 1) // interval)
            self.last_tick += missed * interval
            if missed:
                self.drop(missed)
            self._plan_frame(interval)

    def drop(self, count: int) -> None:
        self.dropped += count

    def _plan_frame(self, interval: int) -> None:
        due = self.last_tick + interval
        moment = self.capture_time(due, interval)
        self._next_frame = self.clock.at(moment, partial(self._frame_arrives, due))

    def _frame_arrives(self, due: int) -> None:
        self._next_frame = None
        if self.reads and self.is_producing():
            self.last_tick = due
            self.deliver(self.clock.now)
        if self.reads and not self._next_frame and self.is_producing():
            self._plan_frame(self.frame_interval())

    # Frames.

    def deliver(self, captured: int) -> None:
        self.delivered += 1
        self.writer.fill(self.reads.popleft(), captured)

    def ends_sequence(self) -> bool:
        """Whether the frame being delivered is the last of a variable sequence."""
        return False

    def frame_settings(self) -> tuple[Item, ...]:
        """The per-frame settings of the frame being delivered."""
        return ()
