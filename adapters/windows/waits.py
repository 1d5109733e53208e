"""Waiting in a way that Ctrl-C can end."""

import time
from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")

GRACE_SECONDS = 2  # for a request that has timed out to be cancelled, and for cleaning up
_SLICE_SECONDS = 0.1


def slices(seconds: float) -> Iterator[float]:
    """How long to wait next. On Windows no signal ends a wait, so Ctrl-C is seen between two.

    The last is 0, so that a process that was stalled past the deadline looks once more.
    """
    deadline = time.perf_counter() + seconds
    while (left := deadline - time.perf_counter()) > 0:
        yield min(left, _SLICE_SECONDS)
    yield 0


class WaitLimit:
    """Shortens the waits after one that Ctrl-C ended, since cleaning up may meet the same hang."""

    def __init__(self, seconds_after_interrupt: float) -> None:
        self._short = seconds_after_interrupt
        self._interrupted = False

    def apply(self, wait: Callable[[float], T], seconds: float, timed_out: T) -> T:
        shortened = self._interrupted and self._short < seconds
        try:
            outcome = wait(self._short if shortened else seconds)
        except KeyboardInterrupt:
            self._interrupted = True
            raise
        if shortened and outcome == timed_out:
            raise KeyboardInterrupt  # the driver did not get its time, so this is no hang
        return outcome
