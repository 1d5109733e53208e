"""The result record. Every report is a rendering of it, and report.json is the record itself."""

import json
from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path

import msgspec
from msgspec import Struct

from ksmedia.errors import InputError
from ksmedia.streaming.ks import SECOND

FORMAT = 1
KERNEL = "the kernel filter"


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
BROKEN = (*FINDINGS, Outcome.WAIVED)
UNCHECKED = (Outcome.BENCH_FAULT, Outcome.NOT_RUN, Outcome.NOT_OBSERVABLE, Outcome.UNSUPPORTED)


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCOMPLETE = "incomplete"

    @property
    def exit_status(self) -> int:
        return {Verdict.PASS: 0, Verdict.FAIL: 1, Verdict.INCOMPLETE: 3}[self]


class Frequency(Struct, frozen=True):
    """How often a fault showed."""

    showed: int
    among: int
    unit: str = "tries"  # of its case; for an invariant, all "replies" or "frames" of its subject

    def __str__(self) -> str:
        return f"{self.showed} of {self.among} {self.unit}"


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
    also_observed: tuple[str, ...] = ()  # the fault in other places, and its other kinds
    controls: tuple[str, ...] = ()  # on which it shows, where that is not just the subject
    frequency: Frequency | None = None
    source: str = ""  # the page that states the rule
    see_also: tuple[str, ...] = ()  # the control's own pages, and a general one
    location: str = ""  # file:line, for a finding in a file
    calls: tuple[str, ...] = ()  # of the smallest failing case
    intermittent: bool = False  # the fault did not recur when its case ran again
    blocked_by: str = ""  # the rule under which the fault that stopped this one is reported
    waiver: str = ""  # the reason of the waiver that covers this finding
    known: bool = False  # the baseline has this finding too, so it does not fail the run
    reproduction: str = ""  # a recording of the failure, relative to the report
    layer: str = ""  # through which a finding's calls went
    harmful: bool = False  # a finding that hangs the driver, corrupts memory or outlasts its call
    new: bool = False  # the latest earlier run that checked it did not have this finding
    new_controls: tuple[str, ...] = ()  # of several controls, those on which it is new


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


class StreamedFormat(Struct, frozen=True, kw_only=True):
    """One format of one pin, as it streamed. Times are in 100 ns."""

    pin: int
    role: str
    subtype: str
    width: int
    height: int
    interval: int  # as agreed; 0 on a photo pin
    frames: int
    span: int  # from the first frame to the last
    stamped: bool  # timed by the driver's timestamps, and not by arrival
    frame_bytes: int  # the largest DataUsed
    drops: int | None  # the rise of DropCount; None if the driver fills in no frame info
    first_frame: int  # from the start of the pin, or from the trigger
    gaps: tuple[int, ...]  # between frames; of a long run, the longest of every few

    @property
    def key(self) -> tuple[int, str, int, int, int]:
        return self.pin, self.subtype, self.width, self.height, self.interval

    @property
    def fps(self) -> float | None:
        return (self.frames - 1) * SECOND / self.span if self.frames > 1 and self.span > 0 else None


Plot = PhotoSequence | SizeGrid | StreamedFormat


class ProfileSummary(Struct, frozen=True):
    id: str
    index: int
    media_entries: int = 0  # V1
    filters: int = 0  # V2


class Coverage(Struct, frozen=True, kw_only=True):
    """How much of a camera a run saw, and through what."""

    layer: str
    plug_ins: tuple[str, ...] = ()  # user-mode parts above that layer, which the run went around
    rules_passed: int = 0  # musts and shoulds about the driver
    controls: int = 0  # that a rule examined
    replies: int = 0  # to GETs, each held to every invariant
    pins: int = 0  # that delivered frames
    formats: int = 0  # in which they did
    frames: int = 0
    silent_pins: tuple[int, ...] = ()  # video pins that an application would use, without a frame


class Latency(Struct, frozen=True):
    """How long a control took over the requests that succeeded. Times are in 100 ns."""

    control: str
    request: str  # GET, SET, or "SET to event" for one that was awaited
    calls: int
    median: int
    p95: int


class EarlierRun(Struct, frozen=True):
    """The run before this one on the same camera, in the same output folder."""

    started: str
    build: str
    gone: tuple[str, ...] = ()  # its findings that this run checked and did not see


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
    formats: list[str] = []  # each pin's role, subtypes and default sizes, alike in any layer
    photo_sequences: list[PhotoSequence] = []
    size_grids: list[SizeGrid] = []
    streams: list[StreamedFormat] = []
    latencies: list[Latency] = []
    coverage: Coverage | None = None
    earlier: EarlierRun | None = None
    recording: str = ""  # relative to the report
    incomplete: str = ""  # why the run on this device ended early
    results: list[Result] = []

    @property
    def title(self) -> str:
        """A simulator is named as one wherever it appears."""
        place = f" on {self.host}" if self.host else ""
        layer = f" through {self.layer}" * (self.layer != KERNEL)
        return f"{self.name}{' (simulator)' if self.simulated else ''}{layer}{place}"

    @property
    def layer(self) -> str:
        return self.coverage.layer if self.coverage else KERNEL


class LayerComparison(Struct, frozen=True, kw_only=True):
    """One camera as applications get it, against its kernel filter."""

    name: str
    devices: tuple[int, int]  # their places in the report, the kernel filter's first
    added: tuple[str, ...] = ()  # controls and formats
    hidden: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()
    introduced: tuple[str, ...] = ()  # findings that the kernel filter does not have
    masked: tuple[str, ...] = ()  # findings of the kernel filter that applications do not meet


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
    strict: bool = False  # warnings count for the exit status
    devices: list[DeviceReport]
    cameras: list[LayerComparison] = []  # those that were judged through both layers

    def cannot_pass(self, notice: str) -> None:
        """For trouble that comes after the last rule."""
        self.notices.append(notice)
        self.verdict = Verdict.FAIL if self.verdict is Verdict.FAIL else Verdict.INCOMPLETE

    @property
    def checked_nothing(self) -> bool:
        """No must failed, but only because no rule could look."""
        if _failed(self.devices) or _unfinished(self.devices):
            return False
        return not any(map(_was_checked, self.devices))

    @property
    def exit_status(self) -> int:
        new = (r for device in self.devices for r in device.results if not r.known)
        if self.strict and tally(new)[Outcome.WARNED]:
            return Verdict.FAIL.exit_status
        return 0 if self.checked_nothing and not self.strict else self.verdict.exit_status


def verdict_of(devices: Iterable[DeviceReport]) -> Verdict:
    """A camera needs a passed rule to pass. A package may well declare nothing."""
    devices = list(devices)
    if _failed(devices):
        return Verdict.FAIL
    unseen = any(d.coverage for d in devices) and not any(map(_was_checked, devices))
    return Verdict.INCOMPLETE if unseen or _unfinished(devices) else Verdict.PASS


def _failed(devices: list[DeviceReport]) -> bool:
    return any(r.outcome is Outcome.FAILED and not r.known for d in devices for r in d.results)


def _unfinished(devices: list[DeviceReport]) -> bool:
    return any(d.incomplete or tally(d.results)[Outcome.BENCH_FAULT] for d in devices)


def _was_checked(device: DeviceReport) -> bool:
    outcomes = {result.outcome for result in device.results if result.level is not Level.INFO}
    passed = device.coverage.rules_passed if device.coverage else Outcome.PASSED in outcomes
    return bool(passed or outcomes.intersection(BROKEN))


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
        data = path.read_bytes()
        if (encoding := json.detect_encoding(data)) != "utf-8":  # as PowerShell saves it
            data = data.decode(encoding).encode()
        if (found := msgspec.json.decode(data, type=_Stamp).format) > FORMAT:
            raise InputError(f"{path} has report format {found}: upgrade ksconform to read it")
        return msgspec.json.decode(data, type=Report)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a ksconform report: {error}") from error
