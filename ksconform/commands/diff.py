"""`ksconform diff`"""

from itertools import groupby
from pathlib import Path

from reports.compare import changes
from reports.record import read_report
from reports.terminal import new_console, say

_HEADINGS = {
    "new": "New findings",
    "fixed": "Fixed",
    "no longer checked": "No longer checked",
    "capability": "Changed capabilities",
    "slower": "Slower formats",
}


def show_diff(old: Path, new: Path) -> int:
    console, found = new_console(), changes(read_report(old), read_report(new))
    for device, of_device in groupby(found, key=lambda change: change.device):
        say(console, device, "bold")
        own = list(of_device)
        for kind, heading in _HEADINGS.items():
            of_kind = [change for change in own if change.kind == kind]
            if of_kind:
                say(console, f"  {heading}")
            for change in of_kind:
                say(
                    console,
                    f"  {'!' if change.regression else ' '} {change.text}",
                    "red" * change.regression,
                )
    regressions = sum(change.regression for change in found)
    say(
        console,
        f"Changes: {len(found)}. Regressions, marked with !: {regressions}."
        if found
        else "No change.",
    )
    return int(bool(regressions))
