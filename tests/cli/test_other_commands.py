import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from conformance.engine.catalogue import catalogue
from conformance.rules.suite import all_checks
from ksconform.commands.rules import markdown
from tests.running import PROJECT, SAMPLES, ksconform, one_line, report_in, result_of

PAGES = {
    "H": 26,
    "M": 19,
    "MI": 18,
    "CC": 51,
    "PI": 3,
    "PF": 7,
    "CO": 6,
    "PC": 12,
    "V1": 9,
    "V2": 20,
    "X": 7,
}


def test_every_documented_rule_is_listed_and_has_a_check_or_a_reason(tmp_path):
    listed = json.loads(ksconform("rules", "--json", cwd=tmp_path, status=0).stdout)
    ids = [rule["id"] for rule in listed]
    assert {f"{page}-{n}" for page, last in PAGES.items() for n in range(1, last + 1)} <= set(ids)
    assert list(all_checks()) == ids
    assert len({rule["name"] for rule in listed}) == len(ids)
    for rule in listed:
        assert rule["source"].startswith("https://learn.microsoft.com/")
        assert bool(rule["needs"]) != bool(rule["unchecked"])
        assert rule["level"] == "info" or not rule["unchecked"]


def test_one_rule_is_explained(tmp_path):
    shown = ksconform("rules", "m-10", cwd=tmp_path, status=0).stdout
    assert shown.startswith("M-10 max-rate-is-kept (must")
    assert catalogue()["M-10"].source in shown


def test_a_control_has_its_own_rules_in_place_of_the_general_ones(tmp_path):
    shown = ksconform("rules", "photomaxframerate", cwd=tmp_path, status=0).stdout
    own, _, shared = shown.partition("Rules that it shares")
    assert "a photo pin" in own and "40 bytes" in own
    assert "M-2 " in own and "H-8 " in shared
    assert "H-2 " not in shown and "PC-1 " not in shown
    assert "the control ZOOM" in ksconform("rules", "zom", cwd=tmp_path, status=2).stderr


def test_a_classic_control_has_other_rules_than_its_namesake(tmp_path):
    classic, extended = (
        {rule["id"] for rule in json.loads(ksconform("rules", name, "--json", cwd=tmp_path).stdout)}
        for name in ("KSPROPERTY_CAMERACONTROL_ZOOM", "ZOOM")
    )
    assert {"CL-4", "CL-12"} <= classic - extended
    assert {"C-30", "H-2"} <= extended - classic


def test_a_replay_has_the_recorded_seed_and_no_new_one(tmp_path):
    recording = SAMPLES / "run-1" / "session.jsonl"
    seed = json.loads(recording.read_text().splitlines()[0])["seed"]
    shown = ksconform("run", "--device", f"replay:{recording}", "--out", "o", cwd=tmp_path).stdout
    assert set(re.findall(r"seed\s(\d+)", shown)) == {str(seed)}
    assert json.loads((tmp_path / "o" / "report.json").read_bytes())["seed"] == seed


def test_the_rules_page_is_up_to_date():
    page = (PROJECT / "docs" / "rules.md").read_text(encoding="utf-8")
    assert page == markdown(list(catalogue().values())), (
        "ksconform rules --markdown > docs/rules.md"
    )


@pytest.mark.parametrize(
    "arguments", [["--help"], ["rules"], ["lint", str(SAMPLES / "camera.inf")]]
)
def test_quick_commands_import_neither_pytest_nor_hypothesis(tmp_path, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "ksconform", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "ksconform.cli" in imported
    assert not imported & {"pytest", "_pytest", "hypothesis"}


def test_lint_names_file_and_line(tmp_path):
    text = (SAMPLES / "camera.inf").read_text().replace("30,1,0,0", "30,1,0x10,0")
    (tmp_path / "my driver.inf").write_text(text, encoding="utf-16")
    done = ksconform("lint", "my*.inf", "--out", "out", cwd=tmp_path, status=1)
    assert "my driver.inf:14" in done.stdout
    report = report_in(tmp_path / "out")
    assert result_of(report, "MI-12", "failed")["location"] == "my driver.inf:14"
    assert report["devices"][0]["profiles"][0]["id"] == "KSCAMERAPROFILE_VideoRecording"
    assert len(ElementTree.parse(tmp_path / "out" / "junit.xml").findall("*/*/failure")) == 1


def test_lint_of_a_file_without_a_camera_is_no_pass(tmp_path):
    (tmp_path / "printer.inf").write_text("[Version]\nClass = Printer\n")
    assert "no camera" in one_line(ksconform("lint", "printer.inf", cwd=tmp_path, status=2).stderr)


def test_devices_lists_the_simulated_cameras(tmp_path):
    shown = ksconform("devices", cwd=tmp_path, status=0, afresh=True).stdout
    assert all(f"sim:{name}" in shown for name in ("reference", "webcam", "faulty"))


@pytest.mark.parametrize(
    ("bench", "status", "line"),
    [
        ("", 0, "with COPYPAYLOAD"),
        ("busy = true", 3, "in use"),
        ("privacy_blocked = true", 3, "switched off"),
    ],
)
def test_doctor_says_whether_a_bench_is_fit(tmp_path, bench, status, line):
    (tmp_path / "camera.toml").write_text(f'extends = "reference"\n[bench]\n{bench}')
    shown = ksconform(
        "doctor", "--device", "sim:camera.toml", cwd=tmp_path, status=status, afresh=not status
    ).stdout
    assert line in shown.split("(simulator)")[1]
    assert ("Not fit" in shown) == bool(status)
    assert "64-bit" in shown


@pytest.mark.parametrize(
    ("command", "status", "hint"),
    [
        ("run --device usb", 2, "Did you mean sim:usb?"),
        ("run --device a.jsonl", 2, "Did you mean replay:a.jsonl?"),
        ("run --rule ZOOM", 2, "`ksconform rules ZOOM`"),
        ("run --device sim:usb+torch-pin-zero --rule H-3", 0, "TORCHMODE, which usb lacks"),
        ("defects --list torch pin", 0, "sim:reference+torch-pin-zero (H-3)"),
        ("show .", 2, "is a folder: name a recording"),
    ],
)
def test_a_likely_mistake_gets_a_hint(tmp_path, command, status, hint):
    done = ksconform(*command.split(), cwd=tmp_path, status=status)
    assert hint in done.stdout + done.stderr


def test_a_runs_folder_stands_for_its_recording_and_another_camera_is_named(tmp_path):
    ksconform(
        "run", "--device", "sim:faulty", "--rule", "M-2", "--out", "a", cwd=tmp_path, status=1
    )
    assert "GET PHOTOMAXFRAMERATE" in ksconform("show", "a", cwd=tmp_path, status=0).stdout
    onto_itself = ksconform("run", "--device", "replay:a", "--out", "a", cwd=tmp_path, status=2)
    assert "choose another --out" in onto_itself.stderr
    again = ksconform("replay", "a", "--device", "sim", cwd=tmp_path, status=0).stdout
    assert again.startswith("fixed on reference") and "recorded on faulty" in again
    report = report_in(tmp_path / "a") | {"started": "2000-01-01T00:00:00+00:00"}
    (tmp_path / "old.json").write_text(json.dumps(report))
    assert "earlier one" in ksconform("diff", "a", "old.json", cwd=tmp_path).stdout
    assert "earlier one" not in ksconform("diff", "old.json", "a", cwd=tmp_path).stdout


def test_the_defect_matrix_names_the_catching_rule(tmp_path):
    shown = ksconform("defects", "max-rate-version", "--seeds", 2, cwd=tmp_path, status=0).stdout
    assert shown.splitlines()[1].split()[:4] == ["max-rate-version", "M-2", "2/2", "1"]
    assert "no planted defect" in one_line(
        ksconform("defects", "nope", cwd=tmp_path, status=2, afresh=True).stderr
    )


@pytest.mark.parametrize(
    ("right", "wrong", "status", "complaint"),
    [
        ("HKR,,OEM", "HRK,,OEM", 2, "a.inf:12: 'HRK' is no registry root"),
        ("AddReg", "AddRge", 0, "a.inf:10: [Camera.Profiles] holds profiles, but no AddInterface"),
    ],
)
def test_lint_drops_no_profile_line_in_silence(tmp_path, right, wrong, status, complaint):
    text = (SAMPLES / "camera.inf").read_text(encoding="utf-8")
    (tmp_path / "a.inf").write_text(text.replace(right, wrong), encoding="utf-8")
    done = ksconform("lint", "a.inf", cwd=tmp_path, status=status)
    assert complaint in one_line(done.stderr)
    assert "1 profile" not in done.stdout
