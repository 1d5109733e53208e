"""The files from which Allure builds its report."""

import json
import re
from pathlib import Path
from typing import Any

import pytest

from reports.allure_results import write_allure
from reports.record import Level, Outcome, Report
from tests.reports.records import (
    ISO,
    SOURCE,
    ZOOM,
    camera,
    mixed_camera,
    report_full_of,
    report_of,
    result,
)


def written(report: Report, out: Path) -> list[dict[str, Any]]:
    """The tests, in the order in which Allure lists them."""
    write_allure(report, out / "allure")
    tests = [json.loads(path.read_bytes()) for path in out.glob("allure/*-result.json")]
    return sorted(tests, key=lambda test: test["start"])


def categories(out: Path, status: str, message: str) -> list[str]:
    rules = json.loads((out / "allure/categories.json").read_bytes())
    return [
        rule["name"]
        for rule in rules
        if status in rule["matchedStatuses"]
        and re.fullmatch(rule.get("messageRegex", r"[\s\S]*"), message)
    ]


def environment(out: Path) -> dict[str, str]:
    lines = (out / "allure/environment.properties").read_text(encoding="ascii").splitlines()
    return dict(line.split("=", 1) for line in lines)


def test_rules_keep_their_order_and_take_their_worst_status(tmp_path: Path) -> None:
    tests = written(report_of(mixed_camera()), tmp_path)
    assert [(test["name"].split()[0], test["status"]) for test in tests] == [
        ("H-1", "failed"),
        ("H-10", "skipped"),
        ("H-16", "passed"),
        ("V2-1", "skipped"),
        ("V2-2", "skipped"),
    ]
    assert [step["status"] for step in tests[0]["steps"]] == ["failed", "passed"]


@pytest.mark.parametrize(
    ("level", "severity"),
    [(Level.MUST, "critical"), (Level.SHOULD, "normal"), (Level.INFO, "trivial")],
)
def test_labels(tmp_path: Path, level: Level, severity: str) -> None:
    (test,) = written(report_of(camera(result("H-1", level=level))), tmp_path)
    assert {label["name"]: label["value"] for label in test["labels"]} == {
        "parentSuite": "cam (simulator)",
        "suite": "Header",
        "epic": "Header",
        "severity": severity,
    }


def test_only_web_addresses_become_links(tmp_path: Path) -> None:
    device = camera(result("H-1"), result("H-2", source="javascript:ran=1"))
    tests = written(report_of(device), tmp_path)
    assert [[link["url"] for link in test.get("links", [])] for test in tests] == [[SOURCE], []]


@pytest.mark.parametrize(
    ("outcome", "known", "category"),
    [
        (Outcome.FAILED, False, "Failed musts"),
        (Outcome.FAILED, True, "Known from the baseline"),
        (Outcome.WARNED, False, "Warnings"),
        (Outcome.WAIVED, False, "Waived"),
        (Outcome.BENCH_FAULT, False, "Bench faults"),
        (Outcome.NOT_RUN, False, "Not run"),
        (Outcome.NOT_OBSERVABLE, False, "Not observable"),
        (Outcome.UNSUPPORTED, False, "Unsupported"),
    ],
)
def test_each_outcome_has_one_category(
    tmp_path: Path, outcome: Outcome, known: bool, category: str
) -> None:
    found = result("H-1", outcome, ZOOM, known=known, observed="it failed, warned, was not run")
    (test,) = written(report_of(camera(found)), tmp_path)
    assert categories(tmp_path, test["status"], test["statusDetails"]["message"]) == [category]


def test_categories_fit_the_messages_of_allure_pytest(tmp_path: Path) -> None:
    written(report_of(), tmp_path)
    assert categories(tmp_path, "skipped", "XFAIL S-2 warned: some-rule\n...") == ["Warnings"]
    assert categories(tmp_path, "skipped", "Skipped: not run: blocked") == ["Not run"]
    assert categories(tmp_path, "skipped", "Skipped: bench fault: lost") == ["Bench faults"]


def test_allure_3_gets_the_same_categories_as_a_config(tmp_path: Path) -> None:
    written(report_of(), tmp_path)
    config = json.loads((tmp_path / "allure/allurerc.json").read_bytes())
    listed = json.loads((tmp_path / "allure/categories.json").read_bytes())
    assert config["categories"]["rules"] == [each | {"groupByMessage": False} for each in listed]


def test_new_failure_is_not_hidden_by_a_known_one(tmp_path: Path) -> None:
    device = camera(
        result("H-1", Outcome.FAILED, ISO, known=True), result("H-1", Outcome.FAILED, ZOOM)
    )
    (test,) = written(report_of(device), tmp_path)
    assert test["status"] == "failed"
    assert ZOOM in test["statusDetails"]["message"]


def test_run_that_ended_early_is_not_green(tmp_path: Path) -> None:
    tests = written(report_of(camera(result("H-1"), incomplete="interrupted")), tmp_path)
    assert [test["status"] for test in tests] == ["broken", "passed"]
    assert tests[0]["statusDetails"]["message"] == "interrupted"


def test_finding_carries_its_text_and_its_recording(tmp_path: Path) -> None:
    (tmp_path / "H-1.jsonl").write_text("the recording")
    device = camera(
        result("H-1", Outcome.FAILED, ISO, observed="Version=0", reproduction="H-1.jsonl"),
        result("H-1", Outcome.FAILED, ZOOM, observed="Version=2", reproduction="absent.jsonl"),
    )
    (test,) = written(report_of(device), tmp_path)
    first, recording, second = (
        (tmp_path / "allure" / each["source"]).read_text() for each in test["attachments"]
    )
    assert "Version=0" in first and "Version=2" in second
    assert recording == "the recording"


def test_history_follows_a_camera_from_build_to_build(tmp_path: Path) -> None:
    old = camera(result("H-1", Outcome.FAILED, ZOOM), facts={"driver version": "1"})
    new = camera(result("H-0"), result("H-1", name="renamed"), facts={"driver version": "2"})
    (before,) = written(report_of(old, seed=1), tmp_path / "old")
    *_, after = written(report_of(camera(result("H-1"), name="x"), new, seed=2), tmp_path / "new")
    assert (before["historyId"], before["testCaseId"]) == (after["historyId"], after["testCaseId"])


def test_cameras_of_one_name_have_separate_histories(tmp_path: Path) -> None:
    devices = (mixed_camera(), mixed_camera(), mixed_camera(host="bench2"))
    tests = written(report_of(*devices), tmp_path)
    assert len({test["testCaseId"] for test in tests}) == len(tests) == 15


def test_environment_names_the_build(tmp_path: Path) -> None:
    device = camera(name="Kamera é", hardware_ids=[r"SIM\CAM"], facts={"driver version": "3.1"})
    written(report_of(device, seed=0, depth="quick", notices=["Not certified"]), tmp_path)
    assert environment(tmp_path) == {
        "verdict": "pass",
        "device": r"Kamera \u00e9 (simulator)",
        "driver_version": "3.1",
        "hardware_ids": r"SIM\\CAM",
        "ksconform": "1.0",
        "depth": "quick",
        "seed": "0",
        "notice_1": "Not certified",
    }


def test_outside_text_adds_no_lines_or_control_characters(tmp_path: Path) -> None:
    tests = written(report_full_of("a\nforged=1\x1b\ud800"), tmp_path)
    assert "forged" not in environment(tmp_path)
    assert tests and r"\u001b" not in json.dumps(tests)
