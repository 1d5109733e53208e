"""Ctrl-C as a request, so that the case under way can put the camera back.

SIGTERM, SIGHUP and Ctrl-Break all count as Ctrl-C.
"""

import _thread
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP")
    if hasattr(signal, name)
]


@contextmanager
def deferring_interrupts(on_request: Callable[[], None]) -> Iterator[Callable[[], None]]:
    """The first signal calls `on_request`. The second one stops the process at once.

    Gives a function with which another thread can stand in for both.
    """
    requested = False

    def handle(*_: object) -> None:
        nonlocal requested
        if requested:
            raise KeyboardInterrupt
        requested = True
        on_request()

    def insist() -> None:
        nonlocal requested
        requested = True
        _thread.interrupt_main(signal.SIGTERM)  # SIGINT is ignored in a shell's background job

    with _handling(handle):
        yield insist


def raising_interrupts() -> AbstractContextManager[None]:
    """For where no camera has to be put back."""
    return _handling(signal.default_int_handler)


def ignoring_interrupts() -> AbstractContextManager[None]:
    """For writing the report, which is what stopping comes to anyway."""
    return _handling(lambda *_: None)


@contextmanager
def _handling(handler: Callable[..., None]) -> Iterator[None]:
    on_main_thread = threading.current_thread() is threading.main_thread()
    # A signal that is ignored, as under nohup, stays so.
    wanted = [
        each for each in _SIGNALS if on_main_thread and signal.getsignal(each) is not signal.SIG_IGN
    ]
    before = {each: signal.signal(each, handler) for each in wanted}
    try:
        yield
    finally:
        for each, earlier in before.items():
            signal.signal(each, earlier)
