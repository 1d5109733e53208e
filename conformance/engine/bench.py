"""One device under test: its survey, its cases and its recording."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import msgspec

from adapters.calls import Entry, Exchange
from adapters.recorder import Recorder
from adapters.recording import ENCODER, SURVEY, CaseEnd, CaseStart, RuleEnd, Session, case_from
from conformance.client.camera import Camera
from conformance.client.facts import Facts
from conformance.client.link import Device, Link
from conformance.client.survey import get_form, survey
from conformance.engine.checks import Check, Subject
from conformance.engine.findings import Finding, reproduction
from conformance.engine.judgement import Judgement, Trial, Verdict
from conformance.engine.search import Search, derived_seed
from conformance.engine.trials import SuiteError, run_case, stop_for
from conformance.stops import BenchFault, NotRun, Stop, Unsupported, Violation
from ksmedia.errors import InputError
from reports.record import FINDINGS, DeviceReport, Outcome

StoredCases = Mapping[tuple[str, str], Sequence[object]]  # by rule and subject


class Bench:
    def __init__(
        self,
        device: Device,
        session: Session,
        examples: int,
        recorder: Recorder | None = None,
        earlier: StoredCases | None = None,
    ) -> None:
        """`earlier` cases are tried before a subject's own."""
        self.device = device
        self.session = session
        self.examples = examples
        self.trouble = ""  # why the run on this device is not complete
        self._recorder = recorder
        self._earlier = earlier or {}
        self._facts: Facts | None = None
        self._survey: Trial | None = None
        self._left_changed: set[str] = set()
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

    def judge(self, check: Check) -> list[Finding]:
        if check.rule.unchecked:
            return [
                Finding(check.rule.result(Outcome.NOT_OBSERVABLE, observed=check.rule.unchecked))
            ]
        findings = [
            self._finding(check, subject, verdict)
            for subject, verdicts in self._verdicts(check)
            for verdict in verdicts
        ]
        self._note(RuleEnd(check.rule.id))
        return findings

    def describe(self) -> DeviceReport:
        """The device's entry in the report, without results."""
        info, facts = self.device.info, self._facts
        details = {
            "adapter": info.adapter,
            "instance id": info.instance_id,
            "hardware ids": ", ".join(info.hardware_ids),
            "driver version": info.driver_version,
            "driver provider": info.driver_provider,
            "Windows version": info.os_version,
            "GET form": get_form(facts) if facts else "",
            "left changed": ", ".join(sorted(self._left_changed)),
        }
        failure = self._recorder.failure if self._recorder else ""
        return DeviceReport(
            name=info.name,
            simulated=info.simulated,
            facts={name: value for name, value in details.items() if value},
            profiles=facts.declared.summaries if facts else [],
            incomplete=self.device.halted or failure or self.trouble,
        )

    def _verdicts(self, check: Check) -> Iterator[tuple[str, list[Verdict]]]:
        subjects: Iterable[Subject[Any]]
        try:
            facts = self.facts
            if not check.cases:
                yield "", [Verdict(result) for result in facts.declared.results(check.rule.id)]
                return
            absent = Unsupported("the camera offers nothing that this rule is about")
            subjects = list(check.cases(facts)) or [Subject(obstacle=absent)]
        except InputError:
            raise
        except Exception as error:
            subjects = [Subject(obstacle=stop_for(error, ""))]
        for subject in subjects:
            judgement = Judgement(check.rule, subject)
            if subject.obstacle:
                judgement.add(self._watched(self._obstructed(subject.obstacle)))
            else:
                self._supply(check, subject, judgement)
            yield subject.name, judgement.verdicts()

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> None:
        stored = self._earlier.get((check.rule.id, subject.name), ())
        first = [case for each in stored for case in self._rebuilt(check, each)]
        subject = Subject(**{**vars(subject), "fixed": [*first, *subject.fixed]})
        seed = derived_seed(self.session.seed or 0, check.rule.id, subject.name)
        run = partial(self.trial, check, subject.name)
        search = Search(run, judgement, self.device.timeout, free=self.device.info.simulated)
        search.explore(subject, seed, max(1, round(self.examples * subject.share)))

    @staticmethod
    def _rebuilt(check: Check, stored: object) -> list[Any]:
        """Nothing, if the rule now takes another kind of case."""
        try:
            return [case_from(stored, check.case_type)]
        except msgspec.ValidationError:
            return []

    def trial(self, check: Check, subject: str, case: Any) -> Trial:
        assert check.test
        if self.device.interrupted.is_set():
            raise KeyboardInterrupt
        trial = Trial(ENCODER.encode(case), None)
        if self._recorder and self._recorder.failure:
            trial.stop = NotRun(self._recorder.failure)
            return trial
        with self._recorded(CaseStart(check.rule.id, subject, msgspec.Raw(trial.case or b""))):
            camera = Camera(Link(self.device), self.facts)
            self._left_changed.update(run_case(camera, check.test, case, trial, subject))
        return self._watched(trial)

    def _watched(self, trial: Trial) -> Trial:
        if isinstance(trial.stop, BenchFault | NotRun | SuiteError):
            self.trouble = self.trouble or str(trial.stop)
        return trial

    def _obstructed(self, stop: Stop) -> Trial:
        if self._survey and stop is self._survey.stop:
            return self._survey
        unreadable = self._facts.unreadable.values() if self._facts else ()
        return Trial(None, stop, next((calls for known, calls in unreadable if known is stop), ()))

    def _take_survey(self) -> Trial:
        trial = Trial(None, None)
        with self._recorded(CaseStart(SURVEY)):
            link = Link(self.device)
            try:
                self._facts = survey(link, fresh=self.session.fresh, unsafe=self.session.unsafe)
                if any(isinstance(stop, Violation) for stop, _ in self._facts.unreadable.values()):
                    link.check_presence()
            except InputError:
                raise
            except Exception as error:
                self._facts, trial.stop = None, stop_for(error, "")
                trial.calls = link.lines()[-3:]
                self.trouble = f"the device could not be surveyed: {trial.stop}"
        trial.exchanges = link.trace
        return trial

    def _finding(self, check: Check, subject: str, verdict: Verdict) -> Finding:
        if verdict.result.outcome not in FINDINGS:
            return Finding(verdict.result)
        surveyed: list[Exchange] = self._survey.exchanges if self._survey else []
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
