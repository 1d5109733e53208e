"""A created pin: its states and its frames."""

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from adapters import calls
from adapters.transcript import frame_time
from conformance.client.errors import CallFailed, CannotLook, Symptom
from conformance.client.link import Link, identifier
from ksmedia import guids
from ksmedia.status import status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import ConnectionProperty, State
from ksmedia.streaming.ranges import Format, frame_room

_MOST_READS = 8
_LARGEST_FRAME = 512 * 2**20
_stalled = partial(CallFailed, Symptom.PIN_DOES_NOT_STREAM)


class Frame(NamedTuple):
    time: int | None  # the driver's timestamp
    arrived: int
    ends_sequence: bool


class Burst(NamedTuple):
    """Frames, and the moment before which none of them can have been taken."""

    started: int
    frames: list[Frame]

    @property
    def span(self) -> int:
        """From the first frame to the last.

        Arrival times bunch up when the bench is slow, which would make a camera look too fast.
        So without timestamps the span runs from the start, and can only come out too long.
        """
        first, last = self.frames[0], self.frames[-1]
        if first.time is not None and last.time is not None and last.time > first.time:
            return last.time - first.time
        return max(1, last.arrived - self.started)

    @property
    def times(self) -> tuple[int, ...]:
        """From the first frame."""
        times = [frame.arrived if frame.time is None else frame.time for frame in self.frames]
        return tuple(time - times[0] for time in times)

    @property
    def fps(self) -> Fraction:
        return Fraction((len(self.frames) - 1) * ks.SECOND, self.span)

    def outruns(self, limit: Fraction) -> bool:
        """Allows half an interval for the phase of dropped frames, and 5% for jitter."""
        intervals = len(self.frames) - 1
        return self.span < (intervals - Fraction(1, 2)) * ks.SECOND / limit * Fraction(95, 100)


class Pin:
    def __init__(
        self,
        link: Link,
        pin: int,
        handle: int,
        wanted: Format,
        rule_out_contention: Callable[[int, int], None],
    ) -> None:
        self.id = pin
        self.handle = handle
        self.format = wanted
        self.state = State.STOP
        self._link = link
        self._rule_out_contention = rule_out_contention
        self._reads: deque[int] = deque()

    def try_move(self, goal: State) -> int:
        """Step to a state. Gives the status of the step that was refused, else 0."""
        while self.state != goal:
            status = self._step(State(self.state + (1 if goal > self.state else -1)))
            if status:
                self._rule_out_contention(status, self.id)
                return status
        return 0

    def move(self, goal: State) -> None:
        if self.try_move(goal):
            raise _stalled(f"the pin reaches {goal.name}", self._link.lines()[-1])

    def _step(self, state: State) -> int:
        request = self._property(ConnectionProperty.STATE, ks.KSPROPERTY_TYPE_SET)
        status = self._link.request(self.handle, request, state.to_bytes(4, "little")).status
        if not status:
            self.state = state
            if state is State.STOP:
                self.drop_reads()
        return status

    def queue_reads(self) -> None:
        """As many as the pin's framing asks for. More can crash a driver."""
        for _ in range(self._framing() - len(self._reads)):
            self._queue_read()

    def collect(self, count: int, patience: int = 0) -> list[Frame]:
        """Up to `count` frames: fewer if one does not come or a sequence ends."""
        frames: list[Frame] = []
        for _ in range(count + _MOST_READS):  # some reads come back empty
            wait = calls.WaitRead(self._reads[0], self._link.device.timeout + patience)
            answer = self._link.send(wait)
            if answer.status or len(answer.data) < ks.StreamHeader.sizeof():
                self._link.rule_out_bench(answer.status)
                break
            self._reads.popleft()
            header = ks.StreamHeader.unpack(answer.data)
            ends = bool(header.OptionsFlags & ks.KSSTREAM_HEADER_OPTIONSF_ENDOFPHOTOSEQUENCE)
            if header.DataUsed:
                frames.append(Frame(frame_time(answer.data), answer.at, ends))
            if ends or len(frames) == count:
                break
            self._queue_read()
        return frames

    def measure(self, count: int) -> Burst:
        """Run a video pin and take `count` frames."""
        if self.state < State.PAUSE:
            self.move(State.PAUSE)
        started = self._link.now
        self.queue_reads()
        self.move(State.RUN)
        frames = self.collect(count)
        if len(frames) < count:
            raise _stalled(
                f"pin {self.id} delivers frames in RUN", f"{len(frames)} of {count} came"
            )
        return Burst(started, frames)

    def drop_reads(self) -> None:
        while self._reads:
            self._link.close(self._reads.popleft())

    def close(self) -> None:
        while self.state != State.STOP and not self._step(State(self.state - 1)):
            pass
        self.drop_reads()
        self._link.close(self.handle)

    def _queue_read(self) -> None:
        bitmap = self.format.bitmap
        size = max(self.format.head.SampleSize, bitmap.biSizeImage if bitmap else 0)
        if self.format.is_uncompressed and bitmap:
            size = max(size, frame_room(bitmap.size, bitmap.biBitCount))
        size = size or frame_room(self.format.size, 32)
        if size > _LARGEST_FRAME:
            raise CannotLook(f"{self.format} claims frames of {size} bytes")
        answer = self._link.send(calls.QueueRead(self.handle, size))
        if answer.status:
            self._link.rule_out_bench(answer.status)
            raise _stalled(f"pin {self.id} takes a read", status_name(answer.status))
        self._reads.append(answer.handle)

    def _framing(self) -> int:
        for item, room, offset in (
            (
                ConnectionProperty.ALLOCATORFRAMING_EX,
                ks.FRAMING_EX_SIZE,
                ks.FRAMING_EX_FRAMES_OFFSET,
            ),
            (ConnectionProperty.ALLOCATORFRAMING, ks.AllocatorFraming.sizeof(), 8),
        ):
            request = self._property(item, ks.KSPROPERTY_TYPE_GET)
            _, answer = self._link.sized_request(self.handle, request, least=room)
            if not answer.status:
                frames = int.from_bytes(answer.data[offset : offset + 4], "little")
                return min(max(frames, 1), _MOST_READS)
        return 1

    @staticmethod
    def _property(item: ConnectionProperty, flags: int) -> bytes:
        return identifier(guids.KSPROPSETID_Connection, item, flags)
