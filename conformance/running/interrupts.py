"""Ctrl-C as a request, so that the case under way can put the camera back."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP")
    if hasattr(signal, name)
]


@contextmanager
def deferring_interrupts(on_request: Callable[[], None]) -> Iterator[None]:
    """The first signal calls `on_request`. The second one stops the process at once."""
    requested = False

    def handle(*_: object) -> None:
        nonlocal requested
        if requested:
            raise KeyboardInterrupt
        requested = True
        on_request()

    on_main_thread = threading.current_thread() is threading.main_thread()
    # A signal that is ignored, as under nohup, stays so.
    wanted = [
        each for each in _SIGNALS if on_main_thread and signal.getsignal(each) is not signal.SIG_IGN
    ]
    before = {each: signal.signal(each, handle) for each in wanted}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
