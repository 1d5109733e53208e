"""Cameras as applications see them, through Media Foundation."""

import sys

from adapters.media_foundation.source import Camera
from adapters.seam import DeviceInfo

if sys.platform == "win32":
    # COM is loaded only when it is needed, which it is not for the simulator.

    def list_cameras() -> list[DeviceInfo]:
        """The kernel filters in the order of `adapters.ioctl`, and then the software cameras."""
        from adapters.media_foundation.windows import camera

        return camera.list_cameras()

    def find_camera(selector: str, timeout: int) -> Camera:
        from adapters.media_foundation.windows import camera

        return camera.find_camera(selector, timeout)

else:

    def list_cameras() -> list[DeviceInfo]:
        return []

    def find_camera(selector: str, timeout: int) -> Camera:
        raise OSError("Media Foundation needs Windows")
