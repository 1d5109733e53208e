"""The cameras of this machine as Media Foundation has them, tied to their device interfaces."""

import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from uuid import UUID

from msgspec.structs import replace

from adapters.media_foundation.source import Source
from adapters.seam import DeviceInfo, DeviceUnavailableError
from adapters.windows.selection import choose_source
from adapters.windows.waits import GRACE_SECONDS
from adapters.windows.winrt_profiles import listed_profiles
from ksmedia import guids
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import CameraInterface, RegistryKey
from ksmedia.status import Status, status_name
from ksmedia.streaming import ks

assert sys.platform == "win32"

from adapters.media_foundation.windows import platform
from adapters.media_foundation.windows.apartment import Apartment
from adapters.media_foundation.windows.media_source import MediaSource
from adapters.windows import enumeration
from adapters.windows.enumeration import PresentCamera

_CATEGORIES = (guids.KSCATEGORY_VIDEO_CAMERA, guids.KSCATEGORY_SENSOR_CAMERA)
_START_SECONDS = 20  # libraries load and a service starts, which is no request to a camera
_LAST_CALLBACK_SECONDS = 0.5


def list_cameras() -> list[DeviceInfo]:
    """Empty where Media Foundation is out of order. `find_camera` says why."""
    with suppress(DeviceUnavailableError):
        return [camera.info for camera in _cameras()[0]]
    return []


def find_camera(selector: str, timeout: int) -> "ListedCamera":
    cameras, filters = _cameras()
    index = choose_source([(each.info, each.paths) for each in cameras], selector, filters)
    camera = ListedCamera(cameras[index], cameras[:index] + cameras[index + 1 :], timeout)
    if not camera.is_present():
        camera.shutdown()
        raise DeviceUnavailableError(
            f"Media Foundation does not list '{cameras[index].info.name}', so applications do "
            "not see it. Check its state in Device Manager"
            + (f", or use --device ioctl:{index}" if index < filters else "")
        )
    return camera


def _cameras() -> tuple[list[PresentCamera], int]:
    """All, and how many of them are kernel filters. Those keep their index, listed or not."""
    ask = partial(platform.links_and_names, _CATEGORIES)
    listed = Apartment(_START_SECONDS).run(ask, last=True)
    if isinstance(listed, int):
        raise DeviceUnavailableError(_out_of_order(listed))
    filters, software = enumeration.all_cameras()
    cameras = [*filters]
    cameras += (PresentCamera(s.info, s.interface, s.paths) for s in software if s.interface)
    known = {path.casefold() for camera in cameras for path in camera.paths}
    unknown = sorted(link for link in listed if link and link.casefold() not in known)
    cameras += (_without_interface(link, listed[link] or link) for link in unknown)
    return [_through_mf(each) for each in cameras], len(filters)


def _out_of_order(status: int) -> str:
    if status == platform.MISSING:
        return "this Windows has no Media Foundation. Install the Media Feature Pack"
    advice = (
        "Check Settings > Privacy & security > Camera"
        if status == Status.ACCESS_DENIED
        else "Restart the Windows Camera Frame Server service"
    )
    return f"Media Foundation cannot list the cameras ({status_name(status)}). {advice}"


def _without_interface(link: str, name: str) -> PresentCamera:
    info = enumeration.bare_info(name, link)
    return PresentCamera(info, CameraInterface(name, "", (), RegistryKey()), (link,))


def _through_mf(camera: PresentCamera) -> PresentCamera:
    info = replace(camera.info, adapter="mf", metadata_is_unsafe=False)
    return PresentCamera(info, camera.interface, camera.paths)


def _categories(camera: PresentCamera) -> tuple[UUID, ...]:
    return camera.interface.categories or _CATEGORIES


class ListedCamera:
    def __init__(
        self, camera: PresentCamera, others: Sequence[PresentCamera], timeout: int
    ) -> None:
        self._camera = camera
        self._others = others
        self._apartment = Apartment(timeout / ks.SECOND + GRACE_SECONDS)
        self._sources: list[MediaSource] = []

    def describe(self) -> DeviceInfo:
        return self._camera.info

    def is_present(self) -> bool:
        """Unless Media Foundation says that it is gone: it may be stuck behind a hung source."""

        def look() -> None:
            platform.activator_of(self._camera.paths, _categories(self._camera)).Release()

        return self._apartment.run(look) != Status.NO_SUCH_DEVICE

    def now(self) -> int:
        return time.perf_counter_ns() // 100

    def read_profiles(self) -> ProfileSources:
        listed = self._apartment.run(partial(listed_profiles, self._camera.paths[0]))
        others = tuple(camera.interface for camera in self._others)
        return ProfileSources(
            self._camera.interface, others, listed=None if isinstance(listed, int) else listed
        )

    def activate(self, reference: str = "") -> Source | int:
        self._sources = [each for each in self._sources if _is_in_use(each)]
        for camera in self._others if reference else [self._camera]:
            if not reference or camera.goes_by(reference):
                return self._apartment.run(partial(self._activate, camera))
        return Status.FILE_NOT_FOUND

    def shutdown(self) -> None:
        self._apartment.seconds = GRACE_SECONDS
        sources, self._sources = self._sources, []
        for source in sources:
            source.close()
        # A callback that came while Python exits would bring the process down.
        deadline = time.monotonic() + _LAST_CALLBACK_SECONDS
        for reader in [reader for source in sources for reader in source.readers]:
            reader.is_over.wait(max(0, deadline - time.monotonic()))
        self._apartment.leave()

    def _activate(self, camera: PresentCamera) -> MediaSource:
        source = MediaSource(
            self._apartment, platform.activator_of(camera.paths, _categories(camera))
        )
        self._sources.append(source)  # also one that comes too late, to be closed in the end
        return source


def _is_in_use(source: MediaSource) -> bool:
    return not source.is_closed or not all(each.is_over.is_set() for each in source.readers)
