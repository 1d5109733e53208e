"""The device interfaces that one INF or INX file installs."""

import logging
import re
from collections.abc import Iterator
from uuid import UUID

from ksmedia.errors import InputError
from ksmedia.packages.inf_addreg import additions, declares_profiles, deletions
from ksmedia.packages.inf_syntax import Inf, Line, Section
from ksmedia.packages.inf_writes import Layer, Role, Write, WriteBudget, stated_reference
from ksmedia.profiles.v1 import parse_guid
from ksmedia.registry import Location

_EXTENSION_CLASS = "{e2f84ce7-8efa-411c-aa69-97454ca4cb57}"
_ARCHITECTURE = re.compile(r"\.nt(x86|amd64|ia64|arm|arm64)\.interfaces$")

# A directive, "addreg" or "delreg", and the section that it names.
_Step = tuple[str, str]


def read_inf(text: str, file: str, budget: WriteBudget) -> list[Layer]:
    reader = _Reader(Inf(text, file), budget)
    layers = reader.interfaces() or reader.fragments()
    for section in reader.unread_profiles():
        logging.getLogger("ksconform").warning(
            f"{section.origin}: [{section.name}] holds profiles, but no AddInterface leads to it "
            "through AddReg, so they are not judged"
        )
    return layers


class _Reader:
    def __init__(self, inf: Inf, budget: WriteBudget) -> None:
        self._inf = inf
        self._budget = budget
        self._steps: dict[str, tuple[_Step, ...]] = {}
        self._writes: dict[_Step, list[Write]] = {}
        self._role = Role.EXTENSION if self._is_extension() else Role.BASE

    def interfaces(self) -> list[Layer]:
        """Install sections that lead a reference string to the same AddReg sections share one."""
        layers: dict[object, Layer] = {}
        for name, section in self._inf.sections.items():
            decoration = _ARCHITECTURE.search(name)
            architectures = frozenset(decoration.groups() if decoration else ())
            for reference, origin, steps in self._filters(section, "".join(architectures)):
                identity = (reference.casefold(), frozenset(steps.items()))
                if same := layers.get(identity):
                    both = architectures and same.architectures
                    layers[identity] = same._replace(architectures=both and both | architectures)
                    continue
                writes: dict[UUID | None, list[Write]] = {
                    category: self._run(its_steps, origin) for category, its_steps in steps.items()
                }
                layers[identity] = Layer(
                    self._role, section.name, reference, writes, origin, architectures
                )
        return list(layers.values())

    def fragments(self) -> list[Layer]:
        """With no AddInterface, AddReg sections that hold profiles stand for the cameras."""
        sections = self._inf.sections
        holders = [name for name in sections if declares_profiles(self._inf, sections[name])]
        if not holders:
            return []
        wanted = {("addreg", name) for name in holders}
        groups: dict[tuple[_Step, ...], Section] = {}
        for section in sections.values():
            steps = self._steps_of(section)
            if wanted.intersection(steps):
                groups.setdefault(steps, section)
        named = {name for steps in self._steps.values() for _, name in steps}
        groups |= {(("addreg", name),): sections[name] for name in holders if name not in named}
        role = Role.LOOSE if self._role is Role.BASE else self._role
        layers = []
        for steps, section in groups.items():
            writes = self._run(steps, section.origin)
            reference = stated_reference(writes)
            layers.append(Layer(role, section.name, reference, {None: writes}, section.origin))
        return layers

    def unread_profiles(self) -> list[Section]:
        read = {name for _, name in self._writes}
        unread = [section for name, section in self._inf.sections.items() if name not in read]
        return [section for section in unread if declares_profiles(self._inf, section)]

    def _is_extension(self) -> bool:
        version = self._inf.sections.get("version")
        return any(
            (line.directive, self._inf.expand(line, 0, strict=False).casefold())
            in (("class", "extension"), ("classguid", _EXTENSION_CLASS))
            for line in (version.lines if version else ())
        )

    def _filters(
        self, section: Section, architecture: str
    ) -> Iterator[tuple[str, Location, dict[UUID, tuple[_Step, ...]]]]:
        """Each reference string of an install section, with the steps for each category."""
        filters: dict[str, tuple[str, Location, dict[UUID, list[_Step]]]] = {}
        for line in section.directives("addinterface"):
            category = parse_guid(self._inf.expand(line, 0))
            if category is None:
                raise InputError(f"{line.origin}: the interface class is not a {{GUID}}")
            reference = self._inf.expand(line, 1)
            found = filters.setdefault(reference.casefold(), (reference, line.origin, {}))
            steps = found[2].setdefault(category, [])
            if name := self._inf.expand(line, 2):
                target = self._section(line, name, f"{name}.NT{architecture}", f"{name}.NT")
                self._budget.spend(len(self._steps_of(target)), line.origin)
                steps += self._steps_of(target)
        for reference, origin, by_category in filters.values():
            yield reference, origin, {c: tuple(steps) for c, steps in by_category.items()}

    def _steps_of(self, section: Section) -> tuple[_Step, ...]:
        """Windows deletes before it adds, whatever the order of the lines."""
        if section.name not in self._steps:
            self._steps[section.name] = tuple(
                (directive, self._section(line, name).name.casefold())
                for directive in ("delreg", "addreg")
                for line in section.directives(directive)
                for position in range(len(line.fields))
                if (name := self._inf.expand(line, position))
            )
        return self._steps[section.name]

    def _section(self, line: Line, *names: str) -> Section:
        for name in names:
            if section := self._inf.sections.get(name.strip().casefold()):
                return section
        raise InputError(f"{line.origin}: there is no section [{names[0]}]")

    def _run(self, steps: tuple[_Step, ...], origin: Location) -> list[Write]:
        writes: list[Write] = []
        for step in steps:
            if step not in self._writes:
                read = additions if step[0] == "addreg" else deletions
                self._writes[step] = read(self._inf, self._inf.sections[step[1]])
            self._budget.spend(len(self._writes[step]), origin)
            writes += self._writes[step]
        return writes
