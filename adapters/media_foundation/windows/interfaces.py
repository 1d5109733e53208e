"""The COM interfaces that the adapter calls, in the order of their tables in the SDK's headers.

Every method gives its HRESULT as a number, since a refusal is an answer here and no exception.
"""

import ctypes
import sys
from collections.abc import Callable
from ctypes import POINTER, byref, c_int, c_int64, c_uint32, c_uint64, c_void_p
from typing import Any, Self, TypeVar
from uuid import UUID

assert sys.platform == "win32"

from adapters.media_foundation.windows.apartment import ComFailure, check, load_comtypes

load_comtypes()

from comtypes import GUID, STDMETHOD, COMError, IUnknown

U = TypeVar("U", bound="Unknown")

_P, _DWORD = c_void_p, c_uint32
_Table = tuple[Any, ...]
_E_POINTER = 0x80004003
_LONGEST_TEXT, _LONGEST_BLOB = 4096, 256


def _method(name: str, *arguments: Any) -> Any:
    return STDMETHOD(c_uint32, name, arguments)


def _unused(names: str) -> list[Any]:
    """These only take up their places."""
    return [_method(name) for name in names.split()]


def made(interface: type[U], call: Callable[..., int], *arguments: Any) -> U:
    """The object that a call gives through its last parameter. The caller releases it."""
    address = c_void_p()
    check(call(*arguments, byref(address)))
    return at(interface, address.value)


def at(interface: type[U], address: int | None) -> U:
    if not address:
        raise ComFailure(_E_POINTER)
    pointer: Any = POINTER(interface)
    found: U = pointer(address)
    return found


def number(kind: type[Any], call: Callable[..., int], *arguments: Any) -> int | None:
    """What a call gives through its last parameter, unless it fails."""
    value = kind()
    return None if call(*arguments, byref(value)) else int(value.value)


class Unknown(IUnknown):
    """Released by `with` or `Release`, and never by the garbage collector.

    That runs on any thread, and the last Release of a source can take for ever.
    """

    _iid_ = GUID()
    _methods_: _Table = ()

    def __del__(self) -> None:
        pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.Release()

    def query(self, interface: type[U]) -> U | None:
        try:
            found: U = self.QueryInterface(interface)
        except COMError:
            return None
        return found or None


class IMFAttributes(Unknown):
    _iid_ = GUID("{2CD2D921-C447-44A7-A13C-4ADABFC247E3}")
    _methods_: _Table = (
        *_unused("GetItem GetItemType CompareItem Compare"),
        _method("GetUINT32", _P, _P),
        _method("GetUINT64", _P, _P),
        *_unused("GetDouble"),
        _method("GetGUID", _P, _P),
        *_unused("GetStringLength"),
        _method("GetString", _P, _P, _DWORD, _P),
        *_unused("GetAllocatedString GetBlobSize"),
        _method("GetBlob", _P, _P, _DWORD, _P),
        *_unused("GetAllocatedBlob"),
        _method("GetUnknown", _P, _P, _P),
        *_unused("SetItem DeleteItem DeleteAllItems"),
        _method("SetUINT32", _P, _DWORD),
        *_unused("SetUINT64 SetDouble"),
        _method("SetGUID", _P, _P),
        *_unused("SetString SetBlob"),
        _method("SetUnknown", _P, _P),
        *_unused("LockStore UnlockStore GetCount GetItemByIndex CopyAllItems"),
    )

    def uint32(self, key: UUID) -> int | None:
        return number(c_uint32, self.GetUINT32, key.bytes_le)

    def uint64(self, key: UUID) -> int | None:
        return number(c_uint64, self.GetUINT64, key.bytes_le)

    def guid(self, key: UUID) -> UUID | None:
        value = ctypes.create_string_buffer(16)
        return None if self.GetGUID(key.bytes_le, value) else UUID(bytes_le=value.raw)

    def text(self, key: UUID) -> str:
        value = ctypes.create_unicode_buffer(_LONGEST_TEXT + 1)
        failed = self.GetString(key.bytes_le, value, _LONGEST_TEXT, None)
        return "" if failed else value.value.encode(errors="replace").decode()

    def blob(self, key: UUID) -> bytes | None:
        """Of a short one."""
        value = ctypes.create_string_buffer(_LONGEST_BLOB)
        size = number(c_uint32, self.GetBlob, key.bytes_le, value, _LONGEST_BLOB)
        return None if size is None else value.raw[:size]


class IMFActivate(IMFAttributes):
    _iid_ = GUID("{7FEE9E9A-4A89-47A6-899C-B6A53A70FB67}")
    _methods_: _Table = (_method("ActivateObject", _P, _P), _method("ShutdownObject"))


class IMFSample(IMFAttributes):
    _iid_ = GUID("{C40A00F2-B93A-4D80-AE8C-5A1C634F58E4}")
    _methods_: _Table = (
        *_unused("GetSampleFlags SetSampleFlags"),
        _method("GetSampleTime", _P),
        *_unused("SetSampleTime"),
        _method("GetSampleDuration", _P),
        *_unused("SetSampleDuration GetBufferCount GetBufferByIndex"),
        _method("ConvertToContiguousBuffer", _P),
        *_unused("AddBuffer RemoveBufferByIndex RemoveAllBuffers"),
        _method("GetTotalLength", _P),
    )


class IMFMediaBuffer(Unknown):
    _iid_ = GUID("{045FA593-8799-42B8-BC8D-8968C6453507}")
    _methods_: _Table = (_method("Lock", _P, _P, _P), _method("Unlock"))


class IMFMediaEvent(IMFAttributes):
    _iid_ = GUID("{DF598932-F10C-4E39-BBA2-C308F101DAA3}")
    _methods_: _Table = (
        _method("GetType", _P),
        *_unused("GetExtendedType"),
        _method("GetStatus", _P),
    )


class IMFMediaSource(Unknown):
    _iid_ = GUID("{279A808D-AEC7-40C8-9C6B-A6B492C78A66}")
    _methods_: _Table = (
        *_unused("GetEvent BeginGetEvent EndGetEvent QueueEvent"),
        _method("GetCharacteristics", _P),
        _method("CreatePresentationDescriptor", _P),
        *_unused("Start"),
        _method("Stop"),
        *_unused("Pause"),
        _method("Shutdown"),
    )


class IMFMediaSourceEx(IMFMediaSource):
    _iid_ = GUID("{3C9B2EB9-86D5-4514-A394-F56664F9F0D8}")
    _methods_: _Table = (
        *_unused("GetSourceAttributes"),
        _method("GetStreamAttributes", _DWORD, _P),
    )


class IMFPresentationDescriptor(IMFAttributes):
    _iid_ = GUID("{03CB2711-24D7-4DB6-A17F-F3A7A479A536}")
    _methods_: _Table = (
        _method("GetStreamDescriptorCount", _P),
        _method("GetStreamDescriptorByIndex", _DWORD, _P, _P),
    )


class IMFStreamDescriptor(IMFAttributes):
    _iid_ = GUID("{56C03D9C-9DBB-45F5-AB4B-D80F47C05938}")
    _methods_: _Table = (_method("GetStreamIdentifier", _P), _method("GetMediaTypeHandler", _P))


class IMFMediaTypeHandler(Unknown):
    _iid_ = GUID("{E93DCF6C-4B07-4E1E-8123-AA16ED6EADF5}")
    _methods_: _Table = (
        *_unused("IsMediaTypeSupported"),
        _method("GetMediaTypeCount", _P),
        _method("GetMediaTypeByIndex", _DWORD, _P),
    )


class IMFSourceReader(Unknown):
    _iid_ = GUID("{70AE66F2-C809-4E4F-8915-BDCB406B7993}")
    _methods_: _Table = (
        *_unused("GetStreamSelection"),
        _method("SetStreamSelection", _DWORD, c_int),
        _method("GetNativeMediaType", _DWORD, _DWORD, _P),
        _method("GetCurrentMediaType", _DWORD, _P),
        _method("SetCurrentMediaType", _DWORD, _P, _P),
        *_unused("SetCurrentPosition"),
        _method("ReadSample", _DWORD, _DWORD, _P, _P, _P, _P),
        _method("Flush", _DWORD),
    )


class IMFSourceReaderCallback(IUnknown):
    _iid_ = GUID("{DEEC8D99-FA1D-4D82-84C2-2C8969944867}")
    _methods_: _Table = (
        _method("OnReadSample", c_uint32, _DWORD, _DWORD, c_int64, _P),
        _method("OnFlush", _DWORD),
        _method("OnEvent", _DWORD, _P),
    )


class IKsControl(Unknown):
    _iid_ = GUID("{28F54685-06FD-11D2-B27A-00A0C9223196}")
    _methods_: _Table = (
        _method("KsProperty", _P, _DWORD, _P, _DWORD, _P),
        *_unused("KsMethod"),
        _method("KsEvent", _P, _DWORD, _P, _DWORD, _P),
    )
