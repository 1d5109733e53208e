"""Win32 error codes, which is how user mode sees a driver's NTSTATUS."""

import re
from enum import IntEnum


class Status(IntEnum):
    SUCCESS = 0
    INVALID_FUNCTION = 1  # STATUS_NOT_IMPLEMENTED, STATUS_INVALID_DEVICE_REQUEST
    FILE_NOT_FOUND = 2
    ACCESS_DENIED = 5  # also STATUS_DELETE_PENDING
    INVALID_HANDLE = 6
    NOT_READY = 21
    INVALID_DEVICE_STATE = 22  # ERROR_BAD_COMMAND
    GEN_FAILURE = 31  # STATUS_UNSUCCESSFUL
    SHARING_VIOLATION = 32
    NOT_SUPPORTED = 50
    INVALID_PARAMETER = 87
    BUFFER_TOO_SMALL = 122  # ERROR_INSUFFICIENT_BUFFER
    BUSY = 170
    BUFFER_OVERFLOW = 234  # ERROR_MORE_DATA
    WAIT_TIMEOUT = 258
    NO_SUCH_DEVICE = 433
    CANCELLED = 995  # ERROR_OPERATION_ABORTED
    DEVICE_NOT_CONNECTED = 1167
    NOT_FOUND = 1168
    NO_MATCH = 1169
    SET_NOT_FOUND = 1170
    NO_SYSTEM_RESOURCES = 1450  # STATUS_INSUFFICIENT_RESOURCES
    DEVICE_REMOVED = 1617
    INVALID_BUFFER_SIZE = 1784  # ERROR_INVALID_USER_BUFFER
    # HRESULTs of Media Foundation, which wrap no Win32 code.
    FAILED_TO_START = 0xC00D3704  # MF_E_HW_MFT_FAILED_START_STREAMING
    INVALIDATED = 0xC00D3EA2  # MF_E_VIDEO_RECORDING_DEVICE_INVALIDATED
    PREEMPTED = 0xC00D3EA3  # MF_E_VIDEO_RECORDING_DEVICE_PREEMPTED
    # Not Windows codes.
    NEVER_COMPLETED = -1  # the adapter gave up waiting
    NOT_IN_ADAPTER = -2  # the call needs a part of the seam that the adapter lacks
    ADAPTER_RAISED = -3  # an exception
    ADAPTER_LOST = -4  # the adapter itself hung, or its process ended


NEEDS_ROOM = frozenset({Status.BUFFER_OVERFLOW, Status.BUFFER_TOO_SMALL})
UNSUPPORTED = frozenset(
    {Status.INVALID_FUNCTION, Status.NOT_SUPPORTED, Status.NOT_FOUND, Status.SET_NOT_FOUND}
)
IN_USE = frozenset(
    {
        Status.SHARING_VIOLATION,
        Status.BUSY,
        Status.NO_SYSTEM_RESOURCES,
        Status.NOT_READY,
        Status.FAILED_TO_START,
    }
)
REMOVED = frozenset(
    {Status.NO_SUCH_DEVICE, Status.DEVICE_NOT_CONNECTED, Status.DEVICE_REMOVED, Status.INVALIDATED}
)


def status_name(code: int) -> str:
    if code == Status.SUCCESS:
        return "ok"
    if code == Status.NEVER_COMPLETED:
        return "never completed"
    if code == Status.NOT_IN_ADAPTER:
        return "not carried by the adapter"
    try:
        return f"{Status(code).name} ({code if code < 2**31 else f'0x{code:08X}'})"
    except ValueError:
        return f"error {code}" if code < 2**31 else f"HRESULT 0x{code:08X}"


def errors_named_in(text: str) -> set[str]:
    """Those that `status_name` has spelt."""
    return set(_ERROR_NAME.findall(text))


_ERROR_NAME = re.compile(
    rf"\b(?:{'|'.join(Status.__members__)}) \(\w+\)|\berror \d+|\bHRESULT 0x[0-9A-F]{{8}}"
)
