"""The four sets that Windows 8 added: flash, stabilization, region and image pin capability."""

from adapters.simulator.classic.base import set_since
from adapters.simulator.clock import ticks
from adapters.simulator.controls.base import Camera
from adapters.simulator.properties import Property, Request
from ksmedia.classic import sets
from ksmedia.classic.structures import Flash, ImagePinCapability, Region, Stabilization
from ksmedia.status import Status

REGION_EVENT = "REGION_OF_INTEREST"
_FLASH, _STABILIZATION = sets.FLASH.bytes_le, sets.VIDEO_STABILIZATION.bytes_le
_REGION, _IMAGE_PIN = sets.REGION_OF_INTEREST.bytes_le, sets.IMAGE_PIN_CAPABILITY.bytes_le
WINDOWS8_SETS = frozenset({_FLASH, _STABILIZATION, _REGION, _IMAGE_PIN})


class Windows8Sets:
    def __init__(self, camera: Camera) -> None:
        self.camera = camera
        self.offers = camera.spec.properties
        self.flash = Flash(Capabilities=self.offers.flash or 0)
        self.stabilization = Stabilization(Capabilities=self.offers.stabilization or 0)
        self.region = Region()
        self._region_order = 0

    def property_of(self, set_id: bytes) -> Property | None:
        """Each set has just the one."""
        if set_id == _FLASH and self.offers.flash is not None:
            return Property(lambda _: self.flash.pack(), self.set_flash)
        if set_id == _STABILIZATION and self.offers.stabilization is not None:
            return Property(lambda _: self.stabilization.pack(), self.set_stabilization)
        if set_id == _REGION and self.offers.region is not None:
            return Property(lambda _: self.reported_region().pack(), self.set_region)
        if set_id == _IMAGE_PIN and (limits := self.image_pin_limits()) is not None:
            return Property(lambda _: ImagePinCapability(limits).pack())
        return None

    def image_pin_limits(self) -> int | None:
        """A driver that has profiles owes an answer."""
        stated = self.offers.image_pin
        if stated is None:
            stated = "PROFILE" in self.camera.models
        if isinstance(stated, bool):
            return 0 if stated else None
        return stated

    def accepts_mode(self, mode: int, automatic: int, capabilities: int) -> bool:
        """Off needs no capability, and AUTO is the last of the modes."""
        needed = sets.AUTO if mode == automatic else sets.MANUAL
        return not mode or (mode <= automatic and bool(capabilities & needed))

    def set_flash(self, request: Request) -> int:
        mode = Flash.unpack(request.value).Flash
        if not self.accepts_mode(mode, sets.FLASH_AUTO, self.flash.Capabilities):
            return Status.INVALID_PARAMETER
        self.flash = self.flash.replace(Flash=mode)
        return Status.SUCCESS

    def set_stabilization(self, request: Request) -> int:
        mode = Stabilization.unpack(request.value).VideoStabilizationMode
        if not self.accepts_mode(mode, sets.STABILIZATION_AUTO, self.stabilization.Capabilities):
            return Status.INVALID_PARAMETER
        self.stabilization = self.stabilization.replace(VideoStabilizationMode=mode)
        return Status.SUCCESS

    def region_resetters(self) -> tuple[str, ...]:
        return "FIELDOFVIEW2", "DIGITALWINDOW"

    def reported_region(self) -> Region:
        is_reset = set_since(self.camera, self.region_resetters(), self._region_order)
        return (Region() if is_reset else self.region).replace(Capabilities=self.offers.region)

    def is_area(self, sent: Region) -> bool:
        area = sent.FocusRect
        return 0 <= area.left < area.right and 0 <= area.top < area.bottom

    def set_region(self, request: Request) -> int:
        """What is no area means the centre, with no locks."""
        sent, clock = Region.unpack(request.value), self.camera.clock
        self.region = sent if self.is_area(sent) else Region()
        self._region_order = clock.next_order()
        if self.has_region_event():
            clock.at(clock.now + ticks(self.camera.spec.delays.completion_ms), self.signal_region)
        return Status.SUCCESS

    def has_region_event(self) -> bool:
        return bool((self.offers.region or 0) & sets.REGION_ASYNC)

    def signal_region(self) -> None:
        self.camera.signal(REGION_EVENT)
