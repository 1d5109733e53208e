"""The headers with which the adapter reads frames."""

import pytest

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
