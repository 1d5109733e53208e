"""The table of streamed formats: measured, replayed, drawn and compared."""

import pytest

from reports.html import write_html
from reports.stream_tables import pin_tables
from tests.reports.records import camera, changes, report_of, streamed
from tests.running import ksconform, report_in, rules


def test_a_replay_gives_the_table_of_its_run(tmp_path):
    (tmp_path / "dim.toml").write_text('extends = "webcam"\nhabits = { light_percent = 50 }\n')
    arguments = ("--device", "sim:dim.toml", *rules("FS-1", "FS-13", "FS-14"))
    ksconform("run", *arguments, "--out", "live", cwd=tmp_path, status=0)
    ksconform("replay", "live/session.jsonl", "--out", "again", cwd=tmp_path, status=0)
    live, again = (report_in(tmp_path / out)["devices"][0]["streams"] for out in ("live", "again"))
    assert live == again
    row = next(row for row in live if (row["width"], row["interval"]) == (640, 166666))
    assert (row["frame_bytes"], set(row["gaps"]), row["drops"]) == (640 * 480 * 2, {333332}, 0)


def test_the_page_shows_each_figure(tmp_path):
    slow = streamed(span=2_000_000, gaps=(500_000, 500_000, 1_000_000), drops=7)
    write_html(report_of(camera(streams=[slow])), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in ("NV12 640x480", "30 fps", "15 fps", "460,800", ">7<", "300.0 ms", "100.0 ms"):
        assert text in page
    assert page.count("<polyline") == 2


@pytest.mark.parametrize("gaps", [(), (0, 0), (-(2**63), 2**63 - 1)])
def test_any_gaps_stay_inside_the_plot(gaps):
    (table,) = pin_tables([streamed(gaps=gaps, span=sum(gaps), interval=0, frames=len(gaps) + 1)])
    assert table.rows[0].measured == "\N{EN DASH}"
    assert [0 <= y <= 20 for _, y in table.rows[0].strip] == [True] * len(gaps)


def test_diff_notices_a_format_that_became_slower():
    def diff(span):
        old, new = (report_of(camera(streams=[streamed(span=each)])) for each in (999_999, span))
        return [(change.kind, change.text) for change in changes(old, new)]

    assert diff(2_000_000) == [("slower", "pin 0, NV12 640x480 at 30 fps: 30 fps is now 15 fps")]
    assert diff(1_100_000) == diff(500_000) == []
