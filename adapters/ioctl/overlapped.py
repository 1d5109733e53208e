"""One overlapped request at a time, with the memory that the driver may still write to."""

import ctypes
import sys

from adapters.seam import Reply

assert sys.platform == "win32"

from adapters.windows import win32
from adapters.windows.handover import Buffer, keep_for_ever, reply_from, wait

_CANCEL_SECONDS = 1


class Request:
    """Can be started again once it has completed."""

    def __init__(self) -> None:
        self.pending = False
        self._event = win32.CreateEventW(None, True, False, None)
        self._overlapped = win32.Overlapped(hEvent=self._event)
        self._returned = win32.DWORD()
        self.address = ctypes.addressof(self._overlapped)  # Windows knows a request by this
        self._pointers = ctypes.addressof(self._returned), self.address
        self._handle = self._status = self._room = 0
        self._request: Buffer | None = None
        self._output: Buffer | None = None

    def start(
        self,
        handle: int,
        code: int,
        request: Buffer | None,
        length: int,
        output: Buffer | None,
        room: int,
    ) -> int:
        """Gives the status so far, which is 0 for a request that is pending."""
        self._handle, self._request, self._output, self._room = handle, request, output, room
        self._returned.value = 0
        self.pending = True
        done = win32.DeviceIoControl(handle, code, request, length, output, room, *self._pointers)
        self._status = 0 if done else ctypes.get_last_error()
        self.pending = self._status == win32.ERROR_IO_PENDING
        return 0 if self.pending else self._status

    def wait(self, seconds: float) -> Reply | None:
        if self.pending:
            if not wait(self._event, seconds):
                return None
            done = win32.GetOverlappedResult(self._handle, *reversed(self._pointers), False)
            self._status = 0 if done else ctypes.get_last_error()
            self.pending = False
        return reply_from(self._status, self._returned.value, self.output)

    @property
    def output(self) -> bytes:
        """The whole buffer. A read's byte count says nothing about its header."""
        return self._output.raw[: self._room] if self._output else b""

    def cancel(self, seconds: float = _CANCEL_SECONDS) -> bool:
        """Whether the request is over."""
        if self.pending:
            win32.CancelIoEx(self._handle, self.address)
            self.wait(seconds)
        return not self.pending

    def release(self) -> None:
        if self.pending:
            keep_for_ever(self)
        else:
            win32.CloseHandle(self._event)
