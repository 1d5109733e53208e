"""Defects in video control, the sets of Windows 8, pin properties and the topology."""

from adapters.simulator.classic.windows8 import Windows8Sets
from adapters.simulator.connection import Connection
from adapters.simulator.controls.base import Camera
from adapters.simulator.defects.catalogue import on_usb, overrides, transforms
from adapters.simulator.defects.edits import with_added_pin, with_added_range, with_properties
from adapters.simulator.filter import Filter
from adapters.simulator.formats import Range
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import Property, Request
from adapters.simulator.range_builder import build_range
from adapters.simulator.rates import USUAL_INTERVAL
from adapters.simulator.spec import PinSpec, RangeSpec
from adapters.simulator.topology import Topology
from adapters.simulator.video_control import VideoControl
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.classic.structures import DroppedFrames, Region, TopologyConnection
from ksmedia.layout import GUID_NULL
from ksmedia.status import Status
from ksmedia.streaming.ks import KS_VideoControlFlag_Trigger, Role, State, VideoControlProperty

_OBSOLETE_FLAG = 0x10
_L8_IR = "00000032-0002-0010-8000-00AA00389B71"
_VGA = RangeSpec("YUY2", 640, 480)


@on_usb("video-control-without-caps", "VC-1", "The video control set lacks CAPS")
class NoCaps(VideoControl):
    def find_property(self, property_id: int) -> Property | None:
        is_caps = property_id == VideoControlProperty.CAPS
        return None if is_caps else super().find_property(property_id)


@on_usb("video-control-obsolete-flag", "VC-2", "The still pin's CAPS has an obsolete flag")
class ObsoleteFlag(VideoControl):
    def reported_caps(self, factory: PinFactory) -> int:
        caps = super().reported_caps(factory)
        return caps | _OBSOLETE_FLAG if caps & KS_VideoControlFlag_Trigger else caps


@on_usb("trigger-not-advertised", "VC-3", "The still pin's CAPS lacks Trigger")
class NoTrigger(VideoControl):
    def reported_caps(self, factory: PinFactory) -> int:
        return super().reported_caps(factory) & ~KS_VideoControlFlag_Trigger


@on_usb("flip-ignored", "VC-4", "An advertised flip is accepted and does not read back")
class FlipIgnored(VideoControl):
    def flip(self, factory: PinFactory, flips: int) -> None:
        pass


@on_usb("frame-rates-outside-range", "VC-5", "FRAME_RATES lists twice the range's top rate")
class RatesOutside(VideoControl):
    def intervals(self, offered: Range) -> list[int]:
        return [offered.caps.MinFrameInterval // 2, *super().intervals(offered)]


@on_usb("actual-rate-of-closed-pin", "VC-6", "ACTUAL_FRAME_RATE answers for a closed pin")
class RateOfClosedPin(VideoControl):
    def actual_intervals(self, pin: Pin | None) -> tuple[int, int] | None:
        return super().actual_intervals(pin) or (USUAL_INTERVAL, USUAL_INTERVAL)


@on_usb("actual-rate-halved", "VC-6", "ACTUAL_FRAME_RATE gives half of the real interval")
class WrongActualRate(VideoControl):
    def actual_intervals(self, pin: Pin | None) -> tuple[int, int] | None:
        intervals = super().actual_intervals(pin)
        return (intervals[0] // 2, intervals[1] // 2) if intervals else None


@on_usb("dropped-frames-never-counts", "VC-8", "DROPPEDFRAMES always gives picture 0")
class NeverCounts(Pin):
    def counts(self) -> DroppedFrames:
        return super().counts().replace(PictureNumber=0, DropCount=0)


transforms(
    "image-pin-undefined-bit",
    "VC-9",
    "The image pin capability has an undefined bit",
    lambda spec: with_properties(spec, image_pin=0x10),
    camera="usb",
)


@on_usb(
    "photo-refused-while-recording",
    "VC-10",
    "An independent still pin refuses its trigger during a recording, and no capability says so",
    needs="sequence",
    transform=lambda spec: spec.replace(habits=spec.habits.replace(still_pin="independent")),
)
class ExclusiveWithRecord(PhotoPin):
    def limits_while_recording(self) -> int:
        return sets.EXCLUSIVE_WITH_RECORD


@overrides(
    "image-pin-capability-missing",
    "VC-11",
    "A driver with profiles takes no photo during a recording, and lacks the image pin capability",
    transform=lambda spec: with_properties(spec, image_pin=False),
)
class ExclusiveWithoutProfile(PhotoPin):
    def limits_while_recording(self) -> int:
        return sets.EXCLUSIVE_WITH_RECORD

    def records_without_profile(self) -> bool:
        key = self.settings.profile
        is_legacy = not key or key.id in (GUID_NULL, guids.KSCAMERAPROFILE_Legacy)
        return is_legacy and bool(self.settings.pins_in(State.RUN, Role.CAPTURE))


transforms(
    "classic-flash-undefined-capability",
    "VC-12",
    "The classic flash has an undefined capability",
    lambda spec: with_properties(spec, flash=0x7),
    camera="usb",
)


@on_usb(
    "stabilization-auto-unadvertised",
    "VC-13",
    "Stabilization starts in the automatic mode without the capability",
    transform=lambda spec: with_properties(spec, stabilization=sets.MANUAL),
)
class StartsAutomatic(Windows8Sets):
    def __init__(self, camera: Camera) -> None:
        super().__init__(camera)
        self.stabilization = self.stabilization.replace(
            VideoStabilizationMode=sets.STABILIZATION_AUTO
        )


@on_usb(
    "classic-flash-not-kept",
    "VC-16",
    "A SET of the classic flash succeeds and changes nothing",
    transform=lambda spec: with_properties(spec, flash=sets.MODES),
)
class FlashNotKept(Windows8Sets):
    def set_flash(self, request: Request) -> int:
        before = self.flash
        status = super().set_flash(request)
        self.flash = before
        return status


@on_usb(
    "classic-automatic-flash-refused",
    "VC-16",
    "The classic flash advertises AUTO and refuses it",
    transform=lambda spec: with_properties(spec, flash=sets.MODES),
)
class AutomaticFlashRefused(Windows8Sets):
    def accepts_mode(self, mode: int, automatic: int, capabilities: int) -> bool:
        return super().accepts_mode(mode, automatic, capabilities & ~sets.AUTO)


@on_usb("classic-region-not-kept", "VC-17", "A SET of the region succeeds and changes nothing")
class RegionNotKept(Windows8Sets):
    def set_region(self, request: Request) -> int:
        status = super().set_region(request)
        self.region = Region()
        return status


@on_usb("empty-region-refused", "VC-14", "An empty region is refused", needs="boundary")
class EmptyRefused(Windows8Sets):
    def set_region(self, request: Request) -> int:
        is_area = self.is_area(Region.unpack(request.value))
        return super().set_region(request) if is_area else Status.INVALID_PARAMETER


@on_usb(
    "classic-region-no-event",
    "VC-15",
    "An asynchronous region never signals",
    transform=lambda spec: with_properties(spec, region=sets.MODES | sets.REGION_ASYNC),
)
class NoRegionEvent(Windows8Sets):
    def signal_region(self) -> None:
        pass


@on_usb(
    "field-of-view-keeps-classic-region",
    "CX-2",
    "A SET of FIELDOFVIEW2 leaves the classic region in place",
    needs="sequence",
)
class KeepsRegion(Windows8Sets):
    def region_resetters(self) -> tuple[str, ...]:
        return ("DIGITALWINDOW",)


def adds_pin(name: str, rule: str, description: str, pin: PinSpec) -> None:
    transforms(name, rule, description, lambda spec: with_added_pin(spec, pin), camera="usb")


adds_pin(
    "preview-pin-is-input",
    "PT-1",
    "A preview pin is an input",
    PinSpec("preview", "in", ranges=(_VGA,)),
)
adds_pin(
    "preview-only-compressed",
    "PT-2",
    "A preview pin offers only MJPG",
    PinSpec("preview", ranges=(_VGA.replace(subtype="MJPG"),)),
)
adds_pin(
    "pin-name-repeated",
    "PT-9",
    "Two capture pins have the same name",
    PinSpec("capture", name="Capture", ranges=(_VGA,)),
)
transforms(
    "infrared-among-colour",
    "PT-3",
    "The capture pin lists L8_IR beside its colour ranges",
    lambda spec: with_added_range(spec, _VGA.replace(subtype=_L8_IR, bit_count=8)),
    camera="usb",
)
transforms(
    "face-pin-in-colour",
    "PT-4",
    "The face authentication pin offers only YUY2",
    lambda spec: spec.replace(
        pins=(*(p.replace(ranges=(_VGA,)) for p in spec.pins[:1]), *spec.pins[1:])
    ),
    camera="infrared",
)


@on_usb(
    "constrained-range-unlisted", "PT-6", "The constrained ranges have one that the full list lacks"
)
class ExtraConstrained(Filter):
    def constrained_listing(self, factory: PinFactory) -> bytes:
        if factory.id:
            return super().constrained_listing(factory)
        return factory.pack_ranges([*factory.entries, build_range(RangeSpec("NV12", 800, 600), "")])


@on_usb("proposal-sets-format", "PT-7", "Proposing a format sets it")
class ProposalSets(Connection):
    def propose_format(self, request: Request) -> int:
        return self.request_format(request)


@on_usb("proposal-always-accepted", "PT-7", "Any proposed format succeeds")
class ProposalAccepted(Connection):
    def propose_format(self, request: Request) -> int:
        return Status.SUCCESS


@on_usb("connection-to-absent-node", "PT-8", "A connection leads to node 7 of 2")
class AbsentNode(Topology):
    def connections(self) -> list[TopologyConnection]:
        return [*super().connections(), TopologyConnection(0, 0, 7, 1)]
