"""`ksconform replay`"""

from contextlib import closing, nullcontext
from pathlib import Path

from rich.console import Console

from adapters.specs import check_spec
from conformance.engine.catalogue import one_cause_rules
from conformance.engine.findings import Finding
from conformance.engine.options import Options
from conformance.running.retest import Fate, Retester, judge_recording
from ksconform.finishing import make_room, report_of
from ksmedia.errors import InputError
from reports.console import new_console, say
from reports.folder_lock import owning_folder
from reports.grouping import group_findings
from reports.output import write_outputs
from reports.record import FINDINGS, DeviceReport, Report
from reports.terminal import show_finding, show_report

_FATE_STYLES = {
    Fate.FIXED: "green",
    Fate.STILL_FAILING: "bold red",
    Fate.NOT_REPRODUCIBLE: "magenta",
}


def replay_files(
    paths: list[Path],
    device: str | None,
    out: Path | None,
    options: Options,
    tries: int | None = None,
) -> int:
    console, files = new_console(), [file for path in paths for file in _recordings_in(path)]
    if device:
        check_spec(device)
    judged = [judge_recording(file) for file in files]
    with owning_folder(out) if out else nullcontext():
        if out:
            make_room(console, out, files)
        if device:
            report = _on_a_device(console, files, judged, Retester(device, options, tries))
        else:
            report = report_of("replay", [recorded for recorded, _ in judged])
        report.strict = options.strict
        group_findings(report, one_cause_rules())
        if out:
            write_outputs(report, out)
    if not device:
        _show_offline(console, files, report)
    for notice in report.notices if device else ():
        say(console, notice, "yellow")
    return report.exit_status


def _on_a_device(
    console: Console,
    files: list[Path],
    judged: list[tuple[DeviceReport, list[Finding]]],
    retester: Retester,
) -> Report:
    failures = [
        (file, recorded.name, each)
        for file, (recorded, found) in zip(files, judged, strict=True)
        for each in found
    ]
    devices = _retest(console, failures, retester)
    for file, (recorded, found) in zip(files, judged, strict=True):
        if recorded.incomplete and not found:
            say(console, f"not reproducible: {file}: {recorded.incomplete}")
            devices.append(recorded)
    return report_of("replay", devices)


def _recordings_in(path: Path) -> list[Path]:
    """A run's output folder stands for its failures."""
    if path.name == "failures" and not path.exists() and (path.parent / "report.json").is_file():
        path = path.parent  # a run without findings
    if not path.is_dir():
        return [path]
    folder = path / "failures" if (path / "failures").is_dir() else path
    files = sorted(
        file for file in folder.iterdir() if ".jsonl" in file.suffixes and file.is_file()
    )
    if not files:
        raise InputError(f"{path} holds no recording")
    return files


def _show_offline(console: Console, files: list[Path], report: Report) -> None:
    if any(len({result.topic for result in device.results}) > 2 for device in report.devices):
        show_report(console, report)
        return
    for file, device in zip(files, report.devices, strict=True):
        say(console, f"{file}, recorded on {device.title}", "dim")
        findings = [result for result in device.results if result.outcome in FINDINGS]
        for result in findings:
            show_finding(console, result)
        if device.incomplete:
            say(console, f"Incomplete: {device.incomplete}", "magenta")
        elif not findings:
            say(console, "The installed rules find no fault in this recording.", "green")
    for notice in report.notices:
        say(console, notice, "yellow")


def _retest(
    console: Console, failures: list[tuple[Path, str, Finding]], retester: Retester
) -> list[DeviceReport]:
    devices: list[DeviceReport] = []
    with closing(retester):
        for file, camera, failure in failures:
            fate, device = retester.retest(failure)
            devices.append(device)
            name = f"{failure.result.rule} {failure.result.subject}".strip()
            why = f" ({device.incomplete})" * (fate is Fate.NOT_REPRODUCIBLE)
            why += f", which was recorded on {camera}" * (camera != device.name and not why)
            say(console, f"{fate} on {device.title}: {name}, from {file}{why}", _FATE_STYLES[fate])
            for result in device.results:
                if result.outcome in FINDINGS:
                    show_finding(console, result)
    if retester.trouble:
        devices[-1].incomplete = devices[-1].incomplete or retester.trouble
        say(console, f"Incomplete: {retester.trouble}", "magenta")
    if not failures:
        say(console, "The recordings hold no failure to try.")
    return devices
