"""Defects in single photos and photo sequences."""

from fractions import Fraction

from adapters.simulator.controls.base import Control
from adapters.simulator.controls.models import ControlModel
from adapters.simulator.controls.photo import FrameRate, MaxFrameRate, MaxVideoRate
from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.filter import Filter
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.properties import Request
from adapters.simulator.rates import interval_of
from adapters.simulator.video_pin import VideoPin
from ksmedia.controls.extended import HEADER_SIZE, Header, Ratio
from ksmedia.layout import patched
from ksmedia.status import Status
from ksmedia.streaming.ks import Role

_PHOTO_HINT, _VIDEO_HINT = 0x1, 0x2


@overrides("trigger-gives-no-photo", "PH-1", "A single trigger succeeds and no photo comes")
class NoPhoto(PhotoPin):
    def take_photo(self) -> int:
        return Status.SUCCESS


@overrides("trigger-gives-two-photos", "PH-2", "Each single trigger gives two photos")
class TwoPhotos(PhotoPin):
    def take_photo(self) -> int:
        super().take_photo()
        return super().take_photo()


@overrides("photo-without-trigger", "PH-2", "The photo pin takes a photo as it enters RUN")
class Untriggered(PhotoPin):
    def start(self) -> int:
        status = super().start()
        self.photos_owed += not status and self.sequence_mode() is None
        return status


@overrides(
    "sequence-gives-no-frames", "PH-3", "The start trigger succeeds and no frame comes", "PHOTOMODE"
)
class SilentSequence(PhotoPin):
    def is_producing(self) -> bool:
        return (not self.in_sequence or bool(self.plan)) and super().is_producing()


@overrides(
    "sequence-starts-by-itself", "PH-4", "A sequence begins in RUN with no trigger", "PHOTOMODE"
)
class StartsEarly(PhotoPin):
    def start(self) -> int:
        status = super().start()
        if not status and self.sequence_mode() and not self.is_variable():
            self.start_sequence()
        return status


@overrides("stop-trigger-ignored", "PH-5", "Frames go on after the stop trigger", "PHOTOMODE")
class StopIgnored(PhotoPin):
    def stop_sequence(self) -> int:
        return Status.SUCCESS


@overrides(
    "second-start-gives-nothing",
    "PH-6",
    "Only the first start trigger of each RUN brings frames",
    "PHOTOMODE",
    needs="sequence",
)
class OneSequencePerRun(PhotoPin):
    started_in = 0

    def start_sequence(self) -> int:
        if self.started_in == self.running_since:
            return Status.SUCCESS
        self.started_in = self.running_since
        return super().start_sequence()


@overrides(
    "framing-ignores-history",
    "PH-7",
    "Framing asks for one buffer whatever the history",
    "PHOTOMODE",
)
class FramingWithoutHistory(PhotoPin):
    def buffers_needed(self) -> int:
        return 1 if self.history_wanted() else super().buffers_needed()


@overrides(
    "too-many-history-frames",
    "PH-8",
    "A sequence has three more history frames than were granted",
    "PHOTOMODE",
    needs="sequence",
)
class TooMuchHistory(PhotoPin):
    def past_frames_to_send(self, first: int, interval: int) -> int:
        return super().past_frames_to_send(first, interval) + (3 if self.history_wanted() else 0)


@overrides(
    "history-frames-missing",
    "PH-8",
    "History frames are granted, and none is sent",
    "PHOTOMODE",
    needs="sequence",
)
class NoHistory(PhotoPin):
    def past_frames_to_send(self, first: int, interval: int) -> int:
        with_history = super().past_frames_to_send(first, interval)
        return max(0, with_history - self.history_wanted())


@overrides(
    "history-frames-come-second",
    "PH-8",
    "History frames come after the first new frame",
    "PHOTOMODE",
    needs="sequence",
)
class HistoryLate(PhotoPin):
    def send_history(self) -> None:
        if self.place:
            super().send_history()

    def deliver(self, captured: int) -> None:
        super().deliver(captured)
        if self.place == 1:
            self.send_history()


@overrides(
    "trigger-time-ignored",
    "PH-9",
    "A sequence begins at the trigger, whatever trigger time was set",
    "PHOTOTRIGGERTIME",
    needs="sequence",
)
class TriggerTimeIgnored(PhotoPin):
    def trigger_time(self) -> int | None:
        return None


@overrides("photo-rate-always-one", "PH-10", "PHOTOFRAMERATE always gives 1/1", "PHOTOFRAMERATE")
class RateAlwaysOne(FrameRate):
    def reported_payload(self, buffer: bytes) -> Ratio:
        return Ratio.of(1, 1)


@overrides(
    "max-rate-understated",
    "M-13",
    "Without a cap, GET gives 2 fps on a far faster camera",
    "PHOTOMAXFRAMERATE",
)
class MaxRateTooLow(MaxFrameRate):
    def possible_rate(self) -> Fraction:
        return Fraction(2)


@overrides(
    "capture-rate-beside-photo-zero",
    "PH-12",
    "MAXVIDFPS_PHOTORES gives 0/1 for video pins that run beside the photo pin",
    "MAXVIDFPS_PHOTORES",
)
class NoVideoRate(MaxVideoRate):
    def video_rate(self, role: Role) -> tuple[int, int]:
        return 0, 1


def _was_hinted(hint: Control | None, use: int) -> bool:
    return bool(hint and hint.times_applied and hint.flags & use)


@overrides(
    "no-photos-under-video-hint",
    "PH-13",
    "Under the VIDEO hint the photo pin gives nothing",
    "OPTIMIZATIONHINT",
    needs="sequence",
)
class HintBarsPhotos(PhotoPin):
    def is_producing(self) -> bool:
        is_barred = _was_hinted(self.settings.control("OPTIMIZATIONHINT"), _VIDEO_HINT)
        return not is_barred and super().is_producing()


@overrides(
    "no-video-under-photo-hint",
    "PH-13",
    "Once the PHOTO hint is set, the capture pin gives nothing",
    "OPTIMIZATIONHINT",
    needs="sequence",
)
class HintBarsVideo(VideoPin):
    def is_producing(self) -> bool:
        is_hinted = _was_hinted(self.settings.control("OPTIMIZATIONHINT"), _PHOTO_HINT)
        return not (is_hinted and self.role == Role.CAPTURE) and super().is_producing()


@overrides(
    "sequence-mode-for-video-pin", "PH-14", "PHOTOMODE takes a SET for a video pin", "PHOTOMODE"
)
class AnyPinTakesSequences(Filter):
    def set_control(self, model: ControlModel, through: int | None, request: Request) -> int:
        if model.name == "PHOTOMODE" and len(request.value) >= HEADER_SIZE:
            header = Header.unpack(request.value)
            if self.driver.factory(header.PinId):
                value = patched(request.value, 0, header.replace(PinId=model.pins[0]).pack())
                request = request._replace(value=value)
        return super().set_control(model, through, request)


@overrides(
    "max-rate-exceeded-slightly",
    "M-10",
    "Sequences run 19% faster than the maximum that was set",
    "PHOTOMAXFRAMERATE",
)
class SlightlyOverCap(PhotoPin):
    def frame_interval(self) -> int:
        return max(self.sensor_interval(), super().frame_interval() * 100 // 119)


@overrides(
    "max-rate-kept-by-stamps-only",
    "M-10",
    "Sequences run at full speed, with timestamps that keep to the maximum",
    "PHOTOMAXFRAMERATE",
)
class StampsObeyCap(PhotoPin):
    stamped = 0

    def frame_interval(self) -> int:
        return self.sensor_interval()

    def deliver(self, captured: int) -> None:
        cap = self.rate_cap()
        if cap and self.in_sequence and self.place:
            captured = max(captured, self.stamped + interval_of(cap))
        self.stamped = captured
        super().deliver(captured)
