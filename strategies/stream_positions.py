"""A rough idea of where a pin stands in a history: enough to tell which steps are worth taking."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec import Struct

from ksmedia.streaming.ks import State
from ksmedia.streaming.ranges import Proposal
from strategies import stream_steps as steps
from strategies.stream_steps import PhotoMode, Step

Choose = Callable[[int], int]  # gives a number below its argument

CLOSED = -1
KINDS = (
    "STOP", "ACQUIRE", "PAUSE", "RUN", "queue", "queue one", "drain", "cancel", "wait", "format",
    "create", "close", "abandon", "control",
    "trigger", "normal", "sequence", "variable", "per-frame", "clear", "start", "stop",
)  # fmt: skip
_STATES = [(each.value, each.name) for each in State]
_LONGEST_VARIABLE = 3
_HISTORY_FRAMES = 2


class StreamPin(Struct, frozen=True):
    id: int
    formats: tuple[Proposal, ...]  # the first is the one that it gets by default
    is_photo: bool = False
    most_history: int | None = None  # None without photo sequences


class Position(NamedTuple):
    pin: StreamPin
    state: int = CLOSED
    format: int = 0  # among the pin's
    format_changes: int = 0  # of this instance
    has_reads: bool = False
    has_run: bool = False
    has_delivered: bool = False  # since it was last in STOP
    mode: str = "normal"
    is_triggered: bool = False  # a photo is owed, or a sequence has been started
    triggered_in: str = ""  # the mode of the latest trigger
    per_frame: int = 0  # the frames that have settings
    per_frame_trend: int = 0  # whether they are more or fewer than before

    def sensible(self) -> list[str]:
        """The kinds of step that would change something."""
        pin, state = self.pin, self.state
        kinds = [name for each, name in _STATES if each != state and (each or state > 0)]
        kinds += ["control", "queue", *(["format"] if len(pin.formats) > 1 else [])]
        kinds += ["create"] if state == CLOSED else ["close", "abandon"]
        if state >= State.PAUSE:
            kinds += ["wait", *(() if self.has_reads else ["queue one"])]
        if not pin.is_photo:
            return kinds + ["drain", "cancel"] * (state == State.RUN and self.has_reads)
        if pin.most_history is not None:
            kinds += ["sequence", "variable", "clear" if self.per_frame else "per-frame"]
        if self.mode == "normal":
            return [*kinds, "trigger"]
        return [*kinds, "normal", "stop" if self.is_triggered else "start"]

    def take(self, kind: str, choose: Choose) -> "Taken":
        """A "control" takes no step here, for it belongs to no pin."""
        pin, ready = self.pin.id, max(self.state, State.PAUSE)
        match kind:
            case "STOP" | "ACQUIRE" | "PAUSE" | "RUN":
                return self._in(State[kind]), [steps.Move(pin, State[kind])]
            case "queue" | "queue one":
                queue = steps.Queue(pin, just_one=kind == "queue one")
                return self._in(ready)._replace(has_reads=True), [queue]
            case "drain" | "cancel":
                step = steps.Drain(pin) if kind == "drain" else steps.CancelReads(pin)
                return self._replace(has_reads=False), [step]
            case "wait" if self.state == State.PAUSE:
                return self._replace(has_reads=True), [steps.Queue(pin), steps.Wait()]
            case "wait":
                return self, [steps.Wait()]
            case "format" | "create":
                return self._in_another_format(choose, is_new=kind == "create")
            case "close" | "abandon":
                return self.closed(), [steps.Close(pin, abruptly=kind == "abandon")]
            case "read":
                after = self._triggered()._replace(has_reads=True, has_delivered=True)
                return after._replace(is_triggered=self.mode != "normal"), [steps.Read(pin)]
            case "control":
                return self, []
        return self._take_on_photo_pin(kind, choose)

    def closed(self) -> "Position":
        stopped = self._in(State.STOP)
        return stopped._replace(state=CLOSED, format=0, format_changes=0, has_run=False)

    def _in_another_format(self, choose: Choose, *, is_new: bool) -> "Taken":
        formats = self.pin.formats
        other = (self.format + 1 + choose(max(len(formats) - 1, 1))) % len(formats)
        changes = 0 if is_new else self.format_changes + 1
        step = (steps.Create if is_new else steps.SetFormat)(self.pin.id, formats[other])
        return self._in(State.STOP)._replace(format=other, format_changes=changes), [step]

    def _take_on_photo_pin(self, kind: str, choose: Choose) -> "Taken":
        pin = self.pin.id
        match kind:
            case "trigger":
                return self._triggered(), [steps.TriggerPhoto(pin)]
            case "start":
                return self._triggered()._replace(has_reads=True), [steps.StartSequence(pin)]
            case "stop":
                return self._replace(is_triggered=False), [steps.StopSequence(pin)]
            case "per-frame":
                after = self if self.mode == "normal" else self._in_mode("variable")
                after = after._with_per_frame(choose)
                return after, [steps.SetPerFrame(pin, after.per_frame)]
            case "clear":
                after = self._in_mode("normal") if self.mode == "variable" else self
                return after._replace(per_frame=0, per_frame_trend=0), [steps.SetPerFrame(pin, 0)]
            case "variable":
                after = self._in_mode(kind)._with_per_frame(choose)
                return after, [steps.SetMode(pin, PhotoMode(True, frames=after.per_frame))]
            case "sequence":
                history = min(_HISTORY_FRAMES, self.pin.most_history or 0) * choose(2)
                after = self._in_mode(kind)._replace(per_frame=0, per_frame_trend=0)
                return after, [steps.SetMode(pin, PhotoMode(True, history))]
        return self._in_mode(kind), [steps.SetMode(pin, PhotoMode())]

    def _with_per_frame(self, choose: Choose) -> "Position":
        before, frames = self.per_frame, 1 + choose(_LONGEST_VARIABLE)
        trend = (frames > before) - (frames < before) if before else 0
        return self._replace(per_frame=frames, per_frame_trend=trend)

    def _triggered(self) -> "Position":
        return self._in(State.RUN)._replace(is_triggered=True, triggered_in=self.mode)

    def _in_mode(self, mode: str) -> "Position":
        return self._in(min(max(self.state, State.STOP), State.PAUSE))._replace(mode=mode)

    def _in(self, state: int) -> "Position":
        return self._replace(
            state=state,
            has_run=self.has_run or state == State.RUN,
            has_reads=self.has_reads and state != State.STOP,
            has_delivered=self.has_delivered and state != State.STOP,
            is_triggered=self.is_triggered and state == State.RUN,
        )


Taken = tuple[Position, list[Step]]
