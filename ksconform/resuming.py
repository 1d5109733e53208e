"""run.json, and picking a run up again from its output folder."""

import os
from contextlib import AbstractContextManager, chdir, nullcontext, suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from adapters.calls import Call
from adapters.recording import ENCODER, case_from
from adapters.recording_reader import Recording
from conformance.running.plan import Job
from conformance.running.recordings import call_in_flight, fatal_calls, join_parts
from ksconform.config import Config
from ksmedia.errors import InputError
from reports.output import claim_folder

FORMAT = 1
_FILE = "run.json"


class Saved(Struct, kw_only=True):
    format: int = FORMAT
    config: Config
    directory: str  # from which the config's paths count
    fatal_calls: dict[str, list[Call]] = {}  # by recording; each never came back

    def in_its_directory(self) -> AbstractContextManager[object]:
        return chdir(self.directory) if Path(self.directory).is_dir() else nullcontext()


def save(saved: Saved, folder: Path) -> None:
    """On disk before the first request. If it cannot be, the recording will say why."""
    with suppress(OSError), (folder / _FILE).open("wb") as file:
        file.write(msgspec.json.format(ENCODER.encode(saved), indent=1))
        file.flush()
        os.fsync(file.fileno())


def read_saved(folder: Path) -> Saved:
    try:
        saved: Saved = case_from(msgspec.json.decode((folder / _FILE).read_bytes()), Saved)
    except (OSError, msgspec.DecodeError, ValueError) as error:
        raise InputError(f"{folder} holds no run to resume: {error}") from None
    if saved.format > FORMAT:
        raise InputError(f"{folder} was written by a newer ksconform: upgrade to resume it")
    return saved


def carry_over(job: Job, saved: Saved, folder: Path) -> list[str]:
    """Move the run aside, and point each device at what it had done. Gives lines for the report."""
    notices, usable = [], []
    for target in job.targets:
        path = folder / target.recording
        join_parts(path)
        target.fatal_calls = saved.fatal_calls.setdefault(target.recording, [])
        with suppress(InputError), Recording(path) as recording:
            target.fatal_calls += fatal_calls(recording)
            usable += [target] * (not target.spec.startswith("replay:"))
        if call := call_in_flight(path):
            notices.append(f"Resumed {target.spec}, which stopped at {call}. That call is withheld")
    aside = claim_folder(folder)
    assert aside
    save(saved, folder)
    for target in usable:
        target.resume_from = str(aside / target.recording)
    return [*notices, f"Resumed. What the run had written is in {aside}"]
