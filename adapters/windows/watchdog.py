"""Calls into a driver, made from a thread that can be given up.

A KS property handler runs on its caller's thread. If it blocks, DeviceIoControl does not return,
overlapped or not, and no Windows call can interrupt it.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from adapters.windows.waits import slices

T = TypeVar("T")

_Jobs = SimpleQueue[Callable[[], Any] | None]


class Watchdog:
    def __init__(self) -> None:
        self._start()

    def run(self, job: Callable[[], T], seconds: float, otherwise: T) -> T:
        self._jobs.put(job)
        try:
            outcome = self._outcome(seconds)
        except Empty:
            self._abandon()
            return otherwise
        except BaseException:
            self._abandon()
            raise
        if isinstance(outcome, Exception):
            raise outcome
        result: T = outcome
        return result

    def stop(self) -> None:
        self._jobs.put(None)

    def _outcome(self, seconds: float) -> Any:
        for part in slices(seconds):
            with suppress(Empty):
                return self._outcomes.get(timeout=part)
        raise Empty

    def _abandon(self) -> None:
        """Its answer may still come, and must not be taken for the next job's."""
        self.stop()
        self._start()

    def _start(self) -> None:
        self._jobs: _Jobs = SimpleQueue()
        self._outcomes: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=_serve, args=(self._jobs, self._outcomes), daemon=True).start()


def _serve(jobs: _Jobs, outcomes: SimpleQueue[Any]) -> None:
    while job := jobs.get():
        try:
            outcomes.put(job())
        except Exception as error:
            outcomes.put(error)
