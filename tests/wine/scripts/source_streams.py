"""Prints what the conforming source gives where no rule looks."""

import ctypes
import json
import sys
from ctypes import byref, c_void_p

import msgspec

import ksconform
from adapters import ioctl, media_foundation
from adapters.jpeg import jpeg_size
from adapters.specs import open_adapter
from ksmedia.streaming import ks, metadata, video

TIMEOUT = 10 * ks.SECOND
PREEMPTED, ERROR, STREAMTICK, TYPE_CHANGED, DEVICE_REMOVED = 0xC00D3EA3, 0x1, 0x100, 0x20, 800

adapter = open_adapter("mf", TIMEOUT)
ksconform.check_adapter(adapter)
adapter.shutdown()

from adapters.media_foundation.windows.interfaces import IMFSourceReaderCallback  # noqa: E402

camera = media_foundation.find_camera("", TIMEOUT)
source = camera.activate()
seen = {
    "infos": msgspec.to_builtins([*ioctl.list_cameras(), camera.describe()]),
    "generates code": "comtypes.client" in sys.modules,
    # 0 only for a thread that has not been put in one.
    "entering an apartment": ctypes.windll.ole32.CoInitializeEx(None, 2),
    "second controller": camera.activate(),
}


def start(stream, name):
    names = [video.subtype_name(each.subtype) for each in source.streams()[stream].types]
    assert not source.set_type(stream, names.index(name)) and not source.start(stream)


def take(stream, count):
    return [source.next_sample(stream, TIMEOUT) for _ in range(count)]


def callback():
    """Wine's reader never brings what this is then called with."""
    return source.readers[-1]._callback.QueryInterface(IMFSourceReaderCallback)


def next_failure(stream):
    return next(filter(None, (source.next_sample(stream, TIMEOUT).status for _ in range(99))))


start(1, "MJPG")
beside = take(1, 2)
start(0, "YUY2")
lengths = [sample.length for sample in take(0, 3)]
assert not source.stop(0)
start(0, "NV12")
lengths += [sample.length for sample in take(0, 3)]
assert not source.stop(0)
stopped = camera.now()
while beside[-1].arrived < stopped:
    beside += take(1, 1)
beside += take(1, 2)
seen["lengths"], seen["times beside"] = lengths, [sample.time for sample in beside]
seen["jpeg"] = jpeg_size(memoryview(beside[0].start))
seen["stats"] = metadata.CaptureStats.unpack(beside[0].metadata).Flags

callback().OnReadSample(0, 1, STREAMTICK | TYPE_CHANGED, 0, None)
seen["gaps"] = sum(sample.discontinuity for sample in take(1, 10))
callback().OnReadSample(PREEMPTED, 1, ERROR, 0, None)
seen["failures"] = [next_failure(1), next_failure(1)]
assert not source.stop(1)

start(0, "YUY2")
event = c_void_p()
assert not ctypes.windll.mfplat.MFCreateMediaEvent(DEVICE_REMOVED, bytes(16), 0, None, byref(event))
callback().OnEvent(0, event)
seen["failures"].append(next_failure(0))
assert not source.stop(0)

start(0, "NV12")
take(0, 1)
reader = source.readers[-1]
reader._feeds[0].wanted = source.streams()[0].types[0]  # as if the source had left that one
callback().OnReadSample(0, 0, TYPE_CHANGED, 0, None)
seen["failures"].append(next_failure(0))
assert not source.stop(0)

start(0, "YUY2")
take(0, 1)
readers = source.readers
camera.shutdown()  # while it streams
seen["may call back"] = sum(not each.is_over.is_set() for each in readers)
print(json.dumps(seen))
