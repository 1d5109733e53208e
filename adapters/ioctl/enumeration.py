"""Finding the cameras of this machine through SetupAPI."""

import ctypes
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple
from uuid import UUID

from adapters.seam import DeviceInfo
from ksmedia import guids
from ksmedia.registry import CameraInterface, RegistryKey

assert sys.platform == "win32"

import winreg

from adapters.ioctl import win32, windows_registry
from adapters.ioctl.windows_registry import text_in

# In order of preference: profiles live on the first.
_CATEGORIES = (
    guids.KSCATEGORY_VIDEO_CAMERA,
    guids.KSCATEGORY_SENSOR_CAMERA,
    guids.KSCATEGORY_VIDEO,
    guids.KSCATEGORY_CAPTURE,
)
_LEGACY = {guids.KSCATEGORY_VIDEO, guids.KSCATEGORY_CAPTURE}
_BUILT_IN_CONTAINER = "{00000000-0000-0000-ffff-ffffffffffff}"
_ROOM = 8192


@dataclass(frozen=True)
class PresentCamera:
    info: DeviceInfo
    interface: CameraInterface
    paths: tuple[str, ...]  # one for each of the interface's categories


class _Interface(NamedTuple):
    """Valid only while its enumeration is under way."""

    path: str
    devices: int
    data: win32.SetupData
    device: win32.SetupData

    @property
    def reference(self) -> str:
        return self.path.removeprefix("\\\\?\\").partition("\\")[2]

    def instance_id(self) -> str:
        text = ctypes.create_unicode_buffer(_ROOM)
        win32.GetDeviceInstanceId(self.devices, ctypes.byref(self.device), text, _ROOM, None)
        return text.value

    def strings(self, item: int) -> tuple[str, ...]:
        data = ctypes.create_string_buffer(_ROOM)
        device = ctypes.byref(self.device)
        win32.GetDeviceRegistryProperty(self.devices, device, item, None, data, _ROOM, None)
        return tuple(filter(None, data.raw.decode("utf-16-le", "replace").split("\0")))

    def string(self, item: int) -> str:
        return next(iter(self.strings(item)), "")


def present_cameras() -> list[PresentCamera]:
    """One for each filter, in an order that does not depend on when it was plugged in."""
    found: dict[tuple[str, str], tuple[DeviceInfo, str, RegistryKey, dict[UUID, str]]] = {}
    for category in _CATEGORIES:
        for each in _interfaces(category):
            identity = each.instance_id().casefold(), each.reference.casefold()
            if identity not in found and category != guids.KSCATEGORY_CAPTURE:
                handle = win32.OpenDeviceInterfaceRegKey(
                    each.devices, ctypes.byref(each.data), 0, winreg.KEY_READ
                )
                key = windows_registry.read_and_close(handle) or RegistryKey()
                found[identity] = _describe(each, key), each.reference, key, {}
            if identity in found:
                found[identity][3][category] = each.path
    return [
        PresentCamera(
            info, CameraInterface(info.name, reference, tuple(paths), key), tuple(paths.values())
        )
        for _, (info, reference, key, paths) in sorted(found.items())
        # A software camera registers in the same category, over a stub driver.
        if (paths.keys() - _LEGACY or paths.keys() == _LEGACY)
        and not key.value("CustomCaptureSourceClsid")
    ]


def is_present(camera: PresentCamera) -> bool:
    paths = [each.path.casefold() for each in _interfaces(camera.interface.categories[0])]
    return camera.paths[0].casefold() in paths


def _interfaces(category: UUID) -> Iterator[_Interface]:
    flags = win32.DIGCF_PRESENT | win32.DIGCF_DEVICEINTERFACE
    devices = win32.GetClassDevs(category.bytes_le, None, None, flags)
    if devices == win32.INVALID_HANDLE:
        return
    try:
        for index in count():
            data, device = win32.SetupData(), win32.SetupData()
            if not win32.EnumDeviceInterfaces(
                devices, None, category.bytes_le, index, ctypes.byref(data)
            ):
                return
            detail = ctypes.create_string_buffer(
                win32.INTERFACE_DETAIL_SIZE.to_bytes(4, "little"), _ROOM
            )
            if win32.GetDeviceInterfaceDetail(
                devices, ctypes.byref(data), detail, _ROOM - 2, None, ctypes.byref(device)
            ):
                yield _Interface(
                    ctypes.wstring_at(ctypes.addressof(detail) + 4), devices, data, device
                )
    finally:
        win32.DestroyDeviceInfoList(devices)


def _describe(each: _Interface, key: RegistryKey) -> DeviceInfo:
    handle = win32.OpenDevRegKey(
        each.devices,
        ctypes.byref(each.device),
        win32.DICS_FLAG_GLOBAL,
        0,
        win32.DIREG_DRV,
        winreg.KEY_READ,
    )
    driver = windows_registry.read_and_close(handle, depth=0)
    container = each.string(win32.SPDRP_BASE_CONTAINERID).casefold()
    names = (
        text_in(key, "FriendlyName"),
        each.string(win32.SPDRP_FRIENDLYNAME),
        each.string(win32.SPDRP_DEVICEDESC),
    )
    return DeviceInfo(
        name=next(filter(None, names), each.instance_id()),
        adapter="ioctl",
        instance_id=each.instance_id(),
        physical_id=each.instance_id() if container in ("", _BUILT_IN_CONTAINER) else container,
        hardware_ids=each.strings(win32.SPDRP_HARDWAREID),
        driver_version=text_in(driver, "DriverVersion"),
        driver_provider=text_in(driver, "ProviderName"),
        driver_files=windows_registry.driver_files(
            each.string(win32.SPDRP_SERVICE), text_in(driver, "InfPath")
        ),
        os_version=".".join(map(str, sys.getwindowsversion()[:3])),
        privacy_blocked=windows_registry.privacy_blocked(),
    )
