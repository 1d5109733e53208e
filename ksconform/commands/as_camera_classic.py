"""The tables of a simulator file that describe classic controls and the sets beside them."""

from typing import Any

from conformance.client.classic_facts import ClassicOffer
from conformance.client.facts import Survey
from ksmedia.classic import windows8
from ksmedia.classic.table import Kind
from ksmedia.streaming.ks import KSPROPERTY_TYPE_SET

_KEYS = {
    windows8.FLASH: "flash",
    windows8.STABILIZATION: "stabilization",
    windows8.REGION: "region",
    windows8.IMAGE_PIN: "image_pin",
}


def classic_tables(facts: Survey) -> dict[str, dict[str, Any]]:
    found = facts.classic
    properties: dict[str, Any] = {
        _KEYS[each]: _capabilities(each, answer.data)
        for each, answer in found.properties.items()
        if not answer.status and len(answer.data) >= each.structure.sizeof()
    }
    if found.recorded and facts.has("PROFILE"):
        properties.setdefault("image_pin", False)  # or the simulator would add it
    on_nodes = [offer.target.node is not None for offer in found.offers.values()]
    return {
        "habits": {"classic_on": "node"} if on_nodes and all(on_nodes) else {},
        "classic": {name: _control(offer) for name, offer in found.offers.items()},
        "properties": properties,
    }


def _capabilities(wanted: windows8.Property, data: bytes) -> int:
    offset = wanted.structure.offsets()["Capabilities"]
    return int.from_bytes(data[offset : offset + 4], "little")


def _control(offer: ClassicOffer) -> dict[str, Any]:
    """A camera file has one range a control, so several become the one that spans them."""
    first, kind, spans = offer.first, offer.control.kind, offer.axes[0].spans
    if kind is Kind.LENS:
        return {"focal_lengths": first.focal_lengths} if first else {}
    table: dict[str, Any] = {"default": next(iter(offer.limits.defaults), False)}
    if spans:
        low, high = min(span.low for span in spans), max(span.high for span in spans)
        table |= {"min": low, "max": high, "step": spans[0].step}
    else:
        table["listed_as"] = "none"
    if first and kind is not Kind.SHUTTER:
        table |= {"capabilities": first.capabilities, "flags": first.flags}
        table |= dict(zip(("value", "value2"), first.values, strict=False))
    if offer.control.settable and offer.verbs is not None and not offer.verbs & KSPROPERTY_TYPE_SET:
        table["read_only"] = True
    return table
