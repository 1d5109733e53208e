"""The devices and Windows builds for which an INF's models sections choose each install section."""

import re
from typing import NamedTuple

from ksmedia.packages.inf_syntax import Inf, Line, Section
from ksmedia.packages.inf_writes import WriteBudget
from ksmedia.profiles.v1 import parse_integer

_PLATFORM = re.compile(r"(.*)\.nt(x86|amd64|ia64|arm|arm64|\$arch\$|)")
_BUILD_FIELD = 5  # NT<architecture>.major.minor.product type.suite mask.build


class Target(NamedTuple):
    """One entry of a models section."""

    architecture: str  # empty for any
    first_build: int
    end_build: int | None  # from which another models section takes over
    hardware_ids: tuple[str, ...]


def split_platform(section: str) -> tuple[str, str]:
    """A lower-case install section's name as the models have it, and its architecture."""
    match = _PLATFORM.fullmatch(section)
    return (match[1], match[2]) if match else (section, "")


def read_targets(inf: Inf, budget: WriteBudget) -> dict[str, list[Target]]:
    """By the undecorated name of the install section, in lower case."""
    targets: dict[str, list[Target]] = {}
    manufacturers = inf.sections.get("manufacturer")
    for line in manufacturers.lines if manufacturers else ():
        budget.spend(len(line.fields) ** 2, line.origin)
        models = _models(inf, line)
        for architecture, build, section in models:
            later = (b for a, b, _ in models if a == architecture and b > build)
            end = min(later, default=None)
            budget.spend(len(section.lines), line.origin)
            for entry in section.lines:
                install, *ids = (field.casefold() for field in inf.fields(entry))
                target = Target(architecture, build, end, tuple(filter(None, ids)))
                targets.setdefault(install, []).append(target)
    return targets


def _models(inf: Inf, manufacturer: Line) -> list[tuple[str, int, Section]]:
    name, *decorations = (field.casefold() for field in inf.fields(manufacturer))
    found = []
    for decoration in dict.fromkeys(["", *decorations]):
        if section := inf.sections.get(f"{name}.{decoration}" if decoration else name):
            parts = decoration.split(".")
            build = parse_integer(parts[_BUILD_FIELD]) if len(parts) > _BUILD_FIELD else 0
            found.append((parts[0].removeprefix("nt"), build or 0, section))
    return found
