"""One device under test: its survey, its cases and its recording."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
from adapters.transcript import fatal_request
from conformance.client.errors import BenchFault, EndOfCase, NotRun, Violation
from conformance.client.facts import Survey
from conformance.client.link import Device, Link
from conformance.client.survey import survey
from conformance.engine.breaches import Breaches
from conformance.engine.checks import Check, Rulebook, Subject
from conformance.engine.coverage import count_coverage
from conformance.engine.findings import Finding, merged, reproduction
from conformance.engine.invariants import Monitor, Tally
from conformance.engine.judgement import Judged, Judgement, Trial
from conformance.engine.options import Depth
from conformance.engine.plots import Plots
from conformance.engine.search import Search, derived_seed
from conformance.engine.trials import (
    beyond_the_adapter,
    calls_up_to_loss,
    ending_for,
    lost_again,
    run_case,
    unless_excused,
)
from ksmedia.errors import InputError
from ksmedia.profiles.structures import ProfileSources
from ksmedia.status import Status
from reports.record import FINDINGS, DeviceReport, Outcome

StoredCases = Mapping[tuple[str, str], Sequence[object]]  # by rule and subject
Round = Callable[[int], bool]  # tries more cases, and says whether yet more are worth trying


class DeviceRun:
    def __init__(
        self,
        rulebook: Rulebook,
        device: Device,
        session: Session,
        examples: int,
        recorder: Recorder | None = None,
    ) -> None:
        self.device = device
        self.session = session
        self.examples = examples
        self.earlier: StoredCases = {}  # tried before a subject's own cases
        self.trouble = ""  # why the run on this device is not complete
        self.fatal_call: Call | None = None  # it hung the driver, or took the device away again
        self.fatal_cases: set[tuple[str, str, bytes]] = set()  # by rule, subject and JSON
        self.lost_on: list[str] = []  # the requests at which the device went away
        self.tallies: dict[str, Tally] = {}  # by rule, and for the survey
        self._monitor: Monitor | None = None
        self._breaches = Breaches()
        self._troubled: set[str] = set()
        self._rulebook = rulebook
        self._plots = Plots()
        self._recorder = recorder
        self._facts: Survey | None = None
        self._survey: Trial | None = None
        self._left_changed: set[str] = set()
        self._troubles = 0
        self._tried = 0
        self._note(session)

    @property
    def facts(self) -> Survey:
        """Raises what stopped the survey, if anything did."""
        if not self._survey:
            self._survey = self._take_survey()
        if not self._facts:
            assert self._survey.ending
            raise self._survey.ending.with_traceback(None)
        return self._facts

    def judge(self, check: Check, until: float = 0) -> list[Finding]:
        """With `until`, a moment of time.monotonic, go on generating cases up to then."""
        if check.rule.unchecked:
            return [
                Finding(check.rule.result(Outcome.NOT_OBSERVABLE, observed=check.rule.unchecked))
            ]
        troubles = self._troubles
        findings = [
            self._finding(check, subject, shown)
            for subject, judged in self._judged(check, until)
            for shown in judged
        ]
        for judged, unit in self._breaches.take(check.rule.id):
            start = judged.trial.start if judged.trial and judged.trial.case else None
            finding = self._finding(
                check, start.subject if start else judged.result.subject, judged
            )
            findings.append(msgspec.structs.replace(finding, unit=unit))
        self._troubled |= {check.rule.id} if self._troubles > troubles else set()
        self._note(RuleEnd(check.rule.id, troubled=check.rule.id in self._troubled))
        return findings

    def generates(self, check: Check) -> bool:
        """Whether more time would buy this rule more cases."""
        return bool(check.cases) and any(s.generated is not None for s in self.subjects(check))

    def revive(self) -> None:
        """Go on with a device that has been restarted. What it cost stays on record."""
        self.trouble = self.device.halted or self.trouble
        self.device.halted, self.fatal_call = "", None
        if not self._facts:
            self._survey = None

    @property
    def incomplete(self) -> str:
        unwritten = self._recorder.failure if self._recorder else ""
        return unwritten or self.device.halted or self.trouble or self.device.adapter_error

    def describe(self) -> DeviceReport:
        """The device's entry in the report, without results."""
        report = self._rulebook.describe(self.device.info, self._facts)
        report.incomplete = self.incomplete
        report.photo_sequences = list(self._plots.sequences.values())
        report.size_grids = list(self._plots.grids.values())
        report.streams = self._plots.streams
        if self._left_changed:
            report.facts["left changed"] = ", ".join(sorted(self._left_changed))
        return report

    def report(self, findings: Iterable[Finding]) -> tuple[DeviceReport, list[Finding]]:
        """The device's whole entry, and the findings from which its results come."""
        standing, device = merged(findings, self.tallies.values()), self.describe()
        device.results = [finding.result for finding in standing]
        count_coverage(device, self.tallies.values())
        return device, standing

    def trial(self, check: Check, subject: str, case: Any) -> Trial:
        assert check.test
        if self.device.interrupted.is_set():
            raise KeyboardInterrupt
        encoded = ENCODER.encode(case)
        trial = Trial(encoded, None)
        if self._recorder and self._recorder.failure:
            trial.ending = NotRun(self._recorder.failure)
            return self._watched(trial)
        trial.start = self._start(check.rule.id, subject, msgspec.Raw(encoded))
        if (check.rule.id, subject, encoded) in self.fatal_cases:
            with self._recorded(trial.start):
                trial.ending = NotRun("not tried again: the run stopped during this case earlier")
            return self._watched(trial)
        with self._recorded(trial.start):
            camera = self._rulebook.camera(Link(self.device), self.facts)
            self._left_changed.update(run_case(camera, check.test, case, trial, subject))
        self._tried += 1
        self._plots.add(camera.plots)
        self._inspect(trial)
        return self._watched(trial)

    def subjects(self, check: Check) -> list[Subject[Any]]:
        """Empty for a rule without a test, once the survey is there."""
        try:
            facts = self.facts
            if obstacle := beyond_the_adapter(facts, check.rule.id):
                return [Subject(obstacle=obstacle)]
            absent = facts.absence("the camera offers nothing that this rule is about")
            return (list(check.cases(facts)) or [Subject(obstacle=absent)]) if check.cases else []
        except InputError:
            raise
        except Exception as error:
            return [Subject(obstacle=ending_for(error, ""))]

    def _judged(self, check: Check, until: float) -> list[tuple[str, list[Judged]]]:
        judgements = [(each, Judgement(check.rule, each)) for each in self.subjects(check)]
        if check.static and not judgements:
            return [("", list(map(Judged, check.static(self.facts))))]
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
        return [(subject.name, judgement.judged()) for subject, judgement in judgements]

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> Round | None:
        stored = self.earlier.get((check.rule.id, subject.name), ())
        first = [case for each in stored for case in self._rebuilt(check, each)]
        seed = partial(derived_seed, self.session.seed or 0, check.rule.id, subject.name)
        run = partial(self.trial, check, subject.name)
        search = Search(run, judgement, self.device.timeout, free=self.device.info.simulated)
        examples = max(1, round(self.examples * subject.share))
        search.explore(replace(subject, fixed=[*first, *subject.fixed]), seed(), examples)
        depth = Depth(self.session.depth)
        search.repeat(subject, depth.tries, thorough=depth is not Depth.QUICK)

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

    def _start(self, rule: str, subject: str = "", case: object = None) -> CaseStart:
        return CaseStart(rule, subject, case, tuple(sorted(self._left_changed)), (*self.lost_on,))

    def _inspect(self, trial: Trial) -> None:
        """Judge all that the case met, in its test and in restoring."""
        assert trial.start
        if lost := fatal_request(trial.exchanges):
            if lost[1] in trial.start.lost_on:
                self.fatal_call = lost[0]
                trial.ending, trial.calls = lost_again(*lost), calls_up_to_loss(trial)
            else:
                self.lost_on.append(lost[1])
        if self._monitor and self._facts:
            tally = self.tallies.setdefault(trial.start.rule, Tally())
            found = self._monitor.inspect(trial.exchanges, trial.start.left_changed, tally)
            restated = trial.ending.restates if isinstance(trial.ending, Violation) else ()
            real = [key for key in found if not beyond_the_adapter(self._facts, key[0])]
            self._breaches.add({k: found[k] for k in real if k[0] not in restated}, trial)

    def _watched(self, trial: Trial) -> Trial:
        if isinstance(trial.ending, BenchFault | NotRun):
            self.trouble = self.trouble or str(trial.ending)
            self._troubles += 1
        if trial.exchanges and trial.exchanges[-1].answer.status == Status.NEVER_COMPLETED:
            self.fatal_call = trial.exchanges[-1].call
        return trial

    def _obstructed(self, ending: EndOfCase) -> Trial:
        if self._survey and ending is self._survey.ending:
            self._troubles += 1
            return self._survey
        unreadable = self._facts.unreadable.values() if self._facts else ()
        excused = unless_excused(self._facts, ending) if self._facts else ending
        return Trial(
            None, excused, next((calls for known, calls in unreadable if known is ending), ())
        )

    def _take_survey(self) -> Trial:
        trial = Trial(None, None, start=self._start(SURVEY))
        assert trial.start
        with self._recorded(trial.start):
            link = Link(self.device)
            try:
                run, info = self.session, self.device.info
                self._facts = self._rulebook.facts(
                    info, ProfileSources(), run.fresh, run.unsafe, run.required, depth=run.depth
                )
                self._facts.allow_motion = run.allow_motion
                survey(self._rulebook.camera(link, self._facts))
                endings = [ending for ending, _ in self._facts.unreadable.values()]
                if any(isinstance(ending, Violation) for ending in endings):
                    link.check_presence()
                missed = [str(ending) for ending in endings if isinstance(ending, NotRun)]
                self.trouble = self.trouble or next(iter(missed), self._facts.route_problem)
            except InputError:
                raise
            except Exception as error:
                self._facts, trial.ending = None, ending_for(error, "")
                trial.calls = link.lines()[-3:]
                self.trouble = str(trial.ending)
        trial.exchanges = link.trace
        self._monitor = Monitor(self._rulebook.invariants(), self._facts) if self._facts else None
        self._inspect(trial)
        return trial

    def _finding(self, check: Check, subject: str, shown: Judged) -> Finding:
        if shown.result.outcome not in FINDINGS:
            return Finding(shown.result)
        surveyed = self._survey.exchanges if self._survey else []
        recording = reproduction(self.session, surveyed, check.rule.id, subject, shown)
        layer = self.device.info.layer.value if shown.result.calls else ""
        result = msgspec.structs.replace(shown.result, layer=layer)
        return Finding(result, check.rule.id, recording, shown.explained_by)

    @contextmanager
    def _recorded(self, start: CaseStart) -> Iterator[None]:
        self._note(start)
        yield  # a case that is interrupted stays open, so that no replay takes it for whole
        self._note(CaseEnd())

    def _note(self, entry: Entry) -> None:
        if self._recorder:
            self._recorder.note(entry)
