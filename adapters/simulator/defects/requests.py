"""Defects in how requests are answered, routed and completed."""

from collections.abc import Iterable

from adapters.seam import Reply
from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.filter import Filter
from adapters.simulator.formats import Range
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from ksmedia import guids
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import patched
from ksmedia.status import Status
from ksmedia.streaming.ks import Identifier, MultipleItem, Role


@overrides("hang-on-set", "KS-1", "A SET of PHOTOMAXFRAMERATE never completes", "PHOTOMAXFRAMERATE")
class HangsOnSet(Control):
    def answer_set(self, buffer: bytes) -> int:
        return Status.NEVER_COMPLETED


@overrides("range-count-too-high", "KS-2", "The preview pin counts one range more than it lists")
class MiscountedRanges(PinFactory):
    def pack_ranges(self, entries: Iterable[Range | bytes]) -> bytes:
        listing = super().pack_ranges(entries)
        items = MultipleItem.unpack(listing)
        count = items.Count + (self.role == Role.PREVIEW)
        return patched(listing, 0, items.replace(Count=count).pack())


@overrides(
    "iso-dropped-while-pin-exists",
    "H-5",
    "ISO is taken only before the photo pin is created",
    "ISO",
    needs="sequence",
)
class DroppedWithPin(Control):
    def apply(self, setting: Setting) -> None:
        if not self.camera.pin(self.pin_id):
            super().apply(setting)


@overrides(
    "setting-lost-on-pin-creation",
    "H-6",
    "Creating the photo pin resets the maximum rate set for it",
    "PHOTOMAXFRAMERATE",
    needs="sequence",
)
class SettingLost(Filter):
    def pin_created(self, pin: Pin) -> None:
        super().pin_created(pin)
        if pin.role == Role.PHOTO:
            self.settings.reset("PHOTOMAXFRAMERATE")


@overrides(
    "photomode-no-event", "H-22", "PHOTOMODE never signals its completion event", "PHOTOMODE"
)
@overrides(
    "warm-start-no-event", "H-22", "WARMSTART never signals its completion event", "WARMSTART"
)
@overrides(
    "max-rate-no-event", "M-8", "PHOTOMAXFRAMERATE never signals its event", "PHOTOMAXFRAMERATE"
)
@overrides("profile-no-event", "PC-8", "PROFILE never signals its completion event", "PROFILE")
class NoEvent(Control):
    def signal(self) -> None:
        pass


@overrides(
    "cancel-swallows-event",
    "H-23",
    "A cancelled focus operation signals nothing",
    "FOCUSMODE",
    needs="sequence",
)
class SilentCancel(Control):
    def cancel(self) -> int:
        while self.pending:
            self.pending.pop().cancel()
        return Status.SUCCESS


@overrides(
    "cancel-refused",
    "H-23",
    "ROI_ISPCONTROL claims CANCELLABLE and refuses to cancel",
    "ROI_ISPCONTROL",
)
class RefusedCancel(Control):
    def cancel(self) -> int:
        return Status.INVALID_PARAMETER


@overrides("control-always-fails", "H-1", "OIS answers every request with a general failure", "OIS")
class AlwaysFails(Filter):
    def ioctl(self, code: int, request: bytes, output: bytes) -> Reply:
        if _is_for_ois(request):
            return Reply(Status.GEN_FAILURE)
        return super().ioctl(code, request, output)


@overrides(
    "absent-control-not-implemented", "KS-5", "OIS is absent by STATUS_NOT_IMPLEMENTED", "OIS"
)
class NotImplementedControl(Filter):
    def ioctl(self, code: int, request: bytes, output: bytes) -> Reply:
        if _is_for_ois(request):
            return Reply(Status.INVALID_FUNCTION)
        return super().ioctl(code, request, output)


def _is_for_ois(request: bytes) -> bool:
    ois = Identifier(guids.KSPROPERTYSETID_ExtendedCameraControl, BY_NAME["OIS"].id)
    return len(request) >= ois.sizeof() and Identifier.unpack(request).replace(Flags=0) == ois
