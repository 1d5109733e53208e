"""After some history, a valid request is refused."""

from adapters.simulator.defects.histories import after_history, has_run, neighbours
from adapters.simulator.defects.stale_state import stale_state
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.properties import Request
from adapters.simulator.reads import Read
from adapters.simulator.video_pin import VideoPin
from ksmedia.status import Status
from ksmedia.streaming.ks import State


@after_history(
    "acquire-refused-after-two-formats", "SH-2", "Change the format twice in STOP: ACQUIRE fails"
)
class TwoFormats(Pin):
    formats_pending = 0

    def request_format(self, request: Request) -> int:
        before, status = self.format, super().request_format(request)
        self.formats_pending += self.format != before
        return status

    def step_to(self, state: State) -> int:
        if self.formats_pending > 1:
            return Status.GEN_FAILURE
        self.formats_pending = 0
        return super().step_to(state)


@after_history(
    "format-refused-after-flush", "SH-2", "Queue reads, stop with them pending: a new format fails"
)
class FormatRefusedAfterFlush(Pin):
    counts_flushed_reads = False

    def flush(self) -> None:
        self.counts_flushed_reads = bool(self.reads)
        super().flush()

    def request_format(self, request: Request) -> int:
        return Status.GEN_FAILURE if self.counts_flushed_reads else super().request_format(request)


@after_history(
    "creation-refused-after-close-in-pause",
    "SH-2",
    "Run, pause, close: the pin cannot be created again",
)
class ClosedInPause(Pin):
    def close(self) -> int:
        if self.state == State.PAUSE and has_run(self):
            stale_state(self.filter)["closed in PAUSE", self.id] = True
        return super().close()

    def admission(self) -> int:
        is_held = ("closed in PAUSE", self.id) in stale_state(self.filter)
        return Status.GEN_FAILURE if is_held else super().admission()


@after_history(
    "reads-refused-after-idle-run",
    "SH-2",
    "Run with no read queued, stop, start: reads fail",
    met_in="SH-1",
)
class ReadsRefused(VideoPin):
    has_had_reads = has_no_queue = False

    def stop(self) -> None:
        self.has_no_queue |= has_run(self) and not self.has_had_reads
        super().stop()

    def queue(self, read: Read) -> int:
        self.has_had_reads = True
        return Status.GEN_FAILURE if self.has_no_queue else super().queue(read)


@after_history(
    "run-refused-after-neighbour-closes",
    "SH-2",
    "Pause one pin, run another and close that: the first refuses RUN",
)
class NeighbourClosed(Pin):
    def close(self) -> int:
        for other in neighbours(self) if has_run(self) else ():
            if other.state == State.PAUSE:
                stale_state(other)["lost its clock"] = True
        return super().close()

    def start(self) -> int:
        return Status.GEN_FAILURE if "lost its clock" in stale_state(self) else super().start()


@after_history(
    "run-refused-after-paused-sequence",
    "SH-2",
    "Start a sequence, leave RUN with no stop trigger: the photo pin refuses RUN",
)
class PausedSequence(PhotoPin):
    was_interrupted = False

    def pause(self) -> None:
        self.was_interrupted |= self.in_sequence
        super().pause()

    def start(self) -> int:
        return Status.GEN_FAILURE if self.was_interrupted else super().start()
