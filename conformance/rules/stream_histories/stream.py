"""The model of one pin instance: which frames have to come, and which may not."""

from collections.abc import Collection
from enum import Enum, auto
from fractions import Fraction

from conformance.client.bursts import Burst, Frame, in_order
from conformance.client.errors import BenchFault, CallFailed, Symptom
from conformance.client.link import Link
from conformance.client.pins import Pin
from conformance.rules.frames.every_frame import JPEG_SUBTYPES
from conformance.rules.stream_histories.promises import BrokenPromise, Fault
from ksmedia.status import IN_USE, Status, status_name
from ksmedia.streaming.ks import KSSTREAM_HEADER_OPTIONSF_TYPECHANGED, MILLISECOND, SECOND, State
from ksmedia.streaming.ranges import Format, Proposal, spell_rate

_USUAL_INTERVAL = 34 * MILLISECOND
_MOST_EMPTY_READS = 90
_SPARE_ROOM = 4096  # to tell a DataUsed that merely repeats FrameExtent
IN_THE_MAKING = 2  # frames that may be on their way to a buffer, beside the pending reads


class Sequence(Enum):
    READY = auto()
    CAPTURING = auto()
    INTERRUPTED = auto()  # paused while capturing: no page says whether it goes on
    OVER = auto()  # a variable one has had its last frame, and no stop trigger yet


class Stream:
    def __init__(self, link: Link, pin: Pin, wanted: Proposal, *, is_triggered: bool) -> None:
        self.pin = pin
        self.wanted = wanted
        self.is_triggered = is_triggered  # frames come only when they are asked for
        self.sequence = Sequence.READY
        self.length = 0  # of the variable sequence that was started; 0 for an ordinary one
        self._taken = 0  # frames since the start trigger
        self.spare = 0  # photos that may still come outside a sequence: triggered, or in flight
        self.triggers = 0  # single ones since STOP, whose photos may outlast a sequence
        self.running_since = 0
        self.start_time = 0  # from RUN to its first frame, once that has been waited for
        self.was_reformatted = False
        self.latest_time = 0  # on the driver's clock
        self._link = link
        self._early_end: BrokenPromise | None = None
        self._earlier_sizes: set[int] = set()
        self._in_flight = 0  # frames that may still come after the pin left RUN
        self._knows_framing = self._is_starting = False

    @property
    def interval(self) -> int:
        return min(self.pin.format.interval or _USUAL_INTERVAL, SECOND)

    @property
    def is_flowing(self) -> bool:
        """Whether frames are due now."""
        capturing = self.sequence is Sequence.CAPTURING
        return self.pin.state is State.RUN and (capturing or not self.is_triggered)

    @property
    def is_quiet(self) -> bool:
        """Whether none may come now, but for those in flight."""
        may_resume = self.pin.state is State.RUN and self.sequence is Sequence.INTERRUPTED
        return not self.is_flowing and not may_resume

    def broken(self, fault: Fault, expected: str, observed: str) -> BrokenPromise:
        return BrokenPromise(fault, self.pin.id, expected, f"{observed}: on pin {self.pin.id}")

    def refused(self, fault: Fault, what: str, status: int) -> BrokenPromise:
        if status not in IN_USE:
            self._link.rule_out_bench(status)
        broken = self.broken(fault, f"{what} succeeds", f"{what} gave {status_name(status)}")
        broken.status = status
        return broken

    def step_to(self, state: State) -> int:
        """To a neighbouring state. Gives the status."""
        pin, before = self.pin, self.pin.state
        if State.RUN in (before, state):
            self.poll()
        if status := pin.try_move(state, keep_reads=True):
            return status
        if state is State.RUN:
            self.running_since, self._is_starting = self._link.now, bool(pin.pending)
        elif before is State.RUN:
            self._in_flight = pin.pending + IN_THE_MAKING
            if self.sequence is Sequence.CAPTURING:
                self.sequence = Sequence.INTERRUPTED
        elif state is State.STOP:
            self._stopped()
        return 0

    def _stopped(self) -> None:
        self.pin.drain(self._link.device.timeout)  # cancelled, empty and filled all pass
        if self.pin.pending:
            observed = f"reads stay pending in STOP: {self.pin.pending} of them"
            raise self.broken(Fault.READS_KEPT, "reaching STOP completes every read", observed)
        self.sequence, self.spare, self._in_flight = Sequence.READY, 0, 0
        self.triggers = 0
        self.forget_framing()

    def follows(self, formats: Collection[Format]) -> None:
        """A driver that goes back to one of these earlier formats must not overrun a buffer."""
        self._earlier_sizes = {each.picture_bytes for each in formats}
        excess = max(each.head.SampleSize for each in formats) - self.pin.format.head.SampleSize
        self.pin.spare_room = excess + _SPARE_ROOM if excess > 0 else 0

    def forget_framing(self) -> None:
        self._knows_framing = False

    def queue(self, *, just_one: bool = False) -> None:
        queue = self.pin.refill if self._knows_framing else self.pin.queue_reads
        try:
            queue(1) if just_one else queue()
        except (CallFailed, BenchFault) as failed:
            status = self._link.trace[-1].answer.status
            stalled = getattr(failed, "symptom", None) is Symptom.PIN_DOES_NOT_STREAM
            if not stalled and status not in IN_USE:
                raise
            raise self.refused(Fault.READ_REFUSED, "a read", status) from None
        self._knows_framing = True

    def poll(self, timeout: int = 0) -> list[Frame]:
        """Judge the reads that have completed, having waited so long for the first."""
        frames = self.pin.drain(0) if not timeout else self._first(timeout) + self.pin.drain(0)
        # Without timestamps or numbers, the flag is all that tells which frame was the last.
        for frame in sorted(in_order(frames), key=lambda frame: frame.ends_sequence):
            self._judge(frame)
        return frames

    def _first(self, timeout: int) -> list[Frame]:
        frame = self.pin.wait(timeout)
        return [frame] if frame and frame.header.DataUsed else []

    def take(self, count: int, what: str) -> list[Frame]:
        """Demand frames, with reads kept queued."""
        frames: list[Frame] = []
        patience = self._link.device.timeout + 3 * self.interval
        since, empty = self._link.now, 0
        wait = 4 * self.interval + (0 if self.is_triggered else SECOND)
        while len(frames) < count:
            left = since + patience - self._link.now
            if left <= 0 or empty > _MOST_EMPTY_READS:
                raise self._stalled(what, empty)
            self.queue()
            pending = self.pin.pending
            # In short waits, because the first read need not be the first to complete.
            new = self.poll(min(wait, left))
            if not new and self.pin.pending == pending and wait >= left:
                raise self._stalled(what, empty)  # whether or not the adapter's clock moved
            if new and self._is_starting and not self.is_triggered:
                self.start_time = self._link.now - self.running_since
            frames += new
            since, empty = (
                (self._link.now, 0) if new else (since, empty + pending - self.pin.pending)
            )
            wait *= 1 if new or self.pin.pending < pending else 8
            self._is_starting &= not new
        return frames

    def started(self, length: int) -> None:
        """The start trigger was accepted."""
        self.sequence, self.length, self.is_triggered = Sequence.CAPTURING, length, True
        self._taken, self._early_end = 0, None

    def take_variable(self) -> None:
        while self.sequence is Sequence.CAPTURING:
            try:
                self.take(1, "a variable sequence")
            except BrokenPromise as broken:
                # No more came, so the frame with the flag was not one of an earlier sequence.
                if broken.fault is Fault.NO_FRAME and self._early_end:
                    raise self._early_end from None
                raise

    def _stalled(self, what: str, empty: int) -> BrokenPromise:
        if self._link.device.info.privacy_blocked:
            self._link.rule_out_bench(Status.ACCESS_DENIED)
        how = "came back without data" if empty else "stayed pending"
        observed = f"reads for {what} {how}"
        return self.broken(Fault.NO_FRAME, f"the pin fills its reads with {what}", observed)

    def check_rate(self, frames: list[Frame]) -> None:
        """Against the rate that the driver says it agreed to, by timestamps and by arrival.

        Timestamps alone may just run slow (see FS-8).
        """
        burst = Burst(0, in_order(frames))
        times = [frame.time for frame in burst.frames if frame.time is not None]
        if len(times) < max(len(frames), 3) or times[-1] <= times[0]:
            return
        agreed = self.pin.agreed_format()
        seen = Burst(0, [frame._replace(time=frame.seen) for frame in burst.frames])
        most = Fraction(SECOND, agreed.interval) if agreed.interval > 0 else None
        if most and burst.outruns(most) and seen.outruns(most):
            observed = f"frames come faster than the format: {spell_rate(burst.fps)}"
            raise self.broken(Fault.WRONG_FORMAT, f"frames of {agreed}", observed)

    def _judge(self, frame: Frame) -> None:
        self.latest_time = max(self.latest_time, frame.time or 0)
        if self.pin.state is not State.RUN:
            self._in_flight -= 1
            if self._in_flight < 0:
                observed = f"a frame came in {self.pin.state.name}"
                raise self.broken(Fault.OUTSIDE_RUN, "frames only in RUN", observed)
        if wrong := self._wrong_format(frame):
            raise self.broken(Fault.WRONG_FORMAT, f"frames of {self.pin.format}", wrong)
        if self.is_triggered:
            self._judge_photo(frame)

    def _judge_photo(self, frame: Frame) -> None:
        if self.sequence is Sequence.CAPTURING:
            self._taken += 1
            self._judge_end(frame)
        elif self.sequence is not Sequence.INTERRUPTED:
            self.spare -= 1
            if self.spare < 0:
                over = self.sequence is Sequence.OVER
                observed = "after the last of its sequence" if over else "that no trigger asked for"
                expected = "only the photos that triggers ask for"
                raise self.broken(Fault.UNASKED, expected, f"a photo came {observed}")

    def _judge_end(self, frame: Frame) -> None:
        """Photos that were in flight at the start may come first, and look like the sequence's."""
        expected = f"ENDOFPHOTOSEQUENCE on frame {self.length} and on no other"
        if frame.ends_sequence and not self.length and not self.spare:
            observed = "an ordinary sequence has ENDOFPHOTOSEQUENCE"
            raise self.broken(Fault.WRONG_END, "frames until the stop trigger", observed)
        if not self.length:
            return
        if frame.ends_sequence and self._taken >= self.length:
            self.sequence, self.spare = Sequence.OVER, min(self.spare, self.triggers)
        elif frame.ends_sequence:
            observed = f"a variable sequence ends early: at frame {self._taken}"
            self._early_end = self.broken(Fault.WRONG_END, expected, observed)
            if self._taken > self.spare:
                raise self._early_end
        elif self._taken >= self.length + self.spare:
            observed = f"a variable sequence does not end: frame {self._taken} lacks the flag"
            raise self.broken(Fault.WRONG_END, expected, observed)

    def _wrong_format(self, frame: Frame) -> str:
        agreed, report, used = self.pin.format, frame.report, frame.header.DataUsed
        if frame.header.OptionsFlags & KSSTREAM_HEADER_OPTIONSF_TYPECHANGED:
            return ""
        if agreed.subtype in JPEG_SUBTYPES and report.written is not False:
            size = sorted((agreed.size.cx, agreed.size.cy))
            if report.is_jpeg is False:
                return "a frame is no JPEG"
            if report.jpeg_size and sorted(report.jpeg_size) != size:
                return "a JPEG has another size: {} by {}".format(*report.jpeg_size)
        whole = agreed.picture_bytes
        if used < whole:
            return f"a frame is smaller than a picture: {used} bytes"
        if whole and used in self._earlier_sizes - {whole, frame.header.FrameExtent}:
            return f"a frame has the size of an earlier format: {used} bytes"
        return ""
