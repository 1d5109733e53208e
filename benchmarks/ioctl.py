"""What the IOCTL adapter adds to a call, on the Wine rig."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import ratio
from tests.wine.rig import Rig


def against_bare_ctypes() -> Iterator[str]:
    here = Path(__file__).parent
    with Rig() as rig:
        rig.install(here.parent)
        done = rig.python(here / "ioctl_on_windows.py", timeout=300)
    if done.returncode:
        raise RuntimeError(done.stderr)
    adapter, bare = map(float, done.stdout.split())
    yield ratio("a call through the adapter, to a bare DeviceIoControl", adapter, bare, "us")
