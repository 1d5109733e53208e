"""Frames and pending reads as a pin changes its state, and the driver's counters."""

from contextlib import suppress

from msgspec import Struct

from adapters import calls
from conformance.client.errors import BenchFault, CannotLook, Violation
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import listed
from conformance.rules.frames.modes import NO_VIDEO, a_video_pin
from conformance.rules.frames.streaming import AT_ONCE, fresh_frames, quiet, starve, streams
from ksmedia.status import status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import State

_ROUNDS = 3
_IN_FLIGHT = 2  # beside the reads that are pending
_COUNTED_FRAMES = 14
_STARVED_INTERVALS = 10


class Ending(Struct, frozen=True):
    pin: int
    abrupt: bool  # each rule says what that means


def endings(facts: Facts) -> list[Subject[Ending]]:
    (pins,) = a_video_pin(facts)
    return listed((Ending(pin, way) for pin in pins.fixed for way in (False, True)), "", NO_VIDEO)


@rule("FS-15", a_video_pin)
def test_no_frames_outside_run(camera: Camera, number: int) -> None:
    """A frame before the first RUN is a breach of what holds of every frame."""
    pin = camera.pin(number)
    pin.move(State.PAUSE)
    pin.queue_reads()
    if pin.drain(quiet(pin)):
        return
    pin.measure(2)  # a pin that never delivers has shown nothing
    pin.refill()
    pin.move(State.PAUSE)
    allowed, came = pin.pending + _IN_FLIGHT, 0
    for _ in range(2 * allowed):
        frame = pin.wait(quiet(pin))
        if not frame:
            break
        came += bool(frame.header.DataUsed)
        pin.refill()
    expect(came <= allowed, "no frame in PAUSE but those in flight", f"{came} came in PAUSE")


@rule("FS-16", endings)
def test_stop_completes_reads(camera: Camera, ending: Ending) -> None:
    """Abrupt: the pin never ran."""
    pin = camera.pin(ending.pin)
    if not ending.abrupt:
        pin.measure(1)
    pin.move(State.PAUSE)
    pin.drain(0)
    pin.queue_reads()
    queued = pin.pending
    pin.move(State.STOP, keep_reads=True)
    pin.drain(min(AT_ONCE, camera.link.device.timeout))
    observed = f"{pin.pending} of {queued} stayed pending"
    expect(not pin.pending, "every read completes once the pin is in STOP", observed)


@rule("FS-17", a_video_pin)
def test_frames_resume(camera: Camera, number: int) -> None:
    pin = camera.pin(number)
    pin.measure(2)
    for state in (*[State.PAUSE] * _ROUNDS, State.STOP):
        with streams("FS-17", f"pin {number} delivers frames again after {state.name}"):
            pin.move(state)
            fresh_frames(pin, 1)


@rule("FS-18", endings)
def test_running_pin_closes(camera: Camera, ending: Ending) -> None:
    """Abrupt: the filter's handle is closed first."""
    pin = camera.pin(ending.pin)
    pin.measure(1)
    pin.refill()
    start = len(camera.link.trace)
    if ending.abrupt:
        camera.filter.abandon()
    else:
        camera.filter.close_pin(pin.id, stop=False)
    for call, answer in camera.link.trace[start:]:
        if call == calls.Close(pin.handle):
            expect(not answer.status, "a pin closes in RUN", status_name(answer.status))
    expected = "a pin that was closed in RUN can be created and run again"
    try:
        with streams("FS-18", expected):
            camera.pin(ending.pin).measure(2)
    except BenchFault as trouble:
        if trouble.fatal:
            raise
        raise Violation(expected, camera.link.lines()[-1]) from None  # it was ours a moment ago


@rule("FS-20", a_video_pin)
def test_counters(camera: Camera, number: int) -> None:
    """A counter that falls within a run is a breach of what holds of every frame."""
    pin = camera.pin(number)
    first, *_, last = (frame.info for frame in pin.measure(_COUNTED_FRAMES).frames)
    if not first.PictureNumber and not last.PictureNumber:
        raise CannotLook("the driver does not count pictures")
    observed = f"it stays at {last.PictureNumber}"
    expect(last.PictureNumber != first.PictureNumber, "a PictureNumber that rises", observed)
    with suppress(CannotLook):  # so that there are drops to forget
        starve(camera, pin, _STARVED_INTERVALS)
        last = pin.measure(1).frames[0].info
    pin.move(State.STOP)
    stopped = camera.link.now
    (frame,) = pin.measure(1).frames
    # A driver may count by the time since it started, which includes its start-up.
    possible = (frame.arrived - stopped) // (pin.format.interval or 1) + 2
    for member in ("PictureNumber", "DropCount"):
        now, then = getattr(frame.info, member), getattr(last, member)
        observed = f"{member} {now} on the first frame, after {then}"
        expect(now < then or now <= possible, "counters that start anew after STOP", observed)


@rule("FS-21", a_video_pin)
def test_how_drops_are_told(camera: Camera, number: int) -> None:
    pin = camera.pin(number)
    before = starve(camera, pin, _STARVED_INTERVALS)
    after = pin.measure(2).frames
    flag = ks.KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY
    flagged = any(frame.header.OptionsFlags & flag for frame in after)
    counted = after[-1].info.DropCount - before.info.DropCount
    pin.move(State.PAUSE)
    was, resumed = after[-1].info.PictureNumber, fresh_frames(pin, 1).frames[-1].info.PictureNumber
    count = "goes on after PAUSE" if resumed > was else "restarts in PAUSE" if was else "stays 0"
    camera.notes.append(
        f"after {_STARVED_INTERVALS} intervals without a read, pin {number} counted {counted} "
        f"drops and flagged {'a' if flagged else 'no'} discontinuity. Its PictureNumber {count}"
    )
