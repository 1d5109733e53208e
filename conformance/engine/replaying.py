"""Runs whose cases come from a recording."""

from typing import Any

from adapters.blocklist import Blocklist
from adapters.calls import Answer, Call, Channel
from adapters.recording.entries import SURVEY, Session
from adapters.recording.reader import RecordedCase, Recording
from adapters.recording.recorder import Recorder
from adapters.recording.replay import ReplayChannel
from conformance.client.errors import NotRun, Unsupported
from conformance.client.link import Device
from conformance.engine.checks import Check, Rulebook, Subject
from conformance.engine.device_run import DeviceRun, Round
from conformance.engine.findings import Finding
from conformance.engine.judgement import Judgement, Trial


class ReplayRun(DeviceRun):
    """Judges the recorded bytes again with the installed rules. No verdict is ever stored."""

    def __init__(
        self,
        rulebook: Rulebook,
        device: Device,
        recording: Recording,
        replay: ReplayChannel,
        recorder: Recorder | None,
    ) -> None:
        super().__init__(rulebook, device, recording.session, 0, recorder)
        self._recording = recording
        self._replay = replay
        surveys: list[RecordedCase | None] = list(recording.cases(SURVEY, ""))
        self._surveys = surveys or [recording.cut_case]

    @property
    def incomplete(self) -> str:
        return self._recording.incomplete or super().incomplete

    def judge(self, check: Check, until: float = 0) -> list[Finding]:
        if self._surveys and self._survey:
            self.revive()  # the live run met the device again after a recovery
        return super().judge(check, until)

    def subjects(self, check: Check) -> list[Subject[Any]]:
        subjects, focus = super().subjects(check), self.session.focus
        return [each for each in subjects if focus and each.name == focus.found_in] or subjects

    def _take_survey(self) -> Trial:
        recorded = self._surveys.pop(0)
        self._replay.load(recorded.exchanges if recorded else ())
        return super()._take_survey()

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> Round | None:
        replayed = False
        for recorded in self._recording.cases(check.rule.id, subject.name):
            replayed = True
            cases = self._rebuilt(check, recorded.start.case)
            if not cases:
                self._miss(judgement, "the recorded case is different from what this rule takes")
            elif recorded.exchanges:
                self.revive()  # the device went on, in another worker or after a recovery
            for case in cases:
                self._replay.load(recorded.exchanges)
                judgement.add(self.trial(check, subject.name, case))
        if not replayed or check.rule.id not in self._recording.finished_rules:
            self._miss(judgement, f"{'some of ' * replayed}its cases are absent from the recording")
        return None

    def _miss(self, judgement: Judgement, reason: str) -> None:
        judgement.add(self._watched(Trial(None, NotRun(reason))))


class RetestRun(DeviceRun):
    """Runs the one case of a failure's recording on a live device."""

    def __init__(
        self, rulebook: Rulebook, device: Device, session: Session, failure: Recording, tries: int
    ) -> None:
        super().__init__(rulebook, device, session, 0)
        self._failure = failure
        self._tries = tries

    def subjects(self, check: Check) -> list[Subject[Any]]:
        focus, subjects = self._failure.session.focus, super().subjects(check)
        own = [each for each in subjects if not focus or each.name in (focus.found_in, "")]
        absent = Unsupported("the device does not offer what the case is about")
        return own or [Subject(obstacle=absent)] * bool(subjects)

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> Round | None:
        stored = [each.start.case for each in self._failure.cases(check.rule.id, subject.name)]
        # A fault that showed in the first look at the device has no case of its own.
        cases = (
            [c for each in stored for c in self._rebuilt(check, each)] if stored else subject.fixed
        )
        for case in [*cases] * self._tries:
            judgement.add(self.trial(check, subject.name, case))
        return None


class Switch:
    """A channel that is the recording's or the live device's, case by case."""

    def __init__(self, replay: ReplayChannel, live: Channel) -> None:
        self.replay, self.live = replay, live
        self.current: Channel = replay

    def begin_case(self) -> None:
        self.current.begin_case()

    def send(self, call: Call) -> Answer:
        return self.current.send(call)


class ResumeRun(ReplayRun):
    """Carries over the rules that an earlier run finished, by replaying them, and runs the rest.

    Both pass through the recorder, so the new recording is whole.
    """

    def __init__(
        self,
        rulebook: Rulebook,
        device: Device,
        recording: Recording,
        switch: Switch,
        recorder: Recorder,
        blocklist: Blocklist,
        examples: int,
    ) -> None:
        super().__init__(rulebook, device, recording, switch.replay, recorder)
        self.examples = examples
        self._switch = switch
        self._writer = recorder
        self._blocklist = blocklist
        self._carried = {r for r, end in recording.finished_rules.items() if not end.troubled}
        self._surveys = self._surveys[-1:] if self._carried else []

    @property
    def incomplete(self) -> str:
        return super(ReplayRun, self).incomplete

    def generates(self, check: Check) -> bool:
        return check.rule.id not in self._carried and super().generates(check)

    def _go_live(self, live: bool) -> None:
        self._switch.current = self._switch.live if live else self._switch.replay
        self._blocklist.active = live
        self._writer.durable = live and not self.device.info.simulated

    def _take_survey(self) -> Trial:
        self._go_live(not self._surveys)
        return super()._take_survey() if self._surveys else DeviceRun._take_survey(self)

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> Round | None:
        self._go_live(check.rule.id not in self._carried)
        if check.rule.id not in self._carried:
            return DeviceRun._supply(self, check, subject, judgement)
        super()._supply(check, subject, judgement)
        self.revive()  # a hang that is carried over says nothing about the restarted device
        return None
