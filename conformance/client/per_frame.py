"""The three properties of per-frame settings."""

from contextlib import suppress

from adapters.calls import Answer
from conformance.client.camera import Camera
from conformance.client.errors import CannotLook
from conformance.client.facts import PerFrameOffer
from conformance.client.link import MAX_ROOM, identifier
from ksmedia import guids
from ksmedia.status import NEEDS_ROOM, Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import PerFrameProperty

_CAPABILITY_ROOM = 1024


def _request(item: PerFrameProperty, verb: int) -> bytes:
    return identifier(guids.KSPROPERTYSETID_PerFrameSettingControl, item, verb)


class PerFrame:
    def __init__(self, camera: Camera) -> None:
        self._camera = camera

    def offer(self) -> PerFrameOffer:
        """The buffer has room to spare, so that a wrong size does not hide the items."""
        link, item = self._camera.link, PerFrameProperty.CAPABILITY
        size_query = reply = self.size_of(item)
        start = len(link.trace) - 1
        if size_query.status in (Status.SUCCESS, *NEEDS_ROOM):
            reply = self.get(item, min(max(size_query.returned, _CAPABILITY_ROOM), MAX_ROOM))
        return PerFrameOffer(size_query, reply, link.lines(start))

    def size_of(self, item: PerFrameProperty) -> Answer:
        """A GET without a buffer."""
        camera = self._camera
        return camera.link.request(camera.filter.handle, _request(item, ks.KSPROPERTY_TYPE_GET))

    def get(self, item: PerFrameProperty, room: int) -> Answer:
        request = _request(item, ks.KSPROPERTY_TYPE_GET)
        return self._camera.link.request(self._camera.filter.handle, request, room=room)

    def put(self, item: PerFrameProperty, payload: bytes = b"") -> int:
        """A SET of any of the three. Gives the status."""
        request = _request(item, ks.KSPROPERTY_TYPE_SET)
        return self._camera.link.request(self._camera.filter.handle, request, payload).status

    def set(self, payload: bytes) -> int:
        """Send packed settings. Those that are taken are cleared when the case ends."""
        status = self.put(PerFrameProperty.SET, payload)
        if not status:
            self._camera.facts.per_frame_sent = True
            self._camera.undo.append(self._clear_if_possible)
        return status

    def clear(self) -> int:
        return self.put(PerFrameProperty.CLEAR)

    def _clear_if_possible(self) -> None:
        with suppress(CannotLook):
            self.clear()
