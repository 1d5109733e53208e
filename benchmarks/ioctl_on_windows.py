"""Prints the microseconds of one IOCTL through the adapter, and of one made directly."""

import ctypes
import time

from adapters.ioctl import open_camera
from adapters.windows import enumeration, win32
from ksmedia import guids
from ksmedia.streaming import ks

CALLS, ROUNDS = 3000, 7
REQUEST = ks.Identifier(guids.KSPROPSETID_Pin, ks.PinProperty.CTYPES, ks.KSPROPERTY_TYPE_GET).pack()

adapter = open_camera("", 10 * ks.SECOND)
opened = adapter.open_filter().handle
access, flags = win32.GENERIC_READ | win32.GENERIC_WRITE, win32.FILE_FLAG_OVERLAPPED
path = enumeration.present_cameras()[0].paths[0]
handle = win32.CreateFileW(path, access, 0, None, win32.OPEN_EXISTING, flags, None)
overlapped = ctypes.byref(win32.Overlapped(hEvent=win32.CreateEventW(None, True, False, None)))
output, returned = ctypes.create_string_buffer(4), ctypes.byref(win32.DWORD())


def through_the_adapter() -> None:
    assert not adapter.ioctl(opened, ks.IOCTL_KS_PROPERTY, REQUEST, bytes(4)).status


def bare() -> None:
    call = (handle, ks.IOCTL_KS_PROPERTY, REQUEST, len(REQUEST), output, 4, returned, overlapped)
    assert win32.DeviceIoControl(*call) or win32.GetOverlappedResult(
        handle, overlapped, returned, True
    )


best = dict.fromkeys((through_the_adapter, bare), float("inf"))
for _ in range(ROUNDS):
    for job in best:
        started = time.perf_counter()
        for _ in range(CALLS):
            job()
        best[job] = min(best[job], (time.perf_counter() - started) / CALLS * 1e6)
print(*best.values())
