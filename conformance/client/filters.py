"""An open filter and its pin factories."""

from dataclasses import dataclass
from uuid import UUID

from adapters import calls
from adapters.calls import Answer
from conformance.client.errors import CallFailed, CannotLook, Symptom
from conformance.client.link import Link, identifier
from conformance.client.pins import Pin
from ksmedia import guids
from ksmedia.errors import MalformedError
from ksmedia.layout import Hex
from ksmedia.status import IN_USE, status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import PinProperty, Role
from ksmedia.streaming.ranges import DataRange, Format, walk_ranges

_MAX_PINS = 256
_FORMAT_ROOM = 512


@dataclass(frozen=True)
class PinFactory:
    id: int
    category: UUID | None
    streams: bool  # a client can create it and read from it
    ranges: tuple[DataRange, ...]
    damage: str  # what is wrong with the range list after `ranges`
    evidence: tuple[str, ...]

    @property
    def role(self) -> Role | None:
        return ks.ROLES.get(self.category) if self.category and self.streams else None


class Filter:
    """Opens on first use, so that a case which needs no call makes none."""

    def __init__(self, link: Link, reference: str = "") -> None:
        self.link = link
        self.pins: dict[int, Pin] = {}
        self._reference = reference
        self._handle = 0
        self._events: dict[tuple[int, int], int] = {}

    @property
    def handle(self) -> int:
        if not self._handle:
            self._handle = self.link.open_filter(self._reference)
        return self._handle

    def factories(self) -> tuple[PinFactory, ...]:
        request = identifier(guids.KSPROPSETID_Pin, PinProperty.CTYPES, ks.KSPROPERTY_TYPE_GET)
        answer = self.link.request(self.handle, request, room=4)
        count = _number(answer)
        if count is None or count > _MAX_PINS:
            self.link.rule_out_bench(answer.status)
            raise CallFailed(
                Symptom.MALFORMED_REPLY, "the number of pin factories", self.link.lines()[-1]
            )
        return tuple(self.factory(pin) for pin in range(count))

    def factory(self, pin: int) -> PinFactory:
        def ask(item: PinProperty, room: int) -> Answer:
            return self.link.request(self.handle, _pin_request(item, pin), room=room)

        flow = _number(ask(PinProperty.DATAFLOW, 4))
        kind = _number(ask(PinProperty.COMMUNICATION, 4))
        named = ask(PinProperty.CATEGORY, 16)
        category = UUID(bytes_le=bytes(named.data)) if len(named.data) == 16 else None
        sinks = (ks.KSPIN_COMMUNICATION_SINK, ks.KSPIN_COMMUNICATION_BOTH)
        streams = flow == ks.KSPIN_DATAFLOW_OUT and kind in sinks
        ranges, damage = self.ranges(pin) if streams else ((), "")
        if flow is None or kind is None:
            damage = "DATAFLOW or COMMUNICATION gave no value"
        evidence = self.link.lines(len(self.link.trace) - 1)
        return PinFactory(pin, category, streams, ranges, damage, evidence)

    def ranges(
        self, pin: int, item: PinProperty = PinProperty.DATARANGES
    ) -> tuple[tuple[DataRange, ...], str]:
        """The ranges that can be read, and what is wrong with the rest."""
        _, answer = self.link.sized_request(self.handle, _pin_request(item, pin))
        if answer.status:
            self.link.rule_out_bench(answer.status)
            return (), f"the request for its ranges gave {status_name(answer.status)}"
        ranges = []
        try:
            for found in walk_ranges(answer.data):
                ranges.append(found)
        except MalformedError as error:
            return tuple(ranges), str(error)
        return tuple(ranges), ""

    def intersect(self, pin: int, wanted: DataRange) -> tuple[Answer, Answer]:
        """The answers to the size probe and to the request itself."""
        request = _pin_request(PinProperty.DATAINTERSECTION, pin) + wanted.as_list()
        return self.link.sized_request(self.handle, request, least=_FORMAT_ROOM)

    def try_create(self, pin: int, wanted: Format) -> int:
        """Create the pin, in place of any earlier instance. Gives the status."""
        self.close_pin(pin)
        connect = ks.PinConnect(PinId=pin).pack() + wanted.raw
        answer = self.link.send(calls.CreatePin(self.handle, Hex(connect)))
        self.rule_out_contention(answer.status, pin)
        if not answer.status:
            self.pins[pin] = Pin(self.link, pin, answer.handle, wanted, self.rule_out_contention)
        return answer.status

    def rule_out_contention(self, status: int, pin: int) -> None:
        if status in IN_USE and self.pins.keys() - {pin}:
            raise CannotLook(f"pin {pin} does not work while another pin exists")
        self.link.rule_out_bench(status)

    def event(self, handle: int, item: int) -> Answer:
        """Enable a control's completion event, once a handle."""
        if (handle, item) in self._events:
            return Answer(0, handle=self._events[handle, item])
        group = guids.KSEVENTSETID_ExtendedCameraControl
        request = Hex(identifier(group, item, ks.KSEVENT_TYPE_ENABLE))
        answer = self.link.send(calls.EnableEvent(handle, request))
        if not answer.status:
            self._events[handle, item] = answer.handle
        return answer

    def close_pin(self, pin: int) -> None:
        if pin in self.pins:
            self._disable_events(self.pins[pin].handle)
            self.pins[pin].close()
            del self.pins[pin]

    def close_pins(self) -> None:
        for pin in reversed(list(self.pins)):
            self.close_pin(pin)

    def close(self) -> None:
        """The next use opens it again."""
        self.close_pins()
        if self._handle:
            self._disable_events(self._handle)
            self.link.close(self._handle)
            self._handle = 0

    def _disable_events(self, handle: int) -> None:
        for key in [key for key in self._events if key[0] == handle]:
            self.link.close(self._events.pop(key))


def _pin_request(item: PinProperty, pin: int) -> bytes:
    target = ks.Identifier(guids.KSPROPSETID_Pin, item, ks.KSPROPERTY_TYPE_GET)
    return ks.PinRequest(target, pin).pack()


def _number(answer: Answer) -> int | None:
    if answer.status or len(answer.data) != 4:
        return None
    return int.from_bytes(answer.data, "little")
