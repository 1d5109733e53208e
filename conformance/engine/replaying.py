"""Runs whose cases come from a recording."""

from typing import Any

import msgspec

from adapters.blocklist import Blocklist
from adapters.calls import Answer, Call, Channel
from adapters.recording.entries import ENCODER, SURVEY, CaseStart, Session
from adapters.recording.reader import RecordedCase, Recording
from adapters.recording.recorder import Recorder
from adapters.recording.replay import ReplayChannel
from conformance.client.errors import CannotLook, NotRun, Unsupported
from conformance.client.link import CHANGED_PROCEDURE, Device
from conformance.engine.checks import Check, Rulebook, Subject
from conformance.engine.device_run import DeviceRun, Round
from conformance.engine.findings import Finding
from conformance.engine.invariants import Key
from conformance.engine.judgement import Judged, Judgement, Trial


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
        self._loaded: RecordedCase | None = None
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

    def _judged(self, check: Check, until: float) -> list[tuple[str, list[Judged]]]:
        judged = super()._judged(check, until)
        asked_for = {subject for subject, _ in judged}
        for subject in self._recording.subjects(check.rule.id) if self._is_replaying(check) else ():
            if subject not in asked_for:
                for recorded in self._recording.cases(check.rule.id, subject):
                    self._only_inspect(recorded)
        return judged

    def _is_replaying(self, _: Check) -> bool:
        return True

    def _start(self, rule: str, subject: str = "", case: object = None) -> CaseStart:
        start = super()._start(rule, subject, case)
        if not self._loaded:
            return start
        then = self._loaded.start
        left_changed = tuple(sorted({*start.left_changed, *then.left_changed}))
        return msgspec.structs.replace(start, left_changed=left_changed, lost_on=then.lost_on)

    def _inspect(self, trial: Trial) -> None:
        """Invariants judge all that was recorded, also what the installed rule did not ask."""
        recorded, self._loaded = self._loaded, None
        if recorded:
            trial.exchanges = recorded.exchanges
        super()._inspect(trial)

    def _only_inspect(self, recorded: RecordedCase) -> None:
        case = ENCODER.encode(recorded.start.case)
        self._inspect(Trial(case, None, exchanges=recorded.exchanges, start=recorded.start))

    def _load(self, recorded: RecordedCase | None) -> None:
        self._loaded = recorded
        self._replay.load(recorded.exchanges if recorded else ())

    def _take_survey(self) -> Trial:
        self._load(self._surveys.pop(0))
        return super()._take_survey()

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> Round | None:
        replayed = False
        for recorded in self._recording.cases(check.rule.id, subject.name):
            replayed = True
            cases = self._rebuilt(check, recorded.start.case)
            if not cases:
                self._only_inspect(recorded)
                self._miss(judgement, f"{CHANGED_PROCEDURE}: it takes another kind of case")
            elif recorded.exchanges:
                self.revive()  # the device went on, in another worker or after a recovery
            for case in cases:
                self._load(recorded)
                judgement.add(self.trial(check, subject.name, case))
        if not self._recording.went_past(check.rule.id):
            self._miss(judgement, f"{'some of ' * replayed}its cases are absent from the recording")
        elif not replayed:
            judgement.add(Trial(None, CannotLook("not recorded: the run had no such case")))
        return None

    def _miss(self, judgement: Judgement, reason: str) -> None:
        judgement.add(self._watched(Trial(None, NotRun(reason))))


class RetestRun(DeviceRun):
    """Runs the case of a failure's recording on a live device, or another rule's fixed cases."""

    def __init__(
        self, rulebook: Rulebook, device: Device, session: Session, failure: Recording, tries: int
    ) -> None:
        super().__init__(rulebook, device, session, 0)
        self._failure = failure
        self.lost_on = [each for case in failure.all_cases() for each in case.start.lost_on]
        self._tries = tries

    def subjects(self, check: Check) -> list[Subject[Any]]:
        focus, subjects = self._failure.session.focus, super().subjects(check)
        assert focus
        wanted = focus.found_in if check.rule.id == focus.found_by else focus.subject
        own = [each for each in subjects if each.name in (wanted, "")]
        absent = Unsupported("the device does not offer what the case is about")
        return own or [Subject(obstacle=absent)] * bool(subjects)

    def _supply(self, check: Check, subject: Subject[Any], judgement: Judgement) -> Round | None:
        stored = [each.start.case for each in self._failure.cases(check.rule.id, subject.name)]
        # A fault that showed in the first look at the device has no case of its own.
        cases = (
            [c for each in stored for c in self._rebuilt(check, each)] if stored else subject.fixed
        )
        for case in [*cases] * (self._tries if stored else 1):
            judgement.add(trial := self.trial(check, subject.name, case))
            if self.device.halted or self._shows(judgement.faults_of(trial)):
                break
        return None

    def _shows(self, faults: list[Key]) -> bool:
        focus = self._failure.session.focus
        assert focus
        breached = (tally.breached.get(focus.rule, {}) for tally in self.tallies.values())
        return (focus.rule, focus.subject) in faults or any(focus.subject in b for b in breached)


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

    def _is_replaying(self, check: Check) -> bool:
        return check.rule.id in self._carried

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
