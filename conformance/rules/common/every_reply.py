"""The invariants of replies, and which replies are excused from them.

A reply that gives back what an invalid SET held is the matter of the rules on invalid requests.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from adapters.calls import Exchange
from conformance.client.errors import Violation
from conformance.client.observations import control_calls
from conformance.engine.blame import fault
from conformance.engine.invariants import Observer
from conformance.rules.common import replies
from conformance.rules.common.camera import Facts
from ksmedia.controls import extended
from ksmedia.controls.extended import FLAG_MASK, HEADER_SIZE, Header
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Reading, Setting, pack_regions, ranged_value, unpack_regions
from ksmedia.controls.state import limits_of
from ksmedia.controls.table import BY_ID, BY_NAME
from ksmedia.errors import MalformedError

_FOCUS = BY_NAME["FOCUSMODE"].id
_CONTENT = frozenset({"Flags", "payload"})


class GetReply(NamedTuple):
    control: str
    data: bytes
    excused: frozenset[str]  # the members that may hold what the caller put there

    @property
    def subject(self) -> str:
        return BY_NAME[self.control].sdk_name


def spoilt_members(facts: Facts, sent: Reading) -> frozenset[str]:
    """The members of later replies that this SET would spoil if the driver kept it."""
    control = sent.control
    proper = facts.request_for(Setting.of(control.name, sent.flags, sent.payload)).header
    wrong = {m for m in Header.__struct_fields__ if getattr(sent.header, m) != getattr(proper, m)}
    if len(sent.data) > control.size and control.content is not Content.REGIONS:
        wrong |= {"Size"} if len(sent.data) not in control.other_sizes else set()
    if control.name == "WARMSTART":
        wrong.discard("Flags")  # its state may travel in either member
    try:
        plain = not sent.header.Flags & FLAG_MASK and _has_plain_content(facts, sent)
    except MalformedError:
        plain = False
    if not plain and control.content is Content.REGIONS:
        wrong.add("Size")
    return frozenset(wrong | _CONTENT if wrong or not plain else ())


def _has_plain_content(facts: Facts, sent: Reading) -> bool:
    control, offer = sent.control, facts.offers[sent.control.name]
    if not control.settable or sent.flags not in control.settings:
        return False
    if not offer.first.offers(sent.flags) or limits_of(sent) != limits_of(offer.first):
        return False
    body = sent.body(control.payload) if control.payload else None
    match body:
        case extended.VideoProcSetting() if control.content is Content.RANGED:
            is_preset = body.Mode == 2 and control.uses_value(sent.flags)
            in_range = is_preset or body.Min <= ranged_value(body) <= body.Max
            if body.Reserved or body.VideoProc >> 32 or body.Mode > 2 or not in_range:
                return False
        case extended.RoiHeader():
            # Only a focus region may come without a mode.
            regions = unpack_regions(sent.payload)
            modes = [roi.ROIInfo.Flags for to, rois in regions if to != _FOCUS for roi in rois]
            if not all(modes) or sent.payload != pack_regions(regions):
                return False
        case extended.Ratio():
            return bool(body.HighPart) == bool(body.LowPart)
        case extended.MaxVideoFps():
            return not any(sent.payload[8:]) and any(sent.payload[:4]) and any(sent.payload[4:8])
    if not control.uses_value(sent.flags) and control.content is not Content.RANGED:
        return body is None or body == type(body)()
    found = replies.breaches(sent, offer.route.pin, facts.abilities)
    judged = ("C-5", "PC-7", "C-6") if control.uses_value(sent.flags) else ()
    return not any(violation.rule in judged for _, violation in found)


def _read(
    facts: Facts, exchanges: Sequence[Exchange], left_changed: Collection[str]
) -> Iterator[tuple[int, GetReply]]:
    excused: dict[str, frozenset[str]] = dict.fromkeys(left_changed, _CONTENT | {"Size"})
    for position, sent, reply in control_calls(exchanges):
        name, offer = sent.control.name, facts.offers.get(sent.control.name)
        if not offer:
            continue
        if reply is None:
            if sent.data not in facts.spoilt_by.setdefault(name, {}):
                facts.spoilt_by[name][sent.data] = spoilt_members(facts, sent)
            if spoilt := facts.spoilt_by[name][sent.data]:
                excused[name] = excused.get(name, spoilt) | spoilt
                for other in (BY_ID[each].name for each in sent.control.affects):
                    excused[other] = excused.get(other, _CONTENT) | _CONTENT
        elif sent.header.PinId == offer.route.pin:
            junk = _junk_in(sent.header, offer.route.room)
            yield position, GetReply(name, reply, excused.get(name, junk) | junk)


def _junk_in(start: Header, usual_size: int) -> frozenset[str]:
    """A driver that leaves a member of a GET's buffer unwritten breaks a rule of its own."""
    junk = {member for member in ("Result", "Flags", "Capability") if getattr(start, member)}
    if start.Size != usual_size:
        junk.add("Size")
    return frozenset(junk | _CONTENT if junk - {"Size", "Result"} else junk)


def breaches_of(facts: Facts, reply: GetReply) -> Iterator[Violation]:
    offer = facts.offers[reply.control]
    if len(reply.data) < HEADER_SIZE:
        observed = f"{len(reply.data)} bytes came"
        yield fault(offer.route.control, "H-1", "a reply that begins with the header", observed)
        return
    reading = Reading(offer.route.control, reply.data)
    for member, found in replies.breaches(reading, offer.route.pin, facts.abilities):
        if member not in reply.excused:
            yield found


REPLIES = Observer("replies", _read)
