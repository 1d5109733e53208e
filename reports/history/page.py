"""A history as one self-contained page."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from ksmedia.errors import InputError
from reports.checked import Seen
from reports.history.trends import Trend
from reports.history.view import History
from reports.html import render_page

_MARK = b'<meta name="generator" content="ksconform history">'
_HEAD_BYTES = 2048
_PLOT_HEIGHT = 100  # a night is one unit wide


def write_history(histories: Sequence[History], passed_over: Sequence[str], path: Path) -> None:
    page = render_page(
        "history.html",
        histories=histories,
        passed_over=passed_over,
        stretches=_stretches,
        outline=_outline,
        height=_PLOT_HEIGHT,
    )
    try:
        if path.exists():
            with path.open("rb") as file:
                if _MARK not in file.read(_HEAD_BYTES):
                    raise InputError(f"ksconform did not write {path}: choose another --out")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(page)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _stretches(seen: Sequence[Seen]) -> Iterator[tuple[str, int, int]]:
    """Each with the place of its first night, and its length."""
    start = 0
    for kind, nights in groupby(seen):
        length = len(list(nights))
        yield kind.value, start, length
        start += length


def _outline(trend: Trend) -> str:
    """An SVG path from zero to the highest value, with a gap for a night that has none."""
    top = max(trend.values.values()) * 1.1 or 1
    parts: list[str] = []
    last_place, last_y = -2, -1
    for place, value in trend.values.items():
        y = round(_PLOT_HEIGHT * (1 - max(value, 0) / top))
        if place != last_place + 1:
            parts.append(f"H{last_place + 1}" * bool(parts) + f"M{place} {y}")
        elif y != last_y:
            parts.append(f"H{place}V{y}")
        last_place, last_y = place, y
    return "".join(parts) + f"H{last_place + 1}"
