"""Judging when frames came. A busy bench can only see a frame late, never early."""

from fractions import Fraction
from itertools import pairwise
from statistics import fmean

from conformance.client.bursts import Burst
from conformance.client.errors import CannotLook
from ksmedia.streaming import ks

RATE_FRAMES = 30
_TOLERANCE = Fraction(5, 100)
_CLOCK_SLACK = 20 * ks.MILLISECOND  # a tick of Windows' clock, and a little more
_SHORTEST_DRIFT_SPAN = ks.SECOND // 2
_HELD_BY_THE_DRIVER = 2  # frames that were taken before their read was queued
_JITTER = 1 / 3  # of an interval
_ODD_SHARE = 1 / 5
_STRETCH = 6  # gaps
_WANDER = 1.15


def is_stamped(burst: Burst) -> bool:
    return all(frame.time is not None for frame in burst.frames)


def times_of(burst: Burst) -> list[int]:
    """By the driver's clock where it has one that advances."""
    times = burst.times
    return (
        list(times)
        if is_stamped(burst) and times[-1] > 0
        else [frame.seen for frame in burst.frames]
    )


def gaps_of(burst: Burst) -> list[int]:
    return [later - earlier for earlier, later in pairwise(times_of(burst))]


def mean_rate(burst: Burst) -> Fraction:
    return Fraction((len(burst.frames) - 1) * ks.SECOND, max(1, sum(gaps_of(burst))))


def excess_rate(burst: Burst, interval: int) -> Fraction | None:
    """The rate, if by timestamps or by arrival it is above that of the interval."""
    if burst.outruns(Fraction(ks.SECOND, interval)):
        return burst.fps
    # These frames were all taken between the queueing of the first and the sight of the last.
    fresh = [frame for frame in burst.frames if frame.queued >= burst.frames[0].arrived]
    if fresh:
        span = (
            max(frame.seen for frame in fresh) - min(frame.queued for frame in fresh) + _CLOCK_SLACK
        )
        if span < (len(fresh) - 1 - _HELD_BY_THE_DRIVER) * interval * (1 - _TOLERANCE):
            times = sorted(frame.seen for frame in burst.frames)
            return Fraction((len(times) - 1) * ks.SECOND, max(1, times[-1] - times[0]))
    return None


def clock_speed(burst: Burst) -> Fraction | None:
    """How fast the timestamps run against real time, if that is off by more than the tolerance.

    It compares the least delayed frame near the start with the least delayed one near the end.
    """
    if not is_stamped(burst):
        raise CannotLook("the frames have no timestamps")
    points = sorted((frame.seen, frame.time or 0) for frame in burst.frames)
    part = max(1, len(points) // 6)
    first, last = (
        min(some, key=lambda point: point[0] - point[1])
        for some in (points[part : 2 * part] or points, points[-part:])
    )
    real, stamped = last[0] - first[0], last[1] - first[1]
    if real < _SHORTEST_DRIFT_SPAN:
        raise CannotLook("the frames came in too short a time")
    is_off = abs(stamped - real) > real * _TOLERANCE + _CLOCK_SLACK
    return Fraction(stamped, real) if is_off else None


def unsteadiness(burst: Burst) -> str:
    """How the rate varies, beyond jitter and the frames that had no read waiting."""
    frames, times, gaps = burst.frames, times_of(burst), gaps_of(burst)
    if not is_stamped(burst) and any(frame.report.completed is None for frame in frames):
        raise CannotLook("without timestamps, arrival times are too coarse to show a fixed rate")
    usual = sorted(gaps)[len(gaps) // 4]
    if usual <= 0:
        raise CannotLook("the frames' times do not advance")
    delay = min(frame.seen - time for frame, time in zip(frames, times, strict=True))
    owed = [
        gap
        for gap, before, frame in zip(gaps, times, frames[1:], strict=False)
        if gap < 1.5 * usual or frame.queued < before + delay
    ]
    if len(owed) < 2 * _STRETCH:
        raise CannotLook("the bench did not queue reads in time")
    even = [gap for gap in owed if abs(gap - usual) <= usual * _JITTER]
    if len(owed) - len(even) > len(owed) * _ODD_SHARE:
        return f"gaps from {_ms(min(owed))} to {_ms(max(owed))} ms"
    means = [fmean(even[at : at + _STRETCH]) for at in range(len(even) - _STRETCH + 1)]
    if max(means) > min(means) * _WANDER:
        return f"gaps around {_ms(min(means))} ms, and for a while around {_ms(max(means))} ms"
    return ""


def _ms(time: float) -> str:
    return f"{time / ks.MILLISECOND:.1f}"
