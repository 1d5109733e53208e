"""Running one stream for several rules, and for the report's table."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import ceil

from adapters import calls
from conformance.client.bursts import Burst, Frame
from conformance.client.errors import STREAM_SYMPTOMS, CallFailed, CannotLook, Violation
from conformance.client.pins import Pin
from conformance.rules.common.camera import Camera
from conformance.rules.frames import timing
from conformance.rules.frames.every_frame import fills_frame_info
from conformance.rules.frames.modes import VIDEO, format_of
from ksmedia.controls.extended import CAPS_ASYNCCONTROL
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import Proposal, spell_interval, spell_rate
from reports.record import StreamedFormat

AT_ONCE = 2 * ks.SECOND
_QUIET = ks.SECOND // 4
_GLANCE = ks.SECOND // 8
_FEWEST_FRAMES = 3
_USUAL_INTERVAL = ks.SECOND // 30
_SHORTEST_INTERVAL = ks.SECOND // 240  # for counting frames: a range may claim any
_CONFIRMATION = 3 * ks.SECOND
_MOST_GAPS = 200


def frames_in(pin: Pin, time: int) -> int:
    interval = max(pin.format.interval or _USUAL_INTERVAL, _SHORTEST_INTERVAL)
    return max(_FEWEST_FRAMES, ceil(time / interval))


def create(camera: Camera, mode: Proposal) -> Pin:
    """Whether the driver has to take the format is the matter of the rules on negotiation."""
    wanted = format_of(camera.facts, mode)
    if camera.filter.try_create(mode.range.pin, wanted):
        raise CannotLook(f"pin {mode.range.pin} could not be created with {wanted}")
    return camera.filter.pins[mode.range.pin]


def fresh_frames(pin: Pin, count: int = 2) -> Burst:
    """Not those that lay ready. One more may have been on its way."""
    pin.drain(0)
    return pin.measure(count + 1)


def quiet(pin: Pin) -> int:
    return max(_QUIET, 3 * pin.format.interval)


def _idle_event(camera: Camera) -> int:
    """The only way to let time pass is to wait for something: an event that nothing sets off."""
    for offer in camera.facts.offers.values():
        if offer.first.header.Capability & CAPS_ASYNCCONTROL and not offer.route.on_pin_handle:
            event = camera.filter.event(camera.filter.handle, offer.route.control.id)
            if event.handle:
                return event.handle
    raise CannotLook("the camera has no event to wait on while the pin has no reads")


def idle(camera: Camera, time: int) -> None:
    wait = calls.WaitEvent(_idle_event(camera), time)
    # It may have been left signalled, which the first wait takes back.
    if not (camera.link.send(wait).status or camera.link.send(wait).status):
        raise CannotLook("the event that was to let time pass keeps being signalled")


def starve(camera: Camera, pin: Pin, intervals: int) -> Frame:
    """Leave a running pin without reads for a while. Gives the last frame before that."""
    _idle_event(camera)
    frames = pin.measure(1).frames + pin.drain(quiet(pin))
    idle(camera, intervals * (pin.format.interval or _QUIET))
    return frames[-1]


@contextmanager
def streams(rule: str, expected: str) -> Iterator[None]:
    """Report a pin that is refused, does not start or stays silent under this rule."""
    try:
        yield
    except CallFailed as failed:
        if failed.symptom not in STREAM_SYMPTOMS:
            raise
        raise Violation(expected, failed.observed, rule) from None


def agreed_interval(camera: Camera, pin: Pin) -> int:
    """A driver may pick a rate near the one asked for, but not pass over a range's default."""
    asked = pin.format
    listed = [
        found.interval
        for found in camera.facts.pins[pin.id].ranges
        if found.makes_formats
        and (found.head.SubFormat, found.size) == (asked.head.SubFormat, asked.size)
        and found.interval <= asked.interval
    ]
    return max([pin.agreed_format().interval, *listed])


def watch(camera: Camera, pin: Pin, time: int = _GLANCE) -> Burst:
    """Start a video pin, take frames for about that long, and judge their rate and clock."""
    interval, started = agreed_interval(camera, pin), camera.link.now
    burst = pin.measure(frames_in(pin, time))
    tabulate(camera, pin, burst, started, interval)
    if interval and timing.excess_rate(burst, interval):
        _confirm_excess(camera, pin, interval)
    with suppress(CannotLook):
        if timing.clock_speed(burst) is not None:
            _confirm_drift(camera, pin)
    return burst


def _confirm_excess(camera: Camera, pin: Pin, interval: int) -> None:
    """The first frames of a stream often come unevenly."""
    count = max(frames_in(pin, _CONFIRMATION), timing.RATE_FRAMES)
    burst = pin.measure(count)
    with suppress(CannotLook):  # timestamps that run slow only look like a higher rate
        if timing.clock_speed(burst) is not None:
            _confirm_drift(camera, pin)
            burst = burst._replace(frames=[frame._replace(time=None) for frame in burst.frames])
    if rate := timing.excess_rate(burst, interval):
        observed = f"{spell_rate(rate)}: on pin {pin.id}, {pin.format}"
        camera.set_aside(Violation(f"no faster than {spell_interval(interval)}", observed, "FS-10"))


def _confirm_drift(camera: Camera, pin: Pin) -> None:
    if any(found.rule == "FS-8" for found, _ in camera.other_faults):
        return
    speed = timing.clock_speed(pin.measure(frames_in(pin, _CONFIRMATION)))
    if speed is not None:
        observed = f"they run at {float(speed):.0%} of it: on pin {pin.id}, {pin.format}"
        camera.set_aside(Violation("timestamps that advance as real time does", observed, "FS-8"))


def tabulate(camera: Camera, pin: Pin, burst: Burst, started: int, interval: int = 0) -> None:
    frames, gaps, role = burst.frames, timing.gaps_of(burst), camera.facts.pins[pin.id].role
    counts = role in VIDEO and fills_frame_info(frames[-1].info)
    few = len(gaps) // (_MOST_GAPS + 1) + 1
    row = StreamedFormat(
        pin=pin.id,
        role=str(role),
        subtype=pin.format.subtype,
        width=pin.format.size.cx,
        height=pin.format.size.cy,
        interval=interval,
        frames=len(frames),
        span=_storable(sum(gaps)),
        stamped=timing.is_stamped(burst) and burst.times[-1] > 0,
        frame_bytes=max(frame.header.DataUsed for frame in frames),
        drops=_storable(frames[-1].info.DropCount - frames[0].info.DropCount) if counts else None,
        first_frame=camera.link.time_taken(started, min(frame.seen for frame in frames)),
        gaps=tuple(_storable(max(gaps[at : at + few])) for at in range(0, len(gaps), few)),
    )
    camera.plots.append(row)


def _storable(number: int) -> int:
    """A driver's figures may be any, and a report holds 64 bits."""
    return max(-(2**63), min(number, 2**63 - 1))
