"""Measurements for the report's pictures, gathered from cases and from workers."""

from collections.abc import Iterable

from msgspec.structs import replace

from reports.record import PhotoSequence, SizeGrid

_MOST_SEQUENCES = 8
_MOST_SIZES = 200


class Plots:
    def __init__(self) -> None:
        self.sequences: dict[object, PhotoSequence] = {}
        self.grids: dict[str, SizeGrid] = {}

    def add(self, plots: Iterable[PhotoSequence | SizeGrid]) -> None:
        for plot in plots:
            if isinstance(plot, SizeGrid):
                tried = dict.fromkeys(self.grids.get(plot.range, plot).tried + plot.tried)
                self.grids[plot.range] = replace(plot, tried=tuple(tried)[:_MOST_SIZES])
            elif len(self.sequences) < _MOST_SEQUENCES:
                self.sequences.setdefault((plot.rule, plot.cap), plot)
