"""The garbage collector's settings for a process that is ours."""

import atexit
import gc

_NEW_OBJECTS = 50_000


def collect_seldom() -> None:
    """Most objects belong to imported modules, and each full collection walks them all."""
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)
