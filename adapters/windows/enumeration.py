"""Finding the cameras of this machine through SetupAPI."""

import ctypes
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple
from uuid import UUID

from msgspec.structs import replace

from adapters.seam import DeviceInfo
from adapters.windows.hardware import Attachment, physical_ids
from adapters.windows.software_cameras import SoftwareCamera, software_kind
from ksmedia import guids
from ksmedia.packages.camera_values import is_camera_value
from ksmedia.profiles.v2 import SENSOR_GROUP
from ksmedia.registry import CameraInterface, DeviceNode, RegistryKey

assert sys.platform == "win32"

import winreg

from adapters.windows import win32, windows_registry
from adapters.windows.windows_registry import text_in

KSCATEGORY_SENSOR_GROUP = UUID("669C7214-0A88-4311-A7F3-4E79820E33BD")
# In order of preference: profiles live on the first.
_CATEGORIES = (
    guids.KSCATEGORY_VIDEO_CAMERA,
    guids.KSCATEGORY_SENSOR_CAMERA,
    guids.KSCATEGORY_VIDEO,
    guids.KSCATEGORY_CAPTURE,
    KSCATEGORY_SENSOR_GROUP,
)
_CAMERA = {guids.KSCATEGORY_VIDEO_CAMERA, guids.KSCATEGORY_SENSOR_CAMERA}
_LEGACY = {guids.KSCATEGORY_VIDEO, guids.KSCATEGORY_CAPTURE}
_ROOM = 8192


@dataclass(frozen=True)
class PresentCamera:
    info: DeviceInfo
    interface: CameraInterface
    paths: tuple[str, ...]  # one for each of the interface's categories

    def goes_by(self, reference: str) -> bool:
        """As another camera's concurrency information may name it."""
        names = (self.interface.reference, text_in(self.interface.key, "ReferenceGUID"))
        return reference.casefold() in map(str.casefold, names)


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

    def parent(self) -> str:
        text, kind = ctypes.create_unicode_buffer(_ROOM), ctypes.byref(win32.DWORD())
        device, key = ctypes.byref(self.device), win32.DEVPKEY_Device_Parent
        win32.GetDeviceProperty(self.devices, device, key, kind, text, _ROOM, None, 0)
        return text.value

    def device_key(self, which: int) -> RegistryKey | None:
        device, scope = ctypes.byref(self.device), win32.DICS_FLAG_GLOBAL
        handle = win32.OpenDevRegKey(self.devices, device, scope, 0, which, winreg.KEY_READ)
        return windows_registry.read_and_close(handle, depth=0)


@dataclass
class _Registered:
    """One filter or software camera, in all its categories."""

    info: DeviceInfo
    reference: str
    key: RegistryKey
    attachment: Attachment
    has_driver: bool
    node: DeviceNode
    paths: dict[UUID, str] = field(default_factory=dict)

    def has(self, flag: bytes) -> bool:
        return any(_is_set(path, flag) for path in self.paths.values())

    def kind(self) -> str:
        return software_kind(
            self.info.instance_id,
            self.key,
            has_driver=self.has_driver,
            is_virtual=self.has(win32.DEVPKEY_DeviceInterface_IsVirtualCamera),
            is_group=KSCATEGORY_SENSOR_GROUP in self.paths,
        )

    def as_camera(self, physical_id: str) -> PresentCamera:
        effects = self.has(win32.DEVPKEY_DeviceInterface_IsWindowsCameraEffectAvailable)
        interface = CameraInterface(
            self.info.name,
            self.reference,
            tuple(self.paths),
            self.key,
            studio_effects=effects,
            node=self.node,
        )
        info = replace(self.info, physical_id=physical_id)
        return PresentCamera(info, interface, tuple(self.paths.values()))


def present_cameras() -> list[PresentCamera]:
    return all_cameras()[0]


def all_cameras() -> tuple[list[PresentCamera], list[SoftwareCamera]]:
    """The kernel filters and the rest, in an order that does not depend on when each came."""
    filters, software = [], []
    for each in _registered():
        if kind := each.kind():
            made = each.as_camera("")
            software.append(SoftwareCamera(made.info, made.paths, kind, made.interface))
        elif each.paths.keys() & _CAMERA or each.paths.keys() >= _LEGACY:
            filters.append(each)
    ids = physical_ids([each.attachment for each in filters])
    return list(map(_Registered.as_camera, filters, ids)), software


def _registered() -> list[_Registered]:
    found: dict[tuple[str, str], _Registered] = {}
    for category in _CATEGORIES:
        for each in _interfaces(category):
            identity = each.instance_id().casefold(), each.reference.casefold()
            if identity not in found and category != guids.KSCATEGORY_CAPTURE:
                found[identity] = _read(each)
            if identity in found:
                found[identity].paths[category] = each.path
    return [found[identity] for identity in sorted(found)]


def _read(each: _Interface) -> _Registered:
    handle = win32.OpenDeviceInterfaceRegKey(
        each.devices, ctypes.byref(each.data), 0, winreg.KEY_READ
    )
    key = windows_registry.read_and_close(handle) or RegistryKey()
    container = each.string(win32.SPDRP_BASE_CONTAINERID)
    attachment = Attachment(
        each.instance_id(), each.parent(), container, text_in(key, SENSOR_GROUP)
    )
    has_driver = bool(each.string(win32.SPDRP_SERVICE))
    hardware = each.device_key(win32.DIREG_DEV)
    values = tuple(v for v in hardware.values if is_camera_value(v.name)) if hardware else None
    pld = _property(
        each.path, win32.DEVPKEY_Device_PhysicalDeviceLocation, win32.DEVPROP_TYPE_BINARY
    )
    node = DeviceNode(values, container, pld.hex())
    return _Registered(_describe(each, key), each.reference, key, attachment, has_driver, node)


def _is_set(path: str, flag: bytes) -> bool:
    return any(_property(path, flag, win32.DEVPROP_TYPE_BOOLEAN))


def _property(path: str, name: bytes, wanted_type: int) -> bytes:
    kind, data, size = win32.DWORD(), ctypes.create_string_buffer(_ROOM), win32.DWORD(_ROOM)
    failure = win32.GetDeviceInterfaceProperty(
        path, name, ctypes.byref(kind), data, ctypes.byref(size), 0
    )
    return data.raw[: size.value] if not failure and kind.value == wanted_type else b""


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
    driver = each.device_key(win32.DIREG_DRV)
    names = (
        text_in(key, "FriendlyName"),
        each.string(win32.SPDRP_FRIENDLYNAME),
        each.string(win32.SPDRP_DEVICEDESC),
    )
    return replace(
        bare_info(next(filter(None, names), each.instance_id()), each.instance_id()),
        hardware_ids=each.strings(win32.SPDRP_HARDWAREID),
        driver_version=text_in(driver, "DriverVersion"),
        driver_provider=text_in(driver, "ProviderName"),
        driver_files=windows_registry.driver_files(
            each.string(win32.SPDRP_SERVICE), text_in(driver, "InfPath")
        ),
    )


def bare_info(name: str, instance_id: str) -> DeviceInfo:
    """With what is true of every camera on this machine."""
    return DeviceInfo(
        name=name,
        adapter="ioctl",
        instance_id=instance_id,
        os_version=".".join(map(str, sys.getwindowsversion()[:3])),
        privacy_blocked=windows_registry.privacy_blocked(),
        metadata_is_unsafe=True,  # no run has shown that ks.sys maps a raw client's buffer
    )
