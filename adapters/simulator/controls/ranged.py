"""Controls with a value on a grid from Min to Max."""

from zlib import crc32

from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.controls.pages import (
    AUTO,
    CONTINUOUS,
    FOCUS_RANGES,
    ISO_MANUAL,
    LOCK,
    MANUAL,
    PRESET,
    TEMPERATURE,
)
from adapters.simulator.formats import clamp, snap
from adapters.simulator.table import STEPS_PER_STOP
from ksmedia.controls.extended import EvCompensation, Header, VideoProcSetting

_ULONG = 2**32
_LAST_PRESET = 6


def on_grid(payload: VideoProcSetting, value: int) -> VideoProcSetting:
    """The payload holding the valid value nearest to this one."""
    return payload.replace(VideoProc=snap(value, payload.Min, payload.Max, payload.Step) % _ULONG)


class Ranged(Control):
    payload: VideoProcSetting

    def uses_value(self, flags: int) -> bool:
        return True

    def interpret(self, header: Header, sent: VideoProcSetting) -> Setting:
        if not self.uses_value(header.Flags):
            return Setting(header.Flags, self.payload_without_value(header.Flags))
        return Setting(header.Flags, self.payload.replace(VideoProc=sent.VideoProc % _ULONG))

    def payload_without_value(self, flags: int) -> VideoProcSetting:
        return self.payload

    def nearest_valid(self, wanted: Setting) -> Setting:
        if not self.uses_value(wanted.flags):
            return wanted
        value = wanted.payload.VideoProc
        if wanted.payload.Min < 0 and value >= _ULONG // 2:
            value -= _ULONG
        return Setting(wanted.flags, on_grid(wanted.payload, value))


class Processing(Ranged):
    """Automatic, manual or locked."""

    def uses_value(self, flags: int) -> bool:
        return flags & (AUTO | MANUAL) == MANUAL

    def is_valid_mix(self, flags: int) -> bool:
        return flags in (AUTO, MANUAL, LOCK, AUTO | LOCK)

    def drifts(self) -> bool:
        return self.habits.automatic_values_drift

    def reported_payload(self, buffer: bytes) -> VideoProcSetting:
        if self.flags & (MANUAL | LOCK) or not self.drifts():
            return self.payload
        span = max(0, self.payload.Max - self.payload.Min)
        drifted = self.payload.Min + crc32(str(self.clock.now).encode()) % (span + 1)
        return self.payload.replace(VideoProc=drifted % _ULONG)

    def store(self, setting: Setting) -> None:
        flags, payload = setting
        if self.habits.manual_values_coarse and flags & MANUAL and payload.Mode != PRESET:
            coarse = snap(payload.VideoProc, payload.Min, payload.Max, 2 * payload.Step)
            payload = on_grid(payload, coarse)
        super().store(Setting(self.locked_flags() if flags == LOCK else flags, payload))

    def locked_flags(self) -> int:
        """What Flags becomes on a SET of LOCK alone."""
        habit = self.habits.lone_lock_reads
        if habit == "earlier_mode" and self.flags & MANUAL:
            return self.flags
        if habit == "lock" or not self.model.offered & AUTO:
            return LOCK
        return AUTO | LOCK | (self.flags & FOCUS_RANGES if habit == "earlier_mode" else 0)


class Exposure(Processing):
    def needs_stream(self, flags: int) -> bool:
        return self.habits.auto_needs_stream and bool(flags & AUTO)


class WhiteBalance(Processing):
    def is_valid_mix(self, flags: int) -> bool:
        # Unlike the exposure page, this one does not bar MANUAL beside the other flags.
        return super().is_valid_mix(flags) or bool(
            flags and self.habits.doubtful_flags == "accepted"
        )

    def interpret(self, header: Header, sent: VideoProcSetting) -> Setting:
        flags, payload = super().interpret(header, sent)
        if not self.uses_value(flags):
            return Setting(flags & ~MANUAL, payload)
        return Setting(MANUAL, payload.replace(Mode=sent.Mode))

    def nearest_valid(self, wanted: Setting) -> Setting:
        flags, payload = wanted
        if not self.uses_value(flags):
            return wanted
        if payload.Mode == PRESET:
            preset = clamp(payload.VideoProc, 1, _LAST_PRESET)
            return Setting(flags, payload.replace(VideoProc=preset))
        return super().nearest_valid(Setting(flags, payload.replace(Mode=TEMPERATURE)))

    def store(self, setting: Setting) -> None:
        super().store(setting)
        if not self.flags & MANUAL and self.payload.Mode == PRESET:
            # Outside manual mode the value is a temperature.
            self.payload = self.model.payload


class Focus(Processing):
    # Defined in ksmedia.h and on no page, so any use of an advertised one is let through.
    UNDOCUMENTED = 0x1E00 | 0x7000000

    def is_valid_mix(self, flags: int) -> bool:
        ranges, mode = flags & FOCUS_RANGES, flags & ~(FOCUS_RANGES | self.UNDOCUMENTED)
        if mode in (AUTO, AUTO | LOCK, CONTINUOUS):
            return ranges.bit_count() <= 1
        return mode in (MANUAL, LOCK) and not ranges

    def needs_stream(self, flags: int) -> bool:
        return self.habits.auto_needs_stream and bool(flags & CONTINUOUS)

    def completion_delay(self, setting: Setting | None) -> int:
        """Continuous focus has nothing to converge on."""
        return 0 if setting and setting.flags & CONTINUOUS else super().completion_delay(setting)


class IsoPreset(Control):
    def speeds(self) -> dict[int, int]:
        """The speed of each preset flag on offer."""
        presets = ((name, bit) for name, bit in self.model.shape.names if name.isdigit())
        return {bit: int(name) for name, bit in presets if bit & self.model.offered}

    def affect_others(self) -> None:
        advanced = self.camera.control("ISO_ADVANCED", self.pin_id)
        if not advanced or not self.habits.iso_controls_linked:
            return
        speed = self.speeds().get(self.flags)
        if speed and advanced.accepts_flags(ISO_MANUAL):
            advanced.store(Setting(ISO_MANUAL, on_grid(advanced.payload, speed)))
        elif advanced.accepts_flags(AUTO):
            advanced.store(Setting(AUTO, advanced.payload))


class IsoAdvanced(Ranged):
    def uses_value(self, flags: int) -> bool:
        return bool(flags & ISO_MANUAL)

    def affect_others(self) -> None:
        preset = self.camera.control("ISO", self.pin_id)
        if isinstance(preset, IsoPreset) and self.habits.iso_controls_linked:
            speeds = preset.speeds() if self.flags & ISO_MANUAL else {}
            speed = self.payload.VideoProc
            nearest = min(speeds, key=lambda bit: abs(speeds[bit] - speed), default=AUTO)
            preset.store(Setting(nearest, preset.payload))


class Compensation(Control):
    """Min and Max count whole stops, and Value counts the steps that Flags names."""

    def interpret(self, header: Header, sent: EvCompensation) -> Setting:
        return Setting(header.Flags, self.payload.replace(Value=sent.Value))

    def nearest_valid(self, wanted: Setting) -> Setting:
        flags, payload = wanted
        steps = STEPS_PER_STOP.get(flags, 1)
        value = clamp(payload.Value, payload.Min * steps, payload.Max * steps)
        return Setting(flags, payload.replace(Value=clamp(value, -(2**31), 2**31 - 1)))


class FaceDetection(Ranged):
    STREAMS = 0x7

    def is_valid_mix(self, flags: int) -> bool:
        return not flags or bool(flags & self.STREAMS)

    def uses_value(self, flags: int) -> bool:
        return bool(flags & self.STREAMS)

    def payload_without_value(self, flags: int) -> VideoProcSetting:
        return self.payload.replace(VideoProc=0)


class InfraredTorch(Ranged):
    OFF = 0x1

    def uses_value(self, flags: int) -> bool:
        return flags != self.OFF


class Throttle(Ranged):
    def uses_value(self, flags: int) -> bool:
        return bool(flags)

    def allowed_now(self) -> bool:
        has_stream = self.habits.throttle_without_stream or bool(self.camera.streams())
        return has_stream and super().allowed_now()
