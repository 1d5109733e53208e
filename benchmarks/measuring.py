"""Timing and memory, with the sides of a ratio taken in turn so that they share the same noise."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROUNDS = 5


def best_seconds(*jobs: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, own in zip(jobs, times, strict=True):
            started = time.perf_counter()
            job()
            own.append(time.perf_counter() - started)
    return [min(own) for own in times]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost_of(*arguments: object, cwd: Path | None = None) -> Cost:
    """Of one Python process, which has to succeed. POSIX only."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], cwd=cwd, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024)


def ratio(label: str, top: float, bottom: float, unit: str = "s") -> str:
    return f"{label}: {top / bottom:.2f} ({top:.3g} {unit} against {bottom:.3g} {unit})"
