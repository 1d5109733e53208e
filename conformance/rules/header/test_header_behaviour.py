"""What KSCAMERA_EXTENDEDPROP_HEADER promises about a SET: routing, results, events and cancel."""

from collections.abc import Iterator
from contextlib import suppress

from adapters.transcript import milliseconds
from conformance.client.errors import CannotLook
from conformance.client.facts import Offer
from conformance.engine.blame import expect, fault
from conformance.engine.checks import Subject
from conformance.rules.common.actions import accept, apply, changes, prepare, signals_when_cancelled
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import (
    a_setting,
    each_control,
    is_deep,
    settable,
    two_changes,
    two_settings,
)
from conformance.rules.common.invalid_requests import one_by_one, survive, warm_up
from conformance.rules.header import members
from conformance.rules.header.routing import reaches_existing_pin, reaches_later_pin
from conformance.rules.header.set_histories import (
    SetHistory,
    a_failure,
    completes,
    flag_histories,
    reserved_flags_are_clear,
    reserved_histories,
    result_histories,
    result_is_zero,
)
from ksmedia.controls.extended import CAPS_CANCELLABLE, FLAG_CANCELOPERATION, HEADER_SIZE, OWN_BITS
from ksmedia.controls.model import Control, Timing
from ksmedia.controls.settings import RawSet, Setting
from ksmedia.controls.state import flags_kept
from ksmedia.layout import Hex
from ksmedia.status import status_name
from strategies.headers import invalid_headers

_BEYOND_ANY_BUFFER = 1 << 20
_BEYOND_ANY_PIN = 2**30


def _is_async(control: Control) -> bool:
    return control.timing is not Timing.SYNC


def _routable(control: Control) -> bool:
    return control.settable and bool(control.pins)


test_reaches_existing_pin = rule("H-5", each_control(two_changes, _routable))(reaches_existing_pin)
test_reaches_later_pin = rule("H-6", each_control(two_changes, _routable))(reaches_later_pin)
test_result_is_zero = rule(
    "H-10", each_control(result_histories, lambda c: not c.result_unspecified)
)(result_is_zero)


@rule("H-11", each_control(a_failure, lambda control: control.result_is_last_set))
def test_result_keeps_the_failure(camera: Camera, invalid: Setting) -> None:
    prepare(camera, invalid.control)
    camera.controls.signalled_if_accepted(camera.controls.send(invalid))
    code = camera.controls.get(invalid.control).header.Result
    if not code:
        raise CannotLook("the driver gave no failure code for an invalid SET, and need not")
    again = camera.controls.get(invalid.control).header.Result
    expect(again == code, f"Result stays {code:#x} until the next SET", f"Result={again:#x}")


@rule("H-14", each_control(flag_histories, lambda control: control.names))
def test_flags_show_the_setting(camera: Camera, history: SetHistory) -> None:
    if history.valid:
        # Coming from another setting, or one that is ignored would seem to have been taken.
        for other in changes(camera.facts, history.control)[:1]:
            if flags_kept(history.valid, camera.facts.offer(history.control).first):
                with suppress(CannotLook):
                    accept(camera, other)
        apply(camera, history.valid)
    else:
        members.flags_are_offered(camera.first_reading(history.control))


test_reserved_flags = rule("H-15", each_control(reserved_histories))(reserved_flags_are_clear)


@rule("H-16", each_control(a_setting, lambda control: control.settable and not _is_async(control)))
def test_cancel_on_a_synchronous_control(camera: Camera, setting: Setting) -> None:
    prepare(camera, setting.control)
    cancelling = Setting(setting.control, setting.flags | FLAG_CANCELOPERATION, setting.payload)
    camera.notes.append(
        f"SET with CANCELOPERATION gave {status_name(camera.controls.send(cancelling).status)}"
    )


def _altered(
    facts: Facts, offer: Offer, rules: tuple[str, ...], **members: list[int]
) -> Subject[RawSet]:
    control = offer.route.control
    settings = a_setting(facts, offer)
    if not settings:
        return Subject()
    raw = facts.request_for(settings[0])
    headers = invalid_headers(
        control, raw.header, rules, pin_count=len(facts.pins), unsafe=facts.unsafe
    )
    generated = headers.map(lambda broken: RawSet(raw.control, broken.value, raw.payload))
    fixed = [raw.header.replace(**{name: value}) for name in members for value in members[name]]
    return Subject(
        fixed=[RawSet(raw.control, each, raw.payload) for each in fixed],
        generated=generated if is_deep(facts) else None,
        share=0.5,
    )


def altered_capabilities(facts: Facts, offer: Offer) -> Subject[RawSet]:
    flipped = offer.first.header.Capability ^ OWN_BITS
    return _altered(facts, offer, ("H-18", "H-19", "H-20", "H-21"), Capability=[flipped])


@rule("H-17", each_control(altered_capabilities, lambda c: c.settable and c.name != "WARMSTART"))
def test_capability_is_read_only(camera: Camera, request: RawSet) -> None:
    warm, valid = warm_up(camera, request.control)
    camera.controls.signalled_if_accepted(sent := camera.controls.send(request))
    before, after = warm.header.Capability, camera.controls.get(request.control).header.Capability
    expect(after == before, f"Capability stays {before:#x}", f"Capability={after:#x}")
    if sent.status and not valid:
        raise CannotLook(f"no SET was taken: it gave {status_name(sent.status)}")


test_completion_event = rule("H-22", each_control(two_settings, _is_async))(completes)


@rule("H-23", each_control(two_settings, lambda control: control.timing is Timing.CANCELLABLE))
def test_cancel_still_signals(camera: Camera, setting: Setting) -> None:
    first = camera.facts.offer(setting.control).first
    members.cancellable_bit(first)
    if not first.header.Capability & CAPS_CANCELLABLE:
        raise CannotLook("the driver does not call this control cancellable")
    accept(camera, setting)
    cancelled = signals_when_cancelled(camera, setting, only_if_pending=True)
    if cancelled.status and cancelled.lost_race:
        raise CannotLook("the cancel was refused, but the operation had completed by then")
    if cancelled.status:
        observed = status_name(cancelled.status)
        raise fault(
            first.control, "H-23", "a cancel is accepted while the SET is pending", observed
        )


@rule("H-25", each_control(a_setting, lambda control: control.timing is Timing.ASYNC))
def test_time_to_complete(camera: Camera, setting: Setting) -> None:
    sent = camera.controls.send(setting)
    returned = camera.link.now
    if sent.status or not sent.event:
        raise CannotLook("no operation was started")
    camera.controls.complete(sent)
    camera.notes.append(f"completed {milliseconds(camera.link.now - returned)} after SET returned")


def _cut_short(raw: RawSet) -> Iterator[RawSet]:
    """A driver that does not check the length reads behind the buffer, in the kernel's pool."""
    for length in dict.fromkeys((0, HEADER_SIZE - 1, HEADER_SIZE, raw.header.Size - 1)):
        for size in (raw.header.Size, length) if length >= HEADER_SIZE else (raw.header.Size,):
            if length < raw.header.Size:
                yield RawSet(raw.control, raw.header.replace(Size=size), raw.payload, length)


def wrong_headers(facts: Facts, offer: Offer) -> Subject[RawSet | tuple[RawSet, ...]]:
    rules = ("H-2", "H-3", "H-4", "H-7", "H-9")
    pins = [] if offer.route.control.pins or not facts.pins else [0]
    sizes = [0]
    if facts.unsafe:
        sizes.append(_BEYOND_ANY_BUFFER)
        if offer.route.control.pins:
            # A check by `1 << PinId` sees only the low five bits.
            pins += [len(facts.pins), _BEYOND_ANY_PIN + offer.route.pin % 32]
    subject = _altered(facts, offer, rules, Version=[2, 0], Size=sizes, Result=[5], PinId=pins)
    roomy = [
        RawSet(
            raw.control, raw.header.replace(Size=raw.header.Size + 8), Hex(raw.payload + bytes(8))
        )
        for raw in map(facts.request_for, a_setting(facts, offer))
    ]
    valid = map(facts.request_for, a_setting(facts, offer) if facts.unsafe else ())
    short = [each for raw in valid for each in _cut_short(raw)]
    batches = [(*subject.fixed, *roomy, *short)] * bool(roomy)
    return Subject(fixed=batches, generated=subject.generated, share=0.5, smaller=one_by_one)


@rule("H-27", each_control(wrong_headers, settable))
def test_invalid_header_is_survived(camera: Camera, case: RawSet | tuple[RawSet, ...]) -> None:
    survive(camera, [(each, "") for each in (case if isinstance(case, tuple) else (case,))], "H-27")
