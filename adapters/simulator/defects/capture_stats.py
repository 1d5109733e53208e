"""Defects that capture stats show: stats that are invalid, and settings that have no effect."""

from collections.abc import Callable
from typing import Any

from adapters.simulator.capture_stats import StatsMeter
from adapters.simulator.controls.base import Control
from adapters.simulator.controls.modes import Flash
from adapters.simulator.controls.pages import AUTO, LOCK
from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.formats import Format, Range
from adapters.simulator.metadata_writer import MetadataWriter
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Owner
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.settings import Settings
from ksmedia.controls.extended import Ratio, Value
from ksmedia.controls.per_frame import ISO_AUTO, ISO_MANUAL, Item, ItemType
from ksmedia.streaming.metadata import CaptureStats, Stat


def alters_stats(
    name: str, rule: str, description: str, alter: Callable[[CaptureStats, int], CaptureStats]
) -> None:
    """Declare a defect that changes the stats, given the frame's number."""

    @overrides(name, rule, description, "METADATA")
    class Altering(MetadataWriter):
        def stats(self) -> CaptureStats:
            return alter(super().stats(), self.pin.delivered)


def misstates(name: str, rule: str, description: str, **members: object) -> None:
    alters_stats(name, rule, description, lambda stats, _: stats.replace(**members))


alters_stats(
    "capture-stats-flags-vary",
    "FM-8",
    "Every other frame does not flag its sensor rate",
    lambda stats, number: stats.replace(Flags=stats.Flags ^ Stat.SENSORFRAMERATE * (number % 2)),
)
misstates("capture-stats-reserved-set", "FM-8", "The stats' Reserved is 1", Reserved=1)
misstates("capture-stats-focus-state-7", "FM-9", "The stats' focus state is 7", FocusState=7)
misstates("capture-stats-flash-mode", "FM-9", "The stats' Flash holds the AUTO flag", Flash=4)
misstates(
    "capture-stats-rate-undivided",
    "FM-9",
    "The stats' sensor rate is 30/0",
    SensorFramerate=Ratio.of(30, 0),
)


def not_applied(name: str, rule: str, what: str, control: str) -> None:
    """Declare a defect by which a control reads back and the hardware keeps its first setting."""

    @overrides(name, rule, f"{what} reads back and is not applied", control)
    class NotApplied(StatsMeter):
        def control(self, name: str) -> Control | None:
            real = super().control(name)
            if not real or name != control:
                return real
            untouched = type(real)(real.camera, real.model, real.pin_id)
            untouched.applied_order = real.applied_order
            return untouched


not_applied("white-balance-not-applied", "FM-10", "A manual white balance", "WHITEBALANCEMODE")
not_applied("lens-position-not-applied", "FM-10", "A manual focus", "FOCUSMODE")
not_applied("zoom-not-applied", "FM-10", "A zoom", "ZOOM")
not_applied("scene-not-applied", "FM-10", "A scene", "SCENEMODE")
not_applied("exposure-not-applied", "C-32", "A manual exposure", "EXPOSUREMODE")
not_applied("iso-preset-not-applied", "C-32", "An ISO preset", "ISO")
not_applied("ev-not-applied", "C-32", "An exposure compensation", "EVCOMPENSATION")


@overrides(
    "automatic-lens-position-differs",
    "FM-10",
    "Under AUTO, the stats and FOCUSMODE give different lens positions",
    "FOCUSMODE",
)
class LensElsewhere(StatsMeter):
    def in_effect(self, control: Control) -> Any:
        payload = super().in_effect(control)
        if control.model.name != "FOCUSMODE" or not control.flags & AUTO:
            return payload
        is_low = 2 * payload.VideoProc < payload.Min + payload.Max
        return payload.replace(VideoProc=payload.Max if is_low else payload.Min)


def _preset_order(settings: Settings) -> int:
    """When the ISO preset that is in force was set. 0 if none is."""
    preset, advanced = settings.control("ISO"), settings.control("ISO_ADVANCED")
    is_last = preset and (not advanced or preset.applied_order > advanced.applied_order)
    return preset.applied_order if preset and is_last else 0


@overrides(
    "iso-applied-only-at-creation",
    "H-5",
    "An ISO preset reads back, and photos keep the speed that their pin was created with",
    "ISO",
    needs="sequence",
)
class IsoOfCreation(PhotoPin):
    def __init__(self, owner: Owner, factory: PinFactory, agreed: Format, within: Range) -> None:
        super().__init__(owner, factory, agreed, within)
        self.order_at_creation = _preset_order(self.settings)
        self.speed_at_creation = StatsMeter(self.settings).iso_speed()

    def frame_settings(self) -> tuple[Item, ...]:
        is_lost = _preset_order(self.settings) > self.order_at_creation
        stale = [Item.with_value(ItemType.ISO, ISO_MANUAL, self.speed_at_creation)] * is_lost
        return (*stale, *super().frame_settings())


@overrides(
    "iso-not-applied-to-later-pin",
    "H-6",
    "An ISO preset reads back, and the photos of a pin that is created later have automatic ISO",
    "ISO",
    needs="sequence",
)
class IsoSinceCreation(PhotoPin):
    def __init__(self, owner: Owner, factory: PinFactory, agreed: Format, within: Range) -> None:
        super().__init__(owner, factory, agreed, within)
        self.order_at_creation = _preset_order(self.settings)

    def frame_settings(self) -> tuple[Item, ...]:
        is_lost = 0 < _preset_order(self.settings) == self.order_at_creation
        return (*[Item(ItemType.ISO, ISO_AUTO)] * is_lost, *super().frame_settings())


def moves_under_lock(name: str, description: str, locked: str) -> None:
    @overrides(name, "FM-11", description, locked)
    class Moving(StatsMeter):
        frames = 0

        def in_effect(self, control: Control) -> Any:
            payload = super().in_effect(control)
            if control.model.name != locked or not control.flags & LOCK:
                return payload
            self.frames += 1
            sway = (payload.Max - payload.Min) * (self.frames % 5) // 5
            return payload.replace(VideoProc=payload.Min + sway)


moves_under_lock("locked-lens-moves", "The lens goes on moving under LOCK", "FOCUSMODE")
moves_under_lock(
    "locked-white-balance-moves", "White balance goes on changing under LOCK", "WHITEBALANCEMODE"
)


@overrides(
    "flash-keeps-adjusted-power",
    "C-33",
    "Without an adjustable flag, FLASHMODE gives the last adjusted power and not the normal one",
    "FLASHMODE",
    needs="sequence",
)
class KeepsPower(Flash):
    def reported_payload(self, buffer: bytes) -> Value:
        return self.payload


@overrides("flash-never-told", "FM-30", "The stats of a photo with flash say that it had none")
class FlashNeverTold(StatsMeter):
    def fires(self, flash_flags: int) -> bool:
        return False
