"""Devices that exist only in the registry, as .reg text: enough to be enumerated."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

VIDEO_CAMERA = "{e5323777-f976-4f5b-9b55-b94699c46e44}"
SENSOR_CAMERA = "{24e552d7-6523-47f7-a647-d3465bf1f5ca}"
SENSOR_GROUP = "{669c7214-0a88-4311-a7f3-4e79820e33bd}"
IS_VIRTUAL = "{6EDC630D-C2E3-43B7-B2D1-20525A1AF120} 3"
HAS_STUDIO_EFFECTS = "{6EDC630D-C2E3-43B7-B2D1-20525A1AF120} 4"

_HEADING = "Windows Registry Editor Version 5.00"
_SYSTEM = r"HKEY_LOCAL_MACHINE\System\CurrentControlSet"
_PROPERTY_STORE = r"HKEY_LOCAL_MACHINE\Software\ksconform-rig\InterfaceProperties"
_CAMERA_CLASS = "{ca3e7ab9-b4c3-4ae6-8251-579ef933890f}"
_PARENT_PROPERTY = r"Properties\{4340a6c5-93fa-4706-972c-7b648008a5a7}\0008"

_Data = str | int | list[str]


@dataclass(frozen=True)
class ListedDevice:
    name: str
    instance_id: str
    categories: Sequence[str] = (VIDEO_CAMERA,)
    service: str = "usbvideo"
    parent: str = ""
    container: str = "{00000000-0000-0000-ffff-ffffffffffff}"
    values: Mapping[str, _Data] = field(default_factory=dict)  # of the interface key
    properties: Mapping[str, bool] = field(default_factory=dict)  # of the interface


def additions(devices: Sequence[ListedDevice]) -> str:
    return "\n".join([_HEADING, *(line for device in devices for line in _lines(device)), ""])


def removals(devices: Sequence[ListedDevice]) -> str:
    keys = [_PROPERTY_STORE, *map(_device_key, devices)]
    keys += [_interface_key(each, category) for each in devices for category in each.categories]
    return "\n".join([_HEADING, *(f"[-{key}]" for key in keys), ""])


def _lines(device: ListedDevice) -> Iterator[str]:
    node = {"ClassGUID": _CAMERA_CLASS, "ContainerID": device.container}
    yield from _key(
        _device_key(device), node | ({"Service": device.service} if device.service else {})
    )
    if device.parent:
        yield rf"[{_device_key(device)}\{_PARENT_PROPERTY}]"
        yield f"@=hex(ffff0012):{_hex(device.parent)}"  # DEVPROP_TYPE_STRING
    for category in device.categories:
        key, path = _interface_key(device, category), rf"\\?\{_link(device, category)}\GLOBAL"
        yield from _key(key, {"DeviceInstance": device.instance_id})
        yield from _key(rf"{key}\#GLOBAL", {"SymbolicLink": path})
        yield from _key(rf"{key}\#GLOBAL\Control", {"Linked": 1})
        parameters = {"FriendlyName": device.name, **device.values}
        yield from _key(rf"{key}\#GLOBAL\Device Parameters", parameters)
        yield from _key(_PROPERTY_STORE, {f"{path} {k}": v for k, v in device.properties.items()})


def _device_key(device: ListedDevice) -> str:
    return rf"{_SYSTEM}\Enum\{device.instance_id}"


def _interface_key(device: ListedDevice, category: str) -> str:
    return rf"{_SYSTEM}\Control\DeviceClasses\{category}\##?#{_link(device, category)}"


def _link(device: ListedDevice, category: str) -> str:
    return device.instance_id.replace("\\", "#") + f"#{category}"


def _key(path: str, values: Mapping[str, _Data]) -> Iterator[str]:
    yield f"[{path}]"
    for name, data in values.items():
        escaped = name.replace("\\", "\\\\")
        yield f'"{escaped}"={_spelt(data)}'


def _spelt(data: _Data) -> str:
    if isinstance(data, int):
        return f"dword:{data:08x}"
    return f"hex(1):{_hex(data)}" if isinstance(data, str) else f"hex(7):{_hex(*data, '')}"


def _hex(*texts: str) -> str:
    return "".join(f"{text}\0" for text in texts).encode("utf-16-le").hex(",")
