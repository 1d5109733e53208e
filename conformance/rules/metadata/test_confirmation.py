"""Photo confirmation: the preview frame that stands for a photo."""

from conformance.client.errors import CannotLook, NotRecorded, Unsupported, Violation
from conformance.client.metadata import check_attachable
from conformance.client.photos import Photos, Plan
from conformance.client.pins import Pin
from conformance.client.triggers import Trigger, accepted, run_photo_pin, still_pin, trigger
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import demand_presence
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import is_deep, usable
from conformance.rules.common.photos import on_first_plan
from conformance.rules.metadata.reading import (
    LAG,
    Tagged,
    make,
    pins_in_turn,
    promised_in_vain,
    read,
    with_buffer,
)
from conformance.rules.per_frame.advertised import sound_items
from ksmedia.controls.per_frame import Item, ItemType
from ksmedia.controls.settings import Setting
from ksmedia.streaming.ks import Role, State
from ksmedia.streaming.metadata import MetadataId, PhotoConfirmation

_AFTER_THE_PHOTO = 4  # preview frames in which a prompt confirmation comes
_TRIES = 3
_SEQUENCE = 3


def preview_pin(facts: Facts) -> list[Subject[int]]:
    usable(facts, "PHOTOCONFIRMATION")
    if facts.has("METADATA"):
        check_attachable(facts)
    if not pins_in_turn(facts, Role.PREVIEW):
        raise Unsupported("the camera has no preview pin")
    return [Subject(fixed=pins_in_turn(facts, Role.PREVIEW)[:1])]


def _preview(camera: Camera, pin: int, *, confirming: bool) -> Pin:
    make(camera, Setting.of("PHOTOCONFIRMATION", int(confirming), bytes(8)))
    preview = with_buffer(camera, pin)
    read(preview, 1)
    return preview


def _indexes(frames: list[Tagged]) -> list[int]:
    items = (each.find(MetadataId.PhotoConfirmation, PhotoConfirmation) for each in frames)
    return [item.PhotoConfirmationIndex for item in items if item]


def _watch(camera: Camera, preview: Pin, still: Pin, photos: int) -> list[Tagged]:
    """The preview's frames until so many photos have come. It never runs out of reads."""
    frames: list[Tagged] = []
    deadline = camera.link.now + camera.link.device.timeout
    while photos:
        if camera.link.now > deadline:
            raise CannotLook(f"no photo came from pin {still.id}")
        frames += read(preview, 1)
        preview.refill()
        if taken := still.wait(0):
            photos -= bool(taken.header.DataUsed)
            still.refill()
    return frames


def _confirmations(camera: Camera, preview: Pin, still: Pin, patience: int) -> list[int]:
    """Take a photo. Gives the index of each confirmation, up to `patience` frames after it."""
    run_photo_pin(camera, still)
    if preview.id not in camera.filter.pins:
        raise CannotLook("the photo pin does not run beside the preview")
    read(preview, max(preview.pending, 1))  # filled while the photo pin started
    preview.refill()
    accepted(camera, "the trigger", trigger(camera, still.id, Trigger.SINGLE))
    found = _indexes(_watch(camera, preview, still, 1))
    for _ in range(patience):
        found = found or _indexes(read(preview, 1))
    return found


@rule("FM-12", preview_pin)
def test_a_photo_is_confirmed(camera: Camera, pin: int) -> None:
    expected = "MetadataId_PhotoConfirmation on a preview frame, with confirmation ON"
    still = still_pin(camera)
    try:
        preview = _preview(camera, pin, confirming=True)
    except Unsupported as absent:
        raise promised_in_vain(camera.facts, expected, absent) from None
    if any(_confirmations(camera, preview, still, LAG) for _ in range(_TRIES)):
        return
    preview.refill()
    if preview.pending < 2:
        raise CannotLook("none came, but the preview pin takes no spare read for one")
    demand_presence(camera, False, expected, f"none came for {_TRIES} photos")


@rule("FM-13", preview_pin)
def test_no_confirmation_when_off(camera: Camera, pin: int) -> None:
    still = still_pin(camera)
    preview = _preview(camera, pin, confirming=False)
    expect(
        not _confirmations(camera, preview, still, _AFTER_THE_PHOTO),
        "no MetadataId_PhotoConfirmation with confirmation OFF",
        "a preview frame has it",
    )


@rule("FM-14", preview_pin)
def test_confirmation_tells_which_photo(camera: Camera, pin: int) -> None:
    still = still_pin(camera)
    preview = _preview(camera, pin, confirming=True)
    # Twice, for a count of all photos starts at 0 too.
    found = [index for _ in range(2) for index in _confirmations(camera, preview, still, LAG)]
    if not found:
        raise CannotLook("no confirmation came")
    expect(not any(found), "index 0 for a single photo", f"PhotoConfirmationIndex={max(found)}")
    has_variable = is_deep(camera.facts) and camera.facts.per_frame
    for variable in (False, True) if has_variable else (False,):
        kind = f"{'variable ' * variable}sequence"
        try:
            found = _of_a_sequence(camera, pin, Plan(still.format.size), variable=variable)
        except (CannotLook, NotRecorded, Unsupported) as reason:
            camera.notes.append(f"no {kind} was followed: {reason}")
            continue
        if found != sorted(set(found)):
            expected = f"an index that rises with the photos of a {kind}"
            observed = f"the indexes are: {', '.join(map(str, found))}"
            raise Violation(expected, observed, subject="photo sequence")


def _of_a_sequence(camera: Camera, pin: int, plan: Plan, *, variable: bool) -> list[int]:
    photos = Photos(camera)
    photos.create(plan, keep_profile=True)
    photos.enter(variable=variable, frames=((),) * _SEQUENCE)
    preview = with_buffer(camera, pin)
    still = photos.arm()
    if camera.filter.pins.get(pin) is not preview:
        raise CannotLook("the sequence does not run beside the preview")
    read(preview, max(preview.pending, 1))
    photos.start()
    found = _indexes(_watch(camera, preview, still, _SEQUENCE))
    photos.stop()
    if len(found) < 2:
        raise CannotLook(f"a sequence brought {len(found)} confirmations")
    return found


def with_confirmation_item(facts: Facts) -> list[Subject[int]]:
    usable(facts, "PHOTOMODE")
    if all(item.type != ItemType.PHOTOCONFIRMATION for item in sound_items(facts)):
        raise Unsupported("the per-frame settings do not offer photo confirmation")
    return preview_pin(facts)


@rule("FM-29", with_confirmation_item)
def test_a_frame_turns_its_confirmation_off(camera: Camera, pin: int) -> None:
    def enter(photos: Photos, _: Plan) -> Photos:
        photos.enter(variable=True, frames=((Item(ItemType.PHOTOCONFIRMATION, 0),),))
        return photos

    photos = on_first_plan(camera, enter, variable=True)
    if not camera.controls.get("PHOTOCONFIRMATION").flags:
        make(camera, Setting.of("PHOTOCONFIRMATION", 1, bytes(8)))
    preview = with_buffer(camera, pin)
    preview.move(State.PAUSE)
    preview.queue_reads()
    preview.move(State.RUN)  # it warms up while the photo pin does
    still = photos.arm()
    if camera.filter.pins.get(pin) is not preview:
        raise CannotLook("the sequence does not run beside the preview")
    photos.start()
    found = _indexes(_watch(camera, preview, still, 1) + read(preview, _AFTER_THE_PHOTO))
    photos.stop()
    expect(not found, "no confirmation for a frame that turns it off", "a preview frame has it")
