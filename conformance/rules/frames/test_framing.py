"""The buffers that a pin asks for."""

from collections.abc import Iterator

from conformance.client.errors import Unsupported, Violation
from conformance.client.framing import framing_replies
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import listed
from conformance.rules.frames.modes import VIDEO, by_subtype, extreme_sizes
from conformance.rules.frames.streaming import create
from ksmedia.streaming import ks
from ksmedia.streaming.ks import ConnectionProperty, Role
from ksmedia.streaming.ranges import Proposal

_ITEM_SIZE = 88
_PIN_FLAGS_AT, _PIN_WEIGHT_AT = 4, 20
_RANGES_AT = {
    "PhysicalRange": ks.FRAMING_EX_PHYSICAL_RANGE_OFFSET,
    "FramingRange": ks.FRAMING_EX_FRAMING_RANGE_OFFSET,
}

_Fault = tuple[str, str]  # expected and observed


def largest_modes(facts: Facts) -> list[Subject[Proposal]]:
    groups = by_subtype(facts, *VIDEO, Role.PHOTO)
    modes = (extreme_sizes(facts, group)[1] for group in groups)
    return listed(modes, "", "the camera has no valid data range")


@rule("FS-22", largest_modes)
def test_framing_is_sound(camera: Camera, mode: Proposal) -> None:
    pin = create(camera, mode)
    replies = framing_replies(camera.link, pin.handle)
    if not replies:
        raise Unsupported("no pin reports allocator framing")
    for item, data in replies.items():
        judge = _plain if item is ConnectionProperty.ALLOCATORFRAMING else _extended
        for expected, observed in judge(data, pin.format.picture_bytes):
            raise Violation(expected, f"{observed}: {item.name} of pin {pin.id}, {pin.format}")


def _plain(data: bytes, picture: int) -> Iterator[_Fault]:
    if len(data) < ks.AllocatorFraming.sizeof():
        yield "a whole KSALLOCATOR_FRAMING", f"{len(data)} bytes"
        return
    framing = ks.AllocatorFraming.unpack(data)
    if framing.Reserved:
        yield "Reserved 0", f"Reserved {framing.Reserved:#x}"
    if 0 < framing.FrameSize < picture:
        yield f"room for a picture of {picture} bytes", f"FrameSize {framing.FrameSize}"


def _extended(data: bytes, picture: int) -> Iterator[_Fault]:
    def number(offset: int) -> int:
        return int.from_bytes(data[offset : offset + 4], "little")

    count = number(0)
    if not count or len(data) < ks.FRAMING_EX_SIZE + (count - 1) * _ITEM_SIZE:
        yield "at least one item, and all that are counted", f"{count} in {len(data)} bytes"
        return
    for name, offset in (("PinFlags", _PIN_FLAGS_AT), ("PinWeight", _PIN_WEIGHT_AT)):
        if number(offset):
            yield f"{name} 0, for it is reserved", f"{name} {number(offset):#x}"
    for name, offset in _RANGES_AT.items():
        ranges = [ks.FramingRange.unpack(data, offset + n * _ITEM_SIZE) for n in range(count)]
        for each in ranges:
            span = each.MaxFrameSize - each.MinFrameSize
            observed = f"{name} {each.MinFrameSize}..{each.MaxFrameSize} step {each.Stepping}"
            if span < 0:
                yield "a minimum that is not above the maximum", observed
            elif each.Stepping > max(span, 1):  # a step of 1 rules no size out
                yield "a step within the span", observed
        if all(0 < each.MaxFrameSize < picture for each in ranges):
            most = max(each.MaxFrameSize for each in ranges)
            yield f"room for a picture of {picture} bytes", f"a {name} that ends at {most}"
