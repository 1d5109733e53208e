"""The metadata items of a frame, and how they go into a read's metadata buffer."""

from collections import deque
from typing import Protocol

from msgspec.structs import replace

from adapters.seam import FrameReport, MetadataBuffer
from adapters.simulator.capture_stats import StatsMeter
from adapters.simulator.controls.geometry import nearest_window
from adapters.simulator.controls.pages import SEGMENTATION_MASK
from adapters.simulator.controls.view import Window
from adapters.simulator.formats import Format
from adapters.simulator.reads import metadata_info
from adapters.simulator.settings import Settings
from ksmedia.controls.extended import DigitalWindow
from ksmedia.controls.per_frame import Item
from ksmedia.layout import GUID_NULL, I32_MAX, Hex, aligned, patched
from ksmedia.streaming.ks import Rect, Role
from ksmedia.streaming.metadata import (
    CALIBRATION_ENTRY_SIZE,
    CUSTOM_START,
    CaptureStats,
    FrameIllumination,
    ItemHeader,
    MetadataId,
    PhotoConfirmation,
    SegmentationMask,
    UsbVideoHeader,
    WindowItem,
    item_bytes,
)
from ksmedia.streaming.video import Size

ALTERNATING, SUBTRACTED = 0x2, 0x4  # FACEAUTH_MODE
TORCH_OFF, TORCH_ON, TORCH_ALTERNATING = 0x1, 0x2, 0x4
_FACES_ON = {Role.PREVIEW: 0x1, Role.CAPTURE: 0x2, Role.PHOTO: 0x4}
_LARGEST_MASK = 2**24

# The vendor's own items. The first has a size that needs padding.
SENSOR_ITEM = item_bytes(CUSTOM_START, bytes(5))
HISTOGRAM_ITEM = item_bytes(CUSTOM_START + 1, bytes(256))
_FACES_ITEM = item_bytes(CUSTOM_START + 2, bytes(8))


class Source(Protocol):
    """What the metadata needs of its pin. It all describes the frame being delivered."""

    id: int
    role: Role | None
    settings: Settings
    delivered: int
    dropped: int
    confirming: int | None

    def streamed_format(self) -> Format: ...
    def frame_interval(self) -> int: ...
    def frame_settings(self) -> tuple[Item, ...]: ...


class MetadataWriter:
    def __init__(self, pin: Source) -> None:
        self.pin = pin
        self.settings = pin.settings
        self.habits = pin.settings.spec.habits
        self.meter = self.settings.parts.choose(StatsMeter)(self.settings)
        lag = 0 if pin.role == Role.PHOTO else self.habits.settings_lag_frames
        self._stats: deque[CaptureStats] = deque(maxlen=lag + 1)
        self._windows: deque[DigitalWindow] = deque(maxlen=lag + 1)

    def added_to(self, report: FrameReport, buffer: MetadataBuffer) -> FrameReport:
        has_metadata = self.settings.control("METADATA", self.pin.id)
        used = self.packed(self.items(), buffer.size) if has_metadata else b""
        return replace(
            report,
            metadata_info=metadata_info(buffer, self.used_size(used, buffer)),
            metadata=Hex(used),
            metadata_overrun=self.overrun(),
        )

    def used_size(self, used: bytes, buffer: MetadataBuffer) -> int:
        return len(used)

    def overrun(self) -> int:
        return 0

    def packed(self, items: list[bytes], room: int) -> bytes:
        """An item that does not fit is left out."""
        used, spare = b"", 0
        for item in items:
            padded = self.padded(item)
            if len(used) + len(padded) <= room:
                used, spare = used + padded, len(padded) - len(item)
        return used[: len(used) - spare] if self.habits.metadata_padding == "between" else used

    def padded(self, item: bytes) -> bytes:
        padded = item.ljust(aligned(len(item)), b"\0")
        if self.habits.metadata_padding == "inside" and len(padded) > len(item):
            return patched(padded, 0, ItemHeader.unpack(item).replace(Size=len(padded)).pack())
        return padded

    def items(self) -> list[bytes]:
        """Those that a page demands come before the optional ones."""
        found = (
            self.confirmation_item(),
            self.illumination_item(),
            self.window_item(),
            self.mask_item(),
            *self.usual_items(),
            self.histogram_item(),
            self.faces_item(),
        )
        return [item for item in found if item]

    def usual_items(self) -> list[bytes]:
        """Those that no control asks for."""
        habit, is_preview = self.habits.metadata_items, self.pin.role == Role.PREVIEW
        if habit == "demanded" or (habit == "sample" and self.pin.role == Role.CAPTURE):
            return []
        items = [SENSOR_ITEM if habit == "usual" else UsbVideoHeader().pack(), self.stats_item()]
        kinds = (MetadataId.CameraExtrinsics, MetadataId.CameraIntrinsics) if is_preview else ()
        return items + [self.calibration_item(kind) for kind in kinds]

    def confirmation_item(self) -> bytes:
        index = self.pin.confirming
        return b"" if index is None else PhotoConfirmation(PhotoConfirmationIndex=index).pack()

    def calibration_item(self, kind: MetadataId) -> bytes:
        count = int(self.habits.metadata_items != "sample")
        return item_bytes(kind, count.to_bytes(4, "little") + bytes(CALIBRATION_ENTRY_SIZE))

    def histogram_item(self) -> bytes:
        histogram = self.settings.control("HISTOGRAM", self.pin.id)
        return HISTOGRAM_ITEM if histogram and histogram.flags else b""

    def faces_item(self) -> bytes:
        detection, role = self.settings.control("FACEDETECTION"), self.pin.role
        return _FACES_ITEM if detection and role and detection.flags & _FACES_ON[role] else b""

    # Capture stats.

    def stats_item(self) -> bytes:
        return self.stats().pack()

    def stats(self) -> CaptureStats:
        self._stats.append(
            self.meter.measure(self.pin.frame_interval(), self.pin.role == Role.PHOTO)
        )
        stats = self._stats[0]
        for item in self.pin.frame_settings():
            stats = self.meter.with_item(stats, item)
        return stats

    # Infrared light.

    def face_mode(self) -> int:
        mode = self.settings.control("FACEAUTH_MODE", self.pin.id)
        return mode.flags if mode else 0

    def tells_illumination(self) -> bool:
        if self.face_mode() & (ALTERNATING | SUBTRACTED):
            return self.face_mode() == ALTERNATING
        if self.habits.metadata_items == "sample" and self.pin.role != Role.PHOTO:
            return True
        return self.pin.streamed_format().is_infrared and "IRTORCHMODE" in self.settings.models

    def torch_mode(self) -> int:
        """Of face authentication and the torch control, the one that was set last counts."""
        face = self.settings.control("FACEAUTH_MODE", self.pin.id)
        torch = self.settings.control("IRTORCHMODE")
        torch_order = torch.applied_order if torch else 0
        if face and face.flags == ALTERNATING and face.applied_order >= torch_order:
            return TORCH_ALTERNATING
        return torch.flags if torch else TORCH_OFF

    def illumination(self) -> FrameIllumination:
        mode, is_odd = self.torch_mode(), (self.pin.delivered + self.pin.dropped) % 2
        return FrameIllumination(Flags=is_odd if mode == TORCH_ALTERNATING else mode == TORCH_ON)

    def illumination_item(self) -> bytes:
        return self.illumination().pack() if self.tells_illumination() else b""

    # The digital window.

    def window(self) -> DigitalWindow | None:
        control = self.settings.control("DIGITALWINDOW")
        if not isinstance(control, Window):
            return None
        limits = control.limits_at([self.pin.streamed_format().size])
        self._windows.append(nearest_window(limits, control.payload))
        return self._windows[0]

    def window_item(self) -> bytes:
        window = self.window()
        return WindowItem(Window=window).pack() if window else b""

    # The background mask.

    def wants_mask(self) -> bool:
        control = self.settings.control("BACKGROUNDSEGMENTATION")
        return bool(control and control.flags & SEGMENTATION_MASK)

    def mask_size(self) -> Size | None:
        """None unless the format is listed."""
        model, streamed = (
            self.settings.models.get("BACKGROUNDSEGMENTATION"),
            self.pin.streamed_format(),
        )
        for caps in model.items if model else ():
            is_listed = caps.SubType in (GUID_NULL, streamed.head.SubFormat)
            if is_listed and caps.Resolution == streamed.size:
                size: Size = caps.MaskResolution
                return size if 0 < size.cx * size.cy <= _LARGEST_MASK else None
        return None

    def mask(self, size: Size) -> SegmentationMask:
        frame = self.pin.streamed_format().size
        length = SegmentationMask.sizeof() + size.cx * size.cy
        return SegmentationMask(
            ItemHeader(MetadataId.BackgroundSegmentationMask, length),
            Rect(0, 0, frame.cx, min(frame.cy, I32_MAX)),
            size,
            Rect(0, 0, size.cx, size.cy),
        )

    def mask_item(self) -> bytes:
        size = self.mask_size() if self.wants_mask() else None
        if size is None:
            return b""
        mask = self.mask(size)
        return mask.pack().ljust(mask.Header.Size, b"\0")
