"""Calls into COM, made in the multithreaded apartment from a thread that can be given up."""

import atexit
import sys
import threading
from collections.abc import Callable
from ctypes import c_uint32, c_void_p
from functools import cache, partial
from typing import TypeVar

from adapters.media_foundation.hresults import status_of
from adapters.windows.waits import GRACE_SECONDS, WaitLimit
from adapters.windows.watchdog import Watchdog
from ksmedia.status import Status

assert sys.platform == "win32"

from adapters.windows import win32

T = TypeVar("T")

_COINIT_MULTITHREADED = 0
_ERROR_NOACCESS = 998  # what STATUS_ACCESS_VIOLATION is to user mode

_CoInitializeEx = win32.bind("ole32", "CoInitializeEx", c_uint32, c_void_p, c_uint32)
_CoIncrementMTAUsage = win32.bind("ole32", "CoIncrementMTAUsage", c_uint32, c_void_p)
_this_thread = threading.local()


class ComFailure(Exception):
    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status


def check(hresult: int) -> None:
    if status := status_of(hresult):
        raise ComFailure(status)


def outcome_of(job: Callable[[], T]) -> T | int:
    """What the job gives, or the status with which it failed."""
    try:
        return job()
    except ComFailure as failure:
        return failure.status
    except OSError:  # ctypes caught a crash in a source that runs in this process
        return _ERROR_NOACCESS


def load_comtypes() -> None:
    """Importing it puts the thread in an apartment, and has the main thread leave one at exit.

    The main thread may be another program's, and leaving would wait for a source that hangs.
    """
    if "comtypes" in sys.modules:
        return
    settings = vars(sys)
    before = settings.get("coinit_flags")
    settings["coinit_flags"] = _COINIT_MULTITHREADED
    try:
        Apartment(60).run(_import_comtypes, last=True)
    finally:
        del settings["coinit_flags"]
        settings.update({} if before is None else {"coinit_flags": before})


def _import_comtypes() -> None:
    import comtypes

    atexit.unregister(comtypes._shutdown)


@cache
def _keep_the_apartment() -> None:
    """It has to outlive the threads that come and go in it."""
    check(_CoIncrementMTAUsage((c_void_p * 1)()))


def _enter() -> None:
    if not getattr(_this_thread, "has_entered", False):
        check(_CoInitializeEx(None, _COINIT_MULTITHREADED))
        _keep_the_apartment()
        _this_thread.has_entered = True


class Apartment:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._limit = WaitLimit(GRACE_SECONDS)
        self._watchdog = Watchdog()
        self._unfinished: set[object] = set()

    def run(self, job: Callable[[], T], *, last: bool = False) -> T | int:
        """What the job gives, the status with which it failed, or NEVER_COMPLETED."""
        ticket = object()

        def entered() -> T:
            try:
                _enter()
                return job()
            finally:
                self._unfinished.discard(ticket)

        self._unfinished.add(ticket)
        hung: T | int = Status.NEVER_COMPLETED
        run = partial(self._watchdog.run, partial(outcome_of, entered), otherwise=hung)
        try:
            return self._limit.apply(run, self.seconds, hung)
        finally:
            if last:
                self.leave()

    def wait(self, wait: Callable[[float], T], seconds: float, timed_out: T) -> T:
        """For a wait that needs no COM, and that Ctrl-C can end."""
        return self._limit.apply(wait, seconds, timed_out)

    def is_alone(self) -> bool:
        """Asked within a job. Else one that was given up may still use what this would release."""
        return len(self._unfinished) == 1

    def leave(self) -> None:
        self._watchdog.stop()
