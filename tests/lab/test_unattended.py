"""Each fault of a night's run, caused for real."""

import json
import os
import signal
import subprocess
import sys

import pytest

from conformance.running.retest import judge_recording
from tests.running import SAMPLES, outcomes, report_in, result_of, rules, rules_with

SOME = rules("H-2", "M-1", "M-2", "M-15", "PC-9", "CC-13")
ALL_OF_THEM = {"H-2", "M-1", "M-2", "M-15", "PC-9", "CC-13"}
posix_only = pytest.mark.skipif(os.name == "nt", reason="it needs signals or resource limits")


def removing(name):
    return f'"{sys.executable}" -c "import os; os.remove(\'{name}.broken\')"'


def replayed(path):
    return {(r.rule, r.subject): r.outcome for r in judge_recording(path)[0].results}


@pytest.mark.parametrize(
    ("fault", "status", "reason"),
    [
        ("kill", 3, "its worker process died; the call in flight was SET PHOTOMAXFRAMERATE pin 2"),
        ("hang", 1, "the driver hung: SET PHOTOMAXFRAMERATE pin 2"),
        ("unplug", 3, "the camera is gone"),
        ("absent", 3, "no camera is present"),
    ],
)
def test_a_lost_device_costs_only_its_own_remaining_rules(lab, fault, status, reason):
    lab.break_camera("a")
    lab(
        "run",
        "--device",
        f"stand-in:a,fault={fault}",
        "--device",
        "stand-in:b",
        "--out",
        "out",
        *SOME,
        status=status,
    )
    report = report_in(lab.folder / "out")
    assert reason in report["devices"][0]["incomplete"]
    assert rules_with(report, "failed") == ({"KS-1"} if fault == "hang" else set())
    assert ("H-2" in rules_with(report, "passed")) == (fault != "absent")
    assert "PC-9" not in rules_with(report, "passed")
    assert rules_with(report, "passed", device=1) == ALL_OF_THEM


def test_the_call_in_flight_is_the_last_line_and_resume_does_not_send_it_again(lab):
    lab.break_camera("a")
    assert lab(
        "run", "--device", "stand-in:a,fault=kill", "--out", "out", *SOME, status=None
    ).returncode
    last = (lab.folder / "out" / "session.jsonl").read_text().rstrip().splitlines()[-1]
    assert json.loads(last)["type"] == "ioctl"
    shown = lab("show", "out/session.jsonl", "--rule", "M-1", status=0).stdout
    assert "SET PHOTOMAXFRAMERATE pin 2, 2/1 > IN FLIGHT" in shown

    assert (
        "not the device and build"
        in lab("run", "--resume", "out", status=2, env={"BUILD": "2"}).stderr
    )
    for _ in range(2):  # resuming a resumed run forgets nothing
        lab("run", "--resume", "out", status=3)
        report = report_in(lab.folder / "out")
        assert len(lab.sets_of("a")) == 1
        assert rules_with(report, "passed") == ALL_OF_THEM - {"M-1", "M-15"}
        assert "was not sent" in result_of(report, "M-1", "not_run")["observed"]
        assert replayed(lab.folder / "out" / "session.jsonl") == outcomes(report)

    lab.mend_camera("a")
    for flags in (["--send-again"], []):  # nor does it forget that the request is harmless now
        lab("run", "--resume", "out", *flags, status=0)
        assert rules_with(report_in(lab.folder / "out"), "passed") == ALL_OF_THEM


def test_a_first_get_that_ends_the_machine_costs_only_that_control(lab):
    lab.break_camera("a")
    run = ("run", "--device", "stand-in:a,fault=kill-in-survey", "--out", "out")
    assert lab(*run, "--rule", "H-2", "--rule", "M-1", status=None).returncode
    lab("run", "--resume", "out", status=3)
    report = report_in(lab.folder / "out")
    assert rules_with(report, "passed") == {"H-2", "M-1"}
    missed = result_of(report, "H-2", "not_run")
    assert missed["subject"].endswith("_ISO")
    assert "was not sent" in missed["observed"]
    assert replayed(lab.folder / "out" / "session.jsonl") == outcomes(report)

    lab.mend_camera("a")
    lab("run", "--resume", "out", "--send-again", status=0)
    assert outcomes(report_in(lab.folder / "out"))["H-2", missed["subject"]] == "passed"


def test_a_request_that_ends_the_adapter_is_not_sent_again(lab):
    lab.break_camera("a")
    lab("run", "--device", "stand-in:a,fault=exit", "--out", "out", *SOME, status=3)
    assert "--send-again" in lab("run", "--resume", "out", status=3).stdout
    assert len(lab.sets_of("a")) == 1
    assert rules_with(report_in(lab.folder / "out"), "passed") == ALL_OF_THEM - {"M-1", "M-15"}


def test_resume_runs_only_what_is_left(lab):
    lab.break_camera("a")
    lab("run", "--device", "stand-in:a,fault=unplug", "--out", "out", *SOME, status=3)
    lab.mend_camera("a")
    lab("run", "--resume", "out", status=0)
    assert rules_with(report_in(lab.folder / "out"), "passed") == ALL_OF_THEM
    sent = len(lab.sets_of("a"))
    lab("run", "--resume", "out", status=0)
    assert len(lab.sets_of("a")) == sent
    assert report_in(lab.folder / "out" / "previous" / "1")["verdict"] == "incomplete"


@pytest.mark.parametrize(
    ("fault", "status"), [("unplug", 3), ("hang", 1), ("absent", 0), ("exit", 3)]
)
def test_a_recovery_command_lets_the_run_go_on(lab, fault, status):
    lab.break_camera("a")
    lab(
        "run",
        "--device",
        f"stand-in:a,fault={fault}",
        "--recover",
        removing("a"),
        "--out",
        "out",
        *SOME,
        status=status,
    )
    report = report_in(lab.folder / "out")
    assert report["devices"][0]["facts"]["recovery"] == "the command brought the camera back"
    assert "PC-9" in rules_with(report, "passed")
    assert replayed(lab.folder / "out" / "session.jsonl") == outcomes(report)


def test_a_request_that_takes_the_device_away_twice_is_a_finding(lab):
    lab.break_camera("a")
    recover = ("--recover", "echo tried>> tries")
    lab("run", "--device", "stand-in:a,fault=unplug", *recover, "--out", "out", *SOME, status=1)
    report = report_in(lab.folder / "out")
    assert (lab.folder / "tries").read_text().split() == ["tried"] * 2
    assert len(lab.sets_of("a")) == 2
    assert "SET PHOTOMAXFRAMERATE" in result_of(report, "KS-4", "failed")["observed"]
    assert "PC-9" in rules_with(report, "passed")
    assert replayed(lab.folder / "out" / "session.jsonl") == outcomes(report)
    assert "KS-4 failed" in lab("replay", "out/failures", status=1).stdout
    lab.mend_camera("a")
    assert "fixed" in lab("replay", "out/failures", "--device", "stand-in:a", status=0).stdout


def test_a_resume_tells_a_fatal_request_too(lab):
    lab.break_camera("a")
    lab("run", "--device", "stand-in:a,fault=unplug", "--out", "out", *SOME, status=3)
    for _ in range(2):
        lab("run", "--resume", "out", status=1)
        assert rules_with(report_in(lab.folder / "out"), "failed") == {"KS-4"}
    assert len(lab.sets_of("a")) == 2


def test_a_crash_at_a_request_that_was_answered_before_costs_only_its_case(lab):
    lab.break_camera("a")
    run = ("run", "--device", "stand-in:a,fault=kill-on-repeat", "--out", "out")
    assert lab(*run, "--rule", "M-1", "--rule", "M-8", "--rule", "PC-9", status=None).returncode
    assert "in a case of M-8" in lab("run", "--resume", "out", status=3).stdout
    report = report_in(lab.folder / "out")
    assert rules_with(report, "passed") == {"M-1", "PC-9"}
    assert replayed(lab.folder / "out" / "session.jsonl") == outcomes(report)


alone_or_with_workers = pytest.mark.parametrize(
    ("others", "number"),
    [((), signal.SIGTERM), (("--device", "stand-in:b"), signal.SIGINT)],
    ids=["SIGTERM, alone", "with workers"],
)


@posix_only
@alone_or_with_workers
def test_ctrl_c_restores_the_camera_and_writes_the_report(lab, others, number):
    lab.break_camera("a")
    process = lab.start("run", "--device", "stand-in:a,fault=wait", *others, "--out", "out", *SOME)
    lab.await_set("a")
    os.killpg(process.pid, number)
    lab.mend_camera("a")
    shown = process.communicate(timeout=120)[0]
    assert process.returncode == 3, shown
    assert [rate for _, rate in lab.sets_of("a")] == ["0100000002000000", "0000000000000000"]
    report = report_in(lab.folder / "out")
    assert report["devices"][0]["incomplete"] == "the run was interrupted"
    assert rules_with(report, "passed") == {"H-2"}


@posix_only
@alone_or_with_workers
def test_a_second_ctrl_c_ends_a_run_long_before_the_time_out(lab, others, number):
    lab.break_camera("a")
    devices = ("--device", "stand-in:a,fault=wait", *others)
    process = lab.start("run", *devices, "--request-timeout", 300, "--out", "out", *SOME)
    lab.await_set("a")
    process.send_signal(number)  # to it alone, so that it has to tell its workers
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(timeout=0.3)
    process.send_signal(number)
    shown = process.communicate(timeout=30)[0]
    assert process.returncode == 3, shown
    report = report_in(lab.folder / "out")
    assert "interrupted; the call in flight was SET PHOTOMAX" in report["devices"][0]["incomplete"]
    assert rules_with(report, "passed") == {"H-2"}
    lab("run", "--device", "stand-in:a", "--rule", "M-2", status=0)  # nothing holds the camera


@posix_only
def test_a_full_disk_ends_the_run_as_incomplete(lab):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    done = lab(
        "run",
        "--device",
        "stand-in:a",
        "--out",
        "out",
        *rules("C-7", "C-8"),
        status=3,
        preexec_fn=limit,
    )
    assert "the recording cannot be written" in done.stdout
    assert "C-8" in rules_with(report_in(lab.folder / "out"), "not_run")


def test_two_filters_of_one_device_take_turns(lab):
    filters = [word for name in "ab" for word in ("--device", f"stand-in:{name},physical=one")]
    lab("run", *filters, "--out", "out", *rules("M-*"), status=0)
    first, second = sorted([time for time, _ in lab.sets_of(name)] for name in "ab")
    assert max(first) < min(second)


def test_two_devices_run_side_by_side_and_another_run_is_kept_out(lab):
    lab.break_camera("a")
    devices = ("--device", "stand-in:a,fault=wait", "--device", "stand-in:b")
    process = lab.start("run", *devices, "--request-timeout", 300, "--out", "out", *SOME)
    lab.await_set("a")
    lab.await_set("b")
    assert (
        "another ksconform run is using a"
        in lab("run", "--device", "stand-in:a", *SOME, status=3).stdout
    )
    for command in (
        ("run", "--out"),
        ("run", "--resume"),
        ("lint", SAMPLES / "camera.inf", "--out"),
    ):
        assert "another ksconform is writing to" in lab(*command, "out", status=2).stderr
    lab.mend_camera("a")
    assert process.wait(timeout=120) == 0
    assert not (lab.folder / "out" / "previous").exists()


def cases_in(folder):
    lines = (folder / "session.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines if line.startswith('{"type":"case",')][1:]


def test_a_night_starts_with_last_nights_failures_and_a_fresh_seed(lab):
    night = (
        "run",
        "--device",
        "stand-in:a,camera=faulty",
        "--depth",
        "nightly",
        "--out",
        "out",
        *rules("H-7", "S-3"),
    )
    lab(*night, status=1)
    (failure,) = (lab.folder / "out" / "failures").glob("S-3*")
    shrunk = [
        json.loads(line) for line in failure.read_text().splitlines() if '"type":"case",' in line
    ][1]
    lab(*night, status=1)
    assert cases_in(lab.folder / "out")[0] == shrunk
    assert (
        report_in(lab.folder / "out")["seed"]
        != report_in(lab.folder / "out" / "previous" / "1")["seed"]
    )
