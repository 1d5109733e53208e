"""A call's line shows what was sent."""

import pytest

from adapters.calls import Answer, Ioctl
from adapters.transcript import transcript
from ksmedia import guids
from ksmedia.controls.per_frame import AUTO, ISO_MANUAL, MANUAL, Item, ItemType, pack_settings
from ksmedia.streaming import ks

EXPOSURE = Item.with_value(ItemType.EXPOSURE_TIME, MANUAL, 1000)
ISO = Item.with_value(ItemType.ISO, ISO_MANUAL, 200)


@pytest.mark.parametrize(
    ("payload", "shown"),
    [
        (pack_settings([[Item(ItemType.FOCUS, AUTO)]]), "[FOCUS AUTO]"),
        (
            pack_settings([[EXPOSURE, ISO], []]),
            "[EXPOSURE_TIME MANUAL = 1000, ISO MANUAL = 200] [no items]",
        ),
        (pack_settings([[Item(ItemType.FLASH, 1)]], loop_count=2), "[FLASH ON], LoopCount 2"),
        (pack_settings([[Item(99, 6)]]), "[type 99 0x6]"),
        (pack_settings([[]] * 6), "[no items] " * 4 + "and 2 more"),
        (pack_settings([]), "no frames"),
        (
            pack_settings([[ISO]])[:-1],
            "malformed: KSCAMERA_PERFRAMESETTING_HEADER has Size 80, and 79 bytes are there",
        ),
    ],
)
def test_per_frame_settings_are_spelt_out(payload, shown):
    group = guids.KSPROPERTYSETID_PerFrameSettingControl
    request = ks.Identifier(group, ks.PerFrameProperty.SET, ks.KSPROPERTY_TYPE_SET).pack()
    call = Ioctl(1, ks.IOCTL_KS_PROPERTY, request, len(payload), payload)
    (line,) = transcript([(call, Answer(0))])
    assert str(line) == f"SET PERFRAMESETTING_SET, {shown} > ok"
