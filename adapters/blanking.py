"""Taking out of frame metadata whatever may be a picture, before anything can store it."""

from ksmedia.streaming.metadata import (
    CALIBRATION_ENTRY_SIZE,
    CUSTOM_START,
    ITEM_HEADER_SIZE,
    STRUCTURES,
    Calibration,
    Item,
    ItemHeader,
    MetadataId,
    SegmentationMask,
    walk,
)

_USUAL_IDS = (range(1, 0x100), range(CUSTOM_START, CUSTOM_START + 0x10000))


def without_pictures(used: bytes) -> bytes:
    """As long as it was, and zero but for item headers and the members of standard structures."""
    kept = bytearray(len(used))
    items, broken_at = walk(used)
    for item in items:
        part = _fit_to_keep(item)
        kept[item.offset : item.offset + len(part)] = part
        if broken_at is not None and _leaves_its_pixels_out(item):
            return bytes(kept)  # what seems to follow is the mask
    if broken_at is not None and len(used) - broken_at >= ITEM_HEADER_SIZE:
        # After a Size that is too small, this is more of that item and no header.
        header = ItemHeader.unpack(used, broken_at)
        if any(header.MetadataId in ids for ids in _USUAL_IDS):
            kept[broken_at : broken_at + ITEM_HEADER_SIZE] = header.pack()
    return bytes(kept)


def _fit_to_keep(item: Item) -> bytes:
    structure = STRUCTURES.get(item.id, ItemHeader)
    members = item.data[: structure.sizeof()]
    if structure is Calibration and len(members) == Calibration.sizeof():
        end = len(members) + Calibration.unpack(members).Count * CALIBRATION_ENTRY_SIZE
        if any(item.data[end:]):  # all that is judged of the rest: that it is not zero
            return members.ljust(end, b"\0") + b"\xff"
    return members


def _leaves_its_pixels_out(item: Item) -> bool:
    if item.id != MetadataId.BackgroundSegmentationMask:
        return False
    size = SegmentationMask.unpack(item.data.ljust(SegmentationMask.sizeof(), b"\0")).MaskResolution
    return len(item.data) < SegmentationMask.sizeof() + size.cx * size.cy
