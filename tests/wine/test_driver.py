"""The installed product, on Windows CPython, against the C driver through real IOCTLs."""

import pytest

from tests.running import SAMPLES, ksconform, outcomes, report_in, result_of, rules, rules_with
from tests.wine.command import run

pytestmark = pytest.mark.wine


def test_the_conforming_driver_passes_and_its_recording_replays_here(rig, tmp_path):
    live = run(rig, tmp_path, "--fresh", "--unsafe", status=0)
    (device,) = live["devices"]
    assert not device["simulated"]
    assert live["host"]["OS"].endswith("(Wine)")
    assert device["facts"]["driver version"] == "1.2.3.4"
    assert device["facts"]["driver provider"] == "ksconform"
    assert device["hardware_ids"] == ["ROOT\\KSCONFORM"]
    assert len(device["facts"]["SHA-256 of ksconform.sys"]) == 64
    assert "left changed" not in device["facts"]
    assert len(device["profiles"]) == 3
    assert rules_with(live, "warned") == {"X-8"}  # it has no flash
    assert not rules_with(live, "not_run")
    behavioural = {"H-6", "H-22", "H-28", "M-10", "M-12", "M-14", "MI-8", "MI-9", "CC-50", "CC-51"}
    assert behavioural <= rules_with(live, "passed")
    frames = {"FS-2", "FS-3", "FS-7", "FS-24", "PH-1", "PH-2", "PH-8", "FM-1", "FM-3", "FM-9"}
    assert frames <= rules_with(live, "passed")

    ksconform(
        "run", "--device", "replay:out/session.jsonl", "--out", "again", cwd=tmp_path, status=0
    )
    assert outcomes(report_in(tmp_path / "again")) == outcomes(live)


def test_a_manifest_written_on_windows_verifies_here(rig, tmp_path):
    run(rig, tmp_path, "--depth", "certify", *rules("M-2"), status=0)
    assert not (tmp_path / "out" / "certificate.json").exists()  # one rule does not earn it
    ksconform("verify", "out", cwd=tmp_path, status=0)


@pytest.mark.parametrize(
    ("defect", "rule", "neighbours"),
    [
        ("max-rate-version", "M-2", ["H-2"]),
        ("max-rate-cancellable", "M-6", ["H-21", "C-1"]),
        ("max-rate-ignored", "M-10", ["M-16", "H-28"]),
        ("max-rate-zero-keeps-cap", "M-12", ["M-13"]),
        ("photomode-no-event", "H-22", ["H-14"]),
        ("profile-reserved", "PC-7", ["C-5"]),
        ("caps-output-inverted", "CC-13", ["CC-29", "CC-44"]),
        ("intersection-sample-size", "CC-42", ["CC-43"]),
        ("ranges-truncated", "KS-2", ["CC-28", "CC-39"]),
    ],
)
def test_a_defect_is_reported_once_under_its_rule(rig, tmp_path, defect, rule, neighbours):
    rig.load(defect)
    report = run(rig, tmp_path, "--request-timeout", "2", *rules(rule, *neighbours), status=1)
    assert rules_with(report, "failed") == {rule}
    assert not rules_with(report, "warned")


@pytest.mark.parametrize("hang", ["hang", "hang-cancellable", "hang-in-dispatch"])
def test_a_hang_is_reported_and_ends_the_run(rig, tmp_path, hang):
    rig.load(hang)
    report = run(rig, tmp_path, "--request-timeout", "1", *rules("M-*"), status=1)
    assert rules_with(report, "failed") == {"KS-1"}
    assert "SET PHOTOMAXFRAMERATE" in result_of(report, "KS-1", "failed")["observed"]
    assert "M-10" in rules_with(report, "not_run")


@pytest.mark.parametrize(
    ("condition", "advice"),
    [("busy", "Close other camera"), ("denied", "Privacy"), ("removed", "camera is gone")],
)
def test_bench_trouble_is_advice_and_never_a_failure(rig, tmp_path, condition, advice):
    rig.load(condition)
    report = run(rig, tmp_path, *rules("KS-*", "CC-49"), status=3)
    assert not rules_with(report, "failed")
    assert advice in report["devices"][0]["incomplete"]


def test_the_privacy_setting_is_named_when_it_is_off(rig, tmp_path):
    key = r"Software\Microsoft\Windows\CurrentVersion\CapabilityAccessManager\ConsentStore\webcam"
    write = "import winreg as w, sys; w.SetValueEx(w.CreateKey(w.HKEY_CURRENT_USER, sys.argv[1]), "
    write += "'Value', 0, w.REG_SZ, sys.argv[2])"
    rig.load("denied")
    rig.python("-c", write, key, "Deny")
    try:
        done = rig.python("-m", "ksconform", "doctor")
    finally:
        rig.python("-c", write, key, "Allow")
    assert done.returncode == 3
    assert "camera access is switched off" in done.stdout


@pytest.mark.parametrize(
    ("habit", "form"), [("no-copypayload", "plain"), ("needs-copypayload", "with COPYPAYLOAD")]
)
def test_either_form_of_get_is_found(rig, tmp_path, habit, form):
    rig.load(habit)
    report = run(rig, tmp_path, *rules("H-1", "H-4", "M-15"), status=0)
    assert report["devices"][0]["facts"]["GET form"] == form
    assert rules_with(report, "passed") == {"H-1", "H-4", "M-15"}


def test_a_camera_is_chosen_by_hardware_id_and_takes_profiles_from_an_inf(rig, tmp_path):
    arguments = ("--inf", SAMPLES / "camera.inf", *rules("MI-2"))
    report = run(rig, tmp_path, *arguments, status=0, device="ioctl:root\\ksconform")
    assert [profile["id"] for profile in report["devices"][0]["profiles"]] == [
        "KSCAMERAPROFILE_VideoRecording"
    ]
    assert rules_with(report, "warned") == {"MI-2"}  # the driver has no 1280x720


def test_settings_are_restored_on_ctrl_c(rig, tmp_path):
    script = """
import signal, sys
from adapters.ioctl.adapter import IoctlAdapter
from ksconform.cli import main
read = IoctlAdapter.wait_read
def interrupting(self, *arguments):
    IoctlAdapter.wait_read = read
    signal.raise_signal(signal.SIGINT)
    return read(self, *arguments)
IoctlAdapter.wait_read = interrupting
main("run --device ioctl --rule M-10 --jobs 1 --out stopped".split())
"""
    assert rig.python("-c", script, cwd=tmp_path).returncode == 3
    assert "interrupted" in report_in(tmp_path / "stopped")["devices"][0]["incomplete"]
    during = ksconform("show", "stopped/session.jsonl", "--rule", "M-10", cwd=tmp_path).stdout
    assert "SET PHOTOMODE pin 2, SEQUENCE" in during
    run(rig, tmp_path, *rules("H-2"), status=0)
    after = ksconform("show", "out/session.jsonl", cwd=tmp_path).stdout
    assert "GET PHOTOMODE pin 2 > NORMAL" in after
    assert "GET PROFILE > KSCAMERAPROFILE_Legacy" in after


def test_a_failure_recorded_here_is_fixed_on_the_conforming_driver(rig, tmp_path):
    rig.load("max-rate-ignored")
    run(rig, tmp_path, *rules("M-10"), status=1)
    assert "M-10 failed" in ksconform("replay", "out/failures", cwd=tmp_path, status=1).stdout
    rig.load()
    done = rig.python("-m", "ksconform", "replay", "out", "--device", "ioctl", cwd=tmp_path)
    assert (done.returncode, done.stdout.split()[0]) == (0, "fixed")


def test_the_adapter_keeps_to_the_seam(rig):
    script = (
        "import ksconform, adapters.ioctl as i; ksconform.check_adapter(i.open_camera('', 10**8))"
    )
    done = rig.python("-c", script)
    assert done.returncode == 0, done.stderr


def test_the_simulator_passes_on_windows_in_a_code_page_on_two_workers(rig, tmp_path):
    folder = tmp_path / "Prüf stand 日本"
    folder.mkdir()
    command = ("-m", "ksconform", "run", "--jobs", "2", "--out", folder / "out")
    command += tuple(rules("M-*", "V1-*", "FS-1*", "FM-9", "CL-12"))
    done = rig.python(*command, cwd=folder, env={"PYTHONIOENCODING": "cp1252"}, timeout=400)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr
    assert not rules_with(report_in(folder / "out"), "not_run")
