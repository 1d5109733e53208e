"""The recordings in an output folder: joining their parts, and reading what they left off at."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from adapters.calls import Call, Close, Entry
from adapters.recording.entries import DECODER, ENCODER, SURVEY, CaseEnd, CaseStart, SessionEnd
from adapters.recording.reader import RecordedCase, Recording
from adapters.recording.recorder import Requests
from adapters.transcript import fatal_request, transcript
from conformance.running.plan import StoredCase
from ksmedia.errors import InputError
from ksmedia.status import Status

_CASE_END = ENCODER.encode(CaseEnd())
_SESSION_END = b'{"type":"end"'


def join_parts(whole: Path) -> None:
    """One recording from those of the workers that shared a device. Each met the same device."""
    parts = sorted(p for p in whole.parent.iterdir() if p.name.startswith(f"{whole.name}.part"))
    if not parts:
        return
    ends: list[SessionEnd | None] = []
    with whole.open("wb") as joined:
        has_survey = False
        for part in parts:
            ends.append(None)
            for block in _blocks(part):
                if block.startswith(_SESSION_END):
                    end = DECODER.decode(block)
                    ends[-1] = end if isinstance(end, SessionEnd) else None
                elif block.startswith(ENCODER.encode(CaseStart(SURVEY))):
                    joined.write(b"" if has_survey else block)
                    has_survey = True
                elif not block.startswith(b'{"type":"session"') or not joined.tell():
                    joined.write(block)
        if all(ends):
            troubles = (end.incomplete for end in ends if end and end.incomplete)
            last: Entry = SessionEnd(next(troubles, ""))
            joined.write(ENCODER.encode(last) + b"\n")
    for part in parts:
        part.unlink()


def _blocks(part: Path) -> Iterator[bytes]:
    """Whole cases, and the single lines between them."""
    block: list[bytes] = []
    with part.open("rb") as file:
        for line in file:
            if line.startswith(_SESSION_END):
                block = []  # a case that Ctrl-C left open
            block.append(line)
            in_case = block[0].startswith(b'{"type":"case",') and not line.startswith(_CASE_END)
            if not in_case and line.endswith(b"\n"):
                yield b"".join(block)
                block = []


def call_in_flight(path: Path) -> str:
    """The last call of a recording that was cut off, for the report."""
    with suppress(InputError), Recording(path) as recording:
        cut = recording.cut_case
        if cut and cut.in_flight:
            return f"{_in_flight(cut)}, in {cut.start.rule}"
        if cut and not _was_restored(cut):
            case = f"{cut.start.rule} {cut.start.subject}".strip()
            return f"one that the device had answered before, in a case of {case}"
    return ""


def _was_restored(case: RecordedCase) -> bool:
    """As after Ctrl-C, which leaves a case open too."""
    return bool(case.exchanges) and isinstance(case.exchanges[-1].call, Close)


def _in_flight(case: RecordedCase) -> str:
    assert case.in_flight
    return transcript([*case.exchanges, (case.in_flight, None)])[-1].asked


class Fatal(NamedTuple):
    """What stopped a recorded run, and is not to be tried again."""

    calls: list[Call]
    cases: list[StoredCase]  # where no one request can be left out instead
    lost_on: list[str]  # the requests at which the device went away


def fatal_in(recording: Recording) -> Fatal:
    fatal, requests = Fatal([], [], []), Requests()
    for case in recording.all_cases():
        requests.begin_case()
        stopped = case is recording.cut_case and not (case.in_flight or _was_restored(case))
        for call, answer in case.exchanges:
            is_new, ended_adapter = requests.is_first(call), answer.status == Status.ADAPTER_LOST
            if answer.status == Status.NEVER_COMPLETED or (ended_adapter and is_new):
                fatal.calls.append(call)
            else:
                stopped |= ended_adapter
            requests.answered(call, answer)
        if case.in_flight:
            fatal.calls.append(case.in_flight)
        if stopped:
            device, start = recording.session.device.name, case.start
            fatal.cases.append(StoredCase(device, start.rule, start.subject, start.case))
        if lost := fatal_request(case.exchanges):
            fatal.calls.extend([lost[0]] * (lost[1] in case.start.lost_on))
            fatal.lost_on.append(lost[1])
    return fatal


def earlier_failures(folder: Path, *, unsafe: bool) -> list[StoredCase]:
    """The cases under `failures/`. One that was found with --unsafe needs that flag again."""
    cases = []
    for path in sorted((folder / "failures").glob("*.jsonl")):
        with suppress(InputError), Recording(path) as recording:
            starts = [case.start for case in recording.all_cases() if case.start.rule != SURVEY]
            if unsafe or not recording.session.unsafe:
                name = recording.session.device.name
                cases += [StoredCase(name, each.rule, each.subject, each.case) for each in starts]
    return cases
