"""What the adapters read from the Windows registry."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from ksmedia.registry import RegistryKey, RegistryValue

assert sys.platform == "win32"

import winreg

from adapters.windows.win32 import INVALID_HANDLE

T = TypeVar("T")

_DEEPEST = 8
_CONSENT = r"Software\Microsoft\Windows\CurrentVersion\CapabilityAccessManager\ConsentStore\webcam"


def read_and_close(handle: int | None, depth: int = _DEEPEST) -> RegistryKey | None:
    """A key that SetupAPI has opened, or None if it could not."""
    if not handle or handle == INVALID_HANDLE:
        return None
    try:
        return _tree(handle, "", depth)
    finally:
        winreg.CloseKey(handle)


def text_in(key: RegistryKey | None, name: str) -> str:
    value = key.value(name) if key else None
    return value.data if value and isinstance(value.data, str) else ""


def privacy_blocked() -> bool:
    return any(
        _text_at(hive, path, "Value") == "Deny"
        for hive in (winreg.HKEY_LOCAL_MACHINE, winreg.HKEY_CURRENT_USER)
        for path in (_CONSENT, _CONSENT + r"\NonPackaged")
    )


def driver_files(service: str, inf: str) -> tuple[tuple[str, str], ...]:
    """The name and SHA-256 of the driver's binary and of its INF, where they can be read."""
    windows = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"))
    services = rf"SYSTEM\CurrentControlSet\Services\{service}"
    image = _text_at(winreg.HKEY_LOCAL_MACHINE, services, "ImagePath") if service else ""
    image = winreg.ExpandEnvironmentStrings(image).removeprefix("\\??\\")
    if image.casefold().startswith("\\systemroot\\"):
        image = image[len("\\SystemRoot\\") :]
    hashes = []
    for path in [windows / image] * bool(image) + [windows / "INF" / inf] * bool(inf):
        with suppress(OSError), path.open("rb") as file:
            hashes.append((path.name, hashlib.file_digest(file, "sha256").hexdigest()))
    return tuple(hashes)


def _text_at(hive: int, path: str, name: str) -> str:
    try:
        with winreg.OpenKey(hive, path) as key:
            return str(winreg.QueryValueEx(key, name)[0])
    except OSError:
        return ""


def _tree(handle: Any, name: str, depth: int) -> RegistryKey:
    values = tuple(
        RegistryValue(_storable(value), kind, _plain(data))
        for value, data, kind in _entries(winreg.EnumValue, handle)
    )
    subkeys = []
    for child in _entries(winreg.EnumKey, handle) if depth else ():
        with suppress(OSError), winreg.OpenKey(handle, child) as key:
            subkeys.append(_tree(key, _storable(child), depth - 1))
    return RegistryKey(name, values, tuple(subkeys))


def _entries(read: Callable[[Any, int], T], handle: Any) -> Iterator[T]:
    for index in count():
        try:
            yield read(handle, index)
        except OSError:
            return


def _plain(data: object) -> str | int | tuple[str, ...]:
    if isinstance(data, list):
        return tuple(map(_storable, data))
    if isinstance(data, bytes):
        return data.hex()
    return data if isinstance(data, int) else _storable(str(data or ""))


def _storable(text: str) -> str:
    """The registry allows half a surrogate pair, and UTF-8 does not."""
    return text.encode(errors="replace").decode()
