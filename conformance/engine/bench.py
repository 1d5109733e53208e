"""One device under test: its survey, its cases and its recording."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import msgspec

from adapters.calls import Call, Entry
from adapters.recording.entries import (
    ENCODER,
    SURVEY,
    CaseEnd,
    CaseStart,
    RuleEnd,
    Session,
    case_from,
)
from adapters.recording.recorder import Recorder
from conformance.client.camera import Camera
from conformance.client.facts import Facts
from conformance.client.link import Device, Link
from conformance.client.survey import survey
from conformance.engine.checks import Check, Subject
from conformance.engine.description import describe
from conformance.engine.exhibits import Exhibits
from conformance.engine.findings import Finding, reproduction
from conformance.engine.judgement import Judgement, Trial, Verdict
from conformance.engine.search import Search, derived_seed
from conformance.engine.trials import run_case, stop_for
from conformance.stops import BenchFault, NotRun, Stop, Unsupported, Violation
from ksmedia.errors import InputError
from ksmedia.status import Status
from reports.record import FINDINGS, DeviceReport, Outcome

StoredCases = Mapping[tuple[str, str], Sequence[object]]  # by rule and subject
Round = Callable[[int], bool]  # tries more cases, and says whether yet more are worth trying


class Bench:
    def __init__(
        self, device: Device, session: Session, examples: int, recorder: Recorder | None = None
    ) -> None:
        self.device = device
        self.session = session
        self.examples = examples
        self.earlier: StoredCases = {}  # tried before a subject's own cases
        self.trouble = ""  # why the run on this device is not complete
        self.hung_on: Call | None = None
        self.exhibits = Exhibits()
        self._recorder = recorder
        self._facts: Facts | None = None
        self._survey: Trial | None = None
        self._left_changed: set[str] = set()
        self._troubles = 0
        self._tried = 0
        self._note(session)

    @property
    def facts(self) -> Facts:
        """Raises what stopped the survey, if anything did."""
        if not self._survey:
            self._survey = self._take_survey()
        if not self._facts:
            assert self._survey.stop
            raise self._survey.stop.with_traceback(None)
        return self._facts

    def judge(self, check: Check, until: float = 0) -> list[Finding]:
        """With `until`, a moment of time.monotonic, go on generating cases up to then."""
        if check.rule.unchecked:
            return [
                Finding(check.rule.result(Outcome.NOT_OBSERVABLE, observed=check.rule.unchecked))
            ]
        troubles = self._troubles
        findings = [
            self._finding(check, subject, verdict)
            for subject, verdicts in self._verdicts(check, until)
            for verdict in verdicts
        ]
        self._note(RuleEnd(check.rule.id, troubled=self._troubles > troubles))
        return findings

    def generates(self, check: Check) -> bool:
        """Whether more time would buy this rule more cases."""
        return bool(check.cases) and any(s.generated is not None for s in self.subjects(check))

    def revive(self) -> None:
        """Go on with a device that has been restarted. What it cost stays on record."""
        self.trouble = self.device.halted or self.trouble
        self.device.halted = ""
        if not self._facts:
            self._survey = None

    @property
    def incomplete(self) -> str:
        return (
            (self._recorder.failure if self._recorder else "") or self.device.halted or self.trouble
        )

    def describe(self) -> DeviceReport:
        """The device's entry in the report, without results."""
        report = describe(self.device.info, self._facts)
        report.incomplete = self.incomplete
        report.photo_sequences = list(self.exhibits.sequences)
        report.size_grids = self.exhibits.grids()
        if self._left_changed:
            report.facts["left changed"] = ", ".join(sorted(self._left_changed))
        return report

    def trial(self, check: Check, subject: str, case: Any) -> Trial:
        assert check.test
        if self.device.interrupted.is_set():
            raise KeyboardInterrupt
        encoded = ENCODER.encode(case)
        trial = Trial(encoded, None)
        if self._recorder and self._recorder.failure:
            trial.stop = NotRun(self._recorder.failure)
            return self._watched(trial)
        with self._recorded(CaseStart(check.rule.id, subject, msgspec.Raw(encoded))):
            camera = Camera(Link(self.device), self.facts)
            self._left_changed.update(run_case(camera, check.test, case, trial, subject))
        self._tried += 1
        self.exhibits.add(check.rule.id, case, trial, self.facts)
        return self._watched(trial)

    def subjects(self, check: Check) -> list[Subject[Any]]:
        """Empty for a rule on declared profiles, once those could be read."""
        try:
            facts = self.facts
            absent = Unsupported("the camera offers nothing that this rule is about")
            return (list(check.cases(facts)) or [Subject(obstacle=absent)]) if check.cases else []
        except InputError:
            raise
        except Exception as error:
            return [Subject(obstacle=stop_for(error, ""))]

    def _verdicts(self, check: Check, until: float) -> list[tuple[str, list[Verdict]]]:
        judgements = [(each, Judgement(check.rule, each)) for each in self.subjects(check)]
        if not judgements:
            return [
                ("", [Verdict(result) for result in self.facts.declared.results(check.rule.id)])
            ]
        rounds = []
        for subject, judgement in judgements:
            if subject.obstacle:
                judgement.add(self._watched(self._obstructed(subject.obstacle)))
            elif more := self._supply(check, subject, judgement):
                rounds.append(more)
        for number in count(1):
            rounds = [more for more in rounds if time.monotonic() < until and more(number)]
            if not rounds:
                break
        return [(subject.name, judgement.verdicts()) for subject, judgement in judgements]

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> Round | None:
        stored = self.earlier.get((check.rule.id, subject.name), ())
        first = [case for each in stored for case in self._rebuilt(check, each)]
        seed = partial(derived_seed, self.session.seed or 0, check.rule.id, subject.name)
        run = partial(self.trial, check, subject.name)
        search = Search(run, judgement, self.device.timeout, free=self.device.info.simulated)
        examples = max(1, round(self.examples * subject.share))
        search.explore(replace(subject, fixed=[*first, *subject.fixed]), seed(), examples)

        def one_more_round(number: int) -> bool:
            tried, troubles = self._tried, self._troubles
            search.explore(replace(subject, fixed=()), seed(number), examples)
            return self._tried > tried and self._troubles == troubles

        return one_more_round if subject.generated is not None else None

    @staticmethod
    def _rebuilt(check: Check, stored: object) -> list[Any]:
        """Nothing, if the rule now takes another kind of case."""
        try:
            return [case_from(stored, check.case_type)]
        except msgspec.ValidationError:
            return []

    def _watched(self, trial: Trial) -> Trial:
        if isinstance(trial.stop, BenchFault | NotRun):
            self.trouble = self.trouble or str(trial.stop)
            self._troubles += 1
        if trial.exchanges and trial.exchanges[-1].answer.status == Status.NEVER_COMPLETED:
            self.hung_on = trial.exchanges[-1].call
        return trial

    def _obstructed(self, stop: Stop) -> Trial:
        if self._survey and stop is self._survey.stop:
            self._troubles += 1
            return self._survey
        unreadable = self._facts.unreadable.values() if self._facts else ()
        return Trial(None, stop, next((calls for known, calls in unreadable if known is stop), ()))

    def _take_survey(self) -> Trial:
        trial = Trial(None, None)
        with self._recorded(CaseStart(SURVEY)):
            link = Link(self.device)
            try:
                self._facts = survey(link, fresh=self.session.fresh, unsafe=self.session.unsafe)
                self._facts.required = self.session.required
                stops = [stop for stop, _ in self._facts.unreadable.values()]
                if any(isinstance(stop, Violation) for stop in stops):
                    link.check_presence()
                missed = [str(stop) for stop in stops if isinstance(stop, NotRun)]
                self.trouble = self.trouble or next(iter(missed), "")
            except InputError:
                raise
            except Exception as error:
                self._facts, trial.stop = None, stop_for(error, "")
                trial.calls = link.lines()[-3:]
                self.trouble = str(trial.stop)
        trial.exchanges = link.trace
        return trial

    def _finding(self, check: Check, subject: str, verdict: Verdict) -> Finding:
        if verdict.result.outcome not in FINDINGS:
            return Finding(verdict.result)
        surveyed = self._survey.exchanges if self._survey else []
        recording = reproduction(self.session, surveyed, check.rule.id, subject, verdict)
        return Finding(verdict.result, check.rule.id, recording)

    @contextmanager
    def _recorded(self, start: CaseStart) -> Iterator[None]:
        self._note(start)
        yield  # a case that is interrupted stays open, so that no replay takes it for whole
        self._note(CaseEnd())

    def _note(self, entry: Entry) -> None:
        if self._recorder:
            self._recorder.note(entry)
