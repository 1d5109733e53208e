"""Opening a recording, whole or damaged, without holding it in memory."""

import bz2
import gzip
import lzma
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple, Self

import msgspec

from adapters.calls import Answer, Call, Exchange
from adapters.recording.entries import (
    DECODER,
    FORMAT,
    AnyEntry,
    CaseEnd,
    CaseStart,
    RuleEnd,
    Session,
    SessionEnd,
)
from ksmedia.errors import InputError

MAX_LINE_BYTES = 32 * 2**20
MAX_UNPACKED_BYTES = 4 * 2**30

_PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    b"\xfd7zXZ\0": lzma.LZMAFile,
    b"BZh": bz2.BZ2File,
}
_UNDECODABLE = (msgspec.DecodeError, ValueError, RecursionError)


class RecordedCase(NamedTuple):
    start: CaseStart
    exchanges: list[Exchange]
    in_flight: Call | None  # sent, and never answered


class _Stamp(msgspec.Struct):
    type: str
    format: int


def recording_at(path: Path) -> Path:
    """A run's output folder stands for its recording, if it has just one."""
    if not path.is_dir():
        return path
    found = sorted(path.glob("session*.jsonl"))
    if len(found) != 1:
        names = ", ".join(file.name for file in found)
        raise InputError(f"{path} is a folder: name a recording{f', one of {names}' * bool(found)}")
    return found[0]


class Recording:
    """Everything up to the first damage is usable, and `damage` says what that was."""

    def __init__(self, path: Path) -> None:
        self.path = path = recording_at(path)
        self.damage = ""
        self.finished_rules: dict[str, RuleEnd] = {}
        self.end: SessionEnd | None = None
        self.cut_case: RecordedCase | None = None  # the one that damage or Ctrl-C left open
        self._last_line_end = 0
        self._offsets: list[int] = []
        self._by_subject: dict[tuple[str, str], list[int]] = defaultdict(list)
        try:
            self._file = self._unpacked(path.open("rb"))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from error
        try:
            self.session = self._read_session()
            self._index()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    @property
    def incomplete(self) -> str:
        """Why this recording can never be a pass, if it cannot."""
        if self.damage:
            return f"the recording {self.damage}"
        if self.end and self.end.incomplete:
            return f"the recorded run was incomplete: {self.end.incomplete}"
        return ""

    def cases(self, rule: str, subject: str) -> Iterator[RecordedCase]:
        return (self._case_at(offset) for offset in self._by_subject.get((rule, subject), ()))

    def went_past(self, rule: str) -> bool:
        """Whether it holds all that the run had for this rule. A release may have had no test."""
        if rule in self.finished_rules:
            return True
        rules = self.session.rules
        later = rules[rules.index(rule) + 1 :] if rule in rules else ()
        is_whole = not self.incomplete and not self.subjects(rule)
        return is_whole and any(each in self.finished_rules for each in later)

    def subjects(self, rule: str) -> list[str]:
        return [subject for each, subject in self._by_subject if each == rule]

    def all_cases(self) -> Iterator[RecordedCase]:
        yield from (self._case_at(offset) for offset in self._offsets)
        if self.cut_case:
            yield self.cut_case

    def _unpacked(self, file: IO[bytes]) -> IO[bytes]:
        magic = file.read(6)
        file.seek(0)
        unpack = next((how for mark, how in _PACKINGS.items() if magic.startswith(mark)), None)
        if not unpack:
            return file
        plain = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the recording)
        with file, unpack(file) as packed:
            while chunk := self._next_chunk(packed):
                plain.write(chunk)
                if plain.tell() > MAX_UNPACKED_BYTES or self._is_endless_line(plain, chunk):
                    plain.close()
                    raise InputError(
                        f"{self.path} unpacks past the limits of {MAX_UNPACKED_BYTES >> 30} GiB in "
                        f"all and {MAX_LINE_BYTES >> 20} MiB a line"
                    )
        plain.seek(0)
        return plain

    def _is_endless_line(self, plain: IO[bytes], chunk: bytes) -> bool:
        if b"\n" in chunk:
            self._last_line_end = plain.tell()
        return plain.tell() - self._last_line_end > MAX_LINE_BYTES

    def _next_chunk(self, packed: Any) -> bytes:
        try:
            return bytes(packed.read1(2**16))
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            self.damage = f"has damaged compression ({error})"
            return b""

    def _read_session(self) -> Session:
        line = self._file.readline(MAX_LINE_BYTES).removeprefix(b"\xef\xbb\xbf")
        try:
            stamp = msgspec.json.decode(line, type=_Stamp)
            if stamp.type == "session" and stamp.format > FORMAT:
                raise InputError(
                    f"{self.path} has recording format {stamp.format}, and this ksconform reads "
                    f"up to {FORMAT}: upgrade it"
                )
            session = DECODER.decode(line)
        except _UNDECODABLE:
            session = None
        if not isinstance(session, Session):
            raise InputError(f"{self.path} is not a ksconform recording")
        return session

    def _index(self) -> None:
        offset = self._file.tell()
        case: tuple[CaseStart, int] | None = None
        awaiting = False
        problem = "is cut off"
        number = 1
        while line := self._file.readline(MAX_LINE_BYTES):
            number += 1
            entry = _decoded(line)
            if line.strip() and (self.end or not _may_follow(entry, bool(case), awaiting)):
                problem = "is damaged" if line.endswith(b"\n") else "is cut off"
                self.end = None
                break
            match entry:
                case CaseStart():
                    case = entry, offset
                case CaseEnd() if case:
                    self._offsets.append(case[1])
                    self._by_subject[case[0].rule, case[0].subject].append(case[1])
                    case = None
                case RuleEnd():
                    self.finished_rules[entry.rule] = entry
                case SessionEnd():
                    self.end = entry
            awaiting = isinstance(entry, Call) or (awaiting and entry is None)
            offset += len(line)
        if not self.end:
            self.damage = self.damage or f"{problem} at line {number}"
        self.cut_case = self._case_at(case[1]) if case else None

    def _case_at(self, offset: int) -> RecordedCase:
        self._file.seek(offset)
        start = DECODER.decode(self._file.readline(MAX_LINE_BYTES))
        assert isinstance(start, CaseStart)
        exchanges, call = [], None
        while line := self._file.readline(MAX_LINE_BYTES):
            entry = _decoded(line)
            if call and isinstance(entry, Answer):
                exchanges.append(Exchange(call, entry))
                call = None
            elif not call and isinstance(entry, Call):
                call = entry
            elif line.strip():
                break
        return RecordedCase(start, exchanges, call)


def _decoded(line: bytes) -> AnyEntry | None:
    try:
        return DECODER.decode(line)
    except _UNDECODABLE:
        return None


def _may_follow(entry: AnyEntry | None, in_case: bool, awaiting: bool) -> bool:
    if isinstance(entry, SessionEnd) and entry.incomplete:
        return True  # a run can be stopped anywhere
    if awaiting:
        return isinstance(entry, Answer)
    if in_case:
        return isinstance(entry, Call | CaseEnd)
    return isinstance(entry, CaseStart | RuleEnd | SessionEnd)
