"""Background segmentation masks, and the formats that are listed for them."""

from collections.abc import Sequence
from fractions import Fraction

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.metadata import check_attachable
from conformance.client.pins import Pin
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import demand_presence
from conformance.rules.common.camera import Camera, Facts, once, rule
from conformance.rules.common.cases import usable
from conformance.rules.metadata.every_buffer import mask_formats
from conformance.rules.metadata.reading import Tagged, judge, make, pins_in_turn, until, with_buffer
from ksmedia.controls.extended import SegmentationCaps
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import GUID_NULL
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import SECOND
from ksmedia.streaming.metadata import MetadataId
from ksmedia.streaming.ranges import DataRange, RangeRef
from ksmedia.streaming.video import Size

CONTROL = BY_NAME["BACKGROUNDSEGMENTATION"]
MASK = MetadataId.BackgroundSegmentationMask

_FRAMES = 3
_RATE_ROUNDING = Fraction(101, 100)


def _listed(facts: Facts) -> list[SegmentationCaps]:
    if not facts.offer(usable(facts, CONTROL.name)).first.offers(CONTROL.flag("MASK")):
        raise facts.absence("BACKGROUNDSEGMENTATION does not offer MASK")
    if not mask_formats(facts):
        raise CannotLook("BACKGROUNDSEGMENTATION lists no format for its mask")
    return mask_formats(facts)


def _is_covered(found: DataRange, caps: SegmentationCaps) -> bool:
    rate, interval = caps.MaxFrameRate, found.timing.AvgTimePerFrame if found.timing else 0
    return (
        found.size == caps.Resolution
        and caps.SubType in (GUID_NULL, found.head.SubFormat)
        and min(rate.cx, rate.cy, interval, caps.MaskResolution.cx, caps.MaskResolution.cy) > 0
        and Fraction(SECOND, interval) <= Fraction(rate.cx, rate.cy) * _RATE_ROUNDING
    )


def masked_ranges(facts: Facts) -> list[Subject[tuple[RangeRef, ...]]]:
    """Ranges that the list promises a mask for. A case takes the first that has metadata."""
    listed, pins = _listed(facts), pins_in_turn(facts)
    check_attachable(facts)
    refs = [
        ref
        for ref, found in facts.sound_ranges.items()
        if ref.pin in pins and found.is_for_anyone and any(_is_covered(found, c) for c in listed)
    ]
    if not refs:
        raise CannotLook("no range of a video pin has a format that is listed for the mask")
    refs.sort(key=lambda ref: (pins.index(ref.pin), facts.range(ref).head.SampleSize))
    return [Subject(fixed=[tuple(refs)] if facts.depth == "quick" else [(ref,) for ref in refs])]


def _stream(camera: Camera, refs: Sequence[RangeRef]) -> Pin:
    make(camera, Setting.of(CONTROL.name, CONTROL.flag("MASK"), bytes(8)))
    for ref in refs[:-1]:
        try:
            return with_buffer(camera, ref.pin, camera.facts.range(ref))
        except (CannotLook, Unsupported):
            camera.filter.close_pins()
    return with_buffer(camera, refs[-1].pin, camera.facts.range(refs[-1]))


def _count(frames: Sequence[Tagged]) -> int:
    return sum(MASK in each.ids for each in frames)


@rule("FM-22", masked_ranges)
def test_mask_follows_the_control(camera: Camera, refs: tuple[RangeRef, ...]) -> None:
    pin = _stream(camera, refs)
    holds, frames = until(pin, _FRAMES, lambda last: _count(last) == len(last))
    observed = f"{_count(frames)} of {len(frames)} frames have one under MASK: {pin.format}"
    demand_presence(camera, holds, "a mask on each frame of a listed format", observed)
    make(camera, Setting.of(CONTROL.name, 0, bytes(8)))
    holds, _ = until(pin, _FRAMES, lambda last: not _count(last))
    expect(holds, "no mask once the control is OFF", "frames still have one")


def _masked_frames(camera: Camera, refs: Sequence[RangeRef]) -> list[Tagged]:
    came, frames = until(_stream(camera, refs), 1, _count)
    if not came:
        raise CannotLook("no frame had a mask")
    return frames


@rule("FM-23", masked_ranges)
def test_mask_has_its_listed_size(camera: Camera, refs: tuple[RangeRef, ...]) -> None:
    judge(camera, "FM-23", _masked_frames(camera, refs))


@rule("FM-24", masked_ranges)
def test_mask_boxes_lie_inside(camera: Camera, refs: tuple[RangeRef, ...]) -> None:
    judge(camera, "FM-24", _masked_frames(camera, refs))


def _is_offered(facts: Facts, size: Size) -> bool:
    """A profile may bring sizes that the pins do not list without it."""
    ranges = [found for found in facts.ranges.values() if found.makes_formats]
    media = [each for p in facts.declared.profiles for pin in p.pins for each in pin.media]
    return any(
        found.size == size or output_grid(found.caps).holds(size) for found in ranges
    ) or any(Size(each.Resolution.X, each.Resolution.Y) == size for each in media)


@rule("FM-25", once)
def test_mask_formats_make_sense(camera: Camera, _: None) -> None:
    listed = _listed(camera.facts)
    camera.first_reading(CONTROL.name)
    for caps in listed:
        frame, mask, rate = caps.Resolution, caps.MaskResolution, caps.MaxFrameRate
        if min(frame.cx, frame.cy, mask.cx, mask.cy) <= 0:
            raise Violation("sizes above 0", f"a size is not: a mask of {mask} for {frame}")
        expect(
            min(rate.cx, rate.cy) > 0,
            "a MaxFrameRate with both parts above 0",
            f"MaxFrameRate is {rate.cx}/{rate.cy} for {frame}",
        )
    for caps in listed:
        offered = _is_offered(camera.facts, caps.Resolution)
        observed = f"no pin offers {caps.Resolution}"
        demand_presence(camera, offered, "only sizes that a pin offers", observed)
