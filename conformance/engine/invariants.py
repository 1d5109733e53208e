"""What must hold of any reply or frame, applied to every call of every case."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from msgspec import Struct

from adapters.calls import Exchange
from conformance.client.errors import Violation
from conformance.client.observations import delivered_frames
from conformance.engine.blame import filed_under
from conformance.engine.latency import Timings, time_requests

Key = tuple[str, str]  # a rule and a subject

_SHORT_HISTORY = 16
_MOST_HISTORIES = 50_000


class Observation(Protocol):
    """Equal ones get the same judgement, so it is made once."""

    def __hash__(self) -> int: ...

    @property
    def subject(self) -> str: ...


class Observer(NamedTuple):
    """Reads observations, each with its position, off the facts, a case's calls, and the controls
    that earlier cases left changed."""

    unit: str  # what they are called in "4 of 212 replies"
    read: Callable[[Any, Sequence[Exchange], Collection[str]], Iterable[tuple[int, Observation]]]


class Invariant(NamedTuple):
    observer: Observer
    # Of the facts and an observation. Each violation names its rule and subject.
    breaches: Callable[[Any, Any], Iterable[Violation]]


class Breach(NamedTuple):
    violation: Violation
    position: int
    unit: str


class Tally(Struct):
    """What the cases of one rule met. Workers send these, and the report sums them."""

    observed: dict[str, dict[str, int]] = {}  # by unit and subject
    breached: dict[str, dict[str, int]] = {}  # by rule and subject
    intermittent: set[Key] = set()
    frames: dict[int, dict[str, int]] = {}  # by pin and format
    timings: Timings = {}


class Monitor:
    def __init__(self, invariants: Iterable[Invariant], facts: object) -> None:
        self._facts = facts
        self._checks: dict[Observer, list[Callable[[Any, Any], Iterable[Violation]]]] = {}
        for observer, check in invariants:
            self._checks.setdefault(observer, []).append(check)
        self._judged = lru_cache(maxsize=8192)(self._judge)
        self._after_history: dict[int, tuple[frozenset[Key], int, bool]] = {}

    def inspect(
        self, exchanges: Sequence[Exchange], left_changed: Collection[str], tally: Tally
    ) -> dict[Key, Breach]:
        """Count what the calls show. Gives the first breach of each kind."""
        breaches: dict[Key, Breach] = {}
        first_calls = [hash(call) for call, _ in exchanges[:_SHORT_HISTORY]]
        for observer in self._checks:
            for position, seen in observer.read(self._facts, exchanges, left_changed):
                _count(tally.observed, observer.unit, seen.subject)
                found = self._judged(observer, seen)
                for key, violation in found.items():
                    _count(tally.breached, *key)
                    breaches.setdefault(key, Breach(violation, position, observer.unit))
                if position < _SHORT_HISTORY and not left_changed:
                    history = observer.unit, *first_calls[: position + 1]
                    tally.intermittent |= self._differing(history, frozenset(found))
        for frame in delivered_frames(exchanges):
            _count(tally.frames, frame.pin, str(frame.format))
        time_requests(exchanges, tally.timings)
        return breaches

    def _judge(self, observer: Observer, seen: Observation) -> dict[Key, Violation]:
        found: dict[Key, Violation] = {}
        for check in self._checks[observer]:
            for violation in check(self._facts, seen):
                found.setdefault(filed_under(violation), violation)
        return found

    def _differing(self, history: Hashable, found: frozenset[Key]) -> frozenset[Key]:
        """A breach comes and goes if the very same calls also go without it.

        One change, after several of a kind, may just be a state that outlasts the handle.
        """
        if len(self._after_history) > _MOST_HISTORIES:
            self._after_history.clear()
        key = hash(history)
        earlier = self._after_history.get(key)
        last, times, changed = earlier or (found, 0, False)
        differs = found ^ last
        self._after_history[key] = (
            found,
            1 if differs else times + 1,
            changed or bool(differs),
        )
        return differs if changed or times == 1 else frozenset()


def _count(counts: dict[Any, dict[str, int]], outer: object, inner: str) -> None:
    of_outer = counts.setdefault(outer, {})
    of_outer[inner] = of_outer.get(inner, 0) + 1
