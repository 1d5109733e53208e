"""The process that owns devices and judges rules on them."""

import subprocess
import sys
import time
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path
from threading import Event

from msgspec import Struct

from adapters.ioctl import list_cameras
from adapters.isolation.channel import Connection, connect
from adapters.recording.entries import ENCODER, SURVEY
from adapters.recording.recorder import FileSink, Sink
from adapters.seam import DeviceInfo, DeviceUnavailableError
from adapters.specs import recording_of
from conformance.engine.catalogue import catalogue
from conformance.engine.device_run import DeviceRun
from conformance.engine.findings import Finding
from conformance.engine.invariants import Tally
from conformance.rules.suite import all_checks
from conformance.running.locks import owning
from conformance.running.opening import Wiring, device_and_build, open_run
from conformance.running.plan import Job, Share
from ksmedia.errors import InputError
from reports.host import host_facts
from reports.record import DeviceReport, Outcome

_RECOVERY_SECONDS = 300
_REAPPEARANCE_SECONDS = 15


class Progress(Struct, frozen=True):
    """What one rule brought on one device."""

    share: Share
    rule: str
    findings: list[Finding]
    device: DeviceReport | None = None  # where it has changed
    usage_error: str = ""
    tallies: dict[str, Tally] = {}  # of this rule and of the survey


@cache
def bench_facts() -> dict[str, str]:
    """Of the machine that the camera is on, which need not be the one that makes the report."""
    names = [camera.name for camera in list_cameras()] if sys.maxsize > 2**32 else []
    return {**host_facts(), "cameras found": "; ".join(names) or "none"}


class Worker:
    """Has one device open at a time."""

    def __init__(self, job: Job, interrupted: Event, remote_sink: Sink | None = None) -> None:
        self._job = job
        self._interrupted = interrupted
        self._remote_sink = remote_sink
        self._opened: _OpenDevice | None = None
        self._deadline = time.monotonic() + job.options.budget

    def judge(self, share: Share, rule: str, *, last: bool = False) -> Progress:
        """After the `last` rule the device is shut down, so that trouble there is reported too."""
        if not self._opened or self._opened.share != share:
            self.close()
            left = len(self._job.shares) - self._job.shares.index(share)
            now = time.monotonic()
            until = now + (self._deadline - now) / left if self._job.options.budget else 0
            self._opened = _OpenDevice(
                self._job, share, self._interrupted, until, self._remote_sink
            )
        return self._opened.judge(rule, last=last)

    def close(self) -> None:
        opened, self._opened = self._opened, None
        if opened:
            opened.close()


class _OpenDevice:
    """One device, from its lock to its shutdown."""

    def __init__(
        self, job: Job, share: Share, interrupted: Event, until: float, remote_sink: Sink | None
    ) -> None:
        self.share = share
        self._job, self._target, self._until = job, job.targets[share.target], until
        self._stack = ExitStack()
        resume_from = Path(self._target.resume_from) if self._target.resume_from else None
        self._wiring = Wiring(None, interrupted, job.package, self._target.fatal_calls, resume_from)
        self._log: Path | None = None
        if remote_sink:
            self._wiring.sink = remote_sink
        elif job.options.out:
            path = Path(job.options.out) / job.file_of(share)
            self._wiring.sink = self._stack.enter_context(closing(FileSink(path)))
            self._log = Path(job.options.out) / self._target.adapter_log
        self._recover = (self._target.bench or job.options).recover
        self._recovery = ""
        self._adapter: Connection | None = None
        self._was_live = False
        self._run: DeviceRun | None = None
        self._obstacle = self._usage_error = ""
        self._last: DeviceReport | None = None
        self._generating: list[str] | None = None

    def judge(self, rule: str, *, last: bool) -> Progress:
        findings = []
        try:
            if not (self._run or self._obstacle):
                self._open()
            if self._run and not self._usage_error:
                findings = self._judge_and_recover(self._run, rule)
        except InputError as error:
            self._obstacle = self._usage_error = str(error)
        if not findings:
            outcome = Outcome.NOT_RUN if self._usage_error else Outcome.BENCH_FAULT
            outcome = Outcome.NOT_OBSERVABLE if catalogue()[rule].unchecked else outcome
            reason = catalogue()[rule].unchecked or self._obstacle
            findings = [Finding(catalogue()[rule].result(outcome, observed=reason))]
        if last:
            self._shut_down()
        tallies = self._run.tallies if self._run else {}
        own = {name: tallies[name] for name in (SURVEY, rule) if name in tallies}
        return Progress(self.share, rule, findings, self._news(), self._usage_error, own)

    def _judge_and_recover(self, run: DeviceRun, rule: str) -> list[Finding]:
        """A lost device gets the rule again, to tell a loose cable from a fatal request."""
        check, losses = all_checks()[rule], len(run.lost_on)
        findings = run.judge(check, self._slice_end(run, rule))
        if run.device.halted and self._recover and not self._recovery:
            self._revive(run)
            if len(run.lost_on) > losses and not run.device.halted:
                findings += run.judge(check)
                if run.fatal_call:
                    self._revive(run)
        return findings

    def close(self) -> None:
        self._stack.close()

    def _news(self) -> DeviceReport | None:
        now = self._run.describe() if self._run else DeviceReport(name=self._target.spec)
        now.incomplete = self._obstacle or now.incomplete
        if self._was_live:
            now.facts |= bench_facts() | {"in use": "yes" if " in use " in now.incomplete else "no"}
        if self._recovery:
            now.facts["recovery"] = self._recovery
        changed, self._last = now != self._last, now
        return now if changed else None

    def _open(self) -> None:
        spec = self._target.spec
        try:
            if not recording_of(spec):
                lock = self._stack.enter_context(ExitStack())  # let go after the shutdown
                self._stack.callback(self._shut_down)
                self._adapter, self._was_live = self._find_adapter(), True
                lock.enter_context(
                    owning(self._adapter.describe(), self._job.id, self._wiring.interrupted)
                )
            self._run = self._stack.enter_context(
                open_run(self._adapter or spec, self._job.options, self._wiring)
            )
        except InputError:
            raise
        except Exception as error:
            is_advice = isinstance(error, DeviceUnavailableError)
            self._obstacle = (
                str(error) if is_advice else f"the device could not be opened: {error!r}"
            )
            return
        earlier: dict[tuple[str, str], list[object]] = {}
        for stored in self._job.earlier:
            if stored.device == self._run.device.info.name:
                earlier.setdefault((stored.rule, stored.subject), []).append(stored.case)
        self._run.earlier = earlier
        self._run.fatal_cases = {
            (each.rule, each.subject, ENCODER.encode(each.case))
            for each in self._target.fatal_cases
        }
        self._run.lost_on += self._target.lost_on

    def _connect(self) -> Connection:
        job = self._job
        return connect(self._target.spec, job.options.timeout_ticks, job.package, self._log)

    def _find_adapter(self) -> Connection:
        try:
            return self._connect()
        except DeviceUnavailableError:
            adapter = self._after_recovery() if self._recover else None
            if not adapter:
                raise
            return adapter

    def _shut_down(self) -> None:
        adapter, self._adapter = self._adapter, None
        failure = adapter.shutdown() if adapter else ""
        if self._run:
            self._run.trouble = self._run.trouble or failure

    def _revive(self, run: DeviceRun) -> None:
        live, blocklist = self._wiring.live, self._wiring.blocklist
        if not (live and blocklist):
            return
        self._shut_down()
        self._adapter = self._after_recovery()
        if self._adapter:
            live.connection = self._adapter
            if run.fatal_call:
                blocklist.add(run.fatal_call)
            run.revive()

    def _after_recovery(self) -> Connection | None:
        """Run the team's command, and look for the camera again."""
        try:
            # The command is the user's own, and nothing from a device goes into it.
            status = subprocess.run(
                self._recover,
                shell=True,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,  # a pipe would stay open with whatever it started
                stderr=subprocess.DEVNULL,
                timeout=_RECOVERY_SECONDS,
            ).returncode
        except subprocess.TimeoutExpired:
            self._recovery = f"the command did not end within {_RECOVERY_SECONDS} s"
            return None
        self._recovery = f"the command exited with status {status}"
        deadline = time.monotonic() + _REAPPEARANCE_SECONDS
        while not status:
            if adapter := self._reconnect():
                self._recovery = "the command brought the camera back"
                return adapter
            if time.monotonic() > deadline or self._wiring.interrupted.wait(1):
                break
        return None

    def _reconnect(self) -> Connection | None:
        """While a camera is away, its index or a part of its name may select another."""
        try:
            adapter = self._connect()
        except DeviceUnavailableError:
            return None
        if self._run and _identity(adapter.describe()) != _identity(self._run.device.info):
            adapter.shutdown()
            self._recovery = f"after the command, {self._target.spec} was another device or build"
            return None
        return adapter

    def _slice_end(self, run: DeviceRun, rule: str) -> float:
        """An even part of the time that is left, for each rule that can use it."""
        if not self._until:
            return 0
        if self._generating is None:
            rules = self._job.rules_of(self.share)
            self._generating = [each for each in rules if run.generates(all_checks()[each])]
        if rule not in self._generating:
            return 0
        now = time.monotonic()
        return now + (self._until - now) / (len(self._generating) - self._generating.index(rule))


def _identity(info: DeviceInfo) -> object:
    return device_and_build(info), info.instance_id
