"""Frame metadata: the buffer that is attached to a read, and the list of items in it."""

from collections.abc import Iterable
from enum import IntEnum, IntFlag
from typing import NamedTuple

from ksmedia.controls.extended import DigitalWindow, Ratio
from ksmedia.layout import I32, U16, U32, U64, Structure, aligned
from ksmedia.streaming.ks import Rect
from ksmedia.streaming.video import Size

KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY = 0x1
KSCAMERA_METADATA_FRAMEILLUMINATION_FLAG_ON = 0x1

CUSTOM_START = 0x80000000  # MetadataId_Custom_Start
# MFCameraExtrinsic_CalibratedTransform, and MFPinholeCameraIntrinsic_IntrinsicModel too.
CALIBRATION_ENTRY_SIZE = 44


class MetadataId(IntEnum):
    """MetadataId_"""

    PhotoConfirmation = 1
    UsbVideoHeader = 2
    CaptureStats = 3
    CameraExtrinsics = 4
    CameraIntrinsics = 5
    FrameIllumination = 6
    DigitalWindow = 7
    BackgroundSegmentationMask = 8


class Stat(IntFlag):
    """KSCAMERA_METADATA_CAPTURESTATS_FLAG_"""

    EXPOSURETIME = 0x1
    EXPOSURECOMPENSATION = 0x2
    ISOSPEED = 0x4
    FOCUSSTATE = 0x8
    LENSPOSITION = 0x10
    WHITEBALANCE = 0x20
    FLASH = 0x40
    FLASHPOWER = 0x80
    ZOOMFACTOR = 0x100
    SCENEMODE = 0x200
    SENSORFRAMERATE = 0x400


class StreamMetadataInfo(Structure, frozen=True):
    """Follows KS_FRAME_INFO in a read that has KSSTREAM_HEADER_OPTIONSF_METADATA."""

    SDK_NAME = "KSSTREAM_METADATA_INFO"
    BufferSize: U32 = 0
    UsedSize: U32 = 0
    Data: U64 = 0
    SystemVa: U64 = 0
    Flags: U32 = 0
    Reserved: U32 = 0


class ItemHeader(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_METADATA_ITEMHEADER"
    MetadataId: U32 = 0
    Size: U32 = 0  # the header included


ITEM_HEADER_SIZE = ItemHeader.sizeof()


class PhotoConfirmation(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_METADATA_PHOTOCONFIRMATION"
    Header: ItemHeader = ItemHeader(MetadataId.PhotoConfirmation.value, 16)
    PhotoConfirmationIndex: U32 = 0
    Reserved: U32 = 0


class UvcTimestamp(Structure, frozen=True):
    SDK_NAME = "KSSTREAM_UVC_METADATATYPE_TIMESTAMP"
    PresentationTimeStamp: U32 = 0
    SourceClockReference: U32 = 0
    SCRToken: U16 = 0
    Reserved0: U16 = 0
    Reserved1: U32 = 0


class UsbVideoHeader(Structure, frozen=True):
    """An item header, then KSSTREAM_UVC_METADATA."""

    Header: ItemHeader = ItemHeader(MetadataId.UsbVideoHeader.value, 40)
    StartOfFrameTimestamp: UvcTimestamp = UvcTimestamp()
    EndOfFrameTimestamp: UvcTimestamp = UvcTimestamp()


class CaptureStats(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_METADATA_CAPTURESTATS"
    Header: ItemHeader = ItemHeader(MetadataId.CaptureStats.value, 80)
    Flags: U32 = 0
    Reserved: U32 = 0
    ExposureTime: U64 = 0
    ExposureCompensationFlags: U64 = 0
    ExposureCompensationValue: I32 = 0
    IsoSpeed: U32 = 0
    FocusState: U32 = 0
    LensPosition: U32 = 0
    WhiteBalance: U32 = 0
    Flash: U32 = 0
    FlashPower: U32 = 0
    ZoomFactor: U32 = 0
    SceneMode: U64 = 0
    SensorFramerate: Ratio = Ratio()


class Calibration(Structure, frozen=True):
    """How the extrinsics and the intrinsics items start. The entries follow."""

    Header: ItemHeader = ItemHeader()
    Count: U32 = 0


class FrameIllumination(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_METADATA_FRAMEILLUMINATION"
    Header: ItemHeader = ItemHeader(MetadataId.FrameIllumination.value, 16)
    Flags: U32 = 0
    Reserved: U32 = 0


class WindowItem(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_METADATA_DIGITALWINDOW"
    Header: ItemHeader = ItemHeader(MetadataId.DigitalWindow.value, 24)
    Window: DigitalWindow = DigitalWindow()


class SegmentationMask(Structure, frozen=True):
    """KSCAMERA_METADATA_BACKGROUNDSEGMENTATIONMASK up to MaskData, which has a byte a pixel."""

    Header: ItemHeader = ItemHeader(MetadataId.BackgroundSegmentationMask.value, 48)
    MaskCoverageBoundingBox: Rect = Rect()
    MaskResolution: Size = Size()
    ForegroundBoundingBox: Rect = Rect()


STRUCTURES: dict[int, type[Structure]] = {
    MetadataId.PhotoConfirmation: PhotoConfirmation,
    MetadataId.UsbVideoHeader: UsbVideoHeader,
    MetadataId.CaptureStats: CaptureStats,
    MetadataId.CameraExtrinsics: Calibration,
    MetadataId.CameraIntrinsics: Calibration,
    MetadataId.FrameIllumination: FrameIllumination,
    MetadataId.DigitalWindow: WindowItem,
    MetadataId.BackgroundSegmentationMask: SegmentationMask,
}


class Item(NamedTuple):
    offset: int
    id: int
    data: bytes  # Size bytes, from the header on


class ItemList(NamedTuple):
    items: tuple[Item, ...]
    broken_at: int | None = None  # the offset at which no whole item starts


def walk(used: bytes) -> ItemList:
    """The items in the used part of a buffer, as far as they can be told apart.

    Padding may lie inside Size or after it. A list that makes sense only without any padding is
    read that way, and its items' offsets show it.
    """
    padded = _walk(used, padding=True)
    if padded.broken_at is None:
        return padded
    packed = _walk(used, padding=False)
    return packed if packed.broken_at is None else padded


def _walk(used: bytes, *, padding: bool) -> ItemList:
    items: list[Item] = []
    offset = 0
    while offset < len(used):
        if len(used) - offset < ITEM_HEADER_SIZE:
            return ItemList(tuple(items), offset)
        header = ItemHeader.unpack(used, offset)
        end = offset + header.Size
        if header.Size < ITEM_HEADER_SIZE or end > len(used):
            return ItemList(tuple(items), offset)
        items.append(Item(offset, header.MetadataId, used[offset:end]))
        offset = aligned(end) if padding else end
    return ItemList(tuple(items))


def item_bytes(metadata_id: int, payload: bytes) -> bytes:
    return ItemHeader(metadata_id, ITEM_HEADER_SIZE + len(payload)).pack() + payload


def joined(items: Iterable[bytes]) -> bytes:
    """A buffer's contents, with each item padded to the next boundary."""
    return b"".join(item.ljust(aligned(len(item)), b"\0") for item in items)


def item_name(metadata_id: int) -> str:
    if metadata_id in STRUCTURES:
        return f"MetadataId_{MetadataId(metadata_id).name}"
    return f"item 0x{metadata_id:X}"
