"""Defects in controls that show only once a pin runs."""

from adapters.simulator.controls.base import Setting
from adapters.simulator.controls.modes import OptimizationHint
from adapters.simulator.controls.pages import AUTO, LOCK
from adapters.simulator.controls.ranged import Processing
from adapters.simulator.defects.catalogue import overrides, refuses
from adapters.simulator.filter import Filter
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from ksmedia.controls.extended import Header
from ksmedia.status import Status
from ksmedia.streaming.ks import Role, State

refuses(
    "vfr-refused-while-recording",
    "C-29",
    "A SET of VFR fails while the video pin runs",
    "VFR",
    lambda control, _: control.camera.pins_in(State.RUN, Role.CAPTURE),
    needs="sequence",
)


@overrides(
    "mistimed-hint-is-taken",
    "C-29",
    "The use hint changes while the preview runs alone",
    "OPTIMIZATIONHINT",
    needs="sequence",
)
class HintAlwaysTaken(OptimizationHint):
    def interpret(self, header: Header, sent: object) -> Setting:
        flags, payload = super().interpret(header, sent)
        use = header.Flags & self.USES
        return Setting(flags & ~self.USES | use if use else flags, payload)


@overrides(
    "locked-exposure-never-converges",
    "C-15",
    "AUTO with LOCK converges, unless exposure is locked already",
    "EXPOSUREMODE",
    needs="sequence",
)
class LockedForGood(Processing):
    def store(self, setting: Setting) -> None:
        if setting.flags == AUTO | LOCK:
            setting = Setting(
                setting.flags, self.payload if self.flags & LOCK else self.model.payload
            )
        super().store(setting)


@overrides(
    "warm-start-lost-on-pin-start",
    "H-5",
    "Starting the photo pin resets the warm start that was set for it",
    "WARMSTART",
    needs="sequence",
)
class LostOnStart(Pin):
    def start(self) -> int:
        if self.role == Role.PHOTO:
            self.settings.reset("WARMSTART")
        return super().start()


@overrides(
    "profile-pins-exclude-each-other",
    "FS-25",
    "Under a profile that lists both, capture and preview do not start together",
    needs="sequence",
)
class OneVideoPinInAProfile(Filter):
    def acquire(self, pin: Pin) -> int:
        video = (Role.CAPTURE, Role.PREVIEW)
        others = self.settings.pins_in(State.ACQUIRE, *video)
        if self.settings.declared_profile and pin.role in video and others:
            return Status.GEN_FAILURE
        return super().acquire(pin)


@overrides(
    "profile-photo-lost-while-recording",
    "FS-25",
    "Under a profile that lists both, a trigger during a recording gives no photo",
    needs="sequence",
)
class NoPhotoInAProfile(PhotoPin):
    def take_photo(self) -> int:
        if self.settings.declared_profile and self.settings.pins_in(State.RUN, Role.CAPTURE):
            return Status.SUCCESS
        return super().take_photo()


@overrides(
    "mistimed-trade-off-is-taken",
    "C-34",
    "QUALITY, LATENCY and POWER are taken in the middle of a recording and a photo sequence",
    "OPTIMIZATIONHINT",
    needs="sequence",
)
class TradeOffAlwaysTaken(OptimizationHint):
    def interpret(self, header: Header, sent: object) -> Setting:
        flags, payload = super().interpret(header, sent)
        asked = header.Flags & self.TRADE_OFFS
        return Setting(flags & ~self.TRADE_OFFS | asked if asked else flags, payload)
