"""The page in headless Chromium."""

from collections.abc import Iterator
from pathlib import Path

import pytest

from reports.html import write_html
from reports.record import Outcome, Report
from tests.reports.chromium import Chromium
from tests.reports.records import MARKUP, camera, mixed_camera, report_full_of, report_of, result

pytestmark = pytest.mark.browser

SEARCH = "#filter input"


@pytest.fixture(scope="module")
def browser(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Chromium]:
    chromium = Chromium(tmp_path_factory.mktemp("profile"))
    yield chromium
    chromium.close()


def written(report: Report, folder: Path) -> str:
    write_html(report, folder / "report.html")
    return (folder / "report.html").as_uri()


@pytest.fixture
def address(tmp_path: Path) -> str:
    return written(report_of(mixed_camera(), camera(result("CC-1"), name="other")), tmp_path)


@pytest.fixture
def page(browser: Chromium, address: str) -> Chromium:
    browser.open(address)
    return browser


def rules(page: Chromium) -> list[str]:
    return page.visible(".topic summary b")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("h-1", ["H-1"]),
        ("zoom", ["H-1", "H-10", "H-16"]),
        ("KSPROPERTY_CAMERACONTROL_EXTENDED_ISO", ["H-1", "H-10"]),
        ("zoom late", ["H-10"]),
        ("Version=1", ["H-1"]),
        ("([", []),
    ],
)
def test_text_filter(page: Chromium, text: str, expected: list[str]) -> None:
    page.type(SEARCH, text)
    assert rules(page) == expected


def test_outcome_filter_narrows_every_section(page: Chromium) -> None:
    page.click("button[value=warned]")
    assert page.visible(".finding h4") == ["H-10 some-rule"]
    assert page.visible("h3") == ["Findings", "All results"]
    assert page.visible("h2.device") == ["cam (simulator)"]
    assert len(page.visible(".result")) == 1
    assert page.visible("output") == ["1 of 8 results"]


def test_filters_combine_and_clear(page: Chromium) -> None:
    everything = page.visible("h3, h4, summary, .result")
    page.click("button[value=failed]")
    page.click("button[value=unsupported]")
    assert rules(page) == ["H-1", "V2-1", "V2-2"]
    page.type(SEARCH, "V2-2")
    assert rules(page) == page.visible(".list a") == ["V2-2"]
    page.click("button[type=reset]")
    assert page.visible("h3, h4, summary, .result") == everything


def test_link_unfolds_its_rule(page: Chromium) -> None:
    assert page.visible(".result") == []
    page.click(".matrix .rule a")
    assert len(page.visible(".result")) == 2


def test_trace_unfolds_from_its_deciding_call(browser: Chromium, tmp_path: Path) -> None:
    finding = result("H-1", Outcome.FAILED, calls=("open filter > ok", "GET ZOOM > 0"))
    browser.open(written(report_of(camera(finding)), tmp_path))
    assert (browser.visible(".trace div"), browser.visible("mark")) == ([], ["GET ZOOM > 0"])
    browser.click(".trace summary")
    assert (len(browser.visible(".trace div")), browser.visible("mark")) == (2, ["GET ZOOM > 0"])


def test_link_to_a_hidden_device_lifts_the_filter(page: Chromium) -> None:
    page.click("button[value=failed]")
    page.click("header h2 a[href='#device2']")
    assert "CC-1" in rules(page)


def test_page_is_whole_without_scripts(browser: Chromium, address: str) -> None:
    browser.open(address)
    with_scripts = browser.visible("h1, h2, h3, h4, summary")
    browser.open(address, scripts=False)
    assert browser.visible("h1, h2, h3, h4, summary") == with_scripts
    assert browser.visible("#filter") == []


def test_page_asks_for_nothing_and_logs_nothing(browser: Chromium, tmp_path: Path) -> None:
    address = written(report_full_of(MARKUP), tmp_path)
    browser.open(address)
    browser.type(SEARCH, "script")
    requests = [sent["request"]["url"] for sent in browser.reported("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert browser.reported("Log.entryAdded") == browser.reported("Runtime.exceptionThrown") == []


def test_policy_refuses_even_a_file_beside_the_page(page: Chromium, tmp_path: Path) -> None:
    (tmp_path / "beside.svg").write_text("<svg xmlns='http://www.w3.org/2000/svg'/>")
    outcome = page.evaluate(
        """new Promise(done => {
            document.addEventListener("securitypolicyviolation", e => done(e.effectiveDirective));
            Object.assign(new Image(), {onload: () => done("loaded"), src: "beside.svg"});
        })"""
    )
    assert outcome == "img-src"


def test_device_name_stays_text_even_without_the_policy(browser: Chromium, tmp_path: Path) -> None:
    browser.send("Page.setBypassCSP", enabled=True)
    try:
        browser.open(written(report_full_of(MARKUP), tmp_path))
    finally:
        browser.send("Page.setBypassCSP", enabled=False)
    assert browser.visible("header h2 a") == [f"{MARKUP} (simulator) on {MARKUP}"]
    assert browser.evaluate("[typeof ran, document.scripts.length, document.images.length]") == [
        "undefined",
        1,
        0,
    ]


def test_print_has_the_findings_and_no_controls(browser: Chromium, address: str) -> None:
    browser.open(address, media="print")
    assert len(browser.visible(".finding")) == 2
    assert browser.visible("nav, input, button") == []
