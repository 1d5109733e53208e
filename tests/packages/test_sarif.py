"""Findings land on their lines, and what a file holds stays text."""

import json
from pathlib import Path
from typing import Any

import pytest

from conformance.rules.packages.planted import dword, sound_inf
from ksconform.commands.lint import lint_files

FAULTY = sound_inf(dword("FSSensorOrientation", 45), setup_class="Image")


def results_for(file: Path, text: str, waivers: str | None = None) -> list[dict[str, Any]]:
    file.write_text(text, encoding="utf-8")
    lint_files([file], Path("out"), waivers, None)
    (run,) = json.loads(Path("out/report.sarif").read_bytes())["runs"]
    rules = run["tool"]["driver"]["rules"]
    assert all(rules[each["ruleIndex"]]["id"] == each["ruleId"] for each in run["results"])
    return list(run["results"])


@pytest.fixture(autouse=True)
def _in_a_checkout(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    for folder in (".git", "my driver"):
        (tmp_path / folder).mkdir()
    monkeypatch.chdir(tmp_path / "my driver")


def test_paths_start_at_the_repositorys_root() -> None:
    results = results_for(Path("caméra#1.inf"), FAULTY)
    places = [each["locations"][0]["physicalLocation"] for each in results]
    assert [(r["ruleId"], r["level"]) for r in results] == [("IN-1", "warning"), ("IN-19", "error")]
    assert [place["region"]["startLine"] for place in places] == [2, 25]
    assert places[0]["artifactLocation"]["uri"] == "my%20driver/cam%C3%A9ra%231.inf"


def test_file_text_makes_no_link_or_placeholder() -> None:
    (result,) = results_for(Path("a.inf"), sound_inf('HKR,,SCSVCamPfn,,"\\[a](1){0}\x1b"'))
    assert r"'\\\[a\](1){{0}}\x1b'" in result["message"]["text"]


def test_a_waived_finding_is_suppressed_and_a_second_run_keeps_the_first() -> None:
    Path("w.toml").write_text(
        '[[waivers]]\nrule = "IN-19"\nreason = "agreed"\nexpires = 2999-01-01'
    )
    assert results_for(Path("a.inf"), sound_inf()) == []
    results = results_for(Path("a.inf"), FAULTY, "w.toml")
    assert [len(each["suppressions"]) for each in results] == [0, 1]
    assert Path("out/previous/1/report.sarif").exists()
