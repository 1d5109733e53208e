"""The seam over DeviceIoControl and KsCreatePin."""

import ctypes
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import TypeVar

from adapters.seam import DeviceInfo, MetadataBuffer, Opened, Reply
from adapters.windows.waits import GRACE_SECONDS, WaitLimit
from adapters.windows.watchdog import Watchdog
from adapters.windows.winrt_profiles import listed_profiles
from ksmedia.profiles.structures import Profile, ProfileSources
from ksmedia.status import Status
from ksmedia.streaming import ks

assert sys.platform == "win32"

from adapters.ioctl.completion_order import CompletionOrder
from adapters.ioctl.overlapped import Request
from adapters.ioctl.reads import Read
from adapters.windows import enumeration, handover, win32
from adapters.windows.enumeration import PresentCamera
from adapters.windows.handover import Buffer, buffer_of, keep_for_ever

T = TypeVar("T")

_LONGEST_EXTENSION = 2**20  # the size comes from the driver, and may be nonsense
_NOT_READY_TRIES = 5
_HUNG = Reply(Status.NEVER_COMPLETED)
_NEVER_OPENED = Opened(Status.NEVER_COMPLETED)


@dataclass
class _File:
    """A filter or a pin."""

    handle: int
    is_watched: bool = False  # for the order in which its reads complete


@dataclass
class _Event:
    handle: int
    owner: _File
    data: Buffer  # KS knows an event by this buffer's address


class IoctlAdapter:
    def __init__(
        self, camera: PresentCamera, others: Sequence[PresentCamera], timeout: int
    ) -> None:
        self._camera = camera
        self._others = others
        self._request_seconds = timeout / ks.SECOND
        self._guard_seconds = self._request_seconds + GRACE_SECONDS
        self._limit = WaitLimit(GRACE_SECONDS)
        self._watchdog = Watchdog()
        self._request = Request()
        self._order = CompletionOrder()
        self._objects: dict[int, _File | _Event | Read] = {}
        self._numbers = count(1)

    def describe(self) -> DeviceInfo:
        return self._camera.info

    def is_present(self) -> bool:
        return enumeration.is_present(self._camera)

    def now(self) -> int:
        return time.perf_counter_ns() // 100

    def open_filter(self, reference: str = "") -> Opened:
        for camera in self._others if reference else [self._camera]:
            if not reference or camera.goes_by(reference):
                return self._guarded(partial(self._open, camera.paths[0]), _NEVER_OPENED)
        return Opened(Status.FILE_NOT_FOUND)

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        target = self._objects.get(handle)
        if not isinstance(target, _File):
            return Reply(Status.INVALID_HANDLE)
        room = buffer_of(output) if output else None
        return self._control(target, code, buffer_of(request), len(request), room, len(output))

    def reset_pin(self, pin: int, request: bytes) -> int:
        return self.ioctl(pin, ks.IOCTL_KS_RESET_STATE, request, b"").status

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        target = self._objects.get(handle)
        if not isinstance(target, _File):
            return Opened(Status.INVALID_HANDLE)
        for tries_left in reversed(range(_NOT_READY_TRIES)):
            opened = self._guarded(partial(self._create_pin, target, connect), _NEVER_OPENED)
            if opened.status != Status.NOT_READY or not tries_left:
                break
            time.sleep(1)  # a camera that is waking up
        return opened

    def enable_event(self, handle: int, request: bytes) -> Opened:
        target = self._objects.get(handle)
        if not isinstance(target, _File):
            return Opened(Status.INVALID_HANDLE)
        event = win32.CreateEventW(None, False, False, None)
        data, size = buffer_of(ks.EventData(EventHandle=event).pack()), ks.EventData.sizeof()
        status = self._control(
            target, ks.IOCTL_KS_ENABLE_EVENT, buffer_of(request), len(request), data, size
        ).status
        if status:
            win32.CloseHandle(event)
            return Opened(status)
        return self._keep(_Event(event, target, data))

    def wait_event(self, event: int, timeout: int) -> bool:
        target = self._objects.get(event)
        return isinstance(target, _Event) and self._limit.apply(
            partial(handover.wait, target.handle), timeout / ks.SECOND, False
        )

    def queue_read(
        self,
        pin: int,
        frame_size: int,
        header_size: int = 0,
        metadata: MetadataBuffer | None = None,
    ) -> Opened:
        """`header_size` is what follows KSSTREAM_HEADER, which is at least KS_FRAME_INFO."""
        target = self._objects.get(pin)
        if not isinstance(target, _File):
            return Opened(Status.INVALID_HANDLE)
        if header_size > _LONGEST_EXTENSION:
            return Opened(Status.INVALID_PARAMETER)
        try:
            read = Read(frame_size, header_size, metadata)
        except MemoryError:
            return Opened(Status.NO_SYSTEM_RESOURCES)
        if target.is_watched:
            self._order.expect(read.request)
        try:
            status = self._guarded(partial(read.start, target.handle), int(Status.NEVER_COMPLETED))
        except KeyboardInterrupt:
            keep_for_ever(read)  # it may yet reach the driver
            raise
        if status:
            self._release(read)
            return Opened(status)
        return self._keep(read)

    def wait_read(self, read: int, timeout: int) -> Reply | None:
        target = self._objects.get(read)
        if not isinstance(target, Read):
            return Reply(Status.INVALID_HANDLE)
        reply = self._limit.apply(target.request.wait, timeout / ks.SECOND, None)
        if reply is None:
            return None
        del self._objects[read]
        reply = target.described(reply, self._order.place_of(target.request))
        self._release(target)
        return reply

    def close(self, handle: int) -> int:
        target = self._objects.pop(handle, None)
        if isinstance(target, _Event):
            size = ks.EventData.sizeof()
            reply = self._control(
                target.owner, ks.IOCTL_KS_DISABLE_EVENT, target.data, size, None, 0
            )
            win32.CloseHandle(target.handle)
            return reply.status
        if target is None:
            return Status.INVALID_HANDLE
        return self._guarded(partial(self._end, target), int(Status.NEVER_COMPLETED))

    def read_profiles(self) -> ProfileSources:
        listed = self._guarded(partial(listed_profiles, self._camera.paths[0]), None)
        others = tuple(camera.interface for camera in self._others)
        return ProfileSources(self._camera.interface, others, listed=listed)

    def publish_profiles(self, profiles: tuple[Profile, ...] | None) -> int:
        return Status.NOT_SUPPORTED

    def shutdown(self) -> None:
        self._request_seconds, self._guard_seconds = 1, GRACE_SECONDS
        for handle in sorted(self._objects, reverse=True):
            if self.close(handle) == Status.NEVER_COMPLETED:
                break
        for left in self._objects.values():
            keep_for_ever(left)
        self._request.release()
        self._order.close()
        self._watchdog.stop()

    def _guarded(self, job: Callable[[], T], otherwise: T) -> T:
        run = partial(self._watchdog.run, job, otherwise=otherwise)
        return self._limit.apply(run, self._guard_seconds, otherwise)

    def _keep(self, made: _File | _Event | Read) -> Opened:
        number = next(self._numbers)
        self._objects[number] = made
        return Opened(0, number)

    def _open(self, path: str) -> Opened:
        access = win32.GENERIC_READ | win32.GENERIC_WRITE
        flags = win32.FILE_ATTRIBUTE_NORMAL | win32.FILE_FLAG_OVERLAPPED
        handle = win32.CreateFileW(path, access, 0, None, win32.OPEN_EXISTING, flags, None)
        if handle == win32.INVALID_HANDLE:
            return Opened(ctypes.get_last_error())
        return self._keep(_File(handle))

    def _create_pin(self, target: _File, connect: bytes) -> Opened:
        pin = win32.HANDLE()
        status = win32.KsCreatePin(
            target.handle, buffer_of(connect), win32.GENERIC_READ, ctypes.byref(pin)
        )
        if status:
            return Opened(status)
        handle = pin.value or 0
        return self._keep(_File(handle, self._order.watch(handle)))

    def _control(
        self,
        target: _File,
        code: int,
        request: Buffer,
        length: int,
        output: Buffer | None,
        room: int,
    ) -> Reply:
        if self._request.pending:  # the driver still holds it
            self._request.release()
            self._request = Request()
        sent = self._request

        def exchange() -> Reply:
            sent.start(target.handle, code, request, length, output, room)
            reply = sent.wait(self._request_seconds)
            if reply is None:
                sent.cancel()
            return reply or _HUNG

        try:
            return self._guarded(exchange, _HUNG)
        except KeyboardInterrupt:
            keep_for_ever(sent)  # the thread that was given up still uses it
            self._request = Request()
            raise

    def _end(self, target: _File | Read) -> int:
        if isinstance(target, _File):
            return 0 if win32.CloseHandle(target.handle) else ctypes.get_last_error()
        is_over = target.request.cancel(self._request_seconds)
        self._release(target)
        return 0 if is_over else Status.NEVER_COMPLETED

    def _release(self, read: Read) -> None:
        self._order.forget(read.request)
        read.release()
