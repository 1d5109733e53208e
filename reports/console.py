"""Writing to a terminal or a CI log. Outside text reaches it only through `printable`."""

import errno
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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
    if hang is None:
        hang = len(line.plain) - len(line.plain.lstrip(" ")) + 2
    first, *rest = line.divide(_breaks(line.plain, console.width, hang)) or [line]
    for piece in (first, *rest):
        piece.rstrip()
        # A word too long for its place moves left. One wider than the screen stays whole.
        indent = 0 if piece is first else max(min(hang, console.width - piece.cell_len), 0)
        is_too_wide = piece is not first and piece.cell_len > console.width
        console.print(Text(" " * (hang if is_too_wide else indent)) + piece, soft_wrap=True)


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
