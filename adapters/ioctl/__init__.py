"""Real cameras, through DeviceIoControl on 64-bit Windows."""

import sys

from adapters.seam import Adapter, DeviceInfo
from adapters.windows.software_cameras import SoftwareCamera
from ksmedia.registry import CameraInterface

if sys.platform == "win32":
    from adapters.ioctl.adapter import IoctlAdapter
    from adapters.windows.enumeration import all_cameras, present_cameras
    from adapters.windows.selection import choose

    def list_cameras() -> list[DeviceInfo]:
        return [camera.info for camera in present_cameras()]

    def list_interfaces() -> list[CameraInterface]:
        return [camera.interface for camera in present_cameras()]

    def list_software_cameras() -> list[SoftwareCamera]:
        return all_cameras()[1]

    def open_camera(selector: str, timeout: int) -> Adapter:
        cameras, software = all_cameras()
        index = choose([(camera.info, camera.paths) for camera in cameras], selector, software)
        return IoctlAdapter(cameras[index], cameras[:index] + cameras[index + 1 :], timeout)

else:

    def list_cameras() -> list[DeviceInfo]:
        return []

    def list_interfaces() -> list[CameraInterface]:
        return []

    def list_software_cameras() -> list[SoftwareCamera]:
        return []

    def open_camera(selector: str, timeout: int) -> Adapter:
        raise OSError("DeviceIoControl needs Windows")
