"""Defects in what one control owes another."""

from typing import Any

from adapters.simulator.controls.base import Listing
from adapters.simulator.controls.geometry import window_of_stop
from adapters.simulator.controls.modes import Metadata
from adapters.simulator.controls.regions import Regions
from adapters.simulator.controls.view import FieldOfView, Window, Zoom
from adapters.simulator.defects.catalogue import describes, omits, overrides, refuses
from adapters.simulator.metadata_writer import MetadataWriter
from ksmedia.controls.extended import DigitalWindow, MetadataInfo, RoiControl
from ksmedia.streaming.ks import Role, State
from ksmedia.streaming.metadata import CUSTOM_START, item_bytes

omits(
    "trigger-time-missing",
    "X-1",
    "Photo sequences come without PHOTOTRIGGERTIME",
    "PHOTOTRIGGERTIME",
)
describes(
    "single-flash-missing",
    "X-1",
    "Photo sequences come with a flash that lacks SINGLEFLASH",
    "FLASHMODE",
    capability=("ON", "AUTO"),
)
describes(
    "iso-advanced-without-auto",
    "X-2",
    "ISO_ADVANCED lacks AUTO although ISO is offered",
    "ISO_ADVANCED",
    capability=("MANUAL",),
)
omits("metadata-missing", "X-3", "HISTOGRAM is offered without METADATA", "METADATA")
omits(
    "window-caps-missing",
    "X-4",
    "DIGITALWINDOW is offered without its caps",
    "DIGITALWINDOW_CONFIGCAPS",
)
omits("flash-missing", "X-8", "Photo sequences come without FLASHMODE", "FLASHMODE")
describes(
    "iso-preset-out-of-range",
    "X-9",
    "ISO offers 6400, which the manual range does not reach",
    "ISO",
    capability=0x3FF,
)
omits(
    "field-of-view-caps-missing",
    "X-12",
    "FIELDOFVIEW2 is offered without its caps",
    "FIELDOFVIEW2_CONFIGCAPS",
)
describes(
    "advanced-photo-off-alone",
    "X-16",
    "ADVANCEDPHOTO is offered with no mode but OFF",
    "ADVANCEDPHOTO",
    capability=0,
)
omits("iso-without-advanced", "X-17", "ISO is offered without ISO_ADVANCED", "ISO_ADVANCED")
refuses(
    "segmentation-barred-by-photo-pin",
    "X-18",
    "BACKGROUNDSEGMENTATION cannot be changed while the photo pin runs",
    "BACKGROUNDSEGMENTATION",
    lambda control, _: control.camera.pins_in(State.RUN, Role.PHOTO),
    needs="sequence",
)
refuses(
    "narrow-view-needs-uncompressed",
    "X-20",
    "An MJPG stream keeps the field of view at its default",
    "FIELDOFVIEW2",
    lambda control, setting: (
        setting.payload != control.model.payload
        and any(pin.format.subtype == "MJPG" for pin in control.camera.streams())
    ),
    needs="sequence",
)


@overrides(
    "field-of-view-keeps-zoom",
    "X-5",
    "A SET of FIELDOFVIEW2 leaves the zoom where it was",
    "FIELDOFVIEW2",
    needs="sequence",
)
class KeepsZoom(FieldOfView):
    def reset_zoom(self) -> None:
        pass


@overrides(
    "field-of-view-zooms-in",
    "X-5",
    "A SET of FIELDOFVIEW2 sends the zoom to its maximum",
    "FIELDOFVIEW2",
)
class ZoomsIn(FieldOfView):
    def reset_zoom(self) -> None:
        zoom = self.camera.control("ZOOM")
        if isinstance(zoom, Zoom):
            zoom.follow(zoom.payload.Max)


@overrides(
    "metadata-one-byte",
    "X-3",
    "With the histogram on, the metadata buffer is 1 byte",
    "METADATA",
    needs="sequence",
)
class OneByte(Metadata):
    def reported_payload(self, buffer: bytes) -> MetadataInfo:
        info = super().reported_payload(buffer)
        return info.replace(MaxMetadataBufferSize=1) if self.histogram_bytes() else info


@overrides(
    "metadata-always-largest",
    "X-10",
    "The metadata buffer has room for a histogram that is off",
    "METADATA",
)
class AlwaysLargest(Metadata):
    def histogram_bytes(self) -> int:
        return self.HISTOGRAM_BYTES


@overrides(
    "histogram-outgrows-buffer",
    "X-3",
    "The histogram is larger than the buffer that METADATA asks for",
    "HISTOGRAM",
    needs="sequence",
)
class LargeHistogram(MetadataWriter):
    def histogram_item(self) -> bytes:
        bins = bytes(2 * Metadata.HISTOGRAM_BYTES)
        return item_bytes(CUSTOM_START + 1, bins) if super().histogram_item() else b""


@overrides(
    "metadata-shrinks-too-far",
    "X-10",
    "With the histogram off, the buffer that METADATA asks for has no room for one item",
    "HISTOGRAM",
    needs="sequence",
)
class UncountedItem(MetadataWriter):
    def items(self) -> list[bytes]:
        # It fits only in the room that the histogram leaves over.
        return [*super().items(), item_bytes(CUSTOM_START + 3, bytes(Metadata.HISTOGRAM_BYTES))]


@overrides(
    "window-keeps-regions",
    "X-11",
    "A new digital window leaves the regions in place",
    "DIGITALWINDOW",
    needs="sequence",
)
class KeepsRegions(Window):
    def reset_regions(self) -> None:
        pass


@overrides(
    "field-of-view-ignores-window",
    "X-14",
    "A manual window does not move the field of view",
    "DIGITALWINDOW",
    needs="sequence",
)
class ViewIgnoresWindow(Window):
    def update_field_of_view(self) -> None:
        if self.flags:
            super().update_field_of_view()


@overrides(
    "window-caps-lack-a-resolution",
    "X-19",
    "The window's limits leave out 640x480",
    "DIGITALWINDOW_CONFIGCAPS",
)
class LacksResolution(Listing):
    def reported_items(self) -> tuple[Any, ...]:
        return tuple(caps for caps in super().reported_items() if caps.ResolutionY != 480)


@overrides(
    "region-result-left-pending",
    "X-21",
    "Each control of the regions keeps STATUS_PENDING in its Result",
    "ROI_ISPCONTROL",
)
class ResultLeftPending(Regions):
    def reported_items(self) -> tuple[Any, ...]:
        return tuple(
            item.replace(Result=0x103) if isinstance(item, RoiControl) else item
            for item in super().reported_items()
        )


@overrides("window-leaves-zoom", "X-22", "A SET of the window does not move ZOOM", "DIGITALWINDOW")
class LeavesZoom(Window):
    def update_zoom(self) -> None:
        pass


@overrides("zoom-leaves-window", "X-22", "A SET of ZOOM does not move the window", "ZOOM")
class LeavesWindow(Zoom):
    def affect_others(self) -> None:
        pass


@overrides(
    "full-window-is-widest-view",
    "X-23",
    "Windows count from the widest field of view, so the default one is less than the full window",
    "FIELDOFVIEW2",
)
class CountsFromWidest(FieldOfView):
    def unzoomed_window(self) -> DigitalWindow:
        stops = self.stops()
        if not stops:
            return super().unzoomed_window()
        widest = stops.replace(DefaultDiagonalFieldOfViewInDegrees=max(stops.stops))
        return window_of_stop(widest, self.payload.Value)
