"""Interleavings of control calls, pin changes, profile selection and reopening."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from hypothesis import strategies as st
from msgspec import Struct

from ksmedia.classic.settings import ClassicSetting
from ksmedia.controls.model import Timing
from ksmedia.controls.settings import Abilities, Setting
from ksmedia.streaming.ks import State
from strategies.classic import ClassicAbility, plain_classic_settings
from strategies.settings import plain_settings

T = TypeVar("T")


class _Step(Struct, frozen=True, tag_field="step"):
    pass


class Set(_Step, frozen=True, tag="set"):
    setting: Setting


class Get(_Step, frozen=True, tag="get"):
    control: str


class Cancel(_Step, frozen=True, tag="cancel"):
    """SET, and cancel it without waiting."""

    setting: Setting


class MovePin(_Step, frozen=True, tag="move_pin"):
    """Create the pin if need be, and step it to this state."""

    pin: int
    state: State


class ClosePin(_Step, frozen=True, tag="close_pin"):
    pin: int


class Reopen(_Step, frozen=True, tag="reopen"):
    pass


class SetClassic(_Step, frozen=True, tag="set_classic"):
    setting: ClassicSetting


class GetClassic(_Step, frozen=True, tag="get_classic"):
    control: str


Step = Set | Get | SetClassic | GetClassic | Cancel | MovePin | ClosePin | Reopen


def call_sequences(
    abilities: Abilities,
    pins: Sequence[int],
    around: Sequence[str] = (),
    longest: int = 8,
    classic: Sequence[ClassicAbility] = (),
) -> st.SearchStrategy[tuple[Step, ...]]:
    """Valid calls in any order. Selecting a profile is a Set of PROFILE.

    Each sequence keeps to a few controls, the first of them one of `around`, so that its steps
    meet. Steps stand alone, so any of them can be dropped while shrinking.
    """
    settings = {
        name: found
        for name, reading in abilities.readings.items()
        if reading.control.settable and (found := plain_settings(name, abilities))
    }
    on_classic = {
        ability.control.sdk_name: _classic_steps(ability, plain)
        for ability in classic
        if (plain := plain_classic_settings(ability))
    }
    names = [*settings, *on_classic]
    if not names:
        return st.nothing()
    leads = [name for name in around if name in settings] or names
    others: list[st.SearchStrategy[Step]] = [st.just(Reopen())]
    if pins:
        some_pin = st.sampled_from(pins)
        moves = st.builds(MovePin, some_pin, st.sampled_from([State.STOP, State.RUN, State.PAUSE]))
        others = [moves, st.builds(ClosePin, some_pin), *others]

    def steps_on(name: str) -> st.SearchStrategy[Step]:
        steps: list[Step] = [*map(Set, settings[name]), Get(name)]
        if abilities.readings[name].control.timing is Timing.CANCELLABLE:
            steps += map(Cancel, settings[name])
        return st.sampled_from(steps)

    on_pins = st.sampled_from(others).flatmap(lambda kind: kind)  # as likely as one control
    on_control = {name: steps_on(name) for name in settings} | on_classic

    @st.composite
    def sequences(draw: st.DrawFn) -> tuple[Step, ...]:
        lead = draw(st.sampled_from(leads))
        rest = draw(st.lists(st.sampled_from(names), max_size=2))
        steps = st.one_of(*(on_control[name] for name in (lead, *rest)), on_pins)
        return tuple(draw(st.lists(steps, min_size=2, max_size=longest)))

    return sequences()


def _classic_steps(ability: ClassicAbility, plain: list[ClassicSetting]) -> st.SearchStrategy[Step]:
    steps: list[Step] = [*map(SetClassic, plain)]
    return st.sampled_from(steps + [GetClassic(ability.control.name)] * ability.control.gettable)


def shorter_sequences(steps: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    """The sequence with a stretch left out, from the longest stretches to single steps."""
    stretch = len(steps) // 2
    while stretch:
        for start in reversed(range(0, len(steps), stretch)):
            yield steps[:start] + steps[start + stretch :]
        stretch //= 2
