"""Which camera `ioctl:SELECTOR` or `mf:SELECTOR` means."""

from collections.abc import Sequence

from adapters.seam import DeviceInfo, DeviceUnavailableError
from adapters.windows.software_cameras import SoftwareCamera
from ksmedia.errors import InputError

_Cameras = Sequence[tuple[DeviceInfo, Sequence[str]]]  # each with its interface paths


def choose(cameras: _Cameras, selector: str, software: Sequence[SoftwareCamera] = ()) -> int:
    """By index, or by name, id or interface path: a whole one first, then a part of one."""
    matches, parts = _matches(cameras, selector)
    named, partly = _matches([(each.info, each.paths) for each in software], selector)
    if _is_index(selector):
        return _only(cameras, selector, [int(selector)], "ioctl")
    if named and not matches:
        raise InputError(_out_of_reach(software[named[0]]))
    # A part of a name may have meant a real camera that is unplugged, so it is no usage error.
    notes = [_out_of_reach(software[index]) for index in partly]
    return _only(cameras, selector, matches or parts, "ioctl", notes)


def choose_source(cameras: _Cameras, selector: str, filters: int) -> int:
    """As `choose` among the first `filters`. The software cameras that follow come second."""
    matches = [int(selector)] if _is_index(selector) else []
    for fitting in _matches(cameras, selector):
        matches = matches or [index for index in fitting if index < filters] or fitting
    return _only(cameras, selector, matches, "mf")


def _is_index(selector: str) -> bool:
    return selector.isascii() and selector.isdecimal() and len(selector) < 4


def _only(
    cameras: _Cameras, selector: str, matches: list[int], scheme: str, notes: Sequence[str] = ()
) -> int:
    listing = "; ".join(f"{index}: {info.name}" for index, (info, _) in enumerate(cameras))
    if not matches or matches[0] >= len(cameras):
        absent = (
            f"no camera matches '{selector}'. Present are {listing}"
            if cameras
            else "no camera is present. Check its cable, its privacy switch and Device Manager"
        )
        raise DeviceUnavailableError(". ".join([absent, *notes]))
    if len(matches) > 1:
        raise InputError(
            f"several cameras fit; choose one with --device {scheme}:INDEX from {listing}"
        )
    return matches[0]


def _matches(cameras: _Cameras, selector: str) -> tuple[list[int], list[int]]:
    """Those with a name that is the selector, and those with one that contains it."""
    wanted = selector.casefold()
    names = [
        [name.casefold() for name in (info.name, info.instance_id, *info.hardware_ids, *paths)]
        for info, paths in cameras
    ]
    return (
        [index for index, own in enumerate(names) if wanted and wanted in own],
        [index for index, own in enumerate(names) if any(wanted in name for name in own)],
    )


def _out_of_reach(camera: SoftwareCamera) -> str:
    return (
        f"'{camera.info.name}' is a {camera.kind}: it has no kernel filter, "
        "so --device ioctl cannot reach it. Use --device mf"
    )
