"""What the page holds, read without a browser."""

import re
from collections.abc import Callable
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports import plots
from reports.html import write_html
from reports.record import (
    Level,
    Outcome,
    PhotoSequence,
    ProfileLine,
    ProfileSummary,
    Report,
    SizeGrid,
    TriedSize,
)
from tests.reports.records import (
    ISO,
    MARKUP,
    SOURCE,
    ZOOM,
    camera,
    mixed_camera,
    report_full_of,
    report_of,
    result,
)

Render = Callable[[Report], Element]


class Page(HTMLParser):
    """Builds a tree, and insists that every element is closed in order."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.root = Element("page")
        self._open = [self.root]
        self.feed(text)
        assert self._open == [self.root]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element = SubElement(self._open[-1], tag, {name: value or "" for name, value in attrs})
        if tag not in ("meta", "link", "input"):
            self._open.append(element)

    def handle_endtag(self, tag: str) -> None:
        assert self._open.pop().tag == tag

    def handle_data(self, data: str) -> None:
        SubElement(self._open[-1], "data").text = data


@pytest.fixture
def render(tmp_path: Path) -> Render:
    def page_of(report: Report) -> Element:
        write_html(report, tmp_path / "report.html")
        return Page((tmp_path / "report.html").read_text(encoding="utf-8")).root

    return page_of


def texts(root: Element, path: str) -> list[str]:
    return [" ".join("".join(found.itertext()).split()) for found in root.iterfind(f".//{path}")]


def section(page: Element, name: str, device: int = 1) -> Element:
    (found,) = page.findall(f".//section[@id='device{device}-{name}']")
    return found


def rows(root: Element) -> list[list[str]]:
    return [texts(row, "td") for row in root.iterfind(".//tbody/tr")]


def test_verdict_and_build_come_first(render: Render) -> None:
    device = mixed_camera(facts={"driver version": "3.1.4"}, hardware_ids=[r"SIM\CAM"])
    page = render(report_of(device, seed=0, notices=["Expired waiver: H-2"]))
    assert texts(page, "h1") == ["Fail on the simulator"]
    assert texts(page, "header//h2") == ["What to fix", "cam (simulator)"]
    assert {"3.1.4", r"SIM\CAM", "0"} <= set(texts(page, "header//dd"))
    assert {"1 must failed.", "Expired waiver: H-2"} <= set(texts(page, "header//p"))


def test_incomplete_device_says_why(render: Render) -> None:
    page = render(report_of(camera(incomplete="it was unplugged", facts={"left changed": "ISO"})))
    assert texts(page, "h1") == ["Incomplete on the simulator"]
    assert {"Incomplete: it was unplugged", "Not restored: ISO"} <= set(texts(page, "header//p"))


def test_pass_says_what_it_rests_on(render: Render) -> None:
    page = render(report_of(camera(result("H-1", Outcome.FAILED, known=True)), selection=["H-*"]))
    assert texts(page, "div[@class='verdict pass']/p") == [
        "The baseline already has 1 failure. No other must failed. "
        "Only the rules H-* were selected."
    ]


def test_lint_report_has_no_empty_sections(render: Render) -> None:
    page = render(report_of(camera(result("V1-1"), simulated=False), command="lint"))
    assert texts(page, "h1") == ["Pass"]
    assert "no camera was run" in texts(page, "header")[0]
    assert texts(page, "h3") == ["Findings", "All results"]


def test_report_without_devices_says_so(render: Render) -> None:
    page = render(report_of())
    assert "This report holds no camera." in texts(page, "header/p")
    assert "simulator" not in texts(page, "h1")[0]


def test_each_device_has_its_own_verdict_and_findings(render: Render) -> None:
    page = render(report_of(camera(result("H-1")), mixed_camera()))
    assert texts(page, "header//span[@class='tag pass']") == ["pass"]
    assert texts(page, "header//span[@class='tag fail']") == ["fail"]
    assert [len(texts(section(page, "findings", n), "h4")) for n in (1, 2)] == [0, 2]


def test_finding_has_all_that_a_fix_needs(render: Render) -> None:
    finding = result(
        "H-2",
        Outcome.WAIVED,
        ZOOM,
        location="cam.inf:3",
        expected="1",
        observed="0",
        calls=("GET ZOOM > 0",),
        waiver="next firmware",
        reproduction="H-2.jsonl",
    )
    shown = section(render(report_of(camera(finding))), "findings")
    assert dict(zip(texts(shown, "dt"), texts(shown, "dd"), strict=True)) == {
        "at": "cam.inf:3",
        "expected": "1",
        "observed": "0",
        "calls": "GET ZOOM > 0",
        "waiver": "next firmware",
        "source": SOURCE,
        "rerun": "ksconform replay H-2.jsonl",
    }
    assert [link.get("href") for link in shown.iter("a")] == [SOURCE]


def test_new_failures_lead_the_findings(render: Render) -> None:
    device = camera(
        result("A-1", Outcome.WAIVED),
        result("A-2", Outcome.WARNED),
        result("A-3", Outcome.FAILED, known=True),
        result("A-4", Outcome.FAILED),
    )
    headings = texts(section(render(report_of(device)), "findings"), "h4")
    assert [heading.split()[0] for heading in headings] == ["A-4", "A-3", "A-2", "A-1"]


def test_long_list_of_calls_can_be_unfolded(render: Render) -> None:
    calls = [f"call {n}" for n in range(30)]
    page = render(report_of(camera(result("H-1", Outcome.FAILED, calls=tuple(calls)))))
    findings = section(page, "findings")
    assert texts(findings, "details/summary") == ["30 calls call 29"]
    assert texts(findings, "details/div") == [*calls[:-1], "call 29 the deciding call"]


def test_causes_lead_the_page_with_a_column_for_each_device(render: Render) -> None:
    broken = [result("C-11", Outcome.FAILED, each, observed="ok") for each in (ISO, ZOOM)]
    devices = [
        camera(result("H-1", Outcome.WARNED, observed="late"), *broken, name="a"),
        camera(result("H-1"), broken[0], name="b"),
        camera(result("H-1", Outcome.NOT_RUN), name="c"),
    ]
    (table,) = render(report_of(*devices)).findall(".//header//table")
    assert texts(table, "thead//a") == [f"{name} (simulator)" for name in "abc"]
    assert texts(table, "tbody//th") == ["C-11 some-rule", "H-1 some-rule"]
    cross, tick, dash = "\N{MULTIPLICATION X}", "\N{CHECK MARK}", "\N{EN DASH}"
    assert [row[1:] for row in rows(table)] == [
        ["ISO, ZOOM", f"{cross} 2", f"{cross} 1", ""],
        ["", "! 1", tick, dash],
    ]


def test_matrix_tells_outcomes_apart_without_colour(render: Render) -> None:
    results = [result(f"H-{n}", o, c) for n, o in enumerate(Outcome) for c in (ISO, ZOOM)]
    results += [result("H-9", subject=control, level=Level.INFO) for control in (ISO, ZOOM)]
    *signs, _ = rows(section(render(report_of(camera(*results))), "matrix"))[0]
    assert len(set(signs) - {""}) == len(Outcome) + 1


def test_matrix_shows_the_worst_result_and_keeps_lone_rules_aside(render: Render) -> None:
    device = camera(
        result("H-1", subject=ZOOM),
        result("H-1", Outcome.WARNED, ZOOM),
        result("H-1", Outcome.WAIVED, ISO),
        result("M-1", Outcome.WARNED, ISO),
        result("M-2", subject=ISO),
        result("CC-1", Outcome.FAILED, "data ranges"),
    )
    matrix = section(render(report_of(device)), "matrix")
    assert texts(matrix, "th") == ["Control", "H-1 some-rule", "Other rules", "ISO", "ZOOM"]
    assert rows(matrix) == [["W", "! M-1 1 passed"], ["!", ""]]


def test_unchecked_rules_are_grouped_by_reason(render: Render) -> None:
    unchecked = section(render(report_of(mixed_camera())), "unchecked")
    assert [row[1] for row in rows(unchecked)] == ["no V2 profiles"]
    assert texts(unchecked, "a") == ["V2-1", "V2-2"]


def test_notes_and_all_results_are_listed(render: Render) -> None:
    device = mixed_camera()
    page = render(report_of(device))
    assert rows(section(page, "notes")) == [["H-16 some-rule", "it was refused", "ZOOM"]]
    assert len(texts(page, "tr[@class='result']")) == len(device.results)


def test_profile_without_lines_is_listed_too(render: Render) -> None:
    device = camera(
        profiles=[ProfileSummary("Video", 0), ProfileSummary("Empty", 1)],
        profile_lines=[ProfileLine("Video,0", "preview", "640x360", "30/1", "VIDEOHDR")],
    )
    profiles = section(render(report_of(device)), "profiles")
    assert texts(profiles, "h4") == ["Video,0", "Empty,1"]
    assert rows(profiles) == [["preview", "640x360", "30/1", "VIDEOHDR"]]


def test_links_within_the_page_lead_somewhere(render: Render) -> None:
    page = render(report_of(mixed_camera(), *report_full_of("x").devices))
    ids = [element.attrib["id"] for element in page.iterfind(".//*[@id]")]
    targets = {link.attrib["href"] for link in page.iter("a")} - {SOURCE}
    assert len(ids) == len(set(ids))
    assert targets and targets <= {f"#{each}" for each in ids}


@pytest.mark.parametrize("source", ["javascript:ran=1", "data:text/html,x", "//x", " https://x"])
def test_only_web_addresses_become_links(render: Render, source: str) -> None:
    page = render(report_of(camera(result("H-1", Outcome.FAILED, source=source))))
    assert texts(page, "dd[@class='source']") == [source.strip()]
    assert all(link.attrib["href"].startswith("#") for link in page.iter("a"))


def test_markup_in_any_field_changes_no_structure(render: Render) -> None:
    def structure(page: Element) -> list[tuple[str, list[str]]]:
        return [(each.tag, list(each.attrib)) for each in page.iter() if each.tag != "data"]

    hostile = render(report_full_of(MARKUP))
    assert structure(hostile) == structure(render(report_full_of("plain")))
    assert texts(hostile, "header//h2/a") == [f"{MARKUP} (simulator) on {MARKUP}"]


def test_hidden_characters_in_any_field_are_spelt_out(tmp_path: Path) -> None:
    write_html(report_full_of("\x1b\x00\u202e\ud800é"), tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not re.search("[\x1b\x00\u202e]", text)
    assert r"\x1b\x00\u202e\ud800é" in text


def test_photo_plot_names_the_rate_and_the_cap(render: Render) -> None:
    device = camera(photo_sequences=[PhotoSequence("M-10", (29, 2), (0, 333_333, 666_666))])
    photos = section(render(report_of(device)), "photos")
    assert texts(photos, "figcaption/b") == ["30 fps under a cap of 14.5 fps"]
    assert texts(photos, "circle") == ["0 ms", "33.33 ms", "66.67 ms"]


@pytest.mark.parametrize(("interval", "side"), [(500_000, 1), (1_000_000, 0), (2_000_000, -1)])
def test_only_fast_frames_lie_above_the_cap(interval: int, side: int) -> None:
    plot = plots.photo_plot(PhotoSequence("M-10", (10, 1), (0, interval, 2 * interval)))
    assert plot.cap_line
    x1, y1, x2, y2 = plot.cap_line
    x, y, _ = plot.frames[-1]
    above = round(y1 + (y2 - y1) * (x - x1) / (x2 - x1) - y)
    assert (above > 0) - (above < 0) == side


def test_grid_is_plotted_unless_it_has_one_size(render: Render) -> None:
    tried = (TriedSize(16, 16, True, True), TriedSize(17, 16, False, True))
    grids = [
        SizeGrid("many", (16, 64, 16), (16, 32, 8), tried),
        SizeGrid("one", (16, 16, 0), (16, 16, 0), tried),
    ]
    sizes = section(render(report_of(camera(size_grids=grids))), "sizes")
    assert texts(sizes, "figcaption") == ["many width 16..64 step 16, height 16..32 step 8"]
    assert texts(sizes, "figure/svg/g[@class='mark accepted unexpected']") == ["17x16"]
    assert rows(sizes) == [
        ["one", "16x16", "on the grid, accepted: 16x16 off the grid, accepted: 17x16"]
    ]


def test_huge_grid_has_no_lines_and_keeps_the_unexpected_size() -> None:
    odd = TriedSize(5, 5, True, False)
    tried = [TriedSize(n, n, True, True) for n in range(5000)]
    plot = plots.size_plot(SizeGrid("", (0, 2**64, 1), (0, 4, 2), (tried[0], odd, *tried)))
    assert (len(plot.columns), len(plot.rows)) == (0, 3)
    assert len(plot.marks) < 400
    assert plot.marks[-1][2] == odd


numbers = st.integers() | st.sampled_from([0, 1, -1, 2**63, -(10**400), 10**400])
axes = st.tuples(numbers, numbers, numbers)


def assert_drawable(plot: plots.PhotoPlot | plots.SizePlot, at: list[tuple[float, float]]) -> None:
    assert all(plots.LEFT <= x <= plots.RIGHT and plots.TOP <= y <= plots.BOTTOM for x, y in at)
    for ticks in (plot.x_ticks, plot.y_ticks):
        assert 1 <= len(ticks) <= 6
        assert all(len(tick.label) <= 10 for tick in ticks)


@settings(derandomize=True, deadline=None)
@given(st.tuples(numbers, numbers), st.lists(numbers))
def test_any_timestamps_stay_in_the_plot(cap: tuple[int, int], times: list[int]) -> None:
    plot = plots.photo_plot(PhotoSequence("M-10", cap, tuple(times)))
    assert_drawable(plot, [frame[:2] for frame in plot.frames])


@settings(derandomize=True, deadline=None)
@given(axes, axes, st.lists(st.builds(TriedSize, numbers, numbers, st.booleans(), st.booleans())))
def test_any_sizes_stay_in_the_plot(
    width: tuple[int, int, int], height: tuple[int, int, int], tried: list[TriedSize]
) -> None:
    plot = plots.size_plot(SizeGrid("", width, height, tuple(tried)))
    assert_drawable(plot, [mark[:2] for mark in plot.marks])
