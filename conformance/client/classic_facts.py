"""What a device says about its classic controls when it is first met."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from adapters.calls import Answer
from ksmedia.classic.limits import Limits, read_limits
from ksmedia.classic.settings import ClassicSetting, Target
from ksmedia.classic.table import ClassicControl
from ksmedia.classic.windows8 import Property
from ksmedia.errors import MalformedError
from ksmedia.status import Status

ABSENT = frozenset({Status.NOT_SUPPORTED, Status.NOT_FOUND, Status.SET_NOT_FOUND})


class Described(NamedTuple):
    """The answers to BASICSUPPORT or DEFAULTVALUES."""

    head: Answer  # with room for KSPROPERTY_DESCRIPTION
    whole: Answer  # with the room that this asked for

    @property
    def limits(self) -> Limits:
        """Empty if they cannot be read."""
        try:
            return Limits() if self.whole.status else read_limits(self.whole.data)
        except MalformedError:
            return Limits()


@dataclass(frozen=True)
class ClassicOffer:
    target: Target
    got: Answer | None  # to the first GET; None for a control whose page has none
    access: Answer  # to BASICSUPPORT with room for the verbs alone
    support: Described
    default: Described
    evidence: tuple[str, ...]

    @property
    def control(self) -> ClassicControl:
        return self.target.control

    @cached_property
    def first(self) -> ClassicSetting | None:
        try:
            return self.target.read(self.got.data) if self.got and not self.got.status else None
        except MalformedError:
            return None

    @cached_property
    def limits(self) -> Limits:
        own = self.support.limits
        return Limits(own.spans, self.default.limits.defaults or own.defaults)

    @property
    def axes(self) -> tuple[Limits, ...]:
        """The limits of each of its values."""
        return (self.limits.axis(0), self.limits.axis(1)) if self.control.pair else (self.limits,)

    @property
    def verbs(self) -> int | None:
        known = not self.access.status and len(self.access.data) == 4
        return int.from_bytes(self.access.data, "little") if known else None


@dataclass
class ClassicFacts:
    recorded: bool = True  # False: the recording is older than these questions
    offers: dict[str, ClassicOffer] = field(default_factory=dict)
    # Neither offered nor absent: the status that said so, and the calls.
    doubtful: dict[str, tuple[int, tuple[str, ...]]] = field(default_factory=dict)
    # The first GET of each property of Windows 8 that is not absent.
    properties: dict[Property, Answer] = field(default_factory=dict)
    nodes: int | None = None  # of the topology; None if the filter does not say
