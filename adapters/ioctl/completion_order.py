"""The order in which reads complete, whatever the order in which they are waited for.

An event says only that its request is over. An I/O completion port is a queue that Windows fills
as requests end, so it keeps their order without a thread that watches.
"""

import ctypes
import sys
from itertools import count

assert sys.platform == "win32"

from adapters.ioctl.overlapped import Request
from adapters.windows import win32

_PACKET_MILLISECONDS = 100  # a request's event may be set just before its packet is queued


class CompletionOrder:
    def __init__(self) -> None:
        self._port = win32.CreateIoCompletionPort(win32.INVALID_HANDLE, None, 0, 0)
        self._places: dict[int, int | None] = {}  # by the address of the OVERLAPPED
        self._numbers = count(1)

    def watch(self, pin: int) -> bool:
        """Whether the pin's reads can be followed. Windows allows this once for a handle."""
        return bool(self._port and win32.CreateIoCompletionPort(pin, self._port, 0, 0))

    def expect(self, read: Request) -> None:
        """Call before the read starts."""
        while self._take_packet(0):  # one may be of an earlier request at the same address
            pass
        self._places[read.address] = None

    def place_of(self, read: Request) -> int | None:
        """For a read that has completed. None if it was not expected."""
        while self._places.get(read.address, 0) is None and self._take_packet(_PACKET_MILLISECONDS):
            pass
        return self._places.get(read.address)

    def forget(self, read: Request) -> None:
        self._places.pop(read.address, None)

    def close(self) -> None:
        if self._port:
            win32.CloseHandle(self._port)
        self._port = None

    def _take_packet(self, milliseconds: int) -> bool:
        size, key, request = win32.DWORD(), ctypes.c_size_t(), ctypes.c_void_p()
        # Its result is that of the request. Only a null OVERLAPPED means that there was no packet.
        win32.GetQueuedCompletionStatus(
            self._port, ctypes.byref(size), ctypes.byref(key), ctypes.byref(request), milliseconds
        )
        if request.value in self._places:
            self._places[request.value] = next(self._numbers)
        return request.value is not None
