"""The classic controls that do more than hold a value."""

from adapters.simulator.classic.base import Choice, Classic
from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.controls.geometry import centred, nearest_window
from adapters.simulator.controls.pages import PRESET, TEMPERATURE
from adapters.simulator.controls.ranged import on_grid
from adapters.simulator.controls.view import Window
from adapters.simulator.formats import clamp
from adapters.simulator.properties import Members
from ksmedia.classic.sets import AUTO, MANUAL, MODES
from ksmedia.classic.structures import ControlValue, FocalLength
from ksmedia.classic.table import CLASSIC_CONTROLS, Kind
from ksmedia.controls.extended import Q24
from ksmedia.status import Status
from ksmedia.streaming.ks import SECOND

_STEPS_PER_SECOND = 10  # at a speed of 1


class Twin(Classic):
    """It may share its mode, and its value where the units agree, with an extended control."""

    def leaders(self) -> tuple[str, ...]:
        return (f"{self.name}MODE",) if self.habits.classic_twins_linked else ()

    def shares_value(self) -> bool:
        return self.name != "EXPOSURE" and bool(self.flags & MANUAL)

    def follow(self, leader: Control) -> None:
        mode = MANUAL if leader.flags & MANUAL else AUTO
        if self.accepts_mode(mode):
            self.flags = mode
            if self.shares_value() and leader.payload.Mode != PRESET:
                self.move_to(leader.payload.VideoProc)

    def affect_others(self) -> None:
        for twin in filter(None, map(self.camera.control, self.leaders())):
            if self.flags & AUTO and twin.flags & MANUAL:
                twin.reset()
            elif self.flags & MANUAL and twin.accepts_flags(MANUAL):
                payload = twin.payload
                if self.shares_value():
                    mode = TEMPERATURE if self.name == "WHITEBALANCE" else payload.Mode
                    payload = on_grid(payload.replace(Mode=mode), self.values[0])
                twin.store(Setting(MANUAL, payload))
        self.camera.changed()


class Priority(Classic):
    def affect_others(self) -> None:
        self.camera.changed()


class PowerLine(Classic):
    AUTOMATIC = 3

    def reported_values(self) -> tuple[int, int]:
        is_automatic = self.flags & AUTO and self.scale.high >= self.AUTOMATIC
        return (self.AUTOMATIC, 0) if is_automatic else super().reported_values()


class Multiplier(Classic):
    def limit(self) -> int:
        limit = self.camera.classic("DIGITAL_MULTIPLIER_LIMIT")
        return limit.values[0] if limit else self.scale.high

    def nearest(self, value: int) -> int:
        return super().nearest(min(value, self.limit()))


class MultiplierLimit(Classic):
    def affect_others(self) -> None:
        if multiplier := self.camera.classic("DIGITAL_MULTIPLIER"):
            multiplier.move_to(multiplier.values[0])


class Zoom(Classic):
    """A digital one spreads its range over the window sizes from 1.0 to the smallest."""

    def leaders(self) -> tuple[str, ...]:
        return ("FIELDOFVIEW2", "DIGITALWINDOW") if self.model.spec.digital else ("FIELDOFVIEW2",)

    def follow(self, leader: Control) -> None:
        if isinstance(leader, Window):
            room, scale = max(1, Q24 - leader.limits().MinWindowSize), self.scale
            closed = Q24 - leader.payload.WindowSize
            self.move_to(scale.low + (scale.high - scale.low) * closed // room)
        else:
            self.move_to(self.scale.default)

    def affect_others(self) -> None:
        window, scale = self.camera.control("DIGITALWINDOW"), self.scale
        if self.model.spec.digital and isinstance(window, Window) and self.flags & MANUAL:
            limits = window.limits()
            room, span = Q24 - limits.MinWindowSize, max(1, scale.high - scale.low)
            wanted = centred(Q24 - room * (self.values[0] - scale.low) // span)
            window.store(Setting(0, nearest_window(limits, wanted)))


class Relative(Classic):
    def mode_of(self, flags: int) -> int:
        return super().mode_of(flags) if flags & MODES else MANUAL

    def absolute(self) -> Classic | None:
        control = self.camera.classic(self.name.removesuffix("_RELATIVE"))
        if control:
            control.catch_up()
        return control


class Speed(Relative):
    """What it moves shows its new place once the speed changes."""

    since = 0

    def store(self, choice: Choice) -> None:
        if (moved := self.absolute()) and self.values[0]:
            steps = self.values[0] * _STEPS_PER_SECOND * (self.clock.now - self.since) // SECOND
            moved.move_to(moved.values[0] + steps * moved.scale.step)
            moved.affect_others()
        self.since = self.clock.now
        super().store(choice)


class Step(Relative):
    def is_barred(self) -> bool:
        return exposes_automatically(self.camera.classic("EXPOSURE"))

    def set(self, sent: ControlValue) -> int:
        return Status.INVALID_DEVICE_STATE if self.is_barred() else super().set(sent)

    def affect_others(self) -> None:
        if moved := self.absolute():
            stepped = moved.values[0] + clamp(self.values[0], -1, 1) * moved.scale.step
            moved.move_to(stepped if self.values[0] else moved.scale.default)


class Shutter(Classic):
    def reported_values(self) -> tuple[int, int]:
        stated = self.model.spec.value
        return int(self.camera.is_shutter_closed()) if stated is None else stated, 0

    def event_status(self) -> int:
        return Status.SUCCESS if self.habits.shutter_event else Status.NOT_SUPPORTED


class Lens(Classic):
    def members(self, defaults_only: bool) -> list[Members]:
        return []

    def body(self) -> bytes:
        ocular, shortest, longest = self.model.spec.focal_lengths
        return FocalLength(
            lOcularFocalLength=ocular,
            lObjectiveFocalLengthMin=shortest,
            lObjectiveFocalLengthMax=longest,
        ).pack()


def exposes_automatically(exposure: Classic | None) -> bool:
    if exposure:
        exposure.catch_up()
    return bool(exposure and exposure.flags & AUTO)


_BY_KIND = {Kind.SPEED: Speed, Kind.STEP: Step, Kind.SHUTTER: Shutter, Kind.LENS: Lens}
CLASSIC_KINDS: dict[str, type[Classic]] = {
    **{each.name: _BY_KIND.get(each.kind, Classic) for each in CLASSIC_CONTROLS},
    **dict.fromkeys(("WHITEBALANCE", "EXPOSURE", "FOCUS"), Twin),
    "AUTO_EXPOSURE_PRIORITY": Priority,
    "POWERLINE_FREQUENCY": PowerLine,
    "DIGITAL_MULTIPLIER": Multiplier,
    "DIGITAL_MULTIPLIER_LIMIT": MultiplierLimit,
    "ZOOM": Zoom,
}
