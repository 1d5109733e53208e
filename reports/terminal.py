"""A report on a terminal or in a CI log. Outside text reaches it only through `printable`."""

import errno
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from reports.record import (
    FINDINGS,
    Coverage,
    DeviceReport,
    Outcome,
    Report,
    Result,
    Verdict,
    by_rule,
    worst,
)
from reports.text import counted, coverage_text, details, headline, outcome_word, printable

_STYLES = {
    "failed": "bold red",
    "warned": "yellow",
    "waived": "cyan",
    "passed": "green",
    "bench fault": "magenta",
}
_VERDICT_STYLES = {
    Verdict.PASS: "bold green",
    Verdict.FAIL: "bold red",
    Verdict.INCOMPLETE: "bold magenta",
}
_COLUMNS = (
    "passed",
    "failed",
    "warned",
    "waived",
    "bench fault",
    "not run",
    "noted",
    "not observable",
    "unsupported",
)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        _discard_from_now_on(self.file)

    def print(self, *objects: Any, **options: Any) -> None:
        with _reader_may_leave(self.file):
            super().print(*objects, **options)


@contextmanager
def _reader_may_leave(file: IO[str]) -> Iterator[None]:
    """A reader that goes away, as `head` does, changes neither a run nor its exit status."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the latter on Windows
            raise
        _discard_from_now_on(file)


def _discard_from_now_on(file: IO[str]) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), file.fileno())


def write_out(text: str) -> None:
    """As it is. Rich would wrap it, and take minutes over a night's recording."""
    with _reader_may_leave(sys.stdout):
        print(text, end="", flush=True)


def new_console(file: TextIO | None = None) -> Console:
    """A character that the console's code page lacks comes out as an escape, not as an error."""
    file = file or sys.stdout
    if hasattr(file, "reconfigure"):
        file.reconfigure(errors="backslashreplace")
    width = None if file.isatty() else 120
    return _Console(file=file, width=width, markup=False, emoji=False, highlight=False)


def say(console: Console, text: str = "", style: str = "") -> None:
    console.print(Text(printable(text), style), soft_wrap=True)


def plain_table(*headings: str) -> Table:
    return Table(*headings, box=box.SIMPLE_HEAD, safe_box=True, pad_edge=False, show_edge=False)


def show_finding(console: Console, result: Result, folder: Path | None = None) -> None:
    say(console, headline(result), _STYLES.get(outcome_word(result), ""))
    for label, text in details(result, folder):
        console.print(Text.assemble((f"  {label:<9} ", "dim"), text), soft_wrap=True)
    say(console)


def show_report(console: Console, report: Report, folder: Path | None = None) -> None:
    for device in report.devices:
        say(console)
        say(console, device.title, "bold")
        say(console, _identity(device))
        say(console)
        _show_topics(console, device)
        say(console)
        shown = [r for r in device.results if r.outcome in (*FINDINGS, Outcome.WAIVED)]
        for result in sorted(shown, key=lambda result: list(Outcome).index(result.outcome)):
            show_finding(console, result, folder)
        if device.coverage and len(report.devices) > 1:
            say(console, f"Seen: {coverage_text(device.coverage)}")
        if "left changed" in device.facts:
            say(console, f"Not restored: {device.facts['left changed']}", "yellow")
        if device.incomplete:
            say(console, f"Incomplete: {device.incomplete}", _STYLES["bench fault"])
    for notice in report.notices:
        say(console, notice, "yellow")
    say(console, _closing_line(report), _VERDICT_STYLES[report.verdict])


def _identity(device: DeviceReport) -> str:
    entries = sum(profile.media_entries for profile in device.profiles)
    filters = sum(profile.filters for profile in device.profiles)
    parts = [
        " ".join(
            device.facts.get(name, "") for name in ("driver provider", "driver version")
        ).strip(),
        f"replay of {device.spec.partition(':')[2]}" * device.spec.startswith("replay:"),
        counted(len(device.controls), "control") * bool(device.ranges),
        counted(len(device.profiles), "profile"),
        counted(entries, "media entry", "media entries") * bool(entries),
        counted(filters, "filter") * bool(filters),
    ]
    return ", ".join(filter(None, parts))


def _show_topics(console: Console, device: DeviceReport) -> None:
    """Rules, each under the outcome of its worst subject."""
    topics: dict[str, Counter[str]] = {}
    for results in by_rule(device.results).values():
        lead = next(result for result in results if result.outcome is worst(results))
        topics.setdefault(lead.topic, Counter())[outcome_word(lead)] += 1
    columns = [
        c for c in _COLUMNS if c in _COLUMNS[:3] or any(counts[c] for counts in topics.values())
    ]
    table = plain_table("Rules by topic")
    for column in columns:
        table.add_column(column, justify="right")
    for topic, counts in topics.items():
        cells = (
            Text(str(counts[c]), _STYLES.get(c, "")) if counts[c] else Text("-", "dim")
            for c in columns
        )
        table.add_row(Text(printable(topic)), *cells)
    if console.measure(table, options=console.options.update_width(999)).maximum <= console.width:
        console.print(table)
        return
    for topic, counts in topics.items():
        say(console, f"{topic}: " + ", ".join(f"{counts[c]} {c}" for c in columns if counts[c]))


def _closing_line(report: Report) -> str:
    results = [result for device in report.devices for result in device.results]
    counts = Counter("known" if r.known else r.outcome.value for r in results)
    parts = [f"{counts['failed']} failed", f"{counts['warned']} warned"]
    parts += [f"{counts[word]} {word}" for word in ("waived", "known") if counts[word]]
    if report.seed is not None:
        parts += [f"{sum(result.examples for result in results)} cases", f"seed {report.seed}"]
    on_simulator = " on the simulator" * all(device.simulated for device in report.devices)
    if report.checked_nothing:
        return f"NOTHING CHECKED{on_simulator}: no rule of this run both applies and could look"
    verdict = report.verdict.upper()
    if report.exit_status != report.verdict.exit_status:
        verdict = "FAIL under --strict"
    return f"{verdict}{on_simulator}: {', '.join(parts)}{_seen(report)}"


def _seen(report: Report) -> str:
    each = [device.coverage for device in report.devices if device.coverage]
    if not each:
        return ""
    members = ("rules_passed", "controls", "pins", "formats", "frames")
    sums: dict[str, Any] = {name: sum(getattr(one, name) for one in each) for name in members}
    layers = " and ".join(dict.fromkeys(one.layer for one in each))
    plug_ins = tuple(dict.fromkeys(name for one in each for name in one.plug_ins))
    return f". Seen: {coverage_text(Coverage(layer=layers, plug_ins=plug_ins, **sums))}"
