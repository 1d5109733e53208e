"""The extended-property header and the payloads that follow it."""

from fractions import Fraction
from typing import Annotated
from uuid import UUID

from ksmedia.layout import GUID_NULL, I32, U16, U32, U64, Structure
from ksmedia.streaming.ks import Rect
from ksmedia.streaming.video import Size

FILTERSCOPE = 0xFFFFFFFF
CAPS_ASYNCCONTROL = 1 << 63
CAPS_CANCELLABLE = 1 << 62
FLAG_CANCELOPERATION = 1 << 63
# The top byte of Flags and Capability belongs to the header; the rest is the control's own.
FLAG_MASK = 0xFF << 56
OWN_BITS = (1 << 56) - 1

Q16 = 1 << 16
Q24 = 1 << 24
Q31 = 1 << 31


class Header(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_HEADER"
    Version: U32 = 1
    PinId: U32 = FILTERSCOPE
    Size: U32 = 0
    Result: U32 = 0
    Flags: U64 = 0
    Capability: U64 = 0


HEADER_SIZE = Header.sizeof()


class Value(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_VALUE"
    Value: U64 = 0


class Ratio(Structure, frozen=True):
    """KSCAMERA_EXTENDEDPROP_VALUE read as a rate. The denominator comes first in memory."""

    LowPart: U32 = 0
    HighPart: U32 = 0

    @classmethod
    def of(cls, numerator: int, denominator: int) -> "Ratio":
        return cls(LowPart=denominator, HighPart=numerator)

    @property
    def fps(self) -> Fraction | None:
        """None unless both parts are above 0."""
        return Fraction(self.HighPart, self.LowPart) if self.HighPart and self.LowPart else None

    def __str__(self) -> str:
        return f"{self.HighPart}/{self.LowPart}"


class PhotoMode(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_PHOTOMODE"
    RequestedHistoryFrames: U32 = 0
    MaxHistoryFrames: U32 = 0
    SubMode: U32 = 0
    Reserved: U32 = 0


class MaxVideoFps(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_MAXVIDEOFPS_FORPHOTORES"
    PhotoResWidth: U32 = 0
    PhotoResHeight: U32 = 0
    PreviewFPSNum: U32 = 0
    PreviewFPSDenom: U32 = 0
    CaptureFPSNum: U32 = 0
    CaptureFPSDenom: U32 = 0


class VideoProcSetting(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_VIDEOPROCSETTING"
    Mode: U32 = 0
    Min: I32 = 0
    Max: I32 = 0
    Step: I32 = 0
    VideoProc: U64 = 0
    Reserved: U64 = 0


class EvCompensation(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_EVCOMPENSATION"
    Mode: U32 = 0
    Min: I32 = 0
    Max: I32 = 0
    Value: I32 = 0
    Reserved: U64 = 0


class FieldOfView(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_FIELDOFVIEW"
    NormalizedFocalLengthX: U32 = 0
    NormalizedFocalLengthY: U32 = 0
    Flag: U32 = 0
    Reserved: U32 = 0


class CameraOffset(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_CAMERAOFFSET"
    PitchAngle: I32 = 0
    YawAngle: I32 = 0
    Flag: U32 = 0
    Reserved: U32 = 0


class MetadataInfo(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_METADATAINFO"
    BufferAlignment: I32 = 0
    MaxMetadataBufferSize: U32 = 0


class ProfileChoice(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_PROFILE"
    ProfileId: UUID = GUID_NULL
    Index: U32 = 0
    Reserved: U32 = 0


class RoiCapsHeader(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_ROI_CONFIGCAPSHEADER"
    Size: U32 = 0
    ConfigCapCount: U32 = 0
    Reserved: U64 = 0


class RoiCaps(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_ROI_CONFIGCAPS"
    ControlId: U32 = 0
    MaxNumberOfROIs: U32 = 0
    Capability: U64 = 0


class RoiHeader(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_ROI_ISPCONTROLHEADER"
    Size: U32 = 0
    ControlCount: U32 = 0
    Reserved: U64 = 0


class RoiControl(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_ROI_ISPCONTROL"
    ControlId: U32 = 0
    ROICount: U32 = 0
    Result: U32 = 0
    Reserved: U32 = 0


class RoiInfo(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_ROI_INFO"
    Region: Rect = Rect()
    Flags: U64 = 0
    Weight: I32 = 0
    RegionOfInterestType: I32 = 0


class Roi(Structure, frozen=True):
    """The white balance and exposure regions have this layout too."""

    SDK_NAME = "KSCAMERA_EXTENDEDPROP_ROI_FOCUS"
    ROIInfo: RoiInfo = RoiInfo()
    Reserved: U64 = 0


class DigitalWindow(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_DIGITALWINDOW_SETTING"
    OriginX: I32 = 0
    OriginY: I32 = 0
    WindowSize: I32 = Q24
    Reserved: U32 = 0


class WindowCapsHeader(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_DIGITALWINDOW_CONFIGCAPSHEADER"
    Size: U32 = 0
    Count: U32 = 0


class WindowCaps(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_DIGITALWINDOW_CONFIGCAPS"
    ResolutionX: I32 = 0
    ResolutionY: I32 = 0
    PorchTop: I32 = 0
    PorchLeft: I32 = 0
    PorchBottom: I32 = 0
    PorchRight: I32 = 0
    NonUpscalingWindowSize: I32 = 0
    MinWindowSize: I32 = 0
    MaxWindowSize: I32 = 0
    Reserved: I32 = 0


class FieldOfViewCaps(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_FIELDOFVIEW2_CONFIGCAPS"
    DefaultDiagonalFieldOfViewInDegrees: U16 = 0
    DiscreteFoVStopsCount: U16 = 0
    DiscreteFoVStops: Annotated[tuple[int, ...], "360H"] = (0,) * 360
    Reserved: U32 = 0

    @property
    def stops(self) -> tuple[int, ...]:
        return self.DiscreteFoVStops[: self.DiscreteFoVStopsCount]


class SegmentationCaps(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_EXTENDEDPROP_BACKGROUNDSEGMENTATION_CONFIGCAPS"
    Resolution: Size = Size()
    MaxFrameRate: Size = Size()  # numerator, denominator
    MaskResolution: Size = Size()
    SubType: UUID = GUID_NULL
