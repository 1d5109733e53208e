"""After some history, frames come that should not, or in the wrong format."""

from adapters.simulator.defects.histories import after_history, neighbours
from adapters.simulator.defects.stale_state import stale_state
from adapters.simulator.formats import Format
from adapters.simulator.per_frame import PerFrameSettings
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.properties import Request
from adapters.simulator.video_pin import VideoPin
from ksmedia.controls.per_frame import Frames
from ksmedia.streaming.ks import State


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
    "second-format-change-ignored",
    "SH-3",
    "Change the format twice: frames keep the first change",
    met_in="SH-1",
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
    met_in="SH-1",
)
class InheritsFormat(Pin):
    inherited: Format | None = None

    def close(self) -> int:
        left = self.format if self.state != State.STOP else None
        stale_state(self.filter)["format", self.id] = left
        return super().close()

    def admission(self) -> int:
        self.inherited = stale_state(self.filter).get(("format", self.id))
        return super().admission()

    def streamed_format(self) -> Format:
        return self.inherited or super().streamed_format()


@after_history(
    "paused-pin-wakes-with-another",
    "FS-15",
    "Queue reads on a video pin in PAUSE, run another: the paused one fills them",
    met_in="SH-1",
)
class WakesWithAnother(VideoPin):
    is_woken = False

    def step_to(self, state: State) -> int:
        self.is_woken = False
        status = super().step_to(state)
        for other in neighbours(self) if self.state == State.RUN else ():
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
