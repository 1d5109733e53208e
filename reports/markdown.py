"""A short summary in Markdown, for the page of a CI job."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from reports.builds import build_of
from reports.causes import (
    Cause,
    causes_of,
    causes_text,
    listed,
    since_text,
    totals_text,
    verdict_text,
)
from reports.layers import differences
from reports.record import Report, verdict_of
from reports.text import coverage_text, distinct_titles, printable

MARK = "<!-- written by ksconform -->"

# GitHub drops a summary of more than 1 MiB.
_MOST_CAUSES, _MOST_NOTICES, _MOST_SUBJECTS, _MOST_CHARACTERS = 100, 30, 6, 240
_PLAIN_NAME = re.compile(r"[A-Za-z0-9]+([ -][A-Za-z0-9]+)*")
_PLAIN_ADDRESS = re.compile(r"https://[\w./#?=%-]+", re.ASCII)


def write_markdown(report: Report, path: Path) -> None:
    path.write_bytes(("\n\n".join(_blocks(report)) + "\n").encode())


def _blocks(report: Report) -> Iterator[str]:
    causes, titles = causes_of(report), distinct_titles(report.devices)
    several = len(report.devices) > 1
    yield MARK
    yield f"## ksconform: {verdict_text(report)}"
    if causes:
        yield f"{causes_text(report, causes)}."
        yield _table(
            ["Outcome", "Rule", "On", *["Devices"] * several, "Expected", "Observed"],
            (_cause_row(cause, several) for cause in causes[:_MOST_CAUSES]),
        )
        if len(causes) > _MOST_CAUSES:
            yield f"report.html has {len(causes) - _MOST_CAUSES} more."
    yield _table(
        ["", "Device", "Build", "Verdict", "Findings", "Seen"],
        (
            [
                str(place + 1),
                _cell(titles[place]),
                _cell(str(build_of(device))),
                verdict_of([device]),
                totals_text([device]),
                _cell(coverage_text(device.coverage)) if device.coverage else "",
            ]
            for place, device in enumerate(report.devices)
        ),
    )
    if remarks := list(_remarks(report)):
        yield "\n".join(f"- {remark}" for remark in remarks)
    run = {"ksconform": report.suite_version, "depth": report.depth, "seed": report.seed}
    facts = (
        f"{name} {_code(str(value))}" for name, value in run.items() if value not in ("", None)
    )
    yield f"{', '.join(facts)}. The calls of each finding are in report.html."


def _cause_row(cause: Cause, several: bool) -> list[str]:
    lead = cause.lead
    rule = f"{lead.rule} {lead.name}"
    rule = rule if _PLAIN_NAME.fullmatch(rule) else _cell(rule)
    return [
        ", ".join([f"**{lead.outcome}**", *cause.remarks]),
        f"[{rule}]({lead.source})" if _PLAIN_ADDRESS.fullmatch(lead.source) else rule,
        _cell(listed(cause.subjects, _MOST_SUBJECTS)),
        *[", ".join(str(place + 1) for place in cause.findings)] * several,
        _cell(lead.expected),
        _cell(lead.observed),
    ]


def _remarks(report: Report) -> Iterator[str]:
    for number, device in enumerate(report.devices, start=1):
        about = f"Device {number}: " * (len(report.devices) > 1)
        if device.incomplete:
            yield f"{about}**Incomplete:** {_code(device.incomplete)}"
        if left_changed := device.facts.get("left changed"):
            yield f"{about}**Not restored:** {_code(left_changed)}"
        if device.earlier:
            yield about + _code(since_text(device))
    for camera in report.cameras:
        for heading, items in differences(camera):
            where = f"Above the kernel filter of device {camera.devices[0] + 1}"
            yield f"{where}, Windows or a plug-in {heading} {_code('; '.join(items))}"
    if report.selection:
        yield f"Only these rules were selected: {_code(', '.join(report.selection))}"
    yield from map(_code, report.notices[:_MOST_NOTICES])
    if len(report.notices) > _MOST_NOTICES:
        yield f"report.html has {len(report.notices) - _MOST_NOTICES} more notices."


def _table(headings: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))


def _code(text: str) -> str:
    """Only in a code span does a CI site make no link, mention or emoji of outside text."""
    text = printable(text).strip()
    if len(text) > _MOST_CHARACTERS:
        text = text[:_MOST_CHARACTERS] + "\N{HORIZONTAL ELLIPSIS}"
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    space = " " * ("`" in text)
    return f"{fence}{space}{text}{space}{fence}" if text else ""


def _cell(text: str) -> str:
    """Parsers differ on whether a backslash can disarm the one before a bar, so none gets to."""
    return _code(text.replace("\\|", "\\ |")).replace("|", "\\|")
