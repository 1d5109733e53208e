"""Trouble on the bench is never the driver's failure, and a run leaves the camera as it was."""

from typing import Any

import pytest

from adapters.seam import Reply
from adapters.simulator import Simulator, load_camera
from conformance.engine.options import Options
from conformance.running.opening import open_run
from ksmedia import guids
from ksmedia.controls.settings import Reading
from ksmedia.controls.state import same_state
from ksmedia.controls.table import BY_NAME
from ksmedia.status import Status
from ksmedia.streaming import ks
from reports.record import Outcome, Verdict, verdict_of
from tests.rules.support import reference, results_of, run


@pytest.mark.parametrize(
    "bench",
    [
        {"busy": "open"},
        {"busy": "create"},
        {"busy": "acquire"},
        {"denied": True},
        {"privacy_blocked": True},
    ],
    ids=str,
)
def test_an_unfit_bench_gives_no_finding(bench: dict[str, Any]) -> None:
    report = run(reference(bench=bench), examples=1)
    assert results_of(report) == []
    assert results_of(report, Outcome.BENCH_FAULT)
    assert verdict_of([report]) is Verdict.INCOMPLETE


@pytest.mark.parametrize(
    ("rule", "counts"),
    [
        ("*", [*range(0, 140, 9), 400, 1500]),
        ("M-10", range(125, 260, 4)),
        ("CO-6", range(125, 175, 3)),
        ("S-3", range(125, 580, 33)),
        ("CC-47", range(125, 160, 3)),
    ],
)
def test_a_camera_removed_at_any_moment_gives_no_finding(rule: str, counts: list[int]) -> None:
    for count in counts:
        report = run(reference(bench={"removed_after": count}), rule, examples=1)
        assert results_of(report) == [], count
        assert report.incomplete, count


def first_readings(camera: Simulator) -> dict[str, Reading]:
    with open_run(camera, Options()) as bench:
        return {name: offer.first for name, offer in bench.facts.offers.items()}


@pytest.mark.parametrize(
    "habits",
    [{}, {"scenes_drive_controls": True, "regions_set_modes": True, "invalid_set": "clamped"}],
    ids=["plain", "linked"],
)
def test_a_device_wide_camera_is_left_as_it_was_found(habits: dict[str, Any]) -> None:
    camera = reference(habits={"settings": "device_wide", **habits})
    before = first_readings(camera)
    report = run(camera, examples=2)
    after = first_readings(camera)
    assert len(before) == len(BY_NAME)
    assert [name for name in before if not same_state(before[name], after[name])] == []
    assert (results_of(report), report.incomplete) == ([], "")
    assert "left changed" not in report.facts


class RefusesOnce(Simulator):
    request = ks.Identifier(
        guids.KSPROPERTYSETID_ExtendedCameraControl, BY_NAME["ZOOM"].id, ks.KSPROPERTY_TYPE_SET
    ).pack()
    has_refused = False

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        if request == self.request and not self.has_refused:
            self.has_refused = True
            return Reply(Status.GEN_FAILURE)
        return super().ioctl(handle, code, request, output)


def test_an_intermittent_fault_stays_a_failure_with_its_first_trace() -> None:
    (result,) = results_of(run(RefusesOnce(load_camera("webcam")), "C-7"))
    assert (result.outcome, result.intermittent) == (Outcome.FAILED, True)
    assert "GEN_FAILURE" in result.calls[-1]


@pytest.mark.parametrize(
    ("completion", "outcome"),
    [("after_return", Outcome.PASSED), ("before_return", Outcome.NOT_OBSERVABLE)],
)
def test_a_cancel_is_judged_only_where_something_was_pending(
    completion: str, outcome: Outcome
) -> None:
    report = run(reference(habits={"completion": completion}), "H-23")
    assert {result.outcome for result in report.results} == {outcome}
