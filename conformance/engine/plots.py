"""Measurements for the report's pictures, gathered from cases and from workers."""

from collections.abc import Iterable

from msgspec.structs import replace

from reports.record import PhotoSequence, Plot, SizeGrid, StreamedFormat

_MOST_SEQUENCES = 8
_MOST_SIZES = 200


class Plots:
    def __init__(self) -> None:
        self.sequences: dict[object, PhotoSequence] = {}
        self.grids: dict[str, SizeGrid] = {}
        self._streams: dict[object, StreamedFormat] = {}

    @property
    def streams(self) -> list[StreamedFormat]:
        return sorted(self._streams.values(), key=lambda stream: stream.key)

    def add(self, plots: Iterable[Plot]) -> None:
        for plot in plots:
            if isinstance(plot, StreamedFormat):
                # The longest run stands for a format, in whatever order the runs come.
                rivals = plot, self._streams.get(plot.key, plot)
                self._streams[plot.key] = max(rivals, key=lambda run: (run.frames, repr(run)))
            elif isinstance(plot, SizeGrid):
                tried = dict.fromkeys(self.grids.get(plot.range, plot).tried + plot.tried)
                self.grids[plot.range] = replace(plot, tried=tuple(tried)[:_MOST_SIZES])
            elif len(self.sequences) < _MOST_SEQUENCES:
                self.sequences.setdefault((plot.rule, plot.cap), plot)
