"""Which camera `ioctl:SELECTOR` means."""

from collections.abc import Sequence

from adapters.ioctl.software_cameras import SoftwareCamera
from adapters.seam import DeviceInfo, DeviceUnavailableError
from ksmedia.errors import InputError


def choose(
    cameras: Sequence[tuple[DeviceInfo, Sequence[str]]],
    selector: str,
    software: Sequence[SoftwareCamera] = (),
) -> int:
    """By index, or by name, id or interface path: a whole one first, then a part of one."""
    listing = "; ".join(f"{index}: {info.name}" for index, (info, _) in enumerate(cameras))
    near: Sequence[SoftwareCamera] = ()
    if not selector:
        matches, near = list(range(len(cameras))), software
    elif selector.isascii() and selector.isdecimal() and len(selector) < 4:
        matches = [int(selector)] if int(selector) < len(cameras) else []
    else:
        matches, parts = _matches(cameras, selector)
        named, partly = _matches([(each.info, each.paths) for each in software], selector)
        if named and not matches:
            raise InputError(_out_of_reach(software[named[0]]))
        # A part of a name may have meant a real camera that is unplugged, so it is no usage error.
        matches, near = matches or parts, [software[index] for index in partly]
    if not matches:
        absent = (
            f"no camera matches '{selector}'. Present are {listing}"
            if cameras
            else "no camera is present. Check its cable, its privacy switch and Device Manager"
        )
        raise DeviceUnavailableError(". ".join([absent, *map(_out_of_reach, near)]))
    if len(matches) > 1:
        raise InputError(
            f"several cameras fit; choose one with --device ioctl:INDEX from {listing}"
        )
    return matches[0]


def _matches(
    cameras: Sequence[tuple[DeviceInfo, Sequence[str]]], selector: str
) -> tuple[list[int], list[int]]:
    """Those with a name that is the selector, and those with one that contains it."""
    wanted = selector.casefold()
    names = [
        [name.casefold() for name in (info.name, info.instance_id, *info.hardware_ids, *paths)]
        for info, paths in cameras
    ]
    return (
        [index for index, own in enumerate(names) if wanted in own],
        [index for index, own in enumerate(names) if any(wanted in name for name in own)],
    )


def _out_of_reach(camera: SoftwareCamera) -> str:
    return (
        f"'{camera.info.name}' is a {camera.kind}: it has no kernel filter, "
        "so --device ioctl cannot reach it"
    )
