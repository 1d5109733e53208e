"""The pytest plugin that makes the rules tests. Only conftest.py and `ksconform run` load it."""

import secrets
import tempfile
from contextlib import ExitStack
from pathlib import Path
from threading import Event
from typing import Any

import msgspec
import pytest
from hypothesis.configuration import set_hypothesis_home_dir

from adapters.recording.entries import case_from
from conformance.engine.catalogue import one_cause_rules
from conformance.engine.garbage import collect_seldom
from conformance.engine.options import DEFAULT_TIMEOUT, Depth, Options
from conformance.running.collector import Collector
from conformance.running.controller import Controller
from conformance.running.interrupts import (
    deferring_interrupts,
    ignoring_interrupts,
    raising_interrupts,
)
from conformance.running.items import Items
from conformance.running.plan import Job, make_job
from conformance.running.remote import LineEnd
from conformance.running.worker import Worker
from ksmedia.errors import InputError
from reports.allure_results import write_allure_context
from reports.folder_lock import owning_folder
from reports.grouping import group_findings
from reports.output import claim_folder, write_outputs
from reports.record import Report
from reports.text import printable

_OWN_REPORT = pytest.StashKey[Report]()
_FROM_FLAGS = "ksconform-from-flags"


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("ksconform").addoption
    add("--device", action="append", metavar="SPEC", help="device to judge (default: sim)")
    add("--inf", action="append", metavar="FILE", help="take the profiles from this INF")
    add("--out", default="", metavar="DIR", help="write reports and recordings here")
    add("--depth", default="quick", choices=[depth.value for depth in Depth])
    add("--seed", type=int, help="seed for generated cases (default: a fresh one)")
    add("--rule", action="append", metavar="GLOB", help="only rules with such an id or name")
    add("--unsafe", action="store_true", help="also send what may corrupt kernel memory")
    add("--allow-motion", action="store_true", help="also set what may move a motor")
    add("--strict-warnings", action="store_true", help="exit 1 on a warning too")
    add("--fresh", action="store_true", help="the device is as its driver started it")
    add("--request-timeout", type=float, default=DEFAULT_TIMEOUT, metavar="SECONDS")


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    collect_seldom()
    cleanup = ExitStack()
    config.add_cleanup(cleanup.close)
    scratch = Path(cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
    set_hypothesis_home_dir(scratch)  # or it leaves a .hypothesis folder behind
    cleanup.callback(set_hypothesis_home_dir, None)
    if hasattr(config, "workerinput"):
        _configure_worker(config, config.workerinput, cleanup, scratch)
        return
    plugins = config.pluginmanager.get_plugins()
    controller = next((each for each in plugins if isinstance(each, Controller)), None)
    if not controller and not config.getoption("help"):
        cleanup.enter_context(raising_interrupts())
        controller = Controller(_collector_from_flags(config, cleanup))
        config.pluginmanager.register(controller, _FROM_FLAGS)
    if config.getoption("tx", None) and not config.getoption("collectonly"):
        config.option.dist = "each"  # a worker collects only its own share
    elif controller:
        job, interrupted = controller.collector.job, controller.interrupted
        config.pluginmanager.register(Items(job, Worker(job, interrupted), interrupted))


def _configure_worker(
    config: pytest.Config, given: dict[str, Any], cleanup: ExitStack, scratch: Path
) -> None:
    job: Job = case_from(msgspec.json.decode(given["ksconform_job"]), Job)
    interrupted = Event()
    stop_at_once = cleanup.enter_context(deferring_interrupts(interrupted.set))
    line = LineEnd(given["ksconform_line"], interrupted, stop_at_once)
    target = job.targets[job.shares[0].target] if job.shares else None
    if target and "ksconform_resume" in given:
        target.resume_from = str(scratch / "earlier.jsonl.gz")
        Path(target.resume_from).write_bytes(given["ksconform_resume"])
    worker = Worker(job, interrupted, line if target and target.bench else None)
    config.pluginmanager.register(Items(job, worker, interrupted))


def _collector_from_flags(config: pytest.Config, cleanup: ExitStack) -> Collector:
    flags = config.option
    options = Options(
        devices=tuple(flags.device or ["sim"]),
        inf=tuple(flags.inf or ()),
        out=str(Path(flags.out).resolve()) if flags.out else "",
        depth=Depth(flags.depth),
        seed=secrets.randbits(32) if flags.seed is None else flags.seed,
        rules=tuple(flags.rule or ()),
        unsafe=flags.unsafe,
        allow_motion=flags.allow_motion,
        fresh=flags.fresh,
        strict=flags.strict_warnings,
        timeout=flags.request_timeout,
    )
    try:
        collector = Collector(make_job(options))
        if options.out:
            cleanup.enter_context(owning_folder(Path(options.out)))
            claim_folder(Path(options.out), collector.job.inputs)
    except InputError as error:
        raise pytest.UsageError(printable(str(error))) from None
    collector.expected = set()
    return collector


def pytest_report_header(config: pytest.Config) -> str | None:
    controller = config.pluginmanager.getplugin(_FROM_FLAGS)
    if not isinstance(controller, Controller):
        return None
    job = controller.collector.job
    return printable(f"ksconform: {', '.join(job.options.devices)}, {job.heading}")


@pytest.hookimpl(trylast=True)
def pytest_sessionfinish(session: pytest.Session) -> None:
    """Under plain pytest the report is ours to write. `ksconform run` writes its own."""
    controller = session.config.pluginmanager.getplugin(_FROM_FLAGS)
    if not isinstance(controller, Controller) or session.config.getoption("collectonly"):
        return
    collector = controller.collector
    if not collector.expected:
        return
    report = session.config.stash[_OWN_REPORT] = collector.report("pytest")
    group_findings(report, one_cause_rules())
    if collector.job.options.out:
        with ignoring_interrupts():
            write_outputs(report, Path(collector.job.options.out), collector.failures)
    if allure_folder := session.config.getoption("allure_report_dir", None):
        write_allure_context(report, Path(allure_folder))
    session.exitstatus = 2 if collector.usage_error else report.exit_status


def pytest_terminal_summary(
    terminalreporter: pytest.TerminalReporter, config: pytest.Config
) -> None:
    if report := config.stash.get(_OWN_REPORT, None):
        for device in report.devices:
            trouble = f"; {device.incomplete}" if device.incomplete else ""
            terminalreporter.write_line(printable(f"ksconform: {device.title}{trouble}"))
        for notice in report.notices:
            terminalreporter.write_line(printable(f"ksconform: {notice}"))
        seed = f", seed {report.seed}" * (report.seed is not None)
        terminalreporter.write_line(f"ksconform: verdict {report.verdict}{seed}")
