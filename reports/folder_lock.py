"""One writer for an output folder."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ksmedia.errors import InputError


@contextmanager
def owning_folder(folder: Path) -> Iterator[None]:
    """Creates it. The system drops the lock when its process ends, however that happens."""
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(folder / ".lock", timeout=0))
        except Timeout:
            raise InputError(
                f"another ksconform is writing to {folder}: wait for it, or choose another --out"
            ) from None
        except OSError as error:
            raise InputError(f"cannot use {folder} for output: {error.strerror or error}") from None
        except NotImplementedError:
            pass  # a file system without locks is still fit for one run
        yield
