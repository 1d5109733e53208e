"""Nothing of a picture in frame metadata gets past the live channel."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters import calls
from adapters.blanking import without_pictures
from adapters.live import LiveChannel
from adapters.seam import FrameReport, Reply
from ksmedia.layout import Hex
from ksmedia.streaming.metadata import (
    CUSTOM_START,
    CaptureStats,
    FrameIllumination,
    ItemHeader,
    MetadataId,
    SegmentationMask,
    StreamMetadataInfo,
    item_bytes,
    joined,
    walk,
)
from ksmedia.streaming.video import Size

PIXEL = 0xB7
PICTURE = bytes([PIXEL]) * 100
STATS = CaptureStats(Flags=1, ExposureTime=12345).pack()
LIGHT = FrameIllumination(Flags=1).pack()
THUMBNAIL = item_bytes(CUSTOM_START + 1, PICTURE)


def resized(item, size):
    return ItemHeader.unpack(item).replace(Size=size).pack() + item[8:]


def mask(pixels=PICTURE):
    head = SegmentationMask(MaskResolution=Size(10, 10)).pack()
    return item_bytes(MetadataId.BackgroundSegmentationMask, head[8:] + pixels)


def outline(used):
    items, broken_at = walk(used)
    return [(item.offset, item.id, len(item.data)) for item in items], broken_at


BUFFERS = {
    "a mask and a thumbnail": joined([STATS, mask(), THUMBNAIL, LIGHT]),
    "items without padding": THUMBNAIL + mask() + LIGHT,
    "pixels in the padding": THUMBNAIL + PICTURE[:4] + LIGHT,
    "an undefined id": joined([item_bytes(0x4000, PICTURE), LIGHT]),
    "pixels behind a standard structure": item_bytes(3, STATS[8:] + PICTURE),
    "pixels as calibration entries": item_bytes(4, (2).to_bytes(4, "little") + PICTURE),
    "a Size beyond the end": STATS + resized(THUMBNAIL, 4096),
    "a Size of 0": STATS + resized(THUMBNAIL, 0),
    "a Size that leaves the thumbnail out": STATS + resized(THUMBNAIL, 8),
    "a Size that leaves the mask out": STATS + resized(mask(), 48),
    "a cut header": STATS + PICTURE[:5],
    "no list at all": PICTURE,
}


@pytest.mark.parametrize("used", BUFFERS.values(), ids=BUFFERS)
def test_pixels_go_and_the_list_keeps_its_shape(used):
    kept = without_pictures(used)
    assert PIXEL not in kept
    assert len(kept) == len(used)
    assert outline(kept) == outline(used)


def test_what_the_rules_read_stays():
    items = walk(without_pictures(BUFFERS["a mask and a thumbnail"])).items
    assert [item.data for item in items] == [
        STATS,
        mask(bytes(100)),
        item_bytes(CUSTOM_START + 1, bytes(100)),
        LIGHT,
    ]


def test_the_header_that_breaks_the_list_stays():
    kept = without_pictures(BUFFERS["a Size beyond the end"])
    assert ItemHeader.unpack(kept, len(STATS)) == ItemHeader(CUSTOM_START + 1, 4096)


def test_a_mask_that_looks_like_an_item_is_not_taken_for_one():
    pixels = ItemHeader(MetadataId.CaptureStats, 80).pack() + PICTURE[:92]
    assert not any(without_pictures(resized(mask(pixels), 48))[48:])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 400), st.integers(0, 400), st.integers(0, 400))
def test_no_wrong_size_or_cut_lets_pixels_through(of_mask, of_thumbnail, cut):
    used = joined([resized(mask(), of_mask), resized(THUMBNAIL, of_thumbnail), LIGHT])[:cut]
    assert PIXEL not in without_pictures(used)


def test_the_channel_blanks_what_an_adapter_hands_over():
    used = BUFFERS["a mask and a thumbnail"]
    info = StreamMetadataInfo(4096, len(used), Data=0x7FF0_0000, SystemVa=0xFFFF_8000)

    class Careless:
        def now(self):
            return 0

        def wait_read(self, read, timeout):
            report = FrameReport(metadata_info=Hex(info.pack() + PICTURE), metadata=Hex(used))
            return Reply(0, frame=report)

    stored = LiveChannel(Careless()).send(calls.WaitRead(0, 0)).frame
    assert stored.metadata == without_pictures(used) != used
    assert stored.metadata_info == StreamMetadataInfo(4096, len(used)).pack()
