"""Every check, for callers that run rules without pytest."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module

from conformance.engine.catalogue import TOPICS, catalogue, rule_packages, select
from conformance.engine.checks import Check, Rulebook
from conformance.engine.device_run import DeviceRun
from conformance.engine.findings import Finding, merged
from conformance.rules.common.camera import Camera, Facts
from conformance.rules.common.description import describe

RULEBOOK = Rulebook(Camera, Facts, describe)


def checks_in(value: object) -> list[Check]:
    """A test module's names hold single checks or lists of them."""
    values = value if isinstance(value, list) else [value]
    return [each for each in values if isinstance(each, Check)]


def test_modules() -> list[str]:
    own = sorted(f"{__package__}.{f.parent.name}.{f.stem}" for f in TOPICS.glob("*/test_*.py"))
    return [*own, *(package.module for package in rule_packages())]


@cache
def all_checks() -> dict[str, Check]:
    """By rule id, in the catalogue's order."""
    modules = map(import_module, test_modules())
    found = {
        check.rule.id: check
        for module in modules
        for value in vars(module).values()
        for check in checks_in(value)
    }
    return {rule: found[rule] for rule in catalogue() if rule in found}


def judge(run: DeviceRun, globs: Iterable[str] = ()) -> list[Finding]:
    checks = all_checks()
    return merged(f for rule in select(list(globs)) for f in run.judge(checks[rule.id]))
