"""From the trials of one subject to its results. A replay goes through the same arithmetic."""

from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec

from adapters.calls import Exchange
from conformance.client.errors import (
    BenchFault,
    CannotLook,
    EndOfCase,
    NotRun,
    Unsupported,
    Violation,
)
from conformance.engine.blame import filed_under
from conformance.engine.catalogue import Rule, catalogue
from conformance.engine.checks import Subject
from ksmedia.controls.table import BY_SDK_NAME
from reports.record import Outcome, Result

_OUTCOMES = (
    (BenchFault, Outcome.BENCH_FAULT),
    (NotRun, Outcome.NOT_RUN),
    (CannotLook, Outcome.NOT_OBSERVABLE),
    (Unsupported, Outcome.UNSUPPORTED),
)


@dataclass
class Trial:
    """One case, run once."""

    case: bytes | None  # as JSON; None if there was no case to run
    ending: EndOfCase | None
    calls: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    exchanges: list[Exchange] = field(default_factory=list)
    duration: int = 0


class Judged(NamedTuple):
    result: Result
    trial: Trial | None = None  # the one that shows a finding


class Judgement:
    def __init__(self, rule: Rule, subject: Subject[object]) -> None:
        self._rule = rule
        self._subject = subject
        self._passed: set[bytes | None] = set()
        self._notes: dict[str, None] = {}
        self._faults: dict[tuple[str, str], list[Trial]] = {}
        self._endings: list[EndOfCase] = []

    def fault_of(self, trial: Trial) -> tuple[str, str] | None:
        """The rule and subject under which the trial's violation belongs."""
        if not isinstance(trial.ending, Violation):
            return None
        rule, subject = filed_under(trial.ending)
        return (rule, subject) if rule else (self._rule.id, subject or self._subject.name)

    def is_own(self, trial: Trial) -> bool:
        return (self.fault_of(trial) or ("",))[0] == self._rule.id

    def add(self, trial: Trial) -> None:
        fault = self.fault_of(trial)
        if fault:
            self._faults.setdefault(fault, []).append(trial)
        elif trial.ending:
            self._endings.append(trial.ending)
        else:
            self._passed.add(trial.case)
            self._notes.update(dict.fromkeys(trial.notes))

    def judged(self) -> list[Judged]:
        findings = [self._finding(*fault, trials) for fault, trials in self._faults.items()]
        if any(rule == self._rule.id for rule, _ in self._faults):
            return findings
        return [Judged(self._own_result()), *findings]

    def _finding(self, rule_id: str, subject: str, trials: list[Trial]) -> Judged:
        intermittent = any(trial.case in self._passed for trial in trials)
        others: dict[str, None] = {}
        if intermittent or self._subject.exhaustive:
            shown = trials[0]
        else:
            shown = min(reversed(trials), key=lambda trial: len(trial.calls))
        assert isinstance(shown.ending, Violation)
        if self._subject.exhaustive:
            others = {t.ending.observed: None for t in trials if isinstance(t.ending, Violation)}
            del others[shown.ending.observed]
        owner = catalogue()[rule_id]
        result = _linked(owner, subject).result(
            owner.when_broken,
            subject,
            examples=len(self._passed | {trial.case for trial in trials}),
            expected=shown.ending.expected,
            observed=shown.ending.observed,
        )
        details = {
            "calls": shown.calls,
            "also_observed": tuple(others),
            "intermittent": intermittent,
        }
        return Judged(msgspec.structs.replace(result, **details), shown)

    def _own_result(self) -> Result:
        rule, name, looked = (
            _linked(self._rule, self._subject.name),
            self._subject.name,
            len(self._passed),
        )
        blocker = next((rule_id for rule_id, _ in self._faults), "")
        blocked = f"stopped by the fault that is reported under {blocker}"
        if blocker and not (looked and self._subject.exhaustive):
            result = rule.result(Outcome.NOT_RUN, name, examples=looked, observed=blocked)
            return msgspec.structs.replace(result, blocked_by=blocker)
        for kind, outcome in _OUTCOMES:
            ending = next((ending for ending in self._endings if isinstance(ending, kind)), None)
            if ending and (not looked or isinstance(ending, BenchFault | NotRun)):
                return rule.result(outcome, name, examples=looked, observed=str(ending))
        if not looked:
            return rule.result(Outcome.NOT_OBSERVABLE, name, observed="there was no case to try")
        remarks = list(self._notes)
        unseen = [str(ending) for ending in self._endings if isinstance(ending, CannotLook)]
        unseen += [blocked] * sum(map(len, self._faults.values()))
        if unseen:
            remarks.append(f"{len(unseen)} more could not be judged ({unseen[0]})")
        return rule.result(Outcome.PASSED, name, examples=looked, observed="; ".join(remarks))


def _linked(rule: Rule, subject: str) -> Rule:
    """A result about one control links to that control's page."""
    control = BY_SDK_NAME.get(subject)
    if control and rule.on_control_page:
        return msgspec.structs.replace(rule, source=control.source)
    return rule
