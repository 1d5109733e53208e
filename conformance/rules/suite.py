"""Every check, for callers that run rules without pytest."""

from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module

from conformance.engine.catalogue import TOPICS, catalogue, rule_packages, select
from conformance.engine.checks import Check, Rulebook
from conformance.engine.device_run import DeviceRun
from conformance.engine.invariants import Invariant
from conformance.rules.common.camera import Camera, Facts
from conformance.rules.common.description import describe
from reports.record import DeviceReport


def checks_in(value: object) -> list[Check]:
    """A test module's names hold single checks or lists of them."""
    values = value if isinstance(value, list) else [value]
    return [each for each in values if isinstance(each, Check)]


def test_modules() -> list[str]:
    own = sorted(f"{__package__}.{f.parent.name}.{f.stem}" for f in TOPICS.glob("*/test_*.py"))
    return [*own, *(package.module for package in rule_packages())]


def test_packages() -> list[str]:
    """What pytest is to collect. On Windows it lists a folder again for each module it is named."""
    return [str(__package__), *(package.module for package in rule_packages())]


def _declared() -> Iterator[object]:
    for module in map(import_module, test_modules()):
        for value in vars(module).values():
            yield from value if isinstance(value, list) else [value]


@cache
def all_checks() -> dict[str, Check]:
    """By rule id, in the catalogue's order."""
    found = {each.rule.id: each for each in _declared() if isinstance(each, Check)}
    return {rule: found[rule] for rule in catalogue() if rule in found}


@cache
def all_invariants() -> list[Invariant]:
    return [each for each in _declared() if isinstance(each, Invariant)]


RULEBOOK = Rulebook(Camera, Facts, describe, all_invariants)


def judge(run: DeviceRun, globs: Iterable[str] = ()) -> DeviceReport:
    checks = all_checks()
    return run.report([f for rule in select(list(globs)) for f in run.judge(checks[rule.id])])[0]
