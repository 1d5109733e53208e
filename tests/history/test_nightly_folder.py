"""What a run does with the runs before it: marking what is new, and --keep."""

import json
import os
import shutil
from itertools import count
from pathlib import Path

import pytest

from ksmedia.errors import InputError
from reports.grouping import group_findings
from reports.history.news import mark_new
from reports.history.pruning import keep_only
from reports.output import claim_folder
from reports.record import Outcome
from tests.history.nights import device, report_on, write_run, write_runs
from tests.reports.records import ISO, result
from tests.running import CONTROL, SAMPLES, ksconform, report_in, result_of, rules


def marked(folder, tonight):
    report = report_on(99, tonight)
    group_findings(report, ["H-2"])
    mark_new(report, folder)
    return tonight


@pytest.mark.parametrize(
    ("before", "is_new"),
    [
        ("", False),
        (".", True),
        ("x", False),
        ("x.", True),
        ("x??", False),
        ("?", True),
        ("w", False),
    ],
)
def test_a_finding_is_new_unless_the_last_run_that_checked_had_it(tmp_path, before, is_new):
    write_runs(tmp_path, before)
    assert marked(tmp_path, device("x")).results[-1].new == is_new


def test_a_shared_finding_names_its_new_controls_and_a_run_what_is_gone(tmp_path):
    write_run(tmp_path, 0, device("x", "7", more=[result("H-1", Outcome.FAILED, "place")]))
    tonight = marked(tmp_path, device("x", more=[result("H-2", Outcome.FAILED, ISO)]))
    assert tonight.results[-1].new_controls == (ISO,)
    assert (tonight.earlier.build, tonight.earlier.gone) == ("7", ("H-1 place",))


def test_another_camera_or_layer_is_no_earlier_run(tmp_path):
    write_run(tmp_path, 0, device(name="other"), device(layer="Media Foundation"))
    assert marked(tmp_path, device("x")).earlier is None


@pytest.fixture
def nightly(tmp_path):
    """Three earlier runs, as the first release wrote them."""
    for number in (9, 10, 11):
        shutil.copytree(SAMPLES / "run-1", tmp_path / "previous" / str(number))
    return tmp_path


def left_in(folder):
    return {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}


def runs_in(folder):
    return sorted(int(run.name) for run in (folder / "previous").iterdir())


def test_keep_removes_the_oldest_and_their_numbers_are_not_used_again(nightly):
    assert keep_only(1, nightly) == ["--keep 1 removed 2 earlier runs"]
    (nightly / "report.json").touch()
    claim_folder(nightly)
    assert runs_in(nightly) == [11, 12]


def test_keep_leaves_all_that_ksconform_did_not_write(nightly):
    theirs = {
        *("9/notes.txt", "9/summary.md", "9/failures/mine.jsonl", "9/allure-results/executor.json"),
        *("8/junit.xml", "8/report.json", "golden/report.html"),
    }
    for name in theirs:
        (nightly / "previous" / name).parent.mkdir(exist_ok=True)
        (nightly / "previous" / name).write_text("{}")
    assert "not ksconform's" in keep_only(0, nightly)[1]
    assert left_in(nightly / "previous") == theirs


def test_keep_spares_a_certificate_the_baseline_and_the_start_of_a_resumed_run(nightly):
    (nightly / "previous/9/certificate.json").touch()
    saved = {"format": 1, "config": {}, "attempts": ["previous/11"]}
    (nightly / "run.json").write_text(json.dumps(saved))
    before = left_in(nightly)
    assert len(keep_only(0, nightly, [nightly / "previous/10/report.json"])) == 2
    assert left_in(nightly) == before


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
@pytest.mark.parametrize("link", ["previous", "previous/9", "previous/9/failures"])
def test_keep_follows_no_link(nightly, link):
    archive = (nightly / link).rename(nightly / "archive")
    (nightly / link).symlink_to(archive)
    before = left_in(archive)
    keep_only(0, nightly)
    assert left_in(archive) == before


def test_without_out_the_dated_folders_beside_a_run_are_the_earlier_ones(tmp_path):
    names = ["20300101-020000", "20300102-020000", "20300104-020000", "release"]
    for name in names:
        shutil.copytree(SAMPLES / "run-1", tmp_path / "ksconform-out" / name)
        (tmp_path / "ksconform-out" / name / ".lock").touch()
    assert keep_only(0, tmp_path / "ksconform-out/release") == []
    keep_only(1, tmp_path / "ksconform-out/20300103-020000")
    assert sorted(each.name for each in (tmp_path / "ksconform-out").iterdir()) == names[1:]


def test_a_night_from_the_command_line(nightly):
    def run(spec, status):
        arguments = ("--device", spec, "--out", ".", *rules("M-2", "M-8"))
        return ksconform("run", *arguments, cwd=nightly, status=status).stdout

    run("sim:reference", 0)
    assert runs_in(nightly) == [9, 10, 11]
    (nightly / "ksconform.toml").write_text("keep = 1")
    assert "1 failed (1 new)" in run("sim:reference+max-rate-version", 1)
    assert runs_in(nightly) == [12]
    report = report_in(nightly)
    assert result_of(report, "M-2", "failed")["new"]
    assert "M-2" in (nightly / "summary.md").read_text("utf-8")
    assert (nightly / "previous/12/summary.md").exists()
    medians = {(e["control"], e["request"]): e["median"] for e in report["devices"][0]["latencies"]}
    assert medians[CONTROL + "PHOTOMAXFRAMERATE", "SET to event"] in range(20_000, 23_000)
    assert "1 new, 0 flaky" in ksconform("history", ".", cwd=nightly, status=0).stdout


def test_a_run_with_a_file_that_cannot_be_moved_stays_whole(tmp_path, monkeypatch):
    names, rename, tries = {"report.json", "run.json", "session.jsonl"}, Path.rename, count(1)
    for name in names:
        (tmp_path / name).touch()

    def rename_but_the_third(path, target):
        if next(tries) == 3:
            raise PermissionError(13, "in use")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", rename_but_the_third)
    with pytest.raises(InputError, match="in use"):
        claim_folder(tmp_path)
    assert {path.name for path in tmp_path.glob("*.*")} == names
    assert not list(tmp_path.glob("previous/*"))
