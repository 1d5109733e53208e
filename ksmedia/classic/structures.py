"""Structures of the classic property sets.

One that begins with `Property` is sent twice: as the request, and as the data buffer.
"""

from ksmedia.layout import I32, I64, U32, Structure
from ksmedia.streaming.ks import Identifier, Rect


class ControlValue(Structure, frozen=True):
    """Also KSPROPERTY_CAMERACONTROL_S2. In the two _S structures, Value2 is padding."""

    SDK_NAME = "KSPROPERTY_VIDEOPROCAMP_S2"
    Property: Identifier = Identifier()
    Value: I32 = 0
    Flags: U32 = 0
    Capabilities: U32 = 0
    Value2: I32 = 0


class NodeRequest(Structure, frozen=True):
    SDK_NAME = "KSP_NODE"
    Property: Identifier = Identifier()
    NodeId: U32 = 0
    Reserved: U32 = 0


class ControlValueEx(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_CAMERACONTROL_S_EX"
    Property: Identifier = Identifier()
    Value: I32 = 0
    Flags: U32 = 0
    Capabilities: U32 = 0
    FocusRect: Rect = Rect()
    Padding: U32 = 0


class FocalLength(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_CAMERACONTROL_FOCAL_LENGTH_S"
    Property: Identifier = Identifier()
    lOcularFocalLength: I32 = 0
    lObjectiveFocalLengthMin: I32 = 0
    lObjectiveFocalLengthMax: I32 = 0
    Padding: U32 = 0


class ActualFrameRate(Structure, frozen=True):
    """Both rates are frame intervals."""

    SDK_NAME = "KSPROPERTY_VIDEOCONTROL_ACTUAL_FRAME_RATE_S"
    Property: Identifier = Identifier()
    StreamIndex: U32 = 0
    RangeIndex: U32 = 0
    Width: I32 = 0
    Height: I32 = 0
    CurrentActualFrameRate: I64 = 0
    CurrentMaxAvailableFrameRate: I64 = 0


class FrameRates(Structure, frozen=True):
    """The reply is a KSMULTIPLE_ITEM and frame intervals."""

    SDK_NAME = "KSPROPERTY_VIDEOCONTROL_FRAME_RATES_S"
    Property: Identifier = Identifier()
    StreamIndex: U32 = 0
    RangeIndex: U32 = 0
    Width: I32 = 0
    Height: I32 = 0


class DroppedFrames(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_DROPPEDFRAMES_CURRENT_S"
    Property: Identifier = Identifier()
    PictureNumber: I64 = 0
    DropCount: I64 = 0
    AverageFrameSize: U32 = 0
    Padding: U32 = 0


class Flash(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_CAMERACONTROL_FLASH_S"
    Flash: U32 = 0
    Capabilities: U32 = 0


class Stabilization(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_CAMERACONTROL_VIDEOSTABILIZATION_MODE_S"
    VideoStabilizationMode: U32 = 0
    Capabilities: U32 = 0


class Region(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_CAMERACONTROL_REGION_OF_INTEREST_S"
    FocusRect: Rect = Rect()
    AutoFocusLock: I32 = 0
    AutoExposureLock: I32 = 0
    AutoWhitebalanceLock: I32 = 0
    Capabilities: U32 = 0  # in a SET, Configuration


class ImagePinCapability(Structure, frozen=True):
    SDK_NAME = "KSPROPERTY_CAMERACONTROL_IMAGE_PIN_CAPABILITY_S"
    Capabilities: U32 = 0
    Reserved0: U32 = 0


class TopologyConnection(Structure, frozen=True):
    SDK_NAME = "KSTOPOLOGY_CONNECTION"
    FromNode: U32 = 0
    FromNodePin: U32 = 0
    ToNode: U32 = 0
    ToNodePin: U32 = 0
