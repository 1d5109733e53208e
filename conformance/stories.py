"""Cases and tests about a SET, which the header's rules and those of two pages share."""

from msgspec import Struct

from conformance.client.camera import Camera
from conformance.client.facts import Facts, Offer
from conformance.legal import header
from conformance.probes import (
    accept,
    apply,
    only_if_fresh,
    prepare,
)
from conformance.stops import CannotLook, owner
from conformance.subjects import a_setting, usable_name
from ksmedia.controls.extended import CAPS_ASYNCCONTROL, FLAG_CANCELOPERATION
from ksmedia.controls.settings import Setting
from strategies.invalid_settings import plain_invalid_settings
from strategies.settings import plain_settings

_RESERVED_FLAG = 1 << 56


class Story(Struct, frozen=True, omit_defaults=True):
    """What happens to a control before its header is judged. With neither SET, nothing does."""

    control: str
    invalid: Setting | None = None
    valid: Setting | None = None


def a_failure(facts: Facts, offer: Offer) -> list[Setting]:
    """An undefined flag, which no driver can correct."""
    if not offer.route.control.settable:
        return []
    return [plain_invalid_settings(usable_name(facts, offer), facts.abilities)[0].value]


def result_stories(facts: Facts, offer: Offer) -> list[Story]:
    name = offer.route.control.name
    valid = a_setting(facts, offer) if offer.route.control.settable else []
    return [
        Story(name),
        *(Story(name, None, setting) for setting in valid),
        *(Story(name, wrong, setting) for setting in valid for wrong in a_failure(facts, offer)),
    ]


def result_is_zero(camera: Camera, story: Story) -> None:
    if not story.valid:
        first = camera.first_reading(story.control)
        control = first.control
        if first.header.Result and control.result_is_read_error:
            raise CannotLook("Result is not 0, which on this control may mean a failed read")
        with only_if_fresh(camera, owner(control, "H-10") if control.settable else "no rule"):
            header.result(first)
        return
    prepare(camera, story.control)
    if story.invalid:
        camera.controls.signalled_if_accepted(camera.controls.send(story.invalid))
    # A reply that shows the new setting was neither a failed SET nor a failed read.
    header.result(apply(camera, story.valid, whole=not story.valid.flags))


def flag_stories(facts: Facts, offer: Offer) -> list[Story]:
    control = offer.route.control
    settings = (
        plain_settings(usable_name(facts, offer), facts.abilities) if control.settable else []
    )
    by_flags = {setting.flags: setting for setting in settings}
    return [Story(control.name), *(Story(control.name, None, s) for s in by_flags.values())]


def reserved_stories(facts: Facts, offer: Offer) -> list[Story]:
    name = offer.route.control.name
    marked = [
        Setting(name, setting.flags | bit, setting.payload)
        for setting in (a_setting(facts, offer) if offer.route.control.settable else [])
        for bit in (FLAG_CANCELOPERATION, _RESERVED_FLAG)
    ]
    return [Story(name), *(Story(name, setting) for setting in marked)]


def reserved_flags_are_clear(camera: Camera, story: Story) -> None:
    if not story.invalid:
        header.reserved_flags(camera.first_reading(story.control))
        return
    prepare(camera, story.control)
    camera.controls.signalled_if_accepted(camera.controls.send(story.invalid))
    reading = camera.controls.get(story.control)
    header.reserved_flags(reading)
    if reading.control.name == "PHOTOMAXFRAMERATE":
        header.flags(reading)


def completes(camera: Camera, setting: Setting) -> None:
    first = camera.facts.offer(setting.control).first
    header.async_bit(first)
    if not first.header.Capability & CAPS_ASYNCCONTROL:
        raise CannotLook("the driver treats this control as synchronous")
    if camera.controls.set(setting):
        accept(camera, setting)
