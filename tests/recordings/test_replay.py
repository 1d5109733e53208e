import json
import shutil
import tomllib

import pytest

from conformance.running.retest import judge_recording
from reports.record import Outcome
from tests.running import CONTROL, ksconform, outcomes, report_in, result_of, rules, rules_with


def judged(tmp_path, lines):
    path = tmp_path / "edited.jsonl"
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    device, _ = judge_recording(path)
    return device, {result.rule: result for result in device.results}


def entries(recording):
    return [json.loads(line) for line in recording.splitlines()]


def position(lines, rule, kind, skip=0):
    """Of a line in the rule's first case."""
    start = next(
        n for n, line in enumerate(lines) if line["type"] == "case" and line["rule"] == rule
    )
    return [n for n in range(start, len(lines)) if lines[n]["type"] == kind][skip]


@pytest.mark.parametrize(
    "more", [(), ("--jobs", 2), rules("M-*", "S-3")], ids=["all", "xdist", "subset"]
)
def test_a_replay_gives_the_live_results_whatever_the_seed(faulty_run, tmp_path, more):
    device = f"replay:{faulty_run / 'session.jsonl'}"
    ksconform(
        "run", "--device", device, "--out", "out", "--seed", 99, *more, cwd=tmp_path, status=1
    )
    live, again = (report_in(each)["devices"][0] for each in (faulty_run, tmp_path / "out"))
    subset = "--rule" in more
    expected = [r for r in live["results"] if not subset or r["rule"].startswith(("M-", "S-3"))]
    if subset:  # fewer rules meet fewer replies
        for result in (*expected, *again["results"]):
            del result["frequency"]
    assert again["results"] == expected
    assert again["simulated"]
    assert not again["incomplete"]


def test_a_run_on_two_workers_makes_one_recording(tmp_path):
    ksconform(
        "run",
        "--device",
        "sim:faulty",
        "--out",
        "out",
        "--jobs",
        2,
        *rules("M-*"),
        cwd=tmp_path,
        status=1,
    )
    assert [path.name for path in (tmp_path / "out").glob("session*")] == ["session.jsonl"]
    device, _ = judge_recording(tmp_path / "out" / "session.jsonl")
    assert {(r.rule, r.subject): r.outcome for r in device.results} == outcomes(
        report_in(tmp_path / "out")
    )
    assert not device.incomplete


def test_a_recording_holds_no_verdict_and_no_addresses(faulty_run):
    text = (faulty_run / "session.jsonl").read_text(encoding="utf-8")
    assert not any(word in text for word in ("failed", "passed", "expected"))
    assert max(json.loads(line).get("handle", 0) for line in text.splitlines()) < 500


def test_changing_a_byte_of_the_first_reply_fails_the_right_rule(small_recording, tmp_path):
    lines = entries(small_recording)
    first_get = next(
        line
        for line in lines
        if line.get("data", "").startswith("010000000200000028") and line["data"][62:64] == "80"
    )
    first_get["data"] = "07" + first_get["data"][2:]
    _, results = judged(tmp_path, lines)
    assert (results["M-2"].outcome, results["M-2"].observed) == (Outcome.FAILED, "Version=7")
    assert results["M-15"].outcome is Outcome.PASSED


@pytest.mark.parametrize("edit", [("ioctl", 1, "M-1"), ("wait_event", 0, "M-8")])
def test_changing_a_later_reply_fails_the_right_rule(small_recording, tmp_path, edit):
    lines = entries(small_recording)
    call, skip, rule = edit
    lines[position(lines, "M-1", call, skip) + 1]["status"] = 258 if call == "wait_event" else 87
    device, _ = judged(tmp_path, lines)
    assert [result.rule for result in device.results if result.outcome is Outcome.FAILED] == [rule]


def test_a_miss_says_whether_the_call_is_different_used_up_or_absent(small_recording, tmp_path):
    lines = entries(small_recording)
    sent = lines[position(lines, "PC-9", "ioctl")]
    sent["output"] = "02" + sent["output"][2:]
    device, results = judged(tmp_path, lines)
    assert results["PC-9"].outcome is Outcome.NOT_RUN
    assert "is different in the recording: Version is 1 now, and was 2" in results["PC-9"].observed
    assert device.incomplete

    lines = entries(small_recording)
    del lines[position(lines, "PC-9", "wait_event") : position(lines, "PC-9", "case_end")]
    assert "is absent from the recording" in judged(tmp_path, lines)[1]["PC-9"].observed

    lines = entries(small_recording)
    del lines[position(lines, "M-1", "ioctl", 2) : position(lines, "M-1", "case_end")]
    assert "are used up" in judged(tmp_path, lines)[1]["M-1"].observed


def test_a_rule_that_was_not_recorded_is_not_run(small_recording, tmp_path):
    (tmp_path / "s.jsonl").write_bytes(small_recording)
    ksconform(
        "run", "--device", "replay:s.jsonl", "--out", "out", *rules("M-10"), cwd=tmp_path, status=3
    )
    assert "absent" in result_of(report_in(tmp_path / "out"), "M-10", "not_run")["observed"]


def test_each_failure_is_a_small_recording_that_fails_by_itself(faulty_run):
    findings = [
        r
        for r in report_in(faulty_run)["devices"][0]["results"]
        if r["outcome"] in ("failed", "warned")
    ]
    assert len(findings) == len(list((faulty_run / "failures").iterdir())) >= 5
    for finding in findings:
        path = faulty_run / finding["reproduction"]
        device, (again,) = judge_recording(path)
        assert (again.result.rule, list(again.result.calls)) == (finding["rule"], finding["calls"])
        assert not device.incomplete
        assert path.stat().st_size < 100_000


def test_a_folder_of_failures_is_a_regression_suite(faulty_run, tmp_path):
    shutil.copytree(faulty_run / "failures", tmp_path / "suite")
    count = len(list((tmp_path / "suite").iterdir()))
    assert "M-10 failed" in ksconform("replay", "suite", cwd=tmp_path, status=1).stdout
    still = ksconform("replay", "suite", "--device", "sim:faulty", cwd=tmp_path, status=1).stdout
    assert still.count("still failing on faulty (simulator)") == count
    fixed = ksconform(
        "replay", "suite", "--device", "sim", "--out", "out", cwd=tmp_path, status=0
    ).stdout
    assert fixed.count("fixed on reference (simulator)") == count
    assert report_in(tmp_path / "out")["verdict"] == "pass"
    elsewhere = ksconform(
        "replay", "suite/M-10*", "--device", "sim:webcam", cwd=tmp_path, status=3
    ).stdout
    assert elsewhere.startswith("not reproducible")


def test_show_decodes_calls_and_filters_them(faulty_run):
    def show(*filters):
        return ksconform(
            "show", "session.jsonl", *filters, cwd=faulty_run, status=0
        ).stdout.splitlines()[1:]

    by_rule = show("--rule", "M-15")
    assert "  SET PHOTOMAXFRAMERATE pin 2, 2/1 > ok, completed in 2 ms" in by_rule
    assert {line for line in by_rule if line[0] != " "} == {f"M-15 {CONTROL}PHOTOMAXFRAMERATE"}
    calls = [line for line in show("--control", "zoom") if line[0] == " "]
    assert calls
    assert all("ZOOM" in line for line in calls)


@pytest.mark.parametrize("camera", ["reference", "webcam", "profiles-v2"])
def test_a_copy_declares_what_the_recorded_device_did(tmp_path, camera):
    ksconform(
        "run", "--device", f"sim:{camera}", "--out", "real", *rules("H-2"), cwd=tmp_path, status=0
    )
    text = ksconform(
        "show",
        "real/session.jsonl",
        "--as-camera",
        cwd=tmp_path,
        status=0,
        afresh=camera == "webcam",
    ).stdout
    assert tomllib.loads(text)["name"] == f"copy of {camera}"
    (tmp_path / "copy.toml").write_text(text)
    some = rules("CC-?", "CC-[1-3]?", "MI-*", "V[12]-*", "C-5", "C-7")
    ksconform("run", "--device", "sim:copy.toml", "--out", "like", *some, cwd=tmp_path, status=0)
    real, like = (report_in(tmp_path / name)["devices"][0] for name in ("real", "like"))
    for member in ("controls", "ranges", "profiles", "profile_lines", "hardware_ids"):
        assert like[member] == real[member]
    assert not rules_with(report_in(tmp_path / "like"), "warned")


@pytest.mark.parametrize("command", [["run", "--device", "replay:a.jsonl"], ["replay", "a.jsonl"]])
def test_a_recorded_rule_that_is_not_installed_is_no_pass(tmp_path, small_recording, command):
    (tmp_path / "a.jsonl").write_bytes(small_recording.replace(b'"PC-9"', b'"GONE-1"'))
    assert "GONE-1 is not installed" in ksconform(*command, cwd=tmp_path, status=3).stdout


def test_a_clean_run_has_no_failure_to_try(tmp_path):
    ksconform("run", "--out", "out", "--rule", "M-2", cwd=tmp_path, status=0)
    done = ksconform(
        "replay", "out/failures", "--device", "sim", cwd=tmp_path, status=0, afresh=True
    )
    assert "no failure to try" in done.stdout
