"""Defects in how data ranges are listed. Each is in one range of the reference camera."""

from adapters.simulator.defects.catalogue import alters_range, transforms
from adapters.simulator.defects.edits import with_added_range, with_range
from adapters.simulator.formats import Range
from adapters.simulator.spec import Corners, RangeSpec
from ksmedia import guids
from ksmedia.streaming.video import Size, fourcc

_CROPS, _SCALES = "RGB24", "YUY2"
_WRAPPED = RangeSpec(
    "NV12",
    3840,
    2160,
    caps={"MaxFrameInterval": 666_667, "MaxBitsPerSecond": 3840 * 2160 * 12 * 30 - 2**32},
)


def _caps(name: str, rule: str, description: str, subtype: str, **members: object) -> None:
    alters_range(name, rule, description, subtype, lambda real: real.with_caps(**members))


def _crop(name: str, rule: str, description: str, corners: Corners) -> None:
    """The pin takes this crop too, because refusing its own default would be a second fault."""
    transforms(name, rule, description, lambda spec: with_range(spec, _CROPS, source=corners))


def _default(name: str, rule: str, description: str, subtype: str, **members: object) -> None:
    def alter(real: Range) -> Range:
        in_bitmap = all(member.startswith("bi") for member in members)
        change = real.default.with_bitmap if in_bitmap else real.default.with_video
        return real.replace(default=change(**members))

    alters_range(name, rule, description, subtype, alter)


_caps(
    "caps-guid-major-type",
    "CC-1",
    "guid is the major type",
    _SCALES,
    guid=guids.KSDATAFORMAT_TYPE_VIDEO,
)
_caps(
    "caps-standard-all-ones",
    "CC-3",
    "VideoStandard has every bit set",
    _SCALES,
    VideoStandard=2**32 - 1,
)
_caps("caps-negative-taps", "CC-4", "StretchTapsX is -1 for 'none'", _SCALES, StretchTapsX=-1)
_caps("caps-no-input-size", "CC-5", "InputSize is left at 0", _SCALES, InputSize=Size())
_caps(
    "caps-crop-inverted",
    "CC-6",
    "The crop limits are swapped",
    _CROPS,
    MinCroppingSize=Size(640, 480),
    MaxCroppingSize=Size(160, 120),
)
_caps(
    "caps-crop-beyond-input",
    "CC-7",
    "MaxCroppingSize is wider than InputSize",
    _CROPS,
    MaxCroppingSize=Size(720, 480),
)
_caps("caps-no-crop-step", "CC-8", "CropGranularityY is left at 0", _CROPS, CropGranularityY=0)
_caps(
    "caps-crop-step-misses-max",
    "CC-9",
    "Crop steps of 16 miss the largest height",
    _CROPS,
    CropGranularityY=16,
)
_caps("caps-no-crop-alignment", "CC-10", "CropAlignX is left at 0", _CROPS, CropAlignX=0)
_caps("caps-no-min-output", "CC-12", "MinOutputSize is left at 0", _SCALES, MinOutputSize=Size())
_caps(
    "caps-output-inverted",
    "CC-13",
    "MinOutputSize and MaxOutputSize are swapped",
    _SCALES,
    MinOutputSize=Size(1280, 720),
    MaxOutputSize=Size(320, 180),
)
_caps(
    "caps-no-output-step", "CC-14", "OutputGranularityX is left at 0", _SCALES, OutputGranularityX=0
)
_caps(
    "caps-output-step-misses-max",
    "CC-15",
    "Output steps of 8 miss the largest height",
    _SCALES,
    OutputGranularityY=8,
)
_caps("caps-no-min-interval", "CC-20", "MinFrameInterval is left at 0", _SCALES, MinFrameInterval=0)
_caps(
    "caps-intervals-inverted",
    "CC-21",
    "MinFrameInterval holds the lowest rate",
    _SCALES,
    MinFrameInterval=1_000_000,
    MaxFrameInterval=166_666,
)
_caps(
    "caps-negative-bit-rate",
    "CC-24",
    "MinBitsPerSecond is -1 for 'any'",
    _SCALES,
    MinBitsPerSecond=-1,
)
_caps(
    "caps-bit-rates-inverted",
    "CC-25",
    "The bit rate limits are swapped",
    _SCALES,
    MinBitsPerSecond=884_736_000,
    MaxBitsPerSecond=9_216_000,
)
_caps(
    "caps-bit-rate-in-bytes",
    "CC-26",
    "MaxBitsPerSecond is in bytes",
    _SCALES,
    MaxBitsPerSecond=110_592_000,
)
_default(
    "default-beyond-limits",
    "CC-29",
    "The default width is above MaxOutputSize",
    _SCALES,
    biWidth=1920,
)
_caps(
    "default-off-grid",
    "CC-30",
    "The default size lies between two steps",
    _SCALES,
    MinOutputSize=Size(328, 180),
    MaxOutputSize=Size(1288, 720),
)
_default(
    "default-interval-in-fps",
    "CC-31",
    "AvgTimePerFrame holds frames a second",
    _SCALES,
    AvgTimePerFrame=30,
)
_crop(
    "default-crop-off-grid",
    "CC-33",
    "rcSource ends on the last pixel and not after it",
    (0, 0, 639, 479),
)
_crop("default-crop-misaligned", "CC-34", "rcSource starts on an odd column", (1, 0, 321, 240))
_crop("default-crop-outside", "CC-35", "rcSource reaches past InputSize", (8, 0, 648, 480))
_default(
    "default-bit-rate-in-kilobits", "CC-36", "dwBitRate is in kilobits", _SCALES, dwBitRate=442_368
)
_default("compressed-top-down", "CC-37", "MJPG has a negative biHeight", "MJPG", biHeight=-1080)
alters_range(
    "range-size-short",
    "CC-28",
    "A VIDEOINFO range is labelled VIDEOINFO2",
    "L8",
    lambda real: real.replace(
        head=real.head.replace(Specifier=guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO2)
    ),
)
alters_range(
    "range-unused-flags",
    "CC-38",
    "StreamDescriptionFlags is not 0",
    _SCALES,
    lambda real: real.replace(description_flags=1),
)
_caps(
    "caps-shrinks-without-taps",
    "CC-19",
    "Output is smaller than any crop, and ShrinkTaps is 0",
    _SCALES,
    ShrinkTapsX=0,
    ShrinkTapsY=0,
)
_caps(
    "caps-stretches-without-taps",
    "CC-19",
    "Output is larger than the input, and StretchTaps is 0",
    _SCALES,
    **dict.fromkeys(("InputSize", "MinCroppingSize", "MaxCroppingSize"), Size(640, 360)),
)
transforms(
    "caps-bit-rate-wrapped",
    "CC-24",
    "At 2160p and 30 fps, MaxBitsPerSecond has wrapped below 0",
    lambda spec: with_added_range(spec, _WRAPPED),
)
transforms(
    "bitmap-compression-differs",
    "CC-53",
    "A YUY2 range has the biCompression of UYVY",
    lambda spec: with_range(spec, _SCALES, compression=fourcc("UYVY")),
)
transforms(
    "bitmap-bit-count-differs",
    "CC-53",
    "A YUY2 range has a biBitCount of 24",
    lambda spec: with_range(spec, _SCALES, bit_count=24),
)
