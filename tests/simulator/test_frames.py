"""What a completed read holds: its headers, the report on its buffer, and its metadata."""

from itertools import pairwise
from typing import Any

import pytest

from adapters.simulator import load_camera
from ksmedia.controls.extended import Q16, Q24, DigitalWindow, EvCompensation, VideoProcSetting
from ksmedia.streaming import ks
from ksmedia.streaming.ks import KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY as DATA_DISCONTINUITY
from ksmedia.streaming.ks import SECOND, State
from ksmedia.streaming.metadata import (
    FrameIllumination,
    MetadataId,
    PhotoConfirmation,
    SegmentationMask,
    StreamMetadataInfo,
    WindowItem,
    walk,
)
from tests.simulator.rig import CAPTURE, PHOTO, PREVIEW, Frame, Rig, reference

MJPG = 3  # a range of the reference camera's capture pin
MANUAL = 0x2


def test_frames_follow_a_format_that_was_set_in_stop() -> None:
    rig = reference()
    pin = rig.run(CAPTURE)
    (raw,) = rig.read(pin, 1)
    assert (raw.header.DataUsed, raw.report.written, raw.report.is_jpeg) == (3110400, True, False)
    assert rig.set_format(pin, CAPTURE, MJPG)
    assert rig.move(pin, State.STOP) == rig.set_format(pin, CAPTURE, MJPG) == rig.start(pin) == 0
    (jpeg,) = rig.read(pin, 1)
    assert (jpeg.report.jpeg_size, jpeg.info.PictureNumber) == ((1920, 1080), 1)


def test_a_report_tells_when_the_read_completed_and_not_when_it_was_fetched() -> None:
    rig = reference()
    reads = rig.queue(rig.run(CAPTURE), 3)
    rig.idle(SECOND)
    reports = [reply.frame for read in reads if (reply := rig.sim.wait_read(read, 0))]
    seen = [(each.completed or 0, each.order or 0) for each in reports if each]
    assert [(b[0] - a[0], b[1] > a[1]) for a, b in pairwise(seen)] == [(333333, True)] * 2


@pytest.mark.parametrize(("counts", "dropped"), [(True, 30), (False, 0)])
def test_frames_that_find_no_read_are_dropped(counts: bool, dropped: int) -> None:
    rig = reference(habits={"counts_drops": counts})
    pin = rig.run(CAPTURE)
    rig.read(pin, 1)
    rig.idle(SECOND)
    frames = rig.read(pin, 2)
    assert (frames[0].info.PictureNumber, frames[0].info.DropCount) == (2 + dropped, dropped)
    assert [bool(f.header.OptionsFlags & DATA_DISCONTINUITY) for f in frames] == [counts, False]


@pytest.mark.parametrize(
    ("habit", "at_once", "later"),
    [("at_once", 0, 0), ("waits_for_frame", 1, 0), ("frame_in_flight", 0, 1)],
)
def test_ways_to_leave_run(habit: str, at_once: int, later: int) -> None:
    rig = reference(habits={"leaving_run": habit})
    pin = rig.run(CAPTURE)
    reads = rig.queue(pin, 3)
    rig.move(pin, State.PAUSE)
    pending = [read for read in reads if not rig.sim.wait_read(read, 0)]
    assert len(pending) == 3 - at_once
    assert sum(bool(rig.sim.wait_read(read, SECOND)) for read in pending) == later


def test_a_slow_camera_with_empty_first_reads() -> None:
    rig = reference(habits={"speed_percent": 50, "empty_first_reads": 2})
    pin = rig.run(CAPTURE)
    assert [bool(frame.header.DataUsed) for frame in rig.read(pin, 3)] == [False, False, True]
    assert rig.fps(pin) == pytest.approx(15, rel=1e-4)


@pytest.mark.parametrize("padding", ["after", "inside", "between"])
@pytest.mark.parametrize("room", [4096, 40])
def test_metadata_is_whole_aligned_items_that_fit(padding: str, room: int) -> None:
    rig = reference(habits={"metadata_padding": padding})
    (frame,) = rig.read(rig.run(PREVIEW), 1, room)
    info, listed = (
        StreamMetadataInfo.unpack(frame.report.metadata_info),
        walk(frame.report.metadata),
    )
    assert len(frame.report.metadata) == info.UsedSize <= info.BufferSize == room
    assert listed.broken_at is None
    assert [item.offset % 8 for item in listed.items] == [0] * (5 if room == 4096 else 2)


@pytest.mark.parametrize(
    ("control", "flags", "payload", "member", "value", "defect"),
    [
        ("EXPOSUREMODE", MANUAL, VideoProcSetting(VideoProc=7000), "ExposureTime", 7000,
         "exposure"),
        ("FOCUSMODE", MANUAL, VideoProcSetting(VideoProc=9), "LensPosition", 9, "lens-position"),
        ("WHITEBALANCEMODE", MANUAL, VideoProcSetting(1, VideoProc=3000), "WhiteBalance", 3000,
         "white-balance"),
        ("ZOOM", 1, VideoProcSetting(VideoProc=2 * Q16), "ZoomFactor", 2 * Q16, "zoom"),
        ("EVCOMPENSATION", 4, EvCompensation(Value=-5), "ExposureCompensationValue", -5, "ev"),
        ("SCENEMODE", 0x10, None, "SceneMode", 0x10, "scene"),
        ("ISO", 0x40, None, "IsoSpeed", 800, "iso-preset"),
    ],
)  # fmt: skip
def test_capture_stats_follow_a_control_that_is_applied(
    control: str, flags: int, payload: Any, member: str, value: int, defect: str
) -> None:
    def shown(*defects: str) -> object:
        rig = reference(defects=defects)
        pin = rig.run(PREVIEW)
        assert rig.set(control, flags, payload, *[PHOTO] * (control == "ISO")) == 0
        return getattr(rig.read(pin, 1)[0].stats, member)

    assert shown() == value != shown(f"{defect}-not-applied")


@pytest.mark.parametrize("habit", ["next_frame", "extra_frame"])
def test_a_photo_is_confirmed_once_and_only_under_on(habit: str) -> None:
    rig = reference(habits={"confirmation": habit})
    preview, photo = rig.run(PREVIEW), rig.run(PHOTO)
    for is_on in (1, 0):
        rig.set("PHOTOCONFIRMATION", is_on)
        rig.trigger(ks.KS_VideoControlFlag_Trigger)
        (taken,) = rig.read(photo, 1)
        marked = [f for f in rig.read(preview, 4) if MetadataId.PhotoConfirmation in f.items]
        assert [PhotoConfirmation.unpack(f.items[1]) for f in marked] == [
            PhotoConfirmation()
        ] * is_on
        assert [f.time == taken.time for f in marked] == [habit == "extra_frame"] * is_on


def lit(frames: list[Frame]) -> list[int]:
    return [FrameIllumination.unpack(f.items[MetadataId.FrameIllumination]).Flags for f in frames]


def test_the_infrared_camera_tells_its_light() -> None:
    rig = Rig(load_camera("infrared"))
    pin = rig.run(0)
    for flags, expected in ((2, [1, 1]), (1, [0, 0]), (4, [1, 0]), (2, [1, 1])):
        assert rig.set("IRTORCHMODE", flags) == 0
        assert lit(rig.read(pin, 2)) == expected
    assert rig.set("FACEAUTH_MODE", 2, None, 0) == 0
    assert lit(rig.read(pin, 4)) == [1, 0, 1, 0]


def test_the_window_and_the_mask() -> None:
    rig = reference(habits={"settings_lag_frames": 1})
    pin, window = rig.run(PREVIEW), DigitalWindow(0, 0, Q24 // 2)
    assert MetadataId.BackgroundSegmentationMask not in rig.read(pin, 1)[0].items
    assert rig.set("DIGITALWINDOW", 0, window) == rig.set("BACKGROUNDSEGMENTATION", 2) == 0
    frames = rig.read(pin, 2)
    told = [WindowItem.unpack(frame.items[MetadataId.DigitalWindow]).Window for frame in frames]
    assert told == [DigitalWindow(), window]
    item = frames[0].items[MetadataId.BackgroundSegmentationMask]
    size = SegmentationMask.unpack(item).MaskResolution
    assert (size.cx, size.cy, len(item)) == (32, 18, 48 + 32 * 18)
