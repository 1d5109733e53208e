import io
import re

import pytest
from msgspec.structs import replace

from reports.causes import causes_of
from reports.console import new_console, say, wrapped
from reports.html import write_html
from reports.markdown import write_markdown
from reports.record import Coverage, Outcome, read_report
from reports.terminal import show_report
from reports.text import deciding_call, distinct_titles
from tests.reports.records import ISO, ZOOM, camera, mixed_camera, report_of, result
from tests.reports.test_html import Page, texts
from tests.running import CONTROL, SAMPLES


def shown(report, width=None):
    text = io.StringIO()
    show_report(new_console(text, width), report)
    return text.getvalue().splitlines()


@pytest.mark.parametrize(
    ("width", "line"),
    [(80, "Photo max frame rate 2 1 -"), (40, "Photo max frame rate: 2 passed, 1 failed")],
)
def test_the_summary_is_a_table_where_that_fits(width, line):
    lines = shown(read_report(SAMPLES / "run-1"), width)
    assert line.split() in [each.split() for each in lines]


def test_the_last_lines_give_each_cause_with_its_controls_and_devices():
    broken = [result("C-11", Outcome.FAILED, each) for each in (ISO, ZOOM)]
    first = camera(result("H-1", Outcome.WARNED), broken[0], name="a")
    second = camera(replace(broken[1], new=True), name="b")
    assert shown(report_of(first, second))[-7:] == [
        "2 causes, worst first: 2 failed (1 new), 1 warned",
        "failed C-11 some-rule: ZOOM, ISO [1,2] (partly new)",
        "warned H-1  some-rule [1]",
        "",
        "[1] a (simulator): fail, 1 failed, 1 warned",
        "[2] b (simulator): fail, 1 failed (1 new), 0 warned",
        "FAIL on the simulator: 2 failed (1 new), 1 warned",
    ]


def test_the_worst_cause_comes_first():
    device = camera(
        result("A-7", Outcome.WAIVED),
        result("A-6", Outcome.WARNED, new=True),
        result("A-5", Outcome.FAILED, known=True, harmful=True),
        result("A-4", Outcome.FAILED),
        *(result("A-3", Outcome.FAILED, each) for each in (ISO, ZOOM)),
        result("A-2", Outcome.FAILED, new=True),
        result("A-1", Outcome.FAILED, harmful=True),
    )
    assert [c.lead.rule for c in causes_of(report_of(device))] == [f"A-{n}" for n in range(1, 8)]


def test_terminal_page_and_summary_count_the_same(tmp_path):
    device = mixed_camera()
    device.results += [result("H-1", Outcome.FAILED, CONTROL + "OIS", known=True)]
    report = report_of(device)
    write_html(report, tmp_path / "report.html")
    write_markdown(report, tmp_path / "summary.md")
    page, lines = Page((tmp_path / "report.html").read_text("utf-8")).root, shown(report)
    totals = "3 causes, worst first: 2 failed (1 in the baseline), 1 warned"
    assert totals in lines
    assert totals in texts(page, "header//span")
    assert totals in (tmp_path / "summary.md").read_text("utf-8")
    headings = next(line for line in lines if line.startswith("Results by topic")).split()[3:]
    numbers = next(line for line in lines if line.startswith("All")).split()[1:]
    on_page = re.findall(r"(\d+) (\w+)", texts(page, "header//p[@class='outcomes']")[0])
    assert sorted(zip(numbers, headings, strict=True)) == sorted(on_page)


@pytest.mark.parametrize("width", [60, 80])
def test_lines_break_only_between_words(width):
    report = read_report(SAMPLES / "run-1")
    report.devices[0].name = "\N{CJK UNIFIED IDEOGRAPH-65E5}" * 5
    narrow = shown(report, width)
    words = {word for line in shown(report) for word in line.split()}
    pieces = {word for line in narrow for word in line.split() if re.search(r"\w", word)}
    assert pieces <= words
    assert all(len(line) <= width or "https://" in line for line in narrow)
    assert narrow != shown(report)


def test_a_long_list_of_controls_is_cut_to_one_line():
    device = camera(*(result("C-1", Outcome.FAILED, f"{CONTROL}CONTROL{n}") for n in range(30)))
    line = shown(report_of(device), 80)[-3]
    assert line == "failed C-1 some-rule: CONTROL0, CONTROL1, CONTROL2, CONTROL3, CONTROL4 +25"


def test_a_line_goes_on_under_its_second_column():
    console, line = new_console(text := io.StringIO(), 30), "  name    " + "word " * 5 + "w" * 25
    say(console, line)
    assert text.getvalue() == wrapped(console, line) + "\n"
    assert text.getvalue().splitlines()[1:] == [" " * 10 + "word", " " * 5 + "w" * 25]


def test_a_log_keeps_its_lines_whole(monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    say(new_console(text := io.StringIO()), "word " * 99)
    assert text.getvalue().count("\n") == 1


@pytest.mark.parametrize("earlier", [1, 40])
def test_the_deciding_call_is_the_last_before_winding_down(earlier):
    calls = (*["open filter > ok"] * earlier, "GET ZOOM > 0")
    calls += (
        "SET VIDEOCONTROL_MODE pin 2, StopPhotoSequenceCapture > ok",
        "SET pin 2 to PAUSE, STOP > ok",
    )
    finding = result("H-1", Outcome.FAILED, calls=(*calls, "close pin 2 > ok"))
    marked = [line.strip() for line in shown(report_of(camera(finding))) if line[10:11] == ">"]
    assert marked == ["> GET ZOOM > 0"]
    assert deciding_call(replace(finding, calls=(*calls, "close pin 2 > timed out"))) == len(calls)


def test_devices_of_one_name_get_distinct_titles():
    devices = [camera(coverage=Coverage(layer=layer)) for layer in ("one", "two", "two")]
    assert len(set(distinct_titles(devices))) == 3
    assert distinct_titles([camera(spec="a"), camera(name="other", spec="b")])[0] == camera().title
