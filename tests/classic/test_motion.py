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


def test_the_next_set_after_a_speed_is_its_stop():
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


def test_a_stop_is_sent_again_until_it_is_taken():
    camera, refused = Webcam(PAN_RELATIVE=speed()), []

    def takes_every_ninth_stop(_, value):
        refused[:] = [] if value else [*refused, value]
        return Status.GEN_FAILURE if 0 < len(refused) < 9 else None

    camera.on_set = takes_every_ninth_stop
    report = run(camera, "CL-12", allow_motion=True)
    assert [(r.rule, r.outcome) for r in results_of(report)] == [("CL-12", Outcome.WARNED)]
    assert "left changed" not in report.facts


class Motor(Knob):
    """GET gives what `shown` makes of the speed, and of the number of GETs since the last SET."""

    def __init__(self, shown):
        self.shown = shown
        super().__init__(**vars(speed()))

    @property
    def value(self):
        self.looks += 1
        return self.shown(self.speed, self.looks)

    @value.setter
    def value(self, value):
        self.speed, self.looks = value, 0


@pytest.mark.parametrize(
    ("shown", "outcome"),
    [
        pytest.param(lambda speed, _: speed, Outcome.PASSED, id="plain"),
        pytest.param(lambda speed, _: 2 * speed, Outcome.PASSED, id="its-own-speed"),
        pytest.param(lambda speed, _: min(speed, 0), Outcome.PASSED, id="at-one-end"),
        pytest.param(lambda speed, n: speed * (n > 1), Outcome.PASSED, id="slow-to-start"),
        pytest.param(lambda speed, n: speed or int(n < 2), Outcome.PASSED, id="slow-to-stop"),
        pytest.param(lambda speed, _: -speed, Outcome.WARNED, id="wrong-way"),
        pytest.param(lambda speed, _: speed or 1, Outcome.WARNED, id="never-stops"),
        pytest.param(lambda *_: 0, Outcome.WARNED, id="never-moves"),
    ],
)
def test_a_speed_shows_until_it_is_stopped(shown, outcome):
    camera = Webcam(PAN=Knob(), PAN_RELATIVE=Motor(shown))
    report = run(camera, "CL-26", allow_motion=True)
    assert [r.outcome for r in report.results if r.rule == "CL-26"] == [outcome]
    assert [value for name, value in camera.sent if name == "PAN_RELATIVE"][-1] == 0


def test_a_motion_that_is_over_before_the_get_is_not_judged():
    camera = Webcam(PAN=Knob(), PAN_RELATIVE=Motor(lambda *_: 0))

    def jump_to_the_end(name, value):
        if name == "PAN_RELATIVE" and value:
            camera.knobs["PAN"].value = 100 * (value > 0)

    camera.on_set = jump_to_the_end
    report = run(camera, "CL-26", allow_motion=True)
    assert [r.outcome for r in report.results if r.rule == "CL-26"] == [Outcome.NOT_OBSERVABLE]
    assert camera.knobs["PAN"].value == Knob().value
