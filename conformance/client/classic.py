"""GET and SET of the classic controls, and of the properties of Windows 8."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from uuid import UUID

from adapters import calls
from adapters.calls import Answer
from conformance.client.classic_facts import Described
from conformance.client.errors import CannotLook, NotRun
from conformance.client.facts import Survey
from conformance.client.filters import Filter
from conformance.client.link import MAX_ROOM, Link, identifier
from ksmedia.classic import sets
from ksmedia.classic.description import Description
from ksmedia.classic.settings import ClassicSetting, Target
from ksmedia.classic.structures import ControlValueEx, Region
from ksmedia.classic.table import Kind
from ksmedia.classic.windows8 import REGION, Property
from ksmedia.layout import Hex, Structure
from ksmedia.streaming import ks

NEEDS_CONSENT = "a SET may move a motor, and needs --allow-motion"
_REGION_WAIT = 3 * ks.SECOND


def may_move_a_motor(call: calls.Call) -> bool:
    target = Target.of(call.request) if isinstance(call, calls.Ioctl) else None
    return bool(target and target.control.motor and not calls.only_reads(call))


def describe(link: Link, handle: int, target: Target, verb: int) -> Described:
    """Ask for the description, then for all that it announces."""
    head = link.request(handle, target.request(verb), room=Description.sizeof())
    if head.status or len(head.data) < Description.sizeof():
        return Described(head, head)
    room = min(Description.unpack(head.data).DescriptionSize, MAX_ROOM)
    if room <= Description.sizeof():
        return Described(head, head)
    return Described(head, link.request(handle, target.request(verb), room=room))


class ClassicControls:
    def __init__(self, facts: Survey, opened: Filter) -> None:
        self.touched: dict[str, None] = {}  # in the order of their first SET
        self.touched_properties: dict[Property, None] = {}
        self.moving: set[str] = set()  # speeds for which the driver has taken no stop
        self._facts = facts
        self._filter = opened
        self._link = opened.link

    def get(self, name: str) -> Answer:
        request = self._facts.classic_offer(name).target.request(ks.KSPROPERTY_TYPE_GET)
        return self._link.request(self._filter.handle, request, request)

    def support(self, name: str) -> Described:
        target = self._facts.classic_offer(name).target
        return describe(self._link, self._filter.handle, target, ks.KSPROPERTY_TYPE_BASICSUPPORT)

    def set(self, setting: ClassicSetting, meanwhile: Callable[[], object] = bool) -> int:
        """Gives the status. A speed lasts for `meanwhile`, and is stopped however that ends."""
        offer = self._facts.classic_offer(setting.control)
        if offer.control.motor and not self._facts.allow_motion:
            raise CannotLook(NEEDS_CONSENT)
        self.touched[setting.control] = None
        is_speed = offer.control.kind is Kind.SPEED and any(setting.values)
        was_moving = setting.control in self.moving
        status = None
        try:
            self.moving.update([setting.control] * is_speed)
            status = self._send(setting)
            if not status:
                meanwhile()
            return status
        finally:
            if is_speed and not self._link.device.halted:
                self.stop(setting.control)
            if status and not was_moving:  # refused, so it has not started
                self.moving.discard(setting.control)

    def stop(self, name: str) -> bool:
        """Goes out after a Ctrl-C too. Drivers differ in whether they want RELATIVE."""
        with self._link.despite_interrupt():
            for flags in (sets.MANUAL, sets.MANUAL | sets.RELATIVE):
                if not self._send(ClassicSetting(name, flags)):
                    self.moving.discard(name)
                    return True
        return False

    def _send(self, setting: ClassicSetting) -> int:
        target = self._facts.classic_offer(setting.control).target
        request = target.request(ks.KSPROPERTY_TYPE_SET, setting)
        if setting.flags & sets.ASYNCHRONOUS:  # the flag belongs to the longer structure
            request = request.ljust(ControlValueEx.sizeof(), b"\0")
        return self._link.request(self._filter.handle, request, request).status

    def ask_for(self, wanted: Property) -> Answer:
        request = identifier(wanted.property_set, 0, ks.KSPROPERTY_TYPE_GET)
        return self._link.request(self._filter.handle, request, room=wanted.structure.sizeof())

    def send_property(self, wanted: Property, value: Structure) -> int:
        self.touched_properties[wanted] = None
        request = identifier(wanted.property_set, 0, ks.KSPROPERTY_TYPE_SET)
        return self._link.request(self._filter.handle, request, value.pack()).status

    def set_property(self, wanted: Property, value: Structure) -> int:
        """Waits a little for an asynchronous region, and demands no event."""
        first = self._facts.classic.properties[wanted].data.ljust(Region.sizeof(), b"\0")
        if wanted != REGION or not Region.unpack(first).Capabilities & sets.REGION_ASYNC:
            return self.send_property(wanted, value)
        with self.event(sets.EVENTSETID_VIDCAP_CAMERACONTROL_REGION_OF_INTEREST, 0) as event:
            status = self.send_property(wanted, value)
            if not status and not event.status:
                self.signalled(event, min(_REGION_WAIT, self._link.device.timeout))
        return status

    @contextmanager
    def event(self, group: UUID, item: int) -> Iterator[Answer]:
        """The answer to enabling it, which lasts for the block."""
        request = Hex(identifier(group, item, ks.KSEVENT_TYPE_ENABLE))
        answer = self._link.send(calls.EnableEvent(self._filter.handle, request))
        try:
            yield answer
        finally:
            if not answer.status:
                with self._link.despite_interrupt(), suppress(NotRun):
                    self._link.close(answer.handle)

    def signalled(self, event: Answer, timeout: int) -> bool:
        return not self._link.send(calls.WaitEvent(event.handle, timeout)).status
