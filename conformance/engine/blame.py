"""Which rule owns a fault. The topics declare it, in `owns` and `restates`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from conformance.client.errors import STREAM_SYMPTOMS, CallFailed, Hang, Symptom, Violation
from conformance.engine.catalogue import catalogue
from ksmedia.controls.model import Control
from reports.record import Outcome


def expect(holds: object, expected: str, observed: str) -> None:
    if not holds:
        raise Violation(expected, observed)


@cache
def owner(subject: str, rule: str) -> str:
    """A control whose page restates a general rule has a rule of its own for it."""
    rules = catalogue().values()
    return next((r.id for r in rules if rule in r.restates and r.subject == subject), rule)


def fault(control: Control, rule: str, expected: str, observed: str) -> Violation:
    return Violation(expected, observed, owner(control.sdk_name, rule), control.sdk_name)


def filed_under(found: Violation) -> tuple[str, str]:
    """The rule and the subject. No rule means the one that is being checked."""
    if not isinstance(found, CallFailed):
        return found.rule, found.subject
    rule = next(rule for rule in catalogue().values() if found.symptom in rule.owns)
    return owner(found.subject, rule.id), found.subject or rule.subject


@contextmanager
def blamed_on(rule: str, context: str) -> Iterator[None]:
    """Report a violation under this rule, with what led up to it."""
    try:
        yield
    except Violation as found:
        symptom = found.symptom if isinstance(found, CallFailed) else None
        if isinstance(found, Hang) or symptom in {*STREAM_SYMPTOMS, Symptom.SHORT_READ}:
            raise
        blamed = Violation(f"{found.expected}, {context}", found.observed, rule, found.subject)
        if filed_under(found)[0] not in ("", rule):
            blamed.underlying, blamed.explained_by = found, filed_under(found)
        raise blamed from None


@contextmanager
def as_harm(rule: str, context: str) -> Iterator[None]:
    """`blamed_on`, for a rule with only a general page: cite the one that demands what broke."""
    try:
        with blamed_on(rule, context):
            yield
    except Violation as harm:
        if harm.underlying:
            broken, subject = filed_under(harm.underlying)
            harm.page = catalogue()[broken].result(Outcome.FAILED, subject).source
        raise
