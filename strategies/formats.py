"""Sizes, intervals and crop rectangles on and off a device's own grid."""

from collections.abc import Sequence

from hypothesis import strategies as st

from ksmedia.layout import I32_MAX
from ksmedia.streaming.grid import Axis, Grid, crop_grid, output_grid, size_of
from ksmedia.streaming.ks import Rect
from ksmedia.streaming.video import ConfigCaps, Size
from strategies.broken import Broken
from strategies.edges import among, edges_of

LARGEST = 16384  # no generated size goes past this, unless it is meant to be hostile


def _usable(axis: Axis, most: int = LARGEST) -> range:
    values = axis.values
    values = range(values.start, min(values.stop, most + 1), values.step)
    return values[1:] if values and values[0] == 0 else values


def edge_sizes(grid: Grid) -> list[Size]:
    """The corners of the grid and the steps beside them."""
    widths, heights = edges_of(_usable(grid.x)), edges_of(_usable(grid.y))
    count = max(len(widths), len(heights)) if widths and heights else 0
    return [Size(widths[n % len(widths)], heights[n % len(heights)]) for n in range(count)]


def sizes_on_grid(grid: Grid) -> st.SearchStrategy[Size]:
    if not edge_sizes(grid):
        return st.nothing()
    return st.builds(Size, among(_usable(grid.x)), among(_usable(grid.y)))


def near_misses(
    caps: ConfigCaps, others: Sequence[ConfigCaps] = (), *, unsafe: bool = False
) -> list[Size]:
    """Sizes just off the output grid that none of the `others` holds either.

    With `unsafe`, also sizes of 0 and sizes whose frames overflow 32 bits.
    """
    grid = output_grid(caps)
    sizes = [Size(x, grid.y.high) for x in _misses(grid.x)]
    sizes += [Size(grid.x.high, y) for y in _misses(grid.y)]
    sizes = [size for size in sizes if 0 < size.cx <= LARGEST and 0 < size.cy <= LARGEST]
    if unsafe:
        sizes += [Size(0, 0), Size(65536, 65536), Size(I32_MAX, I32_MAX)]
    grids = [grid, *map(output_grid, others)]
    return [size for size in sizes if not any(each.holds(size) for each in grids)]


def _misses(axis: Axis) -> list[int]:
    step = max(axis.step, 1)
    between_steps = [axis.low + 1, axis.high - 1] if axis.span and step > 1 else []
    return [axis.high + step, axis.low - step, *between_steps]


def sizes_off_grid(caps: ConfigCaps, others: Sequence[ConfigCaps] = ()) -> st.SearchStrategy[Size]:
    """From one pixel off the grid to twice its largest size."""
    grids = [output_grid(each) for each in (caps, *others)]
    widest = max(grid.x.high for grid in grids)
    kinds = [st.sampled_from(near_misses(caps, others))] if near_misses(caps, others) else []
    if 0 < widest < LARGEST and _usable(grids[0].y):
        too_wide = among(range(widest + 1, 2 * widest + 1))
        kinds.append(st.builds(Size, too_wide, among(_usable(grids[0].y))))
    return st.one_of(kinds)


def intervals_off_limits(ranges: Sequence[ConfigCaps], *, unsafe: bool = False) -> list[int]:
    """Intervals that none of these ranges allows, even give or take the rounding of 1."""
    fastest = min(caps.MinFrameInterval for caps in ranges)
    slowest = max(caps.MaxFrameInterval for caps in ranges)
    intervals = [fastest // 2, slowest * 2, fastest * 9 // 10, slowest * 11 // 10]
    sane = [
        each for each in intervals if 0 < each < 2**62 and not fastest - 1 <= each <= slowest + 1
    ]
    return sane + [0, -1] * (unsafe and fastest > 1)


def can_crop(caps: ConfigCaps) -> bool:
    grid, whole = crop_grid(caps), caps.InputSize
    return bool(_usable(grid.x, whole.cx) and _usable(grid.y, whole.cy))


def edge_crops(caps: ConfigCaps) -> list[Rect]:
    """The smallest crop in the near and far corners, and the largest."""
    grid, whole = crop_grid(caps), caps.InputSize
    widths, heights = _usable(grid.x, whole.cx), _usable(grid.y, whole.cy)
    small, large = Size(widths[0], heights[0]), Size(widths[-1], heights[-1])
    lefts, tops = _places(caps, small)
    crops = [_rect(0, 0, small), _rect(lefts[-1], tops[-1], small), _rect(0, 0, large)]
    return list(dict.fromkeys(crops))


def valid_crops(caps: ConfigCaps) -> st.SearchStrategy[Rect]:
    """Empty for caps that allow no crop."""
    return _crops(caps) if can_crop(caps) else st.nothing()


@st.composite
def _crops(draw: st.DrawFn, caps: ConfigCaps) -> Rect:
    grid, whole = crop_grid(caps), caps.InputSize
    size = Size(draw(among(_usable(grid.x, whole.cx))), draw(among(_usable(grid.y, whole.cy))))
    lefts, tops = _places(caps, size)
    return _rect(draw(among(lefts)), draw(among(tops)), size)


def invalid_crops(caps: ConfigCaps) -> st.SearchStrategy[Broken[Rect]]:
    """Empty for caps that allow no crop."""
    return _wrong_crops(caps) if can_crop(caps) else st.nothing()


@st.composite
def _wrong_crops(draw: st.DrawFn, caps: ConfigCaps) -> Broken[Rect]:
    crop = draw(_crops(caps))
    size, align = size_of(crop), max(caps.CropAlignX, 1)
    grid, last_left = crop_grid(caps), _places(caps, size)[0][-1]
    outside = last_left + align if last_left + align + size.cx <= I32_MAX else -align
    wrongs = [Broken("CC-35", _rect(outside, crop.top, size))]
    narrower = [
        width for width in (size.cx - 1, grid.x.low - 1) if width > 0 and width not in grid.x.values
    ]
    wrongs += [
        Broken("CC-33", _rect(crop.left, crop.top, Size(width, size.cy))) for width in narrower
    ]
    if align > 1 and size.cx < caps.InputSize.cx:
        wrongs.append(Broken("CC-34", _rect(1, crop.top, size)))
    return draw(st.sampled_from(wrongs))


def _places(caps: ConfigCaps, size: Size) -> tuple[range, range]:
    def along(room: int, align: int) -> range:
        return range(0, room + 1, align) if align > 0 else range(1)

    whole = caps.InputSize
    return along(whole.cx - size.cx, caps.CropAlignX), along(whole.cy - size.cy, caps.CropAlignY)


def _rect(left: int, top: int, size: Size) -> Rect:
    return Rect(left, top, left + size.cx, top + size.cy)
