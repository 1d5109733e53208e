"""The report as one self-contained page: what the templates are given, and how they are filled."""

import base64
import hashlib
import operator
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ksmedia.classic.names import is_control, short_name
from ksmedia.classic.table import CLASSIC_BY_SDK_NAME
from reports import plots, stream_tables
from reports.builds import Build, build_of
from reports.causes import (
    Cause,
    causes_of,
    causes_text,
    findings_worst_first,
    listed,
    listed_within,
    since_text,
    subjects_of,
)
from reports.grouping import grouped, ungrouped
from reports.layers import differences, layers_heading
from reports.record import UNCHECKED, DeviceReport, ProfileLine, Report, Result, by_rule, verdict_of
from reports.text import (
    coverage_text,
    deciding_call,
    details,
    distinct_titles,
    duration_text,
    outcome_word,
    printable,
)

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

    def __init__(
        self, device: DeviceReport, number: int, title: str, findings: list[Result]
    ) -> None:
        results = device.results
        urgent_first = sorted(results, key=_urgency)
        self._by_rule = by_rule(results)
        self.record = device
        self.number, self.title = number, title
        self.id = f"device{number}"
        self.build = str(build) if (build := build_of(device)) != Build() else ""
        self.verdict = verdict_of([device])
        self.findings = findings
        self.unchecked = grouped(
            (r for r in urgent_first if r.outcome in UNCHECKED),
            lambda r: (outcome_word(r), r.observed),
        )
        self.notes = grouped(
            (r for r in results if outcome_word(r) == "noted" and r.observed),
            lambda r: (r.rule, r.observed),
        )
        self.topics = grouped(self._by_rule.values(), lambda rule: rule[0].topic)
        self.matrices = _matrices(ungrouped(results))
        self.profiles = _profiles(device)
        self.pin_tables = stream_tables.pin_tables(device.streams)
        self.photo_plots = [plots.photo_plot(each) for each in device.photo_sequences]
        self.one_size_grids = [grid for grid in device.size_grids if plots.has_one_size(grid)]
        self.size_plots = [
            plots.size_plot(grid) for grid in device.size_grids if not plots.has_one_size(grid)
        ]
        self._rules = {rule: n for n, rule in enumerate(self._by_rule, start=1)}
        self._findings = {
            each: number
            for number, finding in enumerate(self.findings, start=1)
            for each in (finding, *ungrouped([finding]))
        }

    # Anchors are numbered, which keeps outside text out of ids and addresses.
    def rule_anchor(self, result: Result) -> str:
        return f"{self.id}-rule{self._rules[result.rule]}"

    def instead_of(self, cause: Cause) -> Result | None:
        """What the cause's rule gave on this device, which does not have the finding."""
        own = self._by_rule.get(cause.lead.rule, [])
        subjects = {result.subject for result in ungrouped(cause.results)}
        alike = [result for result in own if result.subject in subjects]
        if all(map(is_control, subjects)):  # a pass on other controls says nothing of these
            own = [result for result in own if not is_control(result.subject)]
        return _most_urgent(alike or own) if alike or own else None

    def anchor(self, result: Result) -> str:
        """Where the page says most about this result."""
        number = self._findings.get(result)
        return f"{self.id}-finding{number}" if number else self.rule_anchor(result)


def write_html(report: Report, path: Path) -> None:
    causes, titles = causes_of(report), distinct_titles(report.devices)
    page = render_page(
        "report.html",
        report=report,
        causes=causes,
        devices=[
            DeviceView(device, place + 1, titles[place], findings_worst_first(causes, place))
            for place, device in enumerate(report.devices)
        ],
        results=[result for device in report.devices for result in device.results],
        script=(_TEMPLATES / "report.js").read_text(encoding="utf-8"),
    )
    path.write_bytes(page)


def render_page(template: str, **values: object) -> bytes:
    style = (_TEMPLATES / "report.css").read_text(encoding="utf-8")
    return _environment().get_template(template).render(style=style, **values).encode()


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
        differences=differences,
        layers_heading=layers_heading,
        causes_text=causes_text,
        counts=_counts,
        deciding_call=deciding_call,
        duration=duration_text,
        since=since_text,
        subjects=subjects_of,
        listed=listed,
        listed_within=listed_within,
        coverage=coverage_text,
        fields=_fields,
        most_urgent=_most_urgent,
        policy_hash=_policy_hash,
        short=short_name,
        word=outcome_word,
    )
    environment.tests["contains"] = operator.contains
    environment.tests["web_address"] = _WEB_ADDRESS.fullmatch
    return environment


def _printable_unless_markup(value: object) -> object:
    """Every value that a template prints passes here, so none can be forgotten."""
    return printable(value) if type(value) is str else value


def _policy_hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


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
    is_abridged = labelled.get("also", []) != [printable(line) for line in result.also_observed]
    whole = {"also": result.also_observed * is_abridged}
    return [Field(label, lines, whole.get(label, ())) for label, lines in labelled.items()]


def _matrices(results: Iterable[Result]) -> list[Matrix]:
    """Extended and classic controls share no rule."""
    about_controls = (result for result in results if is_control(result.subject))
    kinds = grouped(about_controls, lambda result: result.subject in CLASSIC_BY_SDK_NAME)
    return [_matrix(kinds[is_classic]) for is_classic in sorted(kinds)]


def _matrix(about_controls: list[Result]) -> Matrix:
    """A rule about one control alone gets no column: most of the matrix would be empty."""
    controls = grouped(about_controls, lambda result: result.subject)
    columns = [
        rule[0]
        for rule in by_rule(about_controls).values()
        if len({result.subject for result in rule}) > 1
    ]
    rows = []
    for control in sorted(controls, key=short_name):
        own = {rule: _most_urgent(each) for rule, each in by_rule(controls[control]).items()}
        cells = [own.pop(column.rule, None) for column in columns]
        rows.append(MatrixRow(control, cells, sorted(own.values(), key=_urgency)))
    return Matrix(columns, rows)


def _profiles(device: DeviceReport) -> dict[str, list[ProfileLine]]:
    """A profile without lines is listed too."""
    declared: dict[str, list[ProfileLine]] = {f"{p.id},{p.index}": [] for p in device.profiles}
    return declared | grouped(device.profile_lines, lambda line: line.profile)
