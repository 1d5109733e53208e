"""One camera through its kernel filter and through Media Foundation."""

import json

import pytest
from msgspec.structs import replace

from adapters.simulator import Simulator, camera_from_table
from conformance.engine.options import Options
from conformance.running import bundle
from ksconform import DeviceInfo
from ksconform.commands.routes import recommended
from reports import certificate
from reports.record import Coverage, DeviceReport, Outcome, Report, Verdict, read_report
from tests.running import CONTROL, ksconform, one_line, rules


def test_one_report_shows_what_the_mft_adds_hides_changes_and_breaks(tmp_path):
    (tmp_path / "a.toml").write_text('extends = "laptop"\nmft.defects = ["ev-range-in-steps"]')
    devices = ("--device", "sim:a.toml", "--device", "sim:a.toml@mf", "--jobs", "1")
    shown = ksconform("run", *devices, *rules("C-7"), "--out", "out", cwd=tmp_path, status=1).stdout
    report = read_report(tmp_path / "out")
    (camera,) = report.cameras
    assert camera.devices == (0, 1)
    assert (camera.added, camera.hidden) == (
        ("EVCOMPENSATION", "EYEGAZECORRECTION"),
        ("CONTRAST",),
    )
    assert [line.partition(":")[0] for line in camera.changed] == ["ZOOM"]
    assert (camera.introduced, camera.masked) == (("C-7 EVCOMPENSATION",), ())
    failed = [[r.subject for r in d.results if r.outcome is Outcome.FAILED] for d in report.devices]
    assert failed == [[], [CONTROL + "EVCOMPENSATION"]]
    pages = [(tmp_path / "out" / name).read_text("utf-8") for name in ("report.html", "summary.md")]
    for text in (shown, *pages):
        assert "through Media Foundation" in text and "hides" in text and "CONTRAST" in text
    again = ksconform("replay", "out/failures", cwd=tmp_path, status=1).stdout
    assert "C-7 failed" in again and "Media Foundation" in again


def refusals(*devices):
    report = Report(verdict=Verdict.PASS, suite_version="", command="run", devices=list(devices))
    return certificate.refusals(report, ())


def test_a_camera_whose_mft_does_everything_is_certified_only_as_a_whole():
    seen = Coverage(
        layer="the kernel filter", plug_ins=("an MFT",), rules_passed=1, silent_pins=(0,)
    )
    below = DeviceReport(name="camera", coverage=seen)
    through = Coverage(layer="Media Foundation", rules_passed=1, controls=3, frames=9)
    above = DeviceReport(name="camera", coverage=through)
    assert "add --device mf" in refusals(below)[1]
    assert refusals(below, above) == []
    assert len(refusals(below, replace(above, name="another"))) == 2
    assert len(refusals(below, replace(above, coverage=replace(through, frames=0)))) == 2
    assert "pin 0" in refusals(replace(below, coverage=replace(seen, plug_ins=())), above)[0]


def test_off_windows_mf_says_what_it_needs(tmp_path):
    done = ksconform("run", "--device", "mf:0", cwd=tmp_path, status=2)
    assert "--device mf needs Windows" in one_line(done.stderr)


@pytest.mark.parametrize(
    ("kernel", "plug_ins", "start"),
    [("ioctl:1", (), "ioctl:1"), ("ioctl:1", ("an MFT",), "mf:1"), ("", (), "mf:1")],
)
def test_a_route_is_recommended(kernel, plug_ins, start):
    assert recommended(kernel, "mf:1", plug_ins).startswith(f"use {start}")


def test_the_bundle_has_each_routes_answers(tmp_path):
    devices = ("--device", "sim:laptop", "--device", "sim:laptop@mf")
    ksconform("doctor", *devices, "--bundle", "b.json", cwd=tmp_path, status=0)
    below, above = json.loads((tmp_path / "b.json").read_bytes())["routes"]
    assert (below["camera"], above["camera"], above["layer"]) == (0, 0, "Media Foundation")
    assert below["GET form"]["ZOOM"]["with COPYPAYLOAD"].startswith("ok, 64 bytes")
    assert below["error codes"]["unknown set"].startswith("SET_NOT_FOUND")
    assert {"HEADERSIZE", "framing", "frames"} <= below["pins"]["0"].keys()
    assert "framing" not in above["pins"]["0"] and len(above["pins"]["0"]["frames"]) == 3
    assert below["profile routes"]["plug-ins"] == 1


@pytest.mark.parametrize("bench", [{}, {"busy": "open"}, {"busy": True}, {"removed_after": 40}])
def test_the_bundle_names_no_one_whatever_happens(monkeypatch, bench):
    class Personal(Simulator):
        def describe(self):
            return DeviceInfo("Kim's camera", "ioctl", True, r"USB\VID_1\SERIAL7", "SERIAL7")

    camera = {"extends": "usb", "bench": bench, "device": {"reference": "SERIAL7"}}
    monkeypatch.setattr(
        "adapters.isolation.channel.open_adapter", lambda *_: Personal(camera_from_table(camera))
    )
    text = json.dumps(bundle.bundle_of(Options(devices=("ioctl:Kim",))))
    assert "Kim" not in text and "SERIAL7" not in text
    assert ("ended by" in text) == bool(bench)
