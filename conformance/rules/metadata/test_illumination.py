"""Infrared illumination, as face authentication and the torch control demand it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, permutations
from statistics import median_low

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.metadata import check_attachable
from conformance.client.pins import Pin
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import valid_reading
from conformance.rules.common.camera import Camera, Facts, once, rule
from conformance.rules.common.cases import usable
from conformance.rules.metadata.reading import (
    Tagged,
    demand_on_all,
    judge,
    make,
    pins_in_turn,
    promised_in_vain,
    read,
    until,
    with_buffer,
)
from ksmedia.controls.extended import VideoProcSetting
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming.ks import MILLISECOND, SECOND, State
from ksmedia.streaming.metadata import (
    KSCAMERA_METADATA_FRAMEILLUMINATION_FLAG_ON,
    FrameIllumination,
    MetadataId,
)
from ksmedia.streaming.ranges import DataRange, spell_rate
from ksmedia.streaming.video import UNCOMPRESSED_BITS
from strategies.settings import offered_flags, steps_of, with_value

FACE, TORCH = BY_NAME["FACEAUTH_MODE"], BY_NAME["IRTORCHMODE"]
DISABLED = FACE.flag("DISABLED")
ALTERNATING = FACE.flag("ALTERNATIVE_FRAME_ILLUMINATION")
SUBTRACTING = FACE.flag("BACKGROUND_SUBTRACTION")
LIGHT = MetadataId.FrameIllumination

# L8 and L16, and KSDATAFORMAT_SUBTYPE_L8_IR, _L16_IR and _MJPG_IR.
_INFRARED = (
    "L8",
    "L16",
    *(f"{{{code}-0002-0010-8000-00AA00389B71}}" for code in ("00000032", "00000051", "47504A4D")),
)
_COLOUR = (UNCOMPRESSED_BITS.keys() | {"MJPG"}) - {"L8", "L16", "D16"}
_EITHER = ("NV12", "MJPG")  # infrared cameras use these too
_FRAMES = 4
_PATTERN = 3  # frames that tell on, off and alternating apart
_START = 500 * MILLISECOND
_LEAST_FPS = {ALTERNATING: 30, SUBTRACTING: 15}
_RATE_TOLERANCE = Fraction(1, 10)


def _face_modes(facts: Facts) -> list[int]:
    first = facts.abilities.readings.get(FACE.name)
    return offered_flags(first) if first else []


def _face_pin(facts: Facts) -> int:
    pin = facts.offer(usable(facts, FACE.name)).route.pin
    if pin not in pins_in_turn(facts):
        raise CannotLook("FACEAUTH_MODE names no video pin")
    return pin


def _infrared_range(facts: Facts, pin: int) -> DataRange:
    """The fastest of those that can be infrared."""

    def cost(found: DataRange) -> tuple[bool, bool, int]:
        interval = found.timing.AvgTimePerFrame if found.timing else 0
        return found.subtype not in _INFRARED, found.subtype not in _EITHER, interval or SECOND

    ranges = [found for found in facts.cheap_ranges(pin) if facts.is_sound(found)]
    if not ranges:
        raise CannotLook(f"pin {pin} has no usable range")
    return min(ranges, key=cost)


def _set_face_mode(camera: Camera, mode: int) -> int:
    """Gives the pin."""
    pin = _face_pin(camera.facts)
    if mode not in _face_modes(camera.facts):
        raise Unsupported(f"FACEAUTH_MODE does not offer {FACE.spell(mode)}")
    make(camera, Setting.of(FACE.name, mode, VideoProcSetting()))
    return pin


def _infrared_pin(camera: Camera, pin: int) -> Pin:
    return with_buffer(camera, pin, _infrared_range(camera.facts, pin))


def _is_lit(frame: Tagged) -> bool | None:
    light = frame.find(LIGHT, FrameIllumination)
    return bool(light.Flags & KSCAMERA_METADATA_FRAMEILLUMINATION_FLAG_ON) if light else None


def _spell(frames: Sequence[Tagged]) -> str:
    words = {True: "lit", False: "unlit", None: "no item"}
    return f"the frames are: {', '.join(words[_is_lit(each)] for each in frames)}"


def _alternates(pin: Pin, frames: Sequence[Tagged]) -> bool | None:
    """None if dropped frames may be all that is wrong."""
    repeats = [(a.frame, b.frame) for a, b in pairwise(frames) if _is_lit(a) == _is_lit(b)]
    timing = pin.format.timing
    interval = timing.AvgTimePerFrame if timing else 0
    for a, b in repeats:
        if a.time is not None and b.time is not None and 0 < b.time - a.time < interval * 3 // 2:
            return False
    return None if repeats else True


@rule("FM-15", once)
def test_frames_tell_their_illumination(camera: Camera, _: None) -> None:
    pin = _set_face_mode(camera, ALTERNATING)
    when = "in alternating mode"
    try:
        infrared = _infrared_pin(camera, pin)
    except Unsupported as absent:
        expected = f"MetadataId_FrameIllumination on every frame {when}"
        raise promised_in_vain(camera.facts, expected, absent) from None
    demand_on_all(camera, read(infrared, _FRAMES), LIGHT, when)


@rule("FM-16", once)
def test_illumination_alternates(camera: Camera, _: None) -> None:
    check_attachable(camera.facts)
    pin = _infrared_pin(camera, _set_face_mode(camera, ALTERNATING))
    frames = read(pin, _FRAMES)
    if not _alternates(pin, frames):  # the light may take some frames to start
        frames = read(pin, 5 * _FRAMES)[-3 * _FRAMES :]
    if any(_is_lit(each) is None for each in frames):
        raise CannotLook("some frames lack MetadataId_FrameIllumination")
    alternates = _alternates(pin, frames)
    if alternates is None:
        raise CannotLook("the timestamps do not rule out that frames were dropped")
    expect(alternates, "lit and unlit frames in turn", _spell(frames))


def torch_tours(facts: Facts) -> list[Subject[tuple[int, ...]]]:
    """Modes in an order that reaches each from each other one."""
    modes = offered_flags(facts.offer(usable(facts, TORCH.name)).first)
    check_attachable(facts)
    tour, left = modes[:1], list(permutations(modes, 2))
    while left:
        change = next((each for each in reversed(left) if each[0] == tour[-1]), left[0])
        left.remove(change)
        tour += change[change[0] == tour[-1] :]
    return [Subject(fixed=[tuple(tour)], smaller=_changes_in)]


def _changes_in(tour: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    yield from pairwise(tour) if len(tour) > 2 else ()


@rule("FM-17", torch_tours)
def test_illumination_follows_the_torch(camera: Camera, tour: tuple[int, ...]) -> None:
    pin = _torch_pin(camera)
    for mode in tour:
        _follows_the_torch(camera, pin, mode)


def _torch_pin(camera: Camera) -> Pin:
    facts = camera.facts
    if DISABLED in _face_modes(facts):
        _set_face_mode(camera, DISABLED)
    pins = [_face_pin(facts)] if _face_modes(facts) else pins_in_turn(facts)
    if not pins:
        raise Unsupported("the camera has no video pin")
    chosen = min(pins, key=lambda pin: _infrared_range(facts, pin).subtype not in _INFRARED)
    pin = _infrared_pin(camera, chosen)
    read(pin, 1)
    return pin


def _follows_the_torch(camera: Camera, pin: Pin, mode: int) -> None:
    first = camera.facts.offer(TORCH.name).first
    powers = steps_of(first.body(VideoProcSetting)) or [0]
    make(camera, Setting.of(TORCH.name, mode, with_value(first, powers[-1])))
    steady = {TORCH.flag("OFF"): False, TORCH.flag("ALWAYS_ON"): True}.get(mode)

    def as_set(frames: Sequence[Tagged]) -> bool | None:
        if any(_is_lit(each) is None for each in frames):
            return None
        if steady is None:
            return _alternates(pin, frames)
        return all(_is_lit(each) is steady for each in frames)

    holds, frames = until(pin, _PATTERN, as_set)
    judge(camera, "FM-17", frames)
    if holds:
        return
    if any(_is_lit(each) is None for each in frames):
        raise camera.facts.absence(f"the frames of pin {pin.id} have no illumination item")
    if as_set(frames) is None:
        raise CannotLook("the timestamps do not rule out that frames were dropped")
    if _face_modes(camera.facts) and valid_reading(camera, FACE.name).flags != DISABLED:
        raise CannotLook("face authentication stays on, and may drive the torch itself")
    raise Violation(f"illumination that follows IRTORCHMODE {TORCH.spell(mode)}", _spell(frames))


def _colour_range(facts: Facts) -> tuple[int, DataRange]:
    """One that cannot be infrared, of a camera that has infrared too."""
    ranges = [(pin, found) for pin in pins_in_turn(facts) for found in facts.cheap_ranges(pin)]
    if not any(found.subtype in _INFRARED for _, found in ranges):
        raise Unsupported("the camera has no format that is sure to be infrared")
    infrared_pins = {pin for pin, found in ranges if found.subtype in _INFRARED}
    for pin, found in ranges:
        doubtful = found.subtype in _EITHER and pin in infrared_pins
        if found.subtype in _COLOUR and not doubtful and facts.is_sound(found):
            return pin, found
    raise Unsupported("the camera has no format that is sure to be colour")


def unlit_streams(facts: Facts) -> list[Subject[str]]:
    check_attachable(facts)
    return [Subject(fixed=["in colour", "under background subtraction"])]


@rule("FM-18", unlit_streams)
def test_illumination_is_only_where_it_applies(camera: Camera, stream: str) -> None:
    if stream == "in colour":
        number, wanted = _colour_range(camera.facts)
        if _face_modes(camera.facts) and number == _face_pin(camera.facts):
            _set_face_mode(camera, DISABLED)  # or every frame of that pin has to tell its light
        pin = with_buffer(camera, number, wanted)
    else:
        pin = _infrared_pin(camera, _set_face_mode(camera, SUBTRACTING))
    expect(
        not any(LIGHT in each.ids for each in read(pin, 2)),
        f"no MetadataId_FrameIllumination on frames {stream}",
        f"frames {stream} have it: {pin.format} on pin {pin.id}",
    )


def face_modes(facts: Facts) -> list[Subject[int]]:
    _face_pin(facts)
    return [Subject(fixed=[mode for mode in _face_modes(facts) if mode in _LEAST_FPS])]


@rule("FM-19", face_modes)
def test_face_authentication_is_fast_enough(camera: Camera, mode: int) -> None:
    number = _set_face_mode(camera, mode)
    wanted = _infrared_range(camera.facts, number)
    if camera.filter.try_create(number, wanted.as_format()):
        raise CannotLook(f"pin {number} could not be created with {wanted}")
    pin, started = camera.filter.pins[number], camera.link.now
    pin.move(State.PAUSE)
    wait = camera.link.time_taken(started, camera.link.now)
    pin.queue_reads()  # allocating buffers is the bench's time
    queued = camera.link.now
    frames = pin.measure(_FRAMES).frames
    first = min(each.seen for each in frames)
    wait += camera.link.time_taken(queued, first)
    expect(wait <= _START, "a first frame within 500 ms", f"it took {wait // MILLISECOND} ms")
    times = [each.time for each in frames if each.time is not None]
    if len(times) < len(frames) or sorted(set(times)) != times:
        times = sorted(each.arrived for each in frames)
    gap = median_low(later - earlier for earlier, later in pairwise(times))
    fps, least = Fraction(SECOND, max(gap, 1)), _LEAST_FPS[mode]
    expect(
        fps >= least * (1 - _RATE_TOLERANCE),
        f"{least} frames a second under {FACE.spell(mode)}",
        f"{spell_rate(fps)} came: {pin.format}",
    )
