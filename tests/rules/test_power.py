"""Every rule catches the defects planted for it, once each and in a few calls."""

from statistics import median

import pytest

from adapters.simulator import DEFECTS, Simulator, load_camera
from conformance.engine.catalogue import catalogue
from conformance.running.defect_matrix import PLANTED_INPUTS, Row, calls_after_set_up, matrix
from ksmedia.controls.table import BY_NAME
from ksmedia.errors import InputError
from reports.record import Level, Outcome
from tests.rules.support import SEED, results_of, run, setting

SEEDS = tuple(range(SEED, SEED + setting("DEFECT_SEEDS", 1)))
# What breaks these is a team's own list, and no fault of a driver.
# A fatal request takes a recovery or a resume to show.
TESTED_THROUGH_THE_COMMAND = {"R-1", "R-2", "KS-4"}
# Faults that many other rules stumble on.
FAR_REACHING = ["photomode-no-event", "max-rate-read-only", "preview-gives-no-frames"]


@pytest.fixture(scope="module")
def rows() -> dict[str, Row]:
    return {row.defect: row for row in matrix(SEEDS)}


@pytest.mark.parametrize("name", [*DEFECTS, *PLANTED_INPUTS])
def test_its_own_rule_catches_the_defect(rows: dict[str, Row], name: str) -> None:
    assert (rows[name].caught_on, rows[name].others) == (SEEDS, ())


def test_every_must_and_should_has_a_defect() -> None:
    planted = {defect.rule for defect in DEFECTS.values()} | set(PLANTED_INPUTS.values())
    demanding = {rule.id for rule in catalogue().values() if rule.level is not Level.INFO}
    assert planted == demanding - TESTED_THROUGH_THE_COMMAND


def test_every_control_has_a_defect() -> None:
    assert {defect.control for defect in DEFECTS.values()} - {""} == set(BY_NAME)


def test_many_defects_need_a_sequence_or_a_boundary(rows: dict[str, Row]) -> None:
    long = [
        name
        for name, defect in DEFECTS.items()
        if defect.needs == "sequence" and (rows[name].calls or 0) >= 3
    ]
    assert len(long) >= 15
    assert sum(defect.needs == "boundary" for defect in DEFECTS.values()) >= 10


def test_reproductions_are_short(rows: dict[str, Row]) -> None:
    assert median(row.calls for row in rows.values() if row.calls is not None) <= 5


def test_only_the_opening_calls_count_as_set_up() -> None:
    pin, get = "create pin 0, NV12 640x480 > ok", "GET ZOOM > 1"
    assert calls_after_set_up(["open filter > ok", pin, "SET pin 0 to ACQUIRE > ok", get]) == 1
    assert calls_after_set_up(["open filter > ok", get, pin, get]) == 3
    assert calls_after_set_up(["open filter > ok", pin]) == 1


@pytest.mark.parametrize("name", FAR_REACHING)
def test_one_fault_gives_one_finding(name: str) -> None:
    (row,) = matrix([SEED], [name], all_rules=True)
    assert (row.caught_on, row.others) == ((SEED,), ())


def test_each_defect_of_the_faulty_camera_gives_one_finding() -> None:
    camera = load_camera("faulty")
    report = run(Simulator(camera))
    found = results_of(report)
    assert sorted(r.rule for r in found) == sorted(DEFECTS[name].rule for name in camera.defects)
    assert {result.outcome for result in found} == {Outcome.FAILED, Outcome.WARNED}
    assert not report.incomplete


def test_an_unknown_defect_is_wrong_usage() -> None:
    with pytest.raises(InputError, match="no-such"):
        list(matrix([SEED], ["no-such"]))
