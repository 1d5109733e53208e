"""After some history, a pin in RUN fills no reads."""

from adapters.simulator.defects.histories import after_history, has_run, neighbours
from adapters.simulator.defects.stale_state import stale_state
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.properties import Request
from adapters.simulator.video_pin import VideoPin
from ksmedia.status import Status
from ksmedia.streaming.ks import State


@after_history("dry-after-format-change", "SH-1", "Run, stop, change the format, run: no frames")
class DryAfterFormatChange(VideoPin):
    has_stale_buffers = False

    def request_format(self, request: Request) -> int:
        before, status = self.format, super().request_format(request)
        self.has_stale_buffers |= has_run(self) and self.format != before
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
        self.lost_its_queue |= bool(self.reads) and not has_run(self)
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
                stale_state(other)["lost the sensor in run"] = other.running_since
        return super().close()

    def is_producing(self) -> bool:
        has_lost = stale_state(self).get("lost the sensor in run") == self.running_since
        return not has_lost and super().is_producing()


@after_history(
    "dry-when-recreated-beside-another",
    "FS-25",
    "Close a video pin while another runs, create it again, run: no frames",
)
class DryWhenRecreated(VideoPin):
    is_unrouted = False

    def close(self) -> int:
        beside = any(other.state == State.RUN for other in neighbours(self))
        stale_state(self.filter)["closed beside another", self.id] = beside
        return super().close()

    def admission(self) -> int:
        self.is_unrouted = stale_state(self.filter).get(("closed beside another", self.id), False)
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
            stale_state(self.filter)["took a sequence"] = True
        return status

    def take_photo(self) -> int:
        return (
            Status.SUCCESS
            if "took a sequence" in stale_state(self.filter)
            else super().take_photo()
        )


@after_history(
    "dry-after-a-profile", "SH-1", "Run a pin under a profile, leave the profile, run: no frames"
)
class DryAfterProfile(VideoPin):
    def is_producing(self) -> bool:
        is_legacy = self.settings.declared_profile is None
        if not is_legacy and self.state == State.RUN:
            stale_state(self.filter)["ran under a profile"] = True
        keeps_its_mode = is_legacy and "ran under a profile" in stale_state(self.filter)
        return not keeps_its_mode and super().is_producing()
