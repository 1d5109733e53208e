"""Stream histories: what is done to pins between one look at their frames and the next.

A history is made of rounds. In each, every pin takes a few steps, and then all are run and read
together, so that they share the time that a sensor needs to start. A step is chosen for what it
adds: of those that make sense, the one that has least often followed the steps before it.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import compress

from hypothesis import strategies as st
from msgspec import Struct

from ksmedia.controls.settings import Setting
from ksmedia.streaming.ks import State
from strategies.stream_steps import History, Move, Queue, Read, Reopen, SetControl, Step, Wait
from strategies.stream_walks import Choose, StreamPin, Walk

_STEPS_IN_A_ROUND = (1, 2, 3, 2, 4, 0, 3)


class StreamAbilities(Struct, frozen=True):
    """What histories are made of."""

    pins: tuple[StreamPin, ...]
    settings: tuple[tuple[Setting, ...], ...] = ()  # of each control that leaves frames coming


class _Writer:
    def __init__(self, abilities: StreamAbilities, choose: Choose) -> None:
        self._abilities = abilities
        self._choose = choose
        self._covered: Counter[object] = Counter()
        self._turns: Counter[object] = Counter()

    def history(
        self, pins: Sequence[StreamPin], rounds: int, without: Collection[str] = ()
    ) -> History:
        walks = [Walk(pin, self._covered, self._turns) for pin in pins]
        steps: list[Step] = []
        for number in range(rounds):
            if number and not self._choose(12):
                steps.append(Reopen(abruptly=bool(self._choose(2))))
                walks = [Walk(pin, self._covered, self._turns) for pin in pins]
            for walk in self._interleaved(walks, may_rest=bool(number) and len(walks) > 1):
                steps += walk.step(self._choose, without, self._next_setting)
            steps += self._look(walks)
        return tuple(steps)

    def hurried(self, length: int) -> History:
        walks = [Walk(pin, self._covered, self._turns) for pin in self._abilities.pins]
        steps: list[Step] = []
        for _ in range(length):
            walk = walks[self._choose(len(walks))]
            steps += walk.step(self._choose, ("wait", "drain", "control"), self._next_setting)
        return (*steps, *self._look(walks))

    def _interleaved(self, walks: list[Walk], *, may_rest: bool) -> Iterator[Walk]:
        turns = []
        for walk in walks:
            count = _STEPS_IN_A_ROUND[self._choose(len(_STEPS_IN_A_ROUND))]
            turns += [walk] * (max(count, not may_rest) + walk.pin.is_photo * count // 2)
        while turns:
            yield turns.pop(self._choose(len(turns)))

    def _look(self, walks: list[Walk]) -> list[Step]:
        """Photo pins are read last, so that they show meanwhile that nothing comes unasked."""
        first = self._choose(len(walks))
        starts = [s for w in walks[first:] + walks[:first] for s in w.start(self._choose)]
        video = [s for walk in walks if not walk.pin.is_photo for s in walk.read()]
        photos = [s for walk in walks if walk.pin.is_photo for s in walk.read()]
        return [*starts, *video, *([Wait()] if photos else []), *photos]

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
        without = {kind for kind in Walk.KINDS if not choose(3)}
        return _Writer(abilities, choose).history(pins, rounds, without)

    return st.integers(0, 2**32).map(history) if abilities.pins else st.nothing()


def covering_histories(abilities: StreamAbilities, count: int, rounds: int = 4) -> list[History]:
    """Always the same ones. Each takes up the pairs and triples of steps that the others left."""
    writer, pins = _Writer(abilities, _chooser(-1)), abilities.pins
    # What one pin does may be hidden by another that keeps the sensor running.
    groups = [group for pin in pins for group in (pins, pins, (pin,))]
    return [writer.history(groups[number % len(groups)], rounds) for number in range(count)]


def hurried_histories(abilities: StreamAbilities, count: int, length: int = 50) -> list[History]:
    """Many steps and one look at the end, for a step is cheap if no frame is waited for."""
    writer = _Writer(abilities, _chooser(-2))
    return [writer.hurried(length) for _ in range(count)]


def control_sweeps(abilities: StreamAbilities) -> list[History]:
    """Every control changed in each state of the pins, and a look at the frames after each."""
    pins = [pin.id for pin in abilities.pins]
    run = [step for pin in pins for step in (Queue(pin), Move(pin, State.RUN))]
    look = [*run, *(Read(pin) for pin in pins)]
    steps: list[Step] = [*look]
    for turn, state in enumerate((State.RUN, State.PAUSE, State.STOP)):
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
