"""The command line. It parses, and leaves the work to `ksconform.commands`.

Each command imports its own module when it is called, so that none pays for pytest or Hypothesis
unless it runs rules.
"""

import logging
import re
import sys
from pathlib import Path
from typing import Any

import click
from click import argument, option

from conformance.engine.garbage import collect_seldom
from conformance.engine.options import Depth, Options
from conformance.running.interrupts import raising_interrupts
from ksmedia.errors import InputError

_PATH = click.Path(path_type=Path, readable=False)
_SPECS = (
    "sim[:NAME or FILE.toml][@mf], ioctl[:SELECTOR], mf[:SELECTOR], "
    "replay:FILE or py:MODULE:FUNCTION."
)


def _expanded(_: object, __: object, paths: tuple[Path, ...]) -> list[Path]:
    """Windows shells leave wildcards to the program."""
    files = []
    for path in paths:
        is_pattern = "*" in path.name and not path.exists()
        files += (
            sorted(path.parent.glob(re.sub(r"\*+", "*", path.name))) if is_pattern else []
        ) or [path]
    return files


_files = argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=_PATH, callback=_expanded
)
_out = option("--out", metavar="DIR", type=_PATH, help="Write the reports here.")
_inf = option(
    "--inf", metavar="FILE", multiple=True, help="A file or folder of the camera's package."
)
_rule = option("--rule", metavar="GLOB", multiple=True, help="Only rules with such an id or name.")
_waivers = option("--waivers", metavar="FILE", help="Findings that the team accepts.")
_baseline = option("--baseline", metavar="REPORT", help="Fail only on findings that it lacks.")
_unsafe = option("--unsafe/--safe", default=None, help="Also send what may corrupt kernel memory.")
_motion = option(
    "--allow-motion/--no-motion", default=None, help="Also set what may move a motor, such as pan."
)
_fresh = option(
    "--fresh/--not-fresh", default=None, help="The device was just restarted: judge its defaults."
)
_strict = option("--strict/--not-strict", default=None, help="Exit 1 on a warning too.")
_timeout = option(
    "--request-timeout",
    metavar="SECONDS",
    type=float,
    help="For a request, event or frame. Default: 10.",
)


@click.group(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 no must failed, 1 a must failed, 2 wrong usage or unreadable input, "
    "3 incomplete.",
)
@click.version_option(package_name="ksconform", message="%(prog)s %(version)s")
def app() -> None:
    """Check a Windows camera (AVStream) driver against Microsoft's documented rules."""


@app.command()
@option(
    "--device", metavar="SPEC", multiple=True, help=f"{_SPECS} Repeat it for several. Default: sim."
)
@_inf
@option("--out", metavar="DIR", help="Default: a new folder under ksconform-out.")
@option("--keep", metavar="N", type=int, help="Keep only N earlier runs there. Default: all.")
@option("--depth", type=click.Choice([each.value for each in Depth]), help="Default: quick.")
@option("--seed", metavar="N", type=int, help="Default: a fresh one.")
@_rule
@_unsafe
@_motion
@_fresh
@_strict
@_waivers
@_baseline
@option("--require", metavar="NAME", multiple=True, help="A control or profile that must be there.")
@option("--budget", metavar="TIME", help="Time to spread over the rules, such as 90s, 30m or 8h.")
@option(
    "--jobs", metavar="N", type=int, help="Processes on this machine. Default: as many as help."
)
@option("--benches", metavar="FILE", help="Remote benches to run as well.")
@option("--recover", metavar="COMMAND", help="Brings back a camera that hangs or is lost.")
@_timeout
@option("--config", metavar="FILE", type=_PATH, help="Default: ksconform.toml, if it is here.")
@option("--resume", metavar="DIR", type=_PATH, help="Go on with the run in this folder.")
@option("--send-again", is_flag=True, help="With --resume: also send what stopped the run.")
def run(config: Path | None, resume: Path | None, send_again: bool, **flags: Any) -> None:
    """Judge one or more cameras."""
    from ksconform.commands.run import resume_run, start_run
    from ksconform.config import config_from

    given = {name: value for name, value in flags.items() if value is not None and value != ()}
    if resume and (config or given):
        raise InputError("--resume goes on with the run's own options, and takes no others")
    if send_again and not resume:
        raise InputError("--send-again needs --resume")
    if resume:
        sys.exit(resume_run(resume, send_again=send_again))
    sys.exit(start_run(config_from(given, config)))


@app.command()
@_files
@_out
@_waivers
@_baseline
@_strict
def lint(
    files: list[Path],
    out: Path | None,
    waivers: str | None,
    baseline: str | None,
    strict: bool | None,
) -> None:
    """Judge a package: its INF, INX and .reg files, or their folder."""
    from ksconform.commands.lint import lint_files

    sys.exit(lint_files(files, out, waivers, baseline, strict=bool(strict)))


@app.command()
@argument("rule", metavar="[ID|CONTROL]", required=False)
@option("--json", "as_json", is_flag=True, help="Print JSON.")
@option("--markdown", "as_markdown", is_flag=True, help="Print the rules page of the manual.")
def rules(rule: str | None, as_json: bool, as_markdown: bool) -> None:
    """List the rules, explain one, or say what a control has to do."""
    from ksconform.commands.rules import show_rules

    show_rules(rule, as_json=as_json, as_markdown=as_markdown)


@app.command()
def devices() -> None:
    """List the cameras that are present with their routes, and the simulated ones."""
    from ksconform.commands.devices import show_devices

    show_devices()


@app.command()
@option("--device", metavar="SPEC", multiple=True, help="Default: every route to every camera.")
@_timeout
@option(
    "--bundle",
    metavar="[FILE]",
    type=_PATH,
    is_flag=False,
    flag_value="ksconform-bundle.json",
    help="Write what each route answers, without names, serial numbers or pixels.",
)
def doctor(device: tuple[str, ...], request_timeout: float | None, bundle: Path | None) -> None:
    """Say whether this bench is fit to run."""
    from ksconform.commands.doctor import examine

    sys.exit(examine(device, request_timeout, bundle))


@app.command()
@_files
@option("--device", metavar="SPEC", help="Run the failures on this live device.")
@_out
@_inf
@_unsafe
@_motion
@_fresh
@_strict
@option(
    "--tries",
    metavar="N",
    type=click.IntRange(min=1),
    help="Of each failure on a live device. Default: as its rate calls for.",
)
def replay(
    files: list[Path],
    device: str | None,
    out: Path | None,
    inf: tuple[str, ...],
    unsafe: bool | None,
    allow_motion: bool | None,
    fresh: bool | None,
    strict: bool | None,
    tries: int | None,
) -> None:
    """Show recorded failures again, or try them on a live device.

    A folder stands for the recordings in it.
    """
    from ksconform.commands.replay import replay_files

    if tries and not device:
        raise InputError("--tries needs --device: a recording gives the same answer every time")
    options = Options(
        inf=inf,
        unsafe=bool(unsafe),
        allow_motion=bool(allow_motion),
        fresh=bool(fresh),
        strict=bool(strict),
    )
    sys.exit(replay_files(files, device, out, options, tries))


@app.command()
@argument("file", type=_PATH)
@_rule
@option("--control", metavar="NAME", help="Only the calls to this control.")
@option("--as-camera", is_flag=True, help="Print a simulator file of the recorded device instead.")
def show(file: Path, rule: tuple[str, ...], control: str | None, as_camera: bool) -> None:
    """Print the calls of a recording."""
    if as_camera:
        from ksconform.commands.as_camera import show_as_camera

        show_as_camera(file)
    else:
        from ksconform.commands.show import show_calls

        show_calls(file, list(rule), control)


@app.command()
@argument("old", type=_PATH)
@argument("new", type=_PATH)
def diff(old: Path, new: Path) -> None:
    """Compare two reports. Exits 1 on a regression."""
    from ksconform.commands.diff import show_diff

    sys.exit(show_diff(old, new))


@app.command()
@argument("folders", metavar="DIR...", nargs=-1, required=True, type=_PATH, callback=_expanded)
@option("--out", metavar="DIR", type=_PATH, help="For history.html. Default: ksconform-out.")
def history(folders: list[Path], out: Path | None) -> None:
    """Show which build brought each finding, over many runs.

    It reads every run in the folders, those in previous/ included.
    """
    from ksconform.commands.history import show_histories

    show_histories(folders, out)


@app.command()
@argument("folder", metavar="DIR", type=_PATH)
def verify(folder: Path) -> None:
    """Check a certification run's hashes, and judge it again."""
    from ksconform.commands.verify import verify_folder

    sys.exit(verify_folder(folder))


@app.command()
@argument("names", metavar="[NAME]...", nargs=-1)
@option(
    "--seeds", metavar="N", type=click.IntRange(min=1), default=1, help="How many seeds to try."
)
@option("--all-rules", is_flag=True, help="Run every rule on every defect, to show cascades.")
@option("--list", "only_list", is_flag=True, help="Run nothing: list those that mention a NAME.")
def defects(names: tuple[str, ...], seeds: int, all_rules: bool, only_list: bool) -> None:
    """Plant each known defect, and print which rule catches it."""
    from ksconform.commands.defects import list_defects, show_matrix

    sys.exit(list_defects(names) if only_list else show_matrix(names, seeds, all_rules=all_rules))


class _Notices(logging.Handler):
    """Each warning once, although a file may be read several times."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            _complain(message)


def _complain(message: str) -> None:
    from reports.console import new_console, say

    say(new_console(sys.stderr), f"ksconform: {message}")


def main(arguments: list[str] | None = None) -> None:
    """Click would exit 1 on Ctrl-C, and 1 means that a driver failed."""
    collect_seldom()
    logging.getLogger("ksconform").handlers = [_Notices()]
    try:
        # Left to itself on Windows, Click would expand a rule's glob as a file name.
        with raising_interrupts():
            status = app.main(
                arguments, "ksconform", standalone_mode=False, windows_expand_args=False
            )
        sys.exit(status or 0)
    except click.ClickException as error:
        error.show()
        sys.exit(2)
    except (click.Abort, InputError) as error:
        _complain(str(error) or "interrupted")
        sys.exit(2 if isinstance(error, InputError) else 3)
