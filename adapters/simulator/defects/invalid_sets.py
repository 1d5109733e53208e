"""Defects in what an invalid SET leaves behind."""

from adapters.simulator.controls.base import Answer, Control, Setting
from adapters.simulator.controls.regions import Regions
from adapters.simulator.defects.catalogue import overrides
from ksmedia.controls.extended import Header, RoiCaps, RoiInfo, VideoProcSetting
from ksmedia.status import Status


@overrides(
    "iso-speed-unchecked",
    "C-14",
    "ISO_ADVANCED stores a speed outside its range",
    "ISO_ADVANCED",
    needs="boundary",
)
@overrides(
    "history-unchecked",
    "C-14",
    "PHOTOMODE stores more history frames than it has room for",
    "PHOTOMODE",
    needs="boundary",
)
class Unchecked(Control):
    def nearest_valid(self, wanted: Setting) -> Setting:
        return wanted


@overrides(
    "advanced-photo-mix-stored",
    "C-14",
    "ADVANCEDPHOTO stores two modes that exclude each other",
    "ADVANCEDPHOTO",
)
class AnyMix(Control):
    def is_valid_mix(self, flags: int) -> bool:
        return True


@overrides(
    "version-overwritten",
    "H-27",
    "EYEGAZECORRECTION takes any Version and reports it back",
    "EYEGAZECORRECTION",
)
class StoresVersion(Control):
    version = 1

    def set(self, header: Header, buffer: bytes) -> int:
        self.version = header.Version
        return super().set(header.replace(Version=1), buffer)

    def get(self, buffer: bytes) -> Answer:
        return super().get(buffer).with_header(Version=self.version)


@overrides(
    "region-weight-negative-stored",
    "C-14",
    "A region's Weight has an upper limit and no lower one",
    "ROI_ISPCONTROL",
    needs="boundary",
)
class NegativeWeight(Regions):
    def accepts_region(self, caps: RoiCaps, info: RoiInfo) -> bool:
        return super().accepts_region(caps, info.replace(Weight=max(0, info.Weight)))


@overrides("result-overwritten", "H-27", "TORCHMODE reports the caller's Result back", "TORCHMODE")
class StoresResult(Control):
    def set(self, header: Header, buffer: bytes) -> int:
        status = super().set(header, buffer)
        if not status:
            self.result = header.Result
        return status


@overrides(
    "size-overwritten", "H-27", "FOCUSPRIORITY reports the caller's Size back", "FOCUSPRIORITY"
)
class StoresSize(Control):
    size = 0

    def set(self, header: Header, buffer: bytes) -> int:
        status = super().set(header, buffer)
        if not status:
            self.size = header.Size
        return status

    def get(self, buffer: bytes) -> Answer:
        return super().get(buffer).with_header(Size=self.size or self.fixed_size)


@overrides(
    "zoom-range-overwritten",
    "C-25",
    "ZOOM stores the caller's Min, Max and Step as its range",
    "ZOOM",
    needs="sequence",
)
class StoresRange(Control):
    sent: VideoProcSetting | None = None

    def interpret(self, header: Header, sent: VideoProcSetting) -> Setting:
        self.sent = sent
        return super().interpret(header, sent)

    def complete(self, setting: Setting | None) -> None:
        super().complete(setting)
        if setting and (sent := self.sent):
            self.payload = self.payload.replace(Min=sent.Min, Max=sent.Max, Step=sent.Step)


@overrides(
    "invalid-set-blocks-control",
    "C-25",
    "After an invalid SET, FACEDETECTION refuses valid ones until the filter is reopened",
    "FACEDETECTION",
    needs="sequence",
)
class BlockedByInvalidSet(Control):
    is_blocked = False

    def invalid(self) -> int:
        status = super().invalid()
        self.is_blocked = True
        return status

    def begin(self, setting: Setting | None) -> int:
        return Status.GEN_FAILURE if self.is_blocked else super().begin(setting)


@overrides(
    "region-clears-white-balance",
    "C-25",
    "A white balance region with Flags 0 leaves WHITEBALANCEMODE in no mode",
    "ROI_ISPCONTROL",
    needs="sequence",
)
class RegionClearsMode(Regions):
    def affect_others(self) -> None:
        super().affect_others()
        steered = self.camera.control("WHITEBALANCEMODE")
        for group in self.payload:
            has_no_mode = any(not region.ROIInfo.Flags for region in group.regions)
            if steered and group.control_id == steered.model.shape.id and has_no_mode:
                steered.flags = 0
