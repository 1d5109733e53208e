import struct

import pytest

from ksmedia.controls.per_frame import (
    AUTO,
    ISO_AUTO,
    ISO_MANUAL,
    MANUAL,
    Item,
    ItemType,
    PerFrameHeader,
    pack_capability,
    pack_settings,
    unpack_capability,
    unpack_settings,
)
from ksmedia.errors import MalformedError
from ksmedia.layout import patched
from strategies.per_frame import spoilt_per_frame_settings, valid_per_frame_settings
from tests.rules.support import for_all

CAPABILITY = (
    Item.with_range(ItemType.EXPOSURE_TIME, AUTO | MANUAL, 100, 2**40, 100),
    Item(ItemType.FLASH, 0x3),
    Item.with_range(ItemType.EXPOSURE_COMPENSATION, 0x4 | 0x10, -2, 2, 0),
    Item.with_range(ItemType.ISO, ISO_AUTO | ISO_MANUAL, 30, 210, 20),
    Item(ItemType.CUSTOM, 0, bytes(range(16))),
)


def test_settings_have_the_layout_of_the_page():
    frames = ((Item.with_value(ItemType.EXPOSURE_COMPENSATION, 0x4, -1),), ())
    assert pack_settings(frames) == b"".join(
        [
            struct.pack("<II16xQII", 96, 2, 0, 1, 0),
            struct.pack("<IIII", 40, 0, 1, 0),
            struct.pack("<IIQi4x", 24, 3, 0x4, -1),
            struct.pack("<IIII", 16, 1, 0, 0),
        ]
    )
    assert unpack_settings(pack_settings(frames))[0][0].value == -1


def test_the_capability_round_trips_with_its_ranges():
    items = unpack_capability(pack_capability(CAPABILITY) + b"spare")
    assert items == CAPABILITY
    assert [item.size for item in items] == [40, 16, 32, 32, 32]
    assert (items[0].range.Maximum, items[2].range.Minimum) == (2**40, -2)


@pytest.mark.parametrize(
    ("offset", "value"), [(0, 8), (0, 999), (4, 4), (4, 2**32 - 1), (16, 0), (16, 999)]
)
def test_sizes_and_counts_that_disagree_are_malformed(offset, value):
    with pytest.raises(MalformedError):
        unpack_capability(patched(pack_capability(CAPABILITY), offset, struct.pack("<I", value)))


def test_valid_settings_keep_to_the_capability():
    allowed = {
        (ItemType.EXPOSURE_TIME, AUTO): [None],
        (ItemType.EXPOSURE_TIME, MANUAL): range(100, 2**40 + 1, 100),
        (ItemType.FLASH, 0): [None],
        (ItemType.FLASH, 1): [None],
        (ItemType.FLASH, 2): range(101),
        (ItemType.EXPOSURE_COMPENSATION, 0x4): range(-2, 3),
        (ItemType.ISO, ISO_AUTO): [None],
        (ItemType.ISO, ISO_MANUAL): range(30, 211, 20),
    }
    seen = set()

    def keeps_to_it(frames):
        assert unpack_settings(pack_settings(frames)) == frames
        for item in (item for items in frames for item in items):
            assert item.value in allowed[item.type, item.flags]
            seen.add((item.type, item.flags))

    for_all(valid_per_frame_settings(CAPABILITY), keeps_to_it, 60)
    assert seen == allowed.keys()


def test_only_unsafe_payloads_lead_past_their_buffer():
    safe = spoilt_per_frame_settings(((),), CAPABILITY)
    for broken in safe:
        header = PerFrameHeader.unpack(broken.value)
        assert header.Size == len(broken.value)
        assert (broken.rule == "VP-13") == (header.FrameCount == 0)
        assert not header.FrameCount or len(unpack_settings(broken.value)) == header.FrameCount
    unsafe = set(spoilt_per_frame_settings(((),), CAPABILITY, unsafe=True)) - set(safe)
    vendors = {broken for broken in unsafe if bytes(range(1, 9)) in broken.value}
    assert (len(vendors), len(unsafe)) == (1, 6)  # made-up data for a vendor's item is well formed
    for broken in unsafe - vendors:
        with pytest.raises(MalformedError):
            unpack_settings(broken.value)
