"""Cases and tests about a SET, which the header's rules and those of two pages share."""

from msgspec import Struct

from conformance.client.errors import CannotLook, Violation
from conformance.client.facts import Offer
from conformance.engine.blame import owner
from conformance.rules.common.actions import accept, apply, only_if_fresh, prepare
from conformance.rules.common.camera import Camera, Facts
from conformance.rules.common.cases import a_setting, is_deep, usable_name
from conformance.rules.header import members
from ksmedia.controls.extended import CAPS_ASYNCCONTROL, FLAG_CANCELOPERATION, FLAG_MASK
from ksmedia.controls.settings import Setting
from ksmedia.controls.state import flags_kept
from ksmedia.controls.table import AUTO
from strategies.invalid_settings import plain_invalid_settings
from strategies.settings import plain_settings

_RESERVED_FLAG = 1 << 56
_MOST_FLAGS = 2  # at the default depth, beside AUTO and the one that the control was found in


class SetHistory(Struct, frozen=True, omit_defaults=True):
    """What happens to a control before its header is judged. With neither SET, nothing does."""

    control: str
    invalid: Setting | None = None
    valid: Setting | None = None


def a_failure(facts: Facts, offer: Offer) -> list[Setting]:
    """An undefined flag, which no driver can correct."""
    if not offer.route.control.settable:
        return []
    return [plain_invalid_settings(usable_name(facts, offer), facts.abilities)[0].value]


def result_histories(facts: Facts, offer: Offer) -> list[SetHistory]:
    name = offer.route.control.name
    valid = a_setting(facts, offer) if offer.route.control.settable else []
    return [
        SetHistory(name),
        *(SetHistory(name, None, setting) for setting in valid if is_deep(facts)),
        *(
            SetHistory(name, wrong, setting)
            for setting in valid
            for wrong in a_failure(facts, offer)
        ),
    ]


def result_is_zero(camera: Camera, history: SetHistory) -> None:
    if not history.valid:
        first = camera.first_reading(history.control)
        control = first.control
        if first.header.Result and control.result_is_read_error:
            raise CannotLook("Result is not 0, which on this control may mean a failed read")
        if not control.settable:  # so no earlier program can have left a Result
            members.result(first)
        with only_if_fresh(camera, owner(control.sdk_name, "H-10")):
            members.result(first)
        return
    prepare(camera, history.control)
    if history.invalid:
        camera.controls.signalled_if_accepted(camera.controls.send(history.invalid))
    # A reply that shows the new setting was neither a failed SET nor a failed read.
    members.result(apply(camera, history.valid, whole=not history.valid.flags))


def flag_histories(facts: Facts, offer: Offer) -> list[SetHistory]:
    control = offer.route.control
    settings = (
        plain_settings(usable_name(facts, offer), facts.abilities) if control.settable else []
    )
    tried = list({setting.flags: setting for setting in settings}.values())
    if not is_deep(facts):  # C-7 sets each of them too, and judges its reply in the same way
        ends = (*tried[: _MOST_FLAGS - 1], *tried[-1:])
        tried = [s for s in tried if s in ends or s.flags == AUTO or flags_kept(s, offer.first)]
    return [SetHistory(control.name), *(SetHistory(control.name, None, s) for s in tried)]


def reserved_histories(facts: Facts, offer: Offer) -> list[SetHistory]:
    name = offer.route.control.name
    marked = [
        Setting(name, setting.flags | bit, setting.payload)
        for setting in (a_setting(facts, offer) if offer.route.control.settable else [])
        for bit in (FLAG_CANCELOPERATION, _RESERVED_FLAG)
    ]
    return [SetHistory(name), *(SetHistory(name, setting) for setting in marked)]


def reserved_flags_are_clear(camera: Camera, history: SetHistory) -> None:
    if not history.invalid:
        members.reserved_flags(camera.first_reading(history.control))
        return
    prepare(camera, history.control)
    camera.controls.signalled_if_accepted(camera.controls.send(history.invalid))
    reading = camera.controls.get(history.control)
    stray = history.invalid.flags & ~reading.control.named_bits
    if reading.header.Flags & stray & ~camera.facts.offer(history.control).first.header.Flags:
        subject = reading.control.sdk_name
        observed = f"an undefined flag comes back: Flags={reading.header.Flags:#x}"
        is_reserved = history.invalid.flags & FLAG_MASK
        found = Violation(
            "Flags without the caller's undefined bits",
            observed,
            "H-15" if is_reserved else "C-14",
            subject,
        )
        found.explained_by = ("C-14", subject) if is_reserved else None
        camera.set_aside(found)


def completes(camera: Camera, setting: Setting) -> None:
    first = camera.facts.offer(setting.control).first
    members.async_bit(first)
    if not first.header.Capability & CAPS_ASYNCCONTROL:
        raise CannotLook("the driver treats this control as synchronous")
    if camera.controls.set(setting):
        accept(camera, setting)
