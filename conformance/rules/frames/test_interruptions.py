"""How a stream goes on after frames were dropped, and after a reset."""

from adapters import calls
from conformance.client.bursts import Burst
from conformance.client.errors import CannotLook
from conformance.client.pins import Pin
from conformance.engine.blame import expect
from conformance.rules.common.camera import Camera, rule
from conformance.rules.frames import timing
from conformance.rules.frames.modes import a_video_pin
from conformance.rules.frames.streaming import AT_ONCE, quiet, starve, streams
from ksmedia.layout import Hex
from ksmedia.status import Status, status_name
from ksmedia.streaming import ks

_AFTER_THE_DROPS = 6
_STEADY_FRAMES = 4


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
    """In RUN, where a read that the hardware holds, and nothing can cancel, ends by itself."""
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
