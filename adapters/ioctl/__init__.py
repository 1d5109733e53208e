"""Real cameras, through DeviceIoControl on 64-bit Windows."""

import sys

from adapters.seam import Adapter, DeviceInfo

if sys.platform == "win32":
    from adapters.ioctl.adapter import IoctlAdapter
    from adapters.ioctl.enumeration import present_cameras
    from adapters.ioctl.selection import choose

    def list_cameras() -> list[DeviceInfo]:
        return [camera.info for camera in present_cameras()]

    def open_camera(selector: str, timeout: int) -> Adapter:
        cameras = present_cameras()
        index = choose([(camera.info, camera.paths) for camera in cameras], selector)
        return IoctlAdapter(cameras[index], cameras[:index] + cameras[index + 1 :], timeout)

else:

    def list_cameras() -> list[DeviceInfo]:
        return []

    def open_camera(selector: str, timeout: int) -> Adapter:
        raise OSError("DeviceIoControl needs Windows")
