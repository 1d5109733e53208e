"""The installed product, through COM and Wine's source reader, against the C media source."""

import json
import time

import pytest

from ksmedia.status import Status
from tests.running import CONTROL, ksconform, outcomes, report_in, result_of, rules, rules_with
from tests.wine.command import run
from tests.wine.rig import SCRIPTS
from tests.wine.test_locks import killed_afterwards, obstacle

pytestmark = pytest.mark.wine

EV = CONTROL + "EVCOMPENSATION"


def run_mf(rig, folder, *arguments, status, device="mf"):
    return run(rig, folder, *arguments, status=status, device=device)


def findings(report, device=0):
    found = outcomes(report, device).items()
    return {key for key, outcome in found if outcome in ("failed", "warned")}


def test_the_conforming_source_passes_and_its_recording_replays_here(rig, tmp_path):
    live = run_mf(rig, tmp_path, "--fresh", status=0)
    (device,) = live["devices"]
    assert (device["facts"]["adapter"], device["coverage"]["layer"]) == ("mf", "Media Foundation")
    assert "left changed" not in device["facts"]
    assert len(device["profiles"]) == 3
    assert not findings(live) and not rules_with(live, "not_run")
    controls = {"H-22", "C-7", "C-8", "M-13", "PC-7", "CL-1", "S-1"}
    assert controls | {"FS-1", "FS-4", "FS-7", "FS-14", "FM-9"} <= rules_with(live, "passed")
    assert outcomes(live)["H-22", EV] == "passed"
    assert "--device ioctl" in result_of(live, "CC-42", "not_observable")["observed"]

    replay = ("run", "--device", "replay:out/session.jsonl", "--out", "again")
    ksconform(*replay, cwd=tmp_path, status=0)
    assert outcomes(report_in(tmp_path / "again")) == outcomes(live)


def test_the_adapter_keeps_to_the_seam_and_follows_its_streams(rig):
    seen = rig.script("source_streams")
    kernel, served = seen["infos"]
    assert kernel.pop("metadata_is_unsafe") and served == kernel | {"adapter": "mf"}
    assert (seen["generates code"], seen["entering an apartment"]) == (False, 0)
    assert seen["second controller"] == Status.SHARING_VIOLATION
    assert seen["lengths"] == [320 * 240 * 2] * 3 + [640 * 360 * 3 // 2] * 3
    assert seen["times beside"] == sorted(set(seen["times beside"]))
    assert (seen["jpeg"], seen["stats"], seen["gaps"]) == ([320, 240], 0x401, 1)
    assert seen["failures"] == [*[Status.PREEMPTED] * 2, Status.INVALIDATED, Status.NOT_IN_ADAPTER]
    assert seen["may call back"] == 0


def test_one_report_has_both_routes_and_a_defect_that_only_the_source_has(rig, tmp_path):
    rig.load("source-ev-version")
    report = run(rig, tmp_path, "--device", "mf", *rules("H-1", "H-2", "KS-3"), status=1)
    assert [each["facts"]["adapter"] for each in report["devices"]] == ["ioctl", "mf"]
    assert (findings(report, 0), findings(report, 1)) == (set(), {("H-2", EV)})
    assert all("KS-3" in rules_with(report, "passed", route) for route in (0, 1))
    (camera,) = report["cameras"]
    assert (camera["added"], camera["hidden"]) == (["EVCOMPENSATION"], ["BRIGHTNESS"])
    assert camera["introduced"] == ["H-2 EVCOMPENSATION"]


@pytest.mark.parametrize(
    ("defect", "rule", "neighbour", "status"),
    [
        ("source-ev-no-event", "H-22", "H-14", 1),
        ("source-stall", "FS-1", "FS-7", 1),
        ("source-stamps-go-back", "FS-7", "FS-1", 0),
    ],
)
def test_a_defect_is_reported_under_its_rule(rig, tmp_path, defect, rule, neighbour, status):
    rig.load(defect)
    report = run_mf(rig, tmp_path, "--request-timeout", "1", *rules(rule, neighbour), status=status)
    assert {found for found, _ in findings(report)} == {rule}


@pytest.mark.parametrize(
    ("hang", "call"), [("source-hang", "SET EVCOMPENSATION"), ("source-release-hangs", "close")]
)
def test_a_hang_is_reported_and_the_process_still_ends(rig, tmp_path, hang, call):
    rig.load(hang)
    report = run_mf(rig, tmp_path, "--request-timeout", "1", *rules("C-7", "C-8"), status=1)
    assert rules_with(report, "failed") == {"KS-1"}
    assert call in result_of(report, "KS-1", "failed")["observed"]
    assert "C-8" in rules_with(report, "not_run")


def test_a_source_that_ends_its_process_leaves_a_report(rig, tmp_path):
    rig.load("source-exits")
    (device,) = run_mf(rig, tmp_path, *rules("C-7"), status=3)["devices"]
    assert "worker process died" in device["incomplete"]
    assert "SET EVCOMPENSATION" in device["incomplete"]


def test_a_source_that_writes_past_a_buffer_does_not_end_the_process(rig):
    rig.load("source-overruns")
    assert rig.script("source_overruns") == [[0, 2**32 - 1, 8], [998, 0, 0], [0, 56, 56]]


@pytest.mark.parametrize(
    ("condition", "advice"),
    [
        ("source-in-use", "Close other camera"),
        ("source-denied", "Privacy"),
        ("source-preempted", "pre-empted"),
        ("source-removed", "camera is gone"),
    ],
)
def test_bench_trouble_is_advice_and_never_a_failure(rig, tmp_path, condition, advice):
    rig.load(condition)
    report = run_mf(rig, tmp_path, "--request-timeout", "1", *rules("FS-1"), status=3)
    assert not findings(report)
    assert advice in report["devices"][0]["incomplete"]


def test_a_run_through_mf_keeps_one_through_ioctl_out(rig, tmp_path):
    rig.load("source-hang")
    hanging = "-m ksconform run --device mf --rule C-7 --request-timeout 300 --out first"
    with killed_afterwards(rig.popen(*hanging.split(), cwd=tmp_path)) as first:
        deadline = time.monotonic() + 60
        while not (tmp_path / "first" / "session.jsonl").exists():
            assert first.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
        assert "another ksconform run is using" in obstacle(rig, tmp_path)


def test_settings_are_restored_on_ctrl_c_even_with_one_shot_events(rig, tmp_path):
    rig.load("source-one-shot")
    command = "run --device mf --rule H-22 --jobs 1 --out out"
    done = rig.python(SCRIPTS / "source_interrupted.py", *command.split(), cwd=tmp_path)
    seen = json.loads(done.stdout.splitlines()[-1])
    before, changed, after = seen["values"]
    assert seen["status"] == 3 and before == after != changed
    report = report_in(tmp_path / "out")
    assert "interrupted" in report["devices"][0]["incomplete"]
    assert not findings(report)
    calls = ksconform("show", "out/session.jsonl", "--rule", "H-22", cwd=tmp_path).stdout
    sets = [line for line in calls.splitlines() if "SET PHOTOMODE" in line]  # two to an event
    assert len(sets) > 1 and all("completed in" in line for line in sets)


def test_no_wait_holds_up_ctrl_c_or_shutdown(rig):
    rig.load("source-hang")
    lags = rig.script("source_waits")
    quick = {wait for wait, seconds in lags.items() if seconds < 1.5}
    assert quick >= {"event", "sample", "request"} and lags["shutdown"] < 4


def test_devices_and_doctor_have_both_routes_and_a_camera_without_a_filter(rig, tmp_path):
    rig.load("virtual-camera")
    listed = " ".join(rig.python("-m", "ksconform", "devices").stdout.split())
    assert "ioctl:0 mf:0 ksconform test camera" in listed
    assert "mf:1 ksconform virtual camera use mf:1" in listed

    done = rig.python("-m", "ksconform", "doctor", "--bundle", "bundle.json", cwd=tmp_path)
    assert done.returncode == 0 and "Not fit" not in done.stdout, done.stdout + done.stderr
    assert all(f"\n{spec}: ksconform" in done.stdout for spec in ("ioctl:0", "mf:0", "mf:1"))
    text = (tmp_path / "bundle.json").read_text("utf-8")
    routes = json.loads(text)["routes"]
    assert [(each["route"], each["camera"]) for each in routes] == [
        ("ioctl", 0),
        ("mf", 0),
        ("mf", 1),
    ]
    assert not any("ended by" in each for each in routes)
    assert not any(word in text.casefold() for word in ("test camera", "0000#", "vcamdevapi"))
