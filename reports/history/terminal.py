"""A history on a terminal."""

from collections.abc import Iterable
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console

from reports.causes import listed_within
from reports.console import STYLES, padded, say, say_parts
from reports.grouping import grouped
from reports.history.findings import Course, Finding, State
from reports.history.trends import Trend
from reports.history.view import History
from reports.text import printable

_HEADINGS = ("State", "Showed", "First", "Last", "Last good", "Fixed in")
_STATE_STYLES = {State.NEW: "bold red", State.FLAKY: "bold magenta", State.STEADY: "bold"}
_MOST_STEPS, _MOST_FIXES = 8, 10


def show_history(console: Console, history: History) -> None:
    say(console, history.title, "bold")
    say(console, history.extent)
    say(console, "Findings: " + ", ".join(f"{n} {state}" for state, n in history.states.items()))
    if incomplete := history.nights[-1].incomplete:
        say(console, f"The latest run is incomplete: {incomplete}", STYLES["bench fault"])
    say(console)
    if history.findings:
        _show_findings(console, history)
    for heading, trends in history.trends.items():
        _show_trends(console, history, heading, trends)
    say(console)


def _show_findings(console: Console, history: History) -> None:
    """Findings that came and went together stand under one row."""
    courses = grouped(history.findings, lambda finding: finding.course)
    fixed = [course for course in courses if course.state is State.FIXED]
    long_fixed = sum(len(courses.pop(course)) for course in fixed[_MOST_FIXES:])
    rows = {course: _cells(history, course) for course in courses}
    widths = _widths(rows.values())
    if sum(widths) + 2 * len(widths[1:]) > console.width:  # then a line for each word of a night
        rows = {
            course: [
                *cells[:2],
                *([w for line in cell for w in line.split()] for cell in cells[2:]),
            ]
            for course, cells in rows.items()
        }
        widths = _widths(rows.values())
    is_table = sum(widths) + 2 * len(widths[1:]) <= console.width
    if is_table:
        say(console, padded(_HEADINGS, widths), "underline")
    for course, findings in courses.items():
        style = _STATE_STYLES.get(course.state, "bold green")
        if is_table:
            for line in zip_longest(*rows[course], fillvalue=""):
                say(console, padded(line, widths), style)
        else:
            for heading, cell in zip(_HEADINGS, rows[course], strict=True):
                if cell:
                    say(console, f"{heading:<9}  {' '.join(cell)}", style)
        for caveat in history.caveats(course):
            say(console, f"  ({caveat})")
        for finding in findings:
            _show_finding(console, finding)
        say(console)
    if long_fixed:
        say(console, f"The page has {long_fixed} more that were fixed earlier.")
        say(console)


def _cells(history: History, course: Course) -> list[list[str]]:
    def night(place: int | None) -> list[str]:
        return [] if place is None else [history.when(place), printable(history.build(place))]

    return [
        [course.state],
        [f"{course.showed} of {course.checked}"],
        night(course.first),
        night(course.last),
        night(course.last_good) or ["none"],
        night(course.fixed_in),
    ]


def _widths(rows: Iterable[list[list[str]]]) -> list[int]:
    columns = zip(([heading] for heading in _HEADINGS), *rows, strict=True)
    return [max(cell_len(line) for cell in column for line in cell) for column in columns]


def _show_finding(console: Console, finding: Finding) -> None:
    latest = finding.latest
    start = f" {latest.rule} {latest.name}"
    room = console.width - len(f"  {latest.outcome}{start}: ")
    subjects = f": {listed_within(finding.subjects, room)}" * bool(finding.subjects)
    outcome = f"  {latest.outcome}", STYLES[latest.outcome]
    say_parts(console, outcome, (start, ""), (subjects, "dim"), hang=9)


def _show_trends(console: Console, history: History, heading: str, trends: list[Trend]) -> None:
    changed = [trend for trend in trends if trend.step]
    summary = f"{len(changed)} of {len(trends)} changed" if trends else "not in these reports"
    say(console, f"{heading}: {summary}")
    for trend in changed[:_MOST_STEPS]:
        now = trend.measure.spell(trend.latest)
        say(console, f"  {trend.name}: {now}, {history.step_text(trend)}")
    if len(changed) > _MOST_STEPS:
        say(console, f"  and {len(changed) - _MOST_STEPS} more, on the page")
