"""The verdict of each rule on one data range, and whether the range is still of use."""

from functools import lru_cache

from conformance.client.errors import EndOfCase, Unsupported, Violation
from conformance.engine.catalogue import catalogue
from conformance.rules.formats.range_checks import CHECKS
from ksmedia.streaming.ks import Role
from ksmedia.streaming.ranges import DataRange
from reports.record import Level

SUBJECT = "data ranges"
# A range with one of these faults has no grid to speak of.
GRID_RULES = {"CC-12", "CC-14", "CC-15", "CC-30"}


@lru_cache(maxsize=4096)
def verdicts(raw: bytes, role: Role | None) -> dict[str, EndOfCase | None]:
    """By rule: None where it holds, else why not. A Violation names the rule that owns it."""
    found: dict[str, EndOfCase | None] = {}
    subject = DataRange(raw)
    for rule, (builds_on, check) in CHECKS.items():
        earlier = (found[other] for other in ("CC-28", *builds_on) if other in found)
        found[rule] = next((stop for stop in earlier if isinstance(stop, Violation)), None)
        if subject.needed_size is None:
            found[rule] = Unsupported("no range has a specifier with config caps")
        elif not found[rule]:
            try:
                check(subject, role)
            except Violation as violation:
                found[rule] = Violation(violation.expected, violation.observed, rule, SUBJECT)
            except EndOfCase as stop:
                found[rule] = stop.with_traceback(None)
    return found


def broken(subject: DataRange, role: Role | None) -> set[str]:
    return {v.rule for v in verdicts(subject.raw, role).values() if isinstance(v, Violation)}


def is_usable(broken_rules: set[str]) -> bool:
    """Whether a range that breaks these still says what formats it stands for."""
    return not any(
        rule in ("CC-4", "CC-20", "CC-29") or catalogue()[rule].level is Level.MUST
        for rule in broken_rules
    )
