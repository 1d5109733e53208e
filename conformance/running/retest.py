"""Judging a recording again, and trying its failures on a live device."""

import tempfile
import uuid
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from threading import Event

import msgspec

from adapters.live import LiveChannel
from adapters.recording.reader import Recording
from adapters.seam import Adapter, DeviceUnavailableError
from adapters.specs import open_adapter
from conformance.client.link import Device
from conformance.engine.catalogue import catalogue
from conformance.engine.findings import Finding, merged
from conformance.engine.options import Options
from conformance.engine.replaying import RetestRun
from conformance.rules.suite import RULEBOOK, all_checks
from conformance.running.collector import INTERRUPTED
from conformance.running.interrupts import deferring_interrupts
from conformance.running.locks import owning
from conformance.running.opening import new_session, open_run
from conformance.running.plan import not_installed
from ksmedia.packages.package import read_package
from reports.record import FINDINGS, UNCHECKED, DeviceReport, Outcome

_TRIES_IF_INTERMITTENT = 10


class Fate(StrEnum):
    FIXED = "fixed"
    STILL_FAILING = "still failing"
    NOT_REPRODUCIBLE = "not reproducible"


def judge_recording(path: Path) -> tuple[DeviceReport, list[Finding]]:
    """The device with all its results, and the findings among them."""
    with open_run(f"replay:{path}", Options()) as run:
        session, checks = run.session, all_checks()
        findings = merged(
            f for rule in session.rules if rule in checks for f in run.judge(checks[rule])
        )
        device = run.describe()
    device.spec = f"replay:{path}"
    device.incomplete = not_installed(session.rules) or device.incomplete
    if focus := session.focus:
        own = [
            f for f in findings if (f.result.rule, f.result.subject) == (focus.rule, focus.subject)
        ]
        mark = {"intermittent": focus.intermittent}
        findings = [
            Finding(msgspec.structs.replace(f.result, **mark), f.found_by, f.recording) for f in own
        ] or findings
    device.results = [finding.result for finding in findings]
    return device, [finding for finding in findings if finding.result.outcome in FINDINGS]


class Retester:
    def __init__(self, spec: str, options: Options) -> None:
        self._spec = spec
        self._options = options
        self._package = read_package([Path(file) for file in options.inf]) if options.inf else ()
        self._interrupted = Event()
        self._stack = ExitStack()
        self._stack.enter_context(deferring_interrupts(self._interrupted.set))
        self._scratch = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        self._adapter: Adapter | None = None
        self._halted = ""

    def close(self) -> None:
        self._stack.close()

    def retest(self, failure: Finding) -> tuple[Fate, DeviceReport]:
        """Unless the fate is clear, the device's `incomplete` says why it is not."""
        old = failure.result
        try:
            device = self._run(failure)
        except (DeviceUnavailableError, KeyboardInterrupt) as trouble:
            device = DeviceReport(name=self._spec, incomplete=str(trouble) or INTERRUPTED)
        if any(
            (r.rule, r.subject) == (old.rule, old.subject) and r.outcome in FINDINGS
            for r in device.results
        ):
            return Fate.STILL_FAILING, device
        passed = [result for result in device.results if result.outcome is Outcome.PASSED]
        doubts = [result.observed for result in device.results if result.outcome in UNCHECKED]
        if old.intermittent and passed:
            doubts = [f"an intermittent fault did not show in {_TRIES_IF_INTERMITTENT} tries"]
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

    def _run(self, failure: Finding) -> DeviceReport:
        path = self._scratch / "failure.jsonl"
        path.write_bytes(failure.recording.encode())
        with Recording(path) as recording:
            then, focus = recording.session, recording.session.focus
            assert focus
            adapter = self._open(then.timeout)
            info = adapter.describe()
            if then.unsafe and not (self._options.unsafe or info.simulated):
                raise DeviceUnavailableError("it was recorded with --unsafe, and needs that flag")
            channel = LiveChannel(adapter, self._package)
            device = Device(channel, info, then.timeout, self._interrupted, self._halted)
            session = msgspec.structs.replace(
                new_session(info, self._options), unsafe=then.unsafe, required=then.required
            )
            tries = _TRIES_IF_INTERMITTENT if failure.result.intermittent else 1
            run = RetestRun(RULEBOOK, device, session, recording, tries)
            results = [f.result for f in merged(run.judge(all_checks()[focus.found_by]))]
        self._halted = device.halted
        report = run.describe()
        report.spec, report.results = self._spec, results
        return report

    def _open(self, timeout: int) -> Adapter:
        if not self._adapter:
            adapter = open_adapter(self._spec, timeout)
            self._stack.enter_context(
                owning(adapter.describe(), uuid.uuid4().hex, self._interrupted)
            )
            self._stack.callback(adapter.shutdown)
            self._adapter = adapter
        return self._adapter
