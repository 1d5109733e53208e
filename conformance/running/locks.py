"""The operating-system lock that gives a physical device one owner."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event

from filelock import FileLock, Timeout

from adapters.seam import DeviceInfo, DeviceUnavailableError

_POLL_SECONDS = 0.2
_POLLS_FOR_A_STRANGER = 10


def _folder() -> Path:
    """One for the whole machine: Windows gives each user a temporary folder of their own."""
    shared = os.environ.get("PROGRAMDATA") or tempfile.gettempdir()
    folder = Path(os.environ.get("KSCONFORM_LOCK_DIR") or Path(shared) / "ksconform-locks")
    with suppress(FileExistsError):
        folder.mkdir(parents=True)
        folder.chmod(0o1777)
    return folder


@contextmanager
def owning(info: DeviceInfo, run: str, interrupted: Event) -> Iterator[None]:
    """Waits for another filter of the same run, and gives up on another run.

    The system drops the lock when its process ends, however that happens.
    """
    if info.simulated:
        yield
        return
    identity = (info.physical_id or info.instance_id or info.name).casefold()
    path = _folder() / hashlib.sha256(identity.encode()).hexdigest()[:32]
    lock, mark = FileLock(path.with_suffix(".lock"), mode=0o666), path.with_suffix(f".{run}")
    strangers = 0
    while True:
        try:
            lock.acquire(timeout=_POLL_SECONDS)
            break
        except Timeout:
            strangers = 0 if mark.exists() else strangers + 1
        if interrupted.is_set():
            raise KeyboardInterrupt
        if strangers >= _POLLS_FOR_A_STRANGER:
            raise DeviceUnavailableError(
                f"another ksconform run is using {info.name}. Wait for it to end"
            )
    try:
        mark.touch()
        yield
    finally:
        mark.unlink(missing_ok=True)
        lock.release()
