"""Which values the sample checks, and which it stores as they come."""

from typing import Any

from adapters.simulator.controls import photo, ranged, view
from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.controls.pages import AUTO, ISO_MANUAL, MANUAL
from ksmedia.controls.extended import (
    HEADER_SIZE,
    EvCompensation,
    Header,
    MaxVideoFps,
    PhotoMode,
    Ratio,
    Value,
    VideoProcSetting,
)
from ksmedia.status import Status
from ksmedia.streaming.ks import SECOND

_ULONG = 2**32


class Unchecked(Control):
    def nearest_valid(self, wanted: Setting) -> Setting:
        return wanted


class AlwaysStored(Control):
    """The value counts with every flag, also where the page says to ignore it."""

    def interpret(self, header: Header, sent: Any) -> Setting:
        return Setting(header.Flags, sent)


class Torch(Control):
    def nearest_valid(self, wanted: Setting) -> Setting:
        is_in_range = wanted.payload.Value % _ULONG <= 100
        return wanted if is_in_range else super().nearest_valid(wanted)


class TriggerTime(Control):
    """It takes any flags, and keeps only the time, in which 0 means none."""

    def accepts_flags(self, flags: int) -> bool:
        return True

    def interpret(self, header: Header, sent: Value) -> Setting:
        return Setting(1, sent) if header.Flags & 1 and sent.Value else Setting(0, Value())


class RateAsInterval(photo.FrameRate):
    def reported_payload(self, buffer: bytes) -> Ratio:
        rate = super().reported_payload(buffer).fps
        return Ratio.of(SECOND, min(SECOND // rate, _ULONG - 1)) if rate else Ratio()


class Flash(Control):
    ADJUSTABLE = 0x2 | 0x8

    def interpret(self, header: Header, sent: Value) -> Setting:
        is_adjustable = header.Flags & self.ADJUSTABLE
        return Setting(
            header.Flags, Value(sent.Value % _ULONG) if is_adjustable else self.model.payload
        )


class Compensation(Control):
    def reported_payload(self, buffer: bytes) -> EvCompensation:
        payload: EvCompensation = self.payload
        return payload.replace(Mode=self.flags)


class WhiteBalance(ranged.Processing):
    def store(self, setting: Setting) -> None:
        self.flags, self.payload = setting

    def interpret(self, header: Header, sent: VideoProcSetting) -> Setting:
        """Mode and the value are stored under AUTO and LOCK too, where nothing checks them."""
        flags = MANUAL if header.Flags == MANUAL else header.Flags | AUTO
        return Setting(
            flags, self.payload.replace(Mode=sent.Mode, VideoProc=sent.VideoProc % _ULONG)
        )


class Exposure(ranged.Processing):
    def uses_value(self, flags: int) -> bool:
        return bool(flags & MANUAL)

    def nearest_valid(self, wanted: Setting) -> Setting:
        return super().nearest_valid(wanted) if wanted.flags == MANUAL else wanted

    def store(self, setting: Setting) -> None:
        self.flags, self.payload = setting


class IsoAdvanced(Control):
    def reported_payload(self, buffer: bytes) -> Any:
        return self.payload if self.flags & ISO_MANUAL else self.payload.replace(VideoProc=0)


class InfraredTorch(ranged.InfraredTorch):
    def uses_value(self, flags: int) -> bool:
        return True


class WholeZoom(view.Zoom):
    def interpret(self, header: Header, sent: VideoProcSetting) -> Setting:
        return Setting(header.Flags, sent.replace(VideoProc=sent.VideoProc % _ULONG))

    def nearest_valid(self, wanted: Setting) -> Setting:
        """The ratio has to be in the range that the SET before this one left."""
        nearest = ranged.on_grid(self.payload, wanted.payload.VideoProc)
        return Setting(wanted.flags, wanted.payload.replace(VideoProc=nearest.VideoProc))

    def begin(self, setting: Setting | None) -> int:
        has_no_grid = not self.payload.Step and self.payload.Min != self.payload.Max
        return Status.INVALID_PARAMETER if has_no_grid else super().begin(setting)

    def current_ratio(self) -> int:
        """A smooth zoom moves only with frames."""
        is_stuck = self.flags == view.SMOOTH and not self.camera.streams()
        return self.left_from if is_stuck else super().current_ratio()


class Sequence(photo.SequenceMode):
    def interpret(self, header: Header, sent: PhotoMode) -> Setting:
        history = sent.RequestedHistoryFrames
        return Setting(
            header.Flags, self.payload.replace(RequestedHistoryFrames=history, SubMode=sent.SubMode)
        )

    def nearest_valid(self, wanted: Setting) -> Setting:
        return wanted

    def begin(self, setting: Setting | None) -> int:
        if setting and setting.flags:
            mode = setting.payload
            lacks_frames = mode.SubMode == photo.VARIABLE and not self.camera.per_frame.stored
            if lacks_frames or mode.RequestedHistoryFrames > mode.MaxHistoryFrames:
                return Status.INVALID_PARAMETER
        return super().begin(setting)


class AnyFlagsRate(photo.MaxFrameRate):
    def set(self, header: Header, buffer: bytes) -> int:
        status = super().set(header.replace(Flags=0), buffer)
        if not status:
            self.flags = header.Flags
        return status

    def reported_payload(self, buffer: bytes) -> Ratio:
        return self.payload if self.cap else Ratio.of(30_000, 1000)


class FixedVideoRates(Control):
    def nearest_valid(self, wanted: Setting) -> Setting:
        return wanted

    def reported_payload(self, buffer: bytes) -> MaxVideoFps:
        asked = MaxVideoFps.unpack(buffer.ljust(self.fixed_size, b"\0"), HEADER_SIZE)
        return MaxVideoFps(asked.PhotoResWidth, asked.PhotoResHeight, 30, 1, 30, 1)
