"""GET and SET of extended controls, with their completion events."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from adapters import calls
from adapters.calls import Answer
from conformance.client.errors import (
    CallFailed,
    CannotLook,
    NotRecorded,
    NotRun,
    Symptom,
    Unsupported,
)
from conformance.client.facts import Route, Survey
from conformance.client.filters import Filter
from conformance.client.link import MAX_ROOM, identifier
from conformance.client.pins import Pin
from ksmedia import guids
from ksmedia.controls.extended import (
    CAPS_ASYNCCONTROL,
    CAPS_CANCELLABLE,
    FILTERSCOPE,
    FLAG_CANCELOPERATION,
    HEADER_SIZE,
    Header,
)
from ksmedia.controls.model import Content, Timing
from ksmedia.controls.settings import RawSet, Reading, Setting
from ksmedia.status import NEEDS_ROOM, status_name
from ksmedia.streaming import ks
from ksmedia.streaming.video import Size

_LIST_ROOM = 8192
_SHORT_WAIT = ks.SECOND // 2
_LONGER_WAIT = 2 * ks.SECOND


class Sent(NamedTuple):
    """A SET that has returned, and may not have completed yet."""

    route: Route
    status: int
    event: int  # 0 if there is none to wait for
    owes_event: bool
    event_status: int
    is_cancel: bool = False


class Controls:
    def __init__(
        self, facts: Survey, opened: Filter, pin: Callable[[int], Pin], stream: Callable[[], Pin]
    ) -> None:
        self.touched: dict[str, None] = {}  # in the order of their first SET
        self.pending: dict[str, Sent] = {}
        self.silent: set[str] = set()  # controls whose event did not come
        self._photo_size = b""  # of the last accepted SET of MAXVIDFPS_PHOTORES
        self._latest: tuple[int, Reading] | None = None  # with the trace's length after it
        self._facts = facts
        self._filter = opened
        self._link = opened.link
        self._pin = pin
        self._stream = stream

    def handle(self, route: Route) -> int:
        return self._pin(route.pin).handle if route.on_pin_handle else self._filter.handle

    def ask(self, route: Route, flags: int, output: bytes = b"", room: int = 0) -> Answer:
        group = guids.KSPROPERTYSETID_ExtendedCameraControl
        request = identifier(group, route.control.id, flags)
        return self._link.request(self.handle(route), request, output, room)

    def raw_get(self, route: Route, header: Header | None = None, room: int = 0) -> Answer:
        """Some drivers demand Version, PinId and Size from the caller, so they are filled in."""
        if route.only_streaming:
            self._stream()
        start = header or Header(PinId=route.pin, Size=route.room)
        self._refuse_stray_pin(start)
        # One page has the photo size arrive in the GET, another in an earlier SET.
        asked = self._photo_size if route.control.content is Content.PHOTO_SIZE else b""
        asked = asked if any(asked) else route.question
        answer = self.ask(route, route.get_flags, start.pack() + asked, room or route.room)
        if answer.status in NEEDS_ROOM and not room:
            room = min(answer.returned, MAX_ROOM) if answer.returned > route.room else _LIST_ROOM
            answer = self.ask(route, route.get_flags, start.replace(Size=room).pack() + asked, room)
        return answer

    def get(self, name: str) -> Reading:
        route = self._facts.offer(name).route
        answer = self.raw_get(route)
        if answer.status:
            self._link.rule_out_bench(answer.status)
            observed = f"GET gave {status_name(answer.status)}"
            raise CallFailed(Symptom.GET_FAILED, "GET gives the header", observed, route.control)
        if len(answer.data) < route.control.size:
            symptom = (
                Symptom.GET_FAILED if len(answer.data) < HEADER_SIZE else Symptom.SHORT_PAYLOAD
            )
            observed = f"{len(answer.data)} bytes came"
            raise CallFailed(
                symptom, f"at least {route.control.size} bytes", observed, route.control
            )
        self._latest = len(self._link.trace), Reading(route.control, answer.data)
        return self._latest[1]

    def just_read(self, name: str) -> Reading | None:
        """What the very last call gave, if that was a GET of this control."""
        if self._latest and self._latest[0] == len(self._link.trace):
            return self._latest[1] if self._latest[1].control.name == name else None
        return None

    def send(self, request: Setting | RawSet) -> Sent:
        """SET without waiting. The event is enabled first, for it may fire before SET returns."""
        raw = self._facts.request_for(request) if isinstance(request, Setting) else request
        offer = self._facts.offer(raw.control)
        route = offer.route
        self._refuse_stray_pin(raw.header)
        if raw.length is not None and not self._facts.unsafe:
            raise CannotLook("a SET with a short buffer needs --unsafe")
        documented = route.control.timing is not Timing.SYNC
        claimed = bool(offer.first.header.Capability & CAPS_ASYNCCONTROL)
        event = Answer(0)
        if claimed or documented:
            event = self._filter.event(self.handle(route), route.control.id)
            if event.handle and raw.control in self.touched and raw.control not in self.pending:
                self._link.send(calls.WaitEvent(event.handle, 0))  # drop a stale signal
        self.touched[raw.control] = None
        buffer = (raw.header.pack() + raw.payload)[: raw.length]
        status = self.ask(route, ks.KSPROPERTY_TYPE_SET, buffer).status
        # A control that cannot be cancelled may take the flag for none, and start an operation.
        is_cancellable = offer.first.header.Capability & CAPS_CANCELLABLE
        is_cancel = bool(raw.header.Flags & FLAG_CANCELOPERATION and is_cancellable)
        sent = Sent(route, status, event.handle, claimed and documented, event.status, is_cancel)
        if not status and route.control.content is Content.PHOTO_SIZE:
            self._photo_size = raw.payload[: Size.sizeof()]
        if not status and event.handle:
            self.pending[raw.control] = sent
        return sent

    def signalled(self, sent: Sent, timeout: int | None = None) -> bool:
        if not sent.event:
            return False
        wait = self._link.device.timeout if timeout is None else timeout
        status = self._link.send(calls.WaitEvent(sent.event, wait)).status
        # Only now: after a Ctrl-C in the wait, restoring has to know that the SET may yet land.
        self.pending.pop(sent.route.control.name, None)
        return not status

    def is_pending(self, sent: Sent) -> bool:
        """Looks without waiting."""
        if sent.event and not self.signalled(sent, 0):
            self.pending[sent.route.control.name] = sent
        return sent.route.control.name in self.pending

    def signalled_if_accepted(self, sent: Sent) -> None:
        """For a SET that may have started nothing: wait a little, and demand no event.

        An operation gets longer, for one that is left running would land in the next case.
        """
        if sent.status:
            return
        timeout, control = self._link.device.timeout, sent.route.control
        may_run = control.timing is not Timing.SYNC and not sent.is_cancel
        wait = _LONGER_WAIT if may_run and control.name not in self.silent else _SHORT_WAIT
        try:
            self.signalled(sent, min(wait, timeout))
        except NotRecorded:  # earlier releases always gave up after the short wait
            self.signalled(sent, min(_SHORT_WAIT, timeout))

    def signalled_with_frames(self, sent: Sent) -> bool:
        """Focus, exposure and white balance converge on frames, so give them some if need be."""
        if self.signalled(sent):
            return True
        if sent.event and not any(pin.state is ks.State.RUN for pin in self._filter.pins.values()):
            with suppress(CannotLook, NotRun, Unsupported):
                self._stream()
                if self.signalled(sent):
                    return True
        self.silent.add(sent.route.control.name)
        return False

    def complete(self, sent: Sent) -> None:
        """Wait for an accepted SET."""
        if not sent.owes_event:
            self.signalled_if_accepted(sent)
        elif not sent.status and not self.signalled_with_frames(sent):
            observed = f"none within {self._link.device.timeout / ks.SECOND:g} s"
            if not sent.event:
                observed = f"enabling it gave {status_name(sent.event_status)}"
            raise CallFailed(Symptom.NO_EVENT, "the completion event", observed, sent.route.control)

    def set(self, request: Setting | RawSet) -> int:
        sent = self.send(request)
        self.complete(sent)
        return sent.status

    def _refuse_stray_pin(self, header: Header) -> None:
        """A stored case may come from a camera with more pins than this one."""
        if len(self._facts.pins) <= header.PinId < FILTERSCOPE and not self._facts.unsafe:
            raise CannotLook(f"the camera has no pin {header.PinId}, so the case needs --unsafe")
