"""The device interfaces that one INF or INX file installs."""

import logging
import re
from collections.abc import Iterator
from typing import NamedTuple
from uuid import UUID

from ksmedia.errors import InputError
from ksmedia.packages.inf_addreg import additions, configures_camera, declares_profiles, deletions
from ksmedia.packages.inf_installs import InstallReader, install_name
from ksmedia.packages.inf_syntax import UNDEFINED, Inf, Line, Section
from ksmedia.packages.inf_writes import Layer, Role, Write, WriteBudget, stated_reference
from ksmedia.profiles.v1 import parse_guid
from ksmedia.registry import Install, Location

_ARCHITECTURE = re.compile(r"\.nt(x86|amd64|ia64|arm|arm64)\.interfaces$")

# A directive, "addreg" or "delreg", and the section that it names.
_Step = tuple[str, str]


class InfContent(NamedTuple):
    layers: list[Layer]
    installs: list[Install]  # all, also those that lead to no layer


def read_inf(text: str, file: str, budget: WriteBudget) -> InfContent:
    reader = _Reader(Inf(text, file), budget)
    layers = reader.interfaces() or reader.fragments()
    for section, held in reader.unread():
        logging.getLogger("ksconform").warning(
            f"{section.origin}: [{section.name}] holds {held}, but no AddInterface leads to it "
            "through AddReg, so they are not judged"
        )
    return InfContent(layers, list(reader.installs.values()))


class _Reader:
    def __init__(self, inf: Inf, budget: WriteBudget) -> None:
        self._inf = inf
        self._budget = budget
        self._steps: dict[str, tuple[_Step, ...]] = {}
        self._writes: dict[_Step, list[Write]] = {}
        reader = InstallReader(inf, budget)
        self.installs = reader.installs()
        self._of_other_keys = reader.sections_read
        is_extension = reader.setup_class and reader.setup_class.is_extension
        self._role = Role.EXTENSION if is_extension else Role.BASE

    def interfaces(self) -> list[Layer]:
        """Install sections that lead a reference string to the same AddReg sections share one."""
        layers: dict[object, Layer] = {}
        for name, section in self._inf.sections.items():
            decoration = _ARCHITECTURE.search(name)
            architectures = frozenset(decoration.groups() if decoration else ())
            for reference, origin, steps in self._filters(section, "".join(architectures)):
                identity = (reference.casefold(), frozenset(steps.items()))
                installs = (self.installs[install_name(name)],)
                if same := layers.get(identity):
                    self._budget.spend(len(same.installs), origin)
                    both = architectures and same.architectures
                    layers[identity] = same._replace(
                        architectures=both and both | architectures,
                        installs=same.installs + installs,
                    )
                    continue
                writes: dict[UUID | None, list[Write]] = {
                    category: self._run(its_steps, origin) for category, its_steps in steps.items()
                }
                layers[identity] = Layer(
                    self._role,
                    section.name,
                    reference,
                    writes,
                    origin,
                    architectures,
                    installs=installs,
                )
        return list(layers.values())

    def fragments(self) -> list[Layer]:
        """With no AddInterface, AddReg sections that configure a camera stand for one."""
        sections = self._inf.sections
        holders = [name for name in sections if self._held_by(name)]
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

    def unread(self) -> list[tuple[Section, str]]:
        """The sections that matter and were not reached, each with what it holds."""
        read = {name for _, name in self._writes}
        return [
            (section, held)
            for name, section in self._inf.sections.items()
            if name not in read and (held := self._held_by(name))
        ]

    def _held_by(self, name: str) -> str:
        """What the section may hold for an interface key."""
        section = self._inf.sections[name]
        if declares_profiles(self._inf, section):
            return "profiles"
        is_spare = name not in self._of_other_keys
        return "camera values" if is_spare and configures_camera(self._inf, section) else ""

    def _filters(
        self, section: Section, architecture: str
    ) -> Iterator[tuple[str, Location, dict[UUID, tuple[_Step, ...]]]]:
        """Each reference string of an install section, with the steps for each category."""
        filters: dict[str, tuple[str, Location, dict[UUID, list[_Step]]]] = {}
        for line in section.directives("addinterface"):
            if self._inf.is_excerpt and UNDEFINED.search(self._inf.fields(line)[0]):
                continue  # the camera categories are known by name, so this is another
            category = parse_guid(self._inf.expand(line, 0))
            if category is None:
                raise InputError(f"{line.origin}: the interface class is not a {{GUID}}")
            reference = self._inf.expand(line, 1, strict=not self._inf.is_excerpt)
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
