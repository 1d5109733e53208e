"""The rules on classic controls, through the command, against the C driver."""

import pytest

from tests.running import outcomes, rules, rules_with
from tests.wine.command import run

pytestmark = pytest.mark.wine

BRIGHTNESS, CONTRAST = "KSPROPERTY_VIDEOPROCAMP_BRIGHTNESS", "KSPROPERTY_VIDEOPROCAMP_CONTRAST"


def test_brightness_and_contrast_pass(rig, tmp_path):
    ids = [f"CL-{number}" for number in range(1, 17)]
    found = outcomes(run(rig, tmp_path, "--strict", *rules(*ids), status=0))
    assert {found[rule, control] for rule in ids for control in (BRIGHTNESS, CONTRAST)} == {
        "passed"
    }


def test_an_ignored_set_fails_that_control_alone(rig, tmp_path):
    rig.load("procamp-set-ignored")
    report = run(rig, tmp_path, *rules("CL-11", "CL-12", "CL-13"), status=1)
    assert [key for key, found in outcomes(report).items() if found == "failed"] == [
        ("CL-12", CONTRAST)
    ]
    assert not rules_with(report, "warned")
