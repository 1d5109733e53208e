"""KSCAMERA_EXTENDEDPROP_HEADER as a GET gives it, on every control that the device offers."""

from collections.abc import Callable
from contextlib import suppress

from conformance.client.errors import CannotLook, NotRecorded, Violation
from conformance.client.facts import Offer
from conformance.engine.blame import expect
from conformance.engine.checks import Check, Subject
from conformance.engine.invariants import Invariant
from conformance.rules.common.camera import Camera, Facts, once, rule
from conformance.rules.common.cases import Where, each_control, every_control, its_name
from conformance.rules.common.every_reply import REPLIES, breaches_of
from conformance.rules.header import members
from conformance.rules.header.first_get import first_get_holds, pin_id_is_right, windows_version
from ksmedia.controls.extended import HEADER_SIZE, Header
from ksmedia.controls.settings import Reading
from ksmedia.status import NEEDS_ROOM, status_name

_JUNK = 0x5A5A5A5A
_SPARE_ROOM = 64


def _on_first_get(rule_id: str, check: Callable[[Reading], None], where: Where = bool) -> Check:
    return rule(rule_id, each_control(its_name, where))(first_get_holds(check))


every_reply = Invariant(REPLIES, breaches_of)


def gets(_: Facts, offer: Offer) -> Subject[str]:
    """A control that can be set is read dozens of times by other rules."""
    control = offer.route.control
    return Subject(fixed=[control.name], repeated=[control.name] * (not control.settable))


@rule("H-1", each_control(gets))
def test_reply_begins_with_the_header(camera: Camera, control: str) -> None:
    camera.controls.get(control)


test_version = _on_first_get("H-2", members.version)
test_filter_scope = rule("H-3", each_control(its_name, lambda c: not c.pins))(pin_id_is_right)
test_pin_scope = rule("H-4", each_control(its_name, lambda c: c.pins))(pin_id_is_right)
test_size = _on_first_get("H-7", members.size)
test_flags = _on_first_get("H-13", members.flags)
test_async_bit = _on_first_get("H-18", members.async_bit, lambda c: not c.advised_timing)
test_cancellable_needs_async = _on_first_get("H-19", members.cancellable_needs_async)
test_reserved_capability = _on_first_get("H-20", members.reserved_capability)
test_cancellable_bit = _on_first_get("H-21", members.cancellable_bit, lambda c: not c.loose_timing)


@rule("H-8", every_control)
def test_sizes_agree(camera: Camera, control: str) -> None:
    first, offer = camera.first_reading(control), camera.facts.offer(control)
    members.size(first)
    size, size_query = first.header.Size, offer.size_query
    expect(len(first.data) == size, f"{size} bytes, as Size says", f"{len(first.data)} bytes")
    told = f"{status_name(size_query.status)} and {size_query.returned} bytes"
    if size_query.status not in NEEDS_ROOM or size_query.returned != size:
        wrong = Violation(f"a GET without a buffer reports {size} bytes", told)
        if size_query.status and size_query.status not in NEEDS_ROOM:
            wrong.explained_by = "H-1", first.control.sdk_name
        raise wrong
    roomy = camera.controls.raw_get(offer.route, room=size + _SPARE_ROOM)
    if not roomy.status and len(roomy.data) >= HEADER_SIZE:
        stated = Header.unpack(roomy.data).Size
        expected = f"{stated} bytes from an oversized buffer, as Size says"
        expect(roomy.returned == stated, expected, f"{roomy.returned} bytes")


@rule("H-12", every_control)
def test_driver_fills_in_the_header(camera: Camera, control: str) -> None:
    route, clean = camera.facts.offer(control).route, camera.controls.get(control)
    members.size(clean)
    room = max(route.room, clean.header.Size) + _SPARE_ROOM
    junk = {"Result": _JUNK, "Size": room, "Flags": _JUNK, "Capability": _JUNK}
    plain = Header(PinId=route.pin, Size=route.room)
    written: dict[str, bool] = {}

    def try_with(*members: str) -> None:
        start = plain.replace(**{member: junk[member] for member in members})
        answer = camera.controls.raw_get(route, start, room)
        for member in members if not answer.status else ():
            written[member] = getattr(Header.unpack(answer.data), member) != junk[member]

    try_with(*junk)
    with suppress(NotRecorded):
        for member in list(junk) if not written else ():  # one of them may be all that it refuses
            try_with(member)
    if route.control.result_unspecified:
        written.pop("Result", None)
    if not written:
        raise CannotLook("the driver refuses a GET whose buffer holds arbitrary values, as it may")
    unwritten = [member for member, is_written in written.items() if not is_written]
    expect(not unwritten, "a header that the driver wrote", f"the caller's {', '.join(unwritten)}")


test_windows_version = rule("H-26", once)(windows_version)
