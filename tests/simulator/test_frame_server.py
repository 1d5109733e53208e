"""The simulator's model of Media Foundation, without the adapter above it."""

from typing import Any

import pytest

from adapters.simulator import ServedCamera, camera_from_table
from ksmedia.streaming.ks import SECOND


def served(**keys: Any) -> ServedCamera:
    return ServedCamera(camera_from_table({"extends": "webcam", **keys}))


@pytest.mark.parametrize("habits", [{"min_queued_reads": 12}, {"frame_padding": 2**24}])
@pytest.mark.parametrize("of_partner", [False, True])
def test_a_stream_gets_the_buffers_that_its_framing_asks_for(
    habits: dict[str, int], of_partner: bool
) -> None:
    partner = {"extends": "webcam", "device": {"reference": "OTHER"}, "habits": habits}
    camera = served(partners=[partner]) if of_partner else served(habits=habits)
    source = camera.activate("other" if of_partner else "")
    assert not isinstance(source, int)
    assert source.set_type(0, 0) == source.start(0) == 0
    sample = source.next_sample(0, SECOND)
    assert sample and sample.length == 640 * 480 * 2


def test_a_camera_that_is_removed_while_its_pins_are_listed_has_no_streams() -> None:
    sources = [served(bench={"removed_after": count}).activate() for count in range(1, 10)]
    counts = [len(source.streams()) for source in sources if not isinstance(source, int)]
    assert counts == [0] * 6 + [1] * 3
