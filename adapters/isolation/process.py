"""Starting an adapter's process, waiting for it no longer than it may take, and ending it."""

import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from typing import IO

from adapters.isolation.messages import LOOPBACK, SLICE_SECONDS, Order, Wire, line_of

_START = (
    "import sys; address, *sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from adapters.isolation.host import serve; serve(address)"
)
_INHERITS_SOCKETS = sys.platform != "win32"  # Winsock need not know an inherited handle
_GRACE_SECONDS = 2  # for a process to end by itself, which leaves its stacks in the log


class ProcessLostError(Exception):
    """Says what became of it, as in "did not return within 6 s"."""


class AdapterProcess:
    def __init__(self, log: IO[bytes]) -> None:
        self._wire: Wire | None = None
        self._password = secrets.token_hex(16)
        if _INHERITS_SOCKETS:
            self._socket, theirs = socket.socketpair()
            self._wire = Wire(self._socket, self._watch)
            with theirs:
                self._process = _started(str(theirs.fileno()), log, theirs.fileno())
        else:
            self._socket = socket.create_server((LOOPBACK, 0))
            self._process = _started(f"{self._socket.getsockname()[1]}:{self._password}", log)
        # Slices are counted, not timed, so that a machine that sleeps uses none of them up.
        self._waited = self._allowed = 0.0

    def ask(self, order: Order) -> bytes:
        self._waited, self._allowed, started = 0, order.seconds, time.perf_counter()
        try:
            self._wire = self._wire or self._accept()
            self._wire.write(line_of(order))
            return self._wire.read()
        except OSError:
            overdue = time.perf_counter() - started > order.seconds - SLICE_SECONDS
            self.end()
            raise ProcessLostError(self._fate(overdue)) from None
        except BaseException:  # a second Ctrl-C
            self._kill()
            raise

    def end(self) -> None:
        self._socket.close()
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_GRACE_SECONDS)
        finally:
            self._kill()

    def _accept(self) -> Wire:
        """Any program of this machine may connect, and only ours knows the password."""
        with self._socket as listener:
            listener.settimeout(SLICE_SECONDS)
            while True:
                with suppress(TimeoutError, ConnectionError), ExitStack() as refusal:
                    self._socket = refusal.enter_context(listener.accept()[0])
                    wire = Wire(self._socket, self._watch)
                    if wire.read() == f"{self._password}\n".encode():
                        refusal.pop_all()
                        return wire
                self._watch()

    def _watch(self) -> None:
        self._waited += SLICE_SECONDS
        # A process that the adapter forked may keep the socket open.
        if self._waited > self._allowed + 1 or self._process.poll() is not None:
            raise ConnectionError

    def _fate(self, overdue: bool) -> str:
        status = self._process.returncode
        if status is None or overdue:
            return f"did not return within {self._allowed:g} s"
        if status < 0:
            return f"was ended by signal {-status}"
        return f"ended its process with status {f'0x{status:X}' if status > 255 else status}"

    def _kill(self) -> None:
        if self._process.poll() is None:
            # One that is stuck in a driver does not end even so.
            with suppress(OSError, subprocess.TimeoutExpired):
                if sys.platform != "win32":
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.kill()
                self._process.wait(_GRACE_SECONDS)


def _started(address: str, log: IO[bytes], *inherited: int) -> subprocess.Popen[bytes]:
    """In a group of its own, which the terminal's Ctrl-C does not reach."""
    return subprocess.Popen(
        [sys.executable, "-u", "-c", _START, address, *map(str, sys.path)],
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
        pass_fds=inherited,
        start_new_session=sys.platform != "win32",
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
