"""Letting time pass on a photo pin, and telling the frames before a trigger from those after."""

from contextlib import AbstractContextManager
from typing import NamedTuple

from conformance.client.bursts import Frame
from conformance.client.errors import CannotLook, Violation
from conformance.client.photos import Photos
from conformance.client.pins import Pin
from conformance.client.triggers import next_photo, photos_until_quiet
from conformance.rules.common.camera import Camera
from ksmedia.streaming.ks import MILLISECOND, SECOND

_SHORTEST_QUIET = 150 * MILLISECOND
_LONGEST_QUIET = 3 * SECOND
_START_UP = 500 * MILLISECOND
_PREVIEW_WAIT = 2 * SECOND
_LARGEST_SKEW = SECOND
_FRAMES_TO_SHOW_DRIFT = 30


def quiet_time(interval: int, intervals: int = 3) -> int:
    """How long a pin has to be silent for it to count."""
    return min(max(intervals * interval, _SHORTEST_QUIET), _LONGEST_QUIET)


def untriggered_frames(camera: Camera, pin: Pin, wait: int) -> list[Frame]:
    """What a photo pin gives once it has had as long to start up as a video pin took."""
    start_up = _START_UP
    for video in sorted(camera.running_video, key=lambda each: each.running_since)[-1:]:
        if next_photo(video, _PREVIEW_WAIT):
            start_up = min(max(pin.running_since - video.running_since, 0), _PREVIEW_WAIT)
    return photos_until_quiet(pin, wait + start_up, 1)


def await_trigger(camera: Camera, photos: Photos, wait: int) -> None:
    """Stay in RUN for a while, as the driver fills its history."""
    if untriggered_frames(camera, photos.pin, wait):
        raise Violation("no frame before the start trigger", "a frame came in RUN", "PH-4")


class Click(NamedTuple):
    """A moment on the driver's clock, taken from a preview frame."""

    time: int
    lag: int  # of that frame's arrival behind its timestamp

    def offsets(self, frames: list[Frame]) -> list[tuple[int, int]]:
        """For each photo, the least and the most time by which it can follow the click.

        No page says that two pins share a clock. Photos that lag otherwise than the preview may
        take longer to make or be stamped from another origin, so both are allowed for.
        """
        times = [frame.time for frame in frames if frame.time is not None]
        if len(times) < len(frames):
            raise CannotLook("the photos have no timestamps")
        skew = min(f.arrived - time for f, time in zip(frames, times, strict=True)) - self.lag
        if abs(skew) > _LARGEST_SKEW:
            raise CannotLook("the photo pin's timestamps are not on the preview's clock")
        return [(t - self.time + min(skew, 0), t - self.time + max(skew, 0)) for t in times]


def click(camera: Camera) -> Click:
    """Now, as nearly as the next preview frame tells it."""
    for video in camera.running_video[:1]:
        video.drain(0)
        video.refill()
        frame = next_photo(video, _PREVIEW_WAIT)
        if frame and frame.time is not None:
            return Click(frame.time, frame.arrived - frame.time)
    raise CannotLook("it needs a preview with timestamps beside the photo pin, to tell the time")


def unless_the_clock_drifts(camera: Camera, moment: Click) -> AbstractContextManager[None]:
    """For judging frames by the click. A finding stands only if timestamps follow real time."""

    def keeps_time() -> None:
        camera.stream().measure(_FRAMES_TO_SHOW_DRIFT)
        later = click(camera)
        if abs(later.lag - moment.lag) * 10 > abs(later.time - moment.time):
            raise CannotLook("the timestamps do not follow real time (see FS-8)")

    return camera.unless_explained_by(keeps_time)
