"""The steps of a stream history.

Each step first brings about what it needs: it creates its pin, moves it, or changes the photo mode.
So any list of steps is a valid history, and any step can be dropped while shrinking.
"""

from collections.abc import Iterator

from msgspec import Struct

from ksmedia.controls.settings import Setting
from ksmedia.profiles.structures import ProfileKey
from ksmedia.streaming.ks import State
from ksmedia.streaming.ranges import Proposal
from strategies.sequences import shorter_sequences


class _Step(Struct, frozen=True, tag_field="step", omit_defaults=True):
    pass


class OnPin(_Step, frozen=True):
    pin: int


class Create(OnPin, frozen=True, tag="create"):
    """In place of any earlier instance."""

    format: Proposal


class SetFormat(OnPin, frozen=True, tag="set_format"):
    """In STOP."""

    format: Proposal


class Move(OnPin, frozen=True, tag="move"):
    state: State


class Close(OnPin, frozen=True, tag="close"):
    abruptly: bool = False  # in the state that it is in, with its reads pending


class Queue(OnPin, frozen=True, tag="queue"):
    """In PAUSE or RUN: one read, or all that the framing asks for."""

    just_one: bool = False


class Drain(OnPin, frozen=True, tag="drain"):
    """Let the pending reads of a video pin fill, and queue no others."""


class CancelReads(OnPin, frozen=True, tag="cancel_reads"):
    """Of a video pin in RUN. Elsewhere a driver may hold on to them until STOP."""


class Read(OnPin, frozen=True, tag="read"):
    """In RUN, take new frames: video, a single photo or a sequence, as the pin and mode have it."""

    frames: int = 2  # of video, or of an ordinary sequence


class PhotoMode(Struct, frozen=True, omit_defaults=True):
    sequence: bool = False
    history: int = 0
    frames: int = 0  # above 0 for a variable sequence


class SetMode(OnPin, frozen=True, tag="set_mode"):
    """Outside RUN. A variable sequence gets its per-frame settings first."""

    mode: PhotoMode


class SetPerFrame(OnPin, frozen=True, tag="set_per_frame"):
    """Settings for so many frames, or CLEAR for none. A sequence is then prepared anew."""

    frames: int


class TriggerPhoto(OnPin, frozen=True, tag="trigger_photo"):
    """In normal mode, with whatever reads are pending. It does not wait for the photo."""


class StartSequence(OnPin, frozen=True, tag="start_sequence"):
    pass


class StopSequence(OnPin, frozen=True, tag="stop_sequence"):
    pass


class SetControl(_Step, frozen=True, tag="set_control"):
    """Left out where the pins' states bar it."""

    setting: Setting


class SelectProfile(_Step, frozen=True, tag="select_profile"):
    """With every pin closed. Its pins then keep to its formats, and take no photo sequence."""

    profile: ProfileKey | None = None  # None goes back to the one that the camera was found with


class Wait(_Step, frozen=True, tag="wait"):
    """Let a few frame times pass, and queue nothing."""


class Reopen(_Step, frozen=True, tag="reopen"):
    abruptly: bool = False  # as when a process ends


PinStep = (
    Create | SetFormat | Move | Close | Queue | Drain | CancelReads | Read
    | SetMode | SetPerFrame | TriggerPhoto | StartSequence | StopSequence
)  # fmt: skip
Step = PinStep | SetControl | SelectProfile | Wait | Reopen
History = tuple[Step, ...]


def simpler_histories(history: History) -> Iterator[History]:
    """With steps left out, and then with one step put in a plainer form."""
    yield from shorter_sequences(history)
    for place, step in enumerate(history):
        for plainer in _plainer(step):
            yield (*history[:place], plainer, *history[place + 1 :])


def _plainer(step: Step) -> list[Step]:
    match step:
        case Reopen(abruptly=True):
            return [Reopen()]
        case Close(pin, abruptly=True) | Create(pin):
            return [Close(pin)]
        case Close(pin) | SetFormat(pin):
            return [Move(pin, State.STOP)]
        case Move(pin, State.STOP | State.ACQUIRE) | SetMode(pin):
            return [Move(pin, State.PAUSE)]
        case TriggerPhoto(pin) | StartSequence(pin) | Drain(pin) | CancelReads(pin):
            return [Move(pin, State.RUN)]
    return []
