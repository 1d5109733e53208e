"""Which flags the sample takes, when it takes them, and what they do to other controls."""

from typing import Any
from zlib import crc32

from adapters.simulator.controls import modes, ranged, regions
from adapters.simulator.controls.base import Control, Setting, ntstatus
from adapters.simulator.controls.pages import AUTO, CONTINUOUS, FOCUS_RANGES, LOCK, MANUAL
from ksmedia.controls.extended import (
    FLAG_CANCELOPERATION,
    Header,
    MetadataInfo,
    RoiCaps,
    RoiInfo,
    VideoProcSetting,
)
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming.ks import MILLISECOND, State


def _by_chance(control: Control, outcomes: int) -> int:
    """The sample draws random numbers. These follow from the time, so that a run repeats."""
    return crc32(str(control.clock.now).encode()) % outcomes


class AnyOfferedFlags(Control):
    def is_valid_mix(self, flags: int) -> bool:
        return True


class NeverBarred(Control):
    def allowed_now(self) -> bool:
        return True


class BarredOnceRun(Control):
    """From RUN until STOP, and not on the way up."""

    def allowed_now(self) -> bool:
        pin = self.camera.pin(self.pin_id)
        return not (pin and pin.running_since)


class Scene(Control):
    DRIVEN = (
        "ISO",
        "ISO_ADVANCED",
        "EVCOMPENSATION",
        "WHITEBALANCEMODE",
        "EXPOSUREMODE",
        "FOCUSMODE",
    )

    def affect_others(self) -> None:
        # AUTO picks one of 11 named scenes, and 7 of the picks miss the table.
        if self.flags.bit_count() == 1 or (not self.flags and _by_chance(self, 11) < 4):
            self.camera.reset(*self.DRIVEN)


class Hint(modes.OptimizationHint):
    """Every hint counts at any moment, and one without a use replaces the trade-offs."""

    def is_valid_mix(self, flags: int) -> bool:
        return all(flags & group != group for group in (self.USES, self.TRADE_OFFS))

    def interpret(self, header: Header, sent: Any) -> Setting:
        if not header.Flags & self.USES:
            return Setting(header.Flags | self.flags & self.USES, sent)
        unchanged = 0 if header.Flags & self.TRADE_OFFS else self.flags & self.TRADE_OFFS
        return Setting(header.Flags | unchanged, sent)


class WarmStart(Control):
    def set(self, header: Header, buffer: bytes) -> int:
        """A flag that it does not know succeeds, and never completes."""
        is_unknown = header.Flags & ~self.model.capability
        if is_unknown and self.accepts_header(header, len(buffer)):
            return Status.SUCCESS
        return super().set(header, buffer)


class Metadata(modes.Metadata):
    HISTOGRAM_BYTES = 3128

    def allowed_now(self) -> bool:
        pin = self.camera.pin(self.pin_id)
        return not pin or pin.state != State.RUN

    def wrong_state(self) -> int:
        return Status.INVALID_FUNCTION

    def interpret(self, header: Header, sent: MetadataInfo) -> Setting:
        return Setting(self.flags, self.payload.replace(BufferAlignment=sent.BufferAlignment))

    def begin(self, setting: Setting | None) -> int:
        if setting and setting.payload.BufferAlignment.bit_count() <= 1:
            return Status.INVALID_PARAMETER
        return super().begin(None)


class Focus(ranged.Focus):
    CONTINUOUS_LOCK = 0x200
    SEARCH, MOVE = 400 * MILLISECOND, 33 * MILLISECOND

    def accepts_flags(self, flags: int) -> bool:
        """Bits that it does not know are let through, and stored."""
        known = flags & (AUTO | MANUAL | LOCK | CONTINUOUS | FOCUS_RANGES | self.UNDOCUMENTED)
        return super().accepts_flags(known)

    def set(self, header: Header, buffer: bytes) -> int:
        # A cancel is judged by its other flags first, and a refusal signals as well.
        has_mode = self.accepts_flags(header.Flags & ~FLAG_CANCELOPERATION)
        status = super().set(header, buffer) if has_mode else Status.INVALID_PARAMETER
        if status == Status.INVALID_PARAMETER:
            self.signal()
        return status

    def read_payload(self, body: bytes) -> VideoProcSetting:
        sent = VideoProcSetting.unpack(body)
        if sent.Mode:
            raise MalformedError("Mode is not 0")
        return sent

    def cancel(self) -> int:
        status = super().cancel()
        if not status:
            self.result = ntstatus(Status.CANCELLED)
        return status

    def locked_flags(self) -> int:
        if self.flags & MANUAL:
            return self.flags
        return self.flags | (self.CONTINUOUS_LOCK if self.flags & CONTINUOUS else LOCK)

    def completion_delay(self, setting: Setting | None) -> int:
        flags = setting.flags if setting else 0
        if flags == LOCK:
            return self.SEARCH if self.flags & AUTO else 0
        return self.SEARCH if flags & AUTO else self.MOVE if flags & MANUAL else 0

    def store(self, setting: Setting) -> None:
        """Every search ends somewhere else, that of a second LOCK too."""
        super().store(setting)
        if self.flags & AUTO:
            span = max(1, self.payload.Max - self.payload.Min + 1)
            self.payload = ranged.on_grid(self.payload, self.payload.Min + _by_chance(self, span))


class RegionModes(regions.Regions):
    steering: tuple[regions.Group, ...] = ()  # of the latest SET, with those that have no region

    def cancel(self) -> int:
        return Status.INVALID_PARAMETER

    def accepts_region(self, caps: RoiCaps, info: RoiInfo) -> bool:
        """The corners may be in any order, and Weight has no lower limit."""
        area = info.Region
        if min(area.left, area.top, area.right, area.bottom) < 0:
            return False
        if info.Flags & (AUTO | LOCK) == LOCK:
            return False
        tamed = RoiInfo(
            Flags=0, Weight=max(0, info.Weight), RegionOfInterestType=info.RegionOfInterestType
        )
        return super().accepts_region(caps, tamed)

    def store(self, setting: Setting) -> None:
        self.steering = setting.payload
        filled = (group for group in setting.payload if group.regions)
        super().store(
            Setting(setting.flags, tuple(sorted(filled, key=lambda each: each.control_id)))
        )

    def affect_others(self) -> None:
        for group in self.steering:
            steered = self.steered_by(group)
            mode = group.regions[0].ROIInfo.Flags if group.regions else 0
            if steered and (mode or steered.model.name != "FOCUSMODE"):
                steered.flags = mode
