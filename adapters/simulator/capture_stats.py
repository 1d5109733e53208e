"""What the sensor, lens and flash were set to for a frame, as capture stats tell it."""

from typing import Any

from adapters.simulator.controls.base import Control
from adapters.simulator.controls.pages import ISO_MANUAL, PRESET
from adapters.simulator.controls.ranged import IsoPreset
from adapters.simulator.formats import clamp
from adapters.simulator.settings import Settings
from adapters.simulator.table import STEPS_PER_STOP
from ksmedia.controls import per_frame
from ksmedia.controls.extended import Ratio
from ksmedia.controls.per_frame import Item, ItemType
from ksmedia.layout import U32_MAX
from ksmedia.streaming.ks import SECOND
from ksmedia.streaming.metadata import CaptureStats, Stat

# What the automatic modes settle on in the simulator's one scene.
_EXPOSURE_TIME, _ISO_SPEED, _KELVIN = 100_000, 100, 5000
# Cloudy, daylight, flash, fluorescent, tungsten and candlelight.
_PRESET_KELVIN = {1: 6500, 2: 5500, 3: 5800, 4: 4000, 5: 3000, 6: 2000}
_FULL_STEP = 0x10
_FLASH_ON, _FLASH_AUTO, _FLASH_ADJUSTABLE = 0x1 | 0x2, 0x4 | 0x8, 0x2 | 0x8
_NORMAL_POWER = 50
_SCENES = 0x7FF
_ALWAYS = Stat.EXPOSURETIME | Stat.ISOSPEED | Stat.WHITEBALANCE | Stat.SENSORFRAMERATE
_WITH_CONTROL = {
    "EVCOMPENSATION": Stat.EXPOSURECOMPENSATION,
    "FOCUSSTATE": Stat.FOCUSSTATE,
    "FOCUSMODE": Stat.LENSPOSITION,
    "FLASHMODE": Stat.FLASH,
    "ZOOM": Stat.ZOOMFACTOR,
    "SCENEMODE": Stat.SCENEMODE,
}


class StatsMeter:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.habits = settings.spec.habits
        self.flags = int(self.known_stats())

    def known_stats(self) -> Stat:
        if self.habits.capture_stats == "exposure":
            return Stat.EXPOSURETIME
        known, models = _ALWAYS, self.settings.models
        for name, stat in _WITH_CONTROL.items():
            if name in models:
                known |= stat
        has_power = "FLASHMODE" in models and models["FLASHMODE"].offered & _FLASH_ADJUSTABLE
        return known | Stat.FLASHPOWER if has_power else known

    def measure(self, interval: int, is_photo: bool) -> CaptureStats:
        """Under the global settings."""
        steps, compensation = self.compensation()
        flash, focus_state = self.control("FLASHMODE"), self.control("FOCUSSTATE")
        scene = self.control("SCENEMODE")
        fires = bool(flash and is_photo and self.fires(flash.flags))
        return CaptureStats(
            Flags=self.flags,
            ExposureTime=self.value_of("EXPOSUREMODE", _EXPOSURE_TIME),
            ExposureCompensationFlags=steps,
            ExposureCompensationValue=compensation,
            IsoSpeed=self.iso_speed(),
            FocusState=focus_state.reported_flags() & U32_MAX if focus_state else 0,
            LensPosition=self.value_of("FOCUSMODE", 0),
            WhiteBalance=self.kelvin(),
            Flash=fires,
            FlashPower=min(100, self.in_effect(flash).Value) if flash and fires else 0,
            ZoomFactor=self.value_of("ZOOM", 0),
            SceneMode=scene.flags & _SCENES if scene else 0,
            SensorFramerate=Ratio.of(SECOND, clamp(interval, 1, U32_MAX)),
        )

    def control(self, name: str) -> Control | None:
        return self.settings.control(name)

    def in_effect(self, control: Control) -> Any:
        return control.reported_payload(b"")

    def value_of(self, name: str, otherwise: int) -> int:
        control = self.control(name)
        return int(self.in_effect(control).VideoProc) & U32_MAX if control else otherwise

    def kelvin(self) -> int:
        control, value = (
            self.control("WHITEBALANCEMODE"),
            self.value_of("WHITEBALANCEMODE", _KELVIN),
        )
        is_preset = control and control.payload.Mode == PRESET
        return _PRESET_KELVIN.get(value, _KELVIN) if is_preset else value

    def compensation(self) -> tuple[int, int]:
        control = self.control("EVCOMPENSATION")
        if not control or control.flags not in STEPS_PER_STOP:
            return _FULL_STEP, 0
        return control.flags, self.in_effect(control).Value

    def iso_speed(self) -> int:
        """Of the two ISO controls, the one that was set last counts."""
        preset, advanced = self.control("ISO"), self.control("ISO_ADVANCED")
        if advanced and (not preset or advanced.applied_order >= preset.applied_order):
            is_manual = advanced.flags & ISO_MANUAL
            return self.value_of("ISO_ADVANCED", _ISO_SPEED) if is_manual else _ISO_SPEED
        if isinstance(preset, IsoPreset):
            return preset.speeds().get(preset.flags, _ISO_SPEED)
        return _ISO_SPEED

    def fires(self, flash_flags: int) -> bool:
        is_dark = self.habits.light_percent < 100 or self.settings.is_shutter_closed()
        return bool(flash_flags & (_FLASH_ON | _FLASH_AUTO if is_dark else _FLASH_ON))

    def with_item(self, stats: CaptureStats, item: Item) -> CaptureStats:
        """Under one per-frame setting."""
        flags, value = item.flags, item.value or 0
        match item.type:
            case ItemType.EXPOSURE_TIME:
                is_manual = flags & per_frame.MANUAL
                return stats.replace(ExposureTime=max(0, value) if is_manual else _EXPOSURE_TIME)
            case ItemType.ISO:
                return stats.replace(IsoSpeed=value if flags & ISO_MANUAL else _ISO_SPEED)
            case ItemType.FOCUS if flags & per_frame.MANUAL:
                return stats.replace(LensPosition=value)
            case ItemType.EXPOSURE_COMPENSATION if flags in STEPS_PER_STOP:
                return stats.replace(
                    ExposureCompensationFlags=flags, ExposureCompensationValue=value
                )
            case ItemType.EXPOSURE_COMPENSATION:
                return stats.replace(ExposureCompensationValue=0)
            case ItemType.FLASH:
                power = value if flags & _FLASH_ADJUSTABLE else _NORMAL_POWER
                fires = self.fires(flags)
                return stats.replace(Flash=fires, FlashPower=power if fires else 0)
        return stats
