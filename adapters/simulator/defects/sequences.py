"""Defects that show only after some history of calls."""

from typing import Any

from adapters.seam import Reply
from adapters.simulator.controls.base import Control
from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.filter import Filter
from adapters.simulator.pin import Pin
from adapters.simulator.video_pin import VideoPin
from ksmedia import guids
from ksmedia.controls.table import BY_NAME
from ksmedia.status import Status
from ksmedia.streaming.ks import KSPROPERTY_TYPE_GET, Identifier, Role, State


@overrides(
    "flash-resets-torch",
    "S-1",
    "A SET of FLASHMODE switches the torch off",
    "FLASHMODE",
    needs="sequence",
)
class FlashResetsTorch(Control):
    def affect_others(self) -> None:
        self.camera.reset("TORCHMODE")


@overrides(
    "auto-scene-resets-white-balance",
    "S-1",
    "The AUTO scene resets the white balance",
    "SCENEMODE",
    needs="sequence",
)
class AutoSceneResets(Control):
    def affect_others(self) -> None:
        if not self.flags:
            self.camera.reset("WHITEBALANCEMODE")


@overrides(
    "ev-lost-on-start",
    "S-2",
    "Starting a video pin resets the EV compensation",
    "EVCOMPENSATION",
    needs="sequence",
)
class LostOnStart(VideoPin):
    def start(self) -> int:
        self.settings.reset("EVCOMPENSATION")
        return super().start()


@overrides(
    "no-event-after-cancel",
    "S-3",
    "After a cancel, FOCUSMODE signals no later SET",
    "FOCUSMODE",
    needs="sequence",
)
class SilentAfterCancel(Control):
    was_cancelled = False

    def cancel(self) -> int:
        was_pending, status = bool(self.pending), super().cancel()
        self.was_cancelled |= was_pending
        return status

    def signal(self) -> None:
        if not self.was_cancelled:
            super().signal()


@overrides(
    "events-lost-with-pin",
    "S-3",
    "Closing the photo pin disables ISO's event on the filter",
    "ISO",
    needs="sequence",
)
class EventsLostWithPin(Filter):
    def pin_closed(self, pin: Pin) -> None:
        super().pin_closed(pin)
        iso = self.settings.control("ISO", pin.id)
        lost = iso.model.shape.id if iso else None
        self.settings.events = [each for each in self.settings.events if each.source != lost]


@overrides(
    "zoom-zero-once-photo-runs",
    "C-5",
    "While the photo pin runs, ZOOM reads a ratio of 0",
    "ZOOM",
    needs="sequence",
    met_in="S-4",
)
class ZeroWhileRunning(Control):
    def reported_payload(self, buffer: bytes) -> Any:
        payload = super().reported_payload(buffer)
        is_running = self.camera.pins_in(State.RUN, Role.PHOTO)
        return payload.replace(VideoProc=0) if is_running else payload


@overrides(
    "stabilization-barred-after-stop",
    "S-5",
    "Once the video pin has run, VIDEOSTABILIZATION stays barred in STOP",
    "VIDEOSTABILIZATION",
    needs="sequence",
)
class BarredAfterStop(Control):
    def allowed_now(self) -> bool:
        pin = self.camera.pin(self.pin_id)
        return super().allowed_now() and not (pin and pin.running_since)


@overrides(
    "zoom-unreadable-once-photo-runs",
    "S-4",
    "While the photo pin runs, a GET of ZOOM fails",
    "ZOOM",
    needs="sequence",
)
class UnreadableWhileRunning(Filter):
    def ioctl(self, code: int, request: bytes, output: bytes) -> Reply:
        zoom = Identifier(guids.KSPROPERTYSETID_ExtendedCameraControl, BY_NAME["ZOOM"].id).pack()
        is_get = (
            request[:20] == zoom[:20] and Identifier.unpack(request).Flags & KSPROPERTY_TYPE_GET
        )
        if is_get and self.settings.pins_in(State.RUN, Role.PHOTO):
            return Reply(Status.GEN_FAILURE)
        return super().ioctl(code, request, output)
