"""The rules that need no case: those on declared profiles, and those that no run can check."""

from functools import partial

from conformance.engine.catalogue import catalogue
from conformance.engine.checks import Check
from conformance.rules.common.camera import Facts
from conformance.rules.profiles.declared import STATIC_RULES
from reports.record import Result


def _results(rule: str, facts: Facts) -> list[Result]:
    return facts.declared.results(rule)


test_declared = [Check(catalogue()[r], static=partial(_results, r)) for r in STATIC_RULES]
test_unchecked = [Check(rule) for rule in catalogue().values() if rule.unchecked]
