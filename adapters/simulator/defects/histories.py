"""Defects that take a history to show. A pin that is created, run, read and stopped shows none."""

from collections.abc import Callable
from typing import TypeVar

from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.defects.traces import traces
from adapters.simulator.formats import Format
from adapters.simulator.per_frame import PerFrameSettings
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.properties import Request
from adapters.simulator.reads import Read
from adapters.simulator.video_pin import VideoPin
from ksmedia.controls.per_frame import Frames
from ksmedia.status import Status
from ksmedia.streaming.ks import State

T = TypeVar("T")


def after_history(name: str, rule: str, description: str) -> Callable[[type[T]], type[T]]:
    return overrides(name, rule, description, needs="history")


def _has_run(pin: Pin) -> bool:
    return bool(pin.running_since)


def _others(pin: Pin) -> list[Pin]:
    return [each for each in pin.settings.pins if isinstance(each, Pin) and each is not pin]


# A pin in RUN fills no reads.


@after_history("dry-after-format-change", "SH-1", "Run, stop, change the format, run: no frames")
class DryAfterFormatChange(VideoPin):
    has_stale_buffers = False

    def request_format(self, request: Request) -> int:
        before, status = self.format, super().request_format(request)
        self.has_stale_buffers |= _has_run(self) and self.format != before
        return status

    def is_producing(self) -> bool:
        return not self.has_stale_buffers and super().is_producing()


@after_history("dry-after-idle-pause", "SH-1", "Run with no read queued, pause, run: no frames")
class DryAfterIdlePause(VideoPin):
    is_parked = False

    def pause(self) -> None:
        super().pause()
        self.is_parked |= not self.delivered and not self.reads

    def stop(self) -> None:
        self.is_parked = False
        super().stop()

    def is_producing(self) -> bool:
        return not self.is_parked and super().is_producing()


@after_history(
    "dry-after-early-reads-flushed", "SH-1", "Queue reads, stop without having run, run: no frames"
)
class DryAfterEarlyFlush(VideoPin):
    lost_its_queue = False

    def flush(self) -> None:
        self.lost_its_queue |= bool(self.reads) and not _has_run(self)
        super().flush()

    def is_producing(self) -> bool:
        return not self.lost_its_queue and super().is_producing()


@after_history(
    "dry-after-control-set-in-pause", "SH-1", "Run, pause, set any control, run: no frames"
)
class DryAfterSetInPause(VideoPin):
    paused_at: int | None = None
    is_unlatched = False

    def pause(self) -> None:
        super().pause()
        self.paused_at = self.clock.next_order()

    def stop(self) -> None:
        self.paused_at, self.is_unlatched = None, False
        super().stop()

    def start(self) -> int:
        latest = max((each.applied_order for each in self.settings.controls.values()), default=0)
        self.is_unlatched |= self.paused_at is not None and latest > self.paused_at
        return super().start()

    def is_producing(self) -> bool:
        return not self.is_unlatched and super().is_producing()


@after_history(
    "dry-after-photo-pin-closes",
    "SH-1",
    "Run a video pin, trigger the photo pin, close that: the video stops",
)
class DryAfterPhotoPin(Pin):
    def close(self) -> int:
        if isinstance(self, PhotoPin) and (self.place or self.photos_owed or self.in_sequence):
            for other in self.settings.streams():
                traces(other)["lost the sensor in run"] = other.running_since
        return super().close()

    def is_producing(self) -> bool:
        has_lost = traces(self).get("lost the sensor in run") == self.running_since
        return not has_lost and super().is_producing()


@after_history(
    "dry-when-recreated-beside-another",
    "SH-1",
    "Close a video pin while another runs, create it again, run: no frames",
)
class DryWhenRecreated(VideoPin):
    is_unrouted = False

    def close(self) -> int:
        beside = any(other.state == State.RUN for other in _others(self))
        traces(self.filter)["closed beside another", self.id] = beside
        return super().close()

    def admission(self) -> int:
        self.is_unrouted = traces(self.filter).get(("closed beside another", self.id), False)
        return super().admission()

    def is_producing(self) -> bool:
        return not self.is_unrouted and super().is_producing()


@after_history(
    "no-photo-after-sequence", "SH-1", "Start a sequence, return to normal mode, trigger: no photo"
)
class NoPhotoAfterSequence(PhotoPin):
    def start_sequence(self) -> int:
        status = super().start_sequence()
        if self.in_sequence:
            traces(self.filter)["took a sequence"] = True
        return status

    def take_photo(self) -> int:
        return Status.SUCCESS if "took a sequence" in traces(self.filter) else super().take_photo()


# A valid request is refused.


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
        if self.state == State.PAUSE and _has_run(self):
            traces(self.filter)["closed in PAUSE", self.id] = True
        return super().close()

    def admission(self) -> int:
        is_held = ("closed in PAUSE", self.id) in traces(self.filter)
        return Status.GEN_FAILURE if is_held else super().admission()


@after_history(
    "reads-refused-after-idle-run", "SH-2", "Run with no read queued, stop, start: reads fail"
)
class ReadsRefused(VideoPin):
    has_had_reads = has_no_queue = False

    def stop(self) -> None:
        self.has_no_queue |= _has_run(self) and not self.has_had_reads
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
        for other in _others(self) if _has_run(self) else ():
            if other.state == State.PAUSE:
                traces(other)["lost its clock"] = True
        return super().close()

    def start(self) -> int:
        return Status.GEN_FAILURE if "lost its clock" in traces(self) else super().start()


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


# Frames come that should not, or in the wrong format.


@after_history(
    "trigger-outlasts-stop", "SH-3", "Trigger with no read queued, stop, run: a photo comes"
)
class TriggerOutlastsStop(PhotoPin):
    def stop(self) -> None:
        owed = self.photos_owed
        super().stop()
        self.photos_owed = owed


@after_history(
    "sequence-outlasts-stop", "SH-3", "Start a sequence, stop the pin, run: frames with no trigger"
)
class SequenceOutlastsStop(PhotoPin):
    def stop(self) -> None:
        was_in_sequence = self.in_sequence
        super().stop()
        self.in_sequence = was_in_sequence


@after_history(
    "second-format-change-ignored", "SH-3", "Change the format twice: frames keep the first change"
)
class SecondChangeIgnored(Pin):
    programmed: Format | None = None

    def request_format(self, request: Request) -> int:
        status = super().request_format(request)
        if self.programmed is None and self.format != self.first_format:
            self.programmed = self.format
        return status

    def streamed_format(self) -> Format:
        return self.programmed or super().streamed_format()


@after_history(
    "new-pin-inherits-format",
    "SH-3",
    "Close a pin outside STOP, create it in another format: frames keep the old one",
)
class InheritsFormat(Pin):
    inherited: Format | None = None

    def close(self) -> int:
        left = self.format if self.state != State.STOP else None
        traces(self.filter)["format", self.id] = left
        return super().close()

    def admission(self) -> int:
        self.inherited = traces(self.filter).get(("format", self.id))
        return super().admission()

    def streamed_format(self) -> Format:
        return self.inherited or super().streamed_format()


@after_history(
    "paused-pin-wakes-with-another",
    "SH-3",
    "Queue reads on a video pin in PAUSE, run another: the paused one fills them",
)
class WakesWithAnother(VideoPin):
    is_woken = False

    def step_to(self, state: State) -> int:
        self.is_woken = False
        status = super().step_to(state)
        for other in _others(self) if self.state == State.RUN else ():
            if isinstance(other, WakesWithAnother) and other.state == State.PAUSE and other.reads:
                other.is_woken, other.last_tick = True, self.last_tick
                other.retime()
        return status

    def is_producing(self) -> bool:
        return self.is_woken or super().is_producing()


@after_history(
    "variable-sequence-keeps-longest",
    "SH-3",
    "Set per-frame settings, then fewer frames: the sequence has the earlier length",
)
class KeepsLongest(PerFrameSettings):
    def store(self, payload: bytes, frames: Frames) -> None:
        super().store(payload, frames + self.frames[len(frames) :])
