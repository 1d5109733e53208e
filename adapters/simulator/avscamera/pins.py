"""How the sample's pins differ."""

from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from ksmedia.streaming.video import ConfigCaps


class AnyInterval(PinFactory):
    def admits_interval(self, caps: ConfigCaps, interval: int) -> bool:
        return True


class SamplePin(Pin):
    def stop(self) -> None:
        super().stop()
        self.running_since = 0  # which lifts the bar on some controls


class ClearsTriggerTime(PhotoPin):
    def start(self) -> int:
        self.settings.reset("PHOTOTRIGGERTIME")
        return super().start()

    def stop(self) -> None:
        self.settings.reset("PHOTOTRIGGERTIME")
        super().stop()
