"""Legal cameras whose pins start late, run slowly, or are meant for a Device MFT."""

from typing import Any

from adapters.simulator import Simulator, camera_from_table
from conformance.engine.options import Depth
from ksmedia.streaming.ks import SECOND
from reports.record import Outcome
from tests.rules.support import reference, results_of, run

VGA = {"subtype": "YUY2", "width": 640, "height": 480}
DEVICE_MFT = {"": {"CameraDeviceMftClsid": "{11111111-2222-3333-4444-555555555555}"}}


def pins(*categories: str) -> list[dict[str, Any]]:
    return [{"category": category, "ranges": [VGA]} for category in categories]


def webcam(longest: int, **keys: Any) -> Simulator:
    paced = {**VGA, "caps": {"MaxFrameInterval": longest}}
    return Simulator(
        camera_from_table({"pins": [{"category": "capture", "ranges": [paced]}], **keys})
    )


def test_a_photo_pin_that_starts_long_after_the_video_gets_time_for_its_history() -> None:
    delays = {"completion_ms": 200, "pin_start_ms": 400}
    (result,) = run(reference(pins=pins("capture", "still"), delays=delays), "PH-8").results
    assert result.outcome is Outcome.PASSED


def test_a_fixed_video_rate_does_not_rule_out_poor_light() -> None:
    habits = {"light_percent": 25, "vfr_fixed_while_recording": True}
    camera = reference(pins=pins("capture", "still"), habits=habits, controls={"VFR": {"flags": 0}})
    (result,) = run(camera, "PH-10").results
    assert result.outcome is Outcome.NOT_OBSERVABLE
    assert "poor light" in result.observed


def test_a_slow_format_may_be_slower_than_the_time_out() -> None:
    camera = webcam(SECOND, habits={"light_percent": 20, "speed_percent": 40})
    assert [result.outcome for result in run(camera, "FS-13").results] == [Outcome.PASSED]


def test_an_interval_above_a_second_runs_at_depth_if_the_time_out_allows() -> None:
    def is_run(longest: int, **options: Any) -> bool:
        report = run(webcam(longest), "FS-13", **options)
        assert results_of(report) == []
        return any(stream.interval == longest for stream in report.streams)

    assert not is_run(2 * SECOND)
    assert is_run(2 * SECOND, depth=Depth.CERTIFY)
    assert not is_run(64 * SECOND, depth=Depth.CERTIFY)
    assert is_run(64 * SECOND, depth=Depth.CERTIFY, timeout=256)


def test_a_control_is_put_back_through_the_pin_that_works() -> None:
    preview, capture = pins("preview", "capture")
    camera = {
        "pins": [preview | {"without_mft": "refuses_create"}, capture],
        "controls": {"EXPOSUREMODE": True},
        "habits": {"auto_needs_stream": True, "settings": "device_wide"},
        "registry": DEVICE_MFT,
    }
    report = run(Simulator(camera_from_table(camera)), "C-7")
    assert [result.outcome for result in report.results] == [Outcome.PASSED]
    assert "left changed" not in report.facts


def test_a_fault_that_a_device_mft_may_put_right_is_no_pass() -> None:
    defects = ["trigger-outlasts-stop"]
    assert [found.rule for found in results_of(run(reference(defects=defects), "SH-3"))] == ["SH-3"]
    (result,) = run(reference(defects=defects, registry=DEVICE_MFT), "SH-3").results
    assert result.outcome is Outcome.NOT_OBSERVABLE
    assert result.observed.endswith("may make up for it")


def test_nor_is_it_where_another_rule_met_the_fault() -> None:
    camera = reference(defects=["second-format-change-ignored"], registry=DEVICE_MFT)
    (result,) = (each for each in run(camera, "SH-1", "SH-3").results if each.rule == "SH-3")
    assert result.outcome is Outcome.NOT_OBSERVABLE
    assert result.observed.endswith("may make up for it")
