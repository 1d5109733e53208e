"""Gathering the workers' results into one report, whatever became of the workers."""

import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from adapters.specs import scheme_of
from conformance.engine.catalogue import catalogue
from conformance.engine.coverage import count_coverage
from conformance.engine.findings import Finding, merged
from conformance.engine.invariants import Tally
from conformance.engine.options import suite_version
from conformance.engine.plots import Plots
from conformance.running.plan import Job, Share, Target
from conformance.running.recordings import call_in_flight, join_parts
from conformance.running.worker import Progress
from reports.host import host_facts
from reports.layers import compare_layers
from reports.output import failure_file
from reports.record import DeviceReport, Outcome, Report, verdict_of


class Collector:
    def __init__(self, job: Job, listener: Callable[[Progress], None] | None = None) -> None:
        self.job = job
        self.usage_error = ""
        self.ended_by = ""  # why rules are missing, where that is not one device's matter
        self.expected: set[tuple[int, str]] | None = None  # where pytest selected fewer
        self.failures: dict[str, str] = {}  # each recording, by its place in the output folder
        self._listener = listener
        self._findings: list[list[Finding]] = [[] for _ in job.targets]
        self._tallies: list[dict[str, Tally]] = [{} for _ in job.targets]
        self._judged: set[tuple[int, str]] = set()
        self._descriptions: dict[Share, DeviceReport] = {}
        self._lost: dict[int, str] = {}
        self._started, self._clock = datetime.now(UTC), time.monotonic()

    def add(self, progress: Progress) -> None:
        self._findings[progress.share.target] += progress.findings
        self._tallies[progress.share.target] |= progress.tallies
        self._judged.add((progress.share.target, progress.rule))
        if progress.device:
            self._descriptions[progress.share] = progress.device
        self.usage_error = self.usage_error or progress.usage_error
        if self._listener:
            self._listener(progress)

    def lose(self, target: int, reason: str) -> None:
        self._lost.setdefault(target, reason)

    def report(self, command: str) -> Report:
        options = self.job.options
        devices = [self._device(target) for target in self.job.targets]
        return Report(
            verdict=verdict_of(devices),
            suite_version=suite_version(),
            command=command,
            depth=options.depth,
            seed=self.job.seed,
            selection=list(options.rules),
            started=self._started.isoformat(timespec="seconds"),
            seconds=round(time.monotonic() - self._clock, 1),
            host=host_facts(),
            strict=options.strict,
            devices=devices,
            cameras=compare_layers(devices),
        )

    def _device(self, target: Target) -> DeviceReport:
        device = self._description(target)
        path = Path(self.job.options.out) / target.recording if self.job.options.out else None
        if path:
            try:
                join_parts(path)
            except OSError as error:
                device.incomplete = f"the recording cannot be written: {error.strerror}"
            device.recording = target.recording if path.exists() else ""
        findings = list(self._findings[target.number])
        wanted = [(target.number, rule) for rule in target.rules]
        missing = [
            key[1] for key in wanted if key not in self._judged and key in (self.expected or wanted)
        ]
        if missing:
            reason = self._lost.get(target.number) or self.ended_by or "the run ended early"
            if path and (call := call_in_flight(path)):
                reason += f"; the call in flight was {call}"
            device.incomplete = reason
            for rule in map(catalogue().__getitem__, missing):
                outcome = Outcome.NOT_OBSERVABLE if rule.unchecked else Outcome.NOT_RUN
                findings.append(Finding(rule.result(outcome, observed=rule.unchecked or reason)))
        tallies = self._tallies[target.number].values()
        for finding in merged(findings, tallies):
            result = finding.result
            if finding.recording and path:
                number = target.number + 1 if len(self.job.targets) > 1 else 0
                name = failure_file(result, number, self.failures)
                self.failures[name] = finding.recording
                result = msgspec.structs.replace(result, reproduction=name)
            device.results.append(result)
        count_coverage(device, tallies)
        return device

    def _description(self, target: Target) -> DeviceReport:
        parts = [
            d
            for share, d in sorted(self._descriptions.items(), key=_part)
            if share.target == target.number
        ]
        simulated = scheme_of(target.spec) == "sim"
        fullest = max(
            parts,
            key=lambda part: len(part.facts),
            default=DeviceReport(name=target.spec, simulated=simulated),
        )
        plots = Plots()
        for part in parts:
            plots.add([*part.photo_sequences, *part.size_grids, *part.streams])
        return msgspec.structs.replace(
            fullest,
            spec=target.spec,
            host=target.bench.name if target.bench else "",
            facts={name: fact for part in parts for name, fact in part.facts.items()},
            incomplete=next(
                (part.incomplete for part in parts if part.incomplete), target.shortfall
            ),
            photo_sequences=list(plots.sequences.values()),
            size_grids=list(plots.grids.values()),
            streams=plots.streams,
            results=[],
        )


def _part(entry: tuple[Share, DeviceReport]) -> int:
    return entry[0].part
