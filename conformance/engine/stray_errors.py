"""An error that a control gives now and then is one fault, whichever rules come upon it."""

import re
from collections.abc import Iterable

from conformance.engine.invariants import Key
from ksmedia.classic.table import CLASSIC_BY_SDK_NAME
from ksmedia.controls.table import BY_NAME, BY_SDK_NAME
from ksmedia.status import errors_named_in
from reports.record import FINDINGS, Outcome, Result


def repeats(results: Iterable[Result]) -> dict[Key, str]:
    """The findings that only repeat another, each with the rule that keeps the fault.

    `results` come in the catalogue's order. The first failure keeps it, or else the first warning.
    """
    alike: dict[tuple[str, str], list[Result]] = {}
    for result in results:
        if result.outcome in FINDINGS and _showed_by_chance(result):
            first, *others = (
                _refusal(result.subject, text) for text in (result.observed, *result.also_observed)
            )
            if first and all(other == first for other in others):
                alike.setdefault(first, []).append(result)
    found: dict[Key, str] = {}
    for group in alike.values():
        if any(result.intermittent for result in group):
            keeper, *rest = sorted(group, key=lambda result: result.outcome is not Outcome.FAILED)
            found |= {(other.rule, other.subject): keeper.rule for other in rest}
    return found


def _showed_by_chance(result: Result) -> bool:
    """A steady fault misses some tries too, which the stray error ends before it can show."""
    often = result.frequency
    return bool(often and 2 * often.showed <= often.among)


def _refusal(subject: str, observed: str) -> tuple[str, str] | None:
    """The control and its error, if that is what was observed."""
    if subject in BY_SDK_NAME or subject in CLASSIC_BY_SDK_NAME:
        controls = {subject}
    else:
        controls = {BY_NAME[w].sdk_name for w in re.findall(r"\w+", observed) if w in BY_NAME}
    errors = errors_named_in(observed)
    return (controls.pop(), errors.pop()) if len(controls) == len(errors) == 1 else None
