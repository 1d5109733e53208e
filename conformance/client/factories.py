"""What a filter says about its pins before any is created."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

from adapters.calls import Answer
from conformance.client.errors import CallFailed, NotRecorded, Symptom
from conformance.client.link import Link, identifier
from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.status import status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import PinProperty, Role
from ksmedia.streaming.ranges import DataRange, walk_ranges

_MAX_PINS = 256
_LIST_ROOM = 1024


@dataclass(frozen=True)
class PinFactory:
    id: int
    category: UUID | None
    streams: bool  # a plain client can create it and read from it
    ranges: tuple[DataRange, ...]
    damage: str  # what is wrong with the range list after `ranges`
    evidence: tuple[str, ...]
    private: str = ""  # why a plain client cannot use this output pin
    dependent: bool = False  # a photo pin that does not claim to work without video

    @cached_property
    def role(self) -> Role | None:
        if not self.streams:
            return None
        if self.category in ks.ROLES:
            return ks.ROLES[self.category]
        return Role.CAPTURE if any(r.makes_formats and r.timing for r in self.ranges) else None


def pin_request(item: PinProperty, pin: int) -> bytes:
    target = ks.Identifier(guids.KSPROPSETID_Pin, item, ks.KSPROPERTY_TYPE_GET)
    return ks.PinRequest(target, pin).pack()


def read_factories(link: Link, handle: int) -> tuple[PinFactory, ...]:
    request = identifier(guids.KSPROPSETID_Pin, PinProperty.CTYPES, ks.KSPROPERTY_TYPE_GET)
    answer = link.request(handle, request, room=4)
    count = _number(answer)
    if count is None or count > _MAX_PINS:
        link.rule_out_bench(answer.status)
        raise CallFailed(Symptom.MALFORMED_REPLY, "the number of pin factories", link.lines()[-1])
    return tuple(_read_factory(link, handle, pin) for pin in range(count))


def read_ranges(
    link: Link, handle: int, pin: int, item: PinProperty = PinProperty.DATARANGES
) -> tuple[tuple[DataRange, ...], str]:
    """The ranges that can be read, and what is wrong with the rest."""
    _, answer = link.sized_request(handle, pin_request(item, pin))
    if answer.status:
        link.rule_out_bench(answer.status)
        return (), f"the request for its ranges gave {status_name(answer.status)}"
    ranges = []
    try:
        for found in walk_ranges(answer.data):
            ranges.append(found)
    except MalformedError as error:
        return tuple(ranges), str(error)
    return tuple(ranges), ""


def instances(link: Link, handle: int, pin: int, item: PinProperty) -> ks.PinInstances | None:
    size = ks.PinInstances.sizeof()
    data = link.value(handle, pin_request(item, pin), size)
    return ks.PinInstances.unpack(data) if data and len(data) == size else None


def _read_factory(link: Link, handle: int, pin: int) -> PinFactory:
    def ask(item: PinProperty, room: int) -> Answer:
        return link.request(handle, pin_request(item, pin), room=room)

    flow = _number(ask(PinProperty.DATAFLOW, 4))
    kind = _number(ask(PinProperty.COMMUNICATION, 4))
    named = ask(PinProperty.CATEGORY, 16)
    category = UUID(bytes_le=bytes(named.data)) if len(named.data) == 16 else None
    sinks = (ks.KSPIN_COMMUNICATION_SINK, ks.KSPIN_COMMUNICATION_BOTH)
    is_output = flow == ks.KSPIN_DATAFLOW_OUT and kind in sinks
    ranges, damage = read_ranges(link, handle, pin) if is_output else ((), "")
    if flow is None or kind is None:
        damage = "DATAFLOW or COMMUNICATION gave no value"
    evidence = link.lines(len(link.trace) - 1)
    if private := _why_private(link, handle, pin, ranges) if is_output else "":
        return PinFactory(pin, category, False, (), damage, evidence, private)
    is_photo = is_output and category is not None and ks.ROLES.get(category) is Role.PHOTO
    dependent = is_photo and _is_dependent(link, handle, pin)
    return PinFactory(pin, category, is_output, ranges, damage, evidence, dependent=dependent)


def _why_private(link: Link, handle: int, pin: int, ranges: tuple[DataRange, ...]) -> str:
    count = instances(link, handle, pin, PinProperty.CINSTANCES)
    if count and not count.PossibleCount:
        return "it allows no instance"
    standard = ks.PinConnect()
    for item, ours, name in (
        (PinProperty.INTERFACES, standard.Interface, "interface"),
        (PinProperty.MEDIUMS, standard.Medium, "medium"),
    ):
        data = link.value(handle, pin_request(item, pin), _LIST_ROOM) or b""
        size = ks.Identifier.sizeof()
        places = range(ks.MultipleItem.sizeof(), len(data) - size + 1, size)
        listed = [ks.Identifier.unpack(data, at) for at in places]
        if listed and (ours.Set, ours.Id) not in [(each.Set, each.Id) for each in listed]:
            return f"it lacks the standard {name}"
    required = ks.KSDATARANGE_REQUIRED_ATTRIBUTES
    if ranges and all(found.head.Flags & required for found in ranges):
        return "all its ranges require attributes"
    return ""


def video_control_caps(link: Link, handle: int, pin: int) -> int:
    """A pin's KS_VideoControlFlags, or 0 if the driver gives none.

    Some drivers look for the pin's id in the caller's buffer, which a plain GET may not hand them.
    """

    def ask(flags: int) -> ks.VideoControlMode | None:
        group, item = guids.PROPSETID_VIDCAP_VIDEOCONTROL, ks.VideoControlProperty.CAPS
        request = ks.VideoControlMode(ks.Identifier(group, item, flags), pin).pack()
        answer = link.request(handle, request, request)
        is_whole = not answer.status and len(answer.data) >= len(request)
        return ks.VideoControlMode.unpack(answer.data) if is_whole else None

    caps = ask(ks.KSPROPERTY_TYPE_GET)
    if not caps or caps.StreamIndex != pin:
        with suppress(NotRecorded):
            caps = ask(ks.KSPROPERTY_TYPE_GET | ks.KSPROPERTY_TYPE_COPYPAYLOAD) or caps
    return caps.Mode if caps else 0


def _is_dependent(link: Link, handle: int, pin: int) -> bool:
    try:
        caps = video_control_caps(link, handle, pin)
    except NotRecorded:
        return False
    return not caps & ks.KS_VideoControlFlag_IndependentImagePin


def _number(answer: Answer) -> int | None:
    if answer.status or len(answer.data) != 4:
        return None
    return int.from_bytes(answer.data, "little")
