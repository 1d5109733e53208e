"""One camera's driver: what all of its open filters share."""

from adapters.simulator.classic.models import build_classic
from adapters.simulator.clock import Clock
from adapters.simulator.controls.models import build_models
from adapters.simulator.parts import Parts
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.profile_store import ProfileStore
from adapters.simulator.settings import Settings
from adapters.simulator.spec import CameraSpec
from ksmedia.status import Status
from ksmedia.streaming.ks import State


class Driver:
    def __init__(
        self, spec: CameraSpec, clock: Clock, parts: Parts, machine: list["Driver"]
    ) -> None:
        self.spec = spec
        self.habits = spec.habits
        self.clock = clock
        self.parts = parts
        self.machine = machine  # every camera, this one included
        self.factories = [
            parts.choose(PinFactory)(pin_id, pin, spec.habits)
            for pin_id, pin in enumerate(spec.pins)
        ]
        self.models = build_models(spec, self.factories)
        self.models_by_id = {model.shape.id: model for model in self.models.values()}
        self.classic_models = build_classic(spec)
        self.store = parts.choose(ProfileStore)(spec)
        self.pins: list[Pin] = []
        self._shared_settings: Settings | None = None

    def factory(self, pin_id: int) -> PinFactory | None:
        return self.factories[pin_id] if pin_id < len(self.factories) else None

    def admission(self) -> int:
        """Whether a filter may be opened."""
        conditions = self.spec.bench
        if conditions.denied or conditions.privacy_blocked:
            return Status.ACCESS_DENIED
        return Status.SHARING_VIOLATION if conditions.busy == "open" else Status.SUCCESS

    def settings_for_new_filter(self) -> Settings:
        settings = self._shared_settings or self.parts.choose(Settings)(
            self.spec,
            self.clock,
            self.parts,
            self.factories,
            self.models,
            self.classic_models,
            self.store,
        )
        if self.habits.settings == "device_wide":
            self._shared_settings = settings
        return settings

    def acquire(self, pin: Pin) -> int:
        """Claim the hardware for a pin that is leaving STOP."""
        is_taken = any(other.id == pin.id for other in self.active_pins())
        rivals = [
            each for other in self.machine if other is not self for each in other.active_pins()
        ]
        if (
            is_taken
            or self.spec.bench.busy in (True, "acquire")
            or not all(self.runs_beside(pin, rival) for rival in rivals)
        ):
            return Status.NO_SYSTEM_RESOURCES
        if self.habits.time_origin == "stream" and not self.active_pins():
            pin.settings.time_origin = self.clock.now
        return Status.SUCCESS

    def active_pins(self) -> list[Pin]:
        return [pin for pin in self.pins if pin.state != State.STOP]

    def runs_beside(self, pin: Pin, rival: Pin) -> bool:
        """Whether a pin can stream while a pin of another camera does."""
        if not any(each.habits.exclusive_unless_concurrent for each in (pin, rival)):
            return True
        return _declares_concurrency(pin, rival) or _declares_concurrency(rival, pin)


def _declares_concurrency(pin: Pin, rival: Pin) -> bool:
    profile = pin.settings.declared_profile
    reference = rival.settings.spec.device.reference.strip("{}").casefold()
    return profile is not None and any(
        str(entry.reference) == reference and rival.settings.profile in entry.profiles
        for entry in profile.concurrency
    )
