"""The state behind a filter: its controls, pins and events. Some drivers have one for all."""

from dataclasses import dataclass

from adapters.simulator.clock import Clock
from adapters.simulator.controls import KINDS
from adapters.simulator.controls.base import Control, OpenPin
from adapters.simulator.controls.models import ControlModel
from adapters.simulator.formats import clamp
from adapters.simulator.parts import Parts
from adapters.simulator.per_frame import PerFrameSettings
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.profile_store import ProfileStore
from adapters.simulator.spec import CameraSpec
from ksmedia.profiles.structures import ProfileKey
from ksmedia.streaming.ks import Role, State


@dataclass(eq=False)
class Event:
    owner: object  # the filter or pin on whose handle it was enabled
    settings: "Settings"
    control_id: int
    one_shot: bool
    signalled: bool = False


@dataclass(eq=False)
class Settings:
    spec: CameraSpec
    clock: Clock
    parts: Parts
    factories: list[PinFactory]
    models: dict[str, ControlModel]
    store: ProfileStore

    def __post_init__(self) -> None:
        self.pins: list[OpenPin] = []
        self.events: list[Event] = []
        self.time_origin = 0  # the moment that timestamps count from
        self.per_frame = self.parts.choose(PerFrameSettings)(self.spec)
        # Made on first use, because most filters live for a handful of requests.
        self.controls: dict[tuple[str, int], Control] = {}

    def control(self, name: str, pin_id: int | None = None) -> Control | None:
        """The control on that pin or, given none, wherever it answers first."""
        model = self.models.get(name)
        if model is None or (pin_id is not None and pin_id not in model.pins):
            return None
        key = name, model.pins[0] if pin_id is None else pin_id
        if key not in self.controls:
            kind = self.parts.choose(KINDS.get(name, Control), name)
            self.controls[key] = kind(self, model, key[1])
        return self.controls[key]

    def reset(self, *names: str) -> None:
        for (name, _), control in self.controls.items():
            if name in names:
                control.reset()

    @property
    def profile(self) -> ProfileKey | None:
        choice = self.control("PROFILE")
        return ProfileKey(choice.payload.ProfileId, choice.payload.Index) if choice else None

    def pin(self, pin_id: int) -> OpenPin | None:
        return next((pin for pin in self.pins if pin.id == pin_id), None)

    def pins_in(self, state: State, *roles: Role) -> list[OpenPin]:
        """The pins of these roles that are in this state or a higher one."""
        return [pin for pin in self.pins if pin.role in roles and pin.state >= state]

    def streams(self) -> list[OpenPin]:
        return self.pins_in(State.RUN, Role.CAPTURE, Role.PREVIEW)

    def throttle_percent(self) -> int:
        throttle = self.control("FRAMERATE_THROTTLE")
        return clamp(throttle.payload.VideoProc, 1, 100) if throttle and throttle.flags else 100

    def changed(self) -> None:
        for pin in self.pins:
            pin.retime()

    def signal(self, control_id: int) -> None:
        for event in [each for each in self.events if each.control_id == control_id]:
            event.signalled = True
            if event.one_shot:
                self.events.remove(event)

    def disable_events(self, owner: object) -> None:
        self.events = [event for event in self.events if event.owner is not owner]
