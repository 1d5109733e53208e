"""A capture or preview pin: frames come by themselves, at a rate that controls can change."""

from adapters.simulator.pin import Pin, Read
from ksmedia.streaming.ks import Role
from ksmedia.streaming.video import subtype_name

_NOT_COLOUR = frozenset({"L8", "L16", "D16"})
_VFR_SPELL = 8  # frames at one rate before a variable rate changes


class VideoPin(Pin):
    is_primed = False  # enough reads have been queued at once since STOP

    def reads_to_start(self) -> int:
        return 1 if self.habits.framing == "none" else self.habits.min_queued_reads

    def buffers_needed(self) -> int:
        return max(super().buffers_needed(), self.reads_to_start())

    def queue(self, read: Read) -> int:
        status = super().queue(read)
        if not self.is_primed and len(self.reads) >= self.reads_to_start():
            self.is_primed = True
            self.retime()
        return status

    def stop(self) -> None:
        self.is_primed = False
        super().stop()

    def is_producing(self) -> bool:
        return self.is_primed and super().is_producing()

    def frame_interval(self) -> int:
        return self.throttled(self.varied(self.format_interval()))

    def varied(self, interval: int) -> int:
        vfr = self.settings.control("VFR", self.id) if self.role == Role.CAPTURE else None
        if vfr and not vfr.flags:
            return interval
        if vfr and self.delivered // _VFR_SPELL % 2:
            interval += interval // 4
        return self.in_this_light(interval)

    def throttled(self, interval: int) -> int:
        throttle = self.settings.control("FRAMERATE_THROTTLE")
        if not throttle or not throttle.flags:
            return interval
        if subtype_name(self.format.head.SubFormat) in _NOT_COLOUR:
            return interval
        percent: int = min(100, max(1, throttle.payload.VideoProc))
        return interval * 100 // percent
