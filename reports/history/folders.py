"""Finding the runs in output folders."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import msgspec
from msgspec import Struct

from ksmedia.errors import InputError
from reports.output import PREVIOUS, is_evidence, numbered_runs

DEFAULT_FOLDER = Path("ksconform-out")
PAGE = "history.html"

_DATED = re.compile(r"([0-9]{8}-[0-9]{6})(?:-([0-9]+))?")
_DEEPEST = 4


class _RunFile(Struct):
    """What matters here of run.json."""

    format: int
    config: dict[str, object]
    attempts: list[str] = []


def _run_file(run: Path) -> _RunFile | None:
    try:
        return msgspec.json.decode((run / "run.json").read_bytes(), type=_RunFile)
    except (OSError, msgspec.DecodeError, ValueError, RecursionError):
        return None


def was_started_by_us(run: Path) -> bool:
    return _run_file(run) is not None


def attempts_of(run: Path) -> list[Path]:
    """What a resumed run had written before each resume. These are no runs of their own."""
    saved = _run_file(run)
    folder = run.parents[1] if run.parent.name == PREVIOUS else run
    names = (re.fullmatch(f"{PREVIOUS}/[0-9]+", name) for name in (saved.attempts if saved else ()))
    return [path for name in names if name and (path := folder / name[0]) != run]


def earlier_runs(folder: Path) -> list[Path]:
    """Oldest first: those in `previous`, or for a run without --out the ones beside it."""
    if _DATED.fullmatch(folder.name) and folder.parent.name == DEFAULT_FOLDER.name:
        beside = (each for each in folder.parent.glob("*") if _DATED.fullmatch(each.name))
        return sorted((each for each in beside if _age(each) < _age(folder)), key=_age)
    runs = list(numbered_runs(folder).values())
    attempts = {attempt for run in (*runs, folder) for attempt in attempts_of(run)}
    return [run for run in runs if run not in attempts]


def _age(run: Path) -> tuple[str, int]:
    name = _DATED.fullmatch(run.name)
    assert name
    return name[1], int(name[2] or 1)


class Search:
    """The report.json of every run at or under some paths, oldest folder first."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._found: dict[Path, Path] = {}  # as given, by the resolved path
        self._visited: dict[Path, bool] = {}
        self._attempts: set[Path] = set()
        self.passed_over: list[str] = []
        for path in paths:
            if not os.path.lexists(path):
                raise InputError(f"cannot read {path}: there is no such folder")
            if not path.is_dir():
                self._found.setdefault(_resolved(path), path)
            elif not self._visit(path, _DEEPEST):
                self.passed_over.append(f"{path} holds no ksconform run")

    @property
    def reports(self) -> list[Path]:
        """Also where a run has left none, so that reading it names the run."""
        return [path for place, path in self._found.items() if place.parent not in self._attempts]

    def _visit(self, folder: Path, depth: int) -> bool:
        """Whether the folder is accounted for. Only the top of a foreign tree is named."""
        place = _resolved(folder)
        if place not in self._visited:
            self._visited[place] = True  # for a link that leads back here
            try:
                self._visited[place] = self._search(folder, depth)
            except OSError as error:
                self.passed_over.append(f"cannot read {folder}: {error.strerror or error}")
        return self._visited[place]

    def _search(self, folder: Path, depth: int) -> bool:
        entries = sorted(folder.iterdir(), key=lambda entry: (len(entry.name), entry.name))
        names = {entry.name for entry in entries}
        is_run = bool(names & {"report.json", "run.json"})
        below = [e for e in entries if depth and not is_evidence(e.name) and e.is_dir()]
        foreign = [each for each in below if not self._visit(each, depth - 1)]
        if is_run:
            self._found.setdefault(_resolved(folder / "report.json"), folder / "report.json")
            self._attempts.update(map(_resolved, attempts_of(folder)))
        if not is_run and foreign == below and folder.name != PREVIOUS:
            return names == {PAGE}
        self.passed_over += [f"{each} holds no ksconform run" for each in foreign]
        return True


def _resolved(path: Path) -> Path:
    return Path(os.path.realpath(path))  # Path.resolve raises on a loop of links
