"""`ksconform devices`"""

import sys

from adapters.ioctl import list_cameras
from adapters.simulator import built_in_cameras
from reports.terminal import new_console, say


def show_devices() -> None:
    console, cameras = new_console(), list_cameras()
    say(console, "Cameras", "bold")
    for index, camera in enumerate(cameras):
        driver = f"{camera.driver_provider} {camera.driver_version}".strip()
        parts = (camera.name, *camera.hardware_ids[:1], driver)
        say(console, f"  {f'ioctl:{index}':<16} {', '.join(filter(None, parts))}")
    if not cameras:
        say(
            console, "  none is present" if sys.platform == "win32" else "  none: they need Windows"
        )
    say(console, "Simulated cameras", "bold")
    for name, description in built_in_cameras().items():
        say(console, f"  {f'sim:{name}':<16} {description}")
