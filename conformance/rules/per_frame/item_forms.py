"""The flags and the payload that each item of the capability may have."""

from typing import NamedTuple

from conformance.client.errors import Violation
from ksmedia.controls.per_frame import (
    AUTO,
    EV_STEPS,
    FLASH_MODES,
    FLASH_REDEYEREDUCTION,
    ISO_AUTO,
    ISO_MANUAL,
    MANUAL,
    RANGE_LAYOUTS,
    VALUE_WITH,
    Item,
    ItemType,
    PerFrameItemHeader,
)

_GUID_SIZE = 16


class _Form(NamedTuple):
    rule: str
    in_words: str = ""
    allowed: int = -1  # where Flags is not used, it may hold anything
    needs_one_of: int = 0


_FORMS: dict[int, _Form] = {
    ItemType.EXPOSURE_TIME: _Form("VP-4", "only AUTO and MANUAL", AUTO | MANUAL),
    ItemType.FLASH: _Form("VP-5", "only bits of 0x1F", FLASH_MODES | FLASH_REDEYEREDUCTION),
    ItemType.EXPOSURE_COMPENSATION: _Form("VP-6", "only AUTO and step flags", AUTO | EV_STEPS),
    ItemType.ISO: _Form(
        "VP-7",
        "ISO_AUTO or ISO_MANUAL, and no preset",
        ISO_AUTO | ISO_MANUAL,
        ISO_AUTO | ISO_MANUAL,
    ),
    ItemType.FOCUS: _Form("VP-8", "MANUAL, and at most AUTO beside it", AUTO | MANUAL, MANUAL),
    ItemType.PHOTOCONFIRMATION: _Form("VP-9"),
    ItemType.CUSTOM: _Form("VP-9"),
}


def _payload(item: Item) -> tuple[int, str]:
    if item.type == ItemType.CUSTOM:
        return _GUID_SIZE, "a GUID"
    if item.type in RANGE_LAYOUTS and item.flags & VALUE_WITH[item.type]:
        return RANGE_LAYOUTS[item.type].sizeof(), "a range"
    return 0, "no payload"


def fault_of(item: Item) -> Violation | None:
    form = _FORMS.get(item.type)
    if not form:
        return Violation("item types of 1 to 7", item.name, "VP-3")
    if item.flags & ~form.allowed or (form.needs_one_of and not item.flags & form.needs_one_of):
        return Violation(f"{item.name} with {form.in_words}", f"Flags {item.flags:#x}", form.rule)
    length, what = _payload(item)
    if len(item.payload) != length:
        expected = f"{item.name} with {what}, in a Size of {PerFrameItemHeader.sizeof() + length}"
        return Violation(expected, f"Size {item.size}, with Flags {item.flags:#x}", form.rule)
    return None
