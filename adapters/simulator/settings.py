"""The state behind a filter: its controls, pins and events. Some drivers have one for all."""

from dataclasses import dataclass
from functools import cached_property

from adapters.simulator.classic.base import Classic
from adapters.simulator.classic.controls import CLASSIC_KINDS, exposes_automatically
from adapters.simulator.classic.models import ClassicModel
from adapters.simulator.classic.windows8 import Windows8Sets
from adapters.simulator.clock import Clock, Timer, ticks
from adapters.simulator.controls import KINDS
from adapters.simulator.controls.base import Control, OpenPin
from adapters.simulator.controls.models import ControlModel
from adapters.simulator.formats import clamp
from adapters.simulator.parts import Parts
from adapters.simulator.per_frame import PerFrameSettings
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.profile_store import ProfileStore
from adapters.simulator.spec import CameraSpec
from ksmedia.profiles.structures import Profile, ProfileKey
from ksmedia.streaming.ks import Role, State


@dataclass(eq=False)
class Event:
    owner: object  # the filter or pin on whose handle it was enabled
    settings: "Settings"
    source: int | str  # the id of an extended control, or the name of a classic one
    one_shot: bool
    signalled: bool = False


@dataclass(eq=False)
class Settings:
    spec: CameraSpec
    clock: Clock
    parts: Parts
    factories: list[PinFactory]
    models: dict[str, ControlModel]
    classic_models: dict[str, ClassicModel]
    store: ProfileStore

    def __post_init__(self) -> None:
        self.pins: list[OpenPin] = []
        self.events: list[Event] = []
        self.time_origin = 0  # the moment that timestamps count from
        self.per_frame = self.parts.choose(PerFrameSettings)(self.spec)
        # Made on first use, because most filters live for a handful of requests.
        self.controls: dict[tuple[str, int], Control] = {}
        self._classics: dict[str, Classic] = {}
        self.flips: dict[int, int] = {}  # for each pin
        self._next_shutter_move: Timer | None = None

    @cached_property
    def windows8(self) -> Windows8Sets:
        return self.parts.choose(Windows8Sets)(self)

    def classic(self, name: str) -> Classic | None:
        model = self.classic_models.get(name)
        if model and name not in self._classics:
            self._classics[name] = self.parts.choose(CLASSIC_KINDS[name], name)(self, model)
        return self._classics.get(name)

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

    @property
    def declared_profile(self) -> Profile | None:
        """The selected profile V1. None under Legacy, and where none is selected."""
        return self.store.find(self.profile)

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

    def holds_frame_rate(self) -> bool:
        """Whether automatic exposure is told to leave the frame rate alone."""
        priority = self.classic("AUTO_EXPOSURE_PRIORITY")
        if priority is None or priority.values[0]:
            return False
        return exposes_automatically(self.classic("EXPOSURE"))

    def is_shutter_closed(self) -> bool:
        period = self.spec.bench.shutter_moves_ms
        has_moved = bool(period and self.clock.now // ticks(period) % 2)
        return self.spec.habits.shutter_closed != has_moved

    def listen(self, event: Event) -> None:
        self.events.append(event)
        if not self._next_shutter_move:
            self._await_shutter()

    def _await_shutter(self) -> None:
        """Only while an event is enabled, so that no timer outlives its use."""
        period, self._next_shutter_move = self.spec.bench.shutter_moves_ms, None
        if period and any(event.source == "PRIVACY" for event in self.events):
            due = (self.clock.now // ticks(period) + 1) * ticks(period)
            self._next_shutter_move = self.clock.at(due, self._shutter_moves)

    def _shutter_moves(self) -> None:
        if shutter := self.classic("PRIVACY"):
            shutter.signal()
        self._await_shutter()

    def changed(self) -> None:
        for pin in self.pins:
            pin.retime()

    def signal(self, source: int | str) -> None:
        for event in [each for each in self.events if each.source == source]:
            event.signalled = True
            if event.one_shot:
                self.events.remove(event)

    def disable_events(self, owner: object) -> None:
        self.events = [event for event in self.events if event.owner is not owner]
