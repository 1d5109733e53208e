"""`ksconform run`"""

from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from msgspec.structs import replace
from rich.console import Console

from conformance.engine import catalogue
from conformance.engine.options import Depth
from conformance.running.collector import Collector
from conformance.running.interrupts import ignoring_interrupts
from conformance.running.launch import launch
from conformance.running.plan import Job, make_job
from conformance.running.recordings import earlier_failures
from ksconform.config import Config, options_from
from ksconform.finishing import Allowances, make_room, remove_old_runs
from ksconform.progress import showing_progress
from ksconform.resuming import Saved, carry_over, read_saved, save
from ksmedia.errors import InputError
from reports import certificate
from reports.console import new_console, say
from reports.folder_lock import owning_folder
from reports.history.folders import DEFAULT_FOLDER
from reports.history.news import mark_new
from reports.output import moved, write_outputs
from reports.record import Report
from reports.terminal import show_report

_RESERVE_BYTES = 4 * 2**20


def start_run(config: Config) -> int:
    console = new_console()
    latest = max(DEFAULT_FOLDER.glob("*/report.json"), default=None)
    job = make_job(options_from(config, DEFAULT_FOLDER))
    allowances = Allowances(config.waivers, config.baseline)
    folder = Path(config.out) if config.out else _new_folder()
    job.options = replace(job.options, out=str(folder.resolve()))
    with owning_folder(folder):
        _prepare(console, config, job, folder, latest)
        return _run(console, job, folder, allowances, config)


def _prepare(console: Console, config: Config, job: Job, folder: Path, latest: Path | None) -> None:
    aside = make_room(console, folder, job.inputs)
    if aside and config.baseline:
        config.baseline = str(moved(Path(config.baseline), folder, aside))
    if job.options.depth is Depth.NIGHTLY:
        last_night = aside if config.out else latest and latest.parent
        baseline = Path(config.baseline) if config.baseline else None
        for source in filter(
            None, (last_night, baseline and (baseline if baseline.is_dir() else baseline.parent))
        ):
            job.earlier += earlier_failures(source, unsafe=job.options.unsafe)
    config.seed = job.options.seed
    save(Saved(config=config, directory=str(Path.cwd())), folder)


def resume_run(folder: Path, *, send_again: bool = False) -> int:
    console, folder = new_console(), folder.resolve()
    saved = read_saved(folder)
    with owning_folder(folder), saved.in_its_directory():
        job = make_job(options_from(saved.config, folder))
        allowances = Allowances(saved.config.waivers, saved.config.baseline)
        notices = carry_over(job, saved, folder, send_again=send_again)
        for notice in notices:
            say(console, notice)
        return _run(console, job, folder, allowances, saved.config, notices)


def _new_folder() -> Path:
    """Created here, since another run may start in the same second."""
    stamp = datetime.now().strftime("%Y%m%d-%H%M%S")
    folders = (DEFAULT_FOLDER / f"{stamp}{f'-{n}' * (n > 1)}" for n in count(1))
    for folder in folders:
        with suppress(OSError):
            folder.mkdir(parents=True)
            break
        if not folder.exists():
            break  # whoever uses it next says why it cannot be made
    return folder


def _run(
    console: Console,
    job: Job,
    folder: Path,
    allowances: Allowances,
    config: Config,
    notices: list[str] | None = None,
) -> int:
    say(console, f"ksconform: {job.heading}")
    with ignoring_interrupts():
        collector = _judge(console, job, folder)
        return _finish(console, collector, folder, allowances, config, notices or [])


def _judge(console: Console, job: Job, folder: Path) -> Collector:
    reserve = folder / ".reserve"  # room for the report, should the recording fill the disk
    with suppress(OSError):
        reserve.write_bytes(bytes(_RESERVE_BYTES))
    with showing_progress(console, job) as listener:
        collector = Collector(job, listener)
        launch(collector)
    with suppress(OSError):  # on Windows a virus scanner may have it open
        reserve.unlink()
    return collector


def _finish(
    console: Console,
    collector: Collector,
    folder: Path,
    allowances: Allowances,
    config: Config,
    notices: list[str],
) -> int:
    job, options = collector.job, collector.job.options
    report = collector.report("run")
    report.notices += notices
    if options.required and not {"R-1", "R-2"} <= {r for t in job.targets for r in t.rules}:
        report.notices.append("The requirements were not checked: that takes the rules R-1 and R-2")
    allowances.apply(report)
    mark_new(report, folder)
    refusals = certificate.refusals(report, catalogue.catalogue())
    if options.depth is Depth.CERTIFY:
        report.notices += [f"Not certified: {reason}" for reason in refusals]
        report.notices += [certificate.CERTIFIED] * (not refusals)
    stored = write_outputs(report, folder, collector.failures)
    if collector.usage_error:
        raise InputError(collector.usage_error)
    digest = _seal(report, folder, refusals) if stored and options.depth is Depth.CERTIFY else ""
    if not digest:
        report.notices = [notice for notice in report.notices if notice != certificate.CERTIFIED]
    if stored:
        remove_old_runs(console, config, folder, job.inputs)
    show_report(console, report, folder)
    if stored:
        say(console, f"Report: {folder / 'report.html'}")
    if digest:
        say(console, f"Manifest digest: {digest}")
    return report.exit_status


def _seal(report: Report, folder: Path, refusals: list[str]) -> str:
    try:
        return certificate.seal(
            folder, certificate.statement_of(report, catalogue.digest()), refusals
        )
    except OSError as error:
        with suppress(OSError):
            (folder / certificate.CERTIFICATE).unlink()
        report.cannot_pass(f"Not certified: the manifest cannot be written: {error.strerror}")
        return ""
