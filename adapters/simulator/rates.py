"""Frame rates as exact ratios, and intervals in units of 100 ns."""

from fractions import Fraction
from functools import lru_cache
from math import ceil

from ksmedia.controls.extended import Ratio
from ksmedia.layout import U32_MAX
from ksmedia.streaming.ks import SECOND

USUAL_INTERVAL = 333_333


@lru_cache(maxsize=1024)
def rate_of(interval: int) -> Fraction:
    """The rate that an interval was rounded from: 30 for 333333, 30000/1001 for 333667."""
    exact = Fraction(SECOND, interval)
    for unit in (Fraction(1), Fraction(1000, 1001), Fraction(1, 10)):
        nominal = round(exact / unit) * unit
        if nominal and abs(SECOND / nominal - interval) < 1:
            return nominal
    return exact


def interval_of(rate: Fraction) -> int:
    """Rounded up, so that frames at this interval never exceed the rate."""
    return ceil(SECOND / rate)


def ratio_of(rate: Fraction) -> Ratio:
    if rate.denominator > U32_MAX:
        return Ratio.of(1, min(U32_MAX, ceil(1 / rate)))
    return Ratio.of(rate.numerator, rate.denominator)
