"""One pin's way through a history: which steps make sense now, and which is the least tried."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

from msgspec import Struct

from ksmedia.controls.settings import Setting
from ksmedia.streaming.ks import State
from ksmedia.streaming.ranges import Proposal
from strategies import stream_steps as steps
from strategies.stream_steps import PhotoMode, Step

Choose = Callable[[int], int]  # gives a number below its argument
T = TypeVar("T")

_VARIABLE_LENGTHS = (2, 3, 1)
# Tearing a pin down may heal it before anyone looks, so each round goes only so far down.
_NO_LIMIT = -1
_FLOORS = (State.PAUSE, _NO_LIMIT, State.RUN, State.STOP, State.ACQUIRE, State.STOP, _NO_LIMIT)
_GOES_DOWN_TO = {
    **{state.name: int(state) for state in State},
    **dict.fromkeys(("normal", "sequence", "variable"), int(State.PAUSE)),
    "format": int(State.STOP),
    "close": _NO_LIMIT,
    "abandon": _NO_LIMIT,
}


class StreamPin(Struct, frozen=True):
    id: int
    formats: tuple[Proposal, ...]  # the first is the one that it gets by default
    is_photo: bool = False
    most_history: int | None = None  # None without photo sequences


class Walk:
    """It keeps a rough idea of the pin's state, only so as to waste no step."""

    KINDS = (
        "STOP", "ACQUIRE", "PAUSE", "RUN", "queue", "queue one", "drain", "cancel", "wait",
        "format", "create", "close", "abandon", "control", "read",
        "trigger", "normal", "sequence", "variable", "per-frame", "clear", "start", "stop",
    )  # fmt: skip

    def __init__(self, pin: StreamPin, covered: Counter[object], turns: Counter[object]) -> None:
        self.pin = pin
        self._covered = covered
        self._turns = turns
        self._state: State | None = None  # None while there is no pin
        self._has_reads = self._started = self._has_per_frame = False
        self._mode = "normal"
        self._format = pin.formats[0]
        self._floor: int = _NO_LIMIT
        self._recent: list[str] = []  # since the last look

    def step(
        self, choose: Choose, without: Collection[str], setting: Callable[[], Setting | None]
    ) -> list[Step]:
        sensible = [k for k in self._sensible() if _GOES_DOWN_TO.get(k, State.RUN) >= self._floor]
        kinds = [kind for kind in sensible if kind not in without] or sensible
        costs = [sum(self._covered[each] for each in self._contexts(kind)) for kind in kinds]
        fewest = min(costs)
        best = [kind for kind, cost in zip(kinds, costs, strict=True) if cost == fewest]
        kind = best[choose(len(best))]
        self._covered.update(self._contexts(kind))
        self._recent.append(kind)
        if kind == "control":
            return [steps.SetControl(found)] if (found := setting()) else []
        return self._take(kind, choose)

    def start(self, choose: Choose) -> list[Step]:
        """To RUN with reads, which are queued early or late."""
        order = ("queue", "RUN") if choose(3) else ("RUN", "queue")
        needed = [kind for kind in order if kind == "queue" or self._state is not State.RUN]
        return [step for kind in needed for step in self._take(kind, choose)]

    def read(self) -> list[Step]:
        self._recent, self._floor = [], self._in_turn(_FLOORS)
        return self._take("read", int)

    def _contexts(self, kind: str) -> list[object]:
        """What a step would cover: itself in this state, and each pair and triple that it ends."""
        photo, recent = self.pin.is_photo, self._recent
        contexts: list[object] = [
            (photo, kind),  # so that a step which is seldom possible is taken when it is
            (photo, kind, self._state, self._has_reads, self._mode, self._started),
            (photo, *(recent[-2:] or [""]), kind, len(recent[-2:])),
            (photo, *(recent[-1:] or [""]), kind),
        ]
        return contexts + [(photo, earlier, "...", kind) for earlier in recent[-3:-1]]

    def _sensible(self) -> list[str]:
        pin, state = self.pin, self._state
        kinds = [each.name for each in State if each is not state and (each or state)]
        kinds += ["control", *(["format"] if len(pin.formats) > 1 else [])]
        kinds += ["create"] if state is None else ["close", "abandon"]
        if state is not None and state >= State.PAUSE:
            kinds += ["wait", "queue", *(() if self._has_reads else ["queue one"])]
        if not pin.is_photo:
            return kinds + ["drain", "cancel"] * (state is State.RUN and self._has_reads)
        if pin.most_history is not None:
            kinds += ["sequence", "variable", "clear" if self._has_per_frame else "per-frame"]
        if self._mode == "normal":
            return [*kinds, "trigger"]
        return [*kinds, "normal", "stop" if self._started else "start"]

    def _take(self, kind: str, choose: Choose) -> list[Step]:
        pin = self.pin.id
        match kind:
            case "STOP" | "ACQUIRE" | "PAUSE" | "RUN":
                self._reach(State[kind])
                return [steps.Move(pin, State[kind])]
            case "queue" | "queue one":
                self._reach(max(self._state or State.PAUSE, State.PAUSE))
                self._has_reads = True
                return [steps.Queue(pin, just_one=kind == "queue one")]
            case "drain" | "cancel":
                self._has_reads = False
                return [steps.Drain(pin) if kind == "drain" else steps.CancelReads(pin)]
            case "wait":
                if self._state is State.PAUSE:
                    self._has_reads = True
                    return [steps.Queue(pin), steps.Wait()]
                return [steps.Wait()]
            case "format" | "create":
                self._reach(State.STOP)
                others = [each for each in self.pin.formats if each != self._format]
                self._format = others[choose(len(others))] if others else self._format
                return [(steps.SetFormat if kind == "format" else steps.Create)(pin, self._format)]
            case "close" | "abandon":
                self._reach(State.STOP)
                self._state, self._format = None, self.pin.formats[0]
                return [steps.Close(pin, abruptly=kind == "abandon")]
            case "read":
                self._reach(State.RUN)
                self._has_reads, self._started = True, self._mode != "normal"
                return [steps.Read(pin)]
        return [self._photo_step(kind)]

    def _photo_step(self, kind: str) -> Step:
        pin = self.pin.id
        match kind:
            case "trigger":
                self._reach(State.RUN)
                return steps.TriggerPhoto(pin)
            case "start":
                self._reach(State.RUN)
                self._has_reads = self._started = True
                return steps.StartSequence(pin)
            case "stop":
                self._started = False
                return steps.StopSequence(pin)
            case "per-frame" | "clear":
                self._has_per_frame = kind == "per-frame"
                if self._mode == "variable":
                    self._enter("variable" if self._has_per_frame else "normal")
                frames = self._in_turn(_VARIABLE_LENGTHS) if self._has_per_frame else 0
                return steps.SetPerFrame(pin, frames)
        self._enter(kind)
        if kind == "variable":
            return steps.SetMode(pin, PhotoMode(True, frames=self._in_turn(_VARIABLE_LENGTHS)))
        if kind == "sequence":
            history = self._in_turn((0, min(2, self.pin.most_history or 0)))
            return steps.SetMode(pin, PhotoMode(True, history))
        return steps.SetMode(pin, PhotoMode())

    def _enter(self, mode: str) -> None:
        self._reach(min(self._state or State.STOP, State.PAUSE))
        self._mode = mode
        self._has_per_frame |= mode == "variable"

    def _reach(self, state: State) -> None:
        self._state = state
        self._has_reads &= state is not State.STOP
        self._started &= state is State.RUN

    def _in_turn(self, values: Sequence[T]) -> T:
        key = self.pin.is_photo, values
        self._turns[key] += 1
        return values[(self._turns[key] - 1) % len(values)]
