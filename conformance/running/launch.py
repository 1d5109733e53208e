"""Starting pytest on the rules, sealed off from whatever project the user stands in."""

import io
import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from adapters.recording.entries import INTERRUPTED
from conformance.rules.suite import test_packages
from conformance.running import remote
from conformance.running.collector import Collector
from conformance.running.controller import Controller
from conformance.running.interrupts import raising_interrupts
from conformance.running.plan import local_processes, needs_a_worker

_SEALED = (
    "--noconftest", "--disable-plugin-autoload",
    "--assert=plain", "--capture=no", "-p", "no:cacheprovider", "-p", "no:faulthandler",
    "-p", "no:unraisableexception",
    "-p", "conformance.running.plugin", "--import-mode=importlib", "-q", "--tb=short",
)  # fmt: skip


def launch(collector: Collector) -> None:
    """Run the job. Whatever goes wrong, the collector can still make a report."""
    try:
        with raising_interrupts():
            _launch(collector)
    except (KeyboardInterrupt, Exception) as error:
        # A second Ctrl-C, while pytest deals with the first, can come out as any error.
        interrupted = any(isinstance(e, KeyboardInterrupt) for e in (error, error.__context__))
        collector.ended_by = INTERRUPTED if interrupted else f"pytest ended early: {error!r}"


def _launch(collector: Collector) -> None:
    job = collector.job
    unfit = {bench.name: remote.why_unfit(bench) for bench in job.options.benches}
    reachable = []
    for target in job.targets:
        if target.bench and unfit[target.bench.name]:
            collector.lose(target.number, unfit[target.bench.name])
        elif target.bench:
            reachable.append((target.number, remote.gateway_spec(target.bench)))
    local = local_processes(job)
    if not local and not reachable:
        return
    arguments = [*_SEALED, "--pyargs", *test_packages()]
    if local > 1 or reachable or needs_a_worker(job):
        gateways = ["popen"] * local + [spec for _, spec in reachable]
        arguments += ["-p", "xdist.plugin", "--dist=each", *(f"--tx={each}" for each in gateways)]
    job.shares = [share for share in job.shares if not job.targets[share.target].bench]
    output = io.StringIO()
    controller = Controller(collector, [number for number, _ in reachable])
    with _own_environment(), redirect_stdout(output), redirect_stderr(output):
        status = pytest.main(arguments, [controller])
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        last_words = output.getvalue().strip().splitlines()[-3:]
        collector.ended_by = collector.ended_by or f"pytest ended early: {' '.join(last_words)}"


@contextmanager
def _own_environment() -> Iterator[None]:
    """Our settings file goes in by the environment, since its path means nothing on a bench."""
    theirs = {name: os.environ.pop(name, None) for name in ("PYTEST_ADDOPTS", "PYTEST_PLUGINS")}
    settings = Path(__file__).parents[1] / "pytest.ini"
    os.environ["PYTEST_ADDOPTS"] = shlex.join(["-c", str(settings)])
    try:
        yield
    finally:
        del os.environ["PYTEST_ADDOPTS"]
        os.environ.update({name: value for name, value in theirs.items() if value is not None})
