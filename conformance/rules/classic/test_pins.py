"""What the driver's tables say about its pins and topology, and proposing a format."""

from collections.abc import Callable
from itertools import combinations
from uuid import UUID

from conformance.client.classic_facts import ABSENT
from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.factories import PinFactory, pin_request
from conformance.client.link import identifier
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.classic.cases import each_pin, if_recorded
from conformance.rules.common.actions import demand_presence
from conformance.rules.common.camera import Camera, Cases, Facts, once, rule
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.classic.structures import TopologyConnection
from ksmedia.status import status_name
from ksmedia.streaming import ks
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import ConnectionProperty, PinProperty, Role
from ksmedia.streaming.ranges import DataRange, Format, Proposal

_INFRARED = {
    UUID(f"{code}-0002-0010-8000-00AA00389B71") for code in ("00000032", "00000051", "47504A4D")
}
_DEPTH = UUID("00000050-0004-0010-8000-00AA00389B71")
_GREY = ("L8", "L16")
_MAY_BE_INFRARED = (*_GREY, "NV12", "MJPG")
_VIDEO_CATEGORIES = (
    guids.PINNAME_VIDEO_CAPTURE,
    guids.PINNAME_VIDEO_PREVIEW,
    guids.PINNAME_VIDEO_STILL,
)
_FORMAT_ROOM = 512


def _pins_where(applies: Callable[[Facts, PinFactory], object]) -> Cases[int]:
    def subjects(facts: Facts) -> list[Subject[int]]:
        pins = [pin.id for pin in facts.pins if applies(facts, pin)]
        return [Subject("", pins, exhaustive=True)] * bool(pins)

    return if_recorded(subjects)


def _ranges(camera: Camera, pin: int) -> tuple[DataRange, ...]:
    factory = camera.facts.pins[pin]
    camera.cited += factory.evidence
    if factory.damage or not factory.ranges:
        raise CannotLook(f"the ranges of pin {pin} cannot all be read")
    return factory.ranges


def _subtypes(pin: int, ranges: tuple[DataRange, ...]) -> str:
    return f"pin {pin} offers {', '.join(dict.fromkeys(found.subtype for found in ranges))}"


@rule("PT-1", _pins_where(lambda _, pin: pin.category in _VIDEO_CATEGORIES))
def test_video_pin_is_an_output_with_video(camera: Camera, pin: int) -> None:
    request = pin_request(PinProperty.DATAFLOW, pin)
    flow = camera.link.value(camera.filter.handle, request, 4) or b""
    is_input = int.from_bytes(flow, "little") == ks.KSPIN_DATAFLOW_IN
    expect(not is_input, "an output pin", f"pin {pin} is an input")
    wanted = {guids.KSDATAFORMAT_TYPE_VIDEO}
    if camera.facts.pins[pin].category == guids.PINNAME_VIDEO_STILL:
        wanted.add(guids.KSDATAFORMAT_TYPE_IMAGE)
    majors = {found.head.MajorFormat for found in _ranges(camera, pin)}
    observed = f"pin {pin} has only {', '.join(sorted(map(guids.guid_name, majors)))}"
    expect(majors & wanted, "a range of KSDATAFORMAT_TYPE_VIDEO", observed)


@rule("PT-2", each_pin(Role.PREVIEW))
def test_preview_is_uncompressed(camera: Camera, pin: int) -> None:
    ranges = _ranges(camera, pin)
    offered = not all(found.is_compressed for found in ranges)
    demand_presence(camera, offered, "an uncompressed range", _subtypes(pin, ranges))


def _kind_of_picture(found: DataRange) -> str:
    """Empty for plain grey, and for a subtype that we do not know."""
    if found.head.SubFormat in _INFRARED:
        return "infrared"
    if found.head.SubFormat == _DEPTH or found.subtype == "D16":
        return "depth"
    is_known = found.is_compressed or found.is_uncompressed
    return "colour" if is_known and found.subtype not in _GREY else ""


@rule("PT-3", each_pin(*Role))
def test_pin_has_one_kind_of_picture(camera: Camera, pin: int) -> None:
    kinds = sorted(set(map(_kind_of_picture, _ranges(camera, pin))) - {""})
    if len(kinds) > 1:
        observed = f"pin {pin} mixes {' and '.join(kinds)}"
        found = Violation("infrared, depth or colour subtypes alone", observed)
        ids = camera.facts.info.hardware_ids
        found.only_warns = not any(each.upper().startswith("USB\\") for each in ids)
        raise found


def _authenticates(facts: Facts, pin: PinFactory) -> bool:
    return "FACEAUTH_MODE" in facts.offers and facts.offers["FACEAUTH_MODE"].route.pin == pin.id


@rule("PT-4", _pins_where(_authenticates))
def test_face_authentication_pin_may_be_infrared(camera: Camera, pin: int) -> None:
    ranges = _ranges(camera, pin)
    offered = any(r.head.SubFormat in _INFRARED or r.subtype in _MAY_BE_INFRARED for r in ranges)
    expected = "an infrared subtype, L8, L16, NV12 or MJPG"
    demand_presence(camera, offered, expected, _subtypes(pin, ranges))


def _covers(full: DataRange, part: DataRange) -> bool:
    if any(getattr(full.head, m) != getattr(part.head, m) for m in ("SubFormat", "Specifier")):
        return False
    if not (full.makes_formats and part.makes_formats):
        return True
    has_size = full.size == part.size or output_grid(full.caps).holds(part.size)
    return has_size and full.caps.MinFrameInterval <= part.caps.MinFrameInterval + 1


@rule("PT-6", each_pin(*Role))
def test_constrained_ranges_are_in_the_full_list(camera: Camera, pin: int) -> None:
    for moment in ("idle", "streaming"):
        if moment == "streaming" and not camera.try_to_stream(Role.PREVIEW, Role.CAPTURE):
            return
        constrained, damage = camera.filter.ranges(pin, PinProperty.CONSTRAINEDDATARANGES)
        if camera.link.trace[-1].answer.status in ABSENT:
            raise Unsupported("the driver does not offer CONSTRAINEDDATARANGES")
        full, more_damage = camera.filter.ranges(pin)
        if damage or more_damage:
            raise CannotLook(f"of pin {pin}, {damage or more_damage}")
        for part in constrained:
            expect(
                any(part.raw == each.raw or _covers(each, part) for each in full),
                "constrained ranges that DATARANGES covers",
                f"pin {pin}, {moment}, adds {part}",
            )


def _connection(camera: Camera, pin: int, item: int, wanted: Format) -> int:
    request = identifier(guids.KSPROPSETID_Connection, item, ks.KSPROPERTY_TYPE_SET)
    return camera.link.request(camera.filter.pins[pin].handle, request, wanted.raw).status


def _format_of(camera: Camera, pin: int) -> bytes | None:
    item = ConnectionProperty.DATAFORMAT
    request = identifier(guids.KSPROPSETID_Connection, item, ks.KSPROPERTY_TYPE_GET)
    return camera.link.value(camera.filter.pins[pin].handle, request, _FORMAT_ROOM)


def _proposals(facts: Facts) -> list[Subject[Proposal]]:
    """Of each video pin, its last format and a subtype that nobody has."""
    video = {pin.id for pin in facts.pins_of(Role.CAPTURE, Role.PREVIEW)}
    last = {ref.pin: ref for ref, found in facts.sound_ranges.items() if found.makes_formats}
    refs = [ref for pin, ref in last.items() if pin in video]
    fixed = [Proposal(ref, fourcc=fourcc) for fourcc in ("", "ZZZZ") for ref in refs]
    return [Subject("", fixed)] * bool(fixed)


@rule("PT-7", if_recorded(_proposals))
def test_proposal_changes_nothing_and_foretells(camera: Camera, proposal: Proposal) -> None:
    wanted = camera.facts.range(proposal.range).changed(proposal).as_format()
    pin = camera.pin(proposal.range.pin).id
    before = _format_of(camera, pin)
    proposed = _connection(camera, pin, sets.KSPROPERTY_CONNECTION_PROPOSEDATAFORMAT, wanted)
    if proposed in ABSENT:
        raise Unsupported("the driver does not offer PROPOSEDATAFORMAT")
    after = _format_of(camera, pin)
    if before and after and after != before:
        observed = f"pin {pin} has become {Format(after)}"
        raise Violation(f"{Format(before)}, unchanged by a proposal", observed)
    taken = _connection(camera, pin, ConnectionProperty.DATAFORMAT, wanted)
    if taken in ABSENT and not before:
        raise CannotLook("the pin answers neither GET nor SET of its DATAFORMAT")
    if taken not in ABSENT:
        observed = f"on pin {pin}, the proposal gave {status_name(proposed)}"
        expected = f"the same answer as a SET of {wanted}, which gave {status_name(taken)}"
        expect(bool(proposed) == bool(taken), expected, observed)


@rule("PT-8", if_recorded(once))
def test_connections_name_what_exists(camera: Camera, _: None) -> None:
    request = identifier(sets.TOPOLOGY, sets.TopologyProperty.CONNECTIONS, ks.KSPROPERTY_TYPE_GET)
    answer = camera.link.sized_request(camera.filter.handle, request)[1]
    start, size = ks.MultipleItem.sizeof(), TopologyConnection.sizeof()
    places = range(start, len(answer.data) - size + 1, size)
    if answer.status or not places:
        raise Unsupported("the filter lists no connection")
    nodes, pins = camera.facts.classic.nodes or 0, len(camera.facts.pins)
    for number, at in enumerate(places):
        link = TopologyConnection.unpack(answer.data, at)
        for node, pin in ((link.FromNode, link.FromNodePin), (link.ToNode, link.ToNodePin)):
            exists = pin < pins if node == sets.KSFILTER_NODE else node < nodes
            named = f"pin {pin} of the filter" if node == sets.KSFILTER_NODE else f"node {node}"
            expected = f"only the {nodes} nodes and {pins} pins that there are"
            expect(exists, expected, f"connection {number} names {named}")


def _pairs_of_a_category(facts: Facts) -> list[Subject[tuple[int, int]]]:
    pairs = [
        (one.id, other.id)
        for one, other in combinations(facts.pins, 2)
        if one.category in ks.ROLES and one.category == other.category
    ]
    return [Subject("", pairs, exhaustive=True)] * bool(pairs)


def _name_of(camera: Camera, pin: int) -> str:
    asked = ks.Identifier(guids.KSPROPSETID_Pin, sets.KSPROPERTY_PIN_NAME, ks.KSPROPERTY_TYPE_GET)
    answer = camera.link.sized_request(camera.filter.handle, ks.PinRequest(asked, pin).pack())[1]
    if answer.status:
        raise CannotLook(f"the name of pin {pin} gave {status_name(answer.status)}")
    return answer.data.decode("utf-16-le", "replace").partition("\0")[0]


@rule("PT-9", if_recorded(_pairs_of_a_category))
def test_pins_of_a_category_have_their_own_names(camera: Camera, pins: tuple[int, int]) -> None:
    one, other = (_name_of(camera, pin) for pin in pins)
    expect(one != other, "different names", f"pins {pins[0]} and {pins[1]} are both {one!r}")
