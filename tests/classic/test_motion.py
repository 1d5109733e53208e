"""Nothing moves without consent, and what starts to move is stopped."""

from threading import Event

import pytest

from conformance.engine.options import Options
from conformance.rules.suite import judge
from conformance.running.opening import Wiring, open_run
from ksmedia.status import Status
from reports.record import Outcome
from tests.classic.camera import Knob, Webcam, speed
from tests.rules.support import results_of, run


def test_no_motor_is_set_without_consent():
    camera = Webcam(BRIGHTNESS=Knob(), PAN=Knob(), ZOOM=Knob(), PAN_RELATIVE=speed())
    report = run(camera, "CL-*", "CX-*", "S-1", "S-5")
    assert {name for name, _ in camera.sent} == {"BRIGHTNESS"}
    (pan,) = (r for r in report.results if r.rule == "CL-12" and r.subject.endswith("_PAN"))
    assert pan.outcome is Outcome.NOT_OBSERVABLE
    assert "--allow-motion" in pan.observed
    assert not report.incomplete


def test_the_next_request_after_a_speed_is_its_stop():
    camera = Webcam(PAN=Knob(), PAN_RELATIVE=speed())
    report = run(camera, "CL-*", "S-1", allow_motion=True)
    starts = [n for n, (name, value) in enumerate(camera.sent) if name == "PAN_RELATIVE" and value]
    assert {camera.sent[n][1] for n in starts} == {-1, 1}
    assert {camera.sent[n + 1] for n in starts} == {("PAN_RELATIVE", 0)}
    assert not results_of(report)


@pytest.mark.parametrize("twice", [False, True])
def test_a_speed_is_stopped_after_ctrl_c(twice):
    camera, interrupted = Webcam(PAN_RELATIVE=speed()), Event()

    def press(_, value):
        if value:
            interrupted.set()
        if value and twice:
            raise KeyboardInterrupt

    camera.on_set = press
    with (
        pytest.raises(KeyboardInterrupt),
        open_run(camera, Options(allow_motion=True), Wiring(interrupted=interrupted)) as bench,
    ):
        judge(bench, ["CL-12"])
    assert camera.sent == [("PAN_RELATIVE", 1), ("PAN_RELATIVE", 0)]


def test_a_refused_stop_is_reported_as_left_changed():
    camera = Webcam(PAN_RELATIVE=speed())
    camera.on_set = lambda _, value: None if value else Status.GEN_FAILURE
    report = run(camera, "CL-12", allow_motion=True)
    assert [(r.rule, r.outcome) for r in results_of(report)] == [("CL-12", Outcome.WARNED)]
    assert report.facts["left changed"] == "KSPROPERTY_CAMERACONTROL_PAN_RELATIVE"
