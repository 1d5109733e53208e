"""The result record. Every report is a rendering of it, and report.json is the record itself."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path

import msgspec
from msgspec import Struct

from ksmedia.errors import InputError

FORMAT = 1


class Level(StrEnum):
    MUST = "must"
    SHOULD = "should"
    INFO = "info"


class Outcome(StrEnum):
    """From the one that most needs attention to the one that least does."""

    FAILED = "failed"
    WARNED = "warned"
    WAIVED = "waived"
    BENCH_FAULT = "bench_fault"
    NOT_RUN = "not_run"
    PASSED = "passed"
    NOT_OBSERVABLE = "not_observable"
    UNSUPPORTED = "unsupported"


FINDINGS = (Outcome.FAILED, Outcome.WARNED)


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCOMPLETE = "incomplete"

    @property
    def exit_status(self) -> int:
        return {Verdict.PASS: 0, Verdict.FAIL: 1, Verdict.INCOMPLETE: 3}[self]


class Result(Struct, frozen=True, kw_only=True):
    """What one rule found about one subject. If it could not look, `observed` says why."""

    rule: str
    name: str
    topic: str
    level: Level
    subject: str = ""
    outcome: Outcome
    examples: int = 0
    expected: str = ""
    observed: str = ""
    also_observed: tuple[str, ...] = ()  # the same fault in other places
    source: str = ""
    location: str = ""  # file:line, for a finding in a file
    calls: tuple[str, ...] = ()  # of the smallest failing case
    intermittent: bool = False  # the fault did not recur when its case ran again
    blocked_by: str = ""  # the rule under which the fault that stopped this one is reported
    reproduction: str = ""  # a recording of the failure, relative to the report


class ProfileSummary(Struct, frozen=True):
    id: str
    index: int
    media_entries: int = 0  # V1
    filters: int = 0  # V2


class DeviceReport(Struct, kw_only=True):
    name: str
    simulated: bool = False
    facts: dict[str, str] = {}  # driver version, provider, hardware ids and the like
    profiles: list[ProfileSummary] = []
    incomplete: str = ""  # why the run on this device ended early
    results: list[Result] = []


class Report(Struct, kw_only=True):
    format: int = FORMAT
    verdict: Verdict
    suite_version: str
    command: str
    depth: str = ""
    seed: int | None = None
    selection: list[str] = []  # the --rule globs; empty for all rules
    devices: list[DeviceReport]


def verdict_of(devices: Iterable[DeviceReport]) -> Verdict:
    devices = list(devices)
    outcomes = tally(result for device in devices for result in device.results)
    if outcomes[Outcome.FAILED]:
        return Verdict.FAIL
    if outcomes[Outcome.BENCH_FAULT] or any(device.incomplete for device in devices):
        return Verdict.INCOMPLETE
    return Verdict.PASS


def tally(results: Iterable[Result]) -> Counter[Outcome]:
    return Counter(result.outcome for result in results)


def write_report(report: Report, path: Path) -> None:
    path.write_bytes(msgspec.json.format(msgspec.json.encode(report), indent=1) + b"\n")


def read_report(path: Path) -> Report:
    try:
        report = msgspec.json.decode(path.read_bytes(), type=Report)
    except (OSError, msgspec.DecodeError) as error:
        raise InputError(f"{path} is not a readable report: {error}") from error
    if report.format > FORMAT:
        raise InputError(f"{path} has report format {report.format}: upgrade ksconform to read it")
    return report
