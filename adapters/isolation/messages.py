"""What a run and an adapter's process say to each other, as JSON Lines on a socket."""

import socket
from collections.abc import Callable
from typing import Any

import msgspec
from msgspec import Struct

from adapters.calls import Answer, Call
from adapters.recording.entries import ENCODER, from_text
from adapters.seam import DeviceInfo
from ksmedia.registry import CameraInterface

LOOPBACK = "127.0.0.1"
SLICE_SECONDS = 0.1  # on Windows no signal ends a wait, so Ctrl-C is seen between two


class Order(Struct, frozen=True, tag=True, omit_defaults=True):
    seconds: float  # that it may take


class Load(Order, frozen=True):
    spec: str


class Open(Order, frozen=True):
    timeout: int
    package: tuple[CameraInterface, ...]


class Describe(Order, frozen=True):
    pass


class Send(Order, frozen=True):
    call: Call
    begins_case: bool = False


class ShutDown(Order, frozen=True):
    pass


AnyOrder = Load | Open | Describe | Send | ShutDown


class Response(Struct, frozen=True, omit_defaults=True):
    answer: Answer | None = None
    info: DeviceInfo | None = None
    # What the adapter raised: an InputError, a DeviceUnavailableError, or anything else.
    bad_input: str = ""
    unavailable: str = ""
    raised: str = ""


ORDERS: msgspec.json.Decoder[AnyOrder] = msgspec.json.Decoder(AnyOrder, dec_hook=from_text)
RESPONSES = msgspec.json.Decoder(Response, dec_hook=from_text)


def line_of(message: Order | Response) -> bytes:
    return ENCODER.encode(message) + b"\n"


class Wire:
    """`meanwhile` is called after each slice of waiting, and may raise to end it."""

    def __init__(self, end: socket.socket, meanwhile: Callable[[], None]) -> None:
        end.settimeout(SLICE_SECONDS)
        if end.family == socket.AF_INET:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._end = end
        self._meanwhile = meanwhile

    def write(self, line: bytes) -> None:
        while line:
            line = line[self._patiently(self._end.send, line) :]

    def read(self) -> bytes:
        """The two ends take turns, so nothing follows a line."""
        parts: list[bytes] = []
        while not (parts and parts[-1].endswith(b"\n")):
            parts.append(self._patiently(self._end.recv, 2**16))
            if not parts[-1]:
                raise ConnectionError
        return b"".join(parts)

    def _patiently(self, operation: Callable[[Any], Any], argument: object) -> Any:
        while True:
            try:
                return operation(argument)
            except TimeoutError:
                self._meanwhile()
