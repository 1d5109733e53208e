"""AddReg and DelReg sections, as writes relative to HKR."""

import re

from ksmedia.errors import InputError
from ksmedia.packages.camera_values import is_camera_value
from ksmedia.packages.inf_syntax import UNDEFINED, Inf, Line, Section
from ksmedia.packages.inf_writes import (
    Action,
    Write,
    concerns_camera,
    concerns_profiles,
    from_bytes,
    key_path,
)
from ksmedia.profiles.v1 import parse_integer
from ksmedia.registry import (
    REG_BINARY,
    REG_DWORD,
    REG_EXPAND_SZ,
    REG_MULTI_SZ,
    REG_QWORD,
    REG_SZ,
    RegistryValue,
)

FLG_ADDREG_BINVALUETYPE = 0x1
FLG_ADDREG_NOCLOBBER = 0x2
FLG_ADDREG_DELVAL = 0x4
FLG_ADDREG_APPEND = 0x8
FLG_ADDREG_KEYONLY = 0x10
FLG_ADDREG_OVERWRITEONLY = 0x20
FLG_ADDREG_KEYONLY_COMMON = 0x2000

_KINDS = {
    0x00000: REG_SZ,
    0x00001: REG_BINARY,
    0x10000: REG_MULTI_SZ,
    0x10001: REG_DWORD,
    0x20000: REG_EXPAND_SZ,
    0x20001: 0,  # REG_NONE
}
_ROOTS = ("HKR", "HKLM", "HKCR", "HKCU", "HKU")
_SUBKEY, _NAME, _FLAGS, _DATA = 1, 2, 3, 4
_BYTE = re.compile(r"(0x)?[0-9a-f]{1,2}", re.IGNORECASE | re.ASCII)


def declares_profiles(inf: Inf, section: Section) -> bool:
    return any(concerns_profiles(*_target(inf, line)) for line in _relative_lines(inf, section))


def configures_camera(inf: Inf, section: Section) -> bool:
    return any(concerns_camera(*_target(inf, line)) for line in _relative_lines(inf, section))


def camera_settings(inf: Inf, section: Section) -> list[Write]:
    """Only the camera values, for a key that holds much else."""
    _refuse_unknown_roots(inf, section)
    lines = [line for line in _relative_lines(inf, section) if _is_setting(*_target(inf, line))]
    return [_setting(inf, line) for line in lines]


def additions(inf: Inf, section: Section) -> list[Write]:
    """A line that cannot be read is an error if it may bear on a rule, and else is left out."""
    _refuse_unknown_roots(inf, section)
    writes = []
    for line in _relative_lines(inf, section):
        path, name = _target(inf, line)
        unresolved = "%" in (path[0] if path else name)
        strict = line.open_quote or unresolved or concerns_profiles(path, name)
        write = _setting(inf, line) if _is_setting(path, name) else _addition(inf, line, strict)
        if write:
            writes.append(write._replace(section=section.name))
    return writes


def deletions(inf: Inf, section: Section) -> list[Write]:
    writes = []
    for line in _relative_lines(inf, section):
        path = key_path(inf.expand(line, _SUBKEY), line.origin)
        name = inf.expand(line, _NAME)
        flags = parse_integer(inf.expand(line, _FLAGS)) or 0
        whole_key = not name or flags & FLG_ADDREG_KEYONLY_COMMON
        # With data, the line only takes one string out of a list, and no profile value is a list.
        if not line.field(_DATA):
            action = Action.DELETE_KEY if whole_key else Action.DELETE_VALUE
            writes.append(Write(action, path, RegistryValue(name, REG_SZ, "", line.origin)))
    return writes


def _relative_lines(inf: Inf, section: Section) -> list[Line]:
    return [
        line
        for line in section.lines
        if not line.directive and inf.expand(line, 0, strict=False).upper() == "HKR"
    ]


def _refuse_unknown_roots(inf: Inf, section: Section) -> None:
    for line in section.lines:
        root = inf.expand(line, 0, strict=False)
        if root.upper() not in _ROOTS and concerns_camera(*_target(inf, line)):
            raise InputError(f"{line.origin}: '{root}' is no registry root; this goes under HKR")


def _target(inf: Inf, line: Line) -> tuple[tuple[str, ...], str]:
    path = key_path(inf.expand(line, _SUBKEY, strict=False), line.origin)
    return path, inf.expand(line, _NAME, strict=False)


def _is_setting(path: tuple[str, ...], name: str) -> bool:
    return not path and is_camera_value(name)


def _setting(inf: Inf, line: Line) -> Write:
    """An excerpt may leave its %strings% undefined. Such a value is kept as that text."""
    fields = inf.fields(line)
    if inf.is_excerpt and UNDEFINED.search(text := ",".join(fields[_FLAGS:])):
        return Write(Action.SET, (), RegistryValue(fields[_NAME], REG_SZ, text, line.origin))
    write = _addition(inf, line, strict=True)
    assert write
    return write


def _addition(inf: Inf, line: Line, strict: bool) -> Write | None:
    fields = [inf.expand(line, at, strict=strict) for at in range(max(len(line.fields), _DATA))]
    path, name = key_path(fields[_SUBKEY], line.origin), fields[_NAME]
    try:
        flags = _number(fields[_FLAGS] or "0", 32, "flags field")
        action = _action(flags, name, any(fields[_DATA:]))
        if action in (Action.CREATE_KEY, Action.DELETE_KEY, Action.DELETE_VALUE):
            return Write(action, path, RegistryValue(name, REG_SZ, "", line.origin))
        kind = _KINDS.get(flags & 0xFFFF0001, flags >> 16)
        data = _data(kind, bool(flags & FLG_ADDREG_BINVALUETYPE), fields[_DATA:])
    except ValueError as error:
        if strict:
            raise InputError(f"{line.origin}: {error}") from None
        return None
    return Write(action, path, RegistryValue(name, kind, data, line.origin))


def _action(flags: int, name: str, has_data: bool) -> Action:
    if flags & FLG_ADDREG_DELVAL:
        return Action.DELETE_VALUE if name else Action.DELETE_KEY
    if flags & (FLG_ADDREG_KEYONLY | FLG_ADDREG_KEYONLY_COMMON) or not (name or has_data):
        return Action.CREATE_KEY
    if flags & FLG_ADDREG_NOCLOBBER:
        return Action.SET_IF_ABSENT
    if flags & FLG_ADDREG_APPEND:
        return Action.APPEND
    return Action.SET_IF_PRESENT if flags & FLG_ADDREG_OVERWRITEONLY else Action.SET


def _data(kind: int, binary: bool, fields: list[str]) -> str | int | tuple[str, ...]:
    given = [field for field in fields if field]
    if kind == REG_MULTI_SZ and not binary:
        return tuple(given)
    if kind in (REG_DWORD, REG_QWORD):
        width = 4 if kind == REG_DWORD else 8
        if len(given) != width:
            return _number(given[0] if given else "0", width * 8, "value")
    elif not binary:
        return fields[0] if fields else ""
    if wrong := next((field for field in given if not _BYTE.fullmatch(field)), None):
        raise ValueError(f"the flags call for hexadecimal bytes, and '{wrong}' is not one")
    return from_bytes(kind, bytes(int(field, 16) for field in given))


def _number(text: str, bits: int, what: str) -> int:
    number = parse_integer(text.removeprefix("-"), bits)
    if number is None:
        raise ValueError(f"the {what} '{text}' is not a {bits}-bit number")
    return -number % (1 << bits) if text.startswith("-") else number
