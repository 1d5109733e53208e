"""The tolerance of the rate rules, on frames with made-up times."""

from fractions import Fraction

import pytest

from adapters.seam import FrameReport
from conformance.client.bursts import Burst, Frame
from conformance.client.errors import CannotLook
from conformance.rules.common.rates import RATE_FRAMES, excess, falls_short, real_rate
from ksmedia.streaming.ks import SECOND, FrameInfo, StreamHeader

LIMIT = Fraction(10)
READS = 3


def burst(arriving, stamped, count=RATE_FRAMES, held_until=0):
    """Rates in fps. The bench hands over nothing before `held_until`."""
    arrivals = [max(int((n + 1) * SECOND / arriving), held_until) for n in range(count)]
    frames = [
        Frame(
            int(n * SECOND / stamped) if stamped else None,
            arrived,
            False,
            n,
            StreamHeader(),
            FrameInfo(),
            FrameReport(),
            queued=arrivals[n - READS] if n >= READS else 0,
        )
        for n, arrived in enumerate(arrivals)
    ]
    return Burst(0, frames)


@pytest.mark.parametrize(("fps", "is_over"), [(3, False), (10, False), (10.9, False), (11, True)])
def test_ten_percent_is_the_limit(fps, is_over):
    assert bool(excess(burst(fps, fps), LIMIT)) == is_over


@pytest.mark.parametrize("stamped", [10, None])
def test_arrival_alone_convicts_once_there_are_enough_frames(stamped):
    assert "by arrival" in excess(burst(20, stamped), LIMIT)
    with pytest.raises(CannotLook, match="bench"):
        excess(burst(11.1, stamped), LIMIT)
    assert "by arrival" in excess(burst(11.1, stamped, count=150), LIMIT)


def test_frames_that_the_bench_held_back_are_not_too_fast():
    assert not excess(burst(10, None, held_until=READS * SECOND // 10), LIMIT)


def test_timestamps_at_half_speed_are_not_blamed_on_the_limit():
    drifting = burst(10, 20)
    assert real_rate(drifting) == 10
    with pytest.raises(CannotLook, match="FS-8"):
        excess(drifting, LIMIT)


@pytest.mark.parametrize(
    ("arriving", "stamped", "is_short"), [(9, 9, True), (9.3, 9.3, False), (10, 5, False)]
)
def test_too_slow_takes_both_measures(arriving, stamped, is_short):
    assert falls_short(burst(arriving, stamped), LIMIT) == is_short
