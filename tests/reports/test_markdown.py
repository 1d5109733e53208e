"""summary.md, as a CommonMark parser with tables reads it."""

import pytest
from markdown_it import MarkdownIt

from reports.markdown import write_markdown
from reports.record import Outcome
from tests.reports.records import (
    MARKUP,
    SOURCE,
    camera,
    mixed_camera,
    report_full_of,
    report_of,
    result,
)
from tests.reports.test_html import Page, rows, texts


@pytest.fixture
def render(tmp_path):
    def page_of(report):
        write_markdown(report, tmp_path / "summary.md")
        parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
        return Page(parser.render((tmp_path / "summary.md").read_text("utf-8"))).root

    return page_of


def test_the_summary_has_the_verdict_the_causes_and_the_builds(render):
    page = render(report_of(mixed_camera(facts={"driver version": "3.1"}), camera(name="b")))
    causes, devices = map(rows, page.findall("table"))
    assert texts(page, "h2") == ["ksconform: FAIL on the simulator"]
    assert causes[0] == ["failed", "H-1 some-rule", "ISO", "1", "Version=1", "Version=0"]
    assert devices[0][:5] == ["1", "cam (simulator)", "3.1", "fail", "1 failed, 1 warned"]
    assert {link.get("href") for link in page.iter("a")} == {SOURCE}


@pytest.mark.parametrize(
    "text", [MARKUP, "a|b \\| `c`` *d* [e](f) @g", "`", "x\n# y\n\n- z\\", "https://x/) ![](y"]
)
def test_text_from_a_device_changes_no_structure(render, text):
    def structure(page):
        return [each.tag for each in page.iter() if each.tag != "data"]

    assert structure(render(report_full_of(text))) == structure(render(report_full_of("a.b")))


def test_text_from_a_device_reads_as_it_is(render):
    assert "`a|b` <i> (simulator)" in texts(render(report_of(camera(name="`a|b` <i>"))), "code")


def test_a_flood_of_findings_fits_a_ci_page(render, tmp_path):
    flood = (result(f"H-{n}", Outcome.FAILED, observed="x" * 9999) for n in range(300))
    assert "report.html has 200 more." in texts(render(report_of(camera(*flood))), "p")
    assert (tmp_path / "summary.md").stat().st_size < 2**17
