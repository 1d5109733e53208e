"""`ksconform doctor`"""

import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from threading import Event

import msgspec
from rich.console import Console

from conformance.engine.options import DEFAULT_TIMEOUT, Options
from conformance.running.bundle import bundle_of
from conformance.running.plan import Job, make_job
from conformance.running.worker import Worker, bench_facts
from ksconform.commands.routes import Routes, present_routes
from ksmedia.errors import InputError
from reports.console import new_console, say
from reports.record import Verdict

_STREAMS = "KS-3"  # it opens the camera and runs each pin, which shows whether it is in use


def examine(devices: Sequence[str], timeout: float | None, bundle: Path | None = None) -> int:
    console, on_windows = new_console(), sys.platform == "win32"
    cameras = [] if devices else present_routes()
    # The Frame Server holds on to a camera for a while, so the kernel filters go first.
    present = sorted((spec for each in cameras for spec in each.specs), key=lambda s: s[0] == "m")
    specs = tuple(devices or present or ["ioctl" if on_windows else "sim"])
    job = make_job(Options(devices=specs, rules=(_STREAMS,), timeout=timeout or DEFAULT_TIMEOUT))
    if bundle and bundle.exists():
        raise InputError(f"{bundle} exists: choose another name for the bundle")
    say(console, "This machine", "bold")
    _list(console, bench_facts())
    if not on_windows:
        say(console, "  Real cameras need Windows. The simulator, lint and replay work here.")
    unfit = _try_each(console, job)
    for camera in cameras:
        say(console, f"{camera.info.name}: {camera.advice}")
    if bundle:
        _write(bundle, job.options)
        say(console, f"Bundle: {bundle}")
    fit = not unfit.intersection(_needed(cameras) or specs)
    only = " the simulator, and has no camera" * (not devices and not present and fit)
    say(console, f"The bench is {'fit' if fit else 'not fit'} to run{only}.", "bold")
    return (Verdict.PASS if fit else Verdict.INCOMPLETE).exit_status


def _needed(cameras: Sequence[Routes]) -> list[str]:
    """The recommended routes. A software camera counts only on a bench without another."""
    filters = [each for each in cameras if each.kernel]
    return [spec for each in filters for spec in (each.specs if each.plug_ins else [each.kernel])]


def _try_each(console: Console, job: Job) -> set[str]:
    """Gives the specs that are not fit."""
    unfit = set()
    with closing(Worker(job, Event())) as worker:
        for share in job.shares:
            progress = worker.judge(share, _STREAMS, last=True)
            if progress.usage_error:
                raise InputError(progress.usage_error)
            assert progress.device
            camera, spec = progress.device, job.targets[share.target].spec
            say(console, f"{spec}: {camera.title}", "bold")
            own = {name: fact for name, fact in camera.facts.items() if name not in bench_facts()}
            _list(console, {"hardware ids": ", ".join(camera.hardware_ids), **own})
            if camera.incomplete:
                say(console, f"  Not fit: {camera.incomplete}", "bold red")
                unfit.add(spec)
    return unfit


def _write(path: Path, options: Options) -> None:
    data = msgspec.json.format(msgspec.json.encode(bundle_of(options)), indent=1)
    try:
        path.write_bytes(data + b"\n")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _list(console: Console, facts: dict[str, str]) -> None:
    for name, fact in facts.items():
        if fact:
            say(console, f"  {name:<18} {fact}")
