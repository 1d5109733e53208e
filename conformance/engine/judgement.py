"""From the trials of one subject to its results. A replay goes through the same arithmetic."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import msgspec

from adapters.calls import Exchange
from adapters.recording.entries import CaseStart
from conformance.client.errors import (
    BenchFault,
    CannotLook,
    EndOfCase,
    Excused,
    NotRun,
    Unsupported,
    Violation,
)
from conformance.engine.blame import filed_under
from conformance.engine.catalogue import Rule, catalogue
from conformance.engine.checks import Subject
from conformance.engine.invariants import Key
from reports.record import Frequency, Level, Outcome, Result

_OUTCOMES = (
    (BenchFault, Outcome.BENCH_FAULT),
    (NotRun, Outcome.NOT_RUN),
    (CannotLook, Outcome.NOT_OBSERVABLE),
    (Unsupported, Outcome.UNSUPPORTED),
)
_NUMBER = re.compile(r"-?\b(0x[0-9a-f]+|[0-9]+)\b")


@dataclass
class Trial:
    """One case, run once."""

    case: bytes | None  # as JSON; None if there was no case to run
    ending: EndOfCase | None
    calls: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    exchanges: list[Exchange] = field(default_factory=list)
    duration: int = 0
    start: CaseStart | None = None
    other_faults: list[tuple[Violation, tuple[str, ...]]] = field(default_factory=list)
    excused: list[Excused] = field(default_factory=list)  # faults that would be among those
    has_new_breach: bool = False  # of an invariant, which no earlier case of the run had


class Judged(NamedTuple):
    result: Result
    trial: Trial | None = None  # the one that shows a finding
    explained_by: Key | None = None


def kind_of(observed: str) -> str:
    """Faults are of one kind if they differ only in their numbers, or after a colon."""
    return _NUMBER.sub("", observed.partition(": ")[0])


def finding_of(key: Key, found: Violation, calls: tuple[str, ...], **members: object) -> Result:
    rule = catalogue()[key[0]]
    result = rule.result(
        rule.when_broken(key[1]), key[1], expected=found.expected, observed=found.observed
    )
    if found.page:
        others = (page for page in (*result.see_also, result.source) if page != found.page)
        members |= {"source": found.page, "see_also": tuple(others)}
    if found.only_warns:
        members |= {"level": Level.SHOULD, "outcome": Outcome.WARNED}
    return msgspec.structs.replace(result, calls=calls, **members)


def blocked(rule: Rule, subject: str, blocker: str, examples: int = 0) -> Result:
    reason = f"stopped by the fault that is reported under {blocker}"
    result = rule.result(Outcome.NOT_RUN, subject, examples=examples, observed=reason)
    return msgspec.structs.replace(result, blocked_by=blocker)


class Judgement:
    def __init__(self, rule: Rule, subject: Subject[object]) -> None:
        self._rule = rule
        self._subject = subject
        self._tries: Counter[bytes | None] = Counter()
        self._passed: Counter[bytes | None] = Counter()
        self._notes: dict[str, None] = {}
        self._faults: dict[Key, list[tuple[Violation, Trial]]] = {}
        self._kinds: dict[Key, dict[str, Violation]] = {}  # of those that were set aside
        self._controls: dict[Key, set[str]] = {}
        self._blockers: dict[bytes | None, str] = {}
        self._endings: list[EndOfCase] = []
        self._excused: dict[Key, str] = {}

    def faults_of(self, trial: Trial) -> list[Key]:
        """The rule and subject of each violation in the trial."""
        found = [violation for violation, _ in trial.other_faults] + [trial.ending]
        return [self._key(each) for each in found if isinstance(each, Violation)]

    def is_own(self, fault: Key) -> bool:
        return fault[0] == self._rule.id

    def add(self, trial: Trial) -> None:
        self._tries[trial.case] += 1
        first = {self._key(each[0]): each for each in reversed(trial.other_faults)}
        for found, _ in trial.other_faults:
            self._kinds.setdefault(self._key(found), {}).setdefault(kind_of(found.observed), found)
            self._controls.setdefault(self._key(found), set()).update(found.controls)
        for found, calls in first.values():
            self._file(found, replace(trial, calls=calls))
        for each in (trial.ending, *trial.excused):
            if isinstance(each, Excused):
                self._excused.setdefault(self._key(each.fault), str(each))
        if isinstance(trial.ending, Violation):
            self._blockers[trial.case] = self._file(trial.ending, trial)[0]
        elif trial.ending:
            self._endings.append(trial.ending)
        else:
            self._passed[trial.case] += 1
            self._notes.update(dict.fromkeys(trial.notes))

    def judged(self) -> list[Judged]:
        findings = [self._finding(key, faults) for key, faults in self._faults.items()]
        findings += [
            Judged(catalogue()[rule].result(Outcome.NOT_OBSERVABLE, subject, observed=reason))
            for (rule, subject), reason in self._excused.items()
            if rule != self._rule.id
        ]
        if any(each.result.rule == self._rule.id for each in findings):
            return findings
        return [Judged(self._own_result()), *findings]

    def _key(self, found: Violation) -> Key:
        rule, subject = filed_under(found)
        is_own = rule in ("", self._rule.id)
        return (self._rule.id, subject or self._subject.name) if is_own else (rule, subject)

    def _file(self, found: Violation, trial: Trial) -> Key:
        self._faults.setdefault(key := self._key(found), []).append((found, trial))
        return key

    def _finding(self, key: Key, faults: list[tuple[Violation, Trial]]) -> Judged:
        showed = Counter(trial.case for _, trial in faults)
        # Of the shortest, the one that was run again: the first, or the last that shrinking kept.
        found, shown = (
            faults[0]
            if self._subject.exhaustive
            else min(faults, key=lambda fault: (len(fault[1].calls), -showed[fault[1].case]))
        )
        tries = self._tries[shown.case]
        set_aside = sum(t.case == shown.case and not t.ending for _, t in faults)
        intermittent = self._passed[shown.case] > set_aside
        others = [*(violation for violation, _ in faults), *self._kinds.get(key, {}).values()]
        controls = self._controls.get(key, set()).union(*(each.controls for each, _ in faults))
        if intermittent and found.underlying:  # what led up to it need not have mattered
            found = found.underlying
            key = self._key(found)
        kinds: dict[str, str] = {}
        for each in (found, *others):
            kind = each.observed if self._subject.exhaustive else kind_of(each.observed)
            kinds.setdefault(kind, each.observed)
        result = finding_of(
            key,
            found,
            shown.calls,
            examples=len({*self._passed, *showed}),
            also_observed=tuple(kinds.values())[1:],
            intermittent=intermittent,
            frequency=Frequency(min(showed[shown.case], tries), tries) if shown.exchanges else None,
        )
        result = msgspec.structs.replace(result, controls=tuple(sorted(controls - {key[1]})))
        unexplained = any(not violation.explained_by for violation, _ in faults)
        return Judged(result, shown, None if unexplained else found.explained_by)

    def _own_result(self) -> Result:
        rule, name, looked = self._rule, self._subject.name, len(self._passed)
        blockers = [each for case, each in self._blockers.items() if case not in self._passed]
        if blockers and not looked and not any(isinstance(e, BenchFault) for e in self._endings):
            return blocked(rule, name, blockers[0])
        for kind, outcome in _OUTCOMES:
            ending = next((each for each in self._endings if isinstance(each, kind)), None)
            if ending and (not looked or isinstance(ending, BenchFault | NotRun)):
                return rule.result(outcome, name, examples=looked, observed=str(ending))
        if reason := next((why for key, why in self._excused.items() if self.is_own(key)), ""):
            return rule.result(Outcome.NOT_OBSERVABLE, name, examples=looked, observed=reason)
        if not looked:
            return rule.result(Outcome.NOT_OBSERVABLE, name, observed="there was no case to try")
        remarks = list(self._notes)
        unseen = [str(ending) for ending in self._endings if isinstance(ending, CannotLook)]
        unseen += [blocked(rule, name, blocker).observed for blocker in blockers]
        if unseen:
            remarks.append(f"{len(unseen)} more could not be judged ({unseen[0]})")
        return rule.result(Outcome.PASSED, name, examples=looked, observed="; ".join(remarks))
