"""The first look at a device: its profiles, pins and ranges, and each control's first GET."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from adapters import calls
from adapters.calls import Answer
from adapters.seam import Ability, Layer
from conformance.client.camera import Camera
from conformance.client.classic_survey import survey_classic
from conformance.client.errors import (
    CallFailed,
    CannotLook,
    EndOfCase,
    Hang,
    NotRecorded,
    NotRun,
    Symptom,
    Unsupported,
)
from conformance.client.facts import Offer, Route, Survey
from conformance.client.link import MAX_ROOM, identifier
from conformance.client.per_frame import PerFrame
from conformance.client.restore import restore
from ksmedia import guids
from ksmedia.controls.extended import FILTERSCOPE, HEADER_SIZE
from ksmedia.controls.model import Content, Control
from ksmedia.controls.settings import Reading
from ksmedia.controls.table import BY_NAME, CONTROLS
from ksmedia.profiles.structures import ProfileSources
from ksmedia.status import NEEDS_ROOM, UNSUPPORTED, Status, status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role

_PLAIN_GET = ks.KSPROPERTY_TYPE_GET
# Windows may hand a driver the pre-filled header of a GET only when this flag asks it to.
_COPYING_GET = ks.KSPROPERTY_TYPE_GET | ks.KSPROPERTY_TYPE_COPYPAYLOAD
_RETRIES = 3
_get_failed = partial(CallFailed, Symptom.GET_FAILED)


def survey(camera: Camera) -> None:
    """Fill in the camera's facts."""
    link, facts = camera.link, camera.facts
    facts.sources = link.send(calls.ReadProfiles()).sources or ProfileSources()
    try:
        facts.pins = camera.filter.factories()
        surveyor = _Surveyor(camera)
        for control in CONTROLS:
            surveyor.look_for(control)
        if Ability.PINS not in facts.info.lacks:
            surveyor.look_on_pin_handles()
        if facts.info.layer is Layer.KERNEL:
            surveyor.rule_out_the_route()
        with suppress(NotRun):
            facts.per_frame = PerFrame(camera).offer()
        survey_classic(camera)
    finally:
        link.restoring = True
        with suppress(NotRun):
            camera.filter.close()


def meet_partner(camera: Camera, reference: str) -> Camera:
    """Another camera of the machine, known well enough to select a profile and stream."""
    own = camera.facts
    partner = type(camera)(
        camera.link, type(own)(own.info, ProfileSources(), own.fresh, own.unsafe), reference
    )
    camera.undo.append(lambda: restore(partner))
    partner.facts.pins = partner.filter.factories()
    _Surveyor(partner).look_for(BY_NAME["PROFILE"])
    return partner


def get_form(facts: Survey) -> str:
    forms = {offer.route.get_flags for offer in facts.offers.values()}
    names = {_COPYING_GET: "with COPYPAYLOAD", _PLAIN_GET: "plain"}
    return " and ".join(name for form, name in names.items() if form in forms) or "not tried"


class _Surveyor:
    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self._facts = camera.facts
        is_raw = camera.facts.info.layer is Layer.KERNEL
        self._forms = [_COPYING_GET, _PLAIN_GET] if is_raw else [_PLAIN_GET, _COPYING_GET]
        self._refusing: dict[str, str] = {}  # they know their size, and refuse both forms of GET

    def look_for(self, control: Control, on_pin: int | None = None) -> None:
        link = self._camera.link
        start = len(link.trace)
        try:
            offer = self._read(control, on_pin)
        except EndOfCase as raised:
            if link.device.halted:
                raise
            ending = raised
            if isinstance(ending, NotRecorded) and link.trace[start:]:
                ending = CannotLook(f"not recorded: what follows '{link.lines(start)[0]}'")
            self._facts.unreadable[control.name] = (ending, link.lines(start))
        else:
            if offer:
                self._facts.offers[control.name] = offer
        if on_pin is None:
            self._camera.filter.close_pins()

    def look_on_pin_handles(self) -> None:
        """Some pages give a pin as the target, so a control may answer only there."""
        for factory in self._facts.pins_of(Role.PHOTO, Role.CAPTURE, Role.PREVIEW):
            missing = [
                c for c in CONTROLS if factory.role in c.pins and not self._facts.has(c.name)
            ]
            if not missing:
                continue
            try:
                self._camera.pin(factory.id)
            except (Hang, NotRun):
                raise
            except EndOfCase:
                continue  # a rule about pins reports why
            for control in missing:
                self.look_for(control, factory.id)
            self._camera.filter.close_pins()

    def rule_out_the_route(self) -> None:
        """No page promises that a raw GET hands the driver the caller's header."""
        facts = self._facts
        if len(self._refusing) > max(len(facts.offers), 1):
            facts.route_problem = (
                f"{len(self._refusing)} controls give their size and refuse both forms of GET with "
                f"{next(iter(self._refusing.values()))}, so this route may not hand them the "
                "caller's header. Reach the camera through Media Foundation instead"
            )
            for name in self._refusing:
                facts.unreadable[name] = CannotLook(facts.route_problem), ()

    def _read(self, control: Control, on_pin: int | None) -> Offer | None:
        camera = self._camera
        handle = camera.filter.handle if on_pin is None else camera.pin(on_pin).handle
        group = guids.KSPROPERTYSETID_ExtendedCameraControl
        size_query = camera.link.request(handle, identifier(group, control.id, _PLAIN_GET))
        if size_query.status not in NEEDS_ROOM and size_query.status != Status.SUCCESS:
            support = identifier(group, control.id, ks.KSPROPERTY_TYPE_BASICSUPPORT)
            access = camera.link.request(handle, support, room=4)
            verbs = 0 if access.status else int.from_bytes(access.data, "little")
            if size_query.status in UNSUPPORTED and (not verbs or verbs & _PLAIN_GET):
                if size_query.status == Status.INVALID_FUNCTION and on_pin is None:
                    self._facts.not_implemented.append(control.name)
                return None
            if verbs and not verbs & _PLAIN_GET:
                raise _get_failed("a control that can be read", "it offers SET alone", control)
        room = min(max(control.size, size_query.returned), MAX_ROOM)
        route = Route(control, FILTERSCOPE, room, 0, on_pin is not None)
        if control.undefined_when_idle:
            route = replace(route, only_streaming=True)
        pins = self._pins_for(control) if on_pin is None else [on_pin]
        if not pins:
            raise Unsupported(f"the camera has no pin for {control.name}")
        offer, statuses = self._first_answer(route, pins, size_query)
        if not offer and Status.INVALID_DEVICE_STATE in statuses:
            offer, statuses = self._first_answer(
                replace(route, only_streaming=True), pins, size_query
            )
        if not offer and control.content is Content.PHOTO_SIZE:
            # The control's own page has the caller name a photo size in the GET.
            photos = self._facts.pins_of(Role.PHOTO)
            for found in self._facts.cheap_ranges(photos[0].id)[:1] if photos else ():
                asking = replace(route, question=found.size.pack())
                offer, statuses = self._first_answer(asking, pins, size_query)
        if offer or statuses <= UNSUPPORTED or control.name == "METADATA":
            return offer  # METADATA is documented to fail where a pin has none
        raise self._unreadable(route, pins, size_query, statuses)

    def _unreadable(
        self, route: Route, pins: list[int], size_query: Answer, statuses: set[int]
    ) -> EndOfCase:
        control = route.control
        for status in statuses:
            self._camera.link.rule_out_bench(status)
        if statuses == {Status.INVALID_DEVICE_STATE}:
            return CannotLook(f"{control.name} cannot be read in any state that was tried")
        # A PinId that names no pin can corrupt a driver's memory, so only real ones are tried.
        others = [pin.id for pin in self._facts.pins if pin.streams and pin.id not in pins]
        elsewhere, _ = self._first_answer(route, others, size_query)
        refusals = ", ".join(status_name(status) for status in sorted(statuses))
        if elsewhere and self._answers_after_all(route, pins, size_query):
            return _get_failed("GET gives the header", f"GET gave {refusals} at first", control)
        if elsewhere:
            scope = f"pin {pins[0]}" if control.pins else "the filter, 0xFFFFFFFF"
            observed = f"it answers only to PinId {elsewhere.route.pin}"
            symptom = Symptom.WRONG_PIN if control.pins else Symptom.WRONG_FILTER_SCOPE
            return CallFailed(symptom, f"PinId is {scope}", observed, control)
        if size_query.status in (Status.SUCCESS, *NEEDS_ROOM):
            self._refusing[control.name] = refusals
        return _get_failed("GET gives the header", f"GET gave {refusals}", control)

    def _answers_after_all(self, route: Route, pins: list[int], size_query: Answer) -> bool:
        """A failure that comes and goes can look like the refusal of a PinId."""
        with suppress(NotRecorded):
            return any(self._first_answer(route, pins, size_query)[0] for _ in range(_RETRIES))
        return False

    def _pins_for(self, control: Control) -> list[int]:
        if not control.pins:
            return [FILTERSCOPE]
        pins = self._facts.pins_of(*control.pins)
        if not pins and Role.PHOTO not in control.pins:  # a lone video pin does both jobs
            pins = self._facts.pins_of(Role.CAPTURE, Role.PREVIEW)
        return [pin.id for pin in pins] + [FILTERSCOPE] * control.may_answer_as_filter

    def _first_answer(
        self, template: Route, pins: Sequence[int], size_query: Answer
    ) -> tuple[Offer | None, set[int]]:
        link, control = self._camera.link, template.control
        offers: list[Offer] = []
        statuses: set[int] = set()
        for pin in pins:
            if offers and not control.one_pin_only and offers[-1].pins:
                break
            for form in list(self._forms):
                route = replace(template, pin=pin, get_flags=form)
                answer = self._camera.controls.raw_get(route)
                if answer.status:
                    statuses.add(answer.status)
                    continue
                if len(answer.data) < HEADER_SIZE:
                    observed = f"GET gave {len(answer.data)} bytes"
                    raise _get_failed("a reply that begins with the header", observed, control)
                self._forms.sort(key=lambda other: other != route.get_flags)
                first = Reading(control, answer.data)
                echoed = (pin,) if first.header.PinId == pin else ()
                offers.append(
                    Offer(route, first, size_query, echoed, link.lines(len(link.trace) - 1))
                )
                break
        if not offers:
            return None, statuses
        best = next((offer for offer in offers if offer.pins), offers[0])
        return replace(best, pins=tuple(pin for offer in offers for pin in offer.pins)), statuses
