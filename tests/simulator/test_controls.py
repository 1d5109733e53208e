from typing import Any

import pytest

from ksmedia.controls.extended import (
    FILTERSCOPE,
    FLAG_CANCELOPERATION,
    Q16,
    Q24,
    DigitalWindow,
    Header,
    Roi,
    RoiControl,
    RoiHeader,
    RoiInfo,
    Value,
    VideoProcSetting,
)
from ksmedia.controls.table import BY_NAME, CONTROLS
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import KSPROPERTY_TYPE_COPYPAYLOAD, SECOND, Identifier, Rect, Role, State
from tests.simulator.rig import CAPTURE, CONTROL_SET, GET, PHOTO, PREVIEW, reference

PINS = {Role.CAPTURE: CAPTURE, Role.PREVIEW: PREVIEW, Role.PHOTO: PHOTO}
MANUAL, ISO_MANUAL = 2, 1 << 55
ONE_REGION = (
    RoiHeader(72, 1).pack()
    + RoiControl(13, 1).pack()
    + Roi(RoiInfo(Rect(0, 0, 9, 9), 1, 50)).pack()
)


def test_every_control_answers_and_takes_back_what_it_reports() -> None:
    rig = reference()
    for control in CONTROLS:
        pin = PINS[control.pins[0]] if control.pins else FILTERSCOPE
        stream = rig.run(CAPTURE) if control.name in ("DIGITALWINDOW", "FRAMERATE_THROTTLE") else 0
        reply = rig.get(control.name, pin)
        header = Header.unpack(reply.data)
        assert (header.Version, header.PinId, header.Size) == (1, pin, reply.returned), control.name
        support = rig.ask(CONTROL_SET, control.id, ks.KSPROPERTY_TYPE_BASICSUPPORT, bytes(4))
        assert support.data[0] == (3 if control.settable else 1)
        if control.settable:
            assert rig.set(control.name, header.Flags, pin=pin) == 0, control.name
            assert rig.get(control.name, pin) == reply, control.name
        rig.sim.close(stream)


@pytest.mark.parametrize(
    ("habit", "status", "ratio"),
    [("refused", 87, Q16), ("ignored", 0, Q16), ("clamped", 0, 4 * Q16)],
)
def test_a_value_out_of_range(habit: str, status: int, ratio: int) -> None:
    rig = reference(habits={"invalid_set": habit})
    assert rig.set("ZOOM", 1, VideoProcSetting(VideoProc=9 * Q16)) == status
    assert rig.payload("ZOOM").VideoProc == ratio


def test_ignored_fields_are_no_ground_for_refusal() -> None:
    rig = reference()
    assert rig.set("EXPOSUREMODE", 1, VideoProcSetting(VideoProc=2**64 - 1, Reserved=7)) == 0
    assert rig.payload("EXPOSUREMODE").Reserved == 0


@pytest.mark.parametrize(
    ("name", "pin", "state"),
    [("VIDEOSTABILIZATION", CAPTURE, 1), ("HISTOGRAM", PREVIEW, 1), ("VIDEOHDR", CAPTURE, 3)],
)
def test_state_preconditions(name: str, pin: int, state: int) -> None:
    rig = reference()
    handle = rig.create(pin).handle
    for step in State:
        rig.move(handle, step)
        assert rig.set(name, 1, pin=pin) == (Status.INVALID_DEVICE_STATE if step >= state else 0)


def test_pending_operations_and_cancel() -> None:
    rig = reference(habits={"completion": "slow", "refuses_while_pending": True})
    event, before = rig.event("FOCUSMODE").handle, rig.header("FOCUSMODE")
    assert rig.send("FOCUSMODE", MANUAL) == 0
    assert not rig.sim.wait_event(event, SECOND // 10)
    assert rig.send("FOCUSMODE", MANUAL) == Status.INVALID_DEVICE_STATE
    assert rig.send("FOCUSMODE", FLAG_CANCELOPERATION) == 0
    assert rig.sim.wait_event(event, 0)
    assert not rig.sim.wait_event(event, 5 * SECOND)
    assert rig.header("FOCUSMODE") == before


@pytest.mark.parametrize(("scope", "flags"), [("per_filter", 0), ("device_wide", 1)])
def test_who_keeps_a_setting(scope: str, flags: int) -> None:
    rig = reference(habits={"settings": scope})
    rig.set("TORCHMODE", 1)
    rig.sim.close(rig.filter)
    rig.filter = rig.sim.open_filter().handle
    assert rig.header("TORCHMODE").Flags == flags


@pytest.mark.parametrize(
    ("habit", "statuses"), [("accepted", [0, 0]), ("needed", [87, 0]), ("refused", [0, 87])]
)
def test_copy_payload(habit: str, statuses: list[int]) -> None:
    rig = reference(habits={"copy_payload": habit, "get_needs_header": True})
    buffer = Header(1, PHOTO, 40).pack() + bytes(8)
    requests = (Identifier(CONTROL_SET, 2, GET | extra).pack() for extra in (0, 0x80000000))
    replies = (rig.sim.ioctl(rig.filter, ks.IOCTL_KS_PROPERTY, each, buffer) for each in requests)
    assert [reply.status for reply in replies] == statuses


def test_pin_controls_on_the_pin_handle_only() -> None:
    rig = reference(habits={"pin_controls_on": "pin"})
    ask = CONTROL_SET, BY_NAME["ISO"].id, GET, bytes(40)
    assert rig.ask(*ask).status == Status.NOT_FOUND
    assert Header.unpack(rig.ask(*ask, on=rig.create(PHOTO).handle).data).PinId == PHOTO


def test_related_controls_follow_each_other() -> None:
    rig = reference()
    rig.set("ISO_ADVANCED", ISO_MANUAL, VideoProcSetting(VideoProc=400), PHOTO)
    assert rig.header("ISO", PHOTO).Flags == BY_NAME["ISO"].flag("400")
    before = rig.payload("METADATA", PREVIEW).MaxMetadataBufferSize
    rig.set("HISTOGRAM", 1, pin=PREVIEW)
    assert rig.payload("METADATA", PREVIEW).MaxMetadataBufferSize > before


def test_field_of_view_zoom_window_and_regions() -> None:
    rig = reference()
    rig.run(PREVIEW)
    rig.set("ZOOM", 1, VideoProcSetting(VideoProc=2 * Q16))
    assert rig.payload("DIGITALWINDOW") == DigitalWindow(Q24 // 4, Q24 // 4, Q24 // 2)
    assert rig.set("ROI_ISPCONTROL", 0, ONE_REGION) == 0
    assert rig.get("ROI_ISPCONTROL").data[32:] == ONE_REGION
    rig.set("FIELDOFVIEW2", 0, Value(100))
    assert rig.payload("ZOOM").VideoProc == Q16
    assert rig.payload("ROI_ISPCONTROL").ControlCount == 0
    assert rig.payload("DIGITALWINDOW").WindowSize > Q24
    rig.set("DIGITALWINDOW", 0, DigitalWindow(Q24 // 4, Q24 // 4, Q24 // 2))
    assert rig.payload("FIELDOFVIEW2").Value == 65
    rig.set("DIGITALWINDOW", 1)
    assert rig.payload("FIELDOFVIEW2").Value == 100


@pytest.mark.parametrize("driver", ["conforming", "avscamera"])
def test_a_region_for_a_control_that_does_not_exist_steers_nothing(driver: str) -> None:
    caps = {"ROI_CONFIGCAPS": {"items": [{"ControlId": 99, "MaxNumberOfROIs": 1, "Capability": 1}]}}
    rig = reference(driver=driver, controls=caps, habits={"regions_set_modes": True})
    region = ONE_REGION.replace(RoiControl(13, 1).pack(), RoiControl(99, 1).pack())
    assert rig.set("ROI_ISPCONTROL", 0, region) == 0
    assert rig.get("ROI_ISPCONTROL").data[32:] == region


def test_smooth_zoom_may_lag() -> None:
    rig = reference(habits={"zoom_lag_ms": 500})
    rig.set("ZOOM", 2, VideoProcSetting(VideoProc=3 * Q16))
    assert rig.payload("ZOOM").VideoProc < 3 * Q16
    rig.sim.wait_event(rig.event("PROFILE").handle, SECOND)
    assert rig.payload("ZOOM").VideoProc == 3 * Q16


def test_throttle_and_variable_rate_act_on_frame_times() -> None:
    rig = reference()
    half = VideoProcSetting(VideoProc=50)
    assert rig.set("FRAMERATE_THROTTLE", 1, half) == Status.INVALID_DEVICE_STATE
    pin = rig.run(CAPTURE)
    assert rig.set("FRAMERATE_THROTTLE", 1, half) == 0
    assert rig.fps(pin) == pytest.approx(15, rel=1e-4)
    rig.set("FRAMERATE_THROTTLE", 0)
    rig.set("VFR", 1, pin=CAPTURE)
    assert 24 < rig.fps(pin) < 29


def test_several_defects_of_one_control_at_once() -> None:
    rig = reference(defects=["max-rate-version", "hang-on-set", "photomode-no-event"])
    assert rig.header("PHOTOMAXFRAMERATE", PHOTO).Version == 0
    assert rig.send("PHOTOMAXFRAMERATE", 0, pin=PHOTO) == Status.NEVER_COMPLETED
    event = rig.event("PHOTOMODE").handle
    assert rig.send("PHOTOMODE", 1, pin=PHOTO) == 0
    assert not rig.sim.wait_event(event, SECOND)


@pytest.mark.parametrize(
    ("bench", "status"),
    [({"denied": True}, 5), ({"privacy_blocked": True}, 5), ({"busy": "open"}, 32)],
)
def test_a_filter_that_does_not_open(bench: dict[str, Any], status: int) -> None:
    assert reference(bench=bench).sim.open_filter().status == status


def test_a_busy_camera_and_a_removed_one() -> None:
    rig = reference(bench={"busy": True})
    assert rig.start(rig.create(CAPTURE).handle) == Status.NO_SYSTEM_RESOURCES
    rig = reference(bench={"removed_after": 3})
    assert rig.get("ZOOM").status == 0 and rig.sim.is_present()
    assert rig.get("ZOOM").status == Status.DEVICE_REMOVED and not rig.sim.is_present()


@pytest.mark.parametrize("flags", [GET, GET | KSPROPERTY_TYPE_COPYPAYLOAD])
def test_a_header_that_never_reaches_a_get(flags: int) -> None:
    rig = reference(habits={"copy_payload": "dropped", "get_needs_header": True})
    control_id = BY_NAME["OIS"].id
    assert rig.ask(CONTROL_SET, control_id, flags, b"").returned == 40
    buffer = Header(Size=40).pack() + bytes(8)
    assert rig.ask(CONTROL_SET, control_id, flags, buffer).status == Status.INVALID_PARAMETER


@pytest.mark.parametrize(("name", "flags"), [("EXPOSUREMODE", 0x1), ("FOCUSMODE", 0x100)])
def test_automatic_modes_that_need_a_stream(name: str, flags: int) -> None:
    rig = reference(habits={"auto_needs_stream": True})
    assert (rig.set(name, 0x2), rig.set(name, flags)) == (0, Status.INVALID_DEVICE_STATE)
    rig.run(PREVIEW)
    assert rig.set(name, flags) == 0


@pytest.mark.parametrize(("sent", "read"), [(1000, 1000), (2000, 1000), (3000, 3000)])
def test_a_manual_value_one_step_off(sent: int, read: int) -> None:
    rig = reference(habits={"manual_values_coarse": True})
    assert rig.set("EXPOSUREMODE", 0x2, VideoProcSetting(VideoProc=sent)) == 0
    assert rig.payload("EXPOSUREMODE").VideoProc == read
