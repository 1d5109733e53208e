"""The faults of Microsoft's sample, as its compiled code shows them."""

import pytest

from adapters.simulator import DEFECTS, load_camera
from ksmedia.controls.extended import (
    FILTERSCOPE,
    FLAG_CANCELOPERATION,
    Q16,
    EvCompensation,
    Header,
    MetadataInfo,
    Value,
    VideoProcSetting,
)
from ksmedia.controls.table import BY_NAME
from ksmedia.status import Status
from ksmedia.streaming.ks import SECOND, State
from tests.simulator.rig import CAPTURE, CONTROL_SET, GET, PHOTO, PREVIEW, Rig
from tests.simulator.test_defects import AUTO, LOCK, after_raw_set, white_balance_region

MANUAL = 0x2


@pytest.fixture
def rig() -> Rig:
    return Rig(load_camera("avscamera"))


def test_its_faults_are_no_planted_defects() -> None:
    mixins = (defect.override.mixin for defect in DEFECTS.values() if defect.override)
    assert not any("avscamera" in mixin.__module__ for mixin in mixins)
    rig = Rig(load_camera("avscamera+max-rate-version"))
    assert rig.header("PHOTOMAXFRAMERATE", PHOTO).Version == 0


def test_its_faults_are_never_intermittent() -> None:
    rig = Rig(load_camera("avscamera").replace(one_in=1000))
    assert rig.payload("EVCOMPENSATION").Mode == 0x10


def test_get_leaves_members_unwritten(rig: Rig) -> None:
    def get(header: Header) -> bytes:
        return rig.ask(CONTROL_SET, BY_NAME["HISTOGRAM"].id, GET, header.pack() + bytes(8)).data

    assert Header.unpack(get(Header(1, PREVIEW, 40, Result=5))).Result == 5
    assert not get(Header(1, PREVIEW, 40, Capability=1))


@pytest.mark.parametrize("name", ["TORCHMODE", "OPTIMIZATIONHINT", "RELATIVEPANELOPTIMIZATION"])
def test_set_keeps_result_and_size(rig: Rig, name: str) -> None:
    header = after_raw_set(rig, name, Header(Size=48, Result=5))
    assert (header.Size, header.Result) == (48, 5)


def test_zeros_destroy_the_range_of_zoom(rig: Rig) -> None:
    valid = rig.payload("ZOOM")
    assert rig.set("ZOOM", 1, VideoProcSetting(VideoProc=Q16)) == 0
    assert rig.set("ZOOM", 1, valid) == Status.INVALID_PARAMETER


def test_invalid_settings_are_stored(rig: Rig) -> None:
    assert rig.set("EVCOMPENSATION", 0x10, EvCompensation(Value=999)) == 0
    assert rig.set("FLASHMODE", 0x5) == 0
    assert (rig.payload("EVCOMPENSATION").Value, rig.header("FLASHMODE").Flags) == (999, 0x5)


def test_regions(rig: Rig) -> None:
    assert rig.set("ROI_ISPCONTROL", 0, white_balance_region(0, -1)) == 0
    assert rig.header("WHITEBALANCEMODE").Flags == 0
    assert rig.send("ROI_ISPCONTROL", FLAG_CANCELOPERATION) == Status.INVALID_PARAMETER


def test_metadata_refuses_two_valid_alignments(rig: Rig) -> None:
    refused = [each for each in range(4, 14) if rig.set("METADATA", 1, MetadataInfo(each), PREVIEW)]
    assert refused == [4, 8]


def test_lock_changes_what_is_locked(rig: Rig) -> None:
    positions = set()
    for value in 3000, 4000:
        assert rig.set("WHITEBALANCEMODE", LOCK, VideoProcSetting(1, VideoProc=value)) == 0
        assert rig.payload("WHITEBALANCEMODE").VideoProc == value
    for flags in AUTO | LOCK, LOCK:
        assert rig.set("FOCUSMODE", flags) == 0
        positions.add(rig.payload("FOCUSMODE").VideoProc)
    assert len(positions) == 2


def test_the_auto_scene_resets_other_controls_four_times_in_eleven(rig: Rig) -> None:
    resets = 0
    for _ in range(330):
        assert rig.set("EXPOSUREMODE", MANUAL) == rig.set("SCENEMODE", 0) == 0
        resets += rig.header("EXPOSUREMODE").Flags == AUTO
    assert 90 < resets < 150


def test_warm_start_never_completes_an_unknown_flag(rig: Rig) -> None:
    event = rig.event("WARMSTART").handle
    assert rig.send("WARMSTART", 0x2, None, PHOTO) == 0
    assert not rig.sim.wait_event(event, SECOND)


def test_pin_states_bar_too_little(rig: Rig) -> None:
    pin, refused = rig.create(CAPTURE).handle, []
    for state in State.ACQUIRE, State.PAUSE, State.RUN, State.PAUSE, State.STOP:
        assert rig.move(pin, state) == rig.set("OIS", 1) == 0
        refused.append(bool(rig.set("VIDEOSTABILIZATION", 1, None, CAPTURE)))
    assert refused == [False, False, True, True, False]


def test_starting_the_photo_pin_clears_the_trigger_time(rig: Rig) -> None:
    assert rig.set("PHOTOTRIGGERTIME", 1, Value(7), PHOTO) == 0
    rig.run(PHOTO)
    assert rig.header("PHOTOTRIGGERTIME", PHOTO).Flags == 0


def test_the_front_camera() -> None:
    rig = Rig(load_camera("avscamera-front"))
    assert rig.set("IRTORCHMODE", 1, VideoProcSetting()) == Status.INVALID_PARAMETER
    assert rig.set("MAXVIDFPS_PHOTORES", 0, None, FILTERSCOPE) == Status.NOT_FOUND
