"""How a rule is written: a function of a camera and one case, and a source of cases."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar, get_type_hints

from hypothesis.strategies import SearchStrategy

from adapters.seam import DeviceInfo
from conformance.client.camera import Camera
from conformance.client.errors import EndOfCase
from conformance.client.facts import Survey
from conformance.engine.catalogue import Rule
from conformance.engine.invariants import Invariant
from reports.record import DeviceReport, Result

C = TypeVar("C")


@dataclass(frozen=True)
class Subject(Generic[C]):
    """The cases of one rule for one thing, such as a control. It gives one result."""

    name: str = ""
    fixed: Sequence[C] = ()  # always tried, simplest first
    generated: SearchStrategy[C] | None = None
    share: float = 1  # of the depth's number of generated cases
    exhaustive: bool = False  # list every place that has the fault, and not each kind once
    smaller: Callable[[C], Iterable[C]] | None = None  # to shrink a fixed case that fails
    obstacle: EndOfCase | None = None  # why no case can be tried
    repeated: Sequence[C] = ()  # tried again and again at any depth, for faults that come and go
    only_smaller: bool = False  # generated cases shrink by `smaller` too, and not by Hypothesis


@dataclass(frozen=True)
class Check:
    """A rule with a test and its cases, or with results that follow from the survey alone."""

    rule: Rule
    test: Callable[[Any, Any], None] | None = None
    cases: Callable[[Any], Iterable[Subject[Any]]] | None = None
    static: Callable[[Any], list[Result]] | None = None

    @property
    def case_type(self) -> Any:
        assert self.test
        return list(get_type_hints(self.test).values())[1]


class Rulebook(NamedTuple):
    """What the engine needs of the rules, besides their checks."""

    camera: type[Camera]
    facts: type[Survey]
    describe: Callable[[DeviceInfo, Any], DeviceReport]
    invariants: Callable[[], Sequence[Invariant]]
