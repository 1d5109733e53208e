"""What the per-frame capability says, and sending settings that follow it."""

from conformance.client.errors import CannotLook, Violation
from conformance.client.facts import PerFrameOffer
from conformance.client.per_frame import PerFrame
from conformance.rules.common.camera import Camera, Facts
from conformance.rules.per_frame.item_forms import fault_of
from ksmedia.controls.per_frame import (
    ISO_AUTO,
    Frames,
    Item,
    ItemType,
    pack_settings,
    spell_frames,
    unpack_capability,
)
from ksmedia.errors import MalformedError
from ksmedia.status import UNSUPPORTED, status_name


def offer(facts: Facts) -> PerFrameOffer:
    if not facts.per_frame:
        raise CannotLook("not recorded: the per-frame capability")
    if facts.per_frame.reply.status in UNSUPPORTED:
        raise facts.absence("the driver does not offer per-frame settings")
    return facts.per_frame


def capability(facts: Facts) -> tuple[Item, ...]:
    reply = offer(facts).reply
    if reply.status:
        raise Violation("a GET gives the capability", status_name(reply.status), "VP-1")
    try:
        return unpack_capability(reply.data)
    except MalformedError as error:
        raise Violation(
            "a Size and an ItemCount that match the items", str(error), "VP-3"
        ) from None


def items_of(camera: Camera) -> tuple[Item, ...]:
    camera.cited += offer(camera.facts).evidence
    return capability(camera.facts)


def sound_items(facts: Facts) -> list[Item]:
    """Those that settings can be built on. What is wrong with the others has its own rules."""
    offer(facts)
    try:
        return [item for item in capability(facts) if not fault_of(item)]
    except Violation:
        return []


def send(camera: Camera, frames: Frames) -> int:
    """Gives the status. The page has a value follow automatic ISO and Microsoft's sample has
    none, so a driver may take either."""
    client, automatic = PerFrame(camera), Item(ItemType.ISO, ISO_AUTO)
    status = client.set(pack_settings(frames))
    if status and any(automatic in items for items in frames):
        padded = Item.with_value(ItemType.ISO, ISO_AUTO, 0)
        other = [[padded if item == automatic else item for item in items] for items in frames]
        status = client.set(pack_settings(other))
    camera.link.rule_out_bench(status)
    return status


def set_valid(camera: Camera, frames: Frames) -> None:
    if status := send(camera, frames):
        observed = f"SET gave {status_name(status)}: {spell_frames(frames)}"
        raise Violation("settings that the capability advertises are accepted", observed, "VP-14")
