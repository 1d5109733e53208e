"""Coverage, stream rates and control latency from night to night."""

from collections.abc import Callable, Sequence
from statistics import median_low
from typing import NamedTuple

from ksmedia.streaming.ks import MILLISECOND
from reports.history.nights import Night
from reports.stream_tables import rate_text
from reports.text import duration_text

_NIGHTS_BEFORE = 5  # whose median stands for the level before a step


class Measure(NamedTuple):
    heading: str
    read: Callable[[Night], dict[str, float]]
    spell: Callable[[float], str]
    ratio: float  # of the lower value to the higher, below which they differ
    least: float = 0  # a smaller difference is noise
    exact: tuple[str, ...] = ()  # the names of those that have no noise
    follows_options: bool = False  # runs of another depth or with other rules do not compare


class Step(NamedTuple):
    place: int  # of the first night at today's level
    before: float


class Trend(NamedTuple):
    measure: Measure
    name: str
    values: dict[int, float]  # by the place of the night
    step: Step | None

    @property
    def latest(self) -> float:
        return next(reversed(self.values.values()))


MEASURES = (
    Measure(
        "Coverage",
        lambda night: night.coverage,
        "{:,.0f}".format,
        ratio=0.8,
        exact=("controls", "pins"),
        follows_options=True,
    ),
    Measure("Stream rates", lambda night: night.rates, rate_text, ratio=0.8),
    Measure(
        "Control latency",
        lambda night: night.latencies,
        duration_text,
        ratio=0.5,
        least=MILLISECOND,
    ),
)


def trends_over(nights: Sequence[Night], measure: Measure) -> list[Trend]:
    """Those that took a step come first, the latest step on top."""
    series: dict[str, dict[int, float]] = {}
    for place, night in enumerate(nights):
        for name, value in measure.read(night).items():
            series.setdefault(name, {})[place] = value

    def comparable(own: dict[int, float]) -> dict[int, float]:
        options = {place: (nights[place].depth, nights[place].selection) for place in own}
        latest = options[max(own)]
        alike = {place: value for place, value in own.items() if options[place] == latest}
        return alike if measure.follows_options else own

    trends = [
        Trend(measure, name, own, _last_step(comparable(own), name, measure))
        for name, own in series.items()
    ]
    return sorted(trends, key=lambda trend: -trend.step.place if trend.step else 0)


def _last_step(series: dict[int, float], name: str, measure: Measure) -> Step | None:
    """One odd night in the past is no step."""
    places, values = list(series), list(series.values())

    ratio = 1 if name in measure.exact else measure.ratio

    def differs(value: float) -> bool:
        low, high = (value, values[-1]) if value < values[-1] else (values[-1], value)
        return low < high * ratio and high - low >= measure.least

    for n in range(len(values) - 1, 0, -1):
        if differs(values[n - 1]):
            before = median_low(values[max(n - _NIGHTS_BEFORE, 0) : n])
            if differs(before):
                return Step(places[n], before)
    return None
