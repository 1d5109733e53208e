"""The command line. It parses, and leaves the work to `ksconform.commands`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Exit, Option

from conformance.options import Depth, suite_version
from ksmedia.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog="Exit status: 0 no must failed, 1 a must failed, 2 wrong usage or unreadable input, "
    "3 incomplete.",
)

_DEVICE_HELP = "sim, sim:NAME, sim:FILE.toml, ioctl, ioctl:SELECTOR or replay:FILE."
Device = Annotated[str | None, Option(metavar="SPEC", help=_DEVICE_HELP)]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the reports here.")]
Rules = Annotated[
    list[str] | None, Option("--rule", metavar="GLOB", help="Only rules with such an id or name.")
]
Waivers = Annotated[Path | None, Option(metavar="FILE", help="Findings that the team accepts.")]
Baseline = Annotated[
    Path | None, Option(metavar="REPORT", help="Fail only on findings that it lacks.")
]
Unsafe = Annotated[
    bool | None, Option("--unsafe/--safe", help="Also send what may corrupt kernel memory.")
]
Fresh = Annotated[
    bool | None,
    Option("--fresh/--not-fresh", help="The device was just restarted: judge its defaults."),
]
Timeout = Annotated[
    float | None,
    Option(metavar="SECONDS", help="For a request, an event or a frame (default: 10)."),
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ksconform {suite_version()}")
        raise Exit


@app.callback()
def _main(
    version: Annotated[bool, Option("--version", callback=_show_version, is_eager=True)] = False,
) -> None:
    """Check a Windows camera (AVStream) driver against Microsoft's documented rules."""


@app.command()
def run(
    device: Annotated[
        list[str] | None, Option(metavar="SPEC", help=f"{_DEVICE_HELP} Repeat it for several.")
    ] = None,
    inf: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Take the profiles from this package.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Default: a new folder under ksconform-out.")
    ] = None,
    depth: Annotated[Depth | None, Option(help="How many cases (default: quick).")] = None,
    seed: Annotated[
        int | None, Option(min=0, max=2**63 - 1, metavar="N", help="Default: a fresh one.")
    ] = None,
    rule: Rules = None,
    unsafe: Unsafe = None,
    waivers: Waivers = None,
    baseline: Baseline = None,
    fresh: Fresh = None,
    require: Annotated[
        list[str] | None, Option(metavar="NAME", help="A control or profile that must be there.")
    ] = None,
    budget: Annotated[
        str | None, Option(metavar="TIME", help="Time to spread over the rules: 90s, 30m, 8h.")
    ] = None,
    jobs: Annotated[
        int | None, Option(min=1, max=256, metavar="N", help="Processes on this machine.")
    ] = None,
    benches: Annotated[
        Path | None, Option(metavar="FILE", help="Remote benches to run as well.")
    ] = None,
    recover: Annotated[
        str | None, Option(metavar="COMMAND", help="Run once if a camera hangs or is lost.")
    ] = None,
    request_timeout: Timeout = None,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="Default: ksconform.toml, if it is here.")
    ] = None,
    resume: Annotated[
        Path | None, Option(metavar="DIR", help="Go on with the run in this folder.")
    ] = None,
) -> None:
    """Judge one or more cameras."""
    from ksconform.commands.run import resume_run, start_run
    from ksconform.config import Config, with_config_file

    flags = Config(
        device=device,
        inf=[str(file) for file in inf] if inf else None,
        out=str(out) if out else None,
        depth=depth,
        seed=seed,
        rule=rule,
        unsafe=unsafe,
        waivers=str(waivers) if waivers else None,
        baseline=str(baseline) if baseline else None,
        fresh=fresh,
        require=require,
        budget=budget,
        jobs=jobs,
        benches=str(benches) if benches else None,
        recover=recover,
        request_timeout=request_timeout,
    )
    if resume and (config or flags != Config()):
        raise InputError("--resume goes on with the run's own options, and takes no others")
    raise Exit(resume_run(resume) if resume else start_run(with_config_file(flags, config)))


@app.command()
def lint(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="They form one package.")],
    out: Out = None,
    waivers: Waivers = None,
    baseline: Baseline = None,
) -> None:
    """Judge the camera profiles in INF, INX and .reg files."""
    from ksconform.commands.lint import lint_files

    raise Exit(lint_files(files, out, waivers, baseline))


@app.command()
def rules(
    rule: Annotated[str | None, Argument(metavar="[ID]", help="An id, a name or a glob.")] = None,
    json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    markdown: Annotated[
        bool, Option("--markdown", help="Print the rules page of the manual.")
    ] = False,
) -> None:
    """List the rules, or explain one."""
    from ksconform.commands.rules import show_rules

    show_rules(rule, as_json=json, as_markdown=markdown)


@app.command()
def devices() -> None:
    """List the cameras that are present, and the simulated ones."""
    from ksconform.commands.devices import show_devices

    show_devices()


@app.command()
def doctor(device: Device = None, request_timeout: Timeout = None) -> None:
    """Say whether this bench is fit to run."""
    from ksconform.commands.doctor import examine

    raise Exit(examine(device, request_timeout))


@app.command()
def replay(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="Recordings, or folders of them.")
    ],
    device: Annotated[
        str | None, Option(metavar="SPEC", help="Run the failures on this device.")
    ] = None,
    out: Out = None,
    unsafe: Unsafe = None,
    fresh: Fresh = None,
    inf: Annotated[list[Path] | None, Option(metavar="FILE", help="The device's profiles.")] = None,
) -> None:
    """Show recorded failures again, or try them on a live device."""
    from conformance.options import Options
    from ksconform.commands.replay import replay_files

    options = Options(unsafe=bool(unsafe), fresh=bool(fresh), inf=tuple(map(str, inf or ())))
    raise Exit(replay_files(files, device, out, options))


@app.command()
def show(
    file: Annotated[Path, Argument(metavar="FILE")],
    rule: Rules = None,
    control: Annotated[
        str | None, Option(metavar="NAME", help="Only calls to this control.")
    ] = None,
    as_camera: Annotated[
        bool, Option("--as-camera", help="Print a simulator file of the device.")
    ] = False,
) -> None:
    """Print the calls of a recording."""
    if as_camera:
        from ksconform.commands.likeness import show_likeness

        show_likeness(file)
    else:
        from ksconform.commands.show import show_calls

        show_calls(file, rule or [], control)


@app.command()
def diff(
    old: Annotated[Path, Argument(metavar="OLD")], new: Annotated[Path, Argument(metavar="NEW")]
) -> None:
    """Compare two reports. Exits 1 on a regression."""
    from ksconform.commands.diff import show_diff

    raise Exit(show_diff(old, new))


@app.command()
def verify(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Check a certification run's hashes, and judge its recording again."""
    from ksconform.commands.verify import verify_folder

    raise Exit(verify_folder(folder))


@app.command()
def defects(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Default: all.")] = None,
    seeds: Annotated[int, Option(min=1, metavar="N", help="How many seeds to try.")] = 1,
    all_rules: Annotated[
        bool, Option("--all-rules", help="Run every rule on every defect.")
    ] = False,
) -> None:
    """Plant each known defect, and print which rule catches it."""
    from ksconform.commands.defects import show_matrix

    raise Exit(show_matrix(names or [], seeds, all_rules=all_rules))


def main() -> None:
    try:
        app(prog_name="ksconform")
    except InputError as error:
        from reports.terminal import new_console, say

        say(new_console(sys.stderr), f"ksconform: {error}")
        sys.exit(2)
