"""Starting an adapter's process, waiting for it no longer than it may take, and ending it."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from typing import IO

from adapters.isolation.messages import SLICE_SECONDS, Order, Wire, line_of

_START = (
    "import sys; descriptor, *sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from adapters.isolation.host import serve; serve(int(descriptor))"
)
_GRACE_SECONDS = 2  # for a process to end by itself, which leaves its stacks in the log


class ProcessLostError(Exception):
    """Says what became of it, as in "did not return within 6 s"."""


class AdapterProcess:
    def __init__(self, log: IO[bytes]) -> None:
        ours, theirs = socket.socketpair()
        self._wire = Wire(ours, self._watch)
        with theirs:
            self._process = _started(theirs, log)
        # Slices are counted, not timed, so that a machine that sleeps uses none of them up.
        self._waited = self._allowed = 0.0

    def ask(self, order: Order) -> bytes:
        self._waited, self._allowed = 0, order.seconds
        try:
            self._wire.write(line_of(order))
            return self._wire.read()
        except OSError:
            self.end()
            raise ProcessLostError(self._fate()) from None
        except BaseException:  # a second Ctrl-C
            self._kill()
            raise

    def end(self) -> None:
        self._wire.close()
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_GRACE_SECONDS)
        finally:
            self._kill()

    def _watch(self) -> None:
        self._waited += SLICE_SECONDS
        # A process that the adapter forked may keep the socket open.
        if self._waited > self._allowed + 1 or self._process.poll() is not None:
            raise ConnectionError

    def _fate(self) -> str:
        status = self._process.returncode
        if status is None or self._waited > 0.9 * self._allowed:
            return f"did not return within {self._allowed:g} s"
        if status < 0:
            return f"was ended by signal {-status}"
        return f"ended its process with status {f'{status:#X}' if status > 255 else status}"

    def _kill(self) -> None:
        if self._process.poll() is None:
            # One that is stuck in a driver does not end even so.
            with suppress(OSError, subprocess.TimeoutExpired):
                if sys.platform != "win32":
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.kill()
                self._process.wait(_GRACE_SECONDS)


def _started(end: socket.socket, log: IO[bytes]) -> subprocess.Popen[bytes]:
    """In a group of its own, which the terminal's Ctrl-C does not reach."""
    command = [sys.executable, "-u", "-c", _START, str(end.fileno()), *map(str, sys.path)]
    if sys.platform == "win32":
        end.set_inheritable(True)
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": [end.fileno()]}),
            creationflags=subprocess.CREATE_NEW_PROCESS_GROUP,
        )
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
        pass_fds=[end.fileno()],
        start_new_session=True,
    )
