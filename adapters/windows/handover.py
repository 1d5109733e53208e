"""The buffers and events that a driver is handed."""

import ctypes
import math
import sys

from adapters.seam import Reply
from adapters.windows.waits import slices
from ksmedia.status import Status

assert sys.platform == "win32"

from adapters.windows import win32

Buffer = ctypes.Array[ctypes.c_char]


def buffer_of(data: bytes, slack: int = 256) -> Buffer:
    """A driver that writes up to `slack` past the end spoils its reply, and not our heap."""
    return ctypes.create_string_buffer(data, len(data) + slack)


def reply_from(status: int, returned: int, output: bytes) -> Reply:
    has_data = status in (Status.SUCCESS, Status.BUFFER_OVERFLOW)
    return Reply(status, returned, output[:returned] if has_data else b"")


def wait(event: int, seconds: float) -> bool:
    for part in slices(seconds):
        outcome: int = win32.WaitForSingleObject(event, math.ceil(part * 1000))
        if outcome != Status.WAIT_TIMEOUT:
            return outcome == win32.WAIT_OBJECT_0
    return False


def keep_for_ever(memory: object) -> None:
    """Cancelling only asks. Until the driver lets go, not even Python's exit may free this."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(memory))
