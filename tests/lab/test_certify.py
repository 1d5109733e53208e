import json
import shutil

import msgspec
import pytest

from conformance.engine import catalogue
from ksconform.cli import main
from reports import certificate
from reports.record import Outcome, read_report, write_report
from tests.lab.conftest import Lab
from tests.running import rules

WAIVER = '[[waivers]]\nrule = "R-1"\nreason = "next build"\nexpires = 2999-01-01\n'
# Certifying takes time for each control and format.
SMALL_CAMERA = """
extends = "webcam"
controls = { WHITEBALANCEMODE = false, EXPOSUREMODE = false, FACEDETECTION = false }
pins = [{ ranges = [{ subtype = "YUY2", width = 640, height = 480 }] }]
"""
SOME = rules("R-1", "H-2")


def certify(lab, *selection):
    (lab.folder / "waivers.toml").write_text(WAIVER)
    (lab.folder / "small.toml").write_text(SMALL_CAMERA)
    product = ("--device", "stand-in:a,camera=small.toml", "--require", "OIS")
    run = ("run", *product, "--waivers", "waivers.toml", "--depth", "certify", "--out", "out")
    return lab(*run, *selection, status=0).stdout


@pytest.fixture(scope="module")
def certified(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("certified"))
    assert "Certified." in certify(lab)
    return lab.folder / "out"


@pytest.fixture
def sealed(lab):
    """Sealed like a whole run, and quick to judge again."""
    certify(lab, *SOME)
    return lab.folder / "out"


@pytest.fixture
def copy(certified, tmp_path):
    return shutil.copytree(certified, tmp_path / "copy")


def verify(folder, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["verify", str(folder)])
    return stopped.value.code, capsys.readouterr().out


def test_a_certificate_says_what_was_judged_and_what_it_is_not(certified, capsys):
    statement = json.loads((certified / "certificate.json").read_bytes())["statement"]
    assert statement["rule_set"] == catalogue.digest()
    assert "does not replace the Windows Hardware Lab Kit" in statement["limits"]
    (device,) = statement["devices"]
    assert device["facts"]["driver version"] == "1"
    assert (device["counts"]["failed"], device["counts"]["waived"]) == (0, 1)
    assert "next build" in device["waivers"][0]
    status, shown = verify(certified, capsys)
    assert (status, "Certified." in shown) == (0, True)


@pytest.mark.parametrize(
    "pattern",
    [
        "report.json",
        "report.html",
        "junit.xml",
        "summary.md",
        "session.jsonl",
        "certificate.json",
        "manifest.json",
        "failures/*",
        "allure-results/cat*",
    ],
)
def test_any_altered_file_fails_verification(copy, capsys, pattern):
    (path,) = copy.glob(pattern)
    path.write_bytes(path.read_bytes() + b" ")
    status, shown = verify(copy, capsys)
    assert (status, f"{path.name} is altered" in shown) == (1, True)


def test_a_missing_or_added_file_fails_verification(copy, capsys):
    (copy / "junit.xml").rename(copy / "failures" / "extra.jsonl")
    status, shown = verify(copy, capsys)
    assert status == 1
    assert "junit.xml is missing" in shown
    assert "extra.jsonl is not in the manifest" in shown


def test_a_forged_result_with_fresh_hashes_is_caught_by_judging_again(sealed, capsys):
    assert verify(sealed, capsys)[0] == 0
    report = read_report(sealed)
    results = report.devices[0].results
    results[:] = [
        msgspec.structs.replace(r, outcome=Outcome.PASSED, waiver="") if r.waiver else r
        for r in results
    ]
    reseal(sealed, report, certificate.refusals(report, catalogue.catalogue()))
    status, shown = verify(sealed, capsys)
    assert (status, "was passed, is failed" in shown) == (1, True)


def reseal(folder, report, refusals):
    write_report(report, folder / "report.json")
    certificate.seal(folder, certificate.statement_of(report, catalogue.digest()), refusals)


def test_a_report_cannot_claim_more_than_its_recording_shows(sealed, capsys):
    report = read_report(sealed)
    (device,) = report.devices
    device.facts["driver version"] = "2"
    device.coverage = msgspec.structs.replace(device.coverage, layer="Media Foundation")
    reseal(sealed, report, ["rules were deselected"])
    status, shown = verify(sealed, capsys)
    assert (status, "on the driver build" in shown, "on the layer" in shown) == (1, True, True)

    device.facts["driver version"], device.coverage = "1", None
    reseal(sealed, report, [])
    assert "the recordings earn no certificate" in verify(sealed, capsys)[1]


@pytest.mark.parametrize(
    ("device", "status", "reason"),
    [
        ("sim:webcam", 0, "it is a simulator"),
        ("stand-in:a", 0, "rules were deselected"),
        ("stand-in:a,camera=reference+max-rate-version", 1, "musts failed (1)"),
        ("stand-in:a,fault=unplug", 3, "the bench faulted"),
        ("stand-in:a,fault=unplug", 3, "rules were not run"),
    ],
)
def test_certification_is_refused_with_the_reason_and_the_manifest_stays(
    lab, capsys, device, status, reason
):
    lab.break_camera("a")
    done = lab(
        "run",
        "--device",
        device,
        "--depth",
        "certify",
        "--out",
        "out",
        *rules("M-1", "M-2", "M-8"),
        status=status,
    )
    assert reason in done.stdout
    assert not (lab.folder / "out" / "certificate.json").exists()
    status, shown = verify(lab.folder / "out", capsys)
    assert (status, reason in shown) == (0, True)


def test_a_replay_is_not_certified(sealed, lab):
    device = f"replay:{sealed / 'session.jsonl'}"
    done = lab("run", "--device", device, "--depth", "certify", *SOME, status=1)
    assert "it is a replay" in done.stdout
