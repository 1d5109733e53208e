"""What released versions wrote has to open for good. Add samples here, and never edit one.

`run-1` was made under Wine, against the C driver with its `max-rate-version` defect.
"""

import json
import shutil

import msgspec

from adapters.simulator import load_camera
from ksconform.resuming import read_saved
from reports.record import read_report
from tests.running import CONTROL, SAMPLES, ksconform, outcomes, report_in, rules, rules_with

RUN = SAMPLES / "run-1"
FINDING = ("M-2", f"{CONTROL}PHOTOMAXFRAMERATE")


def contains(whole, part):
    if isinstance(part, dict):
        return all(contains(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return all(contains(*pair) for pair in zip(whole, part, strict=True))
    return whole == part


def test_the_recording_gives_the_verdicts_of_its_live_run(tmp_path):
    ksconform(
        "run", "--device", f"replay:{RUN}/session.jsonl", "--out", ".", cwd=tmp_path, status=1
    )
    replayed = report_in(tmp_path)
    assert outcomes(replayed) == outcomes(report_in(RUN))
    assert outcomes(replayed)[FINDING] == "failed"
    assert rules_with(replayed, "passed") == {"M-8", "M-12", "CC-13", "MI-8", "V1-1"}


def test_the_saved_failure_fails_offline_and_is_fixed_on_a_copy(tmp_path):
    assert "Version=2" in ksconform("replay", RUN / "failures", cwd=tmp_path, status=1).stdout
    copy = f"sim:{SAMPLES}/camera-1.toml"
    done = ksconform("replay", RUN / "failures", "--device", copy, cwd=tmp_path, status=0)
    assert done.stdout.startswith("fixed")


def test_the_report_opens_whole():
    opened = json.loads(msgspec.json.encode(read_report(RUN)))
    assert contains(opened, report_in(RUN))


def test_the_manifest_verifies(tmp_path):
    shown = ksconform("verify", RUN, cwd=tmp_path, status=0, afresh=True).stdout
    assert "Verified" in shown
    assert "musts failed (1)" in shown


def test_the_saved_options_open():
    config = read_saved(RUN).config
    assert (config.device, config.depth, config.seed) == (["ioctl"], "certify", 1)


def test_the_camera_file_opens_whole(tmp_path):
    file = SAMPLES / "camera-1.toml"
    camera = load_camera(str(file))
    assert [len(pin.ranges) for pin in camera.pins] == [3, 2, 2]
    ksconform("run", "--device", f"sim:{file}", "--out", ".", *rules("M-*"), cwd=tmp_path, status=0)
    (device,), (recorded,) = report_in(tmp_path)["devices"], report_in(RUN)["devices"]
    assert (device["controls"], device["profiles"]) == (recorded["controls"], recorded["profiles"])


def test_a_users_own_summary_beside_it_does_not_spoil_the_manifest(tmp_path):
    (shutil.copytree(RUN, tmp_path / "run") / "summary.md").write_text("Ours.")
    ksconform("verify", "run", cwd=tmp_path, status=0)
