"""A lock for all accounts of a Windows machine. A file would keep its first owner's ACL.

To hold it is to have created the mutex, which exists until its last handle closes. Nobody waits on
it, so no account needs access to another's, and no thread owns it.
"""

import ctypes
import sys
from contextlib import ExitStack
from ctypes import wintypes

assert sys.platform == "win32"

_ERROR_ACCESS_DENIED, _ERROR_ALREADY_EXISTS = 5, 183
_SYNCHRONIZE = 0x100000

_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel32.CreateMutexW.argtypes = (wintypes.LPVOID, wintypes.BOOL, wintypes.LPCWSTR)
_kernel32.OpenMutexW.argtypes = (wintypes.DWORD, wintypes.BOOL, wintypes.LPCWSTR)
_kernel32.CreateMutexW.restype = _kernel32.OpenMutexW.restype = wintypes.HANDLE
_kernel32.CloseHandle.argtypes = (wintypes.HANDLE,)


class NamedMutex:
    def __init__(self, name: str, run: str) -> None:
        self._name = rf"Global\ksconform-{name}"  # Global spans all logon sessions
        self._mark = f"{self._name}-{run}"

    def take(self, held: ExitStack) -> bool:
        with ExitStack() as handles:
            if not _create(self._name, handles):
                return False
            _create(self._mark, handles)
            held.push(handles.pop_all())
        return True

    def is_with_this_run(self) -> bool:
        if handle := _kernel32.OpenMutexW(_SYNCHRONIZE, False, self._mark):
            _kernel32.CloseHandle(handle)
        return bool(handle)


def _create(name: str, handles: ExitStack) -> bool:
    """Whether it is new."""
    ctypes.set_last_error(0)
    handle = _kernel32.CreateMutexW(None, False, name)
    error = ctypes.get_last_error()
    if handle:
        handles.callback(_kernel32.CloseHandle, handle)
        return error != _ERROR_ALREADY_EXISTS
    if error == _ERROR_ACCESS_DENIED:  # it exists, and is another account's
        return False
    raise ctypes.WinError(error)
