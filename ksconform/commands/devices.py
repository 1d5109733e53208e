"""`ksconform devices`"""

import sys

from adapters.ioctl import list_cameras, list_software_cameras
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
    if software := list_software_cameras():
        say(console, "Out of the ioctl adapter's reach, since they have no kernel filter", "bold")
        for each in software:
            say(console, f"  {each.kind:<16} {each.info.name}")
    say(console, "Simulated cameras", "bold")
    for name, description in built_in_cameras().items():
        say(console, f"  {f'sim:{name}':<16} {description}")
