"""The seam's side of the simulator: handles, waits and the removal of the device."""

from itertools import count

from adapters.seam import DeviceInfo, MetadataBuffer, Opened, Reply
from adapters.simulator.clock import Clock, ticks
from adapters.simulator.defects import planted
from adapters.simulator.driver import Driver
from adapters.simulator.filter import Filter
from adapters.simulator.pin import Pin
from adapters.simulator.reads import Read
from adapters.simulator.settings import Event
from adapters.simulator.spec import CameraSpec
from ksmedia import guids
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import I32_MAX, U32_MAX
from ksmedia.profiles.structures import Profile, ProfileSources
from ksmedia.status import Status
from ksmedia.streaming.ks import (
    IOCTL_KS_PROPERTY,
    IOCTL_KS_RESET_STATE,
    KSPROPERTY_TYPE_SET,
    SECOND,
    FrameInfo,
    Identifier,
)
from ksmedia.streaming.metadata import StreamMetadataInfo

_REQUEST_TIMEOUT = 5 * SECOND
_ENUMERATION_TIME = SECOND // 10

_Object = Filter | Pin | Event | Read


class Simulator:
    def __init__(self, spec: CameraSpec) -> None:
        self.spec = spec
        self._clock = Clock(spec.real_time)
        self._builds = [planted(camera) for camera in (spec, *spec.partners)]
        self._load_drivers()
        self._objects: dict[int, _Object] = {}
        self._handles = count(1)
        self._requests = 0
        self._crashed_at: int | None = None
        self._stale: set[int] = set()  # handles from before a crash

    def describe(self) -> DeviceInfo:
        spec = self._camera.spec
        return DeviceInfo(
            name=spec.name,
            adapter="sim",
            simulated=True,
            instance_id=spec.device.instance_id,
            hardware_ids=spec.device.hardware_ids,
            driver_version=spec.device.driver_version,
            driver_provider=spec.device.driver_provider,
            os_version=spec.device.os_version,
            privacy_blocked=spec.bench.privacy_blocked,
        )

    def is_present(self) -> bool:
        delay = self.spec.crash.back_after_ms
        if self._crashed_at is not None and delay is not None:
            if self._clock.now >= self._crashed_at + ticks(delay):
                self._crashed_at = None
                self._load_drivers()
            else:
                # Time is virtual, so a caller that only polls would otherwise wait for ever.
                self._clock.advance(_ENUMERATION_TIME)
        limit = self._camera.spec.bench.removed_after
        return self._crashed_at is None and (limit is None or self._requests <= limit)

    def now(self) -> int:
        return self._clock.now

    def open_filter(self, reference: str = "") -> Opened:
        self._draw("open")
        if self._reaches_device():
            for driver in self._drivers:
                if not reference or reference.casefold() == driver.spec.device.reference.casefold():
                    return self._opened(driver.admission() or driver.parts.choose(Filter)(driver))
        return Opened(Status.FILE_NOT_FOUND)

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        target = self._objects.get(handle)
        if not isinstance(target, Filter | Pin):
            return Reply(Status.INVALID_HANDLE)
        if not self._reaches_device(handle):
            return Reply(Status.DEVICE_REMOVED)
        if code == IOCTL_KS_PROPERTY and self._is_fatal(request):
            self._crashed_at, self._stale = self._clock.now, set(self._objects)
            self._end_reads()
            return Reply(Status.DEVICE_REMOVED)
        reply = target.ioctl(code, request, output)
        return Reply(self._outcome(reply.status), reply.returned, reply.data)

    def reset_pin(self, pin: int, request: bytes) -> int:
        # Not through `self`: a subclass may take every ioctl for a property request.
        return Simulator.ioctl(self, pin, IOCTL_KS_RESET_STATE, request, b"").status

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        target = self._objects.get(handle)
        if not isinstance(target, Filter):
            return Opened(Status.INVALID_HANDLE)
        if not self._reaches_device(handle):
            return Opened(Status.DEVICE_REMOVED)
        return self._opened(target.create_pin(connect))

    def enable_event(self, handle: int, request: bytes) -> Opened:
        target = self._objects.get(handle)
        if not isinstance(target, Filter | Pin):
            return Opened(Status.INVALID_HANDLE)
        if not self._reaches_device(handle):
            return Opened(Status.DEVICE_REMOVED)
        if isinstance(target, Pin):
            return self._opened(target.filter.enable_event(request, target))
        return self._opened(target.enable_event(request))

    def wait_event(self, event: int, timeout: int) -> bool:
        target = self._objects.get(event)
        if not isinstance(target, Event):
            return False
        signalled = self._clock.wait_for(lambda: target.signalled, timeout)
        target.signalled = False
        return signalled

    def queue_read(
        self,
        pin: int,
        frame_size: int,
        header_size: int = 0,
        metadata: MetadataBuffer | None = None,
    ) -> Opened:
        """`header_size` counts what follows KSSTREAM_HEADER, and 0 is KS_FRAME_INFO alone."""
        target = self._objects.get(pin)
        if not isinstance(target, Pin):
            return Opened(Status.INVALID_HANDLE)
        if not self._reaches_device(pin):
            return Opened(Status.DEVICE_REMOVED)
        if not (0 <= frame_size <= U32_MAX and 0 <= header_size <= I32_MAX):
            return Opened(Status.INVALID_PARAMETER)
        if metadata and not 0 <= metadata.size <= U32_MAX:
            return Opened(Status.INVALID_PARAMETER)
        least = FrameInfo.sizeof() + StreamMetadataInfo.sizeof() if metadata else 0
        read = Read(target, frame_size, max(least, header_size or FrameInfo.sizeof()), metadata)
        return self._opened(target.queue(read) or read)

    def wait_read(self, read: int, timeout: int) -> Reply | None:
        target = self._objects.get(read)
        if not isinstance(target, Read):
            return Reply(Status.INVALID_HANDLE)
        if not self._clock.wait_for(lambda: target.reply is not None, timeout):
            return None
        del self._objects[read]
        return target.reply

    def close(self, handle: int) -> int:
        target = self._objects.pop(handle, None)
        if target is None:
            return int(Status.INVALID_HANDLE)
        if isinstance(target, Filter | Pin):
            return self._outcome(target.close())
        if isinstance(target, Read):
            target.pin.cancel(target)
        elif target in target.settings.events:
            target.settings.events.remove(target)
        return int(Status.SUCCESS)

    def read_profiles(self) -> ProfileSources:
        return ProfileSources(
            interface=self._camera.store.interface,
            others=tuple(driver.store.interface for driver in self._drivers[1:]),
            published=self._camera.store.published,
        )

    def publish_profiles(self, profiles: tuple[Profile, ...] | None) -> int:
        return int(self._camera.store.publish(profiles))

    def shutdown(self) -> None:
        for handle in sorted(self._objects, reverse=True):
            self.close(handle)

    def _load_drivers(self) -> None:
        self._drivers: list[Driver] = []
        for spec, parts in self._builds:
            self._drivers.append(parts.choose(Driver)(spec, self._clock, parts, self._drivers))
        self._camera = self._drivers[0]

    def _draw(self, unit: str) -> None:
        """Decide whether intermittent defects show from now on."""
        for spec, parts in self._builds:
            if spec.one_in > 1 and spec.one_in_unit == unit:
                parts.chance.draw()

    def _is_fatal(self, request: bytes) -> bool:
        if not self.spec.crash.on_set or len(request) < Identifier.sizeof():
            return False
        asked = Identifier.unpack(request)
        fatal = guids.KSPROPERTYSETID_ExtendedCameraControl, BY_NAME[self.spec.crash.on_set].id
        return (asked.Set, asked.Id) == fatal and bool(asked.Flags & KSPROPERTY_TYPE_SET)

    def _reaches_device(self, handle: int = 0) -> bool:
        """Count a request and let its time pass."""
        self._requests += 1
        self._clock.advance(ticks(self._camera.spec.delays.request_ms))
        self._draw("request")
        if self.is_present():
            return handle not in self._stale
        self._end_reads()
        return False

    def _end_reads(self) -> None:
        for driver in self._drivers:
            for pin in driver.pins:
                pin.end_reads(Status.DEVICE_REMOVED)

    def _opened(self, made: _Object | int) -> Opened:
        if isinstance(made, int):
            return Opened(self._outcome(made))
        handle = next(self._handles)
        self._objects[handle] = made
        return Opened(int(Status.SUCCESS), handle)

    def _outcome(self, status: int) -> int:
        if status == Status.NEVER_COMPLETED:
            self._clock.advance(_REQUEST_TIMEOUT)
        return int(status)
