"""The photo pin: single photos, photo sequences and variable photo sequences."""

from collections import deque
from fractions import Fraction
from math import ceil

from adapters.simulator.controls.photo import SEQUENCE, VARIABLE, MaxFrameRate
from adapters.simulator.formats import Format, Range
from adapters.simulator.pin import Owner, Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.profile_store import Claim
from adapters.simulator.rates import interval_of, rate_of
from adapters.simulator.settings import Settings
from ksmedia import guids
from ksmedia.controls.extended import PhotoMode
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
        self.frames_left: int | None = None  # of a variable sequence
        self.history: deque[int] = deque()  # capture times of frames from before the trigger

    # What the mode and the selected profile allow.

    def sequence_mode(self) -> PhotoMode | None:
        mode = self.settings.control("PHOTOMODE", self.id)
        return mode.payload if mode and mode.flags & SEQUENCE else None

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
        self.stop_sequence()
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
        if mode & ks.KS_VideoControlFlag_StartPhotoSequenceCapture:
            return self.start_sequence()
        return self.take_photo()

    def take_photo(self) -> int:
        if self.sequence_mode() is None:
            if not self.photos_owed:
                self.last_tick = max(self.clock.now, self.running_since)
            self.photos_owed += 1
            self.retime()
        return Status.SUCCESS

    def start_sequence(self) -> int:
        mode = self.sequence_mode()
        if mode is None or self.is_barred():
            return Status.INVALID_DEVICE_STATE
        if self.in_sequence:
            return Status.SUCCESS
        self.frames_left = self.variable_length() if mode.SubMode == VARIABLE else None
        if self.frames_left == 0:
            return Status.INVALID_DEVICE_STATE
        self.in_sequence = True
        if self.habits.photo_buffers_rotate:
            # The buffers were filled round and round, and the trigger finds the last one next.
            self.reads.rotate()
        interval = self.frame_interval()
        first = max(self.clock.now, self.running_since) + self.sensor_interval()
        self.last_tick = first - interval
        past = (first - back * interval for back in range(self.history_wanted(), 0, -1))
        self.history = deque(moment for moment in past if moment > self.running_since)
        self.retime()
        return Status.SUCCESS

    def variable_length(self) -> int:
        return self.settings.per_frame.frame_count

    def stop_sequence(self) -> int:
        self.in_sequence = False
        self.history.clear()
        self.retime()
        return Status.SUCCESS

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
            self.in_sequence = False
            self.history.clear()
        while self.history and self.reads and self.is_producing():
            self.deliver(self.history.popleft())
        super().retime()

    def deliver(self, captured: int) -> None:
        super().deliver(captured)
        if not self.in_sequence:
            self.photos_owed = max(0, self.photos_owed - 1)
        elif self.frames_left is not None:
            self.frames_left -= 1
            self.in_sequence = self.frames_left > 0

    def ends_sequence(self) -> bool:
        return self.in_sequence and self.frames_left == 1
