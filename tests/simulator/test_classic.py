"""The classic sets, on the `usb` camera."""

import struct
from typing import Any
from uuid import UUID

import pytest

from adapters.simulator import camera_from_table
from ksmedia.classic import sets
from ksmedia.classic.sets import ASYNCHRONOUS, AUTO, MANUAL
from ksmedia.classic.structures import ControlValue, DroppedFrames, Region
from ksmedia.classic.table import CLASSIC
from ksmedia.controls.extended import Q24, DigitalWindow, Value
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import SECOND, Identifier, Rect, State
from tests.simulator.rig import GET, PHOTO, SET, Rig, reference

BASICSUPPORT = ks.KSPROPERTY_TYPE_BASICSUPPORT


def usb(**keys: Any) -> Rig:
    return Rig(camera_from_table({"extends": "usb", **keys}))


def ask(rig: Rig, name: str, verb: int, value: bytes, extra: bytes = b"") -> Any:
    return rig.ask(CLASSIC[name].property_set, CLASSIC[name].id, verb, value, extra)


def get(rig: Rig, name: str) -> ControlValue:
    return ControlValue.unpack(ask(rig, name, GET, bytes(40)).data)


def put(rig: Rig, name: str, value: int, flags: int = MANUAL) -> int:
    return int(ask(rig, name, SET, ControlValue(Value=value, Flags=flags).pack()).status)


def enable(rig: Rig, group: UUID, item: int) -> Any:
    return rig.sim.enable_event(rig.filter, Identifier(group, item, 1).pack())


def test_the_description_has_every_member_that_the_file_gives() -> None:
    rig = usb(classic={"HUE": {"min": -5, "max": 9, "step": 7, "reserved": 3, "default": 2}})
    short, start, whole = (ask(rig, "HUE", BASICSUPPORT, bytes(room)).data for room in (4, 40, 99))
    assert (short, start) == (whole[:4], whole[:40])
    assert struct.unpack("<II24xII4IIIii4Ii", whole) == (
        *(0x203, 92, 2, 0),
        *(2, 16, 1, 0, 7, 3, -5, 9),
        *(3, 4, 1, 1, 2),
    )
    assert ask(rig, "HUE", sets.KSPROPERTY_TYPE_DEFAULTVALUES, bytes(99)).data[40:] == whole[72:]


@pytest.mark.parametrize(
    ("habit", "status", "value"), [("refused", 87, 10), ("clamped", 0, 64), ("ignored", 0, 10)]
)
def test_a_value_out_of_range(habit: str, status: int, value: int) -> None:
    rig = usb(habits={"invalid_set": habit})
    assert [put(rig, "BRIGHTNESS", each) for each in (10, 65)] == [0, status]
    assert get(rig, "BRIGHTNESS").Value == value


def test_a_control_answers_on_its_own_node_only() -> None:
    rig, verb = usb(habits={"classic_on": "node"}), GET | sets.KSPROPERTY_TYPE_TOPOLOGY
    replies = [ask(rig, "GAIN", verb, bytes(48), struct.pack("<II", node, 0)) for node in (0, 1)]
    assert replies[0].status == ask(rig, "GAIN", GET, bytes(40)).status == Status.SET_NOT_FOUND
    assert struct.unpack_from("<iII", replies[1].data, 32) == (64, MANUAL, MANUAL)


def test_controls_that_move_or_limit_others() -> None:
    added = ("EXPOSURE_RELATIVE", "PAN_RELATIVE", "DIGITAL_MULTIPLIER", "DIGITAL_MULTIPLIER_LIMIT")
    rig = usb(classic=dict.fromkeys(added, True), delays={"request_ms": 300})
    assert put(rig, "EXPOSURE_RELATIVE", 1) == Status.INVALID_DEVICE_STATE
    assert put(rig, "EXPOSURE", -5) == put(rig, "EXPOSURE_RELATIVE", 1) == 0
    assert put(rig, "PAN_RELATIVE", -1) == put(rig, "PAN_RELATIVE", 0) == 0
    assert put(rig, "DIGITAL_MULTIPLIER", 6) == put(rig, "DIGITAL_MULTIPLIER_LIMIT", 4) == 0
    assert put(rig, "DIGITAL_MULTIPLIER", 5) == Status.INVALID_PARAMETER
    assert [get(rig, name).Value for name in ("EXPOSURE", "PAN", "DIGITAL_MULTIPLIER")] == [
        -4,
        -3,
        4,
    ]


def test_the_field_of_view_and_the_window_move_the_zoom_and_reset_the_region() -> None:
    rig, area = usb(), Region(Rect(0, 0, 10, 10), AutoFocusLock=1)
    rig.run(0)
    assert (
        put(rig, "ZOOM", 400) == rig.ask(sets.REGION_OF_INTEREST, 0, SET, area.pack()).status == 0
    )
    assert rig.payload("DIGITALWINDOW").WindowSize == Q24 // 8

    def region() -> Region:
        return Region.unpack(rig.ask(sets.REGION_OF_INTEREST, 0, GET, bytes(32)).data)

    assert region() == area.replace(Capabilities=3)
    assert rig.set("FIELDOFVIEW2", 0, Value(80)) == 0
    assert (get(rig, "ZOOM").Value, region()) == (100, Region(Capabilities=3))
    assert rig.set("DIGITALWINDOW", 0, DigitalWindow(0, 0, Q24 // 8)) == 0
    assert get(rig, "ZOOM").Value == 400


def test_linked_twins_share_their_state() -> None:
    rig = reference(classic={"WHITEBALANCE": {}}, habits={"classic_twins_linked": True})
    assert put(rig, "WHITEBALANCE", 3000) == 0
    assert rig.header("WHITEBALANCEMODE").Flags == MANUAL
    assert rig.payload("WHITEBALANCEMODE").VideoProc == 3000
    assert rig.set("WHITEBALANCEMODE", AUTO) == 0
    assert get(rig, "WHITEBALANCE").Flags == AUTO


@pytest.mark.parametrize(("defects", "signals"), [([], True), (["shutter-moves-silently"], False)])
def test_the_shutter_is_read_only_and_tells_when_it_moves(
    defects: list[str], signals: bool
) -> None:
    rig = usb(bench={"shutter_moves_ms": 500}, defects=defects)
    event = enable(rig, sets.CAMERACONTROL, CLASSIC["PRIVACY"].id).handle
    assert (put(rig, "PRIVACY", 0), get(rig, "PRIVACY").Value) == (Status.NOT_FOUND, 0)
    assert rig.sim.wait_event(event, SECOND * 6 // 10) == signals
    assert get(rig, "PRIVACY").Value == 1


def test_an_asynchronous_focus_signals() -> None:
    rig = usb(classic={"FOCUS": {"capabilities": AUTO | MANUAL | ASYNCHRONOUS}})
    event = enable(rig, sets.KSEVENTSETID_CameraAsyncControl, 0).handle
    for flags in (AUTO, AUTO | ASYNCHRONOUS):
        assert put(rig, "FOCUS", 0, flags) == 0
        assert rig.sim.wait_event(event, SECOND) == (flags != AUTO)


@pytest.mark.parametrize(("priority", "fps"), [(0, 30), (1, 15)])
def test_the_exposure_priority_decides_the_rate_in_dim_light(priority: int, fps: int) -> None:
    rig = usb(habits={"light_percent": 50})
    assert put(rig, "AUTO_EXPOSURE_PRIORITY", priority) == 0
    assert rig.fps(rig.run(0)) == pytest.approx(fps, rel=1e-4)


def test_dropped_frames_count_with_the_stream() -> None:
    rig = usb()
    pin = rig.run(0)
    rig.read(pin, 3)
    counted = []
    for state in (State.PAUSE, State.STOP):
        rig.move(pin, state)
        reply = rig.ask(sets.DROPPEDFRAMES, 0, GET, bytes(48), on=pin)
        counted.append(DroppedFrames.unpack(reply.data).PictureNumber)
    assert counted == [3, 0]


@pytest.mark.parametrize(("limits", "status"), [(0, 0), (2, 0), (1, Status.INVALID_DEVICE_STATE)])
def test_the_image_pin_capability_is_true(limits: int, status: int) -> None:
    rig = reference(properties={"image_pin": limits})
    rig.run(0)
    rig.run(PHOTO)
    assert rig.ask(sets.IMAGE_PIN_CAPABILITY, 0, GET, bytes(8)).data[0] == limits
    assert rig.trigger(ks.KS_VideoControlFlag_Trigger) == status


def test_a_file_can_set_any_member_of_a_data_range() -> None:
    members = {"head": {"Reserved": 1}, "video": {"dwBitErrorRate": 2}, "bitmap": {"biPlanes": 3}}
    described = {"subtype": "YUY2", "width": 64, "height": 48, **members}
    (listed,) = usb(pins=[{"ranges": [described]}]).ranges(0)
    info: Any = listed.default.info
    assert (listed.head.Reserved, info.dwBitErrorRate, info.bmiHeader.biPlanes) == (1, 2, 3)
