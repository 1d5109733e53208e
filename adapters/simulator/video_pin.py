"""A capture or preview pin: frames come by themselves, at a rate that controls can change."""

from adapters.simulator.formats import Format, Range, clamp
from adapters.simulator.pin import Pin
from adapters.simulator.reads import Read
from ksmedia.streaming.ks import Role

_VFR_SPELL = 8  # frames at one rate before a variable rate changes


class VideoPin(Pin):
    is_primed = False  # enough reads have been queued at once since STOP
    left_empty = 0  # reads since STOP that came back before the sensor was ready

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
        return status

    def stop(self) -> None:
        self.is_primed, self.left_empty = False, 0
        super().stop()

    def is_producing(self) -> bool:
        return self.is_primed and super().is_producing()

    def deliver(self, captured: int) -> None:
        if self.left_empty < self.habits.empty_first_reads:
            self.left_empty += 1
            self.writer.leave_empty(self.reads.popleft())
        else:
            super().deliver(captured)

    def frame_interval(self) -> int:
        attainable = self.format_interval() * 100 // self.habits.speed_percent
        return self.throttled(self.varied(attainable))

    def has_fixed_rate(self) -> bool:
        vfr = self.settings.control("VFR", self.id) if self.role == Role.CAPTURE else None
        return vfr is not None and not vfr.flags

    def varied(self, interval: int) -> int:
        if self.has_fixed_rate():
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
