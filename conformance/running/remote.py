"""Workers in other processes, here or on a bench at the end of an xdist ssh gateway."""

import gzip
import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import execnet

from adapters.recording.recorder import FileSink
from conformance.engine.options import RemoteBench, suite_version

_PACKAGES = ("adapters", "conformance", "ksmedia", "reports", "strategies")
# A dead link then ends within half a minute, and no prompt can hold up a night's run.
_SSH_OPTIONS = (
    "-oBatchMode=yes -oConnectTimeout=15 -oServerAliveInterval=10 -oServerAliveCountMax=3"
)
_ANSWER_SECONDS = 60
_ASK_IDENTITY = """
try:
    from conformance.running.remote import identity
    channel.send(identity())
except ImportError:
    channel.send("none")
"""
STOP, STOP_AT_ONCE = "stop", "stop at once"


@cache
def identity() -> str:
    """The version, and a digest of the code, since builds between two releases share a version."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    files = (
        f
        for package in _PACKAGES
        for f in (root / package).rglob("*")
        if f.suffix in (".py", ".toml")
    )
    for name, file in sorted((f.relative_to(root).as_posix(), f) for f in files):
        digest.update(name.encode() + file.read_bytes().replace(b"\r\n", b"\n"))
    return f"{suite_version()}+{digest.hexdigest()[:12]}"


def gateway_spec(bench: RemoteBench) -> str:
    config = f"//ssh_config={bench.ssh_config}" if bench.ssh_config else ""
    return f"ssh={_SSH_OPTIONS} {bench.ssh}//python={bench.python}{config}"


def why_unfit(bench: RemoteBench) -> str:
    """Empty if the bench answers and has this very ksconform."""
    group = execnet.Group()
    try:
        theirs = (
            group.makegateway(gateway_spec(bench))
            .remote_exec(_ASK_IDENTITY)
            .receive(_ANSWER_SECONDS)
        )
    except Exception as error:  # execnet has no one class for a host that is not there
        return f"ssh cannot reach bench {bench.name}, or start '{bench.python}' there ({error!r})"
    finally:
        group.terminate(timeout=5)
    if theirs != identity():
        return f"version mismatch: bench {bench.name} has ksconform {theirs}, not {identity()}"
    return ""


class Line:
    """The controller's end of a worker's channel: it stores a remote recording, and says stop."""

    def __init__(self, channel: Any, recording: Path | None) -> None:
        self.channel = channel
        self._sink = FileSink(recording) if recording else None
        channel.setcallback(self._store, endmarker=None)

    def _store(self, message: tuple[bytes, bool] | None) -> None:
        if message is None or not self._sink:
            if self._sink:
                self._sink.close()
            return
        try:
            self._sink.write(message[0], sync=message[1])
            failure = ""
        except OSError as error:
            failure = error.strerror or str(error)
        self.channel.send(failure)

    def say(self, order: str) -> None:
        with suppress(OSError):
            self.channel.send(order)


class LineEnd:
    """The worker's end. Losing the controller counts as an interrupt, so the camera is restored."""

    def __init__(
        self, channel: Any, interrupted: threading.Event, stop_at_once: Callable[[], None]
    ) -> None:
        self._stop_at_once = stop_at_once
        self._channel = channel
        self._interrupted = interrupted
        self._receipts: SimpleQueue[str] = SimpleQueue()
        channel.setcallback(self._receive, endmarker=None)

    def _receive(self, message: str | None) -> None:
        if message in (STOP, STOP_AT_ONCE, None):
            self._interrupted.set()
        if message == STOP_AT_ONCE:
            self._stop_at_once()
        elif message != STOP:
            self._receipts.put("the controller is gone" if message is None else message)

    def write(self, data: bytes, *, sync: bool) -> None:
        """The recording lives with the controller, where a blue screen here cannot reach it."""
        self._channel.send((data, sync))
        if failure := self._receipts.get():
            raise OSError(failure)


def packed(path: str) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=1)
