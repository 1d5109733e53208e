"""Stream histories: what is done to pins between one look at their frames and the next.

A history is made of rounds. In each, every pin takes a few steps, and then all are run and read
together, so that they share the time that a sensor needs to start. A pin's steps are chosen for
what they add to the histories that were written before.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import compress, cycle, islice

from hypothesis import strategies as st
from msgspec import Struct

from ksmedia.controls.settings import Setting
from ksmedia.profiles.structures import ProfileKey
from ksmedia.streaming.ks import State
from strategies.stream_positions import KINDS, Choose, Position, StreamPin
from strategies.stream_steps import (
    History,
    Move,
    Queue,
    Read,
    Reopen,
    SelectProfile,
    SetControl,
    Step,
    Wait,
)
from strategies.stream_walks import Coverage

_ROUNDS_TO_A_REOPENING = 12
_ROUNDS_TO_A_BYSTANDER = 3
_SLOW_KINDS = ("wait", "drain", "control")


class StreamAbilities(Struct, frozen=True):
    """What histories are made of."""

    pins: tuple[StreamPin, ...]
    settings: tuple[tuple[Setting, ...], ...] = ()  # of each control that leaves frames coming
    profiles: tuple[ProfileKey, ...] = ()  # that can be selected


class _Writer:
    def __init__(self, abilities: StreamAbilities, choose: Choose) -> None:
        self._abilities = abilities
        self._choose = choose
        self._coverage = Coverage(choose)
        self._turns: Counter[object] = Counter()
        self._positions: dict[int, Position] = {}
        self._rounds = 0

    def history(
        self, pins: Sequence[StreamPin], rounds: int, without: Collection[str] = ()
    ) -> History:
        self._positions = {pin.id: Position(pin) for pin in pins}
        steps: list[Step] = []
        for number in range(rounds):
            self._rounds += 1
            if number and not self._choose(_ROUNDS_TO_A_REOPENING):
                steps.append(Reopen(abruptly=bool(self._choose(2))))
                self._positions = {pin.id: Position(pin) for pin in pins}
            steps += self._round([pin.id for pin in pins], without)
        capturing = [pin for pin, at in self._positions.items() if at.mode == "sequence"]
        # A sequence that is still under way has to end at its trigger, whatever came before.
        return (*steps, *(step for pin in capturing for step in self._take(pin, "stop", "wait")))

    def hurried(self, rounds: int) -> History:
        self._positions = {pin.id: Position(pin) for pin in self._abilities.pins}
        pins = list(self._positions)
        steps = [step for _ in range(rounds) for step in self._walks(pins, _SLOW_KINDS)]
        return (*steps, *self._look(pins))

    def _round(self, pins: list[int], without: Collection[str]) -> list[Step]:
        """Now and then a pin stands by, running or paused, to show what the others do to it."""
        turn, rest = divmod(self._rounds, _ROUNDS_TO_A_BYSTANDER)
        if rest or len(pins) < 2:
            return [*self._walks(pins, without), *self._look(pins)]
        bystander, is_paused = pins[turn // 2 % len(pins)], turn % 2
        others = [pin for pin in pins if pin != bystander]
        steps = self._take(bystander, "queue", "PAUSE" if is_paused else "RUN")
        steps += self._walks(others, without)
        return [*steps, *self._look(others), Wait()] if is_paused else [*steps, *self._look(pins)]

    def _walks(self, pins: list[int], without: Collection[str]) -> list[Step]:
        """One of each pin, shuffled into each other."""
        walks = {pin: self._coverage.next_walk(self._positions[pin], without) for pin in pins}
        turns = [pin for pin, walk in walks.items() for _ in walk]
        steps: list[Step] = []
        while turns:
            pin = turns.pop(self._choose(len(turns)))
            leg = walks[pin].pop(0)
            self._positions[pin] = leg.after
            setting = self._next_setting() if leg.kind == "control" else None
            steps += [SetControl(setting)] if setting else leg.steps
        return steps

    def _look(self, pins: list[int]) -> list[Step]:
        """Photo pins are read last, so that they show meanwhile that nothing comes unasked."""
        first, steps = self._choose(len(pins)), list[Step]()
        for pin in pins[first:] + pins[:first]:
            steps += self._take(pin, *(("queue", "RUN") if self._choose(3) else ("RUN", "queue")))
        photos = [pin for pin in pins if self._positions[pin].pin.is_photo]
        steps += [step for pin in pins if pin not in photos for step in self._take(pin, "read")]
        steps += [Wait()] if any(self._positions[pin].triggered_in for pin in photos) else []
        return steps + [step for pin in photos for step in self._take(pin, "read")]

    def _take(self, pin: int, *kinds: str) -> list[Step]:
        steps: list[Step] = []
        for kind in kinds:
            self._positions[pin], more = self._positions[pin].take(kind, self._choose)
            steps += more
        return steps

    def _next_setting(self) -> Setting | None:
        controls = self._abilities.settings
        if not controls:
            return None
        settings = controls[self._choose(len(controls))]
        self._turns[settings] += 1
        return settings[(self._turns[settings] - 1) % len(settings)]


def stream_histories(abilities: StreamAbilities, rounds: int = 3) -> st.SearchStrategy[History]:
    """Valid histories, which Hypothesis shrinks by leaving steps out."""

    def thinned(history: History) -> st.SearchStrategy[History]:
        kept = st.tuples(*[st.sampled_from([False, *[True] * 15])] * len(history))
        return kept.map(lambda flags: tuple(compress(history, flags)))

    return whole_histories(abilities, rounds).flatmap(thinned)


def whole_histories(
    abilities: StreamAbilities, rounds: int = 3, start: int = 0
) -> st.SearchStrategy[History]:
    """Each keeps to some of the pins and some kinds of step, so that those meet more often.

    One number decides a history, so Hypothesis spends no camera time on near copies of it. Its
    first number is always the same: `start`.
    """

    def history(number: int) -> History:
        choose = _chooser(start + number)
        pins = [pin for pin in abilities.pins if choose(4)] or abilities.pins
        without = {kind for kind in KINDS if not choose(3)}
        return _Writer(abilities, choose).history(pins, rounds, without)

    return st.integers(0, 2**32).map(history) if abilities.pins else st.nothing()


def covering_histories(abilities: StreamAbilities, count: int, rounds: int = 4) -> list[History]:
    """Always the same ones. Each takes up the pairs and triples of steps that the others left."""
    writer, pins = _Writer(abilities, _chooser(-1)), abilities.pins
    # What one pin does may be hidden by another that keeps the sensor running.
    groups = [group for pin in pins for group in (pins, pins, (pin,))]
    return [writer.history(group, rounds) for group in islice(cycle(groups), count)]


def hurried_histories(abilities: StreamAbilities, count: int, rounds: int = 4) -> list[History]:
    """Many steps and one look at the end, for a step is cheap if no frame is waited for."""
    writer = _Writer(abilities, _chooser(-2))
    return [writer.hurried(rounds) for _ in range(count)]


def profile_histories(abilities: StreamAbilities, count: int, rounds: int = 1) -> list[History]:
    """Into a profile and out again. With more rounds, also before it and in the next profile.

    A single round is for the video pins alone, and leaves out the steps that take time.
    """
    writer, keys = _Writer(abilities, _chooser(-3)), abilities.profiles
    pins = [pin for pin in abilities.pins if rounds > 1 or not pin.is_photo] or abilities.pins
    without = _SLOW_KINDS if rounds == 1 else ()

    def history(first: int) -> History:
        steps = list(writer.history(pins, rounds - 1))
        for key in (*(keys[first:] + keys[:first])[:rounds], None):
            steps += [SelectProfile(key), *writer.history(pins, rounds, without)]
        return tuple(steps)

    return [history(first) for first in range(min(count, len(keys)))]


def control_sweeps(abilities: StreamAbilities) -> list[History]:
    """Every control changed in RUN and back in PAUSE, with a look at the frames after each."""
    pins = [pin.id for pin in abilities.pins]
    run = [step for pin in pins for step in (Queue(pin), Move(pin, State.RUN))]
    look = [*run, *(Read(pin) for pin in pins)]
    steps: list[Step] = [*look]
    for turn, state in enumerate((State.RUN, State.PAUSE)):
        steps += [Move(pin, state) for pin in pins]
        steps += [SetControl(each[turn % len(each)]) for each in abilities.settings]
        steps += look
    return [tuple(steps)] if abilities.settings else []


def _chooser(salt: int) -> Choose:
    """The same choices in every version of Python."""
    state = salt

    def choose(count: int) -> int:
        nonlocal state
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (state >> 33) % count

    return choose
