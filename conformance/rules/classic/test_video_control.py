"""PROPSETID_VIDCAP_VIDEOCONTROL."""

from collections.abc import Iterator
from fractions import Fraction

from adapters.calls import Answer
from conformance.client.bursts import Burst
from conformance.client.classic_facts import ABSENT
from conformance.client.errors import CannotLook, EndOfCase, Unsupported, Violation
from conformance.client.triggers import set_video_mode
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.classic.cases import each_pin, if_recorded
from conformance.rules.classic.replies import VIDEO_CONTROL_CAPS, property_faults
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.photos import first_sequence
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.classic.structures import ActualFrameRate, FrameRates
from ksmedia.layout import U32_MAX
from ksmedia.status import NEEDS_ROOM, Status, status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role, VideoControlMode, VideoControlProperty
from ksmedia.streaming.ranges import RangeRef, spell_interval

_FLIPS = {
    sets.KS_VideoControlFlag_FlipHorizontal: "FlipHorizontal",
    sets.KS_VideoControlFlag_FlipVertical: "FlipVertical",
}
_SEQUENCES = (
    ks.KS_VideoControlFlag_StartPhotoSequenceCapture
    | ks.KS_VideoControlFlag_StopPhotoSequenceCapture
)
_LASTING = sum(_FLIPS) | sets.KS_VideoControlFlag_ExternalTriggerEnable  # the rest take photos
_FRAMES = 8
_AVERAGED = 4
_RATE_TOLERANCE = Fraction(15, 100)


def _pins(facts: Facts, *roles: Role) -> list[int]:
    return sorted(pin.id for pin in facts.pins_of(*roles or Role))


def _get(item: int) -> ks.Identifier:
    return ks.Identifier(sets.VIDEOCONTROL, item, ks.KSPROPERTY_TYPE_GET)


def _ask(camera: Camera, handle: int, request: bytes) -> Answer:
    """A driver may read StreamIndex from the data buffer, which may take COPYPAYLOAD to arrive."""
    asked = ks.Identifier.unpack(request)
    copying = asked.replace(Flags=asked.Flags | ks.KSPROPERTY_TYPE_COPYPAYLOAD).pack()
    answer = camera.link.request(handle, copying + request[len(copying) :], request)
    return camera.link.request(handle, request, request) if answer.status else answer


def _flags(camera: Camera, item: VideoControlProperty, pin: int) -> VideoControlMode | None:
    answer = _ask(camera, camera.filter.handle, VideoControlMode(_get(item), pin).pack())
    is_whole = not answer.status and len(answer.data) >= VideoControlMode.sizeof()
    return VideoControlMode.unpack(answer.data) if is_whole else None


def _is_listed(camera: Camera, item: int) -> bool:
    asked = ks.Identifier(sets.VIDEOCONTROL, item, ks.KSPROPERTY_TYPE_BASICSUPPORT)
    return not camera.link.request(camera.filter.handle, FrameRates(asked).pack(), room=4).status


def _no_caps(camera: Camera) -> EndOfCase:
    """Why no pin answers CAPS."""
    last = camera.link.trace[-1].answer
    camera.link.rule_out_bench(last.status)
    others = (VideoControlProperty.MODE, *sets.FrameRateProperty)
    if last.status in ABSENT and not any(_is_listed(camera, item) for item in others):
        return camera.facts.absence("the driver does not offer the video control set")
    observed = status_name(last.status) if last.status else f"{len(last.data)} bytes"
    return Violation("CAPS for some pin", f"GET gave {observed}", "VC-1", VIDEO_CONTROL_CAPS)


def _all_caps(camera: Camera) -> dict[int, VideoControlMode]:
    pins = _pins(camera.facts)
    if not pins:
        raise Unsupported("the camera has no pin that streams")
    found = {pin: caps for pin in pins if (caps := _flags(camera, VideoControlProperty.CAPS, pin))}
    if not found:
        raise _no_caps(camera)
    return found


def _caps_of(camera: Camera, pin: int) -> int:
    caps = _all_caps(camera).get(pin)
    if caps and caps.StreamIndex != pin:
        raise CannotLook(f"the driver may not have seen that pin {pin} was meant")
    return caps.Mode if caps else 0


_THE_CAPS = if_recorded(lambda _: [Subject(VIDEO_CONTROL_CAPS, [None])])


def _stray_streams(facts: Facts) -> list[Subject[int | None]]:
    """A driver may index an array by StreamIndex, so one that names no pin is unsafe."""
    strays = [len(facts.pins), U32_MAX] * facts.unsafe
    return [Subject(VIDEO_CONTROL_CAPS, [None, *strays])]


@rule("VC-1", if_recorded(_stray_streams))
def test_caps_are_answered(camera: Camera, stray: int | None) -> None:
    before = _all_caps(camera)
    if stray is None:
        return
    if not camera.facts.unsafe:
        raise CannotLook("a StreamIndex that names no pin needs --unsafe")
    for item in (VideoControlProperty.CAPS, VideoControlProperty.MODE):
        _flags(camera, item, stray)
    for rates in sets.FrameRateProperty:
        _ask(camera, camera.filter.handle, ActualFrameRate(_get(rates), stray).pack())
    set_video_mode(camera, stray, 0)
    for pin, caps in before.items():
        now = _flags(camera, VideoControlProperty.CAPS, pin)
        observed = f"pin {pin} gives {now.Mode:#x}" if now else f"GET fails for pin {pin}"
        expected = f"CAPS stays {caps.Mode:#x}, after requests with StreamIndex {stray}"
        expect(now and now.Mode == caps.Mode, expected, observed)


@rule("VC-2", _THE_CAPS)
def test_caps_have_defined_flags(camera: Camera, _: None) -> None:
    for caps in _all_caps(camera).values():
        for found in property_faults(caps):
            raise found


@rule("VC-3", each_pin(Role.PHOTO))
def test_photo_pin_advertises_its_triggers(camera: Camera, pin: int) -> None:
    caps, triggers = _caps_of(camera, pin), ks.KS_VideoControlFlag_Trigger
    if camera.facts.pins[pin].category == guids.PINNAME_VIDEO_STILL:
        triggers |= sets.KS_VideoControlFlag_ExternalTriggerEnable  # a button may be all it has
    observed = f"pin {pin} has VideoControlCaps {caps:#x}"
    expect(caps & triggers, "Trigger", observed)
    mode = camera.facts.offers.get("PHOTOMODE")
    if mode and mode.route.pin == pin and caps & _SEQUENCES != _SEQUENCES:
        try:
            first_sequence(camera)
        except Unsupported:
            return
        raise Violation("both flags for sequences, since the pin takes them", observed)


@rule("VC-4", each_pin(*Role))
def test_advertised_flip_reads_back(camera: Camera, pin: int) -> None:
    caps = _caps_of(camera, pin)
    if not caps & sum(_FLIPS):
        raise Unsupported("the driver advertises no flip")
    first = _flags(camera, VideoControlProperty.MODE, pin)
    if not first:
        camera.pin(pin)  # a driver may keep the mode in the pin
        first = _flags(camera, VideoControlProperty.MODE, pin)
    if not first:
        raise Violation("MODE, since a flip is advertised", f"GET fails for pin {pin}")
    before = first.Mode & _LASTING
    camera.undo.append(lambda: set_video_mode(camera, pin, before))
    for flip, name in _FLIPS.items():
        for wanted in (before ^ flip, before) if caps & flip else ():
            status = set_video_mode(camera, pin, wanted)
            expect(not status, f"{name} can be set", f"pin {pin} gives {status_name(status)}")
            now = _flags(camera, VideoControlProperty.MODE, pin)
            observed = f"pin {pin} reads {now.Mode:#x}" if now else f"GET fails for pin {pin}"
            expect(now and now.Mode & flip == wanted & flip, f"Mode {wanted:#x}", observed)


def _outer_ranges(facts: Facts) -> Iterator[Subject[RangeRef]]:
    refs: list[RangeRef] = []
    for pin in _pins(facts, Role.CAPTURE, Role.PREVIEW):
        own = [ref for ref, found in facts.sound_ranges.items() if ref.pin == pin and found.timing]
        refs += own if facts.depth != "quick" else dict.fromkeys(own[:1] + own[-1:])
    yield from [Subject("", refs)] * bool(refs)


@rule("VC-5", if_recorded(_outer_ranges))
def test_frame_rates_lie_within_the_range(camera: Camera, ref: RangeRef) -> None:
    found = camera.facts.range(ref)
    asked = _get(sets.FrameRateProperty.FRAME_RATES)
    request = FrameRates(asked, ref.pin, ref.index, found.size.cx, found.size.cy).pack()
    size_query, answer = camera.link.sized_request(camera.filter.handle, request)
    if size_query.status in ABSENT:
        raise camera.facts.absence("the driver does not offer FRAME_RATES")
    camera.link.rule_out_bench(size_query.status)
    observed = f"{status_name(size_query.status)} and {size_query.returned} bytes"
    is_size = size_query.status in NEEDS_ROOM and size_query.returned >= ks.MultipleItem.sizeof()
    expect(is_size, "the size that the list needs", observed)
    expect(not answer.status, "the list", f"with that room, {status_name(answer.status)}")
    # A camera may list one size in several ranges, and answer for them together.
    alike = [
        each.caps
        for each in camera.facts.pins[ref.pin].ranges
        if each.makes_formats and (each.size, each.subtype) == (found.size, found.subtype)
    ] or [found.caps]
    for interval in _intervals(answer.data):
        expect(
            any(c.MinFrameInterval - 1 <= interval <= c.MaxFrameInterval + 1 for c in alike),
            f"intervals of {found.caps.MinFrameInterval}..{found.caps.MaxFrameInterval}",
            f"out of limits: {spell_interval(interval)} for {ref}",
        )


def _intervals(data: bytes) -> list[int]:
    """The page has 32 bits an entry, and DirectShow 64."""
    start = ks.MultipleItem.sizeof()
    items = ks.MultipleItem.unpack(data.ljust(start, b"\0"))
    width = next((n for n in (8, 4) if items.Size == start + n * items.Count), 0)
    observed = f"Size {items.Size} and Count {items.Count} in {len(data)} bytes"
    expect(width and items.Size <= len(data), "a list that holds what its sizes say", observed)
    places = range(start, items.Size, width)
    return [int.from_bytes(data[at : at + width], "little", signed=True) for at in places]


def _actual_rate(camera: Camera, pin: int, wanted: bytes) -> Answer:
    """For the range whose default format is `wanted`."""
    ranges = camera.facts.pins[pin].ranges
    index = next(n for n, r in enumerate(ranges) if r.makes_formats and r.as_format().raw == wanted)
    asked, size = _get(sets.FrameRateProperty.ACTUAL_FRAME_RATE), ranges[index].size
    request = ActualFrameRate(asked, pin, index, size.cx, size.cy).pack()
    return _ask(camera, camera.filter.handle, request)


@rule("VC-6", each_pin(Role.CAPTURE, Role.PREVIEW))
def test_actual_frame_rate_is_the_streams(camera: Camera, number: int) -> None:
    usable = camera.facts.cheap_ranges(number)
    if not usable:
        raise CannotLook(f"pin {number} has no format to stream")
    closed = _actual_rate(camera, number, usable[0].as_format().raw)
    lacking = closed.status in (Status.NOT_FOUND, Status.SET_NOT_FOUND)
    if lacking and not _is_listed(camera, sets.FrameRateProperty.ACTUAL_FRAME_RATE):
        raise camera.facts.absence("the driver does not offer ACTUAL_FRAME_RATE")
    pin = camera.pin(number)
    before = pin.measure(_FRAMES)
    running = _actual_rate(camera, number, pin.format.raw)
    pin.queue_reads()
    times = Burst(before.started, before.frames + pin.collect(_FRAMES)).times
    if closed.status in ABSENT and running.status in ABSENT:
        raise camera.facts.absence(f"the driver does not offer ACTUAL_FRAME_RATE for pin {number}")
    observed = f"closed, pin {number} gives {status_name(closed.status)}"
    expect(closed.status == Status.NOT_SUPPORTED, "NOT_SUPPORTED for a closed pin", observed)
    is_whole = not running.status and len(running.data) >= ActualFrameRate.sizeof()
    observed = f"running, pin {number} gives {status_name(running.status)}"
    expect(is_whole, "the rate of a running pin", f"{observed} and {len(running.data)} bytes")
    interval = ActualFrameRate.unpack(running.data).CurrentActualFrameRate
    # The rate may follow the light, so that of any few frames will do.
    means = [(b - a) // _AVERAGED for a, b in zip(times, times[_AVERAGED:], strict=False)]
    expect(
        min(means) * (1 - _RATE_TOLERANCE) <= interval <= max(means) * (1 + _RATE_TOLERANCE),
        f"that of the frames, {spell_interval(sorted(means)[len(means) // 2])}",
        f"pin {number} reports {spell_interval(interval)}",
    )
