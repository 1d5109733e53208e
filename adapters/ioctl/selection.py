"""Which camera `ioctl:SELECTOR` means."""

from collections.abc import Sequence

from adapters.seam import DeviceInfo, DeviceUnavailableError
from ksmedia.errors import InputError


def choose(cameras: Sequence[tuple[DeviceInfo, Sequence[str]]], selector: str) -> int:
    """By index, or by name, id or interface path: a whole one first, then a part of one."""
    listing = "; ".join(f"{index}: {info.name}" for index, (info, _) in enumerate(cameras))
    if not cameras:
        raise DeviceUnavailableError(
            "no camera is present. Check its cable, its privacy switch and Device Manager"
        )
    if not selector:
        matches = list(range(len(cameras)))
    elif selector.isascii() and selector.isdecimal() and len(selector) < 4:
        matches = [int(selector)] if int(selector) < len(cameras) else []
    else:
        wanted = selector.casefold()
        names = [
            [name.casefold() for name in (info.name, info.instance_id, *info.hardware_ids, *paths)]
            for info, paths in cameras
        ]
        matches = [index for index, own in enumerate(names) if wanted in own] or [
            index for index, own in enumerate(names) if any(wanted in name for name in own)
        ]
    if not matches:
        raise DeviceUnavailableError(f"no camera matches '{selector}'. Present are {listing}")
    if len(matches) > 1:
        raise InputError(
            f"several cameras fit; choose one with --device ioctl:INDEX from {listing}"
        )
    return matches[0]
