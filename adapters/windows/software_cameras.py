"""Cameras that Windows makes up in user mode. They register like filters, and have none."""

from typing import NamedTuple

from adapters.seam import DeviceInfo
from ksmedia.registry import CameraInterface, RegistryKey


class SoftwareCamera(NamedTuple):
    info: DeviceInfo
    paths: tuple[str, ...]
    kind: str
    interface: CameraInterface | None = None


def software_kind(
    instance_id: str, key: RegistryKey, *, has_driver: bool, is_virtual: bool, is_group: bool
) -> str:
    """Empty for a kernel filter. `is_group` is whether it registers as KSCATEGORY_SENSOR_GROUP."""
    instance = instance_id.upper()
    # A group may choose other categories. Then only its enumerator tells, which no page names.
    if instance.startswith("SWD\\SGDEVAPI\\") or (is_group and not has_driver):
        return "sensor group"
    if is_virtual:
        return "virtual camera"
    if key.value("CustomCaptureSourceClsid") or (instance.startswith("SWD\\") and not has_driver):
        return "software camera"
    return ""
