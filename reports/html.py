"""The report as one self-contained page."""

from pathlib import Path

from reports.record import Report


def write_html(report: Report, path: Path) -> None:
    raise OSError("not written yet")
