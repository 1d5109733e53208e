"""Frames as a pin delivered them, and their rate."""

from fractions import Fraction
from typing import NamedTuple

from adapters.seam import FrameReport
from ksmedia.streaming import ks


class Frame(NamedTuple):
    time: int | None  # the driver's timestamp
    arrived: int
    ends_sequence: bool
    number: int  # FrameCompletionNumber
    header: ks.StreamHeader
    info: ks.FrameInfo
    report: FrameReport
    queued: int = 0  # when its read was

    @property
    def seen(self) -> int:
        """When it completed, as nearly as the adapter knows."""
        return self.arrived if self.report.completed is None else self.report.completed


class Burst(NamedTuple):
    """Frames, and the moment before which none of them can have been taken."""

    started: int
    frames: list[Frame]

    @property
    def span(self) -> int:
        """From the first frame to the last.

        Arrival times bunch up when the bench is slow, which would make a camera look too fast.
        So without timestamps the span runs from the start, and can only come out too long.
        """
        first, last = self.frames[0], self.frames[-1]
        if first.time is not None and last.time is not None and last.time > first.time:
            return last.time - first.time
        return max(1, max(frame.arrived for frame in self.frames) - self.started)

    @property
    def times(self) -> tuple[int, ...]:
        """From the first frame."""
        times = [frame.arrived if frame.time is None else frame.time for frame in self.frames]
        return tuple(time - times[0] for time in times)

    @property
    def fps(self) -> Fraction:
        return Fraction((len(self.frames) - 1) * ks.SECOND, self.span)

    def outruns(self, limit: Fraction) -> bool:
        """Allows half an interval for the phase of dropped frames, and 5% for jitter."""
        intervals = len(self.frames) - 1
        return self.span < (intervals - Fraction(1, 2)) * ks.SECOND / limit * Fraction(95, 100)


def in_order(frames: list[Frame]) -> list[Frame]:
    """Reads need not complete in the order in which they were queued."""
    if len({frame.number for frame in frames}) == len(frames):
        return sorted(frames, key=lambda frame: frame.number)
    if all(frame.time is not None for frame in frames):
        return sorted(frames, key=lambda frame: frame.time or 0)
    return frames
