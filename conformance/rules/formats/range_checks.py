"""The rules that one data range can break by itself.

Each check names the rules that it builds on. Where one of those is broken, that is the fault.
"""

from collections.abc import Callable

from conformance.client.errors import CannotLook, Unsupported
from conformance.engine.blame import expect
from ksmedia import guids
from ksmedia.layout import I32_MAX
from ksmedia.streaming.grid import Grid, crop_grid, crops, output_grid, size_of
from ksmedia.streaming.ks import SECOND, Rect, Role
from ksmedia.streaming.ranges import DataRange, spell_interval
from ksmedia.streaming.video import (
    UNCOMPRESSED_BITS,
    BitmapInfo,
    Size,
    VideoRangeStart,
    VideoTiming,
)

_ANALOG_STANDARDS = 0x001FFFF7
_RGB_COMPRESSIONS = (0, 3)  # BI_RGB and BI_BITFIELDS
_NEVER_NEGATIVE = (
    "InputSize", "MinCroppingSize", "MaxCroppingSize", "CropGranularityX", "CropGranularityY",
    "CropAlignX", "CropAlignY", "MinOutputSize", "MaxOutputSize", "OutputGranularityX",
    "OutputGranularityY", "StretchTapsX", "StretchTapsY", "ShrinkTapsX", "ShrinkTapsY",
)  # fmt: skip

Check = Callable[[DataRange, Role | None], None]
CHECKS: dict[str, tuple[tuple[str, ...], Check]] = {}


def _check(rule: str, *builds_on: str) -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        CHECKS[rule] = (builds_on, check)
        return check

    return register


def _crop_grid(subject: DataRange) -> Grid:
    if not crops(subject.caps):
        raise Unsupported("every crop member is 0, so the pins do not crop")
    return crop_grid(subject.caps)


def _bitmap(subject: DataRange) -> BitmapInfo:
    if not subject.bitmap:
        raise Unsupported("no range has a bitmap header")
    return subject.bitmap


def _timing(subject: DataRange) -> VideoTiming:
    if not subject.timing:
        raise Unsupported("no range has a video info header")
    return subject.timing


def _default_crop(subject: DataRange) -> Rect:
    crop = _timing(subject).rcSource
    if crop == Rect():
        raise Unsupported("rcSource is all 0, which means the whole image")
    return crop


def _video_pin(role: Role | None) -> None:
    if role not in (Role.CAPTURE, Role.PREVIEW):
        raise Unsupported("frame intervals bind capture and preview pins only")


def _bit_rate(subject: DataRange, size: Size, interval: int) -> int:
    # Webcams rate compressed formats by biBitCount too.
    bits = subject.bitmap.biBitCount if subject.bitmap else 0
    return size.cx * size.cy * (bits or 32) * SECOND // interval if interval > 0 else 0


def _rates_fit(subject: DataRange) -> None:
    caps, timing = subject.caps, subject.timing
    largest = _bit_rate(subject, caps.MaxOutputSize, caps.MinFrameInterval)
    usual = _bit_rate(subject, subject.size, timing.AvgTimePerFrame if timing else 0)
    # Drivers compute with 30 fps where the interval says 29.97, hence the margin.
    if max(largest, usual) * 101 > I32_MAX * 100:
        raise CannotLook("the true bit rate does not fit in the 32-bit members")


def _ordered(grid: Grid, low: str, high: str) -> None:
    x, y = grid
    observed = f"{x.low}x{y.low} and {x.high}x{y.high}"
    expect(x.low <= x.high and y.low <= y.high, f"{low} at most {high}", observed)


def _has_steps(grid: Grid, member: str) -> None:
    stepped = all(axis.step > 0 or not axis.span for axis in grid)
    expect(stepped, f"{member} above 0 where the limits differ", str(grid))


def _ends_on_grid(grid: Grid, member: str) -> None:
    expect(grid.holds(Size(grid.x.high, grid.y.high)), f"{member} on the grid", str(grid))


@_check("CC-28")
def _format_size(subject: DataRange, _: Role | None) -> None:
    needed, stated = subject.needed_size or 0, subject.head.FormatSize
    expect(stated >= needed, f"FormatSize at least {needed}", f"FormatSize={stated}")


@_check("CC-1")
def _guid(subject: DataRange, _: Role | None) -> None:
    found, wanted = subject.caps.guid, subject.head.Specifier
    expect(found == wanted, f"guid={guids.guid_name(wanted)}", f"guid={guids.guid_name(found)}")


@_check("CC-3")
def _standard(subject: DataRange, _: Role | None) -> None:
    bits = subject.caps.VideoStandard
    expect(not bits & ~_ANALOG_STANDARDS, "only KS_AnalogVideo bits", f"VideoStandard={bits:#x}")


@_check("CC-4")
def _not_negative(subject: DataRange, _: Role | None) -> None:
    caps = subject.caps
    for name in _NEVER_NEGATIVE:
        value = getattr(caps, name)
        least = min(value.cx, value.cy) if isinstance(value, Size) else value
        expect(least >= 0, f"{name} not negative", f"{name}={value}")


@_check("CC-5", "CC-4")
def _input_size(subject: DataRange, _: Role | None) -> None:
    size = subject.caps.InputSize
    expect(size.cx and size.cy, "InputSize above 0", f"InputSize={size}")


@_check("CC-6", "CC-4")
def _crop_limits(subject: DataRange, _: Role | None) -> None:
    _ordered(_crop_grid(subject), "MinCroppingSize", "MaxCroppingSize")


@_check("CC-7", "CC-5")
def _crop_fits_input(subject: DataRange, _: Role | None) -> None:
    _crop_grid(subject)
    crop, whole = subject.caps.MaxCroppingSize, subject.caps.InputSize
    fits = crop.cx <= whole.cx and crop.cy <= whole.cy
    expect(fits, f"MaxCroppingSize within InputSize, {whole}", f"MaxCroppingSize={crop}")


@_check("CC-8", "CC-6")
def _crop_steps(subject: DataRange, _: Role | None) -> None:
    _has_steps(_crop_grid(subject), "CropGranularity")


@_check("CC-9", "CC-8")
def _largest_crop(subject: DataRange, _: Role | None) -> None:
    _ends_on_grid(_crop_grid(subject), "MaxCroppingSize")


@_check("CC-10", "CC-5", "CC-6")
def _crop_alignment(subject: DataRange, _: Role | None) -> None:
    (x, y), caps = _crop_grid(subject), subject.caps
    aligned = (caps.CropAlignX or x.low >= caps.InputSize.cx) and (
        caps.CropAlignY or y.low >= caps.InputSize.cy
    )
    observed = f"CropAlignX={caps.CropAlignX}, CropAlignY={caps.CropAlignY}"
    expect(aligned, "CropAlign above 0 where a crop has room to move", observed)


@_check("CC-12", "CC-4")
def _smallest_output(subject: DataRange, _: Role | None) -> None:
    size = subject.caps.MinOutputSize
    expect(size.cx and size.cy, "MinOutputSize above 0", f"MinOutputSize={size}")


@_check("CC-13", "CC-4")
def _output_limits(subject: DataRange, _: Role | None) -> None:
    _ordered(output_grid(subject.caps), "MinOutputSize", "MaxOutputSize")


@_check("CC-14", "CC-13", "CC-12")
def _output_steps(subject: DataRange, _: Role | None) -> None:
    _has_steps(output_grid(subject.caps), "OutputGranularity")


@_check("CC-15", "CC-14")
def _largest_output(subject: DataRange, _: Role | None) -> None:
    _ends_on_grid(output_grid(subject.caps), "MaxOutputSize")


@_check("CC-19", "CC-5", "CC-6", "CC-7", "CC-13", "CC-12")
def _scaling_has_taps(subject: DataRange, _: Role | None) -> None:
    caps = subject.caps
    least = caps.MinCroppingSize if crops(caps) else caps.InputSize
    for axis, side in (("X", "cx"), ("Y", "cy")):
        if getattr(caps.MaxOutputSize, side) > getattr(caps.InputSize, side):
            observed = f"0, for {caps.MaxOutputSize} out of {caps.InputSize}"
            expect(getattr(caps, f"StretchTaps{axis}"), f"StretchTaps{axis} above 0", observed)
        if getattr(caps.MinOutputSize, side) < getattr(least, side):
            observed = f"0, for {caps.MinOutputSize} out of at least {least}"
            expect(getattr(caps, f"ShrinkTaps{axis}"), f"ShrinkTaps{axis} above 0", observed)


@_check("CC-20")
def _shortest_interval(subject: DataRange, role: Role | None) -> None:
    _video_pin(role)
    interval = subject.caps.MinFrameInterval
    expect(interval > 0, "MinFrameInterval above 0", f"MinFrameInterval={interval}")


@_check("CC-21", "CC-20")
def _interval_limits(subject: DataRange, _: Role | None) -> None:
    low, high = subject.caps.MinFrameInterval, subject.caps.MaxFrameInterval
    expected = "0 <= MinFrameInterval <= MaxFrameInterval: Min is the highest rate"
    expect(0 <= low <= high, expected, f"Min {spell_interval(low)}, Max {spell_interval(high)}")


@_check("CC-29", "CC-13")
def _default_size(subject: DataRange, _: Role | None) -> None:
    size, grid = _bitmap(subject).size, output_grid(subject.caps)
    if subject.caps.MaxOutputSize == Size():
        raise CannotLook("the output limits are all 0")
    expect(grid.spans(size), f"a default size within {grid}", str(size))


@_check("CC-30", "CC-29", "CC-15")
def _default_on_grid(subject: DataRange, _: Role | None) -> None:
    size, grid = _bitmap(subject).size, output_grid(subject.caps)
    expect(grid.holds(size), f"a default size on the grid of {grid}", str(size))


@_check("CC-31", "CC-21")
def _default_interval(subject: DataRange, role: Role | None) -> None:
    _video_pin(role)
    interval = _timing(subject).AvgTimePerFrame
    low, high = subject.caps.MinFrameInterval, subject.caps.MaxFrameInterval
    expected = f"AvgTimePerFrame from {spell_interval(low)} to {spell_interval(high)}"
    expect(low - 1 <= interval <= high + 1, expected, spell_interval(interval))


@_check("CC-53")
def _bitmap_fits_subtype(subject: DataRange, _: Role | None) -> None:
    bitmap, name = _bitmap(subject), subject.subtype
    is_fourcc = subject.head.SubFormat.bytes_le[:4] == name.encode()
    if not subject.is_uncompressed and name != "MJPG":
        raise Unsupported("no range has a subtype whose bitmap header is known")
    if is_fourcc or name.startswith("RGB"):
        allowed = (int.from_bytes(name.encode(), "little"),) if is_fourcc else _RGB_COMPRESSIONS
        observed = f"biCompression={bitmap.biCompression:#x}"
        expect(bitmap.biCompression in allowed, f"the biCompression of {name}", observed)
    if bits := UNCOMPRESSED_BITS.get(name):
        expect(bitmap.biBitCount == bits, f"biBitCount={bits}", f"biBitCount={bitmap.biBitCount}")


@_check("CC-24", "CC-21")
def _bit_rate_sign(subject: DataRange, _: Role | None) -> None:
    rates = subject.caps.MinBitsPerSecond, subject.caps.MaxBitsPerSecond
    expect(min(rates) >= 0, "bit rates that are not negative", f"{rates[0]}..{rates[1]}")


@_check("CC-25", "CC-24")
def _bit_rate_limits(subject: DataRange, _: Role | None) -> None:
    _rates_fit(subject)
    low, high = subject.caps.MinBitsPerSecond, subject.caps.MaxBitsPerSecond
    expect(low <= high, "MinBitsPerSecond at most MaxBitsPerSecond", f"{low} and {high}")


@_check("CC-26", "CC-25", "CC-53", "CC-29", "CC-31")
def _bit_rate_covers_default(subject: DataRange, _: Role | None) -> None:
    _rates_fit(subject)
    needed = _bit_rate(subject, subject.size, _timing(subject).AvgTimePerFrame)
    if not subject.is_uncompressed or not needed:
        raise Unsupported("no range is uncompressed video with a frame rate")
    most = subject.caps.MaxBitsPerSecond
    expect(most * 101 >= needed * 100, f"MaxBitsPerSecond at least {needed}", str(most))


@_check("CC-33", "CC-9")
def _default_crop_size(subject: DataRange, _: Role | None) -> None:
    crop, grid = _default_crop(subject), _crop_grid(subject)
    expect(grid.holds(size_of(crop)), f"an rcSource on the grid of {grid}", str(size_of(crop)))


@_check("CC-34", "CC-10")
def _default_crop_place(subject: DataRange, _: Role | None) -> None:
    crop, x, y = _default_crop(subject), subject.caps.CropAlignX, subject.caps.CropAlignY
    aligned = not crop.left % (x or 1) and not crop.top % (y or 1)
    expect(aligned, f"an rcSource that starts on multiples of {x} and {y}", str(crop))


@_check("CC-35", "CC-5", "CC-7", "CC-33")
def _default_crop_inside(subject: DataRange, _: Role | None) -> None:
    crop, whole = _default_crop(subject), subject.caps.InputSize
    inside = min(crop.left, crop.top) >= 0 and crop.right <= whole.cx and crop.bottom <= whole.cy
    expect(inside, f"an rcSource inside InputSize, {whole}", str(crop))


@_check("CC-36", "CC-26")
def _default_bit_rate(subject: DataRange, _: Role | None) -> None:
    _rates_fit(subject)
    rate = _timing(subject).dwBitRate
    low, high = subject.caps.MinBitsPerSecond, subject.caps.MaxBitsPerSecond
    within = low * 99 <= rate * 100 <= high * 101
    expect(within or not rate, f"dwBitRate in {low}..{high}", f"dwBitRate={rate}")


@_check("CC-37")
def _compressed_height(subject: DataRange, _: Role | None) -> None:
    height = _bitmap(subject).biHeight
    if not subject.is_compressed:
        raise Unsupported("no range is compressed")
    expect(height >= 0, "a positive biHeight for a compressed format", f"biHeight={height}")


@_check("CC-38")
def _unused_flags(subject: DataRange, _: Role | None) -> None:
    if subject.head.Specifier == guids.KSDATAFORMAT_SPECIFIER_IMAGE:
        raise Unsupported("image ranges have no such members")
    start = VideoRangeStart.unpack(subject.raw)
    for name in ("StreamDescriptionFlags", "MemoryAllocationFlags"):
        expect(not getattr(start, name), f"{name}=0", f"{name}={getattr(start, name):#x}")
