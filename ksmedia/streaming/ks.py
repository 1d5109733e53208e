"""Kernel streaming requests: codes, property ids and structures."""

from enum import IntEnum, StrEnum
from uuid import UUID

from ksmedia import guids
from ksmedia.layout import GUID_NULL, I32, I64, U32, U64, Structure

IOCTL_KS_PROPERTY = 0x2F0003
IOCTL_KS_ENABLE_EVENT = 0x2F0007
IOCTL_KS_DISABLE_EVENT = 0x2F000B
IOCTL_KS_RESET_STATE = 0x2F001B
KSRESET_BEGIN, KSRESET_END = 0, 1
IOCTL_KS_READ_STREAM = 0x2F4017

KSPROPERTY_TYPE_GET = 0x1
KSPROPERTY_TYPE_SET = 0x2
KSPROPERTY_TYPE_SETSUPPORT = 0x100
KSPROPERTY_TYPE_BASICSUPPORT = 0x200
KSPROPERTY_TYPE_COPYPAYLOAD = 0x80000000

KSEVENT_TYPE_ENABLE = 0x1
KSEVENT_TYPE_ONESHOT = 0x2
KSEVENTF_EVENT_HANDLE = 0x1

KSPIN_DATAFLOW_IN = 1
KSPIN_DATAFLOW_OUT = 2
KSPIN_COMMUNICATION_SINK = 1
KSPIN_COMMUNICATION_BOTH = 3
KSPIN_COMMUNICATION_BRIDGE = 4
KSPRIORITY_NORMAL = 0x40000000

KSDATAFORMAT_ATTRIBUTES = 0x2
KSDATARANGE_REQUIRED_ATTRIBUTES = 0x4
KSATTRIBUTE_REQUIRED = 0x1

# Its value counts the bytes that follow KSSTREAM_HEADER.
KSPROPERTY_STREAMINTERFACE_HEADERSIZE = 0

KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY = 0x4
KSSTREAM_HEADER_OPTIONSF_TYPECHANGED = 0x8
KSSTREAM_HEADER_OPTIONSF_TIMEVALID = 0x10
KSSTREAM_HEADER_OPTIONSF_DURATIONVALID = 0x100
KSSTREAM_HEADER_OPTIONSF_METADATA = 0x1000
KSSTREAM_HEADER_OPTIONSF_ENDOFPHOTOSEQUENCE = 0x2000
KSSTREAM_HEADER_OPTIONSF_FRAMEINFO = 0x4000

KS_VideoControlFlag_Trigger = 0x8
KS_VideoControlFlag_IndependentImagePin = 0x40
KS_VideoControlFlag_StartPhotoSequenceCapture = 0x100
KS_VideoControlFlag_StopPhotoSequenceCapture = 0x200

# Kernel streaming counts time in units of 100 ns, and so does all of ksconform.
SECOND = 10_000_000
MILLISECOND = 10_000


class PinProperty(IntEnum):
    """KSPROPERTY_PIN_"""

    CINSTANCES = 0
    CTYPES = 1
    DATAFLOW = 2
    DATARANGES = 3
    DATAINTERSECTION = 4
    INTERFACES = 5
    MEDIUMS = 6
    COMMUNICATION = 7
    GLOBALCINSTANCES = 8
    CATEGORY = 11
    CONSTRAINEDDATARANGES = 13


class ConnectionProperty(IntEnum):
    """KSPROPERTY_CONNECTION_"""

    STATE = 0
    DATAFORMAT = 2
    ALLOCATORFRAMING = 3
    ALLOCATORFRAMING_EX = 6


class VideoControlProperty(IntEnum):
    """KSPROPERTY_VIDEOCONTROL_"""

    CAPS = 0
    MODE = 3


class PerFrameProperty(IntEnum):
    """KSPROPERTY_CAMERACONTROL_PERFRAMESETTING_"""

    CAPABILITY = 0
    SET = 1
    CLEAR = 2


class State(IntEnum):
    """KSSTATE_"""

    STOP = 0
    ACQUIRE = 1
    PAUSE = 2
    RUN = 3


class Role(StrEnum):
    """What a pin is for. Two categories mean photo."""

    CAPTURE = "capture"
    PREVIEW = "preview"
    PHOTO = "photo"


ROLES: dict[UUID, Role] = {
    guids.PINNAME_VIDEO_CAPTURE: Role.CAPTURE,
    guids.PINNAME_VIDEO_PREVIEW: Role.PREVIEW,
    guids.PINNAME_IMAGE: Role.PHOTO,
    guids.PINNAME_VIDEO_STILL: Role.PHOTO,
}


class Identifier(Structure, frozen=True):
    """Also KSPROPERTY, KSEVENT, KSPIN_INTERFACE and KSPIN_MEDIUM."""

    SDK_NAME = "KSIDENTIFIER"
    Set: UUID = GUID_NULL
    Id: U32 = 0
    Flags: U32 = 0


class PinRequest(Structure, frozen=True):
    SDK_NAME = "KSP_PIN"
    Property: Identifier = Identifier()
    PinId: U32 = 0
    Reserved: U32 = 0


class PinInstances(Structure, frozen=True):
    SDK_NAME = "KSPIN_CINSTANCES"
    PossibleCount: U32 = 0
    CurrentCount: U32 = 0


class Attribute(Structure, frozen=True):
    SDK_NAME = "KSATTRIBUTE"
    Size: U32 = 24
    Flags: U32 = 0
    Attribute: UUID = GUID_NULL


class MultipleItem(Structure, frozen=True):
    SDK_NAME = "KSMULTIPLE_ITEM"
    Size: U32 = 0
    Count: U32 = 0


class PinPriority(Structure, frozen=True):
    SDK_NAME = "KSPRIORITY"
    PriorityClass: U32 = KSPRIORITY_NORMAL
    PrioritySubClass: U32 = KSPRIORITY_NORMAL


class PinConnect(Structure, frozen=True):
    SDK_NAME = "KSPIN_CONNECT"
    Interface: Identifier = Identifier(guids.KSINTERFACESETID_Standard)
    Medium: Identifier = Identifier(guids.KSMEDIUMSETID_Standard)
    PinId: U32 = 0
    Padding: U32 = 0
    PinToHandle: U64 = 0
    Priority: PinPriority = PinPriority()


class EventData(Structure, frozen=True):
    SDK_NAME = "KSEVENTDATA"
    NotificationType: U32 = KSEVENTF_EVENT_HANDLE
    Padding: U32 = 0
    EventHandle: U64 = 0
    Reserved0: U64 = 0
    Reserved1: U64 = 0


class AllocatorFraming(Structure, frozen=True):
    SDK_NAME = "KSALLOCATOR_FRAMING"
    RequirementsFlags: U32 = 0
    PoolType: U32 = 0
    Frames: U32 = 0
    FrameSize: U32 = 0
    FileAlignment: U32 = 0
    Reserved: U32 = 0


class FramingRange(Structure, frozen=True):
    SDK_NAME = "KS_FRAMING_RANGE"
    MinFrameSize: U32 = 0
    MaxFrameSize: U32 = 0
    Stepping: U32 = 0


# KSALLOCATOR_FRAMING_EX with one item: its size, and where that item's members lie.
FRAMING_EX_SIZE = 112
FRAMING_EX_FRAMES_OFFSET = 68
FRAMING_EX_PHYSICAL_RANGE_OFFSET = 80  # the frame sizes that are possible
FRAMING_EX_FRAMING_RANGE_OFFSET = 92  # those that are best


class Time(Structure, frozen=True):
    SDK_NAME = "KSTIME"
    Time: I64 = 0
    Numerator: U32 = 1
    Denominator: U32 = 1


class StreamHeader(Structure, frozen=True):
    SDK_NAME = "KSSTREAM_HEADER"
    Size: U32 = 0
    TypeSpecificFlags: U32 = 0
    PresentationTime: Time = Time()
    Duration: I64 = 0
    FrameExtent: U32 = 0
    DataUsed: U32 = 0
    Data: U64 = 0
    OptionsFlags: U32 = 0
    Reserved: U32 = 0

    @property
    def time(self) -> int | None:
        """In 100 ns, if it is valid."""
        return self._scaled(self.PresentationTime.Time, KSSTREAM_HEADER_OPTIONSF_TIMEVALID)

    @property
    def duration(self) -> int | None:
        """In 100 ns, if it is valid."""
        return self._scaled(self.Duration, KSSTREAM_HEADER_OPTIONSF_DURATIONVALID)

    def _scaled(self, value: int, valid: int) -> int | None:
        ratio = self.PresentationTime
        if self.OptionsFlags & valid and ratio.Numerator and ratio.Denominator:
            return value * ratio.Numerator // ratio.Denominator
        return None


class Rect(Structure, frozen=True):
    SDK_NAME = "RECT"
    left: I32 = 0
    top: I32 = 0
    right: I32 = 0
    bottom: I32 = 0

    def __str__(self) -> str:
        return f"({self.left}, {self.top}, {self.right}, {self.bottom})"


class FrameInfo(Structure, frozen=True):
    SDK_NAME = "KS_FRAME_INFO"
    ExtendedHeaderSize: U32 = 0
    dwFrameFlags: U32 = 0
    PictureNumber: I64 = 0
    DropCount: I64 = 0
    hDirectDraw: U64 = 0
    hSurfaceHandle: U64 = 0
    DirectDrawRect: Rect = Rect()
    lSurfacePitch: I32 = 0
    Reserved2: U32 = 0
    FrameCompletionNumber: U64 = 0


class VideoControlMode(Structure, frozen=True):
    """KSPROPERTY_VIDEOCONTROL_CAPS_S has the same layout."""

    SDK_NAME = "KSPROPERTY_VIDEOCONTROL_MODE_S"
    Property: Identifier = Identifier()
    StreamIndex: U32 = 0
    Mode: U32 = 0
