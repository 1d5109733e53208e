"""The machine on which a run takes place."""

import ctypes
import platform
import struct
import sys


def host_facts() -> dict[str, str]:
    return {
        "OS": f"{platform.system()} {platform.release()}" + " (Wine)" * _is_wine(),
        "Python": f"{platform.python_version()}, {8 * struct.calcsize('P')}-bit",
    }


def _is_wine() -> bool:
    """Wine calls itself Windows, and a report must not."""
    if sys.platform == "win32":
        return hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")
    return False
