"""Two reports side by side: for `diff`, and for a baseline."""

from collections.abc import Iterator
from typing import NamedTuple

import msgspec

from reports.checked import Checked, Seen
from reports.grouping import ungrouped
from reports.record import (
    BROKEN,
    FINDINGS,
    UNCHECKED,
    DeviceReport,
    Outcome,
    Report,
    Result,
    verdict_of,
)
from reports.stream_tables import format_name, rate_text

_SLOWER = 0.8  # of the earlier rate: a glance at a stream measures no finer


class Change(NamedTuple):
    kind: str  # new, fixed, no longer checked, capability, or slower
    text: str
    regression: bool = False


def device_pairs(old: Report, new: Report) -> list[tuple[DeviceReport | None, DeviceReport | None]]:
    """The same camera by its place, name, layer and ids; or the only one on each side."""
    if len(old.devices) == len(new.devices) == 1:
        return [(old.devices[0], new.devices[0])]
    left = list(old.devices)
    pairs: list[tuple[DeviceReport | None, DeviceReport | None]] = []
    for device in new.devices:
        alike = [d for d in left if _may_be_one(d, device)]
        match = min(alike, key=lambda d: _identity(d) != _identity(device), default=None)
        left = [each for each in left if each is not match]
        pairs.append((match, device))
    return pairs + [(device, None) for device in left]


def _may_be_one(a: DeviceReport, b: DeviceReport) -> bool:
    """A run that never reached its camera has no layer."""
    layers = {each.coverage.layer for each in (a, b) if each.coverage}
    return (a.host, a.name) == (b.host, b.name) and len(layers) < 2


def _identity(device: DeviceReport) -> tuple[str | None, ...]:
    return device.facts.get("instance id"), device.facts.get("reference")


def _by_key(device: DeviceReport | None) -> dict[tuple[str, str], Result]:
    results = ungrouped(device.results) if device else ()
    return {(result.rule, result.subject): result for result in results}


def apply_baseline(report: Report, baseline: Report) -> None:
    """Findings that the baseline has too stay visible, and no longer fail the run."""
    for before, device in device_pairs(baseline, report):
        # A waived finding is not a known one, or its waiver could never expire.
        known = {key for key, then in _by_key(before).items() if then.outcome in FINDINGS}
        for position, result in enumerate(device.results if device else ()):
            on_each = result.controls and {(result.rule, c) for c in result.controls} <= known
            is_known = on_each or (result.rule, result.subject) in known
            if device and result.outcome in FINDINGS and is_known:
                device.results[position] = msgspec.structs.replace(result, known=True)
    report.verdict = verdict_of(report.devices)


def device_changes(
    before: DeviceReport | None, after: DeviceReport | None, new: Report
) -> Iterator[Change]:
    if not after:
        assert before
        yield Change("no longer checked", "the whole device", regression=True)
        return
    then, now = _by_key(before), _by_key(after)
    checked = Checked(after, all_rules=not new.selection)
    broken_rules = {rule for rule, _ in checked.findings}
    for key, result in now.items():
        was = then.get(key)
        newly = not was or was.outcome not in FINDINGS
        if result.outcome in FINDINGS and newly:
            unwaived = ", no longer waived" if was and was.outcome is Outcome.WAIVED else ""
            yield Change(
                "new",
                f"{_named(result)} {result.outcome}{unwaived}: {result.observed}",
                result.outcome is Outcome.FAILED,
            )
        elif result.outcome is Outcome.WAIVED and (not was or was.outcome not in BROKEN):
            yield Change("new", f"{_named(result)} waived: {result.observed}")
    for key, was in then.items():
        if was.outcome in UNCHECKED:
            continue
        current = now.get(key)
        seen = checked.of(key)
        if was.outcome in BROKEN:
            accounted_for = seen is not Seen.UNCHECKED
        elif current or was.subject:
            accounted_for = bool(current and current.outcome not in UNCHECKED)
        else:  # a rule's own pass gives way to its findings, which have subjects
            accounted_for = seen is Seen.PASSED or was.rule in broken_rules
        if was.outcome in BROKEN and seen is Seen.PASSED:
            yield Change("fixed", _named(was))
        elif not accounted_for:
            why = (
                f"{current.outcome.replace('_', ' ')}: {current.observed}" if current else "absent"
            )
            yield Change("no longer checked", f"{_named(was)} ({why})", was.level == "must")
    if (
        before
        and not (before.incomplete and not before.ranges)
        and not (after.incomplete and not after.ranges)
    ):
        yield from _capability_changes(before, after)
        yield from _slower_formats(before, after)


def _slower_formats(before: DeviceReport, after: DeviceReport) -> Iterator[Change]:
    """No regression by itself, for the light on the bench may be all that changed."""
    rates = {stream.key: stream.fps for stream in before.streams}
    for stream in after.streams:
        then, now = rates.get(stream.key), stream.fps
        if then and now and now < then * _SLOWER:
            name = f"pin {stream.pin}, {format_name(stream)}"
            yield Change("slower", f"{name}: {rate_text(then)} is now {rate_text(now)}")


def _capability_changes(before: DeviceReport, after: DeviceReport) -> Iterator[Change]:
    def abilities(device: DeviceReport) -> dict[str, str]:
        lines: dict[str, list[str]] = {}
        for line in device.profile_lines:
            lines.setdefault(line.profile, []).append(
                " ".join(filter(None, msgspec.structs.astuple(line)[1:]))
            )
        profiles = {f"{each.id},{each.index}": "" for each in device.profiles}
        profiles |= {name: "; ".join(own) for name, own in lines.items()}
        return {**device.controls, **profiles, **dict.fromkeys(device.ranges, "")}

    then, now = abilities(before), abilities(after)
    for name in {**then, **now}:
        if name not in now:
            yield Change("capability", f"{name} is gone", regression=name not in before.ranges)
        elif name not in then:
            yield Change("capability", f"{name} is new")
        elif then[name] != now[name]:
            yield Change("capability", f"{name}: {then[name]} is now {now[name]}")


def _named(result: Result) -> str:
    return f"{result.rule} {result.subject}".strip()
