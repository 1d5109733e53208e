"""`ksconform verify`"""

from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from conformance.engine import catalogue
from conformance.engine.options import suite_version
from conformance.running.retest import judge_recording
from ksmedia.errors import InputError
from reports import certificate
from reports.builds import build_of
from reports.console import new_console, say
from reports.grouping import ungrouped
from reports.record import FINDINGS, UNCHECKED, DeviceReport, Outcome, Report, Result, read_report


def verify_folder(folder: Path) -> int:
    console = new_console()
    manifest, problems = certificate.check_files(folder)
    same_rules = True
    if manifest and not problems:
        statement = manifest.statement
        same_rules = (statement.suite_version, statement.rule_set) == (
            suite_version(),
            catalogue.digest(),
        )
        try:
            report = read_report(folder)
            problems = list(_contradictions(report, manifest, same_rules))
            same_rules |= bool(problems)  # these do not depend on the installed rules
            problems += _against_recordings(folder, report, manifest, same_rules)
        except InputError as error:
            problems, same_rules = [str(error)], True
    for problem in problems:
        say(console, problem, "red")
    if not manifest or (problems and same_rules):
        say(console, "NOT VERIFIED", "bold red")
        return 1
    if problems:
        say(
            console,
            f"The files are intact, but ksconform {manifest.statement.suite_version} judged them "
            "with other rules. Verify with that release.",
        )
        return 3
    say(
        console,
        f"Verified: {len(manifest.files)} files are intact, and a replay agrees with the report.",
        "green",
    )
    say(console, f"Manifest digest: {manifest.digest}")
    for reason in manifest.refusals:
        say(console, f"Not certified: {reason}", "yellow")
    if not manifest.refusals:
        say(console, certificate.CERTIFIED)
    return 0


def _contradictions(
    report: Report, manifest: certificate.Manifest, same_rules: bool
) -> Iterator[str]:
    if certificate.statement_of(report, manifest.statement.rule_set) != manifest.statement:
        yield "the manifest does not describe report.json"
    certified = certificate.CERTIFICATE in manifest.files
    refused = certificate.refusals(report, catalogue.catalogue() if same_rules else ())
    if certified == bool(manifest.refusals) or (certified and refused):
        yield "the certificate is not what the report earns"


def _against_recordings(
    folder: Path, report: Report, manifest: certificate.Manifest, same_rules: bool
) -> Iterator[str]:
    as_recorded = []
    for device in report.devices:
        judged = [result for result in ungrouped(device.results) if result.outcome not in UNCHECKED]
        if device.recording in manifest.files:
            again, _ = judge_recording(folder / device.recording)
            yield from _other_device(device, again) if judged else ()
            yield from _disagreements(device, judged, again)
            as_recorded.append(replace(device, coverage=again.coverage))
        elif judged:
            yield f"{device.title} has results and no recording"
    # Other rules may see more or less in the same calls.
    if not manifest.refusals and same_rules:
        for reason in certificate.refusals(replace(report, devices=as_recorded), ()):
            yield f"the recordings earn no certificate: {reason}"


def _other_device(device: DeviceReport, again: DeviceReport) -> Iterator[str]:
    def identity(each: DeviceReport) -> dict[str, object]:
        build = build_of(each)
        return {
            "whether the device is a simulator": each.simulated,
            "the camera": (each.name, each.hardware_ids, each.facts.get("instance id")),
            "the driver build": (build.version, build.hashes),
            "the layer": each.layer,
        }

    for what, value in identity(device).items():
        if value != identity(again)[what]:
            yield f"{device.recording} and the report differ on {what}"


def _disagreements(
    device: DeviceReport, judged: list[Result], again: DeviceReport
) -> Iterator[str]:
    outcomes = {(result.rule, result.subject): result.outcome for result in again.results}
    for result in judged:
        found = outcomes.pop((result.rule, result.subject), None)
        if found != result.outcome and not (result.outcome is Outcome.WAIVED and found in FINDINGS):
            yield f"{result.rule} {result.subject}: was {result.outcome}, is {found or 'absent'}"
    reported = {(result.rule, result.subject) for result in judged}
    for (rule, subject), outcome in outcomes.items():
        if outcome in FINDINGS and (rule, subject) not in reported and not device.incomplete:
            yield f"{rule} {subject}: {outcome} in the recording, and not in the report"
