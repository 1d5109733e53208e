"""The machine on which a run takes place."""

import platform
import struct


def host_facts() -> dict[str, str]:
    return {
        "OS": f"{platform.system()} {platform.release()}",
        "Python": f"{platform.python_version()}, {8 * struct.calcsize('P')}-bit",
    }
