"""`ksconform lint`"""

from pathlib import Path

from conformance.rules.profiles.declared import lint
from ksconform.finishing import Allowances, make_room, report_of, store
from reports.terminal import new_console, say, show_report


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
    allowances.apply(report)
    if out:
        make_room(console, out, files)
    stored = out and store(report, out)
    show_report(console, report)
    if out and stored:
        say(console, f"Report: {out / 'report.html'}")
    return report.exit_status
