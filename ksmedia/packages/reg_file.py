"""Registry exports (.reg): interface keys, or any key that holds profiles or camera values."""

import re
from collections.abc import Iterator
from uuid import UUID

from ksmedia.errors import InputError
from ksmedia.packages.inf_writes import (
    Action,
    Layer,
    Role,
    Write,
    WriteBudget,
    concerns_camera,
    from_bytes,
    key_path,
    stated_reference,
)
from ksmedia.profiles.v1 import parse_guid
from ksmedia.registry import (
    REG_BINARY,
    REG_DWORD,
    REG_EXPAND_SZ,
    REG_MULTI_SZ,
    REG_SZ,
    Location,
    RegistryValue,
)

_FLAGS = re.IGNORECASE | re.ASCII
_HEADER = re.compile(r"\s*(?:;[^\n]*\n\s*)*+(regedit4|windows\s+registry\s+editor)", re.IGNORECASE)
_QUOTED = r'"((?:[^"\\]|\\.)*+)"'
_KEY = re.compile(r"\[(-?)(.*?)\]\s*+(?:;.*)?")
_NAME = re.compile(rf"(?:@|{_QUOTED})\s*=\s*")
_STRING = re.compile(rf"{_QUOTED}\s*(?:;.*)?")
_DWORD = re.compile(r"dword:([0-9a-f]{1,8})", _FLAGS)
_BYTES = re.compile(r"hex(?:\(([0-9a-f]{1,8})\))?:((?:[0-9a-f]{1,2}(?:,|$))*+)", _FLAGS)
_ESCAPE = re.compile(r'\\(["\\])')

_Path = tuple[str, ...]


def is_reg_file(text: str) -> bool:
    return bool(_HEADER.match(text))


def read_reg_file(text: str, file: str, budget: WriteBudget) -> list[Layer]:
    interfaces: dict[tuple[str, str], Layer] = {}
    elsewhere: list[Write] = []
    for write, origin in _writes(text, file):
        budget.spend(1, origin)
        if place := _interface_of(write.path):
            category, device, reference, below = place
            layer = interfaces.setdefault(
                (device.casefold(), reference.casefold()),
                Layer(Role.LOOSE, device, reference, {}, origin, device=device.casefold()),
            )
            writes = layer.writes.setdefault(category, [])
            if _folded(below[:1]) == ("device parameters",):
                writes.append(write._replace(path=below[1:]))
        else:
            elsewhere.append(write)
    return [*interfaces.values(), *_bare_keys(elsewhere, Location(file, 1))]


def _interface_of(path: _Path) -> tuple[UUID, str, str, _Path] | None:
    r"""Split ...\DeviceClasses\{category}\##?#device#{category}\#reference\rest."""
    folded = _folded(path)
    if "deviceclasses" not in folded:
        return None
    rest = path[folded.index("deviceclasses") + 1 :]
    if len(rest) < 3 or not rest[2].startswith("#") or not (category := parse_guid(rest[0])):
        return None
    device = rest[1].removeprefix("##?#").rsplit("#{", 1)[0]
    return category, device, rest[2][1:], rest[3:]


def _bare_keys(writes: list[Write], start: Location) -> Iterator[Layer]:
    roots: dict[_Path, list[Write]] = {}
    names: dict[_Path, str] = {}
    for write in writes:
        for depth in range(1, len(write.path) + 1):
            if concerns_camera(write.path[depth:], write.value.name):
                roots.setdefault(_folded(write.path[:depth]), [])
                names.setdefault(_folded(write.path[:depth]), "\\".join(write.path[:depth]))
                break
    for write in writes:
        folded = _folded(write.path)
        for depth in range(len(folded), 0, -1):
            if folded[:depth] in roots:
                roots[folded[:depth]].append(write._replace(path=write.path[depth:]))
                break
    for root, below in roots.items():
        origin = (below[0].value.origin if below else None) or start
        yield Layer(Role.LOOSE, names[root], stated_reference(below), {None: below}, origin)


def _folded(path: _Path) -> _Path:
    return tuple(part.casefold() for part in path)


def _writes(text: str, file: str) -> Iterator[tuple[Write, Location]]:
    header = _HEADER.match(text)
    encoding = "cp1252" if header and header[1].upper() == "REGEDIT4" else "utf-16-le"
    path: _Path | None = None
    rows = enumerate(text.split("\n"), 1)
    for number, row in rows:
        row, origin = row.strip().removeprefix("\ufeff"), Location(file, number)
        if not row or row[0] == ";" or is_reg_file(row):
            continue
        if key := _KEY.fullmatch(row):
            path = key_path(key[2], origin)
            action = Action.DELETE_KEY if key[1] else Action.CREATE_KEY
            yield Write(action, path, RegistryValue("", REG_SZ, "", origin)), origin
        elif not (named := _NAME.match(row)):
            raise InputError(f'{origin}: expected [key] or "name"=data')
        elif path is None:
            raise InputError(f"{origin}: a value comes before any [key]")
        else:
            name, data = _ESCAPE.sub(r"\1", named[1] or ""), _continued(row[named.end() :], rows)
            if data == "-":
                yield Write(Action.DELETE_VALUE, path, RegistryValue(name, 0, "", origin)), origin
            else:
                yield Write(Action.SET, path, _value(name, data, encoding, origin)), origin


def _continued(data: str, following: Iterator[tuple[int, str]]) -> str:
    """A string as it stands; other data joined over its rows, without blanks or comments."""
    if data.startswith('"'):
        return data
    parts = []
    while True:
        part = "".join(data.partition(";")[0].split())
        parts.append(part.removesuffix("\\"))
        if not part.endswith("\\"):
            return "".join(parts)
        data = next(following, (0, ""))[1]


def _value(name: str, data: str, encoding: str, origin: Location) -> RegistryValue:
    if string := _STRING.fullmatch(data):
        return RegistryValue(name, REG_SZ, _ESCAPE.sub(r"\1", string[1]), origin)
    if dword := _DWORD.fullmatch(data):
        return RegistryValue(name, REG_DWORD, int(dword[1], 16), origin)
    spelt = _BYTES.fullmatch(data)
    if not spelt:
        raise InputError(f'{origin}: the data is not "text", dword:digits or hex:bytes')
    kind = int(spelt[1], 16) if spelt[1] else REG_BINARY
    raw = bytes(int(byte, 16) for byte in spelt[2].split(",") if byte)
    if kind not in (REG_SZ, REG_EXPAND_SZ, REG_MULTI_SZ):
        return RegistryValue(name, kind, from_bytes(kind, raw), origin)
    strings = raw.decode(encoding, errors="replace").split("\0")
    if kind == REG_MULTI_SZ:
        return RegistryValue(name, kind, tuple(filter(None, strings)), origin)
    return RegistryValue(name, kind, strings[0], origin)
