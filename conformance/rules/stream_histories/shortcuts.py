"""Where a history went wrong, and the direct ways to get there."""

from typing import NamedTuple, Self

from conformance.rules.stream_histories.model import Model
from conformance.rules.stream_histories.promises import BrokenPromise, Fault
from ksmedia.profiles.structures import ProfileKey
from ksmedia.streaming.ks import State
from ksmedia.streaming.ranges import Proposal
from strategies import stream_steps as steps
from strategies.stream_steps import History, OnPin, PhotoMode, Step

Need = tuple[int, object]  # a pin, and the part of it that a step needs; None for the pin itself


class PinState(NamedTuple):
    id: int
    format: Proposal
    state: State
    mode: PhotoMode

    def creation(self) -> list[Step]:
        mode = [steps.SetMode(self.id, self.mode)] if self.mode.sequence else []
        return [steps.Create(self.id, self.format), *mode]


class Situation(NamedTuple):
    fault: Fault
    pin: PinState
    is_photo: bool
    new_format: Proposal | None  # one that was refused
    others: tuple[PinState, ...]
    profile: ProfileKey | None

    @classmethod
    def of(cls, model: Model, broken: BrokenPromise) -> Self:
        pins, number = model.pins, broken.pin
        states = {
            each: PinState(each, stream.wanted, stream.pin.state, model.photos.mode_of(each))
            for each, stream in pins.streams.items()
        }
        own = states.pop(number, PinState(number, pins.attempted[number], State.STOP, PhotoMode()))
        return cls(
            broken.fault,
            own._replace(mode=model.photos.mode_of(number, attempted=True)),
            pins.is_photo(number),
            pins.attempted[number] if broken.fault is Fault.FORMAT_REFUSED else None,
            tuple(states.values()),
            model.profile,
        )

    @property
    def need(self) -> Need:
        """What the later steps do without, if this fails with no history."""
        pin = self.pin
        if self.new_format:
            return pin.id, steps.SetFormat
        if pin.mode.sequence:
            return pin.id, "variable" if pin.mode.frames else "sequence"
        return pin.id, None

    def alone(self) -> History:
        return (*self._selection(), *self._own_steps())

    def _selection(self) -> History:
        return (steps.SelectProfile(self.profile),) if self.profile else ()

    def _own_steps(self) -> History:
        pin = self.pin.id
        if self.new_format:
            return (*self.pin.creation(), steps.SetFormat(pin, self.new_format))
        watch = (steps.Queue(pin), steps.Wait())
        pause = (steps.Move(pin, State.PAUSE), *watch) if self.fault is Fault.OUTSIDE_RUN else ()
        if not self.is_photo:
            return (*self.pin.creation(), *watch, steps.Read(pin), *pause, steps.Close(pin))
        run, stop = steps.Move(pin, State.RUN), steps.StopSequence(pin)
        take = (steps.Read(pin), *watch, stop, *watch)
        return (*self.pin.creation(), *watch, run, *watch, *take, *pause, steps.Close(pin))

    def in_company(self) -> History:
        others = [s for o in self.others for s in (*o.creation(), steps.Move(o.id, o.state))]
        return (*self._selection(), *others, *self._own_steps())


def needs_of(step: Step) -> set[Need]:
    if not isinstance(step, OnPin):
        return set()
    parts: list[object] = [None, type(step)]
    if isinstance(step, steps.StartSequence) or (
        isinstance(step, steps.SetMode) and step.mode.sequence
    ):
        parts.append("sequence")
    if isinstance(step, steps.SetMode) and step.mode.frames:
        parts.append("variable")
    return {(step.pin, part) for part in parts}
