"""The Windows calls that the adapters make, with their exact signatures."""

import ctypes
import sys
from ctypes import POINTER, c_int, c_size_t, c_uint32, c_void_p, c_wchar_p
from functools import cache
from typing import Any
from uuid import UUID

assert sys.platform == "win32"

HANDLE, DWORD, BOOL = c_void_p, c_uint32, c_int
INVALID_HANDLE = c_void_p(-1).value

GENERIC_READ, GENERIC_WRITE = 0x80000000, 0x40000000
OPEN_EXISTING = 3
FILE_ATTRIBUTE_NORMAL, FILE_FLAG_OVERLAPPED = 0x80, 0x40000000
ERROR_IO_PENDING = 997
WAIT_OBJECT_0 = 0
MEM_COMMIT_AND_RESERVE, MEM_RELEASE, PAGE_READWRITE = 0x3000, 0x8000, 0x4

DIGCF_PRESENT, DIGCF_DEVICEINTERFACE = 0x2, 0x10
DICS_FLAG_GLOBAL, DIREG_DEV, DIREG_DRV = 1, 1, 2
SPDRP_DEVICEDESC, SPDRP_HARDWAREID, SPDRP_SERVICE = 0x0, 0x1, 0x4
SPDRP_FRIENDLYNAME, SPDRP_BASE_CONTAINERID = 0xC, 0x24
INTERFACE_DETAIL_SIZE = 8  # cbSize of SP_DEVICE_INTERFACE_DETAIL_DATA_W; the path starts at 4
DEVPROP_TYPE_BOOLEAN, DEVPROP_TYPE_BINARY = 0x11, 0x1003

_SEARCH_SYSTEM32 = 0x800
_THIS_PROCESS = -1


def _property_key(fmtid: str, pid: int) -> bytes:
    return UUID(fmtid).bytes_le + pid.to_bytes(4, "little")


DEVPKEY_Device_Parent = _property_key("4340A6C5-93FA-4706-972C-7B648008A5A7", 8)
DEVPKEY_Device_PhysicalDeviceLocation = _property_key("540B947E-8B40-45BC-A8A2-6A0B894CBDA2", 9)
_CAMERA_KEYS = "6EDC630D-C2E3-43B7-B2D1-20525A1AF120"  # in mfvirtualcamera.h
DEVPKEY_DeviceInterface_IsVirtualCamera = _property_key(_CAMERA_KEYS, 3)
DEVPKEY_DeviceInterface_IsWindowsCameraEffectAvailable = _property_key(_CAMERA_KEYS, 4)


class Overlapped(ctypes.Structure):
    _fields_ = (
        ("Internal", c_size_t),
        ("InternalHigh", c_size_t),
        ("Offset", ctypes.c_uint64),
        ("hEvent", HANDLE),
    )


class SetupData(ctypes.Structure):
    """SP_DEVICE_INTERFACE_DATA and SP_DEVINFO_DATA, which have one layout."""

    _fields_ = (("cbSize", DWORD), ("Guid", DWORD * 4), ("Value", DWORD), ("Reserved", c_size_t))

    def __init__(self) -> None:
        super().__init__(ctypes.sizeof(self))


def memory_at(address: int, size: int) -> memoryview:
    """It must not be used once the memory is freed."""
    return memoryview((ctypes.c_ubyte * size).from_address(address)).cast("B")


def copy_of(address: int, size: int) -> bytes:
    """Empty if not all of that can be read, where a plain read would end the process."""
    data = ctypes.create_string_buffer(size)
    return data.raw if _ReadProcessMemory(_THIS_PROCESS, address, data, size, None) else b""


@cache
def _library(name: str) -> ctypes.WinDLL:
    return ctypes.WinDLL(name, use_last_error=True, winmode=_SEARCH_SYSTEM32)


def bind(library: str, name: str, result: Any, *arguments: Any) -> Any:
    function = getattr(_library(library), name)
    function.restype, function.argtypes = result, arguments
    return function


_P = c_void_p
CreateFileW = bind(
    "kernel32", "CreateFileW", HANDLE, c_wchar_p, DWORD, DWORD, _P, DWORD, DWORD, HANDLE
)
CloseHandle = bind("kernel32", "CloseHandle", BOOL, HANDLE)
CreateEventW = bind("kernel32", "CreateEventW", HANDLE, _P, BOOL, BOOL, c_wchar_p)
WaitForSingleObject = bind("kernel32", "WaitForSingleObject", DWORD, HANDLE, DWORD)
DeviceIoControl = bind(
    "kernel32", "DeviceIoControl", BOOL, HANDLE, DWORD, _P, DWORD, _P, DWORD, _P, _P
)
GetOverlappedResult = bind("kernel32", "GetOverlappedResult", BOOL, HANDLE, _P, _P, BOOL)
CancelIoEx = bind("kernel32", "CancelIoEx", BOOL, HANDLE, _P)
CreateIoCompletionPort = bind(
    "kernel32", "CreateIoCompletionPort", HANDLE, HANDLE, HANDLE, c_size_t, DWORD
)
GetQueuedCompletionStatus = bind(
    "kernel32", "GetQueuedCompletionStatus", BOOL, HANDLE, _P, _P, _P, DWORD
)
_ReadProcessMemory = bind("kernel32", "ReadProcessMemory", BOOL, HANDLE, _P, _P, c_size_t, _P)
VirtualAlloc = bind("kernel32", "VirtualAlloc", _P, _P, c_size_t, DWORD, DWORD)
VirtualFree = bind("kernel32", "VirtualFree", BOOL, _P, c_size_t, DWORD)

GetClassDevs = bind("setupapi", "SetupDiGetClassDevsW", HANDLE, _P, c_wchar_p, HANDLE, DWORD)
DestroyDeviceInfoList = bind("setupapi", "SetupDiDestroyDeviceInfoList", BOOL, HANDLE)
EnumDeviceInterfaces = bind(
    "setupapi", "SetupDiEnumDeviceInterfaces", BOOL, HANDLE, _P, _P, DWORD, _P
)
GetDeviceInterfaceDetail = bind(
    "setupapi", "SetupDiGetDeviceInterfaceDetailW", BOOL, HANDLE, _P, _P, DWORD, _P, _P
)
GetDeviceInstanceId = bind(
    "setupapi", "SetupDiGetDeviceInstanceIdW", BOOL, HANDLE, _P, _P, DWORD, _P
)
GetDeviceRegistryProperty = bind(
    "setupapi", "SetupDiGetDeviceRegistryPropertyW", BOOL, HANDLE, _P, DWORD, _P, _P, DWORD, _P
)
GetDeviceProperty = bind(
    "setupapi", "SetupDiGetDevicePropertyW", BOOL, HANDLE, _P, _P, _P, _P, DWORD, _P, DWORD
)
OpenDevRegKey = bind(
    "setupapi", "SetupDiOpenDevRegKey", HANDLE, HANDLE, _P, DWORD, DWORD, DWORD, DWORD
)
OpenDeviceInterfaceRegKey = bind(
    "setupapi", "SetupDiOpenDeviceInterfaceRegKey", HANDLE, HANDLE, _P, DWORD, DWORD
)
GetDeviceInterfaceProperty = bind(
    "cfgmgr32", "CM_Get_Device_Interface_PropertyW", DWORD, c_wchar_p, _P, _P, _P, _P, DWORD
)

KsCreatePin = bind("ksuser", "KsCreatePin", DWORD, HANDLE, _P, DWORD, POINTER(HANDLE))
