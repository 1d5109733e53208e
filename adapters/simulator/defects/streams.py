"""Defects in when a pin gives frames, and in what it asks of its buffers."""

from adapters.simulator.connection import Connection
from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.defects.stale_state import stale_state
from adapters.simulator.formats import Format
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import ulong
from adapters.simulator.video_pin import VideoPin
from ksmedia.layout import patched
from ksmedia.status import Status
from ksmedia.streaming.ks import AllocatorFraming, FramingRange, Role, State
from ksmedia.streaming.video import ConfigCaps


@overrides("preview-gives-no-frames", "FS-1", "The preview pin runs and completes no read")
class NoFrames(VideoPin):
    def is_producing(self) -> bool:
        return self.role != Role.PREVIEW and super().is_producing()


@overrides("preview-frames-all-empty", "FS-1", "The preview pin completes every read empty")
class AllEmpty(VideoPin):
    def deliver(self, captured: int) -> None:
        if self.role == Role.PREVIEW:
            self.writer.leave_empty(self.reads.popleft())
        else:
            super().deliver(captured)


@overrides("capture-stalls", "FS-1", "The capture pin gives 64 frames and no more")
class Stalls(VideoPin):
    def is_producing(self) -> bool:
        return (self.role != Role.CAPTURE or self.delivered < 64) and super().is_producing()


@overrides("preview-refuses-run", "KS-3", "The preview pin refuses the step from PAUSE to RUN")
class RefusesRun(VideoPin):
    def start(self) -> int:
        return Status.GEN_FAILURE if self.role == Role.PREVIEW else super().start()


@overrides("preview-twice-as-fast", "FS-10", "Preview frames come at twice the format's rate")
class TooFast(VideoPin):
    def frame_interval(self) -> int:
        return max(1, super().frame_interval() // (2 if self.role == Role.PREVIEW else 1))


@overrides("fixed-rate-uneven", "FS-12", "With VFR off, every other frame is late", "VFR")
class EveryOtherLate(VideoPin):
    def capture_time(self, due: int, interval: int) -> int:
        is_late = self.has_fixed_rate() and self.delivered % 2
        return super().capture_time(due, interval) + (interval * 45 // 100 if is_late else 0)


@overrides("fixed-rate-varies", "FS-12", "With VFR off, the rate changes every few frames", "VFR")
class RateVaries(VideoPin):
    def varied(self, interval: int) -> int:
        is_slow = self.has_fixed_rate() and self.delivered // 6 % 2
        return super().varied(interval) * (3 if is_slow else 2) // 2


@overrides(
    "shortest-interval-no-frames",
    "FS-13",
    "A range's shortest interval gives no frames unless it is the default",
    needs="boundary",
)
class ShortestSilent(VideoPin):
    def is_producing(self) -> bool:
        caps, default = self.range.caps, self.range.default
        is_faster = self.format.interval == caps.MinFrameInterval != default.interval
        return not is_faster and super().is_producing()


@overrides(
    "longest-interval-refused", "FS-13", "A range's longest interval is refused", needs="boundary"
)
class LongestRefused(PinFactory):
    def admits_interval(self, caps: ConfigCaps, interval: int) -> bool:
        return interval != caps.MaxFrameInterval and super().admits_interval(caps, interval)


@overrides("mjpg-gives-no-frames", "FS-14", "A pin runs in MJPG and completes no read")
class SubtypeSilent(VideoPin):
    def is_producing(self) -> bool:
        return self.format.subtype != "MJPG" and super().is_producing()


@overrides(
    "smallest-size-no-frames",
    "FS-14",
    "A range's smallest size gives no frames unless it is the default",
    needs="boundary",
)
class SmallestSilent(VideoPin):
    def is_producing(self) -> bool:
        is_scaled = self.format.size == self.range.caps.MinOutputSize != self.range.default.size
        return not is_scaled and super().is_producing()


@overrides("frames-before-run", "FS-15", "A video pin starts to fill reads in PAUSE")
class FramesBeforeRun(VideoPin):
    def is_producing(self) -> bool:
        return (self.state == State.PAUSE and not self.running_since) or super().is_producing()

    def drop(self, count: int) -> None:
        if self.running_since:
            super().drop(count)


@overrides(
    "frames-after-run", "FS-15", "A video pin goes on filling reads back in PAUSE", needs="sequence"
)
class FramesAfterRun(VideoPin):
    def is_producing(self) -> bool:
        return (self.state == State.PAUSE and self.delivered > 0) or super().is_producing()


@overrides("stop-keeps-reads", "FS-16", "Reads stay pending when the pin reaches STOP")
class KeepsReads(Pin):
    def flush(self) -> None:
        pass


@overrides(
    "no-frames-after-pause", "FS-17", "Frames do not resume after RUN, PAUSE, RUN", needs="sequence"
)
class NoResume(VideoPin):
    was_paused = False

    def pause(self) -> None:
        super().pause()
        self.was_paused = True

    def stop(self) -> None:
        self.was_paused = False
        super().stop()

    def is_producing(self) -> bool:
        return not self.was_paused and super().is_producing()


@overrides(
    "no-frames-after-stop",
    "FS-17",
    "A pin that ran and was stopped gives no more frames",
    needs="sequence",
)
class NoRestart(VideoPin):
    was_stopped = False

    def stop(self) -> None:
        self.was_stopped = bool(self.running_since)
        super().stop()

    def is_producing(self) -> bool:
        return not self.was_stopped and super().is_producing()


@overrides(
    "pin-closed-in-run-is-lost",
    "FS-18",
    "A pin that was closed in RUN with reads pending cannot be created again on that filter",
    needs="sequence",
)
class LostInRun(Pin):
    def close(self) -> int:
        if self.state == State.RUN and self.reads:
            stale_state(self.filter)["closed in RUN", self.id] = True
        return super().close()

    def admission(self) -> int:
        is_lost = ("closed in RUN", self.id) in stale_state(self.filter)
        return Status.GEN_FAILURE if is_lost else super().admission()


@overrides("framing-without-items", "FS-22", "The extended framing counts no item")
class NoFramingItems(Connection):
    def extended_framing(self) -> bytes:
        return patched(super().extended_framing(), 0, ulong(0))


@overrides("framing-range-inverted", "FS-22", "The framing's largest size is below its smallest")
class FramingInverted(Connection):
    def framing_range(self) -> FramingRange:
        sizes = super().framing_range()
        return sizes.replace(MaxFrameSize=sizes.MinFrameSize // 2)


@overrides("framing-too-small", "FS-22", "The framing asks for buffers of half a frame")
class FramingTooSmall(Connection):
    def framing(self) -> AllocatorFraming:
        framing = super().framing()
        return framing.replace(FrameSize=framing.FrameSize // 2)


@overrides(
    "format-set-ignored",
    "FS-23",
    "A new format reads back, and frames keep the one with which the pin was created",
    needs="sequence",
)
class KeepsFirstFormat(Connection):
    def streamed_format(self) -> Format:
        return self.first_format


@overrides(
    "stopping-preview-stalls-capture",
    "FS-25",
    "When the preview pin leaves RUN, a running capture pin gives no more frames",
    needs="sequence",
)
class StopsTheOther(VideoPin):
    is_cut_off = False

    def start(self) -> int:
        self.is_cut_off = False
        return super().start()

    def pause(self) -> None:
        super().pause()
        for other in self.settings.streams() if self.role == Role.PREVIEW else ():
            if isinstance(other, StopsTheOther) and other is not self:
                other.is_cut_off = True

    def is_producing(self) -> bool:
        return not self.is_cut_off and super().is_producing()


@overrides(
    "capture-starves-preview",
    "FS-25",
    "The preview pin gives no frames while the capture pin runs",
    needs="sequence",
)
class StarvesTheOther(VideoPin):
    def step_to(self, state: State) -> int:
        status = super().step_to(state)
        self.settings.changed()
        return status

    def is_producing(self) -> bool:
        is_starved = self.role == Role.PREVIEW and self.settings.pins_in(State.RUN, Role.CAPTURE)
        return not is_starved and super().is_producing()


@overrides(
    "throttle-slows-infrared", "C-24", "The throttle slows infrared too", "FRAMERATE_THROTTLE"
)
class InfraredThrottled(VideoPin):
    def is_spared_by_throttle(self) -> bool:
        return False


@overrides(
    "throttle-slows-photos", "C-24", "The throttle slows photo sequences", "FRAMERATE_THROTTLE"
)
class PhotosThrottled(PhotoPin):
    def sensor_interval(self) -> int:
        return super().sensor_interval() * 100 // self.settings.throttle_percent()


@overrides("reset-ignored", "FS-28", "A reset succeeds and does nothing")
class IgnoresReset(Pin):
    def reset(self, *, begins: bool) -> None:
        pass


@overrides(
    "no-frames-after-reset", "FS-28", "A pin that was reset gives no more frames", needs="sequence"
)
class DryAfterReset(VideoPin):
    was_reset = False

    def reset(self, *, begins: bool) -> None:
        super().reset(begins=begins)
        self.was_reset = True

    def is_producing(self) -> bool:
        return not self.was_reset and super().is_producing()
