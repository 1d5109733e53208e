"""What one pin does between two looks at its frames: of several random walks, the most novel."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ksmedia.streaming.ks import State
from strategies.stream_positions import CLOSED, Choose, Position
from strategies.stream_steps import Step

_CANDIDATES = 16
_LONGEST = 5
# What it is worth to be the first to cover each of these.
_KIND, _PAIR, _TRIPLE, _IN_POSITION, _INTERRUPTION, _OUTCOME = 4, 0.5, 0.25, 1, 4, 6
_COST_OF_A_STEP = 0.5

_PHOTO_REQUESTS = ("trigger", "start", "normal", "sequence", "variable", "per-frame")

Feature = tuple[float, object]  # its worth, and what it is


class Leg(NamedTuple):
    kind: str
    before: Position
    after: Position
    steps: list[Step]


class Coverage:
    def __init__(self, choose: Choose) -> None:
        self._choose = choose
        self._counts: Counter[Feature] = Counter()

    def next_walk(self, start: Position, without: Collection[str]) -> list[Leg]:
        walks = [self._walk(start, without) for _ in range(_CANDIDATES)]
        features, walk = max(((set(_features(each)), each) for each in walks), key=self._gain)
        self._counts.update(features)
        return walk

    def _gain(self, candidate: tuple[set[Feature], list[Leg]]) -> float:
        features, walk = candidate
        # Sums of these powers of two are exact, so the order of the set does not matter.
        gain = sum([each[0] / 4 ** min(self._counts.get(each, 0), 8) for each in features])
        return gain - _COST_OF_A_STEP * len(walk)

    def _walk(self, position: Position, without: Collection[str]) -> list[Leg]:
        legs: list[Leg] = []
        starts_anew = position.state != CLOSED and not self._choose(4)
        for _ in range(1 + starts_anew + self._choose(_LONGEST)):
            sensible = ["close", "abandon"] if starts_anew and not legs else position.sensible()
            kinds = [kind for kind in sensible if kind not in without] or sensible
            kind = kinds[self._choose(len(kinds))]
            legs.append(Leg(kind, position, *position.take(kind, self._choose)))
            position = legs[-1].after
        return legs


def _features(walk: list[Leg]) -> Iterator[Feature]:
    """A later step may heal a pin or hide its fault: one that goes further down, or a new request
    for photos. Only the steps that are left in view count."""
    is_photo, kinds = walk[0].before.pin.is_photo, ["", "", *(leg.kind for leg in walk)]
    lowest, is_hidden = int(State.RUN), False
    for place, (kind, before, after, _) in reversed(list(enumerate(walk))):
        goes_down = after.state < before.state
        if after.state <= lowest:
            busy = before.state, before.has_reads, before.is_triggered and before.mode
            yield _KIND, (is_photo, kind)
            yield _PAIR, (is_photo, *kinds[place + 1 : place + 3])
            yield _TRIPLE, (is_photo, *kinds[place : place + 3])
            yield _IN_POSITION, (is_photo, kind, *busy, before.mode)
            if goes_down and before.state >= State.PAUSE and not is_hidden:
                yield from _interruption(kind, before, after)
        lowest = min(lowest, after.state) if goes_down else lowest
        is_hidden |= kind in _PHOTO_REQUESTS
    end = walk[-1].after
    yield _OUTCOME, (is_photo, min(end.format_changes, 2), end.has_run)
    if is_photo:
        yield _OUTCOME, (end.mode, end.triggered_in)
        yield _OUTCOME, (end.mode == "variable" and end.per_frame_trend,)


def _interruption(kind: str, before: Position, after: Position) -> Iterator[Feature]:
    """How far a pin goes down, and in the middle of what. ACQUIRE is much like PAUSE."""
    depth = kind if kind in ("close", "abandon", *_PHOTO_REQUESTS) else after.state == State.STOP
    if not before.pin.is_photo:
        past = before.has_run, before.has_delivered
        yield _INTERRUPTION, (depth, before.state, before.has_reads, *past)
    elif before.is_triggered:  # the less that is torn down, the more can be left over
        yield _INTERRUPTION * (3 if isinstance(depth, bool) else 1), (depth, before.mode)
