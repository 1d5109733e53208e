"""Defects in how control requests are routed and completed."""

from adapters.simulator.controls.base import Control
from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.filter import Filter
from adapters.simulator.pin import Pin
from ksmedia.status import Status


@overrides("photomode-no-event", "PHOTOMODE never signals its completion event", "PHOTOMODE")
class NoEvent(Control):
    def signal(self) -> None:
        pass


@overrides("setting-lost-on-pin-creation", "Creating a pin resets the controls set for it before")
class SettingLost(Filter):
    def pin_created(self, pin: Pin) -> None:
        super().pin_created(pin)
        for control in self.settings.controls.values():
            if control.pin_id == pin.id:
                control.reset()


@overrides("hang-on-set", "A SET of PHOTOMAXFRAMERATE never completes", "PHOTOMAXFRAMERATE")
class HangsOnSet(Control):
    def answer_set(self, buffer: bytes) -> int:
        return Status.NEVER_COMPLETED
