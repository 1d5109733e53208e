"""The config caps, proved by streaming them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from msgspec import Struct

from adapters.seam import Ability
from conformance.client.bursts import Burst
from conformance.client.errors import BenchFault, CannotLook, NotRecorded, Unsupported, Violation
from conformance.client.pins import Pin
from conformance.client.triggers import (
    Trigger,
    accepted,
    advertises_trigger,
    next_photo,
    run_photo_pin,
    trigger,
)
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import is_deep, listed
from conformance.rules.frames import modes, timing
from conformance.rules.frames.modes import LONGEST_STREAMED, VIDEO, format_of
from conformance.rules.frames.streaming import create, streams, tabulate, watch
from ksmedia.status import status_name
from ksmedia.streaming.ks import SECOND, PinProperty, Role, State
from ksmedia.streaming.ranges import Format, Proposal, spell_interval

_FRAMES = 3
_SLOW_SHARE = 4  # frames that have to fit in the request time-out
_SPARE_ROOM = 4096
_UNPROMISED_WAIT = 2 * SECOND


@contextmanager
def _if_available(camera: Camera, mode: Proposal) -> Iterator[None]:
    """A listed range may be ruled out for now, or need more of a bus than this bench has."""
    ref = mode.range
    try:
        yield
    except BenchFault as trouble:
        if trouble.fatal:
            raise
        camera.filter.close_pins()
        camera.pin(ref.pin).move(State.RUN)
        raise CannotLook(f"{format_of(camera.facts, mode)} finds no resources") from None
    except Violation:
        if not (camera.link.device.halted or camera.facts.out_of_reach(Ability.DATA_RANGES)):
            possible, damage = camera.filter.ranges(ref.pin, PinProperty.CONSTRAINEDDATARANGES)
            if not damage and all(r.raw != camera.facts.range(ref).raw for r in possible):
                raise CannotLook("the driver's constrained ranges rule the range out") from None
        raise


def _photograph(camera: Camera, pin: Pin) -> None:
    """Microsoft's sample takes a trigger that it does not advertise, so any pin gets one."""
    is_owed, timeout = advertises_trigger(camera, pin.id), camera.link.device.timeout
    run_photo_pin(camera, pin)
    started = camera.link.now
    accepted(camera, "the trigger", trigger(camera, pin.id, Trigger.SINGLE))
    photo = next_photo(pin, timeout if is_owed else min(timeout, _UNPROMISED_WAIT))
    if not photo and not is_owed:
        raise CannotLook(f"pin {pin.id} advertises no trigger, and one gave no photo")
    if not photo:
        observed = f"none came after the trigger: {pin.format}"
        none = Violation(f"a photo from pin {pin.id}", observed, "FS-14")
        none.explained_by = "PH-1", ""
        raise none
    tabulate(camera, pin, Burst(started, [photo]), started)


@rule("FS-14", modes.sized_modes)
def test_range_streams(camera: Camera, mode: Proposal) -> None:
    pin, wanted = mode.range.pin, format_of(camera.facts, mode)
    is_photo = camera.facts.pins[pin].role is Role.PHOTO
    if not is_photo and wanted.interval > camera.link.device.timeout:
        raise CannotLook(f"{wanted} is too slow to wait for")
    with (
        _if_available(camera, mode),
        streams("FS-14", f"pin {pin} streams each format that it lists"),
    ):
        (_photograph if is_photo else watch)(camera, create(camera, mode))


def _intersected(camera: Camera, mode: Proposal) -> int:
    """The interval that the driver makes of the one that is asked for."""
    pin, found = mode.range.pin, camera.facts.range(mode.range)
    _, answer = camera.filter.intersect(pin, found.changed(mode))
    if not answer.status:
        return Format(answer.data).interval
    camera.link.rule_out_bench(answer.status)
    if camera.filter.intersect(pin, found)[1].status:
        raise CannotLook(f"{mode.range} does not intersect even unchanged")
    observed = f"intersection gave {status_name(answer.status)}: {found.changed(mode)}"
    raise Violation("a range's own limit is accepted or corrected", observed)


def _streams_slowly(camera: Camera, pin: Pin) -> None:
    """A driver may wait for a frame before it stops, and that must not look like a hang."""
    if not is_deep(camera.facts) or _SLOW_SHARE * pin.format.interval > camera.link.device.timeout:
        camera.notes.append(f"{spell_interval(pin.format.interval)} was negotiated, and not run")
        return
    expected = f"pin {pin.id} streams at each limit of a range's intervals"
    with suppress(NotRecorded), streams("FS-13", expected):
        watch(camera, pin)


@rule("FS-13", modes.paced_modes)
def test_interval_limits_stream(camera: Camera, end: Proposal) -> None:
    found = camera.facts.range(end.range)
    with _if_available(camera, end):
        interval = _intersected(camera, end)
        is_within = found.caps.MinFrameInterval <= interval <= found.caps.MaxFrameInterval
        mode = Proposal(end.range, interval=interval) if is_within and interval else end
        wanted = format_of(camera.facts, mode)
        if status := camera.filter.try_create(end.range.pin, wanted):
            create(camera, Proposal(end.range))
            observed = f"creating the pin gave {status_name(status)}: {wanted}"
            raise Violation("a range's own limit is accepted or corrected", observed)
        if wanted.interval > LONGEST_STREAMED:
            _streams_slowly(camera, camera.filter.pins[end.range.pin])
            return

        def at_its_own_interval() -> None:
            create(camera, Proposal(end.range)).measure(_FRAMES)

        expected = f"pin {end.range.pin} streams at each limit of a range's intervals"
        with camera.unless_explained_by(at_its_own_interval), streams("FS-13", expected):
            watch(camera, camera.filter.pins[end.range.pin])


class FormatChange(Struct, frozen=True):
    before: Proposal
    after: Proposal


def format_changes(facts: Facts) -> list[Subject[FormatChange]]:
    """Only to larger frames, so that a driver that keeps the old size overruns no buffer."""
    changes: dict[bool, FormatChange] = {}
    for group in modes.by_subtype(facts, *VIDEO):
        small, large = modes.extreme_sizes(facts, group)
        first, second = format_of(facts, small), format_of(facts, large)
        if first.size != second.size and second.interval <= LONGEST_STREAMED:
            changes.setdefault(second.is_uncompressed, FormatChange(small, large))
    slower = [
        FormatChange(Proposal(mode.range), mode)
        for pin in modes.video_pins(facts)
        for mode in modes.slower_mode(facts, pin)
        if format_of(facts, mode).interval >= 2 * facts.range(mode.range).interval
    ]
    return listed([*changes.values(), *slower[:1]], "", "no video pin has two sizes or rates")


@rule("FS-23", format_changes)
def test_frames_follow_the_last_format(camera: Camera, change: FormatChange) -> None:
    """Too little data, or a JPEG of the old size, is a breach of what holds of every frame."""
    pin, wanted = create(camera, change.before), format_of(camera.facts, change.after)
    old = pin.format
    if status := pin.try_set_format(wanted):
        camera.link.rule_out_bench(status)
        raise Unsupported(f"a SET of the connection's format gives {status_name(status)}")
    pin.spare_room = _SPARE_ROOM  # to tell a DataUsed that merely repeats FrameExtent
    with streams("FS-23", "frames in the format that was set"):
        burst = pin.measure(_FRAMES)
    if wanted.size == old.size:
        _has_the_new_rate(camera, pin, burst, change.after)
    elif wanted.is_uncompressed:
        if all(frame.header.DataUsed == frame.header.FrameExtent for frame in burst.frames):
            raise CannotLook("DataUsed is the size of the buffer, whatever the picture's")
    elif not any(frame.report.jpeg_size for frame in burst.frames):
        raise CannotLook("the size of a compressed frame was not seen")


def _has_the_new_rate(camera: Camera, pin: Pin, burst: Burst, mode: Proposal) -> None:
    interval = pin.format.interval
    if timing.is_stamped(burst) and not timing.excess_rate(burst, interval):
        return
    after_set = timing.excess_rate(pin.measure(timing.RATE_FRAMES), interval)
    if after_set and timing.excess_rate(create(camera, mode).measure(timing.RATE_FRAMES), interval):
        raise CannotLook(
            "frames come faster than that interval when the pin is created with it, too"
        )
    expect(not after_set, f"frames at the new {spell_interval(interval)}", "they come faster")
