"""Video format structures, and the subtypes whose frame size can be computed."""

from functools import lru_cache
from uuid import UUID

from ksmedia.guids import braced
from ksmedia.layout import GUID_NULL, I32, I64, U16, U32, Structure
from ksmedia.streaming.ks import Rect

KSDATARANGE_ATTRIBUTES = 0x2


class Size(Structure, frozen=True, array_like=True, omit_defaults=False):
    SDK_NAME = "SIZE"
    cx: I32 = 0
    cy: I32 = 0

    def __str__(self) -> str:
        return f"{self.cx}x{self.cy}"


class DataFormat(Structure, frozen=True):
    """KSDATARANGE is the same structure."""

    SDK_NAME = "KSDATAFORMAT"
    FormatSize: U32 = 0
    Flags: U32 = 0
    SampleSize: U32 = 0
    Reserved: U32 = 0
    MajorFormat: UUID = GUID_NULL
    SubFormat: UUID = GUID_NULL
    Specifier: UUID = GUID_NULL


class ConfigCaps(Structure, frozen=True):
    SDK_NAME = "KS_VIDEO_STREAM_CONFIG_CAPS"
    guid: UUID = GUID_NULL
    VideoStandard: U32 = 0
    InputSize: Size = Size()
    MinCroppingSize: Size = Size()
    MaxCroppingSize: Size = Size()
    CropGranularityX: I32 = 0
    CropGranularityY: I32 = 0
    CropAlignX: I32 = 0
    CropAlignY: I32 = 0
    MinOutputSize: Size = Size()
    MaxOutputSize: Size = Size()
    OutputGranularityX: I32 = 0
    OutputGranularityY: I32 = 0
    StretchTapsX: I32 = 0
    StretchTapsY: I32 = 0
    ShrinkTapsX: I32 = 0
    ShrinkTapsY: I32 = 0
    Padding: U32 = 0
    MinFrameInterval: I64 = 0
    MaxFrameInterval: I64 = 0
    MinBitsPerSecond: I32 = 0
    MaxBitsPerSecond: I32 = 0


_Caps = ConfigCaps  # for members that have the name of their own type


class BitmapInfo(Structure, frozen=True):
    SDK_NAME = "KS_BITMAPINFOHEADER"
    biSize: U32 = 40
    biWidth: I32 = 0
    biHeight: I32 = 0
    biPlanes: U16 = 1
    biBitCount: U16 = 0
    biCompression: U32 = 0
    biSizeImage: U32 = 0
    biXPelsPerMeter: I32 = 0
    biYPelsPerMeter: I32 = 0
    biClrUsed: U32 = 0
    biClrImportant: U32 = 0

    @property
    def size(self) -> Size:
        """The sign of biHeight only says which row comes first."""
        return Size(self.biWidth, abs(self.biHeight))


class VideoTiming(Structure, frozen=True):
    """The members with which both video info headers begin."""

    rcSource: Rect = Rect()
    rcTarget: Rect = Rect()
    dwBitRate: U32 = 0
    dwBitErrorRate: U32 = 0
    AvgTimePerFrame: I64 = 0


class VideoInfo(VideoTiming, frozen=True):
    SDK_NAME = "KS_VIDEOINFOHEADER"
    bmiHeader: BitmapInfo = BitmapInfo()


class VideoInfo2(VideoTiming, frozen=True):
    SDK_NAME = "KS_VIDEOINFOHEADER2"
    dwInterlaceFlags: U32 = 0
    dwCopyProtectFlags: U32 = 0
    dwPictAspectRatioX: U32 = 0
    dwPictAspectRatioY: U32 = 0
    dwControlFlags: U32 = 0
    dwReserved2: U32 = 0
    bmiHeader: BitmapInfo = BitmapInfo()


class VideoRangeStart(Structure, frozen=True):
    """What precedes the default format in every kind of range but the image one."""

    DataRange: DataFormat = DataFormat()
    bFixedSizeSamples: U32 = 0
    bTemporalCompression: U32 = 0
    StreamDescriptionFlags: U32 = 0
    MemoryAllocationFlags: U32 = 0
    ConfigCaps: _Caps = ConfigCaps()


class VideoRange(VideoRangeStart, frozen=True):
    SDK_NAME = "KS_DATARANGE_VIDEO"
    VideoInfoHeader: VideoInfo = VideoInfo()


class ImageRange(Structure, frozen=True):
    SDK_NAME = "KS_DATARANGE_IMAGE"
    DataRange: DataFormat = DataFormat()
    ConfigCaps: _Caps = ConfigCaps()
    ImageInfoHeader: BitmapInfo = BitmapInfo()


_FOURCC_BASE = UUID("00000000-0000-0010-8000-00AA00389B71")


def fourcc(code: str) -> int:
    return int.from_bytes(code.ljust(4).encode("ascii"), "little")


def subtype_from_code(code: int) -> UUID:
    """The subtype GUID of a FOURCC or a Direct3D format number."""
    return UUID(int=code << 96 | _FOURCC_BASE.int)


# Subtypes that are not spelt as a FOURCC.
_NAMED_SUBTYPES = {
    "RGB24": UUID("E436EB7D-524F-11CE-9F53-0020AF0BA770"),
    "RGB32": UUID("E436EB7E-524F-11CE-9F53-0020AF0BA770"),
    "JPEG": UUID("19E4A5AA-5662-4FC5-A0C0-1758028E1057"),
    "L8": subtype_from_code(50),
    "D16": subtype_from_code(80),
    "L16": subtype_from_code(81),
}
_SUBTYPE_NAMES = {guid: name for name, guid in _NAMED_SUBTYPES.items()} | {
    subtype_from_code(20): "RGB24",
    subtype_from_code(22): "RGB32",
}

UNCOMPRESSED_BITS = {
    "RGB24": 24, "RGB32": 32, "L8": 8, "L16": 16, "D16": 16, "AYUV": 32, "YUY2": 16, "YVYU": 16,
    "UYVY": 16, "NV12": 12, "NV21": 12, "YV12": 12, "I420": 12, "IYUV": 12, "P010": 24,
}  # fmt: skip
COMPRESSED = frozenset({"MJPG", "JPEG", "H264", "H265", "HEVC", "VP80", "VP90", "AV01"})


def subtype_guid(name: str) -> UUID:
    """The GUID of a name that `subtype_name` gives. Raises ValueError for any other text."""
    if name in _NAMED_SUBTYPES:
        return _NAMED_SUBTYPES[name]
    return subtype_from_code(fourcc(name)) if len(name) == 4 else UUID(name)


@lru_cache(maxsize=256)
def subtype_name(guid: UUID) -> str:
    if guid in _SUBTYPE_NAMES:
        return _SUBTYPE_NAMES[guid]
    code = guid.bytes_le[:4]
    if guid.bytes_le[4:] == _FOURCC_BASE.bytes_le[4:] and code.isalnum():
        return code.decode("ascii")
    return braced(guid)
