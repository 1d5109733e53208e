"""The sizes and crop rectangles that a set of config caps describes."""

from typing import NamedTuple

from ksmedia.streaming.ks import Rect
from ksmedia.streaming.video import ConfigCaps, Size


class Axis(NamedTuple):
    """Steps count from the minimum. Without a step, only the two limits are on the axis."""

    low: int
    high: int
    step: int

    @property
    def values(self) -> range:
        return range(self.low, self.high + 1, self.step if self.step > 0 else self.span or 1)

    @property
    def span(self) -> int:
        return max(0, self.high - self.low)

    def spans(self, value: int) -> bool:
        return self.low <= value <= self.high

    def __str__(self) -> str:
        return f"{self.low}..{self.high} step {self.step}" if self.span else str(self.low)


class Grid(NamedTuple):
    x: Axis
    y: Axis

    def holds(self, size: Size) -> bool:
        return size.cx in self.x.values and size.cy in self.y.values

    def spans(self, size: Size) -> bool:
        return self.x.spans(size.cx) and self.y.spans(size.cy)

    def __str__(self) -> str:
        return f"width {self.x}, height {self.y}"


def _grid(low: Size, high: Size, step_x: int, step_y: int) -> Grid:
    return Grid(Axis(low.cx, high.cx, step_x), Axis(low.cy, high.cy, step_y))


def output_grid(caps: ConfigCaps) -> Grid:
    return _grid(
        caps.MinOutputSize, caps.MaxOutputSize, caps.OutputGranularityX, caps.OutputGranularityY
    )


def crop_grid(caps: ConfigCaps) -> Grid:
    return _grid(
        caps.MinCroppingSize, caps.MaxCroppingSize, caps.CropGranularityX, caps.CropGranularityY
    )


def crops(caps: ConfigCaps) -> bool:
    """Crop members that are all 0 mean that the pin does not crop."""
    return any((*crop_grid(caps).x, *crop_grid(caps).y, caps.CropAlignX, caps.CropAlignY))


def size_of(rect: Rect) -> Size:
    return Size(rect.right - rect.left, rect.bottom - rect.top)
