"""From an HRESULT to the status that the seam speaks in."""

from ksmedia.status import IN_USE, REMOVED, Status

BENCH_TROUBLE = IN_USE | REMOVED | {Status.PREEMPTED, Status.ACCESS_DENIED}

_FAILED = 0x80000000
_FROM_WIN32 = 0x8007
_FROM_NT = 0x10000000

# Only where the code means the same. The rest keep their number, so that a report shows it.
_ALIKE = {
    0x80004001: Status.INVALID_FUNCTION,  # E_NOTIMPL
    0x80004002: Status.NOT_SUPPORTED,  # E_NOINTERFACE
    0xC00D36B1: Status.BUFFER_TOO_SMALL,  # MF_E_BUFFERTOOSMALL
    0xC00D36B2: Status.INVALID_DEVICE_STATE,  # MF_E_INVALIDREQUEST: "in the current state"
    0xC00D36B3: Status.INVALID_PARAMETER,  # MF_E_INVALIDSTREAMNUMBER
    0xC00D36B4: Status.INVALID_PARAMETER,  # MF_E_INVALIDMEDIATYPE
    0xC00D36BF: Status.INVALID_PARAMETER,  # MF_E_INVALIDINDEX
    0xC00D36D5: Status.NOT_FOUND,  # MF_E_NOT_FOUND
    0xC00D3702: Status.INVALID_PARAMETER,  # MF_E_OUT_OF_RANGE
    0xC00D3E8D: Status.NOT_FOUND,  # MF_E_PROPERTY_NOT_FOUND
    0xC00DABE0: Status.NO_SUCH_DEVICE,  # MF_E_NO_CAPTURE_DEVICES_AVAILABLE
    0xC00DB798: Status.ACCESS_DENIED,  # MF_E_CAMERA_PRIVACY_NOT_ALLOWED
}
# What a raw client would have got, for a plug-in that passes a driver's on with HRESULT_FROM_NT.
_NT_STATUSES = {
    0x80000005: Status.BUFFER_OVERFLOW,
    0x80000011: Status.BUSY,
    0xC0000001: Status.GEN_FAILURE,
    0xC0000002: Status.INVALID_FUNCTION,
    0xC000000D: Status.INVALID_PARAMETER,
    0xC0000010: Status.INVALID_FUNCTION,
    0xC0000022: Status.ACCESS_DENIED,
    0xC0000023: Status.BUFFER_TOO_SMALL,
    0xC0000043: Status.SHARING_VIOLATION,
    0xC000009A: Status.NO_SYSTEM_RESOURCES,
    0xC000009D: Status.DEVICE_NOT_CONNECTED,
    0xC00000A3: Status.NOT_READY,
    0xC00000BB: Status.NOT_SUPPORTED,
    0xC0000184: Status.INVALID_DEVICE_STATE,
    0xC0000206: Status.INVALID_BUFFER_SIZE,
    0xC0000225: Status.NOT_FOUND,
    0xC0000230: Status.SET_NOT_FOUND,
    0xC00002B6: Status.DEVICE_REMOVED,
}


def status_of(hresult: int) -> int:
    """The HRESULT is unsigned. Every success is 0, S_FALSE too."""
    if not hresult & _FAILED:
        return 0
    if hresult >> 16 == _FROM_WIN32:
        return hresult & 0xFFFF or hresult
    if hresult & _FROM_NT:
        return int(_NT_STATUSES.get(hresult ^ _FROM_NT, hresult))
    return int(_ALIKE.get(hresult, hresult))
