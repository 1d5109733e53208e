"""Running the rules in-process, and the sizes of the seeded tests."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

from hypothesis.strategies import SearchStrategy

from adapters.seam import Adapter
from adapters.simulator import Simulator, camera_from_table
from conformance.engine.options import Options
from conformance.engine.search import generate
from conformance.rules.suite import judge
from conformance.running.opening import open_run
from reports.record import FINDINGS, DeviceReport, Outcome, Result

T = TypeVar("T")

# Hypothesis follows each value with a few near copies of it.
_SPACING = 5


def setting(name: str, default: int) -> int:
    return int(os.environ.get(f"KSCONFORM_TEST_{name}", default))


SEED = setting("SEED", 1)


def reference(**keys: Any) -> Simulator:
    return Simulator(camera_from_table({"extends": "reference", **keys}))


def run(camera: Adapter, *rules: str, **options: Any) -> DeviceReport:
    with open_run(camera, Options(**{"seed": SEED, **options})) as bench:
        return judge(bench, rules)


def results_of(report: DeviceReport, *outcomes: Outcome) -> list[Result]:
    """By default the findings."""
    return [result for result in report.results if result.outcome in (outcomes or FINDINGS)]


def drawn(strategy: SearchStrategy[T], count: int) -> list[T]:
    """Values that differ more than consecutive examples do. The same ones for the same seed."""
    values: list[T] = []
    generate(strategy, values.append, SEED, count * _SPACING)
    return values[_SPACING - 1 :: _SPACING]


def for_all(strategy: SearchStrategy[T], test: Callable[[T], None], count: int = 40) -> None:
    generate(strategy, test, SEED, count)
