"""Every check, for callers that run rules without pytest."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path

from conformance.catalogue import catalogue, rule_packages, select
from conformance.engine.bench import Bench
from conformance.engine.checks import Check
from conformance.engine.findings import Finding, merged


def checks_in(value: object) -> list[Check]:
    """A test module's names hold single checks or lists of them."""
    values = value if isinstance(value, list) else [value]
    return [each for each in values if isinstance(each, Check)]


def test_modules() -> list[str]:
    own = sorted(f"conformance.{file.stem}" for file in Path(__file__).parent.glob("test_*.py"))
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


def judge(bench: Bench, globs: Iterable[str] = ()) -> list[Finding]:
    checks = all_checks()
    return merged(f for rule in select(list(globs)) for f in bench.judge(checks[rule.id]))
