"""The garbage collector's settings for a process that is ours."""

import atexit
import gc

# A young generation that fits the processor's cache, and the older ones seldom.
_THRESHOLDS = 3000, 100


def collect_seldom() -> None:
    """Most objects belong to imported modules, and each full collection walks them all."""
    gc.set_threshold(*_THRESHOLDS)
    atexit.register(gc.freeze)  # or Python collects once more as it ends
