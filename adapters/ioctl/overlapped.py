"""One overlapped request at a time, with the memory that the driver may still write to."""

import ctypes
import math
import sys

from adapters.ioctl.waits import slices
from adapters.seam import Reply
from ksmedia.status import Status

assert sys.platform == "win32"

from adapters.ioctl import win32

Buffer = ctypes.Array[ctypes.c_char]

# A driver that writes a little past the end then spoils its reply, and not our heap.
_SLACK = 256
_CANCEL_SECONDS = 1


def buffer_of(data: bytes) -> Buffer:
    return ctypes.create_string_buffer(data, len(data) + _SLACK)


def wait(event: int, seconds: float) -> bool:
    for part in slices(seconds):
        outcome: int = win32.WaitForSingleObject(event, math.ceil(part * 1000))
        if outcome != Status.WAIT_TIMEOUT:
            return outcome == win32.WAIT_OBJECT_0
    return False


def keep_for_ever(memory: object) -> None:
    """Cancelling only asks. Until the driver lets go, not even Python's exit may free this."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(memory))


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
        returned = self._returned.value
        has_data = self._status in (Status.SUCCESS, Status.BUFFER_OVERFLOW)
        return Reply(self._status, returned, self.output[:returned] if has_data else b"")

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
