"""From a device spec, as typed after --device, to an adapter."""

import sys
from importlib.metadata import entry_points
from pathlib import Path

from adapters.python_spec import named_adapter
from adapters.seam import Adapter
from ksmedia.errors import InputError

ENTRY_POINT_GROUP = "ksconform.adapters"
_BUILT_IN = ("sim", "ioctl", "replay", "py")


def scheme_of(spec: str) -> str:
    return spec.partition(":")[0]


def recording_of(spec: str) -> Path | None:
    scheme, _, file = spec.partition(":")
    return Path(file) if scheme == "replay" else None


def check_spec(spec: str) -> None:
    """Raise InputError for a spec that can never work on this machine, without opening a camera."""
    scheme, _, rest = spec.partition(":")
    if scheme == "sim":
        open_adapter(spec, 0)
    elif scheme == "ioctl":
        _require_windows()
    elif scheme == "py" and not _is_installed(scheme):
        named_adapter(rest)
    elif scheme == "replay":
        if not rest:
            raise InputError("replay needs a file, as in --device replay:session.jsonl")
    elif not _is_installed(scheme):
        known = ", ".join([*_BUILT_IN, *sorted(entry_points(group=ENTRY_POINT_GROUP).names)])
        raise InputError(f"unknown device '{spec}': a spec starts with one of {known}")


def open_adapter(spec: str, timeout: int) -> Adapter:
    """`timeout` is how long a request may take, in 100 ns."""
    scheme, _, rest = spec.partition(":")
    if scheme == "sim":
        from adapters.simulator import Simulator, load_camera

        return Simulator(load_camera(rest or "reference"))
    check_spec(spec)
    if scheme == "ioctl":
        from adapters.ioctl import open_camera

        return open_camera(rest, timeout)
    if scheme == "replay":
        raise InputError(f"'{spec}' is a recording, and a live device is needed here")
    if scheme == "py" and not _is_installed(scheme):
        function, text = named_adapter(rest)
        return function(text, timeout)
    adapter: Adapter = entry_points(group=ENTRY_POINT_GROUP)[scheme].load()(rest, timeout)
    return adapter


def _is_installed(scheme: str) -> bool:
    return scheme in entry_points(group=ENTRY_POINT_GROUP).names


def _require_windows() -> None:
    if sys.platform != "win32":
        raise InputError("--device ioctl needs Windows; here, use --device sim or replay:FILE")
    if sys.maxsize < 2**32:
        raise InputError("--device ioctl needs a 64-bit Python")
