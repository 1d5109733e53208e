"""The rules that need no case: those on declared profiles, and those that no run can check."""

from conformance.catalogue import catalogue
from conformance.declared import STATIC_RULES
from conformance.engine.checks import Check

test_declared = [Check(catalogue()[rule]) for rule in STATIC_RULES]
test_unchecked = [Check(rule) for rule in catalogue().values() if rule.unchecked]
