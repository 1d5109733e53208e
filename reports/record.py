"""The result record. Every report is a rendering of it, and report.json is the record itself."""

import codecs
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
UNCHECKED = (Outcome.BENCH_FAULT, Outcome.NOT_RUN, Outcome.NOT_OBSERVABLE, Outcome.UNSUPPORTED)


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
    text: str = ""  # the rule's wording, on a finding
    expected: str = ""
    observed: str = ""
    also_observed: tuple[str, ...] = ()  # the same fault in other places
    source: str = ""
    location: str = ""  # file:line, for a finding in a file
    calls: tuple[str, ...] = ()  # of the smallest failing case
    intermittent: bool = False  # the fault did not recur when its case ran again
    blocked_by: str = ""  # the rule under which the fault that stopped this one is reported
    waiver: str = ""  # the reason of the waiver that covers this finding
    known: bool = False  # the baseline has this finding too, so it does not fail the run
    reproduction: str = ""  # a recording of the failure, relative to the report


class ProfileLine(Struct, frozen=True):
    """One media entry of a V1 profile, or one filter or constraint of a V2 profile."""

    profile: str
    pin: str
    size: str = ""
    rate: str = ""
    detail: str = ""  # flags, or a filter's subtype, or constraints


class PhotoSequence(Struct, frozen=True):
    """The frames of one sequence that ran under a cap."""

    rule: str
    cap: tuple[int, int]  # numerator and denominator, in frames a second
    times: tuple[int, ...]  # from the first frame, in 100 ns


class TriedSize(Struct, frozen=True):
    width: int
    height: int
    on_grid: bool
    accepted: bool  # as it was asked for


class SizeGrid(Struct, frozen=True):
    """A range's output grid, and the sizes that intersection and pin creation were given."""

    range: str
    width: tuple[int, int, int]  # minimum, maximum, granularity
    height: tuple[int, int, int]
    tried: tuple[TriedSize, ...]


class ProfileSummary(Struct, frozen=True):
    id: str
    index: int
    media_entries: int = 0  # V1
    filters: int = 0  # V2


class DeviceReport(Struct, kw_only=True):
    name: str
    simulated: bool = False
    spec: str = ""  # as given after --device
    host: str = ""  # the remote bench that it is on
    hardware_ids: list[str] = []
    facts: dict[str, str] = {}  # driver version, provider, hardware ids and the like
    profiles: list[ProfileSummary] = []
    profile_lines: list[ProfileLine] = []
    controls: dict[str, str] = {}  # what each offered control advertises, by SDK name
    ranges: list[str] = []
    photo_sequences: list[PhotoSequence] = []
    size_grids: list[SizeGrid] = []
    recording: str = ""  # relative to the report
    incomplete: str = ""  # why the run on this device ended early
    results: list[Result] = []

    @property
    def title(self) -> str:
        """A simulator is named as one wherever it appears."""
        place = f" on {self.host}" if self.host else ""
        return f"{self.name}{' (simulator)' if self.simulated else ''}{place}"


class Report(Struct, kw_only=True):
    format: int = FORMAT
    verdict: Verdict
    suite_version: str
    command: str
    depth: str = ""
    seed: int | None = None
    selection: list[str] = []  # the --rule globs; empty for all rules
    started: str = ""  # ISO 8601, UTC
    seconds: float = 0
    host: dict[str, str] = {}  # the machine that made the report
    notices: list[str] = []  # about waivers, the baseline and certification
    devices: list[DeviceReport]

    @property
    def checked_nothing(self) -> bool:
        """No must failed, but only because no rule could look."""
        outcomes = {result.outcome for device in self.devices for result in device.results}
        return self.verdict is Verdict.PASS and outcomes <= set(UNCHECKED)


def verdict_of(devices: Iterable[DeviceReport]) -> Verdict:
    devices = list(devices)
    outcomes = tally(r for device in devices for r in device.results if not r.known)
    if outcomes[Outcome.FAILED]:
        return Verdict.FAIL
    if outcomes[Outcome.BENCH_FAULT] or any(device.incomplete for device in devices):
        return Verdict.INCOMPLETE
    return Verdict.PASS


def by_rule(results: Iterable[Result]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.rule, []).append(result)
    return groups


def worst(results: Iterable[Result]) -> Outcome:
    return min((result.outcome for result in results), key=list(Outcome).index)


def tally(results: Iterable[Result]) -> Counter[Outcome]:
    return Counter(result.outcome for result in results)


def write_report(report: Report, path: Path) -> None:
    path.write_bytes(msgspec.json.format(msgspec.json.encode(report), indent=1) + b"\n")


class _Stamp(Struct):
    format: int


def read_report(path: Path) -> Report:
    """From a report.json, or from the folder that holds one."""
    path = path / "report.json" if path.is_dir() else path
    try:
        data = path.read_bytes().removeprefix(codecs.BOM_UTF8)
        if (found := msgspec.json.decode(data, type=_Stamp).format) > FORMAT:
            raise InputError(f"{path} has report format {found}: upgrade ksconform to read it")
        return msgspec.json.decode(data, type=Report)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a ksconform report: {error}") from error
