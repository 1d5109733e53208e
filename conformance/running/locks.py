"""The operating-system lock that gives a physical device one owner."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Event
from time import sleep
from typing import Protocol

from filelock import FileLock, Timeout

from adapters.seam import DeviceInfo, DeviceUnavailableError

_POLL_SECONDS = 0.2
_POLLS_FOR_A_STRANGER = 10


class _Lock(Protocol):
    def take(self, held: ExitStack) -> bool:
        """Without waiting. Closing `held` gives it back."""

    def is_with_this_run(self) -> bool: ...


class _LockFile:
    def __init__(self, folder: Path, name: str, run: str) -> None:
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            folder.chmod(0o1777)
        self._lock = FileLock(folder / f"{name}.lock", mode=0o666)
        self._mark = folder / f"{name}.{run}"

    def take(self, held: ExitStack) -> bool:
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            return False
        held.callback(self._lock.release)
        self._mark.touch()
        held.callback(self._mark.unlink, missing_ok=True)
        return True

    def is_with_this_run(self) -> bool:
        return self._mark.exists()


def _lock_of(info: DeviceInfo, run: str) -> _Lock:
    identity = (info.physical_id or info.instance_id or info.name).casefold()
    name = hashlib.sha256(identity.encode()).hexdigest()[:32]
    folder = os.environ.get("KSCONFORM_LOCK_DIR")
    if sys.platform == "win32" and not folder:
        from conformance.running.named_mutex import NamedMutex

        return NamedMutex(name, run)
    return _LockFile(Path(folder or Path(tempfile.gettempdir(), "ksconform-locks")), name, run)


@contextmanager
def owning(info: DeviceInfo, run: str, interrupted: Event) -> Iterator[None]:
    """Waits for another filter of the same run, and gives up on another run.

    The system drops the lock when its process ends, however that happens.
    """
    if info.simulated:
        yield
        return
    lock, strangers = _lock_of(info, run), 0
    with ExitStack() as held:
        while not lock.take(held):
            strangers = 0 if lock.is_with_this_run() else strangers + 1
            if interrupted.is_set():
                raise KeyboardInterrupt
            if strangers >= _POLLS_FOR_A_STRANGER:
                raise DeviceUnavailableError(
                    f"another ksconform run is using {info.name}. Wait for it to end"
                )
            sleep(_POLL_SECONDS)
        yield
