"""run.json, and picking a run up again from its output folder."""

import os
from contextlib import AbstractContextManager, chdir, nullcontext, suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from adapters.recording.reader import Recording
from conformance.running.plan import Job, Target
from conformance.running.recordings import call_in_flight, fatal_in, join_parts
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
    sent_again: list[str] = []  # those of them whose fatal requests may be sent again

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


def carry_over(job: Job, saved: Saved, folder: Path, *, send_again: bool = False) -> list[str]:
    """Move the run aside, and point each device at what it had done. Gives lines for the report."""
    notices = []
    for target in job.targets:
        join_parts(folder / target.recording)
        if call := call_in_flight(folder / target.recording):
            notices.append(f"Resumed {target.spec}, which stopped at {call}")
    aside = claim_folder(folder)
    assert aside
    saved.attempts.append(aside.relative_to(folder).as_posix())
    if send_again:
        saved.sent_again = list(saved.attempts)
        notices.append("What stopped the run earlier is sent again")
    save(saved, folder)  # now, since reading a night's recording leaves time for a Ctrl-C
    for target in job.targets:
        _learn_from_attempts(target, saved, folder)
    if any(target.fatal_calls or target.fatal_cases for target in job.targets):
        notices.append("What stopped the run earlier is not tried again without --send-again")
    return [*notices, f"Resumed. What the run had written is in {saved.attempts[-1]}"]


def _learn_from_attempts(target: Target, saved: Saved, folder: Path) -> None:
    """An attempt that ended early has less than the one before it, so the fullest goes on."""
    most, survey_was_cut = -1, False
    for attempt in saved.attempts:
        path = folder / attempt / target.recording
        with suppress(InputError), Recording(path) as recording:
            fatal = fatal_in(recording)
            target.lost_on += fatal.lost_on
            done = sum(not end.troubled for end in recording.finished_rules.values())
            if attempt not in saved.sent_again:
                target.fatal_calls += fatal.calls
                target.fatal_cases += fatal.cases
            elif survey_was_cut:
                continue  # it surveyed without the request, so it may lack a control
            else:
                survey_was_cut = bool(fatal.calls) and not done
            if done >= most and not target.spec.startswith("replay:"):
                most, target.resume_from = done, str(path)
