"""KSPROPERTY_CAMERACONTROL_PERFRAMESETTING_CAPABILITY"""

from collections import Counter

from conformance.client.errors import Unsupported
from conformance.client.per_frame import PerFrame
from conformance.engine.blame import expect
from conformance.rules.common.camera import Camera, once, rule
from conformance.rules.per_frame.advertised import items_of, offer, sound_items
from conformance.rules.per_frame.item_forms import fault_of
from ksmedia.controls.per_frame import ISO_AUTO, VALUE_WITH, ItemType, PerFrameCapsHeader
from ksmedia.status import Status, status_name
from ksmedia.streaming.ks import PerFrameProperty


@rule("VP-1", once)
def test_size_query(camera: Camera, _: None) -> None:
    size_query, reply, evidence = offer(camera.facts)
    camera.cited += evidence
    status, least = size_query.status, PerFrameCapsHeader.sizeof()
    expect(status == Status.BUFFER_OVERFLOW, "BUFFER_OVERFLOW for no buffer", status_name(status))
    expect(not reply.status, "a GET gives the capability", status_name(reply.status))
    stated = int.from_bytes(reply.data[:4], "little")  # a Size beyond the reply is VP-3's
    needed = max(least, min(stated, len(reply.data)))
    expect(size_query.returned >= needed, f"a size of at least {needed}", str(size_query.returned))


@rule("VP-2", once)
def test_set_is_refused(camera: Camera, _: None) -> None:
    own = bytes(offer(camera.facts).reply.data).ljust(PerFrameCapsHeader.sizeof(), b"\0")
    expect(
        PerFrame(camera).put(PerFrameProperty.CAPABILITY, own),
        "an error for a SET",
        "the SET succeeded",
    )


@rule("VP-3", once)
def test_items_fill_the_payload(camera: Camera, _: None) -> None:
    for item in items_of(camera):
        expect(item.type in tuple(ItemType), "item types of 1 to 7", item.name)


def _have_their_form(camera: Camera, *kinds: ItemType) -> None:
    items = [item for item in items_of(camera) if item.type in kinds]
    if not items:
        raise Unsupported(f"the capability has no {' or '.join(k.name for k in kinds)} item")
    for fault in filter(None, map(fault_of, items)):
        raise fault


@rule("VP-4", once)
def test_exposure_time(camera: Camera, _: None) -> None:
    _have_their_form(camera, ItemType.EXPOSURE_TIME)


@rule("VP-5", once)
def test_flash(camera: Camera, _: None) -> None:
    _have_their_form(camera, ItemType.FLASH)


@rule("VP-6", once)
def test_exposure_compensation(camera: Camera, _: None) -> None:
    _have_their_form(camera, ItemType.EXPOSURE_COMPENSATION)


@rule("VP-7", once)
def test_iso(camera: Camera, _: None) -> None:
    _have_their_form(camera, ItemType.ISO)


@rule("VP-8", once)
def test_focus(camera: Camera, _: None) -> None:
    _have_their_form(camera, ItemType.FOCUS)


@rule("VP-9", once)
def test_confirmation_and_custom(camera: Camera, _: None) -> None:
    _have_their_form(camera, ItemType.PHOTOCONFIRMATION, ItemType.CUSTOM)


@rule("VP-10", once)
def test_capability_is_usable(camera: Camera, _: None) -> None:
    items = items_of(camera)
    for kind, count in Counter(i.name for i in items if i.type != ItemType.CUSTOM).items():
        expect(count == 1, "one item of each standard type", f"{kind} comes {count} times")
    for item in sound_items(camera.facts):
        if item.type == ItemType.ISO:
            expect(item.flags & ISO_AUTO, "ISO_AUTO beside ISO_MANUAL", "ISO has MANUAL alone")
        if (bounds := item.range) and item.flags & VALUE_WITH[item.type]:
            low, high, step = bounds.Minimum, bounds.Maximum, bounds.SteppingDelta
            observed = f"{item.name} has {low}..{high} step {step}"
            expect(low <= high, "a minimum that is at most the maximum", observed)
            has_step = step or low == high or item.type == ItemType.EXPOSURE_COMPENSATION
            expect(has_step, "a step above 0", observed)
