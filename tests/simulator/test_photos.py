from typing import Any

import pytest

from ksmedia import guids
from ksmedia.controls.extended import Ratio, Value
from ksmedia.controls.per_frame import MANUAL, Item, ItemType
from ksmedia.status import Status
from ksmedia.streaming import ks
from tests.simulator.rig import GET, PHOTO, Rig, reference

START = ks.KS_VideoControlFlag_StartPhotoSequenceCapture
PER_FRAME = guids.KSPROPERTYSETID_PerFrameSettingControl


def sequence(rig: Rig, number: int = 0) -> int:
    assert rig.sequence_mode() == 0
    pin = rig.run(PHOTO, number)
    assert rig.trigger(START) == 0
    return pin


def set_frames(rig: Rig, count: int) -> int:
    return rig.set_frames(*[()] * count)


def test_a_trigger_gives_one_photo() -> None:
    rig = reference()
    assert rig.trigger(ks.KS_VideoControlFlag_Trigger) == Status.INVALID_DEVICE_STATE
    pin = rig.run(PHOTO)
    assert rig.frames(pin, 1) == []
    assert rig.trigger(ks.KS_VideoControlFlag_Trigger) == 0
    assert len(rig.frames(pin, 2)) == 1


@pytest.mark.parametrize(
    ("keys", "fps"),
    [
        ({}, 12),
        ({"habits": {"cap_met_by": "dropping"}}, 12),
        ({"habits": {"cap_met_by": "every_nth"}}, 10),
        ({"habits": {"jitter_percent": 25}}, 12),
        ({"habits": {"light_percent": 20}}, 6),
        ({"defects": ["max-rate-ignored"]}, 30),
        ({"defects": ["setting-lost-on-pin-creation"]}, 30),
    ],
)
def test_a_cap_set_before_the_pin_exists(keys: dict[str, Any], fps: int) -> None:
    rig = reference(**keys)
    assert rig.set("PHOTOMAXFRAMERATE", 0, Ratio.of(12, 1), PHOTO) == 0
    assert rig.fps(sequence(rig)) == pytest.approx(fps, rel=0.01)


@pytest.mark.parametrize(("defects", "fps"), [([], 30), (["max-rate-zero-keeps-cap"], 5)])
def test_zero_clears_the_cap_of_a_running_sequence(defects: list[str], fps: int) -> None:
    rig = reference(defects=defects)
    pin = sequence(rig)
    for rate in (Ratio.of(5, 1), Ratio()):
        assert rig.set("PHOTOMAXFRAMERATE", 0, rate, PHOTO) == 0
    assert rig.payload("PHOTOMAXFRAMERATE", PHOTO).fps == fps
    assert rig.fps(pin) == pytest.approx(fps, rel=1e-4)
    assert rig.trigger(ks.KS_VideoControlFlag_StopPhotoSequenceCapture) == 0
    assert rig.frames(pin, 1) == []


def test_the_selected_profile_limits_the_rate() -> None:
    rig = reference()
    assert rig.select(guids.KSCAMERAPROFILE_HighQualityPhoto) == 0
    assert rig.fps(sequence(rig, 1)) == pytest.approx(15, rel=1e-4)
    assert rig.payload("PHOTOFRAMERATE", PHOTO).fps == 15


@pytest.mark.parametrize("point", ["set", "result", "create", "run"])
@pytest.mark.parametrize("pin_first", [False, True])
def test_the_four_kinds_of_photo_entry(point: str, pin_first: bool) -> None:
    def works(number: int, variable: bool) -> bool:
        rig = reference(habits={"barred_sequence_refused_at": point})
        rig.select(guids.KSCAMERAPROFILE_HighQualityPhoto)
        set_frames(rig, 3)
        early = rig.create(PHOTO, number) if pin_first else None
        if rig.sequence_mode(variable) or rig.header("PHOTOMODE", PHOTO).Result:
            return False
        pin = early or rig.create(PHOTO, number)
        if pin.status or rig.start(pin.handle):
            return False
        assert rig.trigger(START) == 0
        return len(rig.frames(pin.handle, 3)) == 3

    outcomes = [(works(number, False), works(number, True)) for number in range(4)]
    assert outcomes == [(True, True), (True, False), (False, True), (False, False)]


def test_a_variable_sequence_marks_its_last_frame_and_stops() -> None:
    rig = reference()
    query = rig.ask(PER_FRAME, ks.PerFrameProperty.SET, GET, b"")
    assert (query.status, query.returned) == (Status.BUFFER_OVERFLOW, 0)
    assert set_frames(rig, 0) == Status.INVALID_PARAMETER
    assert set_frames(rig, 3) == rig.sequence_mode(variable=True) == 0
    pin = rig.run(PHOTO)
    rig.trigger(START)
    last = ks.KSSTREAM_HEADER_OPTIONSF_ENDOFPHOTOSEQUENCE
    assert [frame.OptionsFlags & last for frame in rig.frames(pin, 5)] == [0, 0, last]


def test_history_frames_come_from_before_the_trigger() -> None:
    rig = reference()
    rig.sequence_mode(history=2)
    pin = rig.run(PHOTO)
    assert rig.frames(pin, 1) == []
    rig.trigger(START)
    triggered = rig.sim.now()
    is_past = [frame.PresentationTime.Time <= triggered for frame in rig.frames(pin, 3)]
    assert is_past == [True, True, False]


@pytest.mark.parametrize(
    ("habits", "numbers"),
    [
        ({}, [1, 2, 3]),
        ({"numbers_frames": False}, [0, 0, 0]),
        ({"photo_buffers_rotate": True}, [2, 3, 1]),
    ],
)
def test_completion_numbers_give_the_order(habits: dict[str, Any], numbers: list[int]) -> None:
    rig = reference(habits=habits)
    rig.sequence_mode()
    reads = rig.queue(rig.run(PHOTO), 3)
    rig.trigger(START)
    frames = [reply.data for read in reads if (reply := rig.sim.wait_read(read, ks.SECOND))]
    infos = [ks.FrameInfo.unpack(each, ks.StreamHeader.sizeof()) for each in frames]
    assert [info.FrameCompletionNumber for info in infos] == numbers


def test_a_sequence_that_waits_for_its_trigger_time() -> None:
    rig = reference(habits={"sequence_needs_trigger_time": True})
    pin = sequence(rig)
    assert rig.frames(pin, 1) == []
    assert rig.set("PHOTOTRIGGERTIME", 1, Value(1), PHOTO) == 0
    assert rig.fps(pin) == pytest.approx(30, rel=1e-4)


def test_a_sequence_counts_its_history_back_from_the_trigger_time() -> None:
    rig = reference()
    rig.sequence_mode(history=2)
    pin = rig.run(PHOTO)
    rig.idle(ks.SECOND)
    pressed = rig.sim.now() - ks.SECOND // 10
    rig.set("PHOTOTRIGGERTIME", 1, Value(pressed), PHOTO)
    rig.trigger(START)
    offsets = [round((frame.time - pressed) * 30 / ks.SECOND) for frame in rig.read(pin, 7)]
    assert offsets == [-2, -1, 0, 1, 2, 3, 4]


@pytest.mark.parametrize(("habit", "late"), [(False, 0), (True, 1)])
def test_what_comes_after_the_stop_trigger(habit: bool, late: int) -> None:
    rig = reference(habits={"frame_after_stop_trigger": habit})
    reads = rig.queue(sequence(rig), 3)
    rig.trigger(ks.KS_VideoControlFlag_StopPhotoSequenceCapture)
    assert sum(bool(rig.sim.wait_read(read, ks.SECOND)) for read in reads) == late


def test_each_frame_of_a_variable_sequence_has_its_own_settings() -> None:
    rig = reference()
    long, too_long = (
        Item.with_value(ItemType.EXPOSURE_TIME, MANUAL, time) for time in (2_000_000, 2_001_000)
    )
    assert rig.set_frames([too_long]) == Status.INVALID_PARAMETER
    assert rig.set_frames([long], []) == rig.sequence_mode(variable=True) == 0
    pin = rig.run(PHOTO)
    rig.trigger(START)
    assert [frame.stats.ExposureTime for frame in rig.read(pin, 3)] == [2_000_000, 100_000]
