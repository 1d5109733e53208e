"""The report as one self-contained page: what the templates are given, and how they are filled."""

import base64
import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ksmedia.classic.names import is_control, short_name
from reports import plots, stream_tables
from reports.grouping import ungrouped
from reports.record import (
    FINDINGS,
    UNCHECKED,
    DeviceReport,
    Outcome,
    ProfileLine,
    Report,
    Result,
    by_rule,
    verdict_of,
)
from reports.text import coverage_text, details, outcome_word, printable

if TYPE_CHECKING:
    from jinja2 import Environment

_TEMPLATES = Path(__file__).with_name("templates")
_WEB_ADDRESS = re.compile(r"https?://[!-~]+")

# A sign for each outcome word, so that nothing rests on colour. What needs attention comes first.
_SIGNS = {
    "failed": "\N{MULTIPLICATION X}",
    "warned": "!",
    "waived": "W",
    "bench fault": "B",
    "not run": "\N{EN DASH}",
    "passed": "\N{CHECK MARK}",
    "noted": "i",
    "not observable": "?",
    "unsupported": "/",
}
_URGENCY = {word: place for place, word in enumerate(_SIGNS)}

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


class Field(NamedTuple):
    label: str
    lines: list[str]
    unabridged: tuple[str, ...]  # only where `lines` leaves something out


class MatrixRow(NamedTuple):
    control: str
    cells: list[Result | None]
    others: list[Result]  # under rules that concern no other control


class Matrix(NamedTuple):
    columns: list[Result]  # one result of each rule
    rows: list[MatrixRow]


class DeviceView:
    """A device's record, arranged as the page shows it."""

    def __init__(self, device: DeviceReport, number: int) -> None:
        results = device.results
        urgent_first = sorted(results, key=_urgency)
        self.record = device
        self.id = f"device{number}"
        self.verdict = verdict_of([device])
        self.findings = [r for r in urgent_first if r.outcome in (*FINDINGS, Outcome.WAIVED)]
        self.unchecked = _grouped(
            (r for r in urgent_first if r.outcome in UNCHECKED),
            lambda r: (outcome_word(r), r.observed),
        )
        self.notes = _grouped(
            (r for r in results if outcome_word(r) == "noted" and r.observed),
            lambda r: (r.rule, r.observed),
        )
        self.topics = _grouped(by_rule(results).values(), lambda rule: rule[0].topic)
        self.matrix = _matrix(list(ungrouped(results)))
        self.profiles = _profiles(device)
        self.pin_tables = stream_tables.pin_tables(device.streams)
        self.photo_plots = [plots.photo_plot(each) for each in device.photo_sequences]
        self.one_size_grids = [grid for grid in device.size_grids if plots.has_one_size(grid)]
        self.size_plots = [
            plots.size_plot(grid) for grid in device.size_grids if not plots.has_one_size(grid)
        ]
        self._rules = {rule: n for n, rule in enumerate(by_rule(results), start=1)}
        self._findings = {
            each: number
            for number, finding in enumerate(self.findings, start=1)
            for each in (finding, *ungrouped([finding]))
        }

    # Anchors are numbered, which keeps outside text out of ids and addresses.
    def rule_anchor(self, result: Result) -> str:
        return f"{self.id}-rule{self._rules[result.rule]}"

    def anchor(self, result: Result) -> str:
        """Where the page says most about this result."""
        number = self._findings.get(result)
        return f"{self.id}-finding{number}" if number else self.rule_anchor(result)


def write_html(report: Report, path: Path) -> None:
    page = _environment().get_template("report.html")
    text = page.render(
        report=report,
        devices=[DeviceView(device, n) for n, device in enumerate(report.devices, start=1)],
        results=[result for device in report.devices for result in device.results],
        style=(_TEMPLATES / "report.css").read_text(encoding="utf-8"),
        script=(_TEMPLATES / "report.js").read_text(encoding="utf-8"),
    )
    path.write_bytes(text.encode())


@cache
def _environment() -> "Environment":
    import jinja2  # late, so that commands which write no report start quickly

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        finalize=_printable_unless_markup,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(signs=_SIGNS, area=plots, strip=stream_tables)
    environment.filters.update(
        by_rule=by_rule,
        counts=_counts,
        coverage=coverage_text,
        fields=_fields,
        most_urgent=_most_urgent,
        policy_hash=_policy_hash,
        short=short_name,
        word=outcome_word,
    )
    environment.tests["web_address"] = _WEB_ADDRESS.fullmatch
    return environment


def _printable_unless_markup(value: object) -> object:
    """Every value that a template prints passes here, so none can be forgotten."""
    return printable(value) if type(value) is str else value


def _policy_hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def _urgency(result: Result) -> tuple[int, bool]:
    return _URGENCY[outcome_word(result)], result.known


def _most_urgent(results: Iterable[Result]) -> Result:
    return min(results, key=_urgency)


def _counts(results: Iterable[Result]) -> dict[str, int]:
    counts = Counter(map(outcome_word, results))
    return {word: counts[word] for word in _SIGNS if counts[word]}


def _fields(result: Result) -> list[Field]:
    labelled: dict[str, list[str]] = {}
    lines: list[str] = []
    for label, line in details(result):
        if label:
            lines = labelled[label] = []
        lines.append(line)
    whole = {"calls": result.calls, "also": result.also_observed}
    abridged = {
        label: full
        for label, full in whole.items()
        if labelled.get(label, []) != [printable(line) for line in full]
    }
    return [Field(label, lines, abridged.get(label, ())) for label, lines in labelled.items()]


def _matrix(results: list[Result]) -> Matrix:
    """A rule about one control alone gets no column: most of the matrix would be empty."""
    about_controls = [result for result in results if is_control(result.subject)]
    controls = _grouped(about_controls, lambda result: result.subject)
    columns = [
        rule[0]
        for rule in by_rule(about_controls).values()
        if len({result.subject for result in rule}) > 1
    ]
    rows = []
    for control in sorted(controls):
        own = {rule: _most_urgent(each) for rule, each in by_rule(controls[control]).items()}
        cells = [own.pop(column.rule, None) for column in columns]
        rows.append(MatrixRow(control, cells, sorted(own.values(), key=_urgency)))
    return Matrix(columns, rows)


def _profiles(device: DeviceReport) -> dict[str, list[ProfileLine]]:
    """A profile without lines is listed too."""
    declared: dict[str, list[ProfileLine]] = {f"{p.id},{p.index}": [] for p in device.profiles}
    return declared | _grouped(device.profile_lines, lambda line: line.profile)
