"""The photo pin: single photos, photo sequences and variable photo sequences."""

from collections import deque
from fractions import Fraction
from math import ceil

from adapters.simulator.clock import ticks
from adapters.simulator.controls.photo import SEQUENCE, VARIABLE, MaxFrameRate
from adapters.simulator.formats import Format, Range
from adapters.simulator.pin import Owner, Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.profile_store import Claim
from adapters.simulator.rates import interval_of, rate_of
from adapters.simulator.settings import Settings
from adapters.simulator.video_pin import Photo, VideoPin
from ksmedia import guids
from ksmedia.classic.sets import EXCLUSIVE_WITH_RECORD, SEQUENCE_EXCLUSIVE_WITH_RECORD
from ksmedia.controls.extended import PhotoMode
from ksmedia.controls.per_frame import Frames, Item, ItemType
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import SECOND, Role, State

_MOST_HISTORY = 1024


def depends_on_capture(factory: PinFactory, settings: Settings) -> bool:
    """Whether this is a still pin that takes its pictures from the capture pin's stream."""
    return (
        settings.spec.habits.still_pin != "independent"
        and factory.category == guids.PINNAME_VIDEO_STILL
        and any(each.role == Role.CAPTURE for each in settings.factories)
    )


class PhotoPin(Pin):
    def __init__(self, owner: Owner, factory: PinFactory, agreed: Format, within: Range) -> None:
        super().__init__(owner, factory, agreed, within)
        self.photos_owed = 0
        self.in_sequence = False
        self.plan: Frames = ()  # of a variable sequence
        self.place = 0  # in its sequence, of the next frame
        self.history_from = 0  # earlier frames were sent, or are gone
        self.history: deque[int] = deque()  # capture times of frames from before the trigger

    # What the mode and the selected profile allow.

    def sequence_mode(self) -> PhotoMode | None:
        mode = self.settings.control("PHOTOMODE", self.id)
        return mode.payload if mode and mode.flags & SEQUENCE else None

    def is_variable(self) -> bool:
        mode = self.sequence_mode()
        return mode is not None and mode.SubMode == VARIABLE

    def claim(self) -> Claim | None:
        return self.settings.store.claim(self.settings.profile, Role.PHOTO, self.format.size)

    def allows_sequence(self, variable: bool) -> bool:
        claim = self.claim()
        if claim is None:
            return True
        return claim.variable_sequence if variable else claim.rate is not None

    def is_barred(self) -> bool:
        mode = self.sequence_mode()
        return mode is not None and not self.allows_sequence(mode.SubMode == VARIABLE)

    def lacks_capture_pin(self, state: State) -> bool:
        is_dependent = depends_on_capture(self.factory, self.settings)
        return is_dependent and not self.settings.pins_in(state, Role.CAPTURE)

    def admission(self) -> int:
        if self.habits.still_pin == "connects_after_capture" and self.lacks_capture_pin(State.STOP):
            return Status.GEN_FAILURE
        if self.habits.barred_sequence_refused_at != "run" and self.is_barred():
            return Status.NO_MATCH
        return super().admission()

    def start(self) -> int:
        if self.habits.still_pin == "runs_after_capture" and self.lacks_capture_pin(State.RUN):
            return Status.INVALID_DEVICE_STATE
        return Status.INVALID_DEVICE_STATE if self.is_barred() else super().start()

    def stop(self) -> None:
        self.photos_owed = 0
        self.end_sequence()
        super().stop()

    def buffers_needed(self) -> int:
        return super().buffers_needed() + self.history_wanted()

    def history_wanted(self) -> int:
        mode = self.sequence_mode()
        if mode is None or mode.SubMode == VARIABLE:
            return 0
        return min(mode.RequestedHistoryFrames, _MOST_HISTORY)

    # Triggers.

    def trigger(self, mode: int) -> int:
        if mode & ks.KS_VideoControlFlag_StopPhotoSequenceCapture:
            return self.stop_sequence()
        if self.state != State.RUN:
            return Status.INVALID_DEVICE_STATE
        starts = bool(mode & ks.KS_VideoControlFlag_StartPhotoSequenceCapture)
        barring = EXCLUSIVE_WITH_RECORD | (SEQUENCE_EXCLUSIVE_WITH_RECORD if starts else 0)
        if self.limits_while_recording() & barring and self.records_without_profile():
            return Status.INVALID_DEVICE_STATE
        return self.start_sequence() if starts else self.take_photo()

    def limits_while_recording(self) -> int:
        return self.settings.windows8.image_pin_limits() or 0

    def records_without_profile(self) -> bool:
        """A profile says by itself which pins work together."""
        has_profile = self.settings.declared_profile is not None
        return not has_profile and bool(self.settings.pins_in(State.RUN, Role.CAPTURE))

    def take_photo(self) -> int:
        if self.sequence_mode() is None and not (self.photos_owed and self.habits.triggers_merge):
            if not self.photos_owed:
                ready = max(self.clock.now, self.running_since)
                self.last_tick = ready + ticks(self.habits.photo_delay_ms)
            self.photos_owed += 1
            self.retime()
        return Status.SUCCESS

    def start_sequence(self) -> int:
        mode = self.sequence_mode()
        if mode is None and self.habits.start_in_normal_mode == "ignored":
            return Status.SUCCESS
        if mode is None or self.is_barred():
            return Status.INVALID_DEVICE_STATE
        if self.in_sequence:
            return Status.SUCCESS
        self.plan = self.planned_frames() if self.is_variable() else ()
        if self.is_variable() and not self.plan:
            return Status.INVALID_DEVICE_STATE
        self.abort_last_frame()
        self.in_sequence, self.place = True, 0
        if self.habits.photo_buffers_rotate:
            # The buffers were filled round and round, and the trigger finds the last one next.
            self.reads.rotate()
        interval = self.frame_interval()
        first = max(self.clock.now, self.running_since) + self.sensor_interval()
        self.last_tick = first - interval
        past = range(first - self.past_frames_to_send(first, interval) * interval, first, interval)
        oldest = max(self.running_since, self.history_from)
        self.history = deque(moment for moment in past if moment > oldest)
        self.retime()
        return Status.SUCCESS

    def planned_frames(self) -> Frames:
        return self.settings.per_frame.frames

    def trigger_time(self) -> int | None:
        """By the clock. None unless it is set, and lies within about this run."""
        control = self.settings.control("PHOTOTRIGGERTIME", self.id)
        if not control or not control.flags or not self.habits.stamps_frames:
            return None
        time: int = control.payload.Value + self.settings.time_origin
        return time if self.running_since - SECOND <= time <= self.clock.now else None

    def past_frames_to_send(self, first: int, interval: int) -> int:
        """The history counts back from the frame that is nearest to the trigger time."""
        if self.plan:
            return 0
        kept, time = self.factory.spec.frames + self.history_wanted(), self.trigger_time()
        if time is not None:
            return min(kept, (first - time + interval // 2) // interval + self.history_wanted())
        control = self.settings.control("PHOTOTRIGGERTIME", self.id)
        sends_all = self.habits.untimed_history == "all" and not (control and control.flags)
        return kept if sends_all else self.history_wanted()

    def stop_sequence(self) -> int:
        if self.in_sequence and not self.plan and self.habits.frame_after_stop_trigger:
            self.let_last_frame_land()
        self.end_sequence()
        self.retime()
        return Status.SUCCESS

    def end_sequence(self) -> None:
        if self.in_sequence:
            self.history_from = self.clock.now
        self.in_sequence = False
        self.history.clear()

    # Rates.

    def possible_rate(self) -> Fraction:
        """What the format and the selected profile allow."""
        rate, claim = rate_of(self.format_interval()), self.claim()
        return min(rate, claim.rate) if claim and claim.rate else rate

    def rate_cap(self) -> Fraction | None:
        limit = self.settings.control("PHOTOMAXFRAMERATE", self.id)
        return limit.cap if isinstance(limit, MaxFrameRate) else None

    def sequence_rate(self) -> Fraction:
        rate, cap = self.possible_rate(), self.rate_cap()
        return min(rate, cap) if cap else rate

    def sensor_interval(self) -> int:
        return self.in_this_light(self.interval_for(self.possible_rate()))

    def interval_for(self, rate: Fraction) -> int:
        return max(1, SECOND // rate) if self.habits.rates_as_intervals else interval_of(rate)

    def frame_interval(self) -> int:
        sensor, cap = self.sensor_interval(), self.rate_cap()
        if not cap or not self.in_sequence:
            return sensor
        if self.habits.cap_met_by == "every_nth":
            return sensor * ceil(self.possible_rate() * self.habits.light_percent / 100 / cap)
        return max(sensor, self.interval_for(cap))

    def capture_time(self, due: int, interval: int) -> int:
        sensor = self.sensor_interval()
        if self.in_sequence and self.habits.cap_met_by == "dropping":
            due += (self.running_since - due) % sensor
        return super().capture_time(due, sensor)

    # Frames.

    def is_producing(self) -> bool:
        if self.sequence_mode() is None:
            return self.photos_owed > 0 and super().is_producing()
        return self.in_sequence and not self.awaits_trigger_time() and super().is_producing()

    def awaits_trigger_time(self) -> bool:
        time = self.settings.control("PHOTOTRIGGERTIME", self.id)
        return self.habits.sequence_needs_trigger_time and time is not None and not time.flags

    def retime(self) -> None:
        if self.in_sequence and self.sequence_mode() is None:
            self.end_sequence()
        self.send_history()
        super().retime()

    def send_history(self) -> None:
        while self.history and self.reads and self.is_producing():
            self.deliver(self.history.popleft())

    def deliver(self, captured: int) -> None:
        super().deliver(captured)
        self.confirm(captured)
        self.history_from = max(self.history_from, captured)
        self.place += 1
        if not self.in_sequence:
            self.photos_owed = max(0, self.photos_owed - 1)
        elif self.is_complete():
            self.end_sequence()

    def is_complete(self) -> bool:
        return 0 < len(self.plan) <= self.place

    def ends_sequence(self) -> bool:
        return self.in_sequence and self.place + 1 == len(self.plan)

    def frame_settings(self) -> tuple[Item, ...]:
        return self.plan[self.place] if self.in_sequence and self.place < len(self.plan) else ()

    # Photo confirmation.

    def confirmation_items(self) -> list[Item]:
        return [item for item in self.frame_settings() if item.type == ItemType.PHOTOCONFIRMATION]

    def wants_confirmation(self) -> bool:
        """Unless the frame's own settings turn it off. The preview pin asks the control."""
        return all(item.flags for item in self.confirmation_items())

    def confirmation_index(self) -> int:
        habit = self.habits.confirmation_index
        if self.sequence_mode() is None or (habit == "variable_only" and not self.plan):
            return 0
        return self.place + (habit == "from_one")

    def confirm(self, captured: int) -> None:
        for pin in self.settings.pins_in(State.RUN, Role.PREVIEW):
            if isinstance(pin, VideoPin) and self.wants_confirmation():
                is_demanded = bool(self.confirmation_items())
                pin.confirm(Photo(self.confirmation_index(), captured, is_demanded))
