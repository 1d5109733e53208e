"""A report on a terminal or in a CI log."""

import os
from collections import Counter
from pathlib import Path
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from reports.causes import (
    Cause,
    causes_of,
    causes_text,
    findings_worst_first,
    listed_within,
    since_text,
    totals_text,
    verdict_text,
)
from reports.console import STYLES, fits, plain_table, say, say_parts, wraps
from reports.layers import differences, layers_heading
from reports.record import (
    UNCHECKED,
    Coverage,
    DeviceReport,
    LayerComparison,
    Report,
    Result,
    Verdict,
    verdict_of,
)
from reports.text import (
    counted,
    coverage_text,
    deciding_call,
    details,
    distinct_titles,
    headline,
    outcome_word,
    printable,
)

_LABEL_WIDTH = 12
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
    "not checked",
)


def show_finding(console: Console, result: Result, folder: Path | None = None) -> None:
    say(console, headline(result), STYLES.get(outcome_word(result), ""))
    fields = details(result, folder)
    deciding = _deciding_line(result, fields)
    hang = _LABEL_WIDTH
    for place, (label, text) in enumerate(fields):
        if label:  # in a list, a continuation must not look like the next item
            hang = _LABEL_WIDTH + 2 * (label in ("calls", "also"))
        lead = (f"  {label:<8}{'>' if place == deciding else ' '} ", "dim")
        if label == "rerun":
            _show_command(console, lead, text)
        else:
            style = "bold" * (place == deciding)
            say_parts(console, lead, (text, style), hang=hang)
    say(console)


def _deciding_line(result: Result, fields: list[tuple[str, str]]) -> int | None:
    if len(result.calls) < 2:
        return None
    labels = [label for label, _ in fields]
    after = range(labels.index("calls") + 1, len(labels))
    end = next((place for place in after if labels[place]), len(labels))
    return end - len(result.calls) + deciding_call(result)


def _show_command(console: Console, lead: tuple[str, str], command: str) -> None:
    """It has to work when pasted, and the Windows shells share no way to continue a line."""
    program, verb, file = command.split(" ", 2)
    line = Text.assemble(lead, command)
    if wraps(console) and line.cell_len > console.width and os.name != "nt":
        indent = " " * max(min(_LABEL_WIDTH + 2, console.width - cell_len(file)), 0)
        line = Text.assemble(lead, f"{program} {verb} \\\n{indent}{file}")
    console.print(line, soft_wrap=True)


def show_report(console: Console, report: Report, folder: Path | None = None) -> None:
    """The findings in full, and last what a reader in a hurry needs."""
    causes, titles = causes_of(report), distinct_titles(report.devices)
    for place, device in enumerate(report.devices):
        say(console)
        say(console, titles[place], "bold")
        say(console, _identity(device))
        say(console)
        _show_topics(console, device)
        say(console)
        for result in findings_worst_first(causes, place):
            show_finding(console, result, folder)
    for camera in report.cameras:
        _show_layers(console, camera)
    if causes:
        say(console, causes_text(report, causes), "bold")
        _show_causes(console, causes, len(report.devices))
        say(console)
    for place, device in enumerate(report.devices):
        if len(report.devices) > 1:
            totals = f"{verdict_of([device])}, {totals_text([device])}"
            say_parts(console, (f"[{place + 1}] {titles[place]}: ", "bold"), (totals, ""), hang=4)
        _show_remarks(console, device, among_others=len(report.devices) > 1)
    for notice in report.notices:
        say(console, notice, "yellow")
    say(console, _closing_line(report), _VERDICT_STYLES[report.verdict])


def _show_layers(console: Console, camera: LayerComparison) -> None:
    say(console, layers_heading(camera), "bold")
    for heading, items in differences(camera):
        for place, line in enumerate(items if heading == "changes" else [", ".join(items)]):
            label = f"  {'' if place else heading:<{_LABEL_WIDTH - 2}}"
            say_parts(console, (label, "dim"), (line, ""), hang=_LABEL_WIDTH)
    say(console)


def _show_causes(console: Console, causes: list[Cause], devices: int) -> None:
    rule_width = max(len(cause.lead.rule) for cause in causes)
    for cause in causes:
        lead = cause.lead
        start = f" {lead.rule:<{rule_width}} {lead.name}"
        places = ",".join(str(place + 1) for place in cause.findings)
        end = f" [{'all' if len(cause.findings) == devices > 2 else places}]" * (devices > 1)
        end += f" ({', '.join(cause.remarks)})" * bool(cause.remarks)
        room = console.width - len(f"{lead.outcome}{start}: {end}")
        say_parts(
            console,
            (lead.outcome.value, STYLES[lead.outcome]),
            (start, ""),
            (f": {listed_within(cause.subjects, room)}" * bool(cause.subjects), "dim"),
            (end, "bold" * cause.is_new),
            hang=len(lead.outcome) + rule_width + 2,
        )


def _show_remarks(console: Console, device: DeviceReport, *, among_others: bool) -> None:
    left_changed = device.facts.get("left changed")
    remarks = (
        (among_others and device.coverage and f"Seen: {coverage_text(device.coverage)}", ""),
        (since_text(device), ""),
        (left_changed and f"Not restored: {left_changed}", "yellow"),
        (device.incomplete and f"Incomplete: {device.incomplete}", STYLES["bench fault"]),
    )
    for text, style in remarks:
        if text:
            say(console, "    " * among_others + text, style)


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
    """Results, as on the page: a rule has one for each of its subjects."""
    topics: dict[str, Counter[str]] = {}
    for result in device.results:
        topics.setdefault(result.topic, Counter())[outcome_word(result)] += 1
    rows = list(topics.items())
    rows += [("All", sum(topics.values(), Counter[str]()))] * (len(rows) > 1)
    for shown in (rows, [(topic, _in_fewer_columns(counts)) for topic, counts in rows]):
        if fits(console, table := _topics_table(shown)):
            console.print(table)
            return
    for topic, counts in rows:
        say(console, f"{topic}: " + ", ".join(f"{counts[c]} {c}" for c in _COLUMNS if counts[c]))


def _in_fewer_columns(counts: Counter[str]) -> Counter[str]:
    unchecked = {outcome.replace("_", " ") for outcome in UNCHECKED}
    return Counter("not checked" if word in unchecked else word for word in counts.elements())


def _topics_table(rows: list[tuple[str, Counter[str]]]) -> Table:
    columns = [c for c in _COLUMNS if c in _COLUMNS[:3] or any(counts[c] for _, counts in rows)]
    table = plain_table("Results by topic")
    table.padding = (0, 0, 0, 1)
    for column in columns:
        table.add_column(column.replace(" ", "\n"), justify="right")
    for topic, counts in rows:
        cells = (
            Text(str(counts[c]), STYLES.get(c, "")) if counts[c] else Text("-", "dim")
            for c in columns
        )
        table.add_row(Text(printable(topic)), *cells)
    return table


def _closing_line(report: Report) -> str:
    if report.checked_nothing:
        return f"{verdict_text(report)}: no rule of this run both applies and could look"
    parts = [totals_text(report.devices)]
    if report.seed is not None:
        cases = sum(result.examples for device in report.devices for result in device.results)
        parts += [counted(cases, "case"), f"seed {report.seed}"]
    return f"{verdict_text(report)}: {', '.join(parts)}{_seen(report)}"


def _seen(report: Report) -> str:
    each = [device.coverage for device in report.devices if device.coverage]
    if not each:
        return ""
    members = ("rules_passed", "controls", "pins", "formats", "frames")
    sums: dict[str, Any] = {name: sum(getattr(one, name) for one in each) for name in members}
    layers = " and ".join(dict.fromkeys(one.layer for one in each))
    also_above = {camera.devices[0] for camera in report.cameras}
    only_below = (d.coverage for n, d in enumerate(report.devices) if n not in also_above)
    plug_ins = tuple(dict.fromkeys(name for one in only_below if one for name in one.plug_ins))
    return f". Seen: {coverage_text(Coverage(layer=layers, plug_ins=plug_ins, **sums))}"
