"""run.json, and picking a run up again from its output folder."""

import os
from contextlib import AbstractContextManager, chdir, nullcontext, suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from adapters.recording.reader import Recording
from conformance.running.plan import Job
from conformance.running.recordings import call_in_flight, fatal_case, fatal_requests, join_parts
from ksconform.config import Config
from ksmedia.errors import InputError
from reports.output import claim_folder

FORMAT = 1
_FILE = "run.json"


class Saved(Struct, kw_only=True):
    format: int = FORMAT
    config: Config
    directory: str  # from which the config's paths count
    attempts: list[str] = []  # the folders that hold what it wrote before each resume

    def in_its_directory(self) -> AbstractContextManager[object]:
        return chdir(self.directory) if Path(self.directory).is_dir() else nullcontext()


def save(saved: Saved, folder: Path) -> None:
    """On disk before the first request. If it cannot be, the recording will say why."""
    with suppress(OSError), (folder / _FILE).open("wb") as file:
        file.write(msgspec.json.format(msgspec.json.encode(saved), indent=1))
        file.flush()
        os.fsync(file.fileno())


def read_saved(folder: Path) -> Saved:
    try:
        saved = msgspec.json.decode((folder / _FILE).read_bytes(), type=Saved)
    except (OSError, msgspec.DecodeError, ValueError) as error:
        raise InputError(f"{folder} holds no run to resume: {error}") from None
    if saved.format > FORMAT:
        raise InputError(f"{folder} was written by a newer ksconform: upgrade to resume it")
    return saved


def carry_over(job: Job, saved: Saved, folder: Path) -> list[str]:
    """Move the run aside, and point each device at what it had done. Gives lines for the report."""
    notices = []
    for target in job.targets:
        join_parts(folder / target.recording)
        if call := call_in_flight(folder / target.recording):
            notices.append(f"Resumed {target.spec}, which stopped at {call}. It is not tried again")
    aside = claim_folder(folder)
    assert aside
    saved.attempts.append(aside.relative_to(folder).as_posix())
    for target in job.targets:
        most = -1
        # An attempt that ended early has less than the one before it.
        for path in (folder / attempt / target.recording for attempt in saved.attempts):
            with suppress(InputError), Recording(path) as recording:
                fatal, lost_on = fatal_requests(recording)
                target.fatal_calls += fatal
                target.lost_on += lost_on
                target.fatal_cases += fatal_case(recording)
                done = sum(not end.troubled for end in recording.finished_rules.values())
                if done >= most and not target.spec.startswith("replay:"):
                    most, target.resume_from = done, str(path)
    save(saved, folder)
    return [*notices, f"Resumed. What the run had written is in {saved.attempts[-1]}"]
