"""What the suite has to make of Microsoft's AvsCamera sample, as the simulator describes it."""

from functools import cache

import pytest

from adapters.simulator import Simulator, load_camera
from ksmedia.controls.model import SDK_PREFIX
from reports.record import Outcome
from tests.rules.support import results_of, run

RULES = ("KS-*", "H-*", "M-*", "CC-*", "C-*", "X-*", "S-*", "P?-*")


@cache
def findings(camera, seed=1):
    report = run(Simulator(load_camera(camera)), *RULES, seed=seed)
    assert not report.incomplete
    return {(r.rule, r.subject.removeprefix(SDK_PREFIX)): r for r in results_of(report)}, report


def test_the_rear_camera_fails_these_musts_and_no_other():
    found, _ = findings("avscamera")
    assert {key for key, result in found.items() if result.outcome is Outcome.FAILED} == {
        ("H-17", "ADVANCEDPHOTO"),
        ("C-5", "FACEDETECTION"),
        ("C-10", "WHITEBALANCEMODE"),
        ("C-10", "RELATIVEPANELOPTIMIZATION"),
        *(("C-11", name) for name in ("OIS", "ADVANCEDPHOTO", "VIDEOSTABILIZATION", "HISTOGRAM")),
        *(("C-25", name) for name in ("ZOOM", "ROI_ISPCONTROL", "WARMSTART")),
    }


@pytest.mark.parametrize(
    ("rule", "subject", "says"),
    [
        ("H-12", "HISTOGRAM", "Result, Size"),
        ("H-12", "MAXVIDFPS_PHOTORES", "Result, Size"),
        ("H-27", "TORCHMODE", "Result comes back"),
        ("H-27", "OPTIMIZATIONHINT", "Size comes back"),
        ("H-27", "WARMSTART", "Size comes back"),
        ("H-27", "RELATIVEPANELOPTIMIZATION", "Size comes back"),
        ("C-14", "ROI_ISPCONTROL", "Weight"),
        ("C-14", "EVCOMPENSATION", "other than a Value of"),
        ("C-14", "FLASHMODE", "a wrong mix of flags"),
        ("C-15", "WHITEBALANCEMODE", ""),
        ("C-15", "FOCUSMODE", ""),
        ("C-27", "METADATA", "4 (16 bytes), 8 (256 bytes)"),
        ("C-2", "MAXVIDFPS_PHOTORES", "FILTERSCOPE"),
        ("C-4", "FOCUSMODE", "CONTINUOUS"),
        ("C-6", "ISO_ADVANCED", "0"),
        ("CC-45", "data ranges", ""),
        ("CC-46", "data ranges", ""),
    ],
)
def test_the_rear_camera_warns(rule, subject, says):
    result = findings("avscamera")[0][rule, subject]
    assert result.outcome is Outcome.WARNED
    assert says in " ".join((result.observed, *result.also_observed))


def test_one_cause_is_one_finding():
    found, _ = findings("avscamera")
    assert [key for key in found if key[0] in ("H-13", "H-15", "M-7")] == []
    assert ("C-6", "WHITEBALANCEMODE") not in found


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_auto_scene_is_one_finding_whatever_the_seed(seed):
    report = run(Simulator(load_camera("avscamera")), "S-1", seed=seed)
    (found,) = (result for result in report.results if result.rule == "S-1")
    assert (found.subject, found.intermittent) == (f"{SDK_PREFIX}SCENEMODE", True)
    assert len(found.controls) >= 4
    assert len(found.calls) <= 6


def test_a_control_without_set_drops_out_of_the_sequences():
    found, report = findings("avscamera-front")
    assert {
        ("C-7", "MAXVIDFPS_PHOTORES"),
        ("S-1", "SCENEMODE"),
        ("X-8", "PHOTOMODE"),
        ("C-26", "IRTORCHMODE"),
    } <= set(found)
    assert {r.outcome for r in report.results if r.rule in ("S-2", "S-5")} == {Outcome.PASSED}


def test_a_camera_that_names_itself_as_its_partner_gets_one_finding():
    report = run(Simulator(load_camera("avscamera-profiles")), "CO-*")
    assert [result.rule for result in results_of(report)] == ["CO-3"]


def test_a_reproduction_shows_the_member_that_matters():
    found, _ = findings("avscamera")
    assert "Capability 0xfffffffffffff0 > ok" in found["H-17", "ADVANCEDPHOTO"].calls[-2]
    assert "Reserved 0x1 > ok" in found["C-14", "PROFILE"].calls[-2]
    assert "Flags 0x0" in " ".join(found["C-25", "ROI_ISPCONTROL"].calls)


def test_a_region_names_every_control_that_it_spoils():
    spoilt = findings("avscamera")[0]["C-25", "ROI_ISPCONTROL"].controls
    assert {f"{SDK_PREFIX}EXPOSUREMODE", f"{SDK_PREFIX}WHITEBALANCEMODE"} <= set(spoilt)


@pytest.mark.parametrize(
    ("control", "page"),
    [
        ("WARMSTART", "standardized-extended-controls-"),
        ("ROI_ISPCONTROL", "extended-focusmode"),
        ("ZOOM", "extended-zoom"),
    ],
)
def test_lasting_harm_cites_the_page_that_demands_what_broke(control, page):
    harm = findings("avscamera")[0]["C-25", control]
    assert harm.source.endswith(page)
    assert harm.source not in harm.see_also
    assert harm.see_also[-1].endswith("creating-reliable-kernel-mode-drivers")
