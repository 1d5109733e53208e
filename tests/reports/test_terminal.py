import io

import pytest

from reports.record import read_report
from reports.terminal import new_console, show_report
from tests.running import SAMPLES


@pytest.mark.parametrize(
    ("width", "line"),
    [(80, "Photo max frame rate 2 1 -"), (40, "Photo max frame rate: 2 passed, 1 failed")],
)
def test_the_summary_is_a_table_where_that_fits(width, line):
    shown = io.StringIO()
    console = new_console(shown)
    console.width = width
    show_report(console, read_report(SAMPLES / "run-1"))
    assert line.split() in [each.split() for each in shown.getvalue().splitlines()]
