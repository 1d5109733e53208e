"""No must fails on a legal camera. KSCONFORM_TEST_CAMERAS=500 tries more of them."""

from functools import cache
from typing import Any
from uuid import UUID

import pytest

from adapters.simulator import Simulator, camera_from_profiles, camera_from_table, load_camera
from conformance.engine.options import Options
from conformance.running.opening import open_run
from ksmedia.profiles.structures import Profile
from ksmedia.streaming.ks import Role
from ksmedia.streaming.video import COMPRESSED
from reports.record import DeviceReport, Outcome
from strategies.cameras import conforming_cameras
from strategies.profiles import valid_profile_sets
from tests.rules.support import SEED, drawn, reference, results_of, run, setting

CAMERAS = setting("CAMERAS", 12)
BIT_RATES = ("MinBitsPerSecond", "MaxBitsPerSecond")
REFUSALS = ("refuses_create", "refuses_acquire")
PROFILE_SETS = setting("PROFILE_SETS", 4)


@cache
def cameras() -> list[dict[str, Any]]:
    return drawn(conforming_cameras(), CAMERAS)


@cache
def profile_sets() -> list[tuple[Profile, ...]]:
    return drawn(
        valid_profile_sets() | valid_profile_sets(concurrent_with=UUID(int=1)), PROFILE_SETS
    )


def assert_spared(report: DeviceReport, *, restorable: bool = True) -> None:
    assert results_of(report, Outcome.FAILED, Outcome.BENCH_FAULT) == []
    assert report.incomplete == ""
    assert "left changed" not in report.facts or not restorable


def can_be_restored(camera: dict[str, Any]) -> bool:
    """An automatic mode that needs a stream stays lost if only the Device MFT can start one."""
    refusing = [n for n, pin in enumerate(camera["pins"]) if pin.get("without_mft") in REFUSALS]
    if not refusing or "auto_needs_stream" not in camera["habits"]:
        return True
    with open_run(Simulator(camera_from_table(camera)), Options()) as bench:
        video = bench.facts.pins_of(Role.CAPTURE, Role.PREVIEW)
        return any(pin.id not in refusing and bench.facts.cheap_ranges(pin.id) for pin in video)


def unexplained_warnings(report: DeviceReport, camera: dict[str, Any]) -> list[str]:
    """A generated camera breaks some shoulds on purpose, and no other may warn."""
    habits = camera["habits"]
    echoes = habits.get("off_grid") == "echoed"
    ranges = [each for pin in camera["pins"] for each in pin["ranges"]]
    deserved = {
        "C-2": True,  # several steps of EV, and the habits of Microsoft's sample
        "C-4": True,  # initial flags that differ from the recommended ones
        "C-12": "throttle_without_stream" in habits,
        "H-12": "get_echoes_header" in habits,
        "M-14": "light_percent" in habits,
        "X-8": "FLASHMODE" not in camera["controls"],
        "X-17": "ISO_ADVANCED" not in camera["controls"],  # "should only support the new" one
        "VP-10": "per_frame_auto_focus" in habits,
        "CC-24": any(min(each.get("caps", {}).get(m, 0) for m in BIT_RATES) < 0 for each in ranges),
        "CC-36": any("bit_rate" in each for each in ranges),
        "FS-26": "duration_from_format" in habits,
        "FM-14": habits.get("confirmation_index") == "variable_only",  # 0 throughout a sequence
        "FM-18": habits.get("metadata_items") == "sample",
        "FM-19": "FACEAUTH_MODE" in camera["controls"],  # its formats are drawn at any rate
        "MI-3": "picks_nearest_rate" in habits,  # the nearest may be above a profile's
        "PT-2": any(
            pin["category"] == "preview" and all(r["subtype"] in COMPRESSED for r in pin["ranges"])
            for pin in camera["pins"]
        ),
        "PT-4": "FACEAUTH_MODE" in camera["controls"],  # its subtypes are drawn like any pin's
        "CC-45": echoes,
        "CC-46": echoes,
    }
    warnings = results_of(report, Outcome.WARNED)
    return [
        f"{r.rule} {r.subject}: {r.expected}; {r.observed}"
        for r in warnings
        if not deserved.get(r.rule)
    ]


@pytest.mark.parametrize("name", ["reference", "webcam", "profiles-v2", "usb", "infrared"])
def test_a_built_in_camera_has_no_finding(name: str) -> None:
    report = run(Simulator(load_camera(name)), allow_motion=True)
    assert_spared(report)
    assert results_of(report, Outcome.WARNED, Outcome.NOT_RUN) == []


@pytest.mark.parametrize("number", range(CAMERAS))
def test_a_legal_camera_is_spared(number: int) -> None:
    camera = cameras()[number]
    report = run(Simulator(camera_from_table(camera)), seed=SEED + number, allow_motion=True)
    assert_spared(report, restorable=can_be_restored(camera))
    assert unexplained_warnings(report, camera) == []


@pytest.mark.parametrize("number", range(PROFILE_SETS))
def test_a_camera_that_is_true_to_its_profiles_is_spared(number: int) -> None:
    camera = Simulator(camera_from_profiles(profile_sets()[number]))
    report = run(camera, "KS-*", "M-*", "MI-*", "P?-*", "CO-*", "CC-*", "V1-*", "X-1", "H-28")
    assert_spared(report)
    assert results_of(report, Outcome.WARNED) == []


def test_without_sequences_the_lifting_of_a_cap_is_not_observable() -> None:
    (result,) = run(reference(controls={"PHOTOMODE": False}), "M-12").results
    assert result.outcome is Outcome.NOT_OBSERVABLE
    assert "0/0 was accepted" in result.observed


@pytest.mark.parametrize("source", ["get", "set"])
def test_the_photo_size_may_travel_in_either_request(source: str) -> None:
    report = run(reference(habits={"photo_size_from": source}), "C-8")
    assert {result.outcome for result in report.results} == {Outcome.PASSED}


def test_the_legal_habits_of_microsofts_sample_only_warn() -> None:
    habits = {
        "get_needs_header": True, "get_echoes_header": True, "set_needs_async_bit": True,
        "completion": "before_return", "signals_when_refused": True, "idle_cancel_refused": True,
        "off_grid": "echoed", "intersection_needs_own_caps": True, "timestamps": "absent",
        "photomode_lists_sequence": True, "warm_start": "sample", "max_video_fps_on_filter": True,
        "photo_size_from": "get", "scenes_drive_controls": True, "lone_lock_reads": "earlier_mode",
        "exposure_cancellable": False, "focus_starts_continuous": True, "metadata_settable": True,
        "roi_takes_focus_flags": True, "regions_set_modes": True, "automatic_values_drift": True,
        "zoom_lag_ms": 500,
    }  # fmt: skip
    report = run(reference(habits=habits))
    assert_spared(report)
    warned = {result.rule for result in results_of(report)}
    assert warned == {"C-2", "C-4", "H-12", "CC-45", "CC-46"}


def test_a_slow_control_that_does_not_call_itself_asynchronous_is_waited_for() -> None:
    report = run(reference(habits={"ev_lists_async": False, "completion": "slow"}), "C-8")
    assert_spared(report)


def test_a_slow_operation_does_not_land_in_the_next_case() -> None:
    habits = {"completion": "slow", "refuses_while_pending": True, "settings": "device_wide"}
    assert_spared(run(reference(habits=habits | {"ev_lists_async": False}), "H-1?", "C-7", "C-14"))


def test_nor_does_one_that_a_cancel_started_on_a_control_that_cannot_be_cancelled() -> None:
    habits = {"completion": "slow", "refuses_while_pending": True, "settings": "device_wide"}
    assert_spared(run(reference(habits=habits | {"invalid_set": "ignored"}), "M-[178]", "H-27"))
