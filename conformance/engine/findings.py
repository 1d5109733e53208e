"""Results on their way to the report, each failure with a recording that shows it."""

from collections.abc import Iterable
from itertools import chain

import msgspec
from msgspec import Struct

from adapters.calls import Entry, Exchange
from adapters.recording.entries import (
    ENCODER,
    SURVEY,
    CaseEnd,
    CaseStart,
    Focus,
    RuleEnd,
    Session,
    SessionEnd,
)
from conformance.engine.catalogue import catalogue
from conformance.engine.judgement import Judged
from reports.record import FINDINGS, Outcome, Result


class Finding(Struct, frozen=True):
    result: Result
    found_by: str = ""
    recording: str = ""


def reproduction(
    session: Session, survey: list[Exchange], found_by: str, found_in: str, shown: Judged
) -> str:
    """A whole recording of just the survey and the case that shows this finding."""
    result, trial = shown
    focus = Focus(result.rule, result.subject, found_by, found_in, result.intermittent)
    entries: list[Entry] = [
        msgspec.structs.replace(session, rules=(found_by,), focus=focus),
        CaseStart(SURVEY),
        *chain.from_iterable(survey),
        CaseEnd(),
    ]
    if trial and trial.case:
        start = CaseStart(found_by, found_in, msgspec.Raw(trial.case))
        entries += [start, *chain.from_iterable(trial.exchanges), CaseEnd()]
    return ENCODER.encode_lines([*entries, RuleEnd(found_by), SessionEnd()]).decode()


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """One result for each rule and subject, whichever rules came upon it and in whatever order."""
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in findings:
        result = finding.result
        # Two declared faults may share a subject, and each has its own line and cause.
        own_place = result.location + result.observed if result.location else ""
        groups.setdefault((result.rule, result.subject, own_place), []).append(finding)
    best = [_best(group) for group in groups.values()]
    broken = {f.result.rule for f in best if f.result.outcome in FINDINGS}
    order = {rule: position for position, rule in enumerate(catalogue())}
    standing = [
        finding
        for finding in best
        if finding.result.subject
        or finding.result.rule not in broken
        or finding.result.outcome in FINDINGS
    ]
    return sorted(standing, key=lambda f: (order[f.result.rule], f.result.subject))


def _best(group: list[Finding]) -> Finding:
    def rank(finding: Finding) -> tuple[object, ...]:
        result = finding.result
        stumbled = finding.found_by != result.rule
        return list(Outcome).index(result.outcome), stumbled, len(result.calls), finding.found_by

    return min(group, key=rank)
