"""The seam over a Media Foundation source. Controls pass as they are, and pins are made up."""

from dataclasses import dataclass
from itertools import count

from msgspec.structs import replace

from adapters.media_foundation.pin_factories import PinFactories
from adapters.media_foundation.source import Camera, Source
from adapters.media_foundation.stream_pin import Read, StreamPin
from adapters.seam import Ability, DeviceInfo, Layer, MetadataBuffer, Opened, Reply
from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.profiles.structures import Profile, ProfileSources
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import Format


@dataclass
class _Filter:
    source: Source
    factories: PinFactories
    reference: str


@dataclass
class _Event:
    source: Source
    number: int


_Object = _Filter | StreamPin | _Event | Read


class MediaFoundationAdapter:
    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self._objects: dict[int, _Object] = {}
        self._numbers = count(1)

    def describe(self) -> DeviceInfo:
        return replace(
            self._camera.describe(),
            layer=Layer.MEDIA_FOUNDATION,
            lacks=tuple(Ability),
            metadata_is_unsafe=False,
        )

    def is_present(self) -> bool:
        return self._camera.is_present()

    def now(self) -> int:
        return self._camera.now()

    def open_filter(self, reference: str = "") -> Opened:
        opened = [each for each in self._objects.values() if isinstance(each, _Filter)]
        if any(each.reference == reference for each in opened):
            return Opened(Status.NOT_IN_ADAPTER)  # a camera has one controller at a time
        source = self._camera.activate(reference)
        if isinstance(source, int):
            return Opened(source)
        return self._keep(_Filter(source, PinFactories(source.streams()), reference))

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        target = self._objects.get(handle)
        if not isinstance(target, _Filter | StreamPin):
            return Reply(Status.INVALID_HANDLE)
        if code != ks.IOCTL_KS_PROPERTY or len(request) < ks.Identifier.sizeof():
            return Reply(Status.NOT_IN_ADAPTER)
        if isinstance(target, StreamPin):
            return target.answer(request, output)
        if request.startswith(guids.KSPROPSETID_Pin.bytes_le):
            return target.factories.answer(request, len(output))
        return target.source.property(request, output)

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        target = self._objects.get(handle)
        if not isinstance(target, _Filter):
            return Opened(Status.INVALID_HANDLE)
        try:
            pin = ks.PinConnect.unpack(connect).PinId
            wanted = Format(connect[ks.PinConnect.sizeof() :])
            native = target.factories.native_index(pin, wanted)
        except MalformedError:
            return Opened(Status.NOT_IN_ADAPTER)
        taken = [each.stream for each in self._parts(target.source) if isinstance(each, StreamPin)]
        if native is None or pin in taken or target.factories.is_photo(pin):
            return Opened(Status.NOT_IN_ADAPTER)
        return self._keep(StreamPin(target.source, pin, native, wanted, self.now))

    def enable_event(self, handle: int, request: bytes) -> Opened:
        target = self._objects.get(handle)
        if not isinstance(target, _Filter):
            return Opened(Status.NOT_IN_ADAPTER if target else Status.INVALID_HANDLE)
        opened = target.source.enable_event(request)
        return opened if opened.status else self._keep(_Event(target.source, opened.handle))

    def wait_event(self, event: int, timeout: int) -> bool:
        target = self._objects.get(event)
        return isinstance(target, _Event) and target.source.wait_event(target.number, timeout)

    def queue_read(
        self, pin: int, frame_size: int, metadata: MetadataBuffer | None = None
    ) -> Opened:
        target = self._objects.get(pin)
        if not isinstance(target, StreamPin):
            return Opened(Status.INVALID_HANDLE)
        return self._keep(target.queue(frame_size, metadata))

    def wait_read(self, read: int, timeout: int) -> Reply | None:
        target = self._objects.get(read)
        if not isinstance(target, Read):
            return Reply(Status.INVALID_HANDLE)
        if reply := target.pin.wait(target, timeout):
            del self._objects[read]
        return reply

    def close(self, handle: int) -> int:
        target = self._objects.pop(handle, None)
        if isinstance(target, Read):
            target.pin.cancel(target)
            return Status.SUCCESS
        if isinstance(target, _Event):
            return target.source.disable_event(target.number)
        if isinstance(target, _Filter):
            parts = self._parts(target.source)
            for number in [number for number, each in self._objects.items() if each in parts]:
                if self.close(number) == Status.NEVER_COMPLETED:
                    return Status.NEVER_COMPLETED
            return target.source.close()
        return target.close() if target else Status.INVALID_HANDLE

    def read_profiles(self) -> ProfileSources:
        return self._camera.read_profiles()

    def publish_profiles(self, profiles: tuple[Profile, ...] | None) -> int:
        return Status.NOT_SUPPORTED

    def shutdown(self) -> None:
        self._objects.clear()
        self._camera.shutdown()

    def _parts(self, source: Source) -> list[StreamPin | _Event]:
        parts = [each for each in self._objects.values() if isinstance(each, StreamPin | _Event)]
        return [each for each in parts if each.source is source]

    def _keep(self, made: _Object) -> Opened:
        number = next(self._numbers)
        self._objects[number] = made
        return Opened(0, number)
