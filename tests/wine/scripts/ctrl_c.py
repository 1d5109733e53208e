"""How long a wait goes on after Ctrl-C."""

import signal
import threading
import time


def lag(wait, *arguments):
    """Windows, too, delivers Ctrl-C on a thread of its own."""
    started = time.perf_counter()
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    try:
        outcome = wait(*arguments)
    except KeyboardInterrupt:
        return time.perf_counter() - started - 0.3
    raise AssertionError(f"{wait.__name__} ended by itself: {outcome}")
