"""What `run`, `lint` and `replay` do with a report: waive, compare, write and show."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from conformance.engine.catalogue import catalogue, one_cause_rules
from conformance.engine.options import suite_version
from reports.compare import apply_baseline
from reports.console import say
from reports.grouping import group_findings
from reports.history.pruning import keep_only
from reports.host import host_facts
from reports.layers import compare_layers
from reports.output import claim_folder
from reports.record import DeviceReport, Report, read_report, verdict_of
from reports.waivers import apply_waivers, read_waivers

if TYPE_CHECKING:
    from ksconform.config import Config


class Allowances:
    """Read before the work starts, so that a bad file costs no bench time."""

    def __init__(self, waivers: str | None, baseline: str | None) -> None:
        self._waivers = read_waivers(Path(waivers)) if waivers else []
        self._baseline = read_report(Path(baseline)) if baseline else None

    def apply(self, report: Report) -> None:
        apply_waivers(report, self._waivers, catalogue(), date.today())
        if self._baseline:
            apply_baseline(report, self._baseline)
        group_findings(report, one_cause_rules())


def report_of(command: str, devices: list[DeviceReport]) -> Report:
    return Report(
        verdict=verdict_of(devices),
        suite_version=suite_version(),
        command=command,
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        host=host_facts(),
        devices=devices,
        cameras=compare_layers(devices),
    )


def make_room(console: Console, folder: Path, inputs: list[Path]) -> Path | None:
    aside = claim_folder(folder, inputs)
    if aside:
        say(console, f"The earlier output in {folder} was moved to {aside}")
    return aside


def remove_old_runs(console: Console, config: "Config", folder: Path, inputs: list[Path]) -> None:
    if config.keep is not None:
        baseline = [Path(config.baseline)] if config.baseline else []
        for line in keep_only(config.keep, folder, [*inputs, *baseline]):
            say(console, line)
