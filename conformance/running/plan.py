"""Which devices a run has, which rules each gets, and which process does what."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from msgspec import Struct

from adapters.calls import Call
from adapters.isolation.channel import check_import
from adapters.recording.reader import Recording, recording_at
from adapters.specs import check_spec, recording_of, scheme_of
from conformance.engine.catalogue import catalogue, select
from conformance.engine.options import Depth, Options, RemoteBench
from ksmedia.errors import InputError
from ksmedia.packages.package import read_package
from ksmedia.registry import CameraInterface


class StoredCase(Struct, frozen=True):
    device: str  # its name: a case that is safe on one camera may not be on another
    rule: str
    subject: str
    case: Any


class Target(Struct, kw_only=True):
    """One device of the run."""

    number: int
    spec: str
    rules: list[str]
    recording: str  # the file's name in the output folder
    bench: RemoteBench | None = None
    fatal_calls: list[Call] = []
    lost_on: list[str] = []  # the requests at which it went away before a resume
    fatal_cases: list[StoredCase] = []  # the run stopped in them, at no known request
    resume_from: str = ""
    shortfall: str = ""  # why it is incomplete, whatever its rules find
    recorded_seed: int | None = None  # of a replay

    @property
    def adapter_log(self) -> str:
        return Path(self.recording).stem.replace("session", "adapter") + ".log"

    @property
    def divisible(self) -> bool:
        """Whether several processes can each have a copy of it."""
        return scheme_of(self.spec) in ("sim", "replay") and not self.bench


class Share(Struct, frozen=True):
    """Every `of`th rule of a target, from the `part`th on."""

    target: int
    part: int = 0
    of: int = 1


class Job(Struct, kw_only=True):
    """All that a worker needs. It travels as JSON, so a remote one reads no file of ours."""

    id: str
    options: Options
    targets: list[Target]
    package: tuple[CameraInterface, ...] = ()
    earlier: list[StoredCase] = []
    shares: list[Share] = []

    @property
    def inputs(self) -> list[Path]:
        """The recordings that it replays."""
        named = (recording_of(target.spec) for target in self.targets if not target.bench)
        return [recording_at(path) for path in named if path]

    @property
    def seed(self) -> int | None:
        """That of the cases. A replay generates none, so it has its recordings' if they agree."""
        if len(self.inputs) < len(self.targets):
            return self.options.seed
        seeds = {target.recorded_seed for target in self.targets}
        return seeds.pop() if len(seeds) == 1 else None

    @property
    def heading(self) -> str:
        if len(self.inputs) < len(self.targets):
            return f"depth {self.options.depth}, seed {self.seed}"
        return "recorded cases" + f", of seed {self.seed}" * (self.seed is not None)

    def rules_of(self, share: Share) -> list[str]:
        """Rules that failed earlier come first."""
        failed = {case.rule for case in self.earlier}
        rules = self.targets[share.target].rules[share.part :: share.of]
        return sorted(rules, key=lambda rule: rule not in failed)

    def file_of(self, share: Share) -> str:
        name = self.targets[share.target].recording
        return name if share.of == 1 else f"{name}.part{share.part}"


def make_job(options: Options) -> Job:
    """Raises InputError for whatever can be found wrong before a device is touched."""
    if not options.timeout > 0 or options.timeout > 3600:
        raise InputError("the request time-out must be above 0 and at most 3600 seconds")
    rules = [rule.id for rule in select(list(options.rules))]
    places = [(spec, None) for spec in options.devices]
    remote = [(spec, bench) for bench in options.benches for spec in bench.devices]
    targets = []
    for number, (spec, bench) in enumerate([*places, *remote]):
        name = "session.jsonl" if len(places + remote) == 1 else f"session-{number + 1}.jsonl"
        targets.append(Target(number=number, spec=spec, rules=rules, recording=name, bench=bench))
        if not bench:
            _check(targets[-1], options)
        if not bench and len(places + remote) > 1:  # or a misspelt name would show only at the end
            check_import(spec, options.timeout_ticks)
    package = read_package([Path(file) for file in options.inf]) if options.inf else ()
    shares = [Share(target.number) for target in targets]
    return Job(
        id=uuid.uuid4().hex, options=options, targets=targets, package=package, shares=shares
    )


def _check(target: Target, options: Options) -> None:
    """Unless others are asked for, a replay has the rules that were recorded."""
    check_spec(target.spec)
    if source := recording_of(target.spec):
        with Recording(source) as recording:
            recorded, target.recorded_seed = recording.session.rules, recording.session.seed
        if not options.rules:
            target.rules = [rule for rule in target.rules if rule in recorded]
            target.shortfall = not_installed(recorded)


def not_installed(rules: Iterable[str]) -> str:
    unknown = [rule for rule in rules if rule not in catalogue()]
    return f"the rule {unknown[0]} is not installed" if unknown else ""


def local_processes(job: Job) -> int:
    """How many help. A lone quick run does not win back the second that starting one costs."""
    local = [target for target in job.targets if not target.bench]
    whole = sum(not target.divisible for target in local)
    if job.options.jobs:
        return job.options.jobs if whole < len(local) else min(job.options.jobs, whole)
    if whole == len(local) or (len(local) == 1 and job.options.depth is Depth.QUICK):
        return len(local)
    return max(len(local), whole + (os.cpu_count() or 1))


def needs_a_worker(job: Job) -> bool:
    """Windows loads vendors' code into a camera's client, and a report is due if that crashes."""
    schemes = {scheme_of(target.spec) for target in job.targets if not target.bench}
    return job.options.jobs != 1 and bool(schemes & {"ioctl", "mf"})


def divide(job: Job, processes: int) -> list[list[Share]]:
    """The shares of each local worker. A device that cannot be copied has one owner."""
    local = [target for target in job.targets if not target.bench]
    shares: list[list[Share]] = [[] for _ in range(processes)]
    whole = [t for t in local if not t.divisible or t.resume_from or len(local) >= processes]
    for position, target in enumerate(whole):
        shares[position % processes].append(Share(target.number))
    spare = shares[len(whole) :] or shares
    divided = [target for target in local if target not in whole]
    for position, target in enumerate(divided):
        helpers = spare[position :: len(divided)] or spare[-1:]
        for part, own in enumerate(helpers):
            own.append(Share(target.number, part, len(helpers)))
    return shares
