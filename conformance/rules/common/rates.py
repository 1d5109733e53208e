"""Whether frames keep to a rate, by their timestamps and by their arrival.

Either alone can mislead: timestamps may not follow real time, and arrivals bunch up behind a
busy bench. docs/photos.md has the arithmetic.
"""

from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from statistics import median_low

from conformance.client.bursts import Burst, in_order
from conformance.client.errors import CannotLook, NotRecorded
from conformance.client.pins import Pin
from ksmedia.streaming.ks import SECOND
from ksmedia.streaming.ranges import spell_rate

RATE_FRAMES = 13  # the fewest with which the allowance stays under 10%
_MOST_TO_DOUBT_STAMPS = 40
_MOST_FRAMES = 160
_LONGEST = 15 * SECOND


def by_stamps(burst: Burst) -> Burst | None:
    first, last = burst.frames[0].time, burst.frames[-1].time
    return burst if first is not None and last is not None and last > first else None


def by_arrival(burst: Burst) -> Burst:
    """Timed by arrival, without the frames that were waiting at the start and came together."""
    frames = sorted((f._replace(time=f.seen) for f in burst.frames), key=lambda frame: frame.seen)
    gaps = [b.seen - a.seen for a, b in pairwise(frames)]
    usual = median_low(gaps)
    return Burst(burst.started, frames[next(n for n, gap in enumerate(gaps) if 4 * gap >= usual) :])


def real_rate(burst: Burst) -> Fraction:
    """By the timestamps, which are exact, unless the frames took far longer to come."""
    arriving = by_arrival(burst).fps
    return arriving if burst.fps > arriving * Fraction(5, 4) else burst.fps


def _surely_outruns(burst: Burst, limit: Fraction) -> bool:
    """No read is filled before it is queued, so no delay on the bench can feign this."""
    first = min(frame.seen for frame in burst.frames)
    late = [frame._replace(time=None) for frame in burst.frames if frame.queued >= first]
    return len(late) > 2 and Burst(min(frame.queued for frame in late), late).outruns(limit)


def lengthen(pin: Pin, burst: Burst, count: int, patience: int = 0) -> bool:
    """Read on until the burst has `count` frames. An older recording may hold fewer."""
    if len(burst.frames) < count:
        with suppress(NotRecorded):
            pin.refill()
            more = pin.collect(count - len(burst.frames), patience)
            burst.frames[:] = in_order(burst.frames + more)
    return len(burst.frames) >= count


def read_until_clear(pin: Pin, burst: Burst, limit: Fraction, patience: int = 0) -> None:
    """Lengthen the burst of a running pin while only one of the two measures is too fast."""
    while _doubt(burst, limit) and by_arrival(burst).span < _LONGEST:
        most = _MOST_FRAMES if by_arrival(burst).outruns(limit) else _MOST_TO_DOUBT_STAMPS
        count = len(burst.frames) + RATE_FRAMES
        if count > most or not lengthen(pin, burst, count, patience):
            return


def _doubt(burst: Burst, limit: Fraction) -> str:
    arriving = by_arrival(burst)
    stamps_outrun = bool(by_stamps(burst)) and burst.outruns(limit)
    if stamps_outrun == arriving.outruns(limit) or _surely_outruns(burst, limit):
        return ""
    if stamps_outrun:
        return (
            f"the timestamps say {spell_rate(burst.fps)} while frames arrive at "
            f"{spell_rate(arriving.fps)} (see FS-8)"
        )
    return f"frames seem to arrive at {spell_rate(arriving.fps)}, but the bench may have been busy"


def excess(burst: Burst, limit: Fraction) -> str:
    """The rate in words, if it is above the limit."""
    if doubt := _doubt(burst, limit):
        raise CannotLook(doubt)
    if by_stamps(burst) and burst.outruns(limit):
        return f"{spell_rate(real_rate(burst))} over {len(burst.frames)} frames"
    if _surely_outruns(burst, limit):
        return f"{spell_rate(by_arrival(burst).fps)} over {len(burst.frames)} frames, by arrival"
    return ""


def falls_short(burst: Burst, rate: Fraction) -> bool:
    """The mirror of `Burst.outruns`, by both measures."""
    return all(
        each.span > (len(each.frames) - Fraction(1, 2)) * SECOND / rate * Fraction(105, 100)
        for each in (by_stamps(burst), by_arrival(burst))
        if each
    )
