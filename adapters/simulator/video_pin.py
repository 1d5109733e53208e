"""A capture or preview pin: frames come by themselves, at a rate that controls can change."""

from collections import deque
from typing import NamedTuple

from adapters.simulator.formats import Format, Range, clamp
from adapters.simulator.pin import Owner, Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.reads import Read
from ksmedia.streaming.ks import Role

_VFR_SPELL = 8  # frames at one rate before a variable rate changes
_MOST_UNCONFIRMED = 64


class Photo(NamedTuple):
    number: int  # its place in a sequence
    captured: int
    is_demanded: bool  # its per-frame settings ask for a confirmation


class VideoPin(Pin):
    is_primed = False  # enough reads have been queued at once since STOP
    left_empty = 0  # reads since STOP that came back before the sensor was ready

    def __init__(self, owner: Owner, factory: PinFactory, agreed: Format, within: Range) -> None:
        super().__init__(owner, factory, agreed, within)
        self.unconfirmed: deque[Photo] = deque(maxlen=_MOST_UNCONFIRMED)

    def adopt(self, wanted: Format, within: Range) -> None:
        if self.habits.picks_nearest_rate and wanted.interval != within.default.interval:
            # The sensor has one rate, and can only leave out frames.
            shortest = within.shortest_interval
            most = within.caps.MaxFrameInterval // shortest
            nth = clamp(round((wanted.interval or 0) / shortest), 1, most)
            wanted = wanted.with_video(AvgTimePerFrame=nth * shortest)
        super().adopt(wanted, within)

    def reads_to_start(self) -> int:
        return self.habits.min_queued_reads if self.states_demands else 1

    def buffers_needed(self) -> int:
        return max(super().buffers_needed(), self.reads_to_start())

    def queue(self, read: Read) -> int:
        status = super().queue(read)
        if not self.is_primed and len(self.reads) >= self.reads_to_start():
            self.is_primed = True
            self.retime()
        if self.unconfirmed:
            self.send_extra_frames()
        return status

    def stop(self) -> None:
        self.is_primed, self.left_empty = False, 0
        self.unconfirmed.clear()
        super().stop()

    def is_producing(self) -> bool:
        return self.is_primed and super().is_producing()

    def deliver(self, captured: int) -> None:
        if self.left_empty < self.habits.empty_first_reads:
            self.left_empty += 1
            self.writer.leave_empty(self.reads.popleft())
        else:
            self.deliver_confirming(self.next_unconfirmed(), captured)

    # Photo confirmation.

    def confirms_photos(self) -> bool:
        control = self.settings.control("PHOTOCONFIRMATION")
        return bool(control and control.flags)

    def confirm(self, photo: Photo) -> None:
        if photo.is_demanded or self.confirms_photos():
            self.unconfirmed.append(photo)
            self.send_extra_frames()

    def next_unconfirmed(self) -> Photo | None:
        while self.unconfirmed:
            photo = self.unconfirmed.popleft()
            if photo.is_demanded or self.confirms_photos():
                return photo
        return None

    def send_extra_frames(self) -> None:
        while self.habits.confirmation == "extra_frame" and self.reads and self.is_producing():
            photo = self.next_unconfirmed()
            if photo is None:
                return
            self.deliver_confirming(photo, photo.captured)

    def deliver_confirming(self, photo: Photo | None, captured: int) -> None:
        self.confirming = photo.number if photo else None
        super().deliver(captured)

    # Rates.

    def frame_interval(self) -> int:
        attainable = self.format_interval() * 100 // self.habits.speed_percent
        return self.throttled(self.varied(attainable))

    def has_fixed_rate(self) -> bool:
        vfr = self.settings.control("VFR", self.id) if self.role == Role.CAPTURE else None
        return vfr is not None and not vfr.flags

    def varied(self, interval: int) -> int:
        if self.has_fixed_rate() or self.settings.holds_frame_rate():
            return interval
        has_vfr = self.role == Role.CAPTURE and self.settings.control("VFR", self.id)
        if (has_vfr or self.habits.light_changes) and self.delivered // _VFR_SPELL % 2:
            interval += interval // 4
        return self.in_this_light(interval)

    def is_spared_by_throttle(self) -> bool:
        return not self.format.is_colour

    def throttled(self, interval: int) -> int:
        percent = self.settings.throttle_percent()
        if percent == 100 or self.is_spared_by_throttle():
            return interval
        return interval * 100 // percent
