"""Controls whose setting is mainly their flags."""

from typing import Any

from adapters.simulator.controls.base import Control, Setting
from ksmedia.controls.extended import Header, MetadataInfo, Value
from ksmedia.streaming.ks import Role, State


class Scene(Control):
    def affect_others(self) -> None:
        if self.flags and self.habits.scenes_drive_controls:
            self.camera.reset("WHITEBALANCEMODE", "EXPOSUREMODE", "EVCOMPENSATION")


class Torch(Control):
    ADJUSTABLE = 0x2

    def interpret(self, header: Header, sent: Value) -> Setting:
        return Setting(header.Flags, sent if header.Flags & self.ADJUSTABLE else self.payload)

    def nearest_valid(self, wanted: Setting) -> Setting:
        return Setting(wanted.flags, Value(min(100, wanted.payload.Value)))


class Flash(Torch):
    ADJUSTABLE = 0x2 | 0x8
    MODES, RED_EYE, SEQUENCE_FEATURES, ASSISTANTS = 0xF, 0x10, 0x60, 0x180

    payload: Value

    def reported_payload(self, buffer: bytes) -> Value:
        """Unless the power is adjustable, it is the normal one."""
        return self.payload if self.flags & self.ADJUSTABLE else self.model.payload

    def is_valid_mix(self, flags: int) -> bool:
        mode, features = flags & self.MODES, flags & self.SEQUENCE_FEATURES
        if mode.bit_count() > 1 or (flags & self.ASSISTANTS).bit_count() > 1:
            return False
        if features and not mode:
            return False
        is_doubtful = features == self.SEQUENCE_FEATURES or (flags & self.RED_EYE and not mode)
        return not is_doubtful or self.habits.doubtful_flags == "accepted"


class OptimizationHint(Control):
    """Two independent groups of hints, each of which counts only at certain moments."""

    PHOTO, USES, POWER, TRADE_OFFS = 0x1, 0x3, 0x10, 0x1C

    def is_valid_mix(self, flags: int) -> bool:
        use, trade_offs = flags & self.USES, flags & self.TRADE_OFFS
        if use == self.USES or trade_offs == self.TRADE_OFFS:
            return False
        is_doubtful = use == self.PHOTO and (trade_offs & self.POWER or trade_offs.bit_count() > 1)
        return not is_doubtful or self.habits.doubtful_flags == "accepted"

    def interpret(self, header: Header, sent: Any) -> Setting:
        if not header.Flags:
            cleared = 0 if self.habits.default_hint_reads_zero else self.model.flags
            return Setting(cleared, self.payload)
        is_recording = bool(self.camera.pins_in(State.RUN, Role.CAPTURE))
        is_previewing = bool(self.camera.pins_in(State.ACQUIRE, Role.PREVIEW))
        timely = {self.USES: is_recording or not is_previewing, self.TRADE_OFFS: not is_recording}
        flags = self.flags
        for group, counts_now in timely.items():
            if counts_now and header.Flags & group:
                flags = flags & ~group | header.Flags & group
        return Setting(flags, self.payload)


class Metadata(Control):
    HISTOGRAM_BYTES = 4096
    payload: MetadataInfo

    def reported_payload(self, buffer: bytes) -> MetadataInfo:
        size = self.payload.MaxMetadataBufferSize + self.histogram_bytes()
        return self.payload.replace(MaxMetadataBufferSize=size % 2**32)

    def histogram_bytes(self) -> int:
        histogram = self.camera.control("HISTOGRAM", self.pin_id)
        return self.HISTOGRAM_BYTES if histogram and histogram.flags else 0

    def is_valid_mix(self, flags: int) -> bool:
        return True

    def interpret(self, header: Header, sent: Any) -> Setting:
        """These are the driver's own requirements, so a SET cannot change them."""
        return Setting(self.flags, self.payload)


class FocusState(Control):
    SEARCHING, FOCUSED = 2, 3

    def reported_flags(self) -> int:
        if not self.camera.streams():
            return self.flags
        focus = self.camera.control("FOCUSMODE")
        return self.SEARCHING if focus and focus.pending else self.FOCUSED


class VariableFrameRate(Control):
    def interpret(self, header: Header, sent: Any) -> Setting:
        is_recording = self.camera.pins_in(State.RUN, Role.CAPTURE)
        is_ignored = is_recording and self.habits.vfr_fixed_while_recording
        return Setting(self.flags if is_ignored else header.Flags, self.payload)


class AdvancedPhoto(Control):
    AUTO = 0x1

    def is_valid_mix(self, flags: int) -> bool:
        return (flags & ~self.AUTO).bit_count() <= 1


class Panel(Control):
    ON, DYNAMIC = 0x1, 0x2
    UNKNOWN_PANEL = 6  # the last of ACPI's panels

    def allowed_now(self) -> bool:
        is_streaming = self.camera.pins_in(State.RUN, *Role)
        return super().allowed_now() and bool(self.model.offered & self.DYNAMIC or not is_streaming)

    def is_valid_mix(self, flags: int) -> bool:
        return not flags & self.DYNAMIC or self.habits.doubtful_flags == "accepted"

    def interpret(self, header: Header, sent: Value) -> Setting:
        if header.Flags & self.ON:
            return Setting(self.ON, Value(sent.Value % 2**32))
        return Setting(0, self.model.payload)

    def nearest_valid(self, wanted: Setting) -> Setting:
        if not wanted.flags:
            return wanted
        return Setting(wanted.flags, Value(min(wanted.payload.Value, self.UNKNOWN_PANEL)))


class Effect(Control):
    """Its MODIFIER flag takes effect only together with its BASE flag."""

    BASE = 0x1
    MODIFIER = 0

    def has_lone_modifier(self, flags: int) -> bool:
        return bool(flags & self.MODIFIER and not flags & self.BASE)

    def is_valid_mix(self, flags: int) -> bool:
        return not self.has_lone_modifier(flags) or self.habits.lone_modifier == "ignored"

    def interpret(self, header: Header, sent: Any) -> Setting:
        dropped = self.MODIFIER if self.has_lone_modifier(header.Flags) else 0
        return Setting(header.Flags & ~dropped, self.payload)


class EyeGaze(Effect):
    MODIFIER = 0x2


class Segmentation(Effect):
    MODIFIER = 0x4

    def reported_payload(self, buffer: bytes) -> Any:
        """The list of masks takes the place of the value."""
        return None if self.reported_items() else self.payload
