"""Defects do what they say. That rules catch them is shown in tests/rules."""

from collections.abc import Callable
from uuid import UUID

import pytest

from adapters.simulator.formats import Format
from ksmedia import guids
from ksmedia.controls.extended import (
    Q16,
    Header,
    MaxVideoFps,
    MetadataInfo,
    Roi,
    RoiControl,
    RoiHeader,
    RoiInfo,
    Value,
    VideoProcSetting,
)
from ksmedia.controls.table import BY_NAME
from ksmedia.status import Status
from ksmedia.streaming.ks import SECOND, ConnectionProperty, PinConnect, Rect
from ksmedia.streaming.video import subtype_guid
from tests.simulator.rig import CAPTURE, CONTROL_SET, GET, PHOTO, PREVIEW, SET, Rig, reference

AUTO, LOCK = 0x1, 0x4


def white_balance_region(flags: int, weight: int) -> bytes:
    control = RoiControl(BY_NAME["WHITEBALANCEMODE"].id, 1).pack()
    body = control + Roi(RoiInfo(Rect(0, 0, 100, 100), flags, weight)).pack()
    return RoiHeader(RoiHeader.sizeof() + len(body), 1).pack() + body


def after_raw_set(rig: Rig, name: str, header: Header) -> Header:
    rig.ask(CONTROL_SET, BY_NAME[name].id, SET, header.pack().ljust(header.Size, b"\0"))
    return rig.header(name)


def creates(rig: Rig, change: Callable[[Format], Format]) -> bool:
    agreed = Format.unpack(rig.intersect(CAPTURE, rig.ranges(CAPTURE)[0]).data)
    connect = PinConnect().pack() + change(agreed).pack()
    return not rig.sim.create_pin(rig.filter, connect).status


def crop_returned(rig: Rig) -> Rect:
    offered = rig.ranges(CAPTURE)[2]
    wanted = offered.default.with_video(rcSource=Rect(0, 0, 320, 240))
    return Format.unpack(rig.intersect(CAPTURE, offered, wanted).data).source


def reported_width(rig: Rig) -> int:
    asked = guids.KSPROPSETID_Connection, ConnectionProperty.DATAFORMAT, GET, bytes(400)
    return Format.unpack(rig.ask(*asked, on=rig.create(CAPTURE).handle).data).size.cx


# For each defect: some calls, and what the last of them gives without the defect and with it.
# fmt: off
CASES: dict[str, tuple[Callable[[Rig], list[object]], object, object]] = {
    "region-weight-negative-stored": (
        lambda rig: [rig.set("ROI_ISPCONTROL", 0, white_balance_region(AUTO, -1))], 87, 0),
    "region-clears-white-balance": (
        lambda rig: [rig.set("ROI_ISPCONTROL", 0, white_balance_region(0, 50)),
                     rig.header("WHITEBALANCEMODE").Flags], AUTO, 0),
    "zoom-range-overwritten": (
        lambda rig: [rig.set("ZOOM", 1, VideoProcSetting(VideoProc=Q16)), rig.payload("ZOOM").Max],
        4 * Q16, 0),
    "invalid-set-blocks-control": (
        lambda rig: [rig.set("FACEDETECTION", 0x100), rig.set("FACEDETECTION", 0)], 0, 31),
    "result-overwritten": (
        lambda rig: [after_raw_set(rig, "TORCHMODE", Header(Size=40, Result=5)).Result], 0, 5),
    "size-overwritten": (
        lambda rig: [after_raw_set(rig, "FOCUSPRIORITY", Header(Size=48)).Size], 40, 48),
    "control-always-fails": (
        lambda rig: [rig.ask(CONTROL_SET, BY_NAME["OIS"].id, 0x200, bytes(4)).status], 0, 31),
    "second-lock-takes-value": (
        lambda rig: [rig.set("WHITEBALANCEMODE", LOCK),
                     rig.set("WHITEBALANCEMODE", LOCK, VideoProcSetting(VideoProc=3000)),
                     rig.payload("WHITEBALANCEMODE").VideoProc], 5000, 3000),
    "lock-from-auto-ignored": (
        lambda rig: [rig.set("EXPOSUREMODE", LOCK),
                     rig.payload("EXPOSUREMODE") == rig.payload("EXPOSUREMODE")], True, False),
    "infrared-off-checks-value": (
        lambda rig: [rig.set("IRTORCHMODE", 1, VideoProcSetting())], 0, 87),
    "metadata-alignment-refused": (
        lambda rig: [[rig.set("METADATA", 1, MetadataInfo(each), CAPTURE) for each in (4, 6)]],
        [Status.NOT_FOUND] * 2, [87, 0]),
    "field-of-view-zooms-in": (
        lambda rig: [rig.set("FIELDOFVIEW2", 0, Value(65)), rig.payload("ZOOM").VideoProc],
        Q16, 4 * Q16),
    "metadata-one-byte": (
        lambda rig: [rig.set("HISTOGRAM", 1, None, PREVIEW),
                     rig.payload("METADATA", PREVIEW).MaxMetadataBufferSize], 8192, 1),
    "video-rates-always-zero": (
        lambda rig: [rig.set("MAXVIDFPS_PHOTORES", 0, MaxVideoFps(1280, 720), PHOTO),
                     rig.payload("MAXVIDFPS_PHOTORES", PHOTO).PreviewFPSNum], 30, 0),
    "intersection-drops-crop": (lambda rig: [crop_returned(rig).right], 320, 640),
    "pin-of-any-subtype": (
        lambda rig: [creates(rig, lambda own: own.with_head(SubFormat=subtype_guid("ABCD")))],
        False, True),
    "pin-of-any-interval": (
        lambda rig: [creates(rig, lambda own: own.with_video(AvgTimePerFrame=1))], False, True),
    "pin-reports-other-format": (lambda rig: [reported_width(rig)], 1920, 1280),
    "legacy-adds-range": (
        lambda rig: [rig.select(guids.KSCAMERAPROFILE_Legacy), len(rig.ranges(CAPTURE))], 5, 6),
}
# fmt: on


@pytest.mark.parametrize("name", CASES)
def test_a_defect_changes_what_it_says(name: str) -> None:
    calls, conforming, faulty = CASES[name]
    assert calls(reference())[-1] == conforming
    assert calls(reference(defects=[name]))[-1] == faulty


@pytest.mark.parametrize(
    ("profile", "status"),
    [(guids.KSCAMERAPROFILE_Legacy, 0), (guids.KSCAMERAPROFILE_VideoRecording, Status.GEN_FAILURE)],
)
def test_pins_that_exclude_each_other_only_under_a_profile(profile: UUID, status: int) -> None:
    rig = reference(defects=["profile-pins-exclude-each-other"])
    rig.select(profile)
    rig.run(CAPTURE)
    assert rig.start(rig.create(PREVIEW).handle) == status


def versions(rig: Rig, count: int) -> list[int]:
    return [rig.header("FIELDOFVIEW").Version for _ in range(count)]


def test_a_defect_that_shows_one_time_in_eight() -> None:
    first, again, other = (
        versions(reference(defects=["field-of-view-version"], one_in=8, seed=seed), 800)
        for seed in (0, 0, 1)
    )
    assert first == again != other
    assert 70 < first.count(0) < 130


def test_a_defect_that_shows_for_one_open_in_two() -> None:
    rig, seen = reference(defects=["field-of-view-version"], one_in=2, one_in_unit="open"), set()
    for _ in range(20):
        rig.filter = rig.sim.open_filter().handle
        seen.add(tuple(versions(rig, 5)))
    assert seen == {(0,) * 5, (1,) * 5}


def test_a_set_that_removes_the_device() -> None:
    rig = reference(crash={"on_set": "ZOOM"})
    (read,) = rig.queue(rig.run(CAPTURE), 1)
    assert (rig.set("TORCHMODE", 1), rig.set("ZOOM", 1)) == (0, Status.DEVICE_REMOVED)
    ended = rig.sim.wait_read(read, SECOND)
    assert ended and ended.status == Status.DEVICE_REMOVED
    assert not rig.sim.is_present() and rig.sim.open_filter().status


def test_a_removed_device_comes_back_and_is_removed_again() -> None:
    rig = reference(crash={"on_set": "ZOOM", "back_after_ms": 1000})
    for _ in range(2):
        rig.run(CAPTURE)
        assert rig.set("ZOOM", 1) == Status.DEVICE_REMOVED
        assert [rig.sim.is_present() for _ in range(11)] == [False] * 10 + [True]
        assert rig.get("ZOOM").status == Status.DEVICE_REMOVED
        rig.filter = rig.sim.open_filter().handle
