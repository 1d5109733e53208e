"""Writing to a terminal or a CI log. Outside text reaches it only through `printable`."""

import errno
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import IO, Any, TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from reports.text import printable

STYLES = {
    "failed": "bold red",
    "warned": "yellow",
    "waived": "cyan",
    "passed": "green",
    "bench fault": "magenta",
}
_LOG_WIDTH = 120
_FIRST_COLUMN = re.compile(r" *\S.{0,24}?  +")
_WORD = re.compile(r" *[^ ]+")


class _Console(Console):
    wraps = False  # a log keeps its lines whole, so that they can be searched

    def on_broken_pipe(self) -> None:
        _discard_from_now_on(self.file)

    def print(self, *objects: Any, **options: Any) -> None:
        with _reader_may_leave(self.file):
            super().print(*objects, **options)


@contextmanager
def _reader_may_leave(file: IO[str]) -> Iterator[None]:
    """A reader that goes away, as `head` does, changes neither a run nor its exit status."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the latter on Windows
            raise
        _discard_from_now_on(file)


def _discard_from_now_on(file: IO[str]) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), file.fileno())


def write_out(text: str) -> None:
    """As it is. Rich would wrap it, and take minutes over a night's recording."""
    with _reader_may_leave(sys.stdout):
        print(text, end="", flush=True)


def new_console(file: TextIO | None = None, width: int | None = None) -> Console:
    """A character that the console's code page lacks comes out as an escape, not as an error."""
    file = file or sys.stdout
    if hasattr(file, "reconfigure"):
        file.reconfigure(errors="backslashreplace")
    wraps = bool(width or file.isatty() or os.environ.get("COLUMNS", "").isdecimal())
    console = _Console(
        file=file, width=width if wraps else _LOG_WIDTH, markup=False, emoji=False, highlight=False
    )
    console.wraps = wraps
    return console


def wraps(console: Console) -> bool:
    return isinstance(console, _Console) and console.wraps


def say(console: Console, text: str = "", style: str = "", *, hang: int | None = None) -> None:
    say_parts(console, (text, style), hang=hang)


def say_parts(console: Console, *parts: tuple[str, str], hang: int | None = None) -> None:
    """One line, from texts and their styles. Its continuations are indented by `hang`."""
    line = Text.assemble(*((printable(text), style) for text, style in parts))
    if not wraps(console):
        console.print(line, soft_wrap=True)
        return
    starts, indents = _layout(line.plain, console.width, hang)
    for piece, indent in zip(line.divide(starts[1:]), indents, strict=True):
        piece.rstrip()
        console.print(Text(" " * indent) + piece, soft_wrap=True)


def wrapped(console: Console, line: str) -> str:
    """A printable line as `say` would break it, for `write_out`."""
    if not wraps(console):
        return line
    starts, indents = _layout(line, console.width, None)
    pieces = (line[start:end].rstrip() for start, end in pairwise([*starts, len(line)]))
    return "\n".join(" " * indent + piece for indent, piece in zip(indents, pieces, strict=True))


def _layout(line: str, width: int, hang: int | None) -> tuple[list[int], list[int]]:
    """Where each piece of the line starts, and its indentation."""
    if hang is None:
        column = _FIRST_COLUMN.match(line)
        hang = min(column.end() if column else len(line) - len(line.lstrip(" ")) + 2, width // 2)
    starts = _breaks(line, width, hang)
    rooms = (width - cell_len(line[a:b].rstrip()) for a, b in pairwise([*starts, len(line)]))
    # A word too long for its place moves left, if that makes it fit.
    return [0, *starts], [0, *(room if 0 <= room < hang else hang for room in rooms)]


def _breaks(text: str, width: int, hang: int) -> list[int]:
    """Where new lines start: only at words, so that names and addresses can be copied."""
    breaks, used = [], 0
    for word in _WORD.finditer(text):
        bare = cell_len(word[0].lstrip(" "))
        gains_room = used > hang or (used and bare <= width)
        if used + cell_len(word[0]) > width and gains_room:
            breaks.append(word.end() - len(word[0].lstrip(" ")))
            used = hang + bare
        else:
            used += cell_len(word[0])
    return breaks


def fits(console: Console, table: Table) -> bool:
    """Rich would break or cut the words of a table that does not."""
    unbounded = console.options.update_width(10_000)
    return console.measure(table, options=unbounded).maximum <= console.width


def padded(cells: Sequence[str], widths: Sequence[int]) -> str:
    pairs = zip(cells, widths, strict=True)
    return "  ".join(cell + " " * (width - cell_len(cell)) for cell, width in pairs).rstrip()


def plain_table(*headings: str) -> Table:
    return Table(*headings, box=box.SIMPLE_HEAD, safe_box=True, pad_edge=False, show_edge=False)
