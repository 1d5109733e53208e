"""Benches whose cases come from a recording."""

from collections.abc import Iterator
from typing import Any

from adapters.recorder import Recorder
from adapters.recording import SURVEY, Session
from adapters.recording_reader import Recording
from adapters.replay import ReplayChannel
from conformance.client.link import Device
from conformance.engine.bench import Bench
from conformance.engine.checks import Check, Subject
from conformance.engine.findings import Finding
from conformance.engine.judgement import Judgement, Trial, Verdict
from conformance.stops import NotRun
from reports.record import DeviceReport


class ReplayBench(Bench):
    """Judges the recorded bytes again with the installed rules. No verdict is ever stored."""

    def __init__(
        self,
        device: Device,
        recording: Recording,
        channel: ReplayChannel,
        recorder: Recorder | None,
    ) -> None:
        super().__init__(device, recording.session, 0, recorder)
        self._recording = recording
        self._channel = channel
        self.trouble = recording.incomplete

    def judge(self, check: Check) -> list[Finding]:
        focus = self.session.focus
        findings = super().judge(check)
        if not focus or check.cases:
            return findings
        return [
            finding for finding in findings if finding.result.subject == focus.subject
        ] or findings

    def describe(self) -> DeviceReport:
        report = super().describe()
        report.facts["replay of"] = self._recording.path.name
        report.incomplete = self._recording.incomplete or report.incomplete
        return report

    def _verdicts(self, check: Check) -> Iterator[tuple[str, list[Verdict]]]:
        focus = self.session.focus
        for subject, verdicts in super()._verdicts(check):
            if not focus or not check.cases or subject in (focus.found_in, ""):
                yield subject, verdicts

    def _take_survey(self) -> Trial:
        recorded = next(self._recording.cases(SURVEY, ""), self._recording.cut_case)
        self._channel.load(recorded.exchanges if recorded else ())
        return super()._take_survey()

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> None:
        focus = self.session.focus
        if focus and focus.found_in != subject.name:
            return
        replayed = 0
        for recorded in self._recording.cases(check.rule.id, subject.name):
            replayed += 1
            for case in self._rebuilt(check, recorded.start.case):
                self._channel.load(recorded.exchanges)
                judgement.add(self.trial(check, subject.name, case))
                break
            else:
                self._miss(judgement, "the recorded case is different from what this rule takes")
        if check.rule.id not in self._recording.finished_rules:
            self._miss(judgement, "some or all of this rule's cases are absent from the recording")
        elif not replayed:
            self._miss(judgement, "cases for this subject are absent from the recording")

    def _miss(self, judgement: Judgement, reason: str) -> None:
        judgement.add(self._watched(Trial(None, NotRun(reason))))


class RetestBench(Bench):
    """Runs the one case of a failure's recording on a live device."""

    def __init__(self, device: Device, session: Session, failure: Recording) -> None:
        super().__init__(device, session, 0)
        self._failure = failure

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> None:
        for recorded in self._failure.cases(check.rule.id, subject.name):
            for case in self._rebuilt(check, recorded.start.case):
                judgement.add(self.trial(check, subject.name, case))
