"""What one run can say about a finding of another: it showed, it passed, or nothing."""

from collections.abc import Iterable
from enum import Enum
from functools import lru_cache

from ksmedia.classic.names import is_control
from reports.grouping import ungrouped
from reports.record import BROKEN, DeviceReport, Outcome, Result

Key = tuple[str, str]  # a rule and a subject


class Seen(Enum):
    SHOWED = "showed"
    PASSED = "passed"
    UNCHECKED = "not checked"


def keys_of(results: Iterable[Result]) -> list[Key]:
    return [(result.rule, result.subject) for result in ungrouped(results)]


class Checked:
    """Small enough to keep for a year of runs."""

    def __init__(self, device: DeviceReport, *, all_rules: bool) -> None:
        broken = (result for result in device.results if result.outcome in BROKEN)
        self.findings = {(each.rule, each.subject): each for each in ungrouped(broken)}
        passed: set[Key] = set()
        unchecked: set[Key] = set()
        doubted: set[str] = set()
        for result in device.results:
            if result.outcome is Outcome.PASSED:
                passed.add((result.rule, result.subject))
            elif result.outcome not in BROKEN:
                unchecked.add((result.rule, result.subject))
                if result.outcome is not Outcome.UNSUPPORTED:
                    doubted.add(result.rule)
        ran = {rule for rule, _ in passed}
        # Another rule can come upon a rule's fault, so in a partial run that proves no check.
        if all_rules and not device.incomplete:
            ran |= {rule for rule, _ in self.findings}
        self._passed = _shared(frozenset(passed))
        self._unchecked = _shared(frozenset(unchecked))
        self._ran_in_full = _shared(frozenset(ran - doubted))
        self._controls = _shared(frozenset(device.controls))

    def __bool__(self) -> bool:
        return bool(self.findings or self._passed)

    def of(self, key: Key) -> Seen:
        if key in self.findings:
            return Seen.SHOWED
        if key in self._passed:
            return Seen.PASSED
        # A finding's subject may name the fault's place, which is gone once the fault is.
        rule, subject = key
        is_there = not is_control(subject) or subject in self._controls
        gone = rule in self._ran_in_full and key not in self._unchecked and is_there
        return Seen.PASSED if gone else Seen.UNCHECKED


@lru_cache(maxsize=256)
def _shared(items: frozenset[object]) -> frozenset[object]:
    """Most nights check the same things, and need no copy of their own."""
    return items
