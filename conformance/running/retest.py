"""Judging a recording again, and trying its failures on a live device."""

import tempfile
import uuid
from contextlib import ExitStack
from enum import StrEnum
from itertools import chain
from math import ceil, log
from pathlib import Path
from threading import Event

import msgspec
from msgspec.structs import replace

from adapters.isolation.channel import Connection, connect
from adapters.recording.entries import ENCODER, INTERRUPTED, CaseEnd, Focus, RuleEnd, SessionEnd
from adapters.recording.reader import Recording
from adapters.seam import DeviceUnavailableError
from adapters.transcript import transcript
from conformance.client.classic import may_move_a_motor
from conformance.client.errors import Violation
from conformance.client.link import CHANGED_PROCEDURE, Device
from conformance.engine.catalogue import catalogue
from conformance.engine.findings import Finding
from conformance.engine.judgement import finding_of
from conformance.engine.options import Options
from conformance.engine.replaying import RetestRun
from conformance.rules.suite import RULEBOOK, all_checks
from conformance.running.interrupts import deferring_interrupts
from conformance.running.locks import owning
from conformance.running.opening import new_session, open_run
from conformance.running.plan import not_installed
from ksmedia.packages.package import read_package
from reports.record import FINDINGS, UNCHECKED, DeviceReport, Frequency, Outcome, Result

_TRIES_WITHOUT_A_RATE = 10
_MOST_TRIES = 2000


class Fate(StrEnum):
    FIXED = "fixed"
    STILL_FAILING = "still failing"
    NOT_REPRODUCIBLE = "not reproducible"


def judge_recording(path: Path) -> tuple[DeviceReport, list[Finding]]:
    """The device with all its results, and the findings among them."""
    with open_run(f"replay:{path}", Options()) as run:
        session, checks = run.session, all_checks()
        device, findings = run.report(
            [f for rule in session.rules if rule in checks for f in run.judge(checks[rule])]
        )
    device.spec = f"replay:{path}"
    device.incomplete = not_installed(session.rules) or device.incomplete
    if focus := session.focus:
        findings = _in_focus(focus, findings, path) or findings
        device.coverage = None
    device.results = [finding.result for finding in findings]
    return device, [finding for finding in findings if finding.result.outcome in FINDINGS]


def _in_focus(focus: Focus, findings: list[Finding], path: Path) -> list[Finding]:
    """The finding that a failure's recording is about, with how often its run saw it."""
    own = [f for f in findings if (f.result.rule, f.result.subject) == (focus.rule, focus.subject)]
    changed = next((f for f in findings if f.result.observed.startswith(CHANGED_PROCEDURE)), None)
    if changed and not any(f.result.outcome in FINDINGS for f in findings):
        own = _as_recorded(focus, path)
    often = Frequency(*focus.frequency) if focus.frequency else None
    return [
        replace(f, result=replace(f.result, intermittent=focus.intermittent, frequency=often))
        for f in own
        if f.result.outcome in FINDINGS
    ]


def _as_recorded(focus: Focus, path: Path) -> list[Finding]:
    """For a rule that can no longer follow the recorded calls."""
    with Recording(path) as recording:
        if recording.damage or focus.rule not in catalogue():
            return []
        cases = list(recording.all_cases())
        entries = [e for c in cases for e in (c.start, *chain(*c.exchanges), CaseEnd())]
        whole = [recording.session, *entries, RuleEnd(focus.found_by), SessionEnd()]
    observed = f"{focus.observed or 'these calls'} (as recorded, and not judged again)"
    found = Violation(focus.expected or "what the rule says", observed)
    calls = tuple(map(str, transcript(cases[-1].exchanges)))
    result = finding_of((focus.rule, focus.subject), found, calls, examples=1)
    return [Finding(result, focus.found_by, ENCODER.encode_lines(whole).decode())]


def tries_for(result: Result) -> int:
    """Enough that a fault which is still there goes unseen once in a thousand times."""
    often = result.frequency
    if not often:
        return _TRIES_WITHOUT_A_RATE if result.intermittent else 1
    chance = max(often.showed, 1) / (max(often.among, often.showed) + 1)
    return ceil(log(0.001) / log(1 - min(chance, 0.999)))


class Retester:
    def __init__(self, spec: str, options: Options, tries: int | None = None) -> None:
        self._tries = tries
        self._spec = spec
        self._options = options
        self._package = read_package([Path(file) for file in options.inf]) if options.inf else ()
        self._interrupted = Event()
        self._stack = ExitStack()
        self._stack.enter_context(deferring_interrupts(self._interrupted.set))
        self._scratch = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        self._adapter: Connection | None = None
        self.trouble = ""  # at the shutdown
        self._halted = self._unavailable = ""

    def close(self) -> None:
        self._stack.close()

    def retest(self, failure: Finding) -> tuple[Fate, DeviceReport]:
        """Unless the fate is clear, the device's `incomplete` says why it is not."""
        old = failure.result
        tries = self._tries or min(tries_for(old), _MOST_TRIES)
        try:
            device = self._run(failure, tries)
        except (DeviceUnavailableError, KeyboardInterrupt) as trouble:
            device = DeviceReport(name=self._spec, incomplete=str(trouble) or INTERRUPTED)
        if any(
            (r.rule, r.subject) == (old.rule, old.subject) and r.outcome in FINDINGS
            for r in device.results
        ):
            return Fate.STILL_FAILING, device
        passed = [
            r for r in device.results if (r.outcome, r.rule) == (Outcome.PASSED, failure.found_by)
        ]
        doubts = [
            result.observed
            for result in device.results
            if result.outcome in UNCHECKED and result.rule == failure.found_by
        ]
        too_few = tries < tries_for(old) or (old.intermittent and not old.frequency)
        if too_few and passed and not self._tries:
            doubts = [f"an intermittent fault did not show in {tries} tries; --tries decides"]
        if passed and not doubts and not device.incomplete:
            return Fate.FIXED, device
        device.incomplete = device.incomplete or next(iter(doubts), "the case does not apply here")
        if not device.results:
            device.results = [
                catalogue()[old.rule].result(
                    Outcome.NOT_RUN, old.subject, observed=device.incomplete
                )
            ]
        return Fate.NOT_REPRODUCIBLE, device

    def _run(self, failure: Finding, tries: int) -> DeviceReport:
        path = self._scratch / "failure.jsonl"
        path.write_bytes(failure.recording.encode())
        with Recording(path) as recording:
            then, focus = recording.session, recording.session.focus
            assert focus
            adapter = self._open(then.timeout)
            info = adapter.describe()
            if then.unsafe and not (self._options.unsafe or info.simulated):
                raise DeviceUnavailableError("it was recorded with --unsafe, and needs that flag")
            sent = (call for case in recording.all_cases() for call, _ in case.exchanges)
            if not self._options.allow_motion and any(map(may_move_a_motor, sent)):
                raise DeviceUnavailableError("it may move a motor, and needs --allow-motion")
            device = Device(adapter, info, then.timeout, self._interrupted, self._halted)
            session = msgspec.structs.replace(
                new_session(info, self._options), unsafe=then.unsafe, required=then.required
            )
            # A fault that showed in the survey takes new surveys, and any other its own case.
            in_a_case = any(c.exchanges for c in recording.cases(focus.found_by, focus.found_in))
            checks = [all_checks()[rule] for rule in dict.fromkeys((focus.found_by, focus.rule))]
            for _ in range(1 if in_a_case else tries):
                run = RetestRun(RULEBOOK, device, session, recording, tries if in_a_case else 1)
                report = run.report([f for check in checks for f in run.judge(check)])[0]
                if any(result.outcome in FINDINGS for result in report.results) or device.halted:
                    break
        self._halted = device.halted
        report.spec, report.coverage = self._spec, None
        return report

    def _open(self, timeout: int) -> Connection:
        if self._unavailable:
            raise DeviceUnavailableError(self._unavailable)
        if not self._adapter:
            try:
                lock = self._stack.enter_context(ExitStack())  # let go after the shutdown
                adapter = connect(self._spec, timeout, self._package)
                self._stack.callback(self._shut_down, adapter)
                lock.enter_context(owning(adapter.describe(), uuid.uuid4().hex, self._interrupted))
            except DeviceUnavailableError as error:
                self._unavailable = str(error)
                raise
            self._adapter = adapter
        return self._adapter

    def _shut_down(self, adapter: Connection) -> None:
        self.trouble = adapter.shutdown()
