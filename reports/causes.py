"""A run's findings as one line a cause, worst first, and the totals that every summary gives."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from reports.builds import run_name
from reports.grouping import SEVERAL
from reports.record import BROKEN, DeviceReport, Outcome, Report, Result
from reports.text import counted, subject_name


class Cause(NamedTuple):
    """The findings of one rule that count alike, on whichever controls and devices."""

    findings: dict[int, list[Result]]  # by the device's place in the report
    blocks: int  # the results of other rules that are `not_run` because of it

    @property
    def results(self) -> list[Result]:
        return [result for own in self.findings.values() for result in own]

    @property
    def lead(self) -> Result:
        """The one to read first."""
        return min(self.results, key=lambda result: not result.new)

    @property
    def is_new(self) -> bool:
        return self.lead.new

    @property
    def subjects(self) -> list[str]:
        return subjects_of(self.results)

    @property
    def remarks(self) -> list[str]:
        results = self.results
        wholly_new = all(result.new and not result.new_controls for result in results)
        return [
            *["new" if wholly_new else "partly new"] * self.is_new,
            *["in the baseline"] * self.lead.known,
            *["intermittent"] * all(result.intermittent for result in results),
        ]


def causes_of(report: Report) -> list[Cause]:
    groups: dict[tuple[str, Outcome, bool], dict[int, list[Result]]] = {}
    blocked: Counter[str] = Counter()
    for place, device in enumerate(report.devices):
        blocked.update(result.blocked_by for result in device.results if result.blocked_by)
        for result in device.results:
            if result.outcome in BROKEN:
                group = groups.setdefault((result.rule, result.outcome, result.known), {})
                group.setdefault(place, []).append(result)
    return sorted((Cause(own, blocked[key[0]]) for key, own in groups.items()), key=_rank)


def _rank(cause: Cause) -> tuple[int, ...]:
    lead = cause.lead
    return (
        BROKEN.index(lead.outcome),
        lead.known,
        not lead.harmful,
        not cause.is_new,
        -len(cause.findings),
        -len(cause.subjects),
        -cause.blocks,
    )


def findings_worst_first(causes: Iterable[Cause], place: int) -> list[Result]:
    return [result for cause in causes for result in cause.findings.get(place, ())]


def subjects_of(results: Iterable[Result]) -> list[str]:
    """Short names, each once. Those on which the finding is new come first."""
    new: list[str] = []
    every: list[str] = []
    for result in results:
        own = result.controls if result.subject == SEVERAL else (result.subject,)
        every += own
        new += (result.new_controls or own) if result.new else ()
    return list(dict.fromkeys(subject_name(each) for each in (*new, *every) if each))


def totals_text(devices: Iterable[DeviceReport]) -> str:
    """Counts of findings, such as "3 failed (1 in the baseline), 2 warned"."""
    findings = [r for device in devices for r in device.results if r.outcome in BROKEN]
    parts = []
    for outcome in BROKEN:
        own = [result for result in findings if result.outcome is outcome]
        marks = {"new": sum(r.new for r in own), "in the baseline": sum(r.known for r in own)}
        remark = ", ".join(f"{number} {word}" for word, number in marks.items() if number)
        if own or outcome is not Outcome.WAIVED:
            parts.append(f"{len(own)} {outcome}{f' ({remark})' * bool(remark)}")
    return ", ".join(parts)


def causes_text(report: Report, causes: list[Cause]) -> str:
    return f"{counted(len(causes), 'cause')}, worst first: {totals_text(report.devices)}"


def since_text(device: DeviceReport) -> str:
    if not device.earlier:
        return ""
    new, gone = sum(result.new for result in device.results), device.earlier.gone
    named = f" ({listed(list(gone), 5)})" * bool(gone)
    since = run_name(device.earlier.started, device.earlier.build)
    return f"Since {since}: {new} new, {len(gone)} no longer seen{named}"


def verdict_text(report: Report) -> str:
    simulated = {device.simulated for device in report.devices} == {True}
    on_simulator = " on the simulator" * simulated
    if report.checked_nothing:
        return f"NOTHING CHECKED{on_simulator}"
    is_strict = report.exit_status != report.verdict.exit_status
    return f"{'FAIL under --strict' if is_strict else report.verdict.upper()}{on_simulator}"


def listed(names: list[str], most: int) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + f" +{more}" * (more > 0)


def listed_within(names: list[str], width: int) -> str:
    """As many as fit, and at least one."""
    choices = (listed(names, most) for most in range(min(len(names), width), 1, -1))
    return next((text for text in choices if len(text) <= width), listed(names, 1))
