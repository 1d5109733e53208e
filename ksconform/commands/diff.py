"""`ksconform diff`"""

from pathlib import Path

from rich.console import Console

from reports.builds import build_of, run_name, start_time
from reports.compare import Change, device_changes, device_pairs
from reports.console import new_console, say
from reports.record import read_report
from reports.text import distinct_titles

_HEADINGS = {
    "new": "New findings",
    "fixed": "Fixed",
    "no longer checked": "No longer checked",
    "capability": "Changed capabilities",
    "slower": "Slower formats",
}


def show_diff(old_path: Path, new_path: Path) -> int:
    console, old, new = new_console(), read_report(old_path), read_report(new_path)
    pairs, found = device_pairs(old, new), list[Change]()
    titles = distinct_titles([device for before, after in pairs if (device := after or before)])
    for title, (before, after) in zip(titles, pairs, strict=True):
        say(console, title, "bold")
        for side, report, device in (("old", old, before), ("new", new, after)):
            name = run_name(report.started, build_of(device)) if device else "not in the run"
            say(console, f"  {side}: {name}")
        if before and after and build_of(before).is_known and build_of(before) == build_of(after):
            say(console, "  Both runs are of the same build.")
        own = list(device_changes(before, after, new))
        _show_changes(console, own)
        found += own
    then, now = start_time(old.started), start_time(new.started)
    if then and now and now < then:
        say(console, "The second run is the earlier one. The order is: diff OLD NEW", "yellow")
    regressions = sum(change.regression for change in found)
    say(
        console,
        f"Changes: {len(found)}. Regressions, marked with !: {regressions}."
        if found
        else "No change.",
    )
    return int(bool(regressions))


def _show_changes(console: Console, found: list[Change]) -> None:
    for kind, heading in _HEADINGS.items():
        of_kind = [change for change in found if change.kind == kind]
        if of_kind:
            say(console, f"  {heading}")
        for change in of_kind:
            mark = "!" if change.regression else " "
            say(console, f"  {mark} {change.text}", "red" * change.regression, hang=6)
