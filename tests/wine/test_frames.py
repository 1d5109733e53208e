"""The rules on frames and metadata, through the command, against the C driver."""

import pytest

from tests.running import result_of, rules, rules_with
from tests.wine.command import run

pytestmark = pytest.mark.wine

FRAME_RULES = ("FS-2", "FS-3", "FS-4", "FS-7", "FS-24")


@pytest.mark.parametrize(
    ("defect", "rule", "outcome"),
    [
        ("data-used-beyond-extent", "FS-2", "failed"),
        ("writes-past-frame", "FS-3", "failed"),
        ("stamps-go-back", "FS-7", "warned"),
        ("frame-unwritten", "FS-24", "warned"),
    ],
)
def test_a_frame_defect_is_reported_under_its_rule_alone(rig, tmp_path, defect, rule, outcome):
    rig.load(defect)
    report = run(rig, tmp_path, *rules(*FRAME_RULES), status=int(outcome == "failed"))
    assert rules_with(report, outcome) == {rule}
    assert rules_with(report, "passed") == set(FRAME_RULES) - {rule}


def test_metadata_is_judged_with_unsafe(rig, tmp_path):
    rig.load("writes-past-metadata")
    report = run(rig, tmp_path, "--unsafe", *rules("FM-1", "FM-3"), status=1)
    assert (rules_with(report, "failed"), rules_with(report, "passed")) == ({"FM-1"}, {"FM-3"})


def test_metadata_is_not_observable_without_unsafe(rig, tmp_path):
    rig.load("writes-past-metadata")
    report = run(rig, tmp_path, *rules("FM-1", "FM-2", "FM-3"), status=0)
    assert rules_with(report, "not_observable") == {"FM-1", "FM-3"}
    assert "--unsafe" in result_of(report, "FM-1", "not_observable")["observed"]
    assert rules_with(report, "passed") == {"FM-2"}  # frames come without a buffer


def test_a_pin_with_long_headers_streams_with_and_without_metadata(rig, tmp_path):
    rig.load("long-headers")
    report = run(rig, tmp_path, "--unsafe", *rules("KS-3", "PH-1", "FM-3"), status=0)
    assert rules_with(report, "passed") == {"KS-3", "PH-1", "FM-3"}
