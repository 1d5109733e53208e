"""`ksconform devices`"""

import sys

from adapters.simulator import built_in_cameras
from ksconform.commands.routes import present_routes
from reports.console import new_console, say

_SPEC_WIDTH = 22


def show_devices() -> None:
    console, cameras = new_console(), present_routes()
    say(console, "Cameras", "bold")
    for camera in cameras:
        info = camera.info
        driver = f"{info.driver_provider} {info.driver_version}".strip()
        parts = (info.name, *info.hardware_ids[:1], driver)
        say(
            console,
            f"  {' '.join(camera.specs):<{_SPEC_WIDTH}} {', '.join(filter(None, parts))}",
            hang=_SPEC_WIDTH + 3,
        )
        say(console, f"  {'':<{_SPEC_WIDTH}} {camera.advice}", "dim", hang=_SPEC_WIDTH + 3)
    if not cameras:
        say(
            console, "  none is present" if sys.platform == "win32" else "  none: they need Windows"
        )
    say(console, "Simulated cameras. Add @mf to see one as applications do", "bold")
    for name, description in built_in_cameras().items():
        say(console, f"  {f'sim:{name}':<{_SPEC_WIDTH}} {description}", hang=_SPEC_WIDTH + 3)
