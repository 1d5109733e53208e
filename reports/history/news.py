"""Marking what is new in a run since the ones before it in its folder."""

from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from reports.checked import Key, Seen, keys_of
from reports.history.folders import earlier_runs
from reports.history.nights import Night, by_camera, nights_of, read_nights
from reports.record import BROKEN, DeviceReport, EarlierRun, Report
from reports.text import subject_name

_MOST_RUNS = 30  # to go back through, for the last one that checked a finding


def mark_new(report: Report, folder: Path) -> None:
    earlier, _ = read_nights(run / "report.json" for run in earlier_runs(folder)[-_MOST_RUNS:])
    for camera in by_camera([*earlier, *nights_of(report, folder)]):
        before = [night for night in camera.nights if night.folder != folder and night.checked]
        for tonight in camera.nights:
            if tonight.folder == folder and before:
                _mark(report.devices[tonight.place], tonight, before)


def _mark(device: DeviceReport, tonight: Night, before: Sequence[Night]) -> None:
    def is_new(key: Key) -> bool:
        answers = (night.checked.of(key) for night in reversed(before))
        return (
            next((seen for seen in answers if seen is not Seen.UNCHECKED), None) is not Seen.SHOWED
        )

    for position, result in enumerate(device.results):
        keys = keys_of([result]) if result.outcome in BROKEN else []
        if new := [subject for rule, subject in keys if is_new((rule, subject))]:
            some = tuple(new) if len(new) < len(keys) else ()
            device.results[position] = replace(result, new=True, new_controls=some)
    last = before[-1]
    gone = (key for key in last.checked.findings if tonight.checked.of(key) is Seen.PASSED)
    names = tuple(f"{rule} {subject_name(subject)}".strip() for rule, subject in gone)
    device.earlier = EarlierRun(last.started.isoformat(), str(last.build), names)
