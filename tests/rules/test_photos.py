"""Which rule a fault of the photo pin is filed under, and the habits that are no fault."""

import pytest

from reports.record import Outcome
from tests.rules.support import reference, results_of, run


def outcomes(camera, *rules, **options):
    return {result.rule: result.outcome for result in run(camera, *rules, **options).results}


@pytest.mark.parametrize("rule", ["M-9", "M-10", "M-17", "X-1", "MI-9"])
def test_a_silent_sequence_fails_whichever_rule_comes_upon_it(rule):
    found = outcomes(reference(defects=["sequence-gives-no-frames"]), rule)
    assert found == {"PH-3": Outcome.FAILED, rule: Outcome.NOT_RUN}


@pytest.mark.parametrize(
    ("defect", "rule"),
    [("variable-sequence-never-ends", "VP-16"), ("variable-sequence-end-unmarked", "VP-17")],
)
def test_a_profiles_variable_sequence_has_to_end(defect, rule):
    assert outcomes(reference(defects=[defect]), "MI-10")[rule] is Outcome.FAILED


def test_timestamps_at_half_speed_are_blamed_on_no_photo_rule():
    camera = reference(defects=["timestamps-at-half-speed"])
    report = run(camera, "M-9", "M-1[0234]", "H-28", "PH-[89]", "PH-10", "VP-18")
    assert results_of(report) == []
    (capped,) = (result for result in report.results if result.rule == "M-10")
    assert capped.outcome is Outcome.NOT_OBSERVABLE
    assert "FS-8" in capped.observed


def test_a_cap_is_judged_without_timestamps():
    habits = {"timestamps": "absent"}
    slightly_fast = reference(habits=habits, defects=["max-rate-exceeded-slightly"])
    assert outcomes(slightly_fast, "M-10") == {"M-10": Outcome.FAILED}
    assert outcomes(reference(habits=habits), "M-10") == {"M-10": Outcome.PASSED}


def test_a_late_first_photo_is_not_taken_for_a_cap():
    camera = reference(habits={"timestamps": "absent"}, delays={"pin_start_ms": 400})
    assert outcomes(camera, "M-12") == {"M-12": Outcome.PASSED}


def test_poor_light_does_not_make_the_stated_rate_wrong():
    found = outcomes(reference(habits={"light_percent": 50}), "PH-10")
    assert found["PH-10"] in (Outcome.PASSED, Outcome.NOT_OBSERVABLE)


def test_a_framing_without_a_demand_shows_nothing_about_history():
    found = outcomes(reference(habits={"framing": "no_demand"}), "PH-7")
    assert found == {"PH-7": Outcome.NOT_OBSERVABLE}


@pytest.mark.parametrize(
    ("defects", "request_ms", "outcome"),
    [
        ([], 5, Outcome.PASSED),
        ([], 150, Outcome.NOT_OBSERVABLE),
        (["history-frames-missing"], 0, Outcome.WARNED),
    ],
)
def test_history_that_a_late_trigger_pushed_out_is_not_demanded(defects, request_ms, outcome):
    camera = reference(defects=defects, delays={"request_ms": request_ms})
    assert outcomes(camera, "PH-8") == {"PH-8": outcome}


def test_a_camera_without_per_frame_settings_passes_no_rule_about_them():
    assert set(outcomes(reference(per_frame=False), "VP-*").values()) == {Outcome.UNSUPPORTED}


def test_a_profile_may_not_claim_a_rate_that_no_range_reaches():
    pin = {"category": "preview", "media": [{"size": [1280, 720], "rate": [60, 1]}]}
    camera = reference(profiles=[{"id": "KSCAMERAPROFILE_VideoRecording", "pins": [pin]}])
    (found,) = results_of(run(camera, "MI-3"))
    assert (found.rule, found.outcome) == ("MI-3", Outcome.WARNED)
    assert "the fastest range has 30 fps" in found.observed
