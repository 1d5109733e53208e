"""A created pin: its states and its frames."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress

from adapters import calls
from adapters.seam import FrameReport, MetadataBuffer
from conformance.client.bursts import Burst, Frame, in_order
from conformance.client.errors import (
    CallFailed,
    CannotCarry,
    CannotLook,
    EndOfCase,
    NotRecorded,
    Symptom,
)
from conformance.client.framing import Framing, read_framing
from conformance.client.link import Link, identifier
from ksmedia import guids
from ksmedia.status import Status, status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import ConnectionProperty, State
from ksmedia.streaming.ranges import Format, frame_room

_MOST_READS = 64
_EMPTY_READS = 8
_MOST_EMPTY_READS = 90  # of a video pin, which may take seconds to warm up
_LONGEST_INTERVAL = 64 * ks.SECOND
_DIM_LIGHT = 16  # times the format's interval, that a frame may take
_MOST_FOR_DIM_LIGHT = 30 * ks.SECOND
_LARGEST_FRAME = 512 * 2**20


class Pin:
    def __init__(
        self,
        link: Link,
        pin: int,
        handle: int,
        wanted: Format,
        rule_out_contention: Callable[[int, int], None],
        has_company: Callable[[int], bool],
    ) -> None:
        self.id = pin
        self.handle = handle
        self.format = wanted
        self.state = State.STOP
        self.running_since = 0  # its latest step into RUN
        self.metadata: MetadataBuffer | None = None  # attached to the reads that are queued
        self.spare_room = 0  # in each buffer, beyond what a frame needs
        self.has_cheap_format = False  # the client chose it, and no rule
        self._link = link
        self._has_company = has_company
        self._runs = 0
        self._queued: dict[int, int] = {}
        self._rule_out_contention = rule_out_contention
        self._reads: deque[int] = deque()
        self._framing = Framing()
        self._header_too_short = False

    def try_move(self, goal: State, *, keep_reads: bool = False) -> int:
        """Step to a state. Gives the status of the step that was refused, else 0.

        Reaching STOP cancels the pending reads, unless they are kept to be waited for.
        """
        while self.state != goal:
            status = self._step(State(self.state + (1 if goal > self.state else -1)), keep_reads)
            if status:
                self._rule_out_contention(status, self.id)
                return status
        return 0

    def move(self, goal: State, *, keep_reads: bool = False) -> None:
        if self.try_move(goal, keep_reads=keep_reads):
            raise self._stalled(f"the pin reaches {goal.name}", self._link.lines()[-1])

    def _step(self, state: State, keep_reads: bool = False) -> int:
        request = self._property(ConnectionProperty.STATE, ks.KSPROPERTY_TYPE_SET)
        status = self._link.request(self.handle, request, state.to_bytes(4, "little")).status
        if not status:
            self.state = state
            if state is State.RUN:
                self._runs, self.running_since = self._runs + 1, self._link.now
            if state is State.STOP and not keep_reads:
                self.drop_reads()
        return status

    def try_set_format(self, wanted: Format) -> int:
        """SET the connection's format. Later reads have room for it. Gives the status."""
        request = self._property(ConnectionProperty.DATAFORMAT, ks.KSPROPERTY_TYPE_SET)
        status = self._link.request(self.handle, request, wanted.raw).status
        if not status:
            self.format, self.has_cheap_format = wanted, False
        return status

    def agreed_format(self) -> Format:
        """As the driver gives it back, for it may pick the nearest rate. Else as it was sent."""
        request = self._property(ConnectionProperty.DATAFORMAT, ks.KSPROPERTY_TYPE_GET)
        data = self._link.value(self.handle, request, len(self.format.raw))
        return Format(data) if data and len(data) == len(self.format.raw) else self.format

    @property
    def pending(self) -> int:
        """The reads that were queued and have not been seen to complete."""
        return len(self._reads)

    def queue_reads(self, count: int = _MOST_READS) -> None:
        """Up to `count` more, within what the pin's framing asks for. More can crash a driver."""
        self._framing = read_framing(self._link, self.handle)
        self.refill(count)

    def refill(self, count: int = _MOST_READS) -> None:
        """`queue_reads` without asking for the framing again."""
        for _ in range(min(count, min(self._framing.reads, _MOST_READS) - len(self._reads))):
            try:
                self._queue_read()
            except NotRecorded:
                if not self._reads:
                    raise
                return

    def wait(self, timeout: int) -> Frame | None:
        """A read that completes in time, filled or empty. None is queued in its place.

        One that was cancelled or failed is no longer pending, and gives None too.
        """
        for place, read in enumerate(list(self._reads)):  # they need not complete in order
            frame, _ = self._wait(read, 0 if place else timeout)
            if frame:
                return frame
            if self._link.trace[-1].answer.status != Status.WAIT_TIMEOUT:
                self._reads.remove(read)
                break
        return None

    def drain(self, timeout: int) -> list[Frame]:
        """The filled ones of the pending reads, until one takes longer than `timeout`."""
        frames = []
        while before := self.pending:
            frame = self.wait(timeout)
            frames += [frame] if frame and frame.header.DataUsed else []
            if self.pending == before:
                break
        return in_order(frames)

    def collect(self, count: int, patience: int = 0) -> list[Frame]:
        """`count` frames in the driver's order. Fewer if one does not come or a sequence ends."""
        frames: list[Frame] = []
        timeout = self._link.device.timeout + patience
        if not self._take(frames, count, count + _EMPTY_READS, timeout):
            with suppress(NotRecorded):
                self._take(frames, count, _MOST_EMPTY_READS - _EMPTY_READS, timeout)
        with suppress(NotRecorded):  # the missing ones may be in reads that were queued later
            for read in list(self._reads) if len(frames) < count else ():
                frame, used = self._wait(read, 0)
                frames += [frame] if frame and used else []
        return in_order(frames)[:count]

    def _take(self, frames: list[Frame], count: int, reads: int, timeout: int) -> bool:
        """Add frames up to `count`. False if that many reads were too few, for being empty."""
        for _ in range(reads):
            frame, used = self._wait(self._reads[0], timeout)
            frames += [frame] if frame and used else []
            if not frame or frame.ends_sequence or len(frames) == count:
                return True
            self._queue_read()
        return False

    def next_time(self, timeout: int) -> int | None:
        """The timestamp of the next frame, if one comes soon and has one."""
        frame, _ = self._wait(self._reads[0], timeout) if self._reads else (None, 0)
        if frame:
            self._queue_read()
        return frame.time if frame else None

    def _wait(self, read: int, timeout: int) -> tuple[Frame | None, int]:
        """A completed read, and the bytes that it holds."""
        answer = self._link.send(calls.WaitRead(read, timeout))
        if answer.status == Status.NOT_IN_ADAPTER:
            raise CannotCarry(f"cannot follow pin {self.id} into another format")
        if answer.status:
            self._link.rule_out_bench(answer.status)
            return None, 0
        self._reads.remove(read)
        if len(answer.data) < ks.StreamHeader.sizeof():
            observed = f"a read returned {len(answer.data)} bytes: on pin {self.id}"
            raise CallFailed(Symptom.SHORT_READ, "a whole KSSTREAM_HEADER", observed)
        header, start = ks.StreamHeader.unpack(answer.data), ks.StreamHeader.sizeof()
        ends = bool(header.OptionsFlags & ks.KSSTREAM_HEADER_OPTIONSF_ENDOFPHOTOSEQUENCE)
        info = ks.FrameInfo.unpack(answer.data[start:].ljust(ks.FrameInfo.sizeof(), b"\0"))
        frame = Frame(
            header.time,
            answer.at,
            ends,
            info.FrameCompletionNumber,
            header,
            info,
            answer.frame or FrameReport(),
            self._queued.pop(read),
        )
        return frame, header.DataUsed

    def _stalled(
        self, expected: str, observed: str, symptom: Symptom = Symptom.PIN_DOES_NOT_STREAM
    ) -> EndOfCase:
        if self._header_too_short:
            return CannotLook(
                f"the adapter cannot send the stream header that pin {self.id} asks for"
            )
        return CallFailed(symptom, expected, observed)

    def measure(self, count: int) -> Burst:
        """Run a video pin and take `count` frames."""
        if self.state < State.PAUSE:
            self.move(State.PAUSE)
        started = self._link.now
        if self.state is State.RUN and self._reads:  # the framing was read for those
            self.refill()
        else:
            self.queue_reads()
        self.move(State.RUN)
        frames = self.collect(count, self._patience())
        if len(frames) < count:
            observed = f"{len(frames)} of {count} came: {self.format}"
            raise self._stalled(f"pin {self.id} delivers frames in RUN", observed, self._silence())
        return Burst(started, frames)

    def _patience(self) -> int:
        """Beyond the time-out, for a slow format that may be slower still."""
        interval, timeout = min(self.format.interval, _LONGEST_INTERVAL), self._link.device.timeout
        dimmed = min(_DIM_LIGHT * interval, _MOST_FOR_DIM_LIGHT)
        return max(dimmed - timeout, 3 * interval if 4 * interval > timeout else 0)

    def _silence(self) -> Symptom:
        """Rule out the bench, and say what else than the pin itself may keep frames away."""
        if self._link.device.info.privacy_blocked:
            self._link.rule_out_bench(Status.ACCESS_DENIED)
        if self._has_company(self.id):
            return Symptom.NO_FRAMES_BESIDE_A_PIN
        if self._runs > 1:
            return Symptom.NO_FRAMES_AFTER_RESTART
        return Symptom.NO_FRAMES if self.has_cheap_format else Symptom.NO_FRAMES_IN_FORMAT

    def no_photo(self, symptom: Symptom, expected: str, observed: str) -> EndOfCase:
        """For a trigger that was accepted in vain. Rules out the bench first."""
        self._silence()
        return self._stalled(expected, observed, symptom)

    def drop_reads(self) -> None:
        while self._reads:
            self._link.close(self._reads.popleft())

    def close(self, *, stop: bool = True) -> None:
        """Without `stop`, in the state that it is in and with its reads pending."""
        if not stop:
            self._link.close(self.handle)
            self.drop_reads()
            return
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
        roomy = max(size, self._framing.frame_size) + self.spare_room
        if roomy > _LARGEST_FRAME:
            raise CannotLook(f"{self.format} claims frames of {roomy} bytes")
        try:
            answer = self._link.send(
                calls.QueueRead(self.handle, roomy, self._framing.header_size, self.metadata)
            )
        except NotRecorded:
            if self.metadata:
                raise
            answer = self._link.send(calls.QueueRead(self.handle, size))
        if answer.status == Status.NOT_IN_ADAPTER and self.metadata:
            raise CannotLook("the adapter cannot attach a metadata buffer")
        if answer.status == Status.NOT_IN_ADAPTER:
            self._header_too_short = True
            answer = self._link.send(calls.QueueRead(self.handle, roomy))
        if answer.status:
            self._link.rule_out_bench(answer.status)
            raise self._stalled(f"pin {self.id} takes a read", status_name(answer.status))
        self._reads.append(answer.handle)
        self._queued[answer.handle] = answer.at

    @staticmethod
    def _property(item: ConnectionProperty, flags: int) -> bytes:
        return identifier(guids.KSPROPSETID_Connection, item, flags)
