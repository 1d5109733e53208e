"""An open filter, with its pins and events."""

from collections.abc import Callable

from adapters import calls
from adapters.calls import Answer
from conformance.client.errors import CannotLook
from conformance.client.factories import (
    PinFactory,
    instances,
    pin_request,
    read_factories,
    read_ranges,
)
from conformance.client.link import Link, identifier
from conformance.client.pins import Pin
from ksmedia import guids
from ksmedia.layout import Hex
from ksmedia.status import IN_USE, Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import PinProperty
from ksmedia.streaming.ranges import DataRange, Format

_FORMAT_ROOM = 512


class Filter:
    """Opens on first use, so that a case which needs no call makes none."""

    def __init__(self, link: Link, reference: str, before_creating: Callable[[int], None]) -> None:
        self._before_creating = before_creating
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
        return read_factories(self.link, self.handle)

    def ranges(
        self, pin: int, item: PinProperty = PinProperty.DATARANGES
    ) -> tuple[tuple[DataRange, ...], str]:
        return read_ranges(self.link, self.handle, pin, item)

    def intersect(self, pin: int, wanted: DataRange) -> tuple[Answer, Answer]:
        """The answers to the size probe and to the request itself."""
        request = pin_request(PinProperty.DATAINTERSECTION, pin) + wanted.as_list()
        return self.link.sized_request(self.handle, request, least=_FORMAT_ROOM)

    def try_create(self, pin: int, wanted: Format) -> int:
        """Create the pin, in place of any earlier instance. Gives the status."""
        self.close_pin(pin)
        before = set(self.pins)
        self._before_creating(pin)
        status = self._create(pin, wanted)
        if status and self.pins.keys() - before:  # the pin that was to help may be in the way
            for helper in self.pins.keys() - before:
                self.close_pin(helper)
            status = self._create(pin, wanted)
        if status == Status.INVALID_DEVICE_STATE:
            count = instances(self.link, self.handle, pin, PinProperty.GLOBALCINSTANCES)
            if count and 0 < count.PossibleCount <= count.CurrentCount:
                self.rule_out_contention(Status.BUSY, pin)
        self.rule_out_contention(status, pin)
        return status

    def _create(self, pin: int, wanted: Format) -> int:
        connect = ks.PinConnect(PinId=pin).pack() + wanted.raw
        answer = self.link.create_pin(self.handle, connect)
        if not answer.status:
            self.pins[pin] = Pin(
                self.link, pin, answer.handle, wanted, self.rule_out_contention, self._has_company
            )
        return answer.status

    def _has_company(self, pin: int) -> bool:
        """Whether we have other pins. An instance that another program has is bench trouble."""
        count = instances(self.link, self.handle, pin, PinProperty.GLOBALCINSTANCES)
        if count and count.CurrentCount > 1:
            self.link.rule_out_bench(Status.BUSY)
        return bool(self.pins.keys() - {pin})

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

    def close_pin(self, pin: int, *, stop: bool = True) -> None:
        if pin in self.pins:
            self._disable_events(self.pins[pin].handle)
            self.pins[pin].close(stop=stop)
            del self.pins[pin]

    def close_pins(self) -> None:
        for pin in reversed(list(self.pins)):
            self.close_pin(pin)

    def close(self) -> None:
        """The next use opens it again."""
        self.close_pins()
        self._close_handle()

    def abandon(self) -> None:
        """As when a process ends: the filter's handle first, then pins that were not stopped."""
        self._close_handle()
        for pin in list(self.pins):
            self.close_pin(pin, stop=False)

    def _close_handle(self) -> None:
        if self._handle:
            self._disable_events(self._handle)
            self.link.close(self._handle)
            self._handle = 0

    def _disable_events(self, handle: int) -> None:
        for key in [key for key in self._events if key[0] == handle]:
            self.link.close(self._events.pop(key))
