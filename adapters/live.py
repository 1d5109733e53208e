"""The channel to a live adapter."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from inspect import signature

import msgspec

from adapters import calls
from adapters.blanking import without_pictures
from adapters.calls import Answer, Call
from adapters.seam import Adapter, DeviceInfo, FrameReport, Opened, Reply
from ksmedia.errors import InputError
from ksmedia.layout import Hex
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import CameraInterface, with_plug_ins_of
from ksmedia.status import Status
from ksmedia.streaming.ks import IOCTL_KS_RESET_STATE
from ksmedia.streaming.metadata import StreamMetadataInfo


class LiveChannel:
    """Numbers handles and counts time afresh in each case, so that a case stands alone."""

    def __init__(self, adapter: Adapter, package: Sequence[CameraInterface] = ()) -> None:
        self._adapter = adapter
        self._package = package
        self._handles = [0]
        self._started = self._answered = 0

    def describe(self) -> DeviceInfo:
        info = self._adapter.describe()
        if not isinstance(info, DeviceInfo):
            raise TypeError(f"describe() gave {type(info).__name__}, not a DeviceInfo")
        return info

    def shutdown(self) -> str:
        """Gives what went wrong, which for an adapter in this process is an exception instead."""
        self._adapter.shutdown()
        return ""

    def begin_case(self) -> None:
        self._handles = [0]
        self._started = self._answered = self._adapter.now()

    def send(self, call: Call) -> Answer:
        delay = self._adapter.now() - self._answered
        outcome = self._perform(call)
        self._answered = self._adapter.now()
        at = self._answered - self._started
        if isinstance(outcome, Reply):
            status, frame = int(outcome.status), self._fit_to_store(outcome.frame)
            return Answer(status, at, outcome.returned, Hex(outcome.data), frame=frame, delay=delay)
        if isinstance(outcome, ProfileSources):
            return Answer(0, at, sources=outcome, delay=delay)
        if not isinstance(outcome, Opened):
            return Answer(int(outcome), at, delay=delay)
        if outcome.status:
            return Answer(int(outcome.status), at, delay=delay)
        self._handles.append(outcome.handle)
        return Answer(0, at, handle=len(self._handles) - 1, delay=delay)

    def _fit_to_store(self, frame: FrameReport | None) -> FrameReport | None:
        if not frame:
            return None
        return msgspec.structs.replace(
            frame,
            completed=None if frame.completed is None else frame.completed - self._started,
            metadata_info=Hex(_without_addresses(frame.metadata_info)),
            metadata=Hex(without_pictures(frame.metadata)),
        )

    def _queue_read(self, call: calls.QueueRead) -> Opened:
        """An adapter gets only the optional parameters that the call needs."""
        given = {"header_size": call.header_size, "metadata": call.metadata}
        needed = {name: value for name, value in given.items() if value}
        queue_read: Callable[..., Opened] = self._adapter.queue_read
        if needed and not needed.keys() <= _parameters_of(queue_read):
            return Opened(Status.NOT_IN_ADAPTER)
        return queue_read(self._handles[call.handle], call.frame_size, **needed)

    def _perform(self, call: Call) -> Reply | Opened | ProfileSources | int:
        adapter, handles = self._adapter, self._handles
        match call:
            case calls.Ioctl(code=code) if code == IOCTL_KS_RESET_STATE:
                reset_pin = getattr(adapter, "reset_pin", lambda *_: Status.NOT_IN_ADAPTER)
                return int(reset_pin(handles[call.handle], call.request))
            case calls.Ioctl():
                return adapter.ioctl(handles[call.handle], call.code, call.request, call.buffer)
            case calls.Close():
                return adapter.close(handles[call.handle])
            case calls.OpenFilter():
                return adapter.open_filter(call.reference)
            case calls.EnableEvent():
                return adapter.enable_event(handles[call.handle], call.request)
            case calls.WaitEvent():
                signalled = adapter.wait_event(handles[call.handle], call.timeout)
                return Status.SUCCESS if signalled else Status.WAIT_TIMEOUT
            case calls.QueueRead():
                return self._queue_read(call)
            case calls.WaitRead():
                return adapter.wait_read(handles[call.handle], call.timeout) or Status.WAIT_TIMEOUT
            case calls.CreatePin():
                return adapter.create_pin(handles[call.handle], call.connect)
            case calls.IsPresent():
                return Status.SUCCESS if adapter.is_present() else Status.NO_SUCH_DEVICE
            case calls.ReadProfiles():
                return with_package(adapter.read_profiles(), self._package)
            case calls.PublishProfiles():
                return adapter.publish_profiles(call.profiles)


@lru_cache(maxsize=1)
def _parameters_of(method: Callable[..., object]) -> set[str]:
    return set(signature(method).parameters)


def _without_addresses(info: bytes) -> bytes:
    if len(info) < StreamMetadataInfo.sizeof():
        return b""
    return StreamMetadataInfo.unpack(info).replace(Data=0, SystemVa=0).pack()


def with_package(sources: ProfileSources, package: Sequence[CameraInterface]) -> ProfileSources:
    """Let the camera of an INF package stand in for the device's own interface key."""
    if not package:
        return sources
    reference = sources.interface.reference if sources.interface else ""
    matches = [camera for camera in package if camera.reference.casefold() == reference.casefold()]
    if not matches and len(package) > 1:
        raise InputError(
            f"--inf describes {len(package)} cameras ({', '.join(c.reference for c in package)}), "
            + (
                f"and none has this device's reference string '{reference}'"
                if reference
                else "and the adapter does not say which this is: its read_profiles() has to "
                "give a CameraInterface with one of those reference strings"
            )
        )
    camera = (matches or package)[0]
    others = tuple(other for other in package if other is not camera)
    if sources.interface:
        camera = with_plug_ins_of(sources.interface, camera)
    return msgspec.structs.replace(sources, interface=camera, others=others or sources.others)
