"""What a camera answers where no page, or no test without Windows, settles it. It sets nothing."""

from collections.abc import Iterator
from uuid import UUID

from adapters import calls
from adapters.calls import Answer
from adapters.seam import Ability
from conformance.client.bursts import Frame
from conformance.client.camera import Camera
from conformance.client.errors import EndOfCase
from conformance.client.factories import PinFactory
from conformance.client.framing import framing_replies
from conformance.client.link import identifier
from ksmedia import guids
from ksmedia.controls.extended import CAPS_ASYNCCONTROL, HEADER_SIZE, Header
from ksmedia.layout import Hex
from ksmedia.status import status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role

Answers = dict[str, object]
Told = Iterator[tuple[str, object]]

_GET = ks.KSPROPERTY_TYPE_GET
_FORMS = {"plain": _GET, "with COPYPAYLOAD": _GET | ks.KSPROPERTY_TYPE_COPYPAYLOAD}
_NO_SET = UUID("5b1c0a52-7d0e-4c55-9a31-6f2e8d400000")
_NO_CONTROL = 0x7FFF
_FRAMES = 3
_MOST_BYTES = 512


def answers_to_assumptions(camera: Camera) -> Answers:
    """Statuses, sizes and counts, and none of the device's own text."""
    topics = {
        "GET form": _get_forms,
        "error codes": _error_codes,
        "events": _events,
        "pins": _pins,
        "profile routes": _profile_routes,
    }
    return {name: _gathered(camera, ask(camera)) for name, ask in topics.items()}


def _gathered(camera: Camera, answers: Told) -> Answers:
    """As far as they get."""
    found: Answers = {}
    try:
        for name, answer in answers:
            found[name] = answer
    except EndOfCase as ending:
        found["ended by"] = type(ending).__name__
        found["last status"] = [status_name(e.answer.status) for e in camera.link.trace[-1:]]
    return found


def _told(answer: Answer) -> str:
    return f"{status_name(answer.status)}, {answer.returned} bytes"


def _get_forms(camera: Camera) -> Told:
    """A control of a pin can answer rightly only if the caller's header reaches the driver."""
    for name, offer in camera.facts.offers.items():
        route, told = offer.route, {"size query": _told(offer.size_query)}
        start = Header(PinId=route.pin, Size=route.room).pack() + route.question
        for form, flags in _FORMS.items():
            answer = camera.controls.ask(route, flags, start, route.room)
            told[form] = _told(answer)
            if len(answer.data) >= HEADER_SIZE:
                told[form] += f", PinId {Header.unpack(answer.data).PinId:#x} for {route.pin:#x}"
        yield name, told
    for name, (ending, _) in camera.facts.unreadable.items():
        yield name, {"unreadable": type(ending).__name__}


def _error_codes(camera: Camera) -> Told:
    link, handle = camera.link, camera.filter.handle
    controls = guids.KSPROPERTYSETID_ExtendedCameraControl
    yield "unknown set", _told(link.request(handle, identifier(_NO_SET, 0, _GET), room=4))
    yield "unknown id", _told(link.request(handle, identifier(controls, _NO_CONTROL, _GET), room=4))
    unknown_event = identifier(_NO_SET, 0, ks.KSEVENT_TYPE_ENABLE)
    yield "unknown event", _opened(camera, calls.EnableEvent(handle, Hex(unknown_event)))
    yield "second filter", _opened(camera, calls.OpenFilter(""))
    yield "absent with error 1", list(camera.facts.not_implemented)


def _opened(camera: Camera, call: calls.Call) -> str:
    answer = camera.link.send(call)
    if not answer.status:
        camera.link.close(answer.handle)
    return status_name(answer.status)


def _events(camera: Camera) -> Told:
    for name, offer in camera.facts.offers.items():
        if offer.first.header.Capability & CAPS_ASYNCCONTROL:
            enabled = camera.filter.event(
                camera.controls.handle(offer.route), offer.route.control.id
            )
            yield name, status_name(enabled.status)


def _pins(camera: Camera) -> Told:
    for factory in camera.facts.pins:
        yield str(factory.id), _gathered(camera, _pin(camera, factory))
        camera.filter.close_pins()


def _pin(camera: Camera, factory: PinFactory) -> Told:
    yield from {"role": factory.role, "ranges": len(factory.ranges)}.items()
    if not factory.role:
        yield "passed over", factory.private or "it is no video output"
        return
    link, pin = camera.link, camera.pin(factory.id)
    is_raw = Ability.PINS not in camera.facts.info.lacks
    yield from {"format": str(pin.format), "SampleSize": pin.format.head.SampleSize}.items()
    if is_raw:
        group, item = guids.KSPROPSETID_StreamInterface, ks.KSPROPERTY_STREAMINTERFACE_HEADERSIZE
        size = link.request(pin.handle, identifier(group, item, _GET), room=4)
        yield "HEADERSIZE", f"{_told(size)}, {int.from_bytes(size.data, 'little')}"
        replies = framing_replies(link, pin.handle)
        yield "framing", {form.name: reply[:_MOST_BYTES].hex() for form, reply in replies.items()}
    if factory.role is not Role.PHOTO:
        yield "frames", [_frame(frame, is_raw) for frame in pin.measure(_FRAMES).frames]


def _frame(frame: Frame, is_raw: bool) -> Answers:
    header, info = frame.header, frame.info
    told: Answers = {"DataUsed": header.DataUsed, "OptionsFlags": header.OptionsFlags}
    told["Duration"] = header.duration
    if is_raw:
        told |= {"Size": header.Size, "ExtendedHeaderSize": info.ExtendedHeaderSize}
        told |= {"FrameCompletionNumber": frame.number, "completion order": frame.report.order}
    return told


def _profile_routes(camera: Camera) -> Told:
    sources = camera.facts.sources
    key = sources.interface.key if sources.interface else None
    yield "interface key was read", bool(key)
    yield "V1 in the registry", bool(key and key.value("OEMCameraProfiles"))
    yield "V2 in the registry", bool(key and key.subkey("Profiles"))
    yield "listed by WinRT", None if sources.listed is None else len(sources.listed)
    yield "PROFILE control", camera.facts.has("PROFILE")
    yield "plug-ins", len(camera.facts.installed_plug_ins)
