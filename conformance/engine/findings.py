"""Results on their way to the report, each failure with a recording that shows it."""

from collections.abc import Collection, Iterable
from itertools import chain

from msgspec import Struct
from msgspec.structs import replace

from adapters.calls import Entry, Exchange
from adapters.recording.entries import (
    DECODER,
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
from conformance.engine.invariants import Key, Tally
from conformance.engine.judgement import Judged, blocked, kind_of
from conformance.engine.stray_errors import repeats
from reports.record import FINDINGS, Frequency, Level, Outcome, Result


class Finding(Struct, frozen=True):
    result: Result
    found_by: str = ""
    recording: str = ""
    explained_by: Key | None = None
    unit: str = ""  # for the breach of an invariant, what it is counted in


def reproduction(
    session: Session, survey: list[Exchange], found_by: str, found_in: str, judged: Judged
) -> str:
    """A whole recording of just the survey and the case that shows this finding."""
    result, trial, _ = judged
    focus = Focus(result.rule, result.subject, found_by, found_in)
    entries: list[Entry] = [
        replace(session, rules=(found_by,), focus=focus),
        trial.start if trial and trial.start and not trial.case else CaseStart(SURVEY),
        *chain.from_iterable(survey),
        CaseEnd(),
    ]
    if trial and trial.start and trial.case:
        entries += [trial.start, *chain.from_iterable(trial.exchanges), CaseEnd()]
    return ENCODER.encode_lines([*entries, RuleEnd(found_by), SessionEnd()]).decode()


def merged(findings: Iterable[Finding], tallies: Collection[Tally] = ()) -> list[Finding]:
    """One result for each rule and subject, whichever rules came upon it and in whatever order."""
    findings = _with_causes(list(findings))
    faults = [
        (f, (f.result.rule, f.result.subject)) for f in findings if f.result.outcome in FINDINGS
    ]
    present = {key for _, key in faults}
    causes = {key: f.result.outcome for f, key in faults if f.explained_by not in present}
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in findings:
        result = finding.result
        cause = causes.get(finding.explained_by) if finding.explained_by else None
        # A warning does not explain a failure away.
        if finding.explained_by and cause in (Outcome.FAILED, result.outcome):
            rule = catalogue()[result.rule]
            if finding.found_by != result.rule:
                continue
            finding = Finding(blocked(rule, result.subject, finding.explained_by[0]))
        # Two declared faults may share a subject, and each has its own line and cause.
        own_place = result.location + result.observed if result.location else ""
        groups.setdefault((result.rule, result.subject, own_place), []).append(finding)
    best = [_joined(group, tallies) for group in groups.values()]
    broken = {f.result.rule for f in best if f.result.outcome in FINDINGS}
    order = {rule: position for position, rule in enumerate(catalogue())}
    standing = [
        finding
        for finding in best
        if finding.result.subject
        or finding.result.rule not in broken
        or finding.result.outcome in FINDINGS
    ]
    return _without_repeats(
        sorted(standing, key=lambda f: (order[f.result.rule], f.result.subject))
    )


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    kept_by = repeats(finding.result for finding in findings)

    def unless_repeated(finding: Finding) -> Finding:
        rule, subject = key = finding.result.rule, finding.result.subject
        if key not in kept_by:
            return finding
        return Finding(blocked(catalogue()[rule], subject, kept_by[key]))

    return list(map(unless_repeated, findings))


def _with_causes(findings: list[Finding]) -> list[Finding]:
    """Tie each finding to that of the first rule to which its own yields."""
    found = sorted(
        {(f.result.rule, f.result.subject) for f in findings if f.result.outcome in FINDINGS}
    )

    def cause_among(rules: tuple[str, ...], passed: tuple[str, ...]) -> Key | None:
        """It may have a cause in turn, which then explains both unless it only warns."""
        for key in (key for rule in rules for key in found if key[0] == rule not in passed):
            rule = catalogue()[key[0]]
            deeper = cause_among(rule.yields_to, (*passed, rule.id))
            holds = deeper and catalogue()[deeper[0]].level in (Level.MUST, rule.level)
            return deeper if holds else key
        return None

    def tied(finding: Finding) -> Finding:
        if finding.explained_by or finding.result.outcome not in FINDINGS:
            return finding
        own = catalogue()[finding.result.rule]
        rules = own.yields_to + own.elsewhere_yields_to * (finding.found_by != own.id)
        return replace(finding, explained_by=cause_among(rules, (own.id,)))

    return list(map(tied, findings))


def _rank(finding: Finding) -> tuple[object, ...]:
    result = finding.result
    stumbled = finding.found_by != result.rule
    # Another rule's case showed a fault that was excused, so this rule's own pass does not stand.
    is_excused = stumbled and result.outcome is Outcome.NOT_OBSERVABLE
    outcome = list(Outcome).index(Outcome.NOT_RUN if is_excused else result.outcome)
    return outcome, stumbled, len(result.calls), bool(finding.unit), finding.found_by


def _joined(group: list[Finding], tallies: Collection[Tally]) -> Finding:
    lead, *others = sorted(group, key=_rank)
    result = lead.result
    if result.outcome not in FINDINGS:
        return lead
    found = [result, *(f.result for f in others if f.result.outcome in FINDINGS)]
    observed = [result.observed, *result.also_observed]
    kinds = set(map(kind_of, observed))
    for text in (text for each in found[1:] for text in (each.observed, *each.also_observed)):
        observed += [text] * (kind_of(text) not in kinds)
        kinds.add(kind_of(text))
    key = result.rule, result.subject
    unsteady = next((each for each in found if each.intermittent), result)
    frequency, intermittent = unsteady.frequency, unsteady.intermittent
    if unit := next((f.unit for f in group if f.unit), ""):
        showed = sum(tally.breached.get(key[0], {}).get(key[1], 0) for tally in tallies)
        among = sum(tally.observed.get(unit, {}).get(key[1], 0) for tally in tallies)
        frequency = Frequency(showed, among, unit) if showed else frequency
        intermittent |= any(key in tally.intermittent for tally in tallies)
    result = replace(
        result,
        also_observed=tuple(observed[1:]),
        controls=tuple(sorted({control for each in found for control in each.controls})),
        frequency=frequency,
        intermittent=intermittent,
    )
    return replace(lead, result=result, recording=_stamped(lead.recording, result))


def _stamped(recording: str, result: Result) -> str:
    """With what only the whole run can say about the finding."""
    first, newline, rest = recording.partition("\n")
    session = DECODER.decode(first) if recording else None
    if not isinstance(session, Session) or not session.focus:
        return recording
    often = result.frequency
    focus = replace(
        session.focus,
        intermittent=result.intermittent,
        frequency=(often.showed, often.among, often.unit) if often else None,
        expected=result.expected,
        observed=result.observed,
    )
    return ENCODER.encode(replace(session, focus=focus)).decode() + newline + rest
