"""`ksconform show`"""

from pathlib import Path

from adapters.recording.entries import SURVEY, Session
from adapters.recording.reader import Recording
from adapters.transcript import transcript
from conformance.engine.catalogue import select
from ksmedia.classic.names import BY_SHORT_NAME, control_named
from ksmedia.errors import InputError
from reports.console import new_console, say, wrapped, write_out
from reports.record import Coverage, DeviceReport
from reports.text import printable


def show_calls(path: Path, globs: list[str], control_name: str | None) -> None:
    console = new_console()
    rules = {rule.id for rule in select(globs)} if globs else None
    control = control_named(control_name) if control_name else None
    if control_name and not control:
        raise InputError(
            f"no control is named '{control_name}'; the names are {', '.join(BY_SHORT_NAME)}"
        )
    with Recording(path) as recording:
        say(console, _heading(recording.session), "bold")
        for case in recording.all_cases():
            if rules is not None and case.start.rule not in rules:
                continue
            last = [(case.in_flight, None)] if case.in_flight else []
            lines = [
                each
                for each in transcript([*case.exchanges, *last])
                if control in (None, each.control)
            ]
            if lines:
                name = (
                    "first look"
                    if case.start.rule == SURVEY
                    else f"{case.start.rule} {case.start.subject}"
                )
                shown = (name.strip(), *(f"  {line}" for line in lines))
                write_out("".join(wrapped(console, printable(line)) + "\n" for line in shown))
        if recording.incomplete:
            say(console, f"Incomplete: {recording.incomplete}", "magenta")


def _heading(session: Session) -> str:
    info = session.device
    seen = Coverage(layer=info.layer.value)
    title = DeviceReport(name=info.name, simulated=info.simulated, coverage=seen).title
    return f"{title}, recorded by ksconform {session.suite_version}, seed {session.seed}"
