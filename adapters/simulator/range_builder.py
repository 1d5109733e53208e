"""From a range in a camera file to the whole structure, deriving what the file leaves out."""

from math import gcd
from typing import TypeVar
from uuid import UUID

from adapters.simulator.formats import Format, Range, clamp, image_bytes
from adapters.simulator.rates import USUAL_INTERVAL
from adapters.simulator.spec import RangeSpec
from adapters.simulator.table import parse_guid, parse_subtype, with_members
from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.layout import I32_MAX
from ksmedia.streaming.ks import (
    KSATTRIBUTE_REQUIRED,
    KSDATARANGE_REQUIRED_ATTRIBUTES,
    SECOND,
    Attribute,
    Rect,
)
from ksmedia.streaming.video import (
    KSDATARANGE_ATTRIBUTES,
    UNCOMPRESSED_BITS,
    BitmapInfo,
    ConfigCaps,
    DataFormat,
    Size,
    VideoInfo,
    VideoInfo2,
    subtype_name,
)

_SPECIFIERS = {
    "videoinfo": guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO,
    "videoinfo2": guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO2,
    "image": guids.KSDATAFORMAT_SPECIFIER_IMAGE,
}
_BI_COMPRESSION = {"RGB24": 0, "RGB32": 0, "JPEG": 4}
_COMPRESSED_BITS = 16  # webcams rate MJPG as if it were YUY2
_INTERPOLATION = 2

T = TypeVar("T")


def build_range(spec: RangeSpec, where: str) -> Range | bytes:
    """Bytes stand for a range that the driver lists and cannot stream."""
    if spec.raw is not None:
        return _raw_range(spec, where)
    if spec.subtype is None or spec.width is None or spec.height is None:
        raise InputError(f"{where}: a range needs subtype, width and height")
    subtype = parse_subtype(spec.subtype, f"{where}.subtype")
    bitmap = _bitmap(spec, subtype, Size(spec.width, spec.height))
    bitmap = with_members(bitmap, spec.bitmap, f"{where}.bitmap")
    caps = _caps(spec, bitmap, f"{where}.caps")
    is_image = spec.specifier == "image"
    if is_image and spec.video:
        raise InputError(f"{where}.video: an image range has no video info header")
    info = bitmap if is_image else _video_info(spec, bitmap, caps)
    info = with_members(info, spec.video, f"{where}.video")
    major = guids.KSDATAFORMAT_TYPE_IMAGE if is_image else guids.KSDATAFORMAT_TYPE_VIDEO
    head = DataFormat(
        FormatSize=DataFormat.sizeof() + info.sizeof(),
        SampleSize=_given(spec.sample_size, bitmap.biSizeImage),
        MajorFormat=parse_guid(spec.major, f"{where}.major") if spec.major else major,
        SubFormat=subtype,
        Specifier=_SPECIFIERS[spec.specifier],
    )
    default = Format(head, info)
    attributes = (
        *_attributes(spec.attributes, 0, f"{where}.attributes"),
        *_attributes(
            spec.required_attributes, KSATTRIBUTE_REQUIRED, f"{where}.required_attributes"
        ),
    )
    fixed_size = _given(spec.fixed_size, default.is_uncompressed)
    built = Range(
        head,
        caps,
        default,
        fixed_size,
        spec.temporal_compression,
        attributes,
        spec.description_flags,
        spec.allocation_flags,
    )
    flags = spec.flags | (KSDATARANGE_ATTRIBUTES if attributes else 0)
    flags |= KSDATARANGE_REQUIRED_ATTRIBUTES if spec.required_attributes else 0
    head = head.replace(FormatSize=len(built.pack()), Flags=flags)
    return built.replace(head=with_members(head, spec.head, f"{where}.head"))


def bit_rate(size: Size, bit_count: int, interval: int) -> int:
    if interval <= 0:
        return 0
    return min(I32_MAX, abs(size.cx * size.cy) * bit_count * SECOND // interval)


def _given(value: T | None, derived: T) -> T:
    return derived if value is None else value


def _attributes(names: tuple[str, ...], flags: int, where: str) -> list[Attribute]:
    return [Attribute(Flags=flags, Attribute=parse_guid(name, where)) for name in names]


def _raw_range(spec: RangeSpec, where: str) -> bytes:
    if spec != RangeSpec(raw=spec.raw):
        raise InputError(f"{where}.raw: a raw range takes no other key")
    try:
        data = bytes.fromhex(spec.raw or "")
    except ValueError as error:
        raise InputError(f"{where}.raw: {error}") from None
    if len(data) < DataFormat.sizeof():
        raise InputError(f"{where}.raw: shorter than the {DataFormat.sizeof()}-byte KSDATARANGE")
    return data


def _bitmap(spec: RangeSpec, subtype: UUID, size: Size) -> BitmapInfo:
    name = subtype_name(subtype)
    bit_count = _given(spec.bit_count, UNCOMPRESSED_BITS.get(name, _COMPRESSED_BITS))
    return BitmapInfo(
        biWidth=size.cx,
        biHeight=size.cy,
        biBitCount=bit_count,
        biCompression=_given(spec.compression, _BI_COMPRESSION.get(name, subtype.time_low)),
        biSizeImage=_given(spec.image_size, image_bytes(subtype, size, bit_count)),
    )


def _caps(spec: RangeSpec, bitmap: BitmapInfo, where: str) -> ConfigCaps:
    stated = with_members(ConfigCaps(), spec.caps, where)

    def member(name: str, derived: T) -> T:
        return getattr(stated, name) if name in spec.caps else derived

    size = Size(bitmap.biWidth, min(I32_MAX, abs(bitmap.biHeight)))
    smallest, largest = member("MinOutputSize", size), member("MaxOutputSize", size)
    widest_crop = member("MaxCroppingSize", member("InputSize", largest))
    narrowest_crop = member("MinCroppingSize", widest_crop)
    usual = min(USUAL_INTERVAL, member("MaxFrameInterval", USUAL_INTERVAL))
    shortest = member("MinFrameInterval", _given(spec.interval, usual))
    longest = member("MaxFrameInterval", max(shortest, spec.interval or 0))
    derived = ConfigCaps(
        guid=_SPECIFIERS[spec.specifier],
        InputSize=widest_crop,
        MinCroppingSize=narrowest_crop,
        MaxCroppingSize=widest_crop,
        CropGranularityX=1,
        CropGranularityY=1,
        CropAlignX=1,
        CropAlignY=1,
        MinOutputSize=smallest,
        MaxOutputSize=largest,
        OutputGranularityX=1,
        OutputGranularityY=1,
        StretchTapsX=_INTERPOLATION * (largest.cx > narrowest_crop.cx),
        StretchTapsY=_INTERPOLATION * (largest.cy > narrowest_crop.cy),
        ShrinkTapsX=_INTERPOLATION * (smallest.cx < widest_crop.cx),
        ShrinkTapsY=_INTERPOLATION * (smallest.cy < widest_crop.cy),
        MinFrameInterval=shortest,
        MaxFrameInterval=longest,
        MinBitsPerSecond=bit_rate(smallest, bitmap.biBitCount, longest),
        MaxBitsPerSecond=bit_rate(largest, bitmap.biBitCount, shortest),
    )
    return derived.replace(**{name: getattr(stated, name) for name in spec.caps})


def _video_info(spec: RangeSpec, bitmap: BitmapInfo, caps: ConfigCaps) -> VideoInfo | VideoInfo2:
    interval = _given(spec.interval, caps.MinFrameInterval)
    bits = bit_rate(bitmap.size, bitmap.biBitCount, interval)
    if 0 < caps.MinBitsPerSecond <= caps.MaxBitsPerSecond:
        bits = clamp(bits, caps.MinBitsPerSecond, caps.MaxBitsPerSecond)
    timing = Rect(*spec.source), Rect(*spec.target), _given(spec.bit_rate, bits), 0, interval
    if spec.specifier == "videoinfo":
        return VideoInfo(*timing, bmiHeader=bitmap)
    width, height = abs(bitmap.biWidth), abs(bitmap.biHeight)
    common = gcd(width, height) or 1
    across, down = _given(spec.aspect, (width // common, height // common))
    return VideoInfo2(
        *timing,
        dwInterlaceFlags=spec.interlace,
        dwPictAspectRatioX=across,
        dwPictAspectRatioY=down,
        bmiHeader=bitmap,
    )
