"""What a run shows while it works: bars on a terminal, plain lines in a log."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from conformance.engine.catalogue import catalogue
from conformance.running.plan import Job
from conformance.running.worker import Progress
from reports.console import say
from reports.record import FINDINGS
from reports.text import headline, printable

Listener = Callable[[Progress], None]


@contextmanager
def showing_progress(console: Console, job: Job) -> Iterator[Listener]:
    if not console.is_terminal or os.environ.get("CI"):
        yield _Lines(console, job).add
        return
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[topic]}", markup=False),
    )
    display = bars.Progress(
        *columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
    )
    tasks = [display.add_task(printable(t.spec), total=len(t.rules), topic="") for t in job.targets]

    def advance(progress: Progress) -> None:
        title = printable(progress.device.title) if progress.device else None
        topic = printable(catalogue()[progress.rule].topic)
        display.update(tasks[progress.share.target], advance=1, description=title, topic=topic)

    with display:
        yield advance


class _Lines:
    """A line for each finding as it is made, and for each topic as it is finished."""

    def __init__(self, console: Console, job: Job) -> None:
        self._console = console
        self._job = job
        self._titles = [target.spec for target in job.targets]
        self._left = Counter(
            (t.number, catalogue()[rule].topic) for t in job.targets for rule in t.rules
        )
        self._done: Counter[int] = Counter()
        self._said: set[str] = set()

    def add(self, progress: Progress) -> None:
        number, topic = progress.share.target, catalogue()[progress.rule].topic
        if progress.device:
            self._titles[number] = progress.device.title
        self._done[number] += 1
        self._left[number, topic] -= 1
        lines = [headline(f.result) for f in progress.findings if f.result.outcome in FINDINGS]
        for line in [*lines, *[topic] * (not self._left[number, topic])]:
            if f"{number} {line}" not in self._said:
                self._said.add(f"{number} {line}")
                count = f"{self._done[number]:3}/{len(self._job.targets[number].rules)}"
                say(self._console, f"[{count}] {self._titles[number]}: {line}", hang=10)
