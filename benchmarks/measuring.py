"""Timing and memory, with the sides of a ratio taken in turn so that they share the same noise."""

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


def seconds_of(*arguments: object, cwd: Path | None = None) -> float:
    """Of one Python process, which has to succeed."""
    started = time.perf_counter()
    _output_of(*arguments, cwd=cwd)
    return time.perf_counter() - started


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost_of(code: str, *arguments: object) -> Cost:
    """Linux only. The process reads its own peak, since getrusage would count its parent's."""
    started = time.perf_counter()
    status = _output_of("-c", f"{code}; print(open('/proc/self/status').read())", *arguments)
    peak_kilobytes = int(status.split("VmHWM:")[1].split()[0])
    return Cost(time.perf_counter() - started, peak_kilobytes / 1024)


def _output_of(*arguments: object, cwd: Path | None = None) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, text=True, check=True).stdout


def ratio(label: str, top: float, bottom: float, unit: str = "s") -> str:
    return f"{label}: {top / bottom:.2f} ({top:.3g} {unit} against {bottom:.3g} {unit})"
