"""`ksconform lint`"""

from pathlib import Path

from conformance.rules.packages.linting import NOT_FOLLOWED, lint
from ksconform.finishing import Allowances, make_room, report_of
from reports.console import new_console, say
from reports.folder_lock import owning_folder
from reports.history.news import mark_new
from reports.output import write_outputs
from reports.terminal import show_report


def lint_files(
    files: list[Path],
    out: Path | None,
    waivers: str | None,
    baseline: str | None,
    *,
    strict: bool = False,
) -> int:
    console, allowances = new_console(), Allowances(waivers, baseline)
    report = report_of("lint", lint(files))
    report.strict = strict
    hidden = (device.facts.get(NOT_FOLLOWED) for device in report.devices)
    report.notices += [f"Not followed: {each}" for each in dict.fromkeys(hidden) if each]
    allowances.apply(report)
    stored = False
    if out:
        with owning_folder(out):
            make_room(console, out, files)
            mark_new(report, out)
            stored = write_outputs(report, out)
    show_report(console, report)
    if out and stored:
        say(console, f"Report: {out / 'report.html'}")
    return report.exit_status
