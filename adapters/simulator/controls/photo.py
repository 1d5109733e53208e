"""The controls of photo sequences, and the choice of profile that limits them."""

from fractions import Fraction
from typing import Any, Protocol, cast

from adapters.simulator.controls.base import Control, OpenPin, Setting, ntstatus
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.rates import USUAL_INTERVAL, rate_of, ratio_of
from ksmedia.controls.extended import (
    HEADER_SIZE,
    Header,
    MaxVideoFps,
    PhotoMode,
    ProfileChoice,
    Ratio,
    Value,
)
from ksmedia.layout import U32_MAX
from ksmedia.profiles.structures import ProfileKey
from ksmedia.status import Status
from ksmedia.streaming.ks import SECOND, Role, State
from ksmedia.streaming.video import Size

SEQUENCE = 1
VARIABLE = 1
_ENABLED = 1


class SequencePin(OpenPin, Protocol):
    def allows_sequence(self, variable: bool) -> bool: ...
    def possible_rate(self) -> Fraction: ...
    def sequence_rate(self) -> Fraction: ...


class PhotoControl(Control):
    def photo_pin(self) -> SequencePin | None:
        pin = self.camera.pin(self.pin_id)
        return cast(SequencePin, pin) if pin and pin.role == Role.PHOTO else None

    def top_rate(self) -> Fraction:
        rates = (each.top_rate for each in self.camera.factories if each.id == self.pin_id)
        return next(rates, rate_of(USUAL_INTERVAL))


class SequenceMode(PhotoControl):
    payload: PhotoMode

    def interpret(self, header: Header, sent: PhotoMode) -> Setting:
        if not header.Flags:
            return Setting(0, self.model.payload)
        history = sent.RequestedHistoryFrames
        wanted = self.payload.replace(RequestedHistoryFrames=history, SubMode=sent.SubMode)
        return Setting(header.Flags, wanted)

    def nearest_valid(self, wanted: Setting) -> Setting:
        mode: PhotoMode = wanted.payload
        is_variable = mode.SubMode == VARIABLE and self.camera.per_frame.is_supported
        history = min(mode.RequestedHistoryFrames, mode.MaxHistoryFrames)
        nearest = mode.replace(RequestedHistoryFrames=history, SubMode=int(is_variable))
        return Setting(wanted.flags, nearest)

    def is_barred(self, setting: Setting) -> bool:
        """Whether the profile rules this out for a pin that exists. Others are refused later."""
        pin = self.photo_pin()
        if not pin or not setting.flags & SEQUENCE:
            return False
        if self.habits.barred_sequence_refused_at == "run" and pin.state != State.RUN:
            return False
        return not pin.allows_sequence(setting.payload.SubMode == VARIABLE)

    def lacks_frame_settings(self, setting: Setting) -> bool:
        is_variable = setting.flags & SEQUENCE and setting.payload.SubMode == VARIABLE
        needs_them = self.habits.variable_mode_needs_settings
        return bool(is_variable and needs_them and not self.camera.per_frame.frames)

    def begin(self, setting: Setting | None) -> int:
        if setting and self.lacks_frame_settings(setting):
            return Status.INVALID_PARAMETER
        refuses_at_once = self.habits.barred_sequence_refused_at != "result"
        if setting and refuses_at_once and self.is_barred(setting):
            return Status.INVALID_DEVICE_STATE
        return super().begin(setting)

    def apply(self, setting: Setting) -> None:
        if self.is_barred(setting):
            self.result = ntstatus(Status.INVALID_DEVICE_STATE)
        else:
            super().apply(setting)


class MaxFrameRate(PhotoControl):
    payload: Ratio

    @property
    def cap(self) -> Fraction | None:
        return self.payload.fps

    def possible_rate(self) -> Fraction:
        pin = self.photo_pin() if self.habits.max_rate_follows_format else None
        return pin.possible_rate() if pin else self.top_rate()

    def reported_payload(self, buffer: bytes) -> Ratio:
        cap, possible = self.cap, self.possible_rate()
        if cap is None or (self.habits.max_rate_clamped and cap > possible):
            return self.as_ratio(possible)
        return self.as_ratio(cap) if self.habits.rates_as_intervals else self.payload

    def as_ratio(self, rate: Fraction) -> Ratio:
        if self.habits.rates_as_intervals and 1 <= SECOND // rate <= U32_MAX:
            return Ratio.of(SECOND, SECOND // rate)
        return ratio_of(rate)

    def interpret(self, header: Header, sent: Ratio) -> Setting:
        return Setting(header.Flags, sent)

    def nearest_valid(self, wanted: Setting) -> Setting:
        return wanted if wanted.payload.fps else Setting(wanted.flags, Ratio())


class FrameRate(PhotoControl):
    def reported_payload(self, buffer: bytes) -> Ratio:
        if pin := self.photo_pin():
            return ratio_of(pin.sequence_rate())
        limit = self.camera.control("PHOTOMAXFRAMERATE", self.pin_id)
        cap = limit.cap if isinstance(limit, MaxFrameRate) else None
        return ratio_of(min(cap, self.top_rate()) if cap else self.top_rate())


class TriggerTime(Control):
    def interpret(self, header: Header, sent: Value) -> Setting:
        return Setting(header.Flags, sent if header.Flags else Value())


class WarmStart(Control):
    """Its page keeps the state in Capability, and Microsoft's sample keeps it in Flags."""

    def interpret(self, header: Header, sent: Any) -> Setting:
        if self.habits.warm_start == "sample":
            return super().interpret(header, sent)
        return Setting((header.Flags | header.Capability) & _ENABLED, self.payload)

    def reported_flags(self) -> int:
        return self.flags if self.habits.warm_start == "sample" else 0

    def reported_capability(self) -> int:
        return self.model.capability | (0 if self.habits.warm_start == "sample" else self.flags)


class MaxVideoRate(Control):
    payload: MaxVideoFps

    def factories(self, role: Role) -> list[PinFactory]:
        return [factory for factory in self.camera.factories if factory.role == role]

    def interpret(self, header: Header, sent: MaxVideoFps) -> Setting:
        return Setting(header.Flags, MaxVideoFps(sent.PhotoResWidth, sent.PhotoResHeight))

    def nearest_valid(self, wanted: Setting) -> Setting:
        size = Size(wanted.payload.PhotoResWidth, wanted.payload.PhotoResHeight)
        is_offered = any(
            size == each.default.size or factory.admits_size(each.caps, size)
            for factory in self.factories(Role.PHOTO)
            for each in factory.ranges
        )
        return wanted if is_offered or size == Size() else Setting(wanted.flags, self.payload)

    def asked_size(self, buffer: bytes) -> tuple[int, int]:
        stored = self.payload.PhotoResWidth, self.payload.PhotoResHeight
        if self.habits.photo_size_from == "set" or len(buffer) < self.fixed_size:
            return stored
        asked = MaxVideoFps.unpack(buffer, HEADER_SIZE)
        sent = asked.PhotoResWidth, asked.PhotoResHeight
        return sent if any(sent) or self.habits.photo_size_from == "get" else stored

    def reported_payload(self, buffer: bytes) -> MaxVideoFps:
        width, height = self.asked_size(buffer)
        if not width and not height:
            return MaxVideoFps()
        preview, capture = self.video_rate(Role.PREVIEW), self.video_rate(Role.CAPTURE)
        if capture == (0, 0):
            # A camera with one video pin reports it as capture, whatever its category.
            preview, capture = capture, preview
        return MaxVideoFps(width, height, *preview, *capture)

    def video_rate(self, role: Role) -> tuple[int, int]:
        rates = [factory.top_rate for factory in self.factories(role)]
        ratio = ratio_of(max(rates)) if rates else Ratio()
        return ratio.HighPart, ratio.LowPart


class ProfileSelection(Control):
    payload: ProfileChoice

    def interpret(self, header: Header, sent: ProfileChoice) -> Setting:
        return Setting(header.Flags, sent)

    def nearest_valid(self, wanted: Setting) -> Setting:
        choice: ProfileChoice = wanted.payload
        if self.camera.store.is_selectable(ProfileKey(choice.ProfileId, choice.Index)):
            return Setting(wanted.flags, choice.replace(Reserved=0))
        return Setting(wanted.flags, self.payload)
