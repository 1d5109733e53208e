"""The headers with which the adapter reads frames, and what it tells of their buffers."""

import pytest

from ksmedia.streaming.metadata import CaptureStats, StreamMetadataInfo

pytestmark = pytest.mark.wine


def test_a_read_has_the_header_size_that_the_pin_asks_for(rig):
    rig.load("long-headers")
    asked, (short, right, absurd) = rig.script("read_headers", "0", "136", str(2**32 - 1))
    assert asked == 136
    assert short == {"status": 1784}
    assert right == {"Size": 192, "whole frame": True, "data": 128}
    assert absurd == {"status": 87}


def test_a_read_always_has_room_for_the_frame_info(rig):
    _, reads = rig.script("read_headers", "0", "8", "72")
    assert reads == [{"Size": 128, "whole frame": True, "data": 128}] * 3


@pytest.fixture(scope="module")
def told(installed_rig):
    installed_rig.load()
    return installed_rig.script("frame_reports")


def test_a_sound_frame_is_written_and_stays_within_its_buffer(told):
    plain = told["plain"]
    assert (plain["written"], plain["overrun"], plain["is_jpeg"]) == (True, 0, False)
    assert (plain["metadata_info"], plain["metadata_overrun"]) == ("", None)
    assert plain["completed"] is None


def test_an_mjpg_frame_tells_its_size(told):
    assert (told["jpeg"]["is_jpeg"], told["jpeg"]["jpeg_size"]) == (True, [320, 240])


def test_metadata_comes_back_without_addresses(told):
    read = told["metadata"]
    info = StreamMetadataInfo.unpack(bytes.fromhex(read["metadata_info"]))
    assert info == StreamMetadataInfo(BufferSize=4096, UsedSize=80, Flags=1)
    items = bytes.fromhex(read["metadata"])
    assert (len(items), CaptureStats.unpack(items).ExposureTime) == (80, 100_000)
    assert read["metadata_overrun"] == 0
    assert told["misaligned"] == {"status": 87}
    assert told["metadata is unsafe"]


def test_the_order_is_that_of_completion_and_not_of_queueing_or_waiting(told):
    assert told["first"]["order"] < told["second"]["order"] < told["photo"]["order"]


def test_a_trigger_gives_one_photo(told):
    assert (told["untriggered"], told["photo"]["written"], told["spare"]) == (None, True, None)
