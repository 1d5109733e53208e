"""How a stream goes on after frames were dropped, and after a reset."""

from adapters import calls
from adapters.transcript import milliseconds
from conformance.client.bursts import Burst, Frame
from conformance.client.errors import CannotLook
from conformance.client.observations import completed_reads
from conformance.client.pins import Pin
from conformance.engine.blame import expect
from conformance.rules.common.camera import Camera, rule
from conformance.rules.frames import timing
from conformance.rules.frames.modes import a_video_pin
from conformance.rules.frames.streaming import AT_ONCE, idle, quiet, starve, streams
from ksmedia.layout import Hex
from ksmedia.status import Status, status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import State

_AFTER_THE_DROPS = 6
_STEADY_FRAMES = 4
_SHORT_STARVATION, _LONG_STARVATION = 5, 16  # intervals
_SLACK = 3  # frames that a driver may hold, or count late


def _is_flagged(header: ks.StreamHeader) -> bool:
    return bool(header.OptionsFlags & ks.KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY)


def _steady(burst: Burst, interval: int) -> list[ks.StreamHeader]:
    """Of the frames that follow another with nothing lost in between."""
    pairs = zip(burst.frames, burst.frames[1:], timing.gaps_of(burst), strict=False)
    return [
        later.header
        for earlier, later, gap in pairs
        if later.info.DropCount == earlier.info.DropCount and 2 * gap < 3 * interval
    ]


@rule("FS-27", a_video_pin)
def test_discontinuity_is_told_once(camera: Camera, number: int) -> None:
    pin = camera.pin(number)
    starve(camera, pin, intervals=2)
    burst = pin.measure(_AFTER_THE_DROPS)
    if not any(_is_flagged(frame.header) for frame in burst.frames):
        raise CannotLook("the pin flags no discontinuity")
    steady = _steady(burst, pin.format.interval)
    if len(steady) < _STEADY_FRAMES:
        raise CannotLook("too few frames came at the format's rate")
    observed = f"it stays set: on {len(steady)} frames with no drop before them"
    expect(not all(map(_is_flagged, steady)), "DATADISCONTINUITY only after a drop", observed)


def _time_between(before: Frame, last: Frame) -> tuple[int, int]:
    """The least and the most time that can have passed between the two."""
    seen = last.seen - before.seen
    if before.time is not None and last.time is not None:
        return min(seen, last.time - before.time), max(seen, last.time - before.time)
    # A busy bench may have seen the first one late.
    return seen, seen if before.report.completed is not None else last.arrived - before.queued


def _counted_drops(camera: Camera, pin: Pin, intervals: int, count: int) -> tuple[Frame, Burst]:
    """The last frame before the pin went without reads, and the first ones after it."""
    before = starve(camera, pin, intervals)
    after = pin.measure(count)
    if after.frames[-1].info.DropCount <= before.info.DropCount:
        raise CannotLook("the pin counted no drop while it had no reads")
    return before, after


@rule("FS-29", a_video_pin)
def test_drops_fit_the_time(camera: Camera, number: int) -> None:
    pin = camera.pin(number)
    interval = min(pin.format.interval, pin.agreed_format().interval)
    if interval <= 0:
        raise CannotLook("the pin's format has no frame rate")
    before, after = _counted_drops(camera, pin, _LONG_STARVATION, _STEADY_FRAMES)
    drops = after.frames[-1].info.DropCount - before.info.DropCount
    least, most = _time_between(before, after.frames[-1])
    # In poor light a driver may count by the frames that its sensor really gives.
    slowest = max(interval, *timing.gaps_of(after))
    fewest = (least // slowest - len(after.frames) - _SLACK) // 2
    possible = most * 11 // (10 * interval) - len(after.frames) + _SLACK
    how = "too many" if drops > possible else "too few"
    expect(
        fewest <= drops <= possible,
        f"about {max(least // slowest - len(after.frames), 0)} drops, as {milliseconds(least)} "
        f"passed for {len(after.frames)} frames",
        f"DropCount rises by {how}: {drops}, on pin {number}",
    )


def _demand_flag(camera: Camera, pin: Pin, since: int, observed: str) -> None:
    """On any read since that place in the trace, even an empty one, or a few frames later."""

    def is_told() -> bool:
        reads = completed_reads(camera.link.trace)
        return any(_is_flagged(read.header) for read in reads if read.position >= since)

    if not is_told():
        pin.measure(_SLACK)
    expect(is_told(), "DATADISCONTINUITY on the frame that follows a drop", observed)


@rule("FS-30", a_video_pin)
def test_counted_drop_is_flagged(camera: Camera, number: int) -> None:
    """The second run loses fewer frames, which a count that outlasted STOP would take for told."""
    pin = camera.pin(number)
    start_up = pin.measure(1).frames[0].seen - pin.running_since
    since = len(camera.link.trace)
    before, after = _counted_drops(camera, pin, _SHORT_STARVATION, 2)
    drops = after.frames[-1].info.DropCount - before.info.DropCount
    _demand_flag(camera, pin, since, f"no frame has it: pin {number} counted {drops} drops")
    pin.move(State.STOP)
    if pin.try_move(State.RUN):
        return  # it wants its reads first
    idle(camera, max(start_up, 0) + pin.format.interval)
    since = len(camera.link.trace)
    if drops := pin.measure(1).frames[0].info.DropCount:
        observed = f"none has it after a late first read: pin {number} counted {drops} drops"
        _demand_flag(camera, pin, since, observed)


def _reset(camera: Camera, pin: Pin, phase: int) -> int:
    request = Hex(phase.to_bytes(4, "little"))
    status = camera.link.send(calls.Ioctl(pin.handle, ks.IOCTL_KS_RESET_STATE, request)).status
    camera.link.rule_out_bench(status)
    return status


def _takes_a_read(camera: Camera, pin: Pin) -> bool:
    """An adapter may learn of a refusal only when it waits for the read."""
    link = camera.link
    answer = link.send(next(c for c, _ in reversed(link.trace) if isinstance(c, calls.QueueRead)))
    if answer.status:
        return False
    status = link.send(calls.WaitRead(answer.handle, quiet(pin))).status
    if status == Status.WAIT_TIMEOUT:
        link.close(answer.handle)
    return status in (Status.SUCCESS, Status.WAIT_TIMEOUT)


@rule("FS-28", a_video_pin)
def test_reset_flushes_the_pin(camera: Camera, number: int) -> None:
    """In RUN, where a read under a locked stream pointer, which nothing cancels, ends filled."""
    pin = camera.pin(number)
    pin.measure(1)
    pin.refill()
    if status := _reset(camera, pin, ks.KSRESET_BEGIN):
        raise CannotLook(f"IOCTL_KS_RESET_STATE gave {status_name(status)}")
    pin.drain(min(max(AT_ONCE, quiet(pin)), camera.link.device.timeout))
    expect(not pin.pending, "a reset ends every read", f"reads stay pending: {pin.pending}")
    expect(not _takes_a_read(camera, pin), "no new read during a reset", "one was taken")
    status = _reset(camera, pin, ks.KSRESET_END)
    expect(not status, "KSRESET_END succeeds", status_name(status))
    with streams("FS-28", f"pin {number} delivers frames again after a reset"):
        pin.measure(1)
