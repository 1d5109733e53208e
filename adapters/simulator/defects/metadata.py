"""Defects in the list of metadata items, and in the items that controls ask for."""

from adapters.seam import MetadataBuffer
from adapters.simulator.defects.catalogue import alters_get, overrides
from adapters.simulator.metadata_writer import HISTOGRAM_ITEM, SENSOR_ITEM, MetadataWriter
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.video_pin import VideoPin
from ksmedia.controls.extended import Q24, DigitalWindow
from ksmedia.layout import U32_MAX, patched
from ksmedia.streaming.ks import Rect, Role
from ksmedia.streaming.metadata import (
    CUSTOM_START,
    ITEM_HEADER_SIZE,
    ItemHeader,
    MetadataId,
    SegmentationMask,
    item_bytes,
)
from ksmedia.streaming.video import Size

_CONFIRMATION, _MASK = "PHOTOCONFIRMATION", "BACKGROUNDSEGMENTATION"


@overrides("metadata-used-beyond-buffer", "FM-1", "UsedSize is 8 more than BufferSize", "METADATA")
class UsesTooMuch(MetadataWriter):
    def packed(self, items: list[bytes], room: int) -> bytes:
        used = super().packed(items, room)
        spare = room - len(used) - ITEM_HEADER_SIZE
        return used + item_bytes(CUSTOM_START + 3, bytes(spare)) if spare >= 0 else used

    def used_size(self, used: bytes, buffer: MetadataBuffer) -> int:
        return min(buffer.size + 8, U32_MAX)


@overrides("metadata-overruns-buffer", "FM-1", "8 bytes are written past the buffer", "METADATA")
class Overruns(MetadataWriter):
    def overrun(self) -> int:
        return 8


@overrides(
    "frames-need-metadata-buffer",
    "FM-2",
    "The preview pin fills only reads that have a metadata buffer",
    "METADATA",
)
class NeedsBuffer(VideoPin):
    def is_producing(self) -> bool:
        lacks_buffer = self.role == Role.PREVIEW and self.reads and not self.reads[0].metadata
        return not lacks_buffer and super().is_producing()


def adds_item(name: str, rule: str, description: str, item: bytes) -> None:
    """Declare a defect by which every frame's metadata ends with these bytes."""

    @overrides(name, rule, description, "METADATA")
    class Adding(MetadataWriter):
        def items(self) -> list[bytes]:
            return [*super().items(), item]


adds_item("metadata-item-size-zero", "FM-3", "An item has Size 0", ItemHeader(CUSTOM_START).pack())
adds_item(
    "metadata-item-cut-off",
    "FM-3",
    "The last item reaches past UsedSize",
    ItemHeader(CUSTOM_START + 3, 64).pack() + bytes(8),
)
adds_item(
    "metadata-id-undefined", "FM-5", "An item has the id 0x1000", item_bytes(0x1000, bytes(8))
)


@overrides("metadata-items-unaligned", "FM-4", "An item of 13 bytes is not padded", "METADATA")
class Unaligned(MetadataWriter):
    def padded(self, item: bytes) -> bytes:
        return item if item == SENSOR_ITEM else super().padded(item)


@overrides("capture-stats-too-short", "FM-6", "Capture stats lack their last member", "METADATA")
class StatsShort(MetadataWriter):
    def stats_item(self) -> bytes:
        return item_bytes(MetadataId.CaptureStats, super().stats_item()[ITEM_HEADER_SIZE:-8])


@overrides("capture-stats-come-and-go", "FM-7", "Every other frame lacks the stats", "METADATA")
class StatsComeAndGo(MetadataWriter):
    def stats_item(self) -> bytes:
        return super().stats_item() if self.pin.delivered % 2 else b""


@overrides("calibration-count-too-high", "FM-28", "The calibration items count 3 and hold 1")
class CalibrationMiscounted(MetadataWriter):
    def calibration_item(self, kind: MetadataId) -> bytes:
        return patched(super().calibration_item(kind), ITEM_HEADER_SIZE, b"\3")


@overrides("calibration-padding-not-zero", "FM-28", "The calibration items end in junk")
class CalibrationJunk(MetadataWriter):
    def calibration_item(self, kind: MetadataId) -> bytes:
        return item_bytes(kind, super().calibration_item(kind)[ITEM_HEADER_SIZE:] + b"\xcd" * 8)


@overrides("confirmation-never-comes", "FM-12", "No photo is confirmed", _CONFIRMATION)
class NeverConfirms(PhotoPin):
    def wants_confirmation(self) -> bool:
        return False


@overrides("confirmation-while-off", "FM-13", "Photos are confirmed under OFF too", _CONFIRMATION)
class AlwaysConfirms(VideoPin):
    def confirms_photos(self) -> bool:
        return True


@overrides("confirmation-index-one", "FM-14", "A single photo has the index 1", _CONFIRMATION)
class IndexOne(PhotoPin):
    def confirmation_index(self) -> int:
        return super().confirmation_index() if self.sequence_mode() else 1


@overrides("window-item-missing", "FM-20", "No frame tells its digital window", "DIGITALWINDOW")
class NoWindow(MetadataWriter):
    def window_item(self) -> bytes:
        return b""


@overrides("window-item-stuck", "FM-21", "Frames always tell the default window", "DIGITALWINDOW")
class WindowStuck(MetadataWriter):
    def window(self) -> DigitalWindow | None:
        return DigitalWindow() if super().window() else None


@overrides(
    "window-item-outside-limits", "FM-21", "Frames tell a window off the sensor", "DIGITALWINDOW"
)
class WindowOutside(MetadataWriter):
    def window(self) -> DigitalWindow | None:
        window = super().window()
        return window.replace(OriginX=4 * Q24) if window else None


@overrides("mask-never-comes", "FM-22", "With MASK on, no frame has a mask", _MASK)
class NoMask(MetadataWriter):
    def wants_mask(self) -> bool:
        return False


@overrides("mask-while-off", "FM-22", "Frames have a mask with MASK off too", _MASK)
class AlwaysMask(MetadataWriter):
    def wants_mask(self) -> bool:
        return True


@overrides("mask-of-unlisted-size", "FM-23", "The mask is 8 wider than listed", _MASK)
class MaskUnlisted(MetadataWriter):
    def mask_size(self) -> Size | None:
        size = super().mask_size()
        return Size(size.cx + 8, size.cy) if size else None


@overrides("mask-data-short", "FM-23", "The mask item holds half of its area", _MASK)
class MaskShort(MetadataWriter):
    def mask(self, size: Size) -> SegmentationMask:
        mask = super().mask(size)
        return mask.replace(Header=mask.Header.replace(Size=mask.sizeof() + size.cx * size.cy // 2))


@overrides(
    "mask-covers-more-than-frame", "FM-24", "The coverage box is wider than the frame", _MASK
)
class CoverageOutside(MetadataWriter):
    def mask(self, size: Size) -> SegmentationMask:
        mask = super().mask(size)
        box = mask.MaskCoverageBoundingBox
        return mask.replace(MaskCoverageBoundingBox=Rect(0, 0, box.right + 64, box.bottom))


@overrides(
    "mask-foreground-in-frame-units", "FM-24", "The foreground box is in frame coordinates", _MASK
)
class ForegroundOutside(MetadataWriter):
    def mask(self, size: Size) -> SegmentationMask:
        mask = super().mask(size)
        return mask.replace(ForegroundBoundingBox=mask.MaskCoverageBoundingBox)


def lists_mask(name: str, description: str, **members: Size) -> None:
    """Declare a defect that gives the first listed mask format these members."""
    alters_get(
        name,
        "FM-25",
        description,
        _MASK,
        lambda answer: answer._replace(
            items=(*(each.replace(**members) for each in answer.items[:1]), *answer.items[1:])
        ),
    )


lists_mask("mask-rate-denominator-zero", "A mask format's rate is 30/0", MaxFrameRate=Size(30, 0))
lists_mask("mask-for-absent-size", "A mask format has no pin's size", Resolution=Size(4002, 3002))


@overrides("histogram-adds-nothing", "FM-26", "HISTOGRAM ON adds no metadata", "HISTOGRAM")
class NoHistogram(MetadataWriter):
    def histogram_item(self) -> bytes:
        return b""


@overrides("histogram-while-off", "FM-26", "The histogram comes under OFF too", "HISTOGRAM")
class AlwaysHistogram(MetadataWriter):
    def histogram_item(self) -> bytes:
        return HISTOGRAM_ITEM if self.settings.control("HISTOGRAM", self.pin.id) else b""
