"""Per-frame settings, which make a photo sequence variable."""

from adapters.simulator.properties import Property, Request
from adapters.simulator.spec import CameraSpec, PerFrameItemSpec
from adapters.simulator.table import STEPS_PER_STOP, parse_guid
from ksmedia.controls.per_frame import (
    AUTO,
    ISO_AUTO,
    ISO_MANUAL,
    MANUAL,
    Frames,
    Item,
    ItemType,
    LongStepping,
    PerFrameHeader,
    Stepping,
    pack_capability,
    unpack_settings,
)
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming.ks import PerFrameProperty

_ITEM_TYPES = {
    "exposure": ItemType.EXPOSURE_TIME,
    "flash": ItemType.FLASH,
    "compensation": ItemType.EXPOSURE_COMPENSATION,
    "iso": ItemType.ISO,
    "focus": ItemType.FOCUS,
    "confirmation": ItemType.PHOTOCONFIRMATION,
    "custom": ItemType.CUSTOM,
}
USUAL_ITEMS = (
    PerFrameItemSpec("exposure", AUTO | MANUAL, (1000, 2_000_000, 1000)),
    PerFrameItemSpec("flash", 0x1 | 0x4),
    PerFrameItemSpec("compensation", AUTO | 0x4, (-2, 2, 1)),
    PerFrameItemSpec("iso", ISO_AUTO | ISO_MANUAL, (50, 3200, 10)),
    PerFrameItemSpec("focus", MANUAL, (0, 1000, 1)),
    PerFrameItemSpec("confirmation"),
)
_ADJUSTABLE_FLASH, _RED_EYE = 0x2 | 0x8, 0x10


def offered_items(spec: CameraSpec) -> tuple[Item, ...]:
    described = USUAL_ITEMS if isinstance(spec.per_frame, bool) else spec.per_frame
    return tuple(_item(each, f"per_frame[{number}]") for number, each in enumerate(described))


def _item(described: PerFrameItemSpec, where: str) -> Item:
    payload = b""
    if described.range:
        low, high, step = described.range
        layout = LongStepping if described.type == "exposure" else Stepping
        payload = layout(SteppingDelta=step, Minimum=low, Maximum=high).pack()
    if described.id:
        payload += parse_guid(described.id, f"{where}.id").bytes_le
    return Item(_ITEM_TYPES[described.type], described.flags, payload)


class PerFrameSettings:
    def __init__(self, spec: CameraSpec) -> None:
        self.spec = spec
        self.is_supported = spec.per_frame is not False
        self.stored = b""
        self.frames: Frames = ()

    def find_property(self, property_id: int) -> Property | None:
        match property_id:
            case PerFrameProperty.CAPABILITY:
                return Property(get=lambda _: self.capability())
            case PerFrameProperty.SET:
                return Property(lambda _: self.reported(), self.set)
            case PerFrameProperty.CLEAR:
                return Property(set=lambda _: self.clear())
        return None

    def advertised(self) -> tuple[Item, ...]:
        return offered_items(self.spec)

    def capability(self) -> bytes:
        return pack_capability(self.advertised())

    def reported(self) -> bytes:
        return self.stored

    def set(self, request: Request) -> int:
        try:
            header, frames = PerFrameHeader.unpack(request.value), unpack_settings(request.value)
        except MalformedError:
            return Status.INVALID_PARAMETER
        if self.spec.habits.per_frame_exact_size and len(request.value) != header.Size:
            return Status.INVALID_PARAMETER
        if header.LoopCount != 1 or not self.accepts(frames):
            return Status.INVALID_PARAMETER
        self.store(request.value[: header.Size], frames)
        return Status.SUCCESS

    def accepts(self, frames: Frames) -> bool:
        if not 0 < len(frames) <= self.spec.habits.per_frame_most_frames:
            return False
        offers: dict[int, Item] = {each.type: each for each in offered_items(self.spec)}
        return all(
            item.type in offers and self.accepts_item(item, offers[item.type])
            for items in frames
            for item in items
        )

    def accepts_item(self, item: Item, offer: Item) -> bool:
        flags, value = item.flags, item.value
        if item.type in (ItemType.PHOTOCONFIRMATION, ItemType.CUSTOM):
            return True
        if item.type == ItemType.FOCUS and flags == AUTO:
            # The page on SET allows it, and the one on the capability has no way to offer it.
            return self.spec.habits.per_frame_auto_focus
        if flags & ~offer.flags:
            return False
        if item.type == ItemType.FLASH:
            has_power = not flags & _ADJUSTABLE_FLASH or (value is not None and value <= 100)
            return (flags & ~_RED_EYE).bit_count() <= 1 and has_power
        if flags.bit_count() != 1:
            return False
        if flags == (ISO_AUTO if item.type == ItemType.ISO else AUTO):
            return True
        if value is None or offer.range is None:
            return False
        steps = STEPS_PER_STOP.get(flags, 1)
        return offer.range.Minimum * steps <= value <= offer.range.Maximum * steps

    def store(self, payload: bytes, frames: Frames) -> None:
        self.stored, self.frames = payload, frames

    def clear(self) -> int:
        self.stored, self.frames = b"", ()
        return Status.SUCCESS
