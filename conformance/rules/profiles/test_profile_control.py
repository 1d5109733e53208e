"""KSPROPERTY_CAMERACONTROL_EXTENDED_PROFILE"""

from uuid import UUID

from msgspec import Struct

from conformance.client.errors import CannotLook
from conformance.client.facts import Offer
from conformance.client.photos import select_profile
from conformance.engine.blame import expect
from conformance.rules.common.actions import accept, apply
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import (
    all_settings,
    its_name,
    needing,
    the_control,
    two_settings,
    usable,
)
from conformance.rules.controls import payloads
from conformance.rules.header import members
from conformance.rules.header.first_get import exactly_async, first_get_holds, pin_id_is_right
from conformance.rules.header.set_histories import (
    SetHistory,
    completes,
    reserved_flags_are_clear,
    result_histories,
    result_is_zero,
)
from ksmedia.controls.extended import ProfileChoice
from ksmedia.controls.settings import Setting
from ksmedia.guids import KSCAMERAPROFILE_Legacy
from ksmedia.layout import GUID_NULL
from ksmedia.profiles.structures import ProfileKey
from ksmedia.status import status_name
from strategies.settings import plain_settings

PROFILE = "PROFILE"
_UNKNOWN = UUID("5AC0FF33-0000-4000-8000-00000000C0DE")

the_profile = the_control(PROFILE, its_name)

test_version = rule("PC-1", the_profile)(first_get_holds(members.version))
test_pin = rule("PC-2", the_profile)(pin_id_is_right)
test_size = rule("PC-3", the_profile)(first_get_holds(members.size))
test_result = rule("PC-4", the_control(PROFILE, result_histories))(result_is_zero)
test_capability = rule("PC-5", the_profile)(first_get_holds(exactly_async))
test_completion = rule("PC-8", the_control(PROFILE, two_settings))(completes)


@rule("PC-6", the_profile)
def test_flags_are_zero(camera: Camera, control: str) -> None:
    members.flags(camera.first_reading(control))
    reserved_flags_are_clear(camera, SetHistory(control))


@rule("PC-7", the_profile)
def test_reserved_is_zero(camera: Camera, control: str) -> None:
    payloads.required(camera.first_reading(control), camera.facts.abilities)


@rule("PC-9", the_control(PROFILE, all_settings))
def test_profile_reads_back(camera: Camera, setting: Setting) -> None:
    apply(camera, setting, whole=True)


class Selection(Struct, frozen=True):
    choices: tuple[Setting, ...]
    while_streaming: bool


def selections(facts: Facts, _: Offer) -> list[Selection]:
    choices = plain_settings(usable(facts, PROFILE), facts.abilities)
    return [*(Selection((each,), False) for each in choices), Selection(tuple(choices), True)]


@rule("PC-10", the_control(PROFILE, selections))
def test_profiles_can_be_selected(camera: Camera, selection: Selection) -> None:
    if selection.while_streaming:
        camera.stream()
    for choice in selection.choices:
        accept(camera, choice)


@rule("PC-11", needing(PROFILE))
def test_media_types_by_profile(camera: Camera, _: None) -> None:
    def media_types(profile: UUID) -> set[str]:
        select_profile(camera, ProfileKey(profile))
        lists = {pin.id: camera.filter.ranges(pin.id) for pin in camera.facts.pins if pin.role}
        if any(damage for _, damage in lists.values()):
            raise CannotLook("not every range can be read")
        return {
            f"{r.subtype} {r.size} on pin {pin}"
            for pin, (ranges, _) in lists.items()
            for r in ranges
            if r.makes_formats
        }

    extra = sorted(media_types(KSCAMERAPROFILE_Legacy) - media_types(GUID_NULL))
    expect(not extra, "every media type under GUID_NULL", f"only Legacy has {', '.join(extra)}")


@rule("PC-12", needing(PROFILE))
def test_unknown_profile(camera: Camera, _: None) -> None:
    sent = camera.controls.send(Setting.of(PROFILE, 0, ProfileChoice(_UNKNOWN)))
    camera.controls.signalled_if_accepted(sent)
    camera.notes.append(f"SET of an unknown id gave {status_name(sent.status)}")
