"""Virtual time. It moves only when a caller waits or a request takes time."""

import heapq
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

from ksmedia.streaming.ks import MILLISECOND, SECOND

# Not 0, so that an absent timestamp cannot pass for a real one.
_BOOT_TIME = 1000 * SECOND


def ticks(milliseconds: float) -> int:
    return round(milliseconds * MILLISECOND)


@dataclass(order=True, slots=True)
class Timer:
    due: int
    order: int
    action: Callable[[], None] | None = field(compare=False)

    def cancel(self) -> None:
        self.action = None


class Clock:
    def __init__(self, real_time: bool = False) -> None:
        self.now = _BOOT_TIME
        self._real_time = real_time
        self._timers: list[Timer] = []
        self._order = count(1)

    def at(self, due: int, action: Callable[[], None]) -> Timer:
        timer = Timer(due, next(self._order), action)
        heapq.heappush(self._timers, timer)
        return timer

    def next_order(self) -> int:
        """Tells apart what happens at the same moment."""
        return next(self._order)

    def advance(self, duration: int) -> None:
        if self._timers and self._timers[0].due <= self.now + duration:
            self.wait_for(lambda: False, duration)
        else:
            self._move_to(self.now + duration)

    def wait_for(self, happened: Callable[[], bool], timeout: int) -> bool:
        deadline = self.now + max(0, timeout)
        while not happened():
            if not self._timers or self._timers[0].due > deadline:
                self._move_to(deadline)
                return False
            timer = heapq.heappop(self._timers)
            if timer.action:
                self._move_to(timer.due)
                timer.action()
        return True

    def _move_to(self, moment: int) -> None:
        if moment > self.now:
            if self._real_time:
                time.sleep((moment - self.now) / SECOND)
            self.now = moment
