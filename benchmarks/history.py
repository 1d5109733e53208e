"""`ksconform history` on a year of nights."""

import random
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from msgspec.structs import replace

from benchmarks.measuring import cost_of, seconds_of
from reports.record import DeviceReport, Outcome, Report, read_report, write_report

_NIGHTS = 365
_FAULTS = 60  # that come, last for some weeks and go; every fourth is flaky
_HISTORY = "from ksconform.cli import app; app(standalone_mode=False)"


def write_year(report: Report, folder: Path, nights: int = _NIGHTS) -> None:
    """The run again for every night, with a new build each week."""
    (device,), chance = report.devices, random.Random(1)
    passed = [place for place, each in enumerate(device.results) if each.outcome is Outcome.PASSED]
    weeks = {}
    for place in chance.sample(passed, _FAULTS):
        start = chance.randrange(nights // 7 + 1)
        weeks[place] = range(start, start + chance.randrange(1, 20))
    for night in range(nights):
        started = datetime(2026, 1, 1, 1, tzinfo=UTC) + timedelta(days=night)
        faults = [
            place
            for number, (place, lasting) in enumerate(weeks.items())
            if night // 7 in lasting and (number % 4 or chance.random() < 0.3)
        ]
        run = folder / "previous" / str(night + 1)
        run.mkdir(parents=True)
        devices = [_as_build(device, f"1.0.{night // 7}", faults, chance)]
        write_report(
            replace(report, started=started.isoformat(), devices=devices), run / "report.json"
        )


def _as_build(
    device: DeviceReport, version: str, faults: list[int], chance: random.Random
) -> DeviceReport:
    results = list(device.results)
    for place in faults:
        results[place] = replace(results[place], outcome=Outcome.FAILED)
    return replace(
        device,
        simulated=False,
        facts=device.facts | {"driver version": version},
        results=results,
        streams=[replace(s, span=round(s.span * chance.uniform(1, 1.1))) for s in device.streams],
        latencies=[
            replace(each, median=round(each.median * chance.uniform(1, 1.3)))
            for each in device.latencies
        ],
    )


def a_year_of_nights() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seconds_of("-m", "ksconform", "run", "--seed", 1, "--out", folder / "one")
        write_year(read_report(folder / "one"), folder / "year")
        size = (folder / "one" / "report.json").stat().st_size / 2**20
        cost = min(cost_of(_HISTORY, "history", folder / "year", "--out", folder) for _ in range(3))
        page = (folder / "history.html").stat().st_size / 2**20
        yield (
            f"{_NIGHTS} reports of {size:.1f} MB: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB "
            f"of memory, a page of {page:.1f} MB"
        )
