"""The output folder: making it ready without losing an earlier run, and filling it."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from ksmedia.classic.names import short_name
from ksmedia.errors import InputError
from reports.allure_results import write_allure
from reports.html import write_html
from reports.junit import write_junit
from reports.markdown import write_markdown
from reports.record import Report, Result, write_report
from reports.sarif import write_sarif

PREVIOUS = "previous"
_OURS = re.compile(
    r"report\.(json|html|sarif)|junit\.xml|allure-results|failures|session(-\d+)?\.jsonl(\.part\d+)?"
    r"|summary\.md|run\.json|manifest\.json|certificate\.json|\.reserve|adapter(-\d+)?\.log"
)


def is_evidence(name: str) -> bool:
    """Whether this path, relative to an output folder, is of the kinds that a run writes."""
    return bool(_OURS.fullmatch(name.partition("/")[0]))


def numbered_runs(folder: Path) -> dict[int, Path]:
    """The folders in `previous`, oldest first."""
    entries = (folder / PREVIOUS).glob("*")
    return dict(sorted((int(e.name), e) for e in entries if e.name.isdecimal() and e.is_dir()))


def claim_folder(folder: Path, inputs: Iterable[Path] = ()) -> Path | None:
    """Create the folder. An earlier run in it moves to `previous/N`, which is returned."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = [entry for entry in folder.iterdir() if is_evidence(entry.name)]
        for path in inputs:
            if any(path.resolve().is_relative_to(entry.resolve()) for entry in earlier):
                raise InputError(f"{path} is part of the output in {folder}: choose another --out")
        if not earlier:
            return None
        numbers = count(max(numbered_runs(folder), default=0) + 1)  # --keep frees the low ones
        aside = next(path for n in numbers if not (path := folder / PREVIOUS / str(n)).exists())
        _move_all(earlier, aside)
    except OSError as error:
        raise InputError(f"cannot use {folder} for output: {error.strerror or error}") from None
    return aside


def _move_all(entries: Iterable[Path], aside: Path) -> None:
    """Or none, so that no run is split. Windows does not move a file that a viewer has open."""
    with ExitStack() as undo:
        aside.mkdir(parents=True)
        undo.callback(aside.rmdir)
        for entry in entries:
            undo.callback(entry.rename(aside / entry.name).rename, entry)
        undo.pop_all()


def moved(path: Path, folder: Path, aside: Path) -> Path:
    """Where a report, or the folder that stood for it, is after `claim_folder`."""
    if path.resolve() == folder.resolve():
        return aside
    was_ours = path.resolve().parent == folder.resolve() and is_evidence(path.name)
    return aside / path.name if was_ours else path


def failure_file(result: Result, device: int, taken: Collection[str]) -> str:
    """A name that is safe on any file system, whatever the subject holds."""
    subject = short_name(result.subject)
    words = [f"device{device}" * bool(device), result.rule, *re.findall(r"[A-Za-z0-9_]+", subject)]
    stem = "-".join(filter(None, words))[:100]
    names = (f"failures/{stem}{f'-{n}' * (n > 1)}.jsonl" for n in count(1))
    lowered = {name.casefold() for name in taken}
    return next(name for name in names if name.casefold() not in lowered)


def write_outputs(report: Report, folder: Path, failures: Mapping[str, str] = {}) -> bool:
    """Write what can be written, the record first. Unless that is all, the run is incomplete."""

    def write_failures() -> None:
        for name, recording in failures.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(recording.encode())

    writers: tuple[Callable[[], None], ...] = (
        lambda: write_report(report, folder / "report.json"),
        write_failures,
        lambda: write_junit(report, folder / "junit.xml"),
        lambda: write_markdown(report, folder / "summary.md"),
        lambda: write_sarif(report, folder / "report.sarif") if report.command == "lint" else None,
        lambda: write_html(report, folder / "report.html"),
        lambda: write_allure(report, folder / "allure-results"),
    )
    problem = ""
    for write in writers:
        try:
            write()
        except OSError as error:
            problem = f"not all output could be written to {folder}: {error.strerror or error}"
    if problem:
        report.cannot_pass(f"Incomplete: {problem}")
    return not problem
