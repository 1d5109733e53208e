"""Changes that INF and .reg files make to an interface key, and the key that results."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple
from uuid import UUID

from msgspec.structs import replace

from ksmedia.errors import InputError
from ksmedia.packages.camera_values import is_camera_value
from ksmedia.profiles.v1 import PROFILE_LIST, resembles_profile_id
from ksmedia.profiles.v2 import PROFILES_KEY, VERSION
from ksmedia.registry import REG_DWORD, REG_QWORD, Install, Location, RegistryKey, RegistryValue

MAX_KEY_DEPTH = 32
MAX_LIST_STRINGS = 256
MAX_WRITES = 500_000


class Action(Enum):
    SET = auto()
    SET_IF_ABSENT = auto()
    SET_IF_PRESENT = auto()
    APPEND = auto()
    DELETE_VALUE = auto()
    CREATE_KEY = auto()
    DELETE_KEY = auto()


class Write(NamedTuple):
    action: Action
    path: tuple[str, ...]
    value: RegistryValue  # an action on a key uses only its origin
    section: str = ""  # the AddReg section


class Role(Enum):
    """In the order in which files take effect."""

    BASE = auto()
    EXTENSION = auto()
    LOOSE = auto()  # a .reg file, or INF sections that no AddInterface leads to


class Layer(NamedTuple):
    """What one file writes to one filter's interface keys."""

    role: Role
    label: str  # the install section or key, to tell apart cameras of one name
    reference: str | None  # None where the file does not tell
    writes: dict[UUID | None, list[Write]]  # by category; None where the file does not tell
    origin: Location
    architectures: frozenset[str] = frozenset()  # empty for all
    device: str = ""  # the device instance, in an export
    installs: tuple[Install, ...] = ()


class WriteBudget:
    """Bounds the work of a package, whose sections can be named any number of times."""

    def __init__(self) -> None:
        self._left = MAX_WRITES

    def spend(self, writes: int, origin: Location) -> None:
        self._left -= writes
        if self._left < 0:
            raise InputError(f"{origin}: more than the limit of {MAX_WRITES:,} registry writes")


def key_path(text: str, origin: Location) -> tuple[str, ...]:
    path = tuple(part for part in text.split("\\") if part)
    if len(path) > MAX_KEY_DEPTH:
        raise InputError(f"{origin}: a key is nested past the limit of {MAX_KEY_DEPTH} levels")
    return path


def concerns_profiles(path: tuple[str, ...], value_name: str) -> bool:
    """Whether a write, relative to the interface key, is part of a profile declaration."""
    if not path:
        return value_name.casefold() in (PROFILE_LIST.casefold(), VERSION.casefold())
    under_profiles = len(path) > 1 and path[0].casefold() == PROFILES_KEY.casefold()
    return resembles_profile_id(path[under_profiles])


def concerns_camera(path: tuple[str, ...], value_name: str) -> bool:
    return concerns_profiles(path, value_name) or (not path and is_camera_value(value_name))


def holds_profiles(writes: Iterable[Write]) -> bool:
    return any(concerns_profiles(write.path, write.value.name) for write in writes)


def stated_reference(writes: Iterable[Write]) -> str | None:
    """The ReferenceGUID value, by which a key that has no interface names its filter."""
    stated = [w.value for w in writes if not w.path and w.value.name.casefold() == "referenceguid"]
    return (str(stated[-1].data) or None) if stated else None


def from_bytes(kind: int, raw: bytes) -> str | int:
    """The data of a value that a file spells byte by byte."""
    if (kind, len(raw)) in ((REG_DWORD, 4), (REG_QWORD, 8)):
        return int.from_bytes(raw, "little")
    return raw.hex()


@dataclass
class _Node:
    name: str
    origin: Location | None
    values: dict[str, Write] = field(default_factory=dict)
    lost: dict[str, list[RegistryValue]] = field(default_factory=dict)
    subkeys: dict[str, "_Node"] = field(default_factory=dict)

    def frozen(self) -> RegistryKey:
        live = [write.value for write in self.values.values()]
        lost = [value for values in self.lost.values() for value in values]
        subkeys = tuple(node.frozen() for node in self.subkeys.values())
        return RegistryKey(self.name, (*live, *lost), subkeys, self.origin)


def build_key(name: str, writes: Iterable[Write], origin: Location) -> RegistryKey:
    """The key after these writes.

    A value that its own AddReg section overwrites with other data is nearly always a slip, so it
    is kept, behind the values in force. `RegistryKey.value` finds the one in force.
    """
    root = _Node(name, origin)
    for write in writes:
        if write.action is Action.DELETE_KEY:
            if not write.path:
                root = _Node(name, origin)
            elif parent := _find(root, write.path[:-1]):
                parent.subkeys.pop(write.path[-1].casefold(), None)
        elif write.action is Action.DELETE_VALUE:
            if node := _find(root, write.path):
                node.values.pop(write.value.name.casefold(), None)
                node.lost.pop(write.value.name.casefold(), None)
        else:
            node = root
            for part in write.path:
                if part.casefold() not in node.subkeys:
                    node.subkeys[part.casefold()] = _Node(part, write.value.origin)
                node = node.subkeys[part.casefold()]
            if write.action is not Action.CREATE_KEY:
                _set(node, write)
    return root.frozen()


def _find(node: _Node, path: tuple[str, ...]) -> _Node | None:
    for part in path:
        if part.casefold() not in node.subkeys:
            return None
        node = node.subkeys[part.casefold()]
    return node


def _set(node: _Node, write: Write) -> None:
    name, new = write.value.name.casefold(), write.value
    old = node.values.get(name)
    if write.action is (Action.SET_IF_ABSENT if old else Action.SET_IF_PRESENT):
        return
    if old and write.action is Action.APPEND:
        if isinstance(old.value.data, tuple) and isinstance(new.data, tuple):
            new = replace(new, data=tuple(dict.fromkeys(old.value.data + new.data)))
    elif old and _is_slip(old, write):
        node.lost.setdefault(name, []).append(old.value)
    if isinstance(new.data, tuple) and len(new.data) > MAX_LIST_STRINGS:
        raise InputError(f"{new.origin}: more than the limit of {MAX_LIST_STRINGS} strings a value")
    node.values[name] = write._replace(value=new)


def _is_slip(old: Write, new: Write) -> bool:
    before, after = old.value.origin, new.value.origin
    if not (before and after and old.section):
        return False
    later_in_section = (old.section, before.file) == (new.section, after.file) and (
        before.line < after.line
    )
    return later_in_section and str(old.value.data).casefold() != str(new.value.data).casefold()
