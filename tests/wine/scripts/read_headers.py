"""Prints the pin's HEADERSIZE, and what a read gives with each header size on the command line."""

import json
import sys
from uuid import UUID

from pins import paused_pin, set_state

from adapters.ioctl import open_camera
from ksmedia.streaming import ks

STREAM_INTERFACE = UUID("1fdd8ee1-9cd3-11d0-82aa-0000f822fe8a")

adapter = open_camera("", 10 * ks.SECOND)
pin, frame_size = paused_pin(adapter, adapter.open_filter().handle)
set_state(adapter, pin, ks.State.RUN)


def read(header_size):
    queued = adapter.queue_read(pin, frame_size, header_size)
    reply = queued if queued.status else adapter.wait_read(queued.handle, 10 * ks.SECOND)
    if reply.status:
        return {"status": reply.status}
    header = ks.StreamHeader.unpack(reply.data)
    return {
        "Size": header.Size,
        "whole frame": header.DataUsed == frame_size,
        "data": len(reply.data),
    }


request = ks.Identifier(STREAM_INTERFACE, 0, ks.KSPROPERTY_TYPE_GET).pack()
answer = adapter.ioctl(pin, ks.IOCTL_KS_PROPERTY, request, bytes(4))
reads = [read(int(size)) for size in sys.argv[1:]]
print(json.dumps([int.from_bytes(answer.data, "little"), reads]))
adapter.shutdown()
