"""A source's IKsControl: properties and events."""

import sys
from ctypes import byref, c_uint32
from dataclasses import dataclass

from adapters.media_foundation.hresults import BENCH_TROUBLE, status_of
from adapters.seam import Reply
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming import ks

assert sys.platform == "win32"

from adapters.media_foundation.windows.apartment import ComFailure
from adapters.media_foundation.windows.interfaces import IKsControl
from adapters.windows import win32
from adapters.windows.handover import Buffer, buffer_of, reply_from

# No kernel copies these buffers, so whatever a source writes past them lands in this process.
_SLACK = 2**16


@dataclass
class Event:
    handle: int
    data: Buffer  # KS knows an event by this buffer's address
    one_shot: bytes = b""  # the request that arms it again


class Controls:
    """Runs in the apartment. A source without IKsControl has no control."""

    def __init__(self, control: IKsControl | None) -> None:
        self._control = control
        self._events: list[Event] = []  # a source may look at one's data until it is shut down

    def property(self, request: bytes, output: bytes) -> Reply:
        if not self._control:
            return Reply(Status.SET_NOT_FOUND)
        room, returned = buffer_of(output, _SLACK) if output else None, c_uint32()
        result = self._control.KsProperty(
            buffer_of(request, _SLACK), len(request), room, len(output), byref(returned)
        )
        written = bytes(memoryview(room)[: len(output)]) if room else b""
        return reply_from(status_of(result), returned.value, written)

    def enable(self, request: bytes) -> Event:
        """As asked or, since some sources take no other kind, for one signal at a time."""
        handle = win32.CreateEventW(None, False, False, None)
        event = Event(handle, buffer_of(ks.EventData(EventHandle=handle).pack()))
        self._events.append(event)
        status = self._send(request, event)
        if status and status not in BENCH_TROUBLE:
            event.one_shot = _as_one_shot(request)
            status = status if not event.one_shot or self.arm(event) else 0
        if status:
            raise ComFailure(status)
        return event

    def arm(self, event: Event) -> int:
        return self._send(event.one_shot, event)

    def disable(self, event: Event) -> int:
        status = self._send(b"", event)
        # One that has had its signal is gone already.
        return 0 if event.one_shot and status not in BENCH_TROUBLE else status

    def release(self) -> None:
        """Once the source is shut down."""
        if self._control:
            self._control.Release()
        for event in self._events:
            win32.CloseHandle(event.handle)

    def _send(self, request: bytes, event: Event) -> int:
        if not self._control:
            return Status.SET_NOT_FOUND
        asked, size = buffer_of(request) if request else None, ks.EventData.sizeof()
        return status_of(
            self._control.KsEvent(asked, len(request), event.data, size, byref(c_uint32()))
        )


def _as_one_shot(request: bytes) -> bytes:
    try:
        asked = ks.Identifier.unpack(request)
    except MalformedError:
        return b""
    if asked.Flags != ks.KSEVENT_TYPE_ENABLE:
        return b""
    return asked.replace(Flags=ks.KSEVENT_TYPE_ONESHOT).pack() + request[asked.sizeof() :]
