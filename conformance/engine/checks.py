"""How a rule is written: a function of a camera and one case, and a source of cases."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, get_type_hints

from hypothesis.strategies import SearchStrategy

from conformance.catalogue import Rule, catalogue
from conformance.client.camera import Camera
from conformance.client.facts import Facts
from conformance.stops import Stop

C = TypeVar("C")


@dataclass(frozen=True)
class Subject(Generic[C]):
    """The cases of one rule for one thing, such as a control. It gives one result."""

    name: str = ""
    fixed: Sequence[C] = ()  # always tried, simplest first
    generated: SearchStrategy[C] | None = None
    share: float = 1  # of the depth's number of generated cases
    exhaustive: bool = False  # go on after a failure, to list every place that has the fault
    smaller: Callable[[C], Iterable[C]] | None = None  # to shrink a fixed case that fails
    obstacle: Stop | None = None  # why no case can be tried


Cases = Callable[[Facts], Iterable[Subject[C]]]


@dataclass(frozen=True)
class Check:
    """A rule with its test. Without one, the result comes from the declared profiles."""

    rule: Rule
    test: Callable[[Camera, Any], None] | None = None
    cases: Cases[Any] | None = None

    @property
    def case_type(self) -> Any:
        assert self.test
        return list(get_type_hints(self.test).values())[1]


def rule(rule_id: str, cases: Cases[C]) -> Callable[[Callable[[Camera, C], None]], Check]:
    """Make a test the check of a rule. Annotate its case: a replay rebuilds it as that type."""
    return lambda test: Check(catalogue()[rule_id], test, cases)


def once(_: Facts) -> Iterable[Subject[None]]:
    return [Subject(fixed=[None])]
