"""One camera's keys and install sections, and how much of them was read."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple
from uuid import UUID

from conformance.rules.profiles.declared.check_log import (
    CheckLog,
    Place,
    dword_of,
    shown,
    values_in_force,
)
from ksmedia import guids
from ksmedia.packages.inf_syntax import UNDEFINED
from ksmedia.packages.package import lacks_base
from ksmedia.profiles.v1 import parse_guid
from ksmedia.registry import (
    REG_EXPAND_SZ,
    REG_SZ,
    CameraInterface,
    Install,
    RegistryKey,
    RegistryValue,
)
from reports.record import Level

NEEDS_INF = "it needs the INF: give it with --inf"


class Key(StrEnum):
    INTERFACE = "interface key"
    HARDWARE = "hardware key"
    SOFTWARE = "software key"
    UNKNOWN = "fragment"


class Found(NamedTuple):
    key: Key
    value: RegistryValue


class Setup:
    def __init__(self, camera: CameraInterface, log: CheckLog) -> None:
        self.camera = camera
        self.log = log
        self.place = Place("", camera.origin)
        self.categories = frozenset(camera.categories + camera.also_under)
        self.is_colour = guids.KSCATEGORY_VIDEO_CAMERA in self.categories
        self.is_sensor = guids.KSCATEGORY_SENSOR_CAMERA in self.categories
        self.is_installed = camera.origin is None
        self.bases = [each for each in camera.installs if not each.is_extension]
        self.extensions = [each for each in camera.installs if each.is_extension]
        is_loose = not (self.is_installed or camera.installs or camera.reference)
        own = Key.UNKNOWN if is_loose else Key.INTERFACE
        self._found = [Found(own, value) for value in values_in_force(camera.key).values()]
        self._found += [Found(Key.HARDWARE, v) for model in self.hardware() for v in model.values()]
        self._found += [Found(Key.SOFTWARE, v) for each in camera.installs for v in each.software]

    def models(self) -> list[list[Install]]:
        """The install sections that run together: each of the base INF, with the extensions."""
        return [[base, *self.extensions] for base in self.bases] or [self.extensions]

    def hardware(self) -> list[dict[str, RegistryValue]]:
        """The hardware key of each model, by name in lower case."""
        node = self.camera.node
        if not self.camera.installs:
            return [{v.name.casefold(): v for v in (node.hardware or () if node else ())}]
        return [
            {value.name.casefold(): value for install in model for value in install.hardware}
            for model in self.models()
        ]

    def gap(self, key: Key = Key.INTERFACE) -> str:
        """Why the key may hold more than was read; empty if it cannot."""
        camera = self.camera
        if self.is_installed and key is Key.INTERFACE and camera.key == RegistryKey():
            return f"the adapter gave nothing of the {key}, so {NEEDS_INF}"
        if self.is_installed and (key is Key.INTERFACE or not camera.installs):
            has_hardware = camera.node and camera.node.hardware is not None
            is_read = key is Key.INTERFACE or (key is Key.HARDWARE and has_hardware)
            return "" if is_read else f"the {key} was not read, so {NEEDS_INF}"
        if reason := lacks_base(camera):
            return reason
        if not any(base.setup_class for base in self.bases):
            return "only a fragment or a registry export was given"
        for install in camera.installs:
            hidden = install.hidden
            by_key = {Key.INTERFACE: hidden.interfaces, Key.HARDWARE: hidden.hardware}
            if directive := by_key.get(key, hidden.software):
                return f"[{install.section}] has {directive}, which is not followed"
        if key is Key.INTERFACE and camera.is_inherited:
            return "the INF has no AddInterface for it, so the driver may register it as it runs"
        return ""

    def missing(
        self, rule: str, place: Place, expected: str, observed: str, key: Key = Key.INTERFACE
    ) -> None:
        if gap := self.gap(key):
            self.log.cannot_see(rule, f"{observed}, but {gap}")
        else:
            self.log.broken(rule, place, expected, observed)

    def matching(self, rule: str, wanted: Callable[[str], object]) -> list[Found]:
        """The values with such a name on any key, less those whose data cannot be known."""
        known = []
        for found in dict.fromkeys(each for each in self._found if wanted(each.value.name)):
            if token := self._undefined_in(found.value):
                self.log.cannot_see(rule, f"the fragment does not define {token}")
            else:
                known.append(found)
        return known

    def named(self, rule: str, *names: str) -> list[Found]:
        folded = [name.casefold() for name in names]
        return self.matching(rule, lambda name: name.casefold() in folded)

    def has(self, name: str) -> bool:
        return any(each.value.name.casefold() == name.casefold() for each in self._found)

    def on(self, key: Key, rule: str, name: str, level: Level | None = None) -> list[RegistryValue]:
        """The value where Windows reads it. One that is only elsewhere breaks the rule."""
        found = self.named(rule, name)
        right = [each.value for each in found if each.key in (key, Key.UNKNOWN)]
        for wrong, value in found if not right else ():
            observed = f"it is on the {wrong}"
            if self.is_installed and (gap := self.gap(key)):
                self.log.cannot_see(rule, f"{value.name} is on the {wrong}, and {gap}")
            else:
                self.log.broken(rule, Place().of(value), f"{name} on the {key}", observed, level)
        return right

    def check_dword(self, rule: str, value: RegistryValue, allowed: tuple[int, ...]) -> bool:
        expected = f"a REG_DWORD of {', '.join(map(str, allowed[:-1]))} or {allowed[-1]}"
        holds = dword_of(value) in allowed
        return self.log.check(rule, holds, Place().of(value), expected, shown(value))

    def check_guid(self, rule: str, value: RegistryValue, level: Level | None = None) -> bool:
        """An empty string is how a later INF takes such a value back, so it only warns."""
        if guid_of(value):
            self.log.looked(rule)
            return True
        level = Level.SHOULD if string_of(value) == "" else level
        expected = "a string that holds one GUID in braces"
        self.log.broken(rule, Place().of(value), expected, shown(value), level)
        return False

    def _undefined_in(self, value: RegistryValue) -> str:
        whole = any(install.setup_class for install in self.camera.installs)
        is_excerpt = not whole or all(
            value.origin and value.origin.file != each.origin.file for each in self.camera.installs
        )
        token = UNDEFINED.search(string_of(value) or "") if value.origin and is_excerpt else None
        return token[0] if token else ""


def string_of(value: RegistryValue | None) -> str | None:
    is_string = value and value.kind in (REG_SZ, REG_EXPAND_SZ)
    return value.data if value and is_string and isinstance(value.data, str) else None


def exact_guid(text: str) -> UUID | None:
    return parse_guid(text) if text == text.strip() else None


def guid_of(value: RegistryValue | None) -> UUID | None:
    return exact_guid(string_of(value) or "")
