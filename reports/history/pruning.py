"""`--keep`: removing old runs, file by file and only the files that ksconform wrote."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from ksmedia.errors import InputError
from reports.certificate import CERTIFICATE
from reports.history.folders import attempts_of, earlier_runs, was_started_by_us
from reports.markdown import MARK
from reports.output import PREVIOUS, is_evidence
from reports.record import Report, read_report
from reports.text import counted

_ALLURE_FILE = re.compile(
    r"[0-9a-f-]{36}-(result|container|attachment)\.\w+"
    r"|allurerc\.json|categories\.json|environment\.properties"
)


def keep_only(number: int, folder: Path, inputs: Collection[Path] = ()) -> list[str]:
    """Leave so many runs before the one in `folder`. Gives what the user should be told."""
    said, removed, counted_runs = [], 0, 0
    for run in reversed(earlier_runs(folder)):
        report = _report_in(run)
        # Beside this run, one without a report may be going on still.
        is_ours = report or (run.parent.name == PREVIOUS and was_started_by_us(run))
        if not is_ours or not _is_plainly_in(run, folder):
            continue
        counted_runs += 1
        if counted_runs <= number:
            continue
        if (run / CERTIFICATE).exists():
            said.append(f"--keep left {run}: it holds a certificate")
        elif any(path.resolve().is_relative_to(run.resolve()) for path in inputs):
            said.append(f"--keep left {run}: this run reads from it")
        else:
            try:
                _remove_run(run, report)
            except OSError as error:
                said.append(f"--keep could not remove {error.filename}: {error.strerror}")
                continue
            removed += 1
            said += [f"--keep left the files in {run} that are not ksconform's"] * run.exists()
    return [f"--keep {number} removed {counted(removed, 'earlier run')}"] * bool(removed) + said


def _report_in(run: Path) -> Report | None:
    try:
        return read_report(run / "report.json")
    except InputError:
        return None


def _is_plainly_in(run: Path, folder: Path) -> bool:
    """Not reached through a link or a junction, which would lead to someone's archive."""
    if run.parent.name == PREVIOUS:
        return run.resolve() == folder.resolve() / PREVIOUS / run.name
    return run.resolve() == run.parent.resolve() / run.name


def _remove_run(run: Path, report: Report | None) -> None:
    base = run.parents[1] if run.parent.name == PREVIOUS else run
    for attempt in attempts_of(run):
        if was_started_by_us(attempt) and _is_plainly_in(attempt, base):
            _remove(attempt, _report_in(attempt))
    _remove(run, report)


def _remove(run: Path, report: Report | None) -> None:
    # What shows the folder to be ours goes last, so that a later night can finish the job.
    for file in sorted(
        _our_files(run, report), key=lambda f: f.name in ("report.json", "run.json")
    ):
        file.unlink()
    for folder in (run / "failures", run / "allure-results", run / PREVIOUS, run):
        with suppress(OSError):
            if folder.resolve() == folder.parent.resolve() / folder.name:
                folder.rmdir()


def _our_files(run: Path, report: Report | None) -> Iterator[Path]:
    recordings = {r.reproduction for d in (report.devices if report else ()) for r in d.results}
    for entry in run.iterdir():
        has_our_name = is_evidence(entry.name) or entry.name == ".lock"
        if not has_our_name or entry.resolve() != run.resolve() / entry.name:
            continue
        if entry.name == "summary.md":  # a name that earlier releases left to the user
            is_ours = entry.is_file() and entry.read_bytes().startswith(MARK.encode())
            yield from [entry] * is_ours
        elif entry.is_file():
            yield entry
        elif entry.name == "failures":
            yield from (file for file in entry.iterdir() if f"failures/{file.name}" in recordings)
        elif entry.name == "allure-results":
            yield from (file for file in entry.iterdir() if _ALLURE_FILE.fullmatch(file.name))
