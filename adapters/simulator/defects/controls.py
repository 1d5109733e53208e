"""Defects in what single controls offer, accept and report."""

from typing import Any

from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.controls.pages import AUTO, ISO_MANUAL, MANUAL
from adapters.simulator.controls.photo import MaxVideoRate
from adapters.simulator.controls.ranged import InfraredTorch
from adapters.simulator.defects.catalogue import alters_get, describes, overrides, refuses
from ksmedia.controls.extended import (
    HEADER_SIZE,
    Header,
    MetadataInfo,
    Value,
    VideoProcSetting,
    WindowCaps,
)
from ksmedia.status import Status
from ksmedia.streaming.ks import Role
from ksmedia.streaming.video import Size

describes(
    "focus-without-continuous",
    "C-1",
    "FOCUSMODE lacks the mandatory CONTINUOUS",
    "FOCUSMODE",
    capability=("AUTO", "MANUAL", "LOCK", "FULLRANGE"),
)
describes(
    "secure-mode-cannot-be-enabled",
    "C-1",
    "SECURE_MODE offers DISABLED alone",
    "SECURE_MODE",
    capability=("DISABLED",),
)
describes(
    "face-auth-both-modes",
    "C-2",
    "FACEAUTH_MODE offers both kinds of illumination",
    "FACEAUTH_MODE",
    capability=0x7,
)
describes(
    "iso-advanced-lists-preset",
    "C-1",
    "ISO_ADVANCED offers the preset 100, which its page forbids",
    "ISO_ADVANCED",
    capability=AUTO | ISO_MANUAL | 0x8,
)
describes(
    "blur-on-by-default",
    "C-3",
    "BACKGROUNDSEGMENTATION starts with BLUR",
    "BACKGROUNDSEGMENTATION",
    flags=("BLUR",),
)
describes(
    "stabilization-on-by-default",
    "C-4",
    "VIDEOSTABILIZATION starts ON",
    "VIDEOSTABILIZATION",
    flags=("ON",),
)
describes(
    "face-count-from-zero",
    "C-5",
    "FACEDETECTION's range starts at 0 faces",
    "FACEDETECTION",
    payload={"Min": 0},
)
describes(
    "infrared-step-misses-max",
    "C-5",
    "IRTORCHMODE's Step does not divide its range",
    "IRTORCHMODE",
    payload={"Max": 95},
)
describes(
    "stops-ascending",
    "C-5",
    "The fields of view are listed from the narrowest",
    "FIELDOFVIEW2_CONFIGCAPS",
    payload={"DiscreteFoVStops": (65, 80, 100)},
)
alters_get(
    "region-caps-inner-size",
    "C-5",
    "The inner Size of ROI_CONFIGCAPS counts the header too",
    "ROI_CONFIGCAPS",
    lambda answer: answer.with_payload(Size=answer.header.Size),
)
alters_get(
    "porch-positive",
    "C-5",
    "PorchLeft is given as a distance and not a coordinate",
    "DIGITALWINDOW_CONFIGCAPS",
    lambda answer: answer._replace(
        items=tuple(each.replace(PorchLeft=-each.PorchLeft) for each in answer.items)
    ),
)
describes(
    "throttle-step-seven",
    "C-6",
    "The throttle's Step does not divide 100",
    "FRAMERATE_THROTTLE",
    payload={"Min": 7, "Step": 7},
)
describes(
    "secure-mode-on-two-pins",
    "C-19",
    "SECURE_MODE answers on both video pins",
    "SECURE_MODE",
    pins=(0, 1),
)

refuses(
    "thumbnail-16x-refused",
    "C-7",
    "PHOTOTHUMBNAIL offers 16X and refuses it",
    "PHOTOTHUMBNAIL",
    lambda _, setting: setting.flags == 0x8,
)
refuses(
    "torch-full-power-refused",
    "C-7",
    "TORCHMODE takes a power of up to 99",
    "TORCHMODE",
    lambda _, setting: setting.payload.Value == 100,
    needs="boundary",
)
refuses(
    "exposure-max-refused",
    "C-7",
    "EXPOSUREMODE refuses its own Max",
    "EXPOSUREMODE",
    lambda _, setting: setting.flags == MANUAL and setting.payload.VideoProc == setting.payload.Max,
    needs="boundary",
)
refuses(
    "ev-range-in-steps",
    "C-7",
    "EVCOMPENSATION compares steps with limits that are whole stops",
    "EVCOMPENSATION",
    lambda _, setting: not setting.payload.Min <= setting.payload.Value <= setting.payload.Max,
    needs="boundary",
)
refuses(
    "last-region-refused",
    "C-7",
    "ROI_ISPCONTROL has room for one region less than it says",
    "ROI_ISPCONTROL",
    lambda _, setting: any(len(group.regions) == 4 for group in setting.payload),
    needs="boundary",
)


@overrides(
    "trigger-time-32-bits",
    "C-8",
    "PHOTOTRIGGERTIME keeps the low 32 bits of the time",
    "PHOTOTRIGGERTIME",
    needs="boundary",
)
class TruncatedTime(Control):
    def store(self, setting: Setting) -> None:
        super().store(Setting(setting.flags, Value(setting.payload.Value % 2**32)))


@overrides(
    "panel-not-reset",
    "C-8",
    "With the panel hint off, GET still gives the panel last set",
    "RELATIVEPANELOPTIMIZATION",
    needs="sequence",
)
class PanelNotReset(Control):
    def store(self, setting: Setting) -> None:
        super().store(setting if setting.flags else Setting(0, self.payload))


@overrides(
    "flash-power-zero-ignored",
    "C-9",
    "FLASHMODE takes a power of 0 for no change",
    "FLASHMODE",
    needs="boundary",
)
class ZeroPowerIgnored(Control):
    def store(self, setting: Setting) -> None:
        super().store(setting if setting.payload.Value else Setting(setting.flags, self.payload))


@overrides(
    "photo-size-rates-checked",
    "C-10",
    "MAXVIDFPS_PHOTORES refuses a SET whose rates are not 0",
    "MAXVIDFPS_PHOTORES",
)
class RatesChecked(Control):
    def set(self, header: Header, buffer: bytes) -> int:
        if any(buffer[HEADER_SIZE + Size.sizeof() :]):
            return Status.INVALID_PARAMETER
        return super().set(header, buffer)


@overrides(
    "auto-white-balance-keeps-value",
    "C-10",
    "Under AUTO, WHITEBALANCEMODE reports the caller's value as its own",
    "WHITEBALANCEMODE",
)
class AutoKeepsValue(Control):
    def interpret(self, header: Header, sent: Any) -> Setting:
        flags, payload = super().interpret(header, sent)
        return Setting(
            flags, payload.replace(VideoProc=sent.VideoProc) if flags == AUTO else payload
        )


@overrides(
    "hint-replaces-both-groups",
    "C-16",
    "A SET of one group of hints clears the other",
    "OPTIMIZATIONHINT",
    needs="sequence",
)
class HintsReplaced(Control):
    def interpret(self, header: Header, sent: Any) -> Setting:
        flags, payload = super().interpret(header, sent)
        return Setting(header.Flags if flags & header.Flags else flags, payload)


@overrides(
    "infrared-off-checks-value",
    "C-26",
    "IRTORCHMODE refuses OFF with a power below its range",
    "IRTORCHMODE",
    needs="boundary",
)
class OffChecksValue(InfraredTorch):
    def set(self, header: Header, buffer: bytes) -> int:
        is_off = header.Flags == self.OFF and len(buffer) >= self.fixed_size
        if is_off and VideoProcSetting.unpack(buffer, HEADER_SIZE).VideoProc < self.payload.Min:
            return Status.INVALID_PARAMETER
        return super().set(header, buffer)


@overrides(
    "metadata-alignment-refused",
    "C-27",
    "METADATA takes a SET, but not for 16 or 256 bytes' alignment",
    "METADATA",
    needs="boundary",
    transform=lambda spec: spec.replace(habits=spec.habits.replace(metadata_settable=True)),
)
class AlignmentRefused(Control):
    def set(self, header: Header, buffer: bytes) -> int:
        is_whole = len(buffer) >= self.fixed_size
        if is_whole and MetadataInfo.unpack(buffer, HEADER_SIZE).BufferAlignment in (4, 8):
            return Status.INVALID_PARAMETER
        return super().set(header, buffer)


@overrides(
    "window-caps-empty",
    "C-5",
    "The digital window has limits for no size",
    "DIGITALWINDOW_CONFIGCAPS",
)
class NoWindowCaps(Control):
    def reported_items(self) -> tuple[Any, ...]:
        return ()


@overrides(
    "window-caps-blank-entry",
    "C-5",
    "The digital window's limits end with an entry of zeros",
    "DIGITALWINDOW_CONFIGCAPS",
)
class BlankWindowCaps(Control):
    def reported_items(self) -> tuple[Any, ...]:
        return (*super().reported_items(), WindowCaps())


@overrides(
    "video-rates-always-zero",
    "PH-12",
    "MAXVIDFPS_PHOTORES gives 0/0 for both rates at any size",
    "MAXVIDFPS_PHOTORES",
)
class NoVideoRates(MaxVideoRate):
    def video_rate(self, role: Role) -> tuple[int, int]:
        return 0, 0


@overrides(
    "preset-outlasts-manual",
    "C-6",
    "Back under AUTO, the white balance gives the last preset for its temperature",
    "WHITEBALANCEMODE",
    needs="sequence",
)
class KeepsPreset(Control):
    def store(self, setting: Setting) -> None:
        super().store(setting)
        self.payload = setting.payload
