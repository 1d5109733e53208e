"""Defects in per-frame settings and variable photo sequences."""

from uuid import UUID

from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.per_frame import PerFrameSettings
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.properties import Property
from ksmedia.controls.per_frame import (
    AUTO,
    ISO_AUTO,
    MANUAL,
    Frames,
    Item,
    ItemType,
    PerFrameCapsHeader,
    PerFrameHeader,
    pack_settings,
)
from ksmedia.layout import patched
from ksmedia.status import Status
from ksmedia.streaming.ks import PerFrameProperty

_EXPOSURE, _FLASH, _EV, _ISO, _FOCUS, _CONFIRMATION, _CUSTOM = ItemType
_THIRD_STEP, _SINGLE_FLASH, _ISO_100 = 0x4, 0x20, 0x8


def advertises(name: str, rule: str, description: str, *items: Item) -> None:
    """Declare a defect that lists these items in place of any of their type."""

    @overrides(name, rule, description)
    class Advertising(PerFrameSettings):
        def advertised(self) -> tuple[Item, ...]:
            replaced = {item.type for item in items}
            return (*(each for each in super().advertised() if each.type not in replaced), *items)


@overrides("per-frame-probe-too-small", "VP-1", "The capability's size query has the wrong status")
class SizeQueryTooSmall(PerFrameSettings):
    def find_property(self, property_id: int) -> Property | None:
        found = super().find_property(property_id)
        if found and property_id == PerFrameProperty.CAPABILITY:
            return found._replace(empty_buffer="too_small")
        return found


@overrides("per-frame-capability-settable", "VP-2", "A SET of the capability succeeds")
class CapabilitySettable(PerFrameSettings):
    def find_property(self, property_id: int) -> Property | None:
        found = super().find_property(property_id)
        if found and property_id == PerFrameProperty.CAPABILITY:
            return found._replace(set=lambda _: Status.SUCCESS)
        return found


@overrides("per-frame-count-too-high", "VP-3", "The capability counts one item more than it has")
class Miscounted(PerFrameSettings):
    def capability(self) -> bytes:
        data = super().capability()
        header = PerFrameCapsHeader.unpack(data)
        return patched(data, 0, header.replace(ItemCount=header.ItemCount + 1).pack())


advertises("per-frame-type-unknown", "VP-3", "The capability has an item of type 9", Item(9))
advertises(
    "per-frame-exposure-without-range",
    "VP-4",
    "Manual exposure time comes without a range",
    Item(_EXPOSURE, AUTO | MANUAL),
)
advertises(
    "per-frame-flash-undefined-flag",
    "VP-5",
    "The flash item lists SINGLEFLASH",
    Item(_FLASH, 0x1 | 0x4 | _SINGLE_FLASH),
)
advertises(
    "per-frame-compensation-without-range",
    "VP-6",
    "Compensation has a step flag and no range",
    Item(_EV, AUTO | _THIRD_STEP),
)
advertises(
    "per-frame-iso-preset", "VP-7", "The ISO item lists a preset", Item(_ISO, ISO_AUTO | _ISO_100)
)
advertises(
    "per-frame-focus-without-range", "VP-8", "The focus item has no range", Item(_FOCUS, MANUAL)
)
advertises(
    "per-frame-confirmation-has-payload",
    "VP-9",
    "The confirmation item has a payload",
    Item(_CONFIRMATION, 0, UUID(int=0).bytes_le),
)
advertises("per-frame-custom-without-guid", "VP-9", "A custom item has no GUID", Item(_CUSTOM))
advertises(
    "per-frame-range-inverted",
    "VP-10",
    "The focus range runs from 1000 to 0",
    Item.with_range(_FOCUS, MANUAL, 1000, 0, 1),
)
advertises(
    "per-frame-type-repeated",
    "VP-10",
    "The capability lists confirmation twice",
    Item(_CONFIRMATION),
    Item(_CONFIRMATION),
)


@overrides("per-frame-probe-stays-zero", "VP-11", "The size query gives 0 after a SET too")
class NothingToRead(PerFrameSettings):
    def reported(self) -> bytes:
        return b""


@overrides("per-frame-probe-never-zero", "VP-11", "The size query gives 40 before any SET")
class AlwaysAHeader(PerFrameSettings):
    was_set = False

    def store(self, payload: bytes, frames: Frames) -> None:
        self.was_set = True
        super().store(payload, frames)

    def reported(self) -> bytes:
        return (
            super().reported() if self.was_set else PerFrameHeader(PerFrameHeader.sizeof()).pack()
        )


@overrides("per-frame-get-drops-items", "VP-12", "GET returns the frames without their items")
class ItemsLost(PerFrameSettings):
    def reported(self) -> bytes:
        return pack_settings([() for _ in self.frames]) if self.frames else super().reported()


@overrides("per-frame-no-frames-accepted", "VP-13", "FrameCount 0 is accepted", needs="boundary")
class TakesNoFrames(PerFrameSettings):
    def accepts(self, frames: Frames) -> bool:
        return not frames or super().accepts(frames)


@overrides("per-frame-manual-iso-refused", "VP-14", "The advertised manual ISO is refused")
class RefusesIso(PerFrameSettings):
    def accepts_item(self, item: Item, offer: Item) -> bool:
        is_manual_iso = item.type == _ISO and item.flags != ISO_AUTO
        return not is_manual_iso and super().accepts_item(item, offer)


@overrides(
    "per-frame-maximum-refused",
    "VP-14",
    "The longest advertised exposure time is refused",
    needs="boundary",
)
class RefusesLongest(PerFrameSettings):
    def accepts_item(self, item: Item, offer: Item) -> bool:
        is_longest = item.type == _EXPOSURE and offer.range and item.value == offer.range.Maximum
        return not is_longest and super().accepts_item(item, offer)


@overrides("per-frame-clear-ignored", "VP-15", "CLEAR succeeds and the settings stay")
class ClearIgnored(PerFrameSettings):
    def clear(self) -> int:
        return Status.SUCCESS


@overrides("variable-sequence-never-ends", "VP-16", "A variable sequence goes on until stopped")
class NeverEnds(PhotoPin):
    def is_complete(self) -> bool:
        return False

    def ends_sequence(self) -> bool:
        return False


@overrides("variable-sequence-one-short", "VP-16", "A variable sequence lacks its last frame")
class OneShort(PhotoPin):
    def planned_frames(self) -> Frames:
        frames = super().planned_frames()
        return frames[:-1] or frames


@overrides("variable-sequence-end-unmarked", "VP-17", "No frame has ENDOFPHOTOSEQUENCE")
class EndUnmarked(PhotoPin):
    def ends_sequence(self) -> bool:
        return False


@overrides("variable-sequence-all-marked", "VP-17", "Every frame has ENDOFPHOTOSEQUENCE")
class AllMarked(PhotoPin):
    def ends_sequence(self) -> bool:
        return self.in_sequence and bool(self.plan)


@overrides(
    "variable-sequence-has-past-frames",
    "VP-18",
    "A variable sequence begins with up to four frames from before the trigger",
    needs="sequence",
)
class HasPastFrames(PhotoPin):
    def past_frames_to_send(self, first: int, interval: int) -> int:
        return 4 if self.plan else super().past_frames_to_send(first, interval)


@overrides("per-frame-settings-not-applied", "VP-19", "Every frame has the global settings")
class NotApplied(PhotoPin):
    def frame_settings(self) -> tuple[Item, ...]:
        return ()


@overrides("per-frame-settings-stick", "VP-19", "A frame without items has those of the one before")
class ItemsStick(PhotoPin):
    def frame_settings(self) -> tuple[Item, ...]:
        earlier = (items for items in reversed(self.plan[: self.place + 1]) if items)
        return next(earlier, ()) if self.in_sequence else ()


@overrides("per-frame-confirmation-ignored", "FM-29", "A frame cannot turn its confirmation off")
class AlwaysConfirms(PhotoPin):
    def confirmation_items(self) -> list[Item]:
        return []
