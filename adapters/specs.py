"""From a device spec, as typed after --device, to an adapter."""

import sys
from collections.abc import Callable
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path

from adapters.python_spec import named_adapter, parts_of
from adapters.seam import Adapter
from ksmedia.errors import InputError

ENTRY_POINT_GROUP = "ksconform.adapters"
_BUILT_IN = ("sim", "ioctl", "mf", "replay", "py")
_THROUGH_MF = "@mf"


def scheme_of(spec: str) -> str:
    return spec.partition(":")[0] if spec != f"sim{_THROUGH_MF}" else "sim"


def is_built_in(spec: str) -> bool:
    return scheme_of(spec) in _BUILT_IN and scheme_of(spec) != "py"


def recording_of(spec: str) -> Path | None:
    scheme, _, file = spec.partition(":")
    return Path(file) if scheme == "replay" else None


def check_spec(spec: str) -> None:
    """Raise InputError for a spec that can never work on this machine, without opening a camera."""
    scheme, rest = scheme_of(spec), spec.partition(":")[2]
    if scheme == "sim":
        open_adapter(spec, 0)
    elif scheme in ("ioctl", "mf"):
        _require_windows(scheme)
    elif scheme == "py" and not _is_installed(scheme):
        parts_of(rest)
    elif scheme == "replay":
        if not rest:
            raise InputError("replay needs a file, as in --device replay:session.jsonl")
    elif not _is_installed(scheme):
        known = ", ".join([*_BUILT_IN, *sorted(entry_points(group=ENTRY_POINT_GROUP).names)])
        raise InputError(f"unknown device '{spec}': a spec starts with one of {known}{_hint(spec)}")


def open_adapter(spec: str, timeout: int) -> Adapter:
    """`timeout` is how long a request may take, in 100 ns."""
    scheme, rest = scheme_of(spec), spec.partition(":")[2]
    if scheme == "sim":
        return _simulator(spec)
    check_spec(spec)
    if scheme == "ioctl":
        from adapters.ioctl import open_camera

        return open_camera(rest, timeout)
    if scheme == "mf":
        from adapters.media_foundation import find_camera
        from adapters.media_foundation.adapter import MediaFoundationAdapter

        return MediaFoundationAdapter(find_camera(rest, timeout))
    if scheme == "replay":
        raise InputError(f"'{spec}' is a recording, and a live device is needed here")
    return foreign_factory(spec)(timeout)


def foreign_factory(spec: str) -> Callable[[int], Adapter]:
    """Imports another package's adapter. What it gives takes the time-out."""
    check_spec(spec)
    scheme, _, rest = spec.partition(":")
    if scheme == "py" and not _is_installed(scheme):
        function, text = named_adapter(rest)
        return partial(function, text)
    return partial(entry_points(group=ENTRY_POINT_GROUP)[scheme].load(), rest)


def _hint(spec: str) -> str:
    from adapters.simulator import built_in_cameras

    name = spec.removesuffix(_THROUGH_MF).partition("+")[0]
    if name in built_in_cameras() or name.lower().endswith(".toml"):
        return f". Did you mean sim:{spec}?"
    return f". Did you mean replay:{spec}?" * (".jsonl" in spec)


def _simulator(spec: str) -> Adapter:
    from adapters.media_foundation.adapter import MediaFoundationAdapter
    from adapters.simulator import ServedCamera, Simulator, load_camera

    camera = load_camera(spec.removesuffix(_THROUGH_MF).partition(":")[2] or "reference")
    if spec.endswith(_THROUGH_MF):
        return MediaFoundationAdapter(ServedCamera(camera))
    return Simulator(camera)


def _is_installed(scheme: str) -> bool:
    return scheme in entry_points(group=ENTRY_POINT_GROUP).names


def _require_windows(scheme: str) -> None:
    if sys.platform != "win32":
        like = f"sim:laptop{_THROUGH_MF}" if scheme == "mf" else "sim"
        raise InputError(
            f"--device {scheme} needs Windows; here, use --device {like} or replay:FILE"
        )
    if sys.maxsize < 2**32:
        raise InputError(f"--device {scheme} needs a 64-bit Python")
