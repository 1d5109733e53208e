"""The adapter's process. Its output goes to the adapter's log."""

import faulthandler
import io
import os
import signal
import socket
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress

from adapters.isolation import messages
from adapters.isolation.messages import LOOPBACK, ORDERS, AnyOrder, Response, Wire, line_of
from adapters.live import LiveChannel
from adapters.seam import Adapter, DeviceUnavailableError
from adapters.specs import foreign_factory
from ksmedia.errors import InputError

_REWIND_SECONDS = 0.5
_LONGEST_ERROR = 300


class _Alarm:
    """Prints every thread's stack and ends the process, even while the adapter holds the GIL.

    It also ends a hung adapter whose run was killed, which would otherwise keep the camera.
    """

    def __init__(self) -> None:
        self._seconds = self._set_at = 0.0

    def allow(self, seconds: float = 0) -> None:
        """From now. Setting it starts a thread, which is too slow to do for every call."""
        seconds, now = seconds or self._seconds, time.monotonic()
        if seconds and (seconds != self._seconds or now - self._set_at > _REWIND_SECONDS):
            faulthandler.dump_traceback_later(seconds + _REWIND_SECONDS, file=2, exit=True)
            self._seconds, self._set_at = seconds, now


class _Host:
    def __init__(self) -> None:
        self._factory: Callable[[int], Adapter] | None = None
        self._channel: LiveChannel | None = None

    def obey(self, order: AnyOrder) -> bytes:
        try:
            return line_of(self._perform(order))
        except InputError as error:
            return line_of(Response(bad_input=_text(error)))
        except BaseException as error:  # SystemExit too
            if isinstance(error, DeviceUnavailableError) and not isinstance(order, messages.Send):
                return line_of(Response(unavailable=_text(error)))
            traceback.print_exc()
            return line_of(Response(raised=_text(repr(error))[:_LONGEST_ERROR]))

    def _perform(self, order: AnyOrder) -> Response:
        match order:
            case messages.Send() if self._channel:
                if order.begins_case:
                    self._channel.begin_case()
                return Response(answer=self._channel.send(order.call))
            case messages.Load():
                self._factory = foreign_factory(order.spec)
            case messages.Open() if self._factory:
                self._channel = LiveChannel(self._factory(order.timeout), order.package)
            case messages.Describe() if self._channel:
                return Response(info=self._channel.describe())
            case messages.ShutDown():
                self.shut_down()
        return Response()

    def shut_down(self) -> None:
        channel, self._channel = self._channel, None
        if channel:
            channel.shutdown()


def _text(said: object) -> str:
    return str(said).encode(errors="replace").decode() or repr(said)


def _socket_at(address: str) -> socket.socket:
    """An inherited descriptor, or a port of this machine and the word that the run expects."""
    number, _, password = address.partition(":")
    if not password:
        os.set_inheritable(int(number), False)
        return socket.socket(fileno=int(number))
    end = socket.create_connection((LOOPBACK, int(number)))
    end.sendall(f"{password}\n".encode())
    return end


def serve(address: str) -> None:
    """Until the run closes its end, or is gone."""
    faulthandler.enable()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # A service manager signals every process, and the run still has to restore the camera.
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: None)
    alarm, host = _Alarm(), _Host()
    wire = Wire(_socket_at(address), alarm.allow)
    with suppress(ConnectionError):
        while True:
            order = ORDERS.decode(wire.read())
            alarm.allow(order.seconds)
            wire.write(host.obey(order))
    host.shut_down()
