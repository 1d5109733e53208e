"""Where the marks of the report's plots go. The numbers come from a driver, so any are possible."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple, TypeVar

from ksmedia.streaming.grid import Axis
from ksmedia.streaming.ks import SECOND
from reports.record import PhotoSequence, SizeGrid, TriedSize

# The plotting area, in the units of the SVG in templates/plots.html.
LEFT, RIGHT, TOP, BOTTOM = 52, 348, 10, 190

_MOST_MARKS = 300
_MOST_GRID_LINES = 64
_MARGIN = Fraction(1, 10)  # around a grid, for the sizes beyond it

_Mark = TypeVar("_Mark")


class Scale(NamedTuple):
    low: Fraction | int
    high: Fraction | int
    start: int
    end: int

    def __call__(self, value: Fraction | int) -> float:
        """A value beyond the scale goes on its edge."""
        share = Fraction(value - self.low) / (self.high - self.low)
        share = min(max(share, Fraction(0)), Fraction(1))
        return round(float(self.start + share * (self.end - self.start)), 1)


class Tick(NamedTuple):
    at: float
    label: str


class PhotoPlot(NamedTuple):
    sequence: PhotoSequence
    cap: str
    rate: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    frames: list[tuple[float, float, str]]  # x, y and the time in ms
    cap_line: tuple[float, float, float, float] | None


class SizePlot(NamedTuple):
    grid: SizeGrid
    axes: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    box: tuple[float, float, float, float] | None  # left, top, right, bottom
    columns: list[float]
    rows: list[float]
    marks: list[tuple[float, float, TriedSize]]


def photo_plot(sequence: PhotoSequence) -> PhotoPlot:
    """Frame number against time, so that a rate is a slope and the cap is a straight line."""
    times = sequence.times or (0,)
    cap = Fraction(*sequence.cap) if min(sequence.cap) > 0 else None
    last = max(len(times) - 1, 1)
    capped_end = last * SECOND / cap if cap else 0
    x = Scale(min(0, *times), max(capped_end, *times, 1) * Fraction(21, 20), LEFT, RIGHT)
    y = Scale(0, last * Fraction(11, 10), BOTTOM, TOP)
    took = times[-1] - times[0]
    return PhotoPlot(
        sequence,
        cap=f"{_short(cap)} fps" if cap else "{}/{}".format(*sequence.cap),
        rate=f"{_short(Fraction(last * SECOND, took))} fps" if took > 0 else "no measurable rate",
        x_ticks=[Tick(x(time), milliseconds(time)) for time in round_values(x)],
        y_ticks=[Tick(y(number), str(number + 1)) for number in round_values(y)],
        frames=[
            (x(time), y(number), milliseconds(time))
            for number, time in _thinned(list(enumerate(sequence.times)))
        ],
        cap_line=(x(0), y(0), x(x.high), y(x.high * cap / SECOND)) if cap else None,
    )


def has_one_size(grid: SizeGrid) -> bool:
    return grid.width[0] == grid.width[1] and grid.height[0] == grid.height[1]


def size_plot(grid: SizeGrid) -> SizePlot:
    width, height = Axis(*grid.width), Axis(*grid.height)
    x, y = _around(width, LEFT, RIGHT), _around(height, BOTTOM, TOP)
    in_order = width.low <= width.high and height.low <= height.high
    expected = [size for size in grid.tried if size.on_grid == size.accepted]
    unexpected = [size for size in grid.tried if size.on_grid != size.accepted]
    return SizePlot(
        grid,
        axes=f"width {_limits(width)}, height {_limits(height)}",
        x_ticks=[Tick(x(limit), _short(limit)) for limit in sorted({width.low, width.high})],
        y_ticks=[Tick(y(limit), _short(limit)) for limit in sorted({height.low, height.high})],
        box=(x(width.low), y(height.high), x(width.high), y(height.low)) if in_order else None,
        columns=_grid_lines(width, x),
        rows=_grid_lines(height, y),
        # The unexpected come last, so that they are drawn on top.
        marks=[(x(s.width), y(s.height), s) for s in (*_thinned(expected), *_thinned(unexpected))],
    )


def _limits(axis: Axis) -> str:
    """Unlike `str(axis)`, this shows limits that are the wrong way round."""
    return str(axis) if axis.low <= axis.high else f"{axis.low}..{axis.high} (out of order)"


def _around(axis: Axis, start: int, end: int) -> Scale:
    low, high = sorted((axis.low, axis.high))
    margin = max((high - low) * _MARGIN, Fraction(2))
    return Scale(low - margin, high + margin, start, end)


def _grid_lines(axis: Axis, scale: Scale) -> list[float]:
    """None where they would be too close to tell apart."""
    values = list(axis.values[: _MOST_GRID_LINES + 1])
    return [scale(value) for value in values] if len(values) <= _MOST_GRID_LINES else []


def round_values(scale: Scale) -> range:
    """At most six multiples of 1, 2 or 5 times a power of ten."""
    least = ceil(Fraction(scale.high - scale.low) / 5)
    power = 10 ** Decimal(least).adjusted()
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
    return range(ceil(Fraction(scale.low, step)) * step, floor(scale.high) + 1, step)


def _thinned(marks: Sequence[_Mark]) -> Sequence[_Mark]:
    return marks[:: len(marks) // _MOST_MARKS + 1]


def milliseconds(time: int) -> str:
    return _short(Fraction(time * 1000, SECOND))


def _short(number: Fraction | int) -> str:
    """At most a few characters, whatever the size of the number."""
    value = Decimal(number.numerator) / number.denominator
    if number and not Fraction(1, 100) <= abs(Fraction(number)) < 1_000_000:
        return f"{value:.2g}"
    return f"{value:.2f}".rstrip("0").rstrip(".")
