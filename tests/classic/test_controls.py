import struct
from dataclasses import replace

import pytest

from ksmedia.classic.limits import Limits, Span, read_limits
from ksmedia.classic.names import control_named, short_name
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from reports.record import Outcome
from tests.classic.camera import AUTO, Knob, Webcam
from tests.rules.support import reference, results_of, run

BRIGHTNESS = "KSPROPERTY_VIDEOPROCAMP_BRIGHTNESS"


def found(camera, *rules, **options):
    return {r.rule: r.outcome for r in results_of(run(camera, *rules or ["CL-*"], **options))}


@pytest.mark.parametrize("node", [None, 2])
def test_a_sound_camera_passes_and_is_left_as_it_was(node):
    knobs = {"BRIGHTNESS": Knob(), "WHITEBALANCE": Knob(flags=AUTO), "ZOOM": Knob()}
    camera = Webcam(node, **{name: replace(knob) for name, knob in knobs.items()})
    report = run(camera, "CL-*", "S-2", allow_motion=True)
    assert not results_of(report)
    assert camera.knobs == knobs
    assert report.coverage.controls == 3
    assert report.controls[BRIGHTNESS].startswith("Capabilities AUTO+MANUAL, 0..100 step 5")
    assert {("BRIGHTNESS", 0), ("BRIGHTNESS", 100), ("BRIGHTNESS", 105)} <= set(camera.sent)


@pytest.mark.parametrize(
    ("knob", "findings"),
    [
        (Knob(step=0, value=-1), {"CL-7": Outcome.WARNED, "CL-11": Outcome.WARNED}),
        (Knob(low=100, high=0), {"CL-6": Outcome.FAILED}),
        (Knob(default=52), {"CL-8": Outcome.WARNED}),
        (Knob(stores_anything=True), {"CL-15": Outcome.WARNED}),
    ],
)
def test_one_fault_gives_one_finding(knob, findings):
    assert found(Webcam(BRIGHTNESS=knob)) == findings


def test_an_invalid_set_fails_only_by_lasting_harm():
    camera = Webcam(BRIGHTNESS=Knob())
    camera.on_set = lambda *_: Status.GEN_FAILURE * ((("BRIGHTNESS", 105)) in camera.sent[-4:])
    assert found(camera, "CL-25") == {"CL-25": Outcome.FAILED}


def test_gain_may_wait_for_manual_exposure():
    camera = Webcam(GAIN=Knob(), EXPOSURE=Knob(flags=AUTO))
    knobs = camera.knobs
    camera.on_set = lambda name, _: 22 * (name == "GAIN" and knobs["EXPOSURE"].flags == AUTO)
    assert not found(camera, "CL-12", "CL-13", "CL-16", "S-1")
    assert knobs == {"GAIN": Knob(), "EXPOSURE": Knob(flags=AUTO)}


def test_a_sequence_finds_a_control_that_moves_another():
    camera = Webcam(BRIGHTNESS=Knob(), HUE=Knob())
    camera.on_set = lambda name, _: (
        name == "HUE" and setattr(camera.knobs["BRIGHTNESS"], "value", 5)
    )
    (finding,) = results_of(run(camera, "S-1"))
    assert (short_name(finding.subject), finding.controls) == ("HUE", (BRIGHTNESS,))


@pytest.mark.parametrize(
    ("status", "outcome"),
    [
        (Status.NOT_FOUND, Outcome.FAILED),
        (Status.SET_NOT_FOUND, Outcome.FAILED),
        (Status.NOT_SUPPORTED, Outcome.FAILED),
        (Status.INVALID_FUNCTION, Outcome.NOT_OBSERVABLE),
        (Status.GEN_FAILURE, Outcome.NOT_OBSERVABLE),
    ],
)
def test_only_not_found_and_not_supported_mean_absent(status, outcome):
    camera = Webcam()
    camera.absence = status
    assert [r.outcome for r in run(camera, "R-1", required=(BRIGHTNESS,)).results] == [outcome]


def test_zoom_alone_names_the_extended_control():
    assert control_named("zoom").sdk_name == "KSPROPERTY_CAMERACONTROL_EXTENDED_ZOOM"
    assert control_named("cameracontrol_zoom").sdk_name == "KSPROPERTY_CAMERACONTROL_ZOOM"
    for text in ("brightness", "VideoProcAmp_Brightness", BRIGHTNESS):
        assert control_named(text).sdk_name == BRIGHTNESS


def described(count, lists):
    return struct.pack("<II24xII", 3, 40 + len(lists), count, 0) + lists


def test_every_form_of_list_is_read():
    default = struct.pack("<4Ii", 3, 4, 1, 1, 2)
    plain, values = struct.pack("<4Iii", 1, 8, 1, 0, -4, 4), struct.pack("<4Iii", 3, 4, 2, 0, 1, 2)
    for lists in (default + plain, default + bytes(4) + plain):
        assert read_limits(described(2, lists)) == Limits((Span(-4, 4),), (2,))
    assert read_limits(described(1, values)) == Limits((Span(1, 1), Span(2, 2)))


@pytest.mark.parametrize(
    "data",
    [
        described(2**32 - 1, b""),
        described(1, struct.pack("<4I", 3, 0, 2**32 - 1, 0)),
        described(1, struct.pack("<4Ii", 3, 4, 4, 1, 0)),
        described(0, bytes(16)),
        described(0, b"") + bytes(4),
    ],
)
def test_sizes_that_disagree_are_malformed(data):
    with pytest.raises(MalformedError):
        read_limits(data)


def test_a_step_is_tried_once_exposure_is_manual() -> None:
    camera = reference(classic={"EXPOSURE": {}, "EXPOSURE_RELATIVE": {}})
    results = run(camera, "CL-12", allow_motion=True).results
    assert [result.outcome for result in results] == [Outcome.PASSED] * 2
    assert not any(result.observed for result in results)
