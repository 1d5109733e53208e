"""The certificate of a build, and the manifest that ties it to its evidence."""

import hashlib
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

import msgspec
from msgspec import Struct

from ksmedia.errors import InputError
from reports.layers import pairs
from reports.output import is_evidence
from reports.record import Coverage, DeviceReport, Level, Outcome, Report, Result, Verdict, tally

FORMAT = 1
MANIFEST, CERTIFICATE = "manifest.json", "certificate.json"
LIMITS = (
    "This says that the build passed these rules of ksconform on this bench. It does not replace "
    "the Windows Hardware Lab Kit or Microsoft's driver signing."
)
CERTIFIED = f"Certified. {LIMITS}"
_REFUSING = {
    Outcome.FAILED: "musts failed",
    Outcome.BENCH_FAULT: "the bench faulted",
    Outcome.NOT_RUN: "rules were not run",
}
_MOST_NAMED = 20
# A release that wrote no summary left these names to the user.
_LATER_NAMES = re.compile(r"summary\.md|report\.sarif|adapter(-\d+)?\.log")


class CertifiedDevice(Struct, omit_defaults=True):
    name: str
    bench: str
    hardware_ids: list[str]
    facts: dict[str, str]  # driver version and provider, hashes of its files, Windows version
    counts: dict[str, int]  # of results, by outcome
    waivers: list[str]
    coverage: Coverage | None = None


class Statement(Struct):
    """Which build was judged, and how. The manifest has it whether or not it earned a pass."""

    suite_version: str
    rule_set: str  # SHA-256 of the catalogue
    seed: int | None
    started: str
    host: dict[str, str]
    devices: list[CertifiedDevice]
    limits: str = LIMITS


class Manifest(Struct):
    format: int
    statement: Statement
    refusals: list[str]  # why there is no certificate
    files: dict[str, str]  # SHA-256, by path
    digest: str = ""  # of this manifest with an empty digest


class Certificate(Struct):
    format: int
    statement: Statement
    files: dict[str, str]


def refusals(report: Report, rules: Collection[str]) -> list[str]:
    """Empty only for a whole run on live hardware in which enough was seen and no must failed."""
    above = {below: report.devices[place].coverage for below, place in pairs(report.devices)}
    reasons = [
        f"{device.title}: {ground}"
        for place, device in enumerate(report.devices)
        for ground in (*_grounds(device, rules), *_too_little(device.coverage, above.get(place)))
    ]
    return reasons or ["the run did not pass"] * (report.verdict is not Verdict.PASS)


def _grounds(device: DeviceReport, rules: Collection[str]) -> Iterator[str]:
    if device.simulated:
        yield "it is a simulator"
    if device.spec.startswith("replay:"):
        yield "it is a replay, not a live device"
    present = {result.rule for result in device.results}
    if missing := [rule for rule in rules if rule not in present]:
        yield f"rules were deselected ({len(missing)}): {_listed(missing)}"
    musts = {r.rule for r in device.results if r.level is Level.MUST and r.expected}
    groups: dict[tuple[str, str], list[Result]] = {}
    for result in device.results:
        only_a_warning = result.blocked_by and result.blocked_by not in musts
        if result.outcome in _REFUSING and not only_a_warning:
            cause = "" if result.outcome is Outcome.FAILED else f", {result.observed}"
            groups.setdefault((_REFUSING[result.outcome], cause), []).append(result)
    for (ground, cause), results in groups.items():
        yield f"{ground} ({len(results)}): {_listed(r.rule for r in results)}{cause}"
    if device.incomplete:
        yield f"the run is incomplete ({device.incomplete})"


def _too_little(seen: Coverage | None, above: Coverage | None) -> Iterator[str]:
    """What only a plug-in can use or answer counts if it was seen `above`, through the plug-in."""
    if not seen:
        return
    above = above if seen.plug_ins else None
    if not seen.rules_passed:
        yield "no rule passed"
    if not (above and above.frames):  # its own silent pins refuse the certificate
        if seen.silent_pins:
            yield f"no frame was read from video pin {_listed(map(str, seen.silent_pins))}"
        elif not seen.frames:
            yield "no frame was read"
    if seen.plug_ins and not seen.controls and not above:
        below = " and ".join(seen.plug_ins)
        yield f"no control could be examined below {below}; add --device mf to the run"


def _listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _MOST_NAMED
    return ", ".join(distinct[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def statement_of(report: Report, rule_set: str) -> Statement:
    devices = [
        CertifiedDevice(
            device.title,
            device.host,
            device.hardware_ids,
            device.facts,
            {outcome.value: tally(device.results)[outcome] for outcome in Outcome},
            [f"{r.rule} {r.subject}: {r.waiver}" for r in device.results if r.waiver],
            device.coverage,
        )
        for device in report.devices
    ]
    return Statement(
        report.suite_version, rule_set, report.seed, report.started, report.host, devices
    )


def seal(folder: Path, statement: Statement, reasons: list[str]) -> str:
    """Write the manifest, and the certificate if nothing speaks against it. Gives the digest."""
    if not reasons:
        (folder / CERTIFICATE).write_bytes(
            _encoded(Certificate(FORMAT, statement, _hashes(folder)))
        )
    manifest = Manifest(FORMAT, statement, reasons, _hashes(folder))
    manifest.digest = _digest_of(manifest)
    (folder / MANIFEST).write_bytes(_encoded(manifest))
    return manifest.digest


def check_files(folder: Path) -> tuple[Manifest | None, list[str]]:
    """The manifest, and every way in which the folder departs from it."""
    try:
        data = (folder / MANIFEST).read_bytes()
    except OSError as error:
        raise InputError(
            f"{folder} has no readable {MANIFEST}; `--depth certify` writes one"
        ) from error
    try:
        manifest = msgspec.json.decode(data, type=Manifest)
    except (msgspec.DecodeError, ValueError):
        return None, [f"{MANIFEST} is altered: it no longer parses"]
    if manifest.digest != _digest_of(manifest) or data != _encoded(manifest):
        return None, [
            f"{MANIFEST} is altered, or of a newer ksconform"
            if manifest.format > FORMAT
            else f"{MANIFEST} is altered"
        ]
    try:
        found = _hashes(folder)
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror or error}") from None
    if "summary.md" not in manifest.files:
        found = {name: each for name, each in found.items() if not _LATER_NAMES.fullmatch(name)}
    problems = [f"{name} is missing" for name in manifest.files if name not in found]
    problems += [f"{name} is not in the manifest" for name in found if name not in manifest.files]
    problems += [
        f"{name} is altered"
        for name, digest in found.items()
        if manifest.files.get(name, digest) != digest
    ]
    return manifest, problems


def _hashes(folder: Path) -> dict[str, str]:
    files = {
        path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()
    }
    hashes = {}
    for name in sorted(name for name in files if is_evidence(name) and name != MANIFEST):
        with files[name].open("rb") as file:
            hashes[name] = hashlib.file_digest(file, "sha256").hexdigest()
    return hashes


def _digest_of(manifest: Manifest) -> str:
    return hashlib.sha256(_encoded(msgspec.structs.replace(manifest, digest=""))).hexdigest()


def _encoded(record: Struct) -> bytes:
    return msgspec.json.format(msgspec.json.encode(record), indent=1) + b"\n"
