"""What is kept of an IMFSample. Never its pixels."""

import sys
from contextlib import suppress
from ctypes import byref, c_int64, c_uint32, c_void_p
from uuid import UUID

from adapters.jpeg import jpeg_headers
from adapters.media_foundation.capture_metadata import as_items
from adapters.media_foundation.source import Sample

assert sys.platform == "win32"

from adapters.media_foundation.windows.apartment import ComFailure, check
from adapters.media_foundation.windows.interfaces import (
    IMFAttributes,
    IMFMediaBuffer,
    IMFSample,
    made,
    number,
)
from adapters.windows import win32

_MFSampleExtension_CaptureMetadata = UUID("2EBE23A8-FAF5-444A-A6A2-EB810880AB5D")
_MFSampleExtension_Discontinuity = UUID("9CDF01D9-A0F0-43BA-B077-EAA06CBD728A")
_LONGEST_HEADERS = 2**20


def described(sample: IMFSample, arrived: int, *, is_jpeg: bool, after_gap: bool) -> Sample:
    """Only a JPEG's buffer is locked: for others that can mean a copy out of the GPU."""
    return Sample(
        arrived=arrived,
        time=number(c_int64, sample.GetSampleTime),
        duration=number(c_int64, sample.GetSampleDuration),
        length=number(c_uint32, sample.GetTotalLength) or 0,
        discontinuity=after_gap or bool(sample.uint32(_MFSampleExtension_Discontinuity)),
        start=_headers(sample) if is_jpeg else b"",
        metadata=_metadata(sample),
    )


def _metadata(sample: IMFSample) -> bytes:
    key, kind = _MFSampleExtension_CaptureMetadata.bytes_le, byref(IMFAttributes._iid_)
    with suppress(ComFailure), made(IMFAttributes, sample.GetUnknown, key, kind) as attributes:
        return as_items(attributes)
    return b""


def _headers(sample: IMFSample) -> bytes:
    address, room, used = c_void_p(), c_uint32(), c_uint32()
    with suppress(ComFailure), made(IMFMediaBuffer, sample.ConvertToContiguousBuffer) as buffer:
        check(buffer.Lock(byref(address), byref(room), byref(used)))
        try:
            size = min(used.value, room.value, _LONGEST_HEADERS)
            return jpeg_headers(memoryview(win32.copy_of(address.value or 0, size)))
        finally:
            buffer.Unlock()
    return b""
