"""Each pin's streamed formats as rows of text, with the gaps between their frames as plots."""

from fractions import Fraction
from typing import NamedTuple

from ksmedia.streaming.ks import SECOND
from reports import plots
from reports.grouping import grouped
from reports.record import StreamedFormat

# The size of a row's own small plot, in the units of its SVG in templates/sections/streams.html.
STRIP_WIDTH, STRIP_HEIGHT = 120, 20

_NONE = "\N{EN DASH}"
_SLOW = 0.9  # of the agreed rate


class Row(NamedTuple):
    format: str
    agreed: str
    measured: str
    is_slow: bool
    frames: int
    frame_size: str
    drops: str
    first_frame: str
    longest_gap: str
    strip: list[tuple[float, float]]
    strip_interval: float | None


class GapPlot(NamedTuple):
    title: str
    x_ticks: list[plots.Tick]
    y_ticks: list[plots.Tick]
    points: list[tuple[float, float]]
    interval: float | None  # the height of the agreed one


class PinTable(NamedTuple):
    title: str
    rows: list[Row]
    plot: GapPlot | None  # of the longest run


def pin_tables(streams: list[StreamedFormat]) -> list[PinTable]:
    pins = grouped(streams, lambda stream: (stream.pin, stream.role))
    return [
        PinTable(
            f"Pin {pin}, {role}",
            list(map(_row, own)),
            _gap_plot(max(own, key=lambda stream: stream.frames)),
        )
        for (pin, role), own in pins.items()
    ]


def format_name(stream: StreamedFormat) -> str:
    rate = f" at {rate_text(SECOND / stream.interval)}" if stream.interval > 0 else ""
    return f"{stream.subtype} {stream.width}x{stream.height}{rate}"


def rate_text(fps: float) -> str:
    return f"{fps:.4g} fps"


def _row(stream: StreamedFormat) -> Row:
    agreed, fps = SECOND / stream.interval if stream.interval > 0 else None, stream.fps
    y = _gap_scale(stream, STRIP_HEIGHT, 0)
    return Row(
        format=f"{stream.subtype} {stream.width}x{stream.height}",
        agreed=rate_text(agreed) if agreed else _NONE,
        measured=rate_text(fps) + ", by arrival" * (not stream.stamped) if fps else _NONE,
        is_slow=bool(agreed and fps and fps < agreed * _SLOW),
        frames=stream.frames,
        frame_size=f"{stream.frame_bytes:,}",
        drops=_NONE if stream.drops is None else str(stream.drops),
        first_frame=_time(stream.first_frame),
        longest_gap=_time(max(stream.gaps)) if stream.gaps else _NONE,
        strip=_points(stream, 0, STRIP_WIDTH, y),
        strip_interval=y(stream.interval) if agreed else None,
    )


def _gap_plot(stream: StreamedFormat) -> GapPlot | None:
    if len(stream.gaps) < 2:
        return None
    x = plots.Scale(1, max(stream.frames - 1, 2), plots.LEFT, plots.RIGHT)
    y = _gap_scale(stream, plots.BOTTOM, plots.TOP)
    return GapPlot(
        format_name(stream),
        [plots.Tick(x(number), str(number)) for number in plots.round_values(x)],
        [plots.Tick(y(time), plots.milliseconds(time)) for time in plots.round_values(y)],
        _points(stream, plots.LEFT, plots.RIGHT, y),
        y(stream.interval) if stream.interval > 0 else None,
    )


def _gap_scale(stream: StreamedFormat, bottom: int, top: int) -> plots.Scale:
    longest = max(2 * stream.interval, *stream.gaps, 1)
    return plots.Scale(0, longest * Fraction(11, 10), bottom, top)


def _points(
    stream: StreamedFormat, left: int, right: int, y: plots.Scale
) -> list[tuple[float, float]]:
    x = plots.Scale(0, max(len(stream.gaps) - 1, 1), left, right)
    return [(x(place), y(gap)) for place, gap in enumerate(stream.gaps)]


def _time(time: int) -> str:
    return f"{time * 1000 / SECOND:.1f} ms"
