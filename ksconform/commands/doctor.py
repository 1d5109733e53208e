"""`ksconform doctor`"""

import sys
from contextlib import closing
from threading import Event

from rich.console import Console

from adapters.ioctl import list_cameras
from conformance.engine.options import DEFAULT_TIMEOUT, Options
from conformance.running.plan import make_job
from conformance.running.worker import Worker, bench_facts
from ksmedia.errors import InputError
from reports.record import Verdict
from reports.terminal import new_console, say

_STREAMS = "KS-3"  # it opens the camera and runs each pin, which shows whether it is in use


def examine(device: str | None, timeout: float | None) -> int:
    console = new_console()
    on_windows = sys.platform == "win32"
    present = [f"ioctl:{index}" for index in range(len(list_cameras()))]
    specs = [device] if device else present or ["ioctl" if on_windows else "sim"]
    job = make_job(
        Options(devices=tuple(specs), rules=(_STREAMS,), timeout=timeout or DEFAULT_TIMEOUT)
    )
    say(console, "This machine", "bold")
    _list(console, bench_facts())
    if not on_windows:
        say(console, "  Real cameras need Windows. The simulator, lint and replay work here.")
    fit = True
    with closing(Worker(job, Event())) as worker:
        for share in job.shares:
            progress = worker.judge(share, _STREAMS)
            if progress.usage_error:
                raise InputError(progress.usage_error)
            assert progress.device
            camera = progress.device
            say(console, f"{job.targets[share.target].spec}: {camera.title}", "bold")
            own = {name: fact for name, fact in camera.facts.items() if name not in bench_facts()}
            _list(console, {"hardware ids": ", ".join(camera.hardware_ids), **own})
            if camera.incomplete:
                say(console, f"  Not fit: {camera.incomplete}", "bold red")
            fit &= not camera.incomplete
    only = " the simulator, and has no camera" * (not device and not present and fit)
    say(console, f"The bench is {'fit' if fit else 'not fit'} to run{only}.", "bold")
    return (Verdict.PASS if fit else Verdict.INCOMPLETE).exit_status


def _list(console: Console, facts: dict[str, str]) -> None:
    for name, fact in facts.items():
        if fact:
            say(console, f"  {name:<18} {fact}")
