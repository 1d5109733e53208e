"""The image pin capability: which photos a camera takes during a recording."""

from collections.abc import Callable
from contextlib import suppress

from conformance.client.classic_facts import ABSENT
from conformance.client.errors import BenchFault, CannotLook, Hang, Unsupported, Violation
from conformance.client.photos import Photos, Plan, select_profile
from conformance.client.triggers import Trigger, trigger
from conformance.engine.checks import Subject
from conformance.rules.classic.actions import read_property
from conformance.rules.classic.cases import if_recorded, the_property
from conformance.rules.classic.replies import property_faults
from conformance.rules.common.camera import Camera, Facts, rule
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.classic.structures import ImagePinCapability
from ksmedia.classic.windows8 import IMAGE_PIN
from ksmedia.profiles.structures import ProfileKey
from ksmedia.status import status_name
from ksmedia.streaming.ks import Role, State

_LEGACY = ProfileKey(guids.KSCAMERAPROFILE_Legacy, 0)
_SEQUENCE_FRAMES = 2


@rule("VC-9", the_property(IMAGE_PIN, None))
def test_capability_has_defined_bits(camera: Camera, _: None) -> None:
    for found in property_faults(read_property(camera, IMAGE_PIN, ImagePinCapability)):
        raise found


def _select_legacy(camera: Camera) -> None:
    """A driver that refuses it is in that state already, as no other profile has been selected."""
    with suppress(CannotLook):
        select_profile(camera, _LEGACY)


def _record(camera: Camera) -> None:
    camera.run(camera.pin_of(Role.CAPTURE))


def _take_photo(camera: Camera, first: Callable[[Camera], object]) -> None:
    first(camera)
    pin = camera.run(camera.pin_of(Role.PHOTO))
    if status := trigger(camera, pin.id, Trigger.SINGLE):
        raise CannotLook(f"the trigger gave {status_name(status)}")
    if not pin.collect(1):
        raise CannotLook("no photo came")
    pin.move(State.STOP)


def _take_sequence(camera: Camera, first: Callable[[Camera], object]) -> None:
    sizes = camera.facts.abilities.photo_sizes
    if not sizes:
        raise Unsupported("the camera has no photo size")
    photos = Photos(camera)
    photos.create(Plan(sizes[0]), keep_profile=True)
    photos.enter()
    first(camera)
    photos.measure(_SEQUENCE_FRAMES)
    if first is _record and not camera.filter.pins.keys() & _capture_pins(camera.facts):
        raise CannotLook("the photo pin started only once the capture pin was closed")


def _capture_pins(facts: Facts) -> set[int]:
    return {pin.id for pin in facts.pins_of(Role.CAPTURE)}


def _demand_during_a_recording(
    camera: Camera, take: Callable[[Camera, Callable[[Camera], object]], None], expected: str
) -> None:
    """Only of a camera that records, and that takes this kind of photo when it does not."""
    try:
        take(camera, _record)
    except Hang:
        raise
    except (CannotLook, Violation, BenchFault) as ending:
        if camera.link.device.halted:
            raise
        reason = ending.observed if isinstance(ending, Violation) else str(ending)
        found = camera.shown_by_calls_before(len(camera.link.trace), Violation(expected, reason))
        camera.filter.close_pins()
        _record(camera)
        camera.filter.close_pins()
        take(camera, bool)
        raise found from None


@rule(
    "VC-10",
    the_property(IMAGE_PIN, sets.EXCLUSIVE_WITH_RECORD, sets.SEQUENCE_EXCLUSIVE_WITH_RECORD),
)
def test_photo_works_where_its_bit_is_clear(camera: Camera, bit: int) -> None:
    _select_legacy(camera)
    limits = read_property(camera, IMAGE_PIN, ImagePinCapability).Capabilities
    if limits & (bit | sets.EXCLUSIVE_WITH_RECORD):
        raise Unsupported("the driver says that this does not work during a recording")
    is_single = bit == sets.EXCLUSIVE_WITH_RECORD
    expected = (
        f"a photo{'' if is_single else ' sequence'} during a recording, as bit {bit} is clear"
    )
    _demand_during_a_recording(camera, _take_photo if is_single else _take_sequence, expected)


def _with_profiles(facts: Facts) -> list[Subject[None]]:
    applies = facts.has("PROFILE") and facts.pins_of(Role.PHOTO) and _capture_pins(facts)
    return [Subject(IMAGE_PIN.sdk_name, [None])] * bool(applies)


@rule("VC-11", if_recorded(_with_profiles))
def test_legacy_profile_says_its_limits(camera: Camera, _: None) -> None:
    _select_legacy(camera)
    if camera.classic.ask_for(IMAGE_PIN).status not in ABSENT:
        read_property(camera, IMAGE_PIN, ImagePinCapability)
        return
    if camera.facts.plug_ins:
        raise camera.facts.absence("the driver does not offer the image pin capability")
    expected = "the image pin capability, or else a photo during a recording"
    _demand_during_a_recording(camera, _take_photo, expected)
    camera.notes.append("the property is absent, and a photo works during a recording")
