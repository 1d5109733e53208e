from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.layout import aligned, patched
from ksmedia.streaming.ks import MultipleItem
from ksmedia.streaming.ranges import DataRange, Proposal, RangeRef, walk_ranges
from ksmedia.streaming.video import BitmapInfo, ConfigCaps, DataFormat, Size, VideoInfo, VideoRange

ATTRIBUTES = MultipleItem(32, 1).pack() + bytes(24)


def video_range(flags=0, extra=b""):
    head = DataFormat(296 + len(extra), flags, Specifier=guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO)
    info = VideoInfo(bmiHeader=BitmapInfo(biWidth=320, biHeight=-240, biBitCount=24))
    return (
        VideoRange(head, ConfigCaps=ConfigCaps(Padding=0xCCCCCCCC), VideoInfoHeader=info).pack()
        + extra
    )


def listing(count, *items):
    body = b"".join(item.ljust(aligned(len(item)), b"\0") for item in items)
    return MultipleItem(8 + len(body), count).pack() + body


def test_ranges_start_on_8_byte_boundaries():
    odd = video_range(extra=b"abc")
    assert [r.raw for r in walk_ranges(listing(2, odd, video_range()))] == [odd, video_range()]


@pytest.mark.parametrize("count", [2, 3])
def test_an_attribute_list_may_count_as_an_item_or_not(count):
    assert len(list(walk_ranges(listing(count, video_range(2), ATTRIBUTES, video_range())))) == 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\1\2", "needs 8 bytes"),
        (listing(1, video_range())[:100], "Size is 304"),
        (listing(5, video_range()), "Count is 5"),
        (patched(listing(1, video_range()), 8, bytes(4)), "FormatSize 0"),
        (patched(listing(1, video_range()), 8, b"\xff\xff"), "FormatSize 65535"),
        (listing(1, video_range(2)), "needs 8 bytes"),
    ],
)
def test_a_lying_list_names_its_lie(data, cause):
    with pytest.raises(MalformedError, match=cause):
        list(walk_ranges(data))


@given(st.lists(st.tuples(st.integers(0, 640), st.binary(min_size=1, max_size=4)), max_size=4))
def test_a_damaged_list_gives_only_ranges_that_are_in_it(edits):
    data, found = listing(3, video_range(2), ATTRIBUTES, video_range()), []
    for offset, part in edits:
        data = patched(data, offset, part)
    with suppress(MalformedError):
        found.extend(walk_ranges(data))
    assert all(each.raw in data and str(each) for each in found)


def test_a_change_keeps_the_padding_and_the_sign_of_the_height():
    changed = DataRange(video_range()).changed(Proposal(RangeRef(0, 0), Size(162, 120)))
    assert changed.caps.Padding == 0xCCCCCCCC
    assert (changed.bitmap.biWidth, changed.bitmap.biHeight) == (162, -120)
    assert changed.head.SampleSize == changed.bitmap.biSizeImage == 488 * 120
