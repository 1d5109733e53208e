"""Prints what the adapter tells of reads of several kinds."""

import json

import msgspec
from pins import paused_pin, set_state, trigger_photo

from adapters.ioctl import open_camera
from adapters.seam import MetadataBuffer
from ksmedia.streaming import ks

CAPTURE, PREVIEW, PHOTO = range(3)
MJPG_RANGE = 2
TIMEOUT = 10 * ks.SECOND

adapter = open_camera("", TIMEOUT)
camera = adapter.open_filter().handle


def running_pin(pin_id, range_index=0):
    pin, frame_size = paused_pin(adapter, camera, pin_id, range_index)
    set_state(adapter, pin, ks.State.RUN)
    return pin, frame_size


def outcome(queued, timeout=TIMEOUT):
    reply = queued if queued.status else adapter.wait_read(queued.handle, timeout)
    if reply is None:
        return None
    if reply.status:
        return {"status": reply.status}
    members = msgspec.structs.asdict(reply.frame)
    return {name: it.hex() if isinstance(it, bytes) else it for name, it in members.items()}


video, jpeg, photo = running_pin(CAPTURE), running_pin(PREVIEW, MJPG_RANGE), running_pin(PHOTO)
told = {
    "metadata is unsafe": adapter.describe().metadata_is_unsafe,
    "plain": outcome(adapter.queue_read(*video)),
    "jpeg": outcome(adapter.queue_read(*jpeg)),
    "metadata": outcome(adapter.queue_read(*video, metadata=MetadataBuffer(4096, 64))),
    "misaligned": outcome(adapter.queue_read(*video, metadata=MetadataBuffer(4096, 16))),
}

# They are queued, completed and waited for in three different orders.
cancelled = adapter.queue_read(*photo)
adapter.close(cancelled.handle)
still, spare = adapter.queue_read(*photo), adapter.queue_read(*photo)
first, second = adapter.queue_read(*video), adapter.queue_read(*video)
told["second"] = outcome(second)
told["untriggered"] = outcome(still, 0)
trigger_photo(adapter, camera, PHOTO)
told["photo"] = outcome(still)
told["first"] = outcome(first)
told["spare"] = outcome(spare, 100 * ks.MILLISECOND)

print(json.dumps(told))
adapter.shutdown()
