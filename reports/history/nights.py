"""Reports cut down to what a history needs, and sorted by camera."""

import os
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from ksmedia.classic.names import short_name
from ksmedia.errors import InputError
from reports.builds import Build, build_of, start_time
from reports.causes import totals_text
from reports.checked import Checked
from reports.grouping import grouped
from reports.record import Coverage, DeviceReport, Report, read_report, verdict_of
from reports.stream_tables import format_name
from reports.text import told_apart


class Night(NamedTuple):
    """One run on one device."""

    started: datetime
    folder: Path
    place: int  # among the run's devices
    title: str
    host: str
    name: str
    spec: str
    layer: str  # empty if the run did not reach the camera, or an early release wrote the report
    instance: str
    reference: str  # of one filter among a device's several
    is_package: bool
    build: Build
    depth: str
    selection: tuple[str, ...]
    seed: int | None
    verdict: str
    totals: str
    incomplete: str
    checked: Checked
    coverage: dict[str, float]
    rates: dict[str, float]  # in fps, by pin and format
    latencies: dict[str, float]  # medians in 100 ns, by control and request


class Camera(NamedTuple):
    title: str
    nights: list[Night]  # oldest first


def nights_of(report: Report, folder: Path) -> list[Night]:
    started = start_time(report.started)
    if not started:
        raise InputError(f"the report in {folder} does not say when its run started")
    return [_night(report, started, folder, *each) for each in enumerate(report.devices)]


def _night(
    report: Report, started: datetime, folder: Path, place: int, device: DeviceReport
) -> Night:
    return Night(
        started=started,
        folder=folder,
        place=place,
        title=device.title,
        host=device.host,
        name=device.name,
        spec=device.spec,
        layer=device.coverage.layer if device.coverage else "",
        instance=device.facts.get("instance id", ""),
        reference=device.facts.get("reference", ""),
        is_package=report.command == "lint",
        build=build_of(device),
        depth=report.depth,
        selection=tuple(report.selection),
        seed=report.seed,
        verdict=verdict_of([device]),
        totals=totals_text([device]),
        incomplete=device.incomplete,
        checked=Checked(device, all_rules=not report.selection),
        coverage=_counts(device.coverage) if device.coverage else {},
        rates={f"pin {s.pin}, {format_name(s)}": fps for s in device.streams if (fps := s.fps)},
        latencies={
            f"{short_name(e.control)} {e.request}": float(e.median) for e in device.latencies
        },
    )


def _counts(seen: Coverage) -> dict[str, float]:
    members = ("rules_passed", "controls", "pins", "formats", "frames")
    return {name.replace("_", " "): float(getattr(seen, name)) for name in members}


def read_nights(reports: Iterable[Path]) -> tuple[list[Night], list[str]]:
    """And why each report that is left out is. A copy of a run counts once."""
    nights: list[Night] = []
    passed_over: list[str] = []
    runs: set[object] = set()
    for path in reports:
        try:
            own = _read(path)
        except InputError as error:
            passed_over.append(str(error))
            continue
        run = tuple((n.started, n.seed, n.title, n.spec, n.build, *n.checked.findings) for n in own)
        nights += own * (run not in runs)
        runs.add(run)
    return nights, passed_over


def _read(path: Path) -> list[Night]:
    if path.name == "report.json" and not os.path.lexists(path):
        raise InputError(f"{path.parent} has no report.json: its run did not finish")
    report = read_report(path)
    if report.command == "replay" and len({d.title for d in report.devices}) < len(report.devices):
        raise InputError(f"{path} is a replay of single failures, not a run")
    try:
        return nights_of(report, path.parent)
    except OverflowError:
        raise InputError(f"{path} is damaged: it holds a number out of range") from None


def by_camera(nights: Iterable[Night]) -> list[Camera]:
    """One camera through two layers has two histories, and so have two cameras of one model."""
    ordered = sorted(nights, key=lambda night: night.started)
    models: dict[tuple[object, ...], list[Night]] = {}
    for night in _identified(ordered):
        key = night.title, night.layer, night.is_package
        models.setdefault(key, []).append(night)
    units = [unit for model in models.values() for unit in _units(model)]
    marks = (
        [f"through {unit[-1].layer}" * bool(unit[-1].layer) for unit in units],
        ["its package" * unit[-1].is_package for unit in units],
        [unit[-1].reference for unit in units],
        [unit[-1].instance for unit in units],
        [unit[-1].spec for unit in units],
    )
    titles = told_apart([unit[-1].title for unit in units], *marks)
    return [Camera(title, unit) for title, unit in zip(titles, units, strict=True)]


def _identified(nights: list[Night]) -> Iterator[Night]:
    """A night without a layer goes with the camera that its spec, or else its adapter, reached."""
    reached = [night for night in nights if night.layer]
    opened = [night for night in nights if night.name != night.spec]
    for night in nights:
        if night.layer or night.is_package:
            yield night
            continue
        was_opened = night.name != night.spec
        alike = [
            other
            for other in (reached if was_opened else reached or opened)
            if (_is_alike(night, other) if was_opened else _same_spec(night, other))
        ]
        twin = min(alike, key=lambda other: abs(other.started - night.started), default=night)
        yield night._replace(
            title=twin.title,
            layer=twin.layer,
            instance=night.instance or twin.instance,
            reference=night.reference or twin.reference,
        )


def _same_spec(a: Night, b: Night) -> bool:
    return (a.host, a.spec) == (b.host, b.spec)


def _is_alike(a: Night, b: Night) -> bool:
    return a.title == b.title and a.spec.partition(":")[0] == b.spec.partition(":")[0]


def _units(nights: list[Night]) -> list[list[Night]]:
    """Another port gives a camera another instance id, so ids part only those used side by side."""
    instances = grouped(nights, lambda night: (night.instance, night.reference)).values()
    side_by_side = any(a[-1].started >= b[0].started for a, b in pairwise(instances))
    units = list(instances) if side_by_side else [nights]
    for mark in (attrgetter("spec"), attrgetter("place")):  # simulators all have the same id
        units = [
            part
            for unit in units
            for part in (grouped(unit, mark).values() if _has_twins(unit) else [unit])
        ]
    return units


def _has_twins(nights: list[Night]) -> bool:
    return len({(night.folder, night.started) for night in nights}) < len(nights)
