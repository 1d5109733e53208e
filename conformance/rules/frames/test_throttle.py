"""What the frame rate throttle does beside slowing colour video."""

from collections.abc import Callable
from functools import partial
from statistics import median

from conformance.client.bursts import Burst
from conformance.client.errors import CannotLook, Violation
from conformance.engine.blame import expect
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import needing, the_control, usable
from conformance.rules.common.photos import first_sequence
from conformance.rules.controls.throttle import NOT_COLOUR, THROTTLE, Throttle
from conformance.rules.frames import timing
from conformance.rules.frames.modes import cheapest
from conformance.rules.frames.streaming import create, fresh_frames
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import Proposal, spell_rate

_FRAMES = 5
_ROUNDS = 3


@rule("FS-26", needing(THROTTLE))
def test_throttle_stretches_duration(camera: Camera, _: None) -> None:
    throttle, pin = Throttle(camera), camera.stream()
    throttle.demand_colour(pin)
    throttle.set(on=True)
    fresh_frames(pin, 1)  # the frames that were under way
    burst = pin.measure(_FRAMES)
    durations = [frame.header.duration for frame in burst.frames if frame.header.duration]
    if not durations:
        raise CannotLook("the frames have no duration")
    gap, interval = ks.SECOND / timing.mean_rate(burst), pin.agreed_format().interval
    if not interval or gap < interval * throttle.half_way:
        raise CannotLook("the throttle did not slow the stream")
    duration = median(durations)
    expect(
        duration >= interval * throttle.half_way,
        f"a Duration of about {interval * 100 // throttle.percent} at {throttle.percent}%",
        f"Duration {duration:.0f}",
    )


def spared_streams(facts: Facts, _: object) -> list[Proposal | None]:
    """None stands for a photo sequence."""
    usable(facts, THROTTLE)
    return [*cheapest(facts, lambda found: found.subtype in NOT_COLOUR), None]


@rule("C-24", the_control(THROTTLE, spared_streams))
def test_throttle_spares_other_streams(camera: Camera, mode: Proposal | None) -> None:
    throttle = Throttle(camera)
    if mode:
        pin = camera.run(create(camera, mode))
        take = partial(fresh_frames, pin, _FRAMES)
        _is_spared(throttle, f"{pin.format.subtype} frames", take(), take)
    else:
        photos, _, free = first_sequence(camera)
        _is_spared(throttle, "the photos of a sequence", free, photos.measure)


def _is_spared(throttle: Throttle, what: str, free: Burst, take: Callable[[], Burst]) -> None:
    """Light slows a stream too, but does not follow the control on and off."""
    for tries in range(_ROUNDS):
        if tries or throttle.was_on:
            throttle.set(on=False)
            free = take()
        throttle.set(on=True)
        slowed, full = timing.mean_rate(take()), timing.mean_rate(free)
        if slowed * throttle.half_way > full:
            return
    observed = f"{spell_rate(slowed)} with it, and {spell_rate(full)} without: {what}"
    raise Violation("the throttle leaves the stream alone", observed)
