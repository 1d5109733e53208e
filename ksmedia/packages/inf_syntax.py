"""The syntax of INF files: sections, fields, comments, continuations and %strings%."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.registry import Location

MAX_FIELD_CHARS = 4095  # Windows' own limit, before and after substitution
MAX_EXPANDED_CHARS = 32 * 2**20  # all substitutions of one file together

BARE_LINES = "(fragment)"  # the section of the registry lines that stand before any other

UNDEFINED = re.compile(r"%(?![0-9]+%)[^%\\]+%")  # a token that is left, and is no directory id

_PIECE = re.compile(r'"[^"]*"?|%[^%\s",]*%|[,=;%]|[^",=;%]+')
_TOKEN = re.compile(r"%([^%]*)%")
_LOCALISED = re.compile(r"strings\.[0-9a-f]{1,4}")
_REGISTRY_LINE = re.compile(r'"?[a-z]{3,4}"?\s*,', re.IGNORECASE)
# What the tokens that nearly every INF defines stand for, in an excerpt that leaves them out.
_CUSTOMARY = {
    "reg_sz": "0", "reg_binary": "1", "reg_multi_sz": "0x10000", "reg_dword": "0x10001",
    "reg_expand_sz": "0x20000",
    **{
        name.casefold(): f"{{{guid}}}"
        for name, guid in guids.BY_NAME.items()
        if name.startswith("KSCATEGORY_")
    },
}  # fmt: skip


class Line(NamedTuple):
    """One entry, with quotes removed and %strings% still in place."""

    directive: str  # what precedes "=", in lower case
    fields: tuple[str, ...]
    origin: Location
    open_quote: bool

    def field(self, position: int) -> str:
        return self.fields[position] if position < len(self.fields) else ""


class Section(NamedTuple):
    name: str
    origin: Location
    lines: list[Line]

    def directives(self, name: str) -> list[Line]:
        return [line for line in self.lines if line.directive == name]


class Inf:
    def __init__(self, text: str, file: str) -> None:
        self.sections = _sections(text, file)  # by name in lower case
        localised = [s for name, s in self.sections.items() if _LOCALISED.fullmatch(name)]
        neutral = [s for name, s in self.sections.items() if name == "strings"]
        self._strings = _definitions(localised) | _definitions(neutral)
        self._expanded = 0
        self.is_excerpt = "version" not in self.sections

    def fields(self, line: Line) -> list[str]:
        """With doubtful %strings% left as they are."""
        return [self.expand(line, at, strict=False) for at in range(len(line.fields))]

    def expand(self, line: Line, position: int, *, strict: bool = True) -> str:
        """A field with its %strings% replaced. Unless strict, a doubtful one is no error."""
        if strict and line.open_quote:
            raise InputError(f"{line.origin}: a quotation mark is not closed")
        field = line.field(position)
        length = len(field)

        def substitute(token: re.Match[str]) -> str:
            nonlocal length
            value = self._lookup(token[1], line.origin, strict)
            length += len(value) - len(token[0])
            self._expanded += len(value)
            if self._expanded > MAX_EXPANDED_CHARS:
                raise InputError(
                    f"{line.origin}: %strings% expand past the limit of "
                    f"{MAX_EXPANDED_CHARS:,} characters a file"
                )
            return value

        if length <= MAX_FIELD_CHARS:
            field = _TOKEN.sub(substitute, field)
        if length > MAX_FIELD_CHARS:
            raise InputError(
                f"{line.origin}: a field is longer than the limit of {MAX_FIELD_CHARS} characters"
            )
        return field

    def _lookup(self, name: str, origin: Location, strict: bool) -> str:
        if not name:
            return "%"
        definitions = self._strings.get(name.casefold())
        if not definitions:
            if self.is_excerpt and name.casefold() in _CUSTOMARY:
                return _CUSTOMARY[name.casefold()]
            if strict and not name.isdigit():  # a number is a directory id
                raise InputError(f"{origin}: %{name}% is not defined in [Strings]")
            return f"%{name}%"
        value, definition = next(iter(definitions.items()))
        if strict:
            if len(definitions) > 1:
                first, second, *_ = (line.origin.line for line in definitions.values())
                raise InputError(
                    f"{origin}: %{name}% has different values on lines {first} and {second}"
                )
            if definition.open_quote:
                raise InputError(f"{definition.origin}: a quotation mark is not closed")
            if any(inner.casefold() in self._strings for inner in _TOKEN.findall(value)):
                raise InputError(
                    f"{definition.origin}: %{name}% holds another %string%, and Microsoft does "
                    "not document whether Windows expands it; write the value out"
                )
        return value.replace("%%", "%")


def _definitions(sections: list[Section]) -> dict[str, dict[str, Line]]:
    """For each string, its distinct values and where each is first given."""
    strings: dict[str, dict[str, Line]] = {}
    for section in sections:
        for line in section.lines:
            if line.directive:
                strings.setdefault(line.directive, {}).setdefault(line.field(0), line)
    return strings


def _sections(text: str, file: str) -> dict[str, Section]:
    sections: dict[str, Section] = {}
    current: Section | None = None
    holds_strings = False
    rows = enumerate(text.split("\n"), 1)
    for number, row in rows:
        row = row.strip().removeprefix("\ufeff")
        if not row or row[0] == ";":
            continue
        origin = Location(file, number)
        if row[0] == "[":
            name, bracket, _ = row[1:].partition("]")
            if not bracket:
                raise InputError(f"{origin}: a section name lacks its closing bracket")
            folded = name.strip().casefold()
            current = sections.setdefault(folded, Section(name.strip(), origin, []))
            holds_strings = folded == "strings" or bool(_LOCALISED.fullmatch(folded))
            continue
        if current is None and _REGISTRY_LINE.match(row):
            current = sections[BARE_LINES] = Section(BARE_LINES, origin, [])
        if current is not None:
            current.lines.append(_line(_pieces(row, rows), origin, split=not holds_strings))
    return sections


def _pieces(row: str, following: Iterator[tuple[int, str]]) -> list[str]:
    """The pieces of one entry, without comments, taking as many rows as it continues over."""
    entry: list[str] = []
    while True:
        pieces: list[str] = _PIECE.findall(row)
        if ";" in pieces:
            del pieces[pieces.index(";") :]
        entry += pieces
        if not pieces or pieces[-1][0] == '"' or not pieces[-1].rstrip().endswith("\\"):
            return entry
        entry[-1] = entry[-1].rstrip().rstrip("\\")
        row = next(following, (0, ""))[1].strip()


def _line(pieces: list[str], origin: Location, *, split: bool) -> Line:
    directive: str | None = None
    fields: list[str] = []
    pending: list[str] = []
    for piece in pieces:
        if piece == "=" and directive is None and not fields:
            directive, pending = _unquoted(pending).casefold(), []
        elif piece == "," and split:
            fields.append(_unquoted(pending))
            pending = []
        elif piece:
            pending.append(piece)
    last = pending[-1] if pending else ""
    return Line(directive or "", (*fields, _unquoted(pending)), origin, last.count('"') == 1)


def _unquoted(pieces: list[str]) -> str:
    """Blanks at the ends go unless quoted, and two quoted pieces that touch give a quote."""
    text = "".join(pieces).strip()
    parts = text.split('"')
    for outside in range(2, len(parts) - 1, 2):
        parts[outside] = parts[outside] or '"'
    return "".join(parts)
