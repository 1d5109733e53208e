"""The three properties of per-frame settings."""

from contextlib import suppress

from adapters.calls import Answer
from conformance.client.camera import Camera
from conformance.client.errors import CannotLook
from conformance.client.link import identifier
from ksmedia import guids
from ksmedia.streaming import ks
from ksmedia.streaming.ks import PerFrameProperty


def _request(item: PerFrameProperty, verb: int) -> bytes:
    return identifier(guids.KSPROPERTYSETID_PerFrameSettingControl, item, verb)


class PerFrame:
    def __init__(self, camera: Camera) -> None:
        self._camera = camera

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
            self._camera.undo.append(self._clear_if_possible)
        return status

    def clear(self) -> int:
        return self.put(PerFrameProperty.CLEAR)

    def _clear_if_possible(self) -> None:
        with suppress(CannotLook):
            self.clear()
