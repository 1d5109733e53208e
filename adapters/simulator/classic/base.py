"""What every procamp and camera control does with a request, in steps that can be overridden."""

from functools import partial
from typing import NamedTuple, Protocol
from zlib import crc32

from adapters.simulator.classic.models import ClassicModel, Scale
from adapters.simulator.clock import ticks
from adapters.simulator.controls.base import Camera, Control
from adapters.simulator.properties import Members, Property, Request
from ksmedia.classic import description
from ksmedia.classic.description import LongBounds, MembersHeader, Stepping
from ksmedia.classic.sets import ASYNCHRONOUS, AUTO, MANUAL, MODES, RELATIVE
from ksmedia.classic.structures import ControlValue, NodeRequest
from ksmedia.classic.table import Kind
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming.ks import Identifier

_PLAIN_HEAD = Identifier.sizeof()
_LONG_SIZE = 4


class Choice(NamedTuple):
    flags: int
    values: tuple[int, int]  # the second is padding unless the control has a pair


class ClassicCamera(Camera, Protocol):
    def classic(self, name: str) -> "Classic | None": ...


class Classic:
    def __init__(self, camera: ClassicCamera, model: ClassicModel) -> None:
        self.camera = camera
        self.habits = camera.spec.habits
        self.clock = camera.clock
        self.model = model
        self.name = model.shape.name
        self.scale = model.scale
        self.seen_order = 0  # up to which the SETs of extended controls have been followed
        self.reset()

    def reset(self) -> None:
        self.flags, self.values = self.model.flags, self.model.values
        self._left_from, self._arrives_at = self.values, 0

    def as_property(self, on_node: bool) -> Property:
        head = NodeRequest.sizeof() if on_node else _PLAIN_HEAD
        return Property(
            partial(self.answer_get, head) if self.model.shape.gettable else None,
            partial(self.answer_set, head) if self.is_settable() else None,
            members=self.members,
        )

    def is_settable(self) -> bool:
        return self.model.shape.settable and not self.model.spec.read_only

    # The description.

    def listed_scale(self) -> Scale:
        return self.scale

    def members(self, defaults_only: bool) -> list[Members]:
        spec, scale, count = self.model.spec, self.listed_scale(), 1 + self.model.shape.pair
        lists = [] if defaults_only or spec.listed_as == "none" else [self._range(scale, count)]
        asked_in = "defaultvalues" if defaults_only else "basicsupport"
        if spec.default is not False and self.habits.classic_defaults_in in ("both", asked_in):
            kind, flag = (
                description.KSPROPERTY_MEMBER_VALUES,
                description.KSPROPERTY_MEMBER_FLAG_DEFAULT,
            )
            default = scale.default.to_bytes(_LONG_SIZE, "little", signed=True)
            lists.append(Members(MembersHeader(kind, _LONG_SIZE, count, flag), default * count))
        return lists

    def _range(self, scale: Scale, count: int) -> Members:
        spec, bounds = self.model.spec, LongBounds(scale.low, scale.high)
        member = (
            bounds if spec.listed_as == "bounds" else Stepping(scale.step, spec.reserved, bounds)
        )
        kind = description.KSPROPERTY_MEMBER_RANGES
        if spec.listed_as == "stepped":
            kind = description.KSPROPERTY_MEMBER_STEPPEDRANGES
        return Members(MembersHeader(kind, member.sizeof(), count), member.pack() * count)

    # GET.

    def answer_get(self, head: int, request: Request) -> bytes | int:
        self.catch_up()
        return request.descriptor[:head] + self.body()[_PLAIN_HEAD:]

    def body(self) -> bytes:
        first, second = self.reported_values()
        flags, capabilities = self.reported_flags(), self.reported_capabilities()
        second = second if self.model.shape.pair else 0
        return ControlValue(Identifier(), first, flags, capabilities, second).pack()

    def reported_flags(self) -> int:
        return self.flags

    def reported_capabilities(self) -> int:
        return self.scale.capabilities

    def reported_values(self) -> tuple[int, int]:
        scale, time_left = self.scale, self._arrives_at - self.clock.now
        if self.flags & AUTO and self.habits.automatic_values_drift and self._is_level():
            span = max(0, scale.high - scale.low)
            return scale.low + crc32(str(self.clock.now).encode()) % (span + 1), self.values[1]
        if time_left <= 0:
            return self.values
        first, second = (
            scale.nearest(goal + (start - goal) * time_left // ticks(self.habits.motor_ms))
            for start, goal in zip(self._left_from, self.values, strict=True)
        )
        return first, second

    def _is_level(self) -> bool:
        return self.model.shape.kind is Kind.LEVEL

    # SET.

    def answer_set(self, head: int, request: Request) -> int:
        try:
            sent = ControlValue.unpack(request.value[head - _PLAIN_HEAD :])
        except MalformedError:
            return Status.BUFFER_TOO_SMALL
        self.catch_up()
        return self.set(sent)

    def set(self, sent: ControlValue) -> int:
        mode = self.mode_of(sent.Flags)
        if not self.accepts_mode(mode):
            return self.invalid()
        values = sent.Value, sent.Value2 if self.model.shape.pair else self.values[1]
        if mode == AUTO:
            values = self.values
        elif not self.accepts_values(values):
            if self.habits.invalid_set != "clamped":
                return self.invalid()
            values = self.nearest(values[0]), self.nearest(values[1])
        self.store(Choice(mode | self.scale.capabilities & RELATIVE, values))
        self.affect_others()
        if sent.Flags & self.scale.capabilities & ASYNCHRONOUS:
            self.clock.at(
                self.clock.now + ticks(self.camera.spec.delays.completion_ms), self.signal
            )
        return Status.SUCCESS

    def mode_of(self, flags: int) -> int:
        """MANUAL wins where both are sent."""
        return flags & MANUAL or flags & MODES

    def accepts_mode(self, mode: int) -> bool:
        return bool(mode & self.scale.capabilities)

    def nearest(self, value: int) -> int:
        return self.scale.nearest(value)

    def accepts_values(self, values: tuple[int, int]) -> bool:
        return all(self.nearest(each) == each for each in values[: 1 + self.model.shape.pair])

    def invalid(self) -> int:
        return Status.SUCCESS if self.habits.invalid_set == "ignored" else Status.INVALID_PARAMETER

    def store(self, choice: Choice) -> None:
        has_motor = self._is_level() and (self.model.shape.motor or self.name == "FOCUS")
        if has_motor and not self.model.spec.digital and choice.flags & MANUAL:
            self._left_from = self.reported_values()
            self._arrives_at = self.clock.now + ticks(self.habits.motor_ms)
        self.flags, self.values = choice

    def move_to(self, value: int) -> None:
        """At the word of another control."""
        self.values, self._arrives_at = (self.nearest(value), self.values[1]), 0

    def affect_others(self) -> None:
        """Bring related controls into line with what was just stored."""

    def signal(self) -> None:
        self.camera.signal(self.name)

    def event_status(self) -> int:
        """Whether its event may be enabled."""
        return Status.SUCCESS if self.scale.capabilities & ASYNCHRONOUS else Status.NOT_FOUND

    # Extended controls.

    def leaders(self) -> tuple[str, ...]:
        """The extended controls whose SETs change this one."""
        return ()

    def catch_up(self) -> None:
        for leader in set_since(self.camera, self.leaders(), self.seen_order):
            self.seen_order = leader.applied_order
            self.follow(leader)

    def follow(self, leader: Control) -> None:
        raise NotImplementedError


def set_since(camera: Camera, names: tuple[str, ...], order: int) -> list[Control]:
    """Those of these extended controls that have been set since then, the latest last."""
    later = (
        each for name in names if (each := camera.control(name)) and each.applied_order > order
    )
    return sorted(later, key=lambda each: each.applied_order)
