"""Sources of cases that several topics use."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from conformance.client.errors import EndOfCase, Unsupported
from conformance.client.facts import Offer
from conformance.engine.checks import Subject
from conformance.engine.options import Depth
from conformance.rules.common.actions import changes, some_settings
from conformance.rules.common.camera import Cases, Facts
from ksmedia.controls.model import Control
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME, CONTROLS
from strategies.settings import has_many_settings, plain_settings, valid_settings

C = TypeVar("C")

Build = Callable[[Facts, Offer], Subject[C] | Sequence[C]]
Where = Callable[[Control], object]


def each_control(build: Build[C], where: Where = lambda _: True) -> Cases[C]:
    """A subject for each offered control that has cases. One that cannot be read says so."""

    def cases(facts: Facts) -> Iterator[Subject[C]]:
        for control in filter(where, CONTROLS):
            if facts.has(control.name):
                subject = _subject(facts, control, build)
                if subject.fixed or subject.generated is not None or subject.obstacle:
                    yield subject

    return cases


def the_control(name: str, build: Build[C]) -> Cases[C]:
    return lambda facts: [_subject(facts, BY_NAME[name], build)]


def _subject(facts: Facts, control: Control, build: Build[C]) -> Subject[C]:
    try:
        offer = facts.offer(control.name)
        built = build(facts, offer)
    except EndOfCase as stop:
        return Subject(control.sdk_name, obstacle=stop)
    subject = built if isinstance(built, Subject) else Subject(fixed=built)
    return replace(subject, name=control.sdk_name)


def is_deep(facts: Facts) -> bool:
    """Whether the run has time for cases that seldom find more than the first ones."""
    return facts.depth != Depth.QUICK


def its_name(_: Facts, offer: Offer) -> list[str]:
    return [offer.route.control.name]


def needing(*names: str) -> Cases[None]:
    """One case, about the first of these controls, on a camera that offers them all."""

    def build(facts: Facts, _: Offer) -> list[None]:
        for name in names:
            usable(facts, name)
        return [None]

    return the_control(names[0], build)


def usable(facts: Facts, name: str) -> str:
    """Raise why no setting can be built from the control's first reply, if none can."""
    facts.offer(name)
    if name not in facts.abilities.readings:
        raise next(iter(facts.known_faults[name].values()), Unsupported(f"{name} is unusable"))
    return name


def settable(control: Control) -> bool:
    return control.settable


def all_settings(facts: Facts, offer: Offer) -> Subject[Setting]:
    name = usable(facts, offer.route.control.name)
    many = has_many_settings(name, facts.abilities)
    generated = valid_settings(name, facts.abilities) if many else None
    return Subject(
        fixed=plain_settings(name, facts.abilities),
        generated=generated,
        share=1 if is_deep(facts) else 3 / 8,
    )


def listed(cases: Iterable[C], name: str, absence: str) -> list[Subject[C]]:
    """Cases that are all tried, so that the finding lists every place with the fault."""
    fixed = list(dict.fromkeys(cases))
    return [Subject(name, fixed, exhaustive=True, obstacle=None if fixed else Unsupported(absence))]


def usable_name(facts: Facts, offer: Offer) -> str:
    return usable(facts, offer.route.control.name)


def a_setting(facts: Facts, offer: Offer) -> list[Setting]:
    return some_settings(facts, usable_name(facts, offer), 1)


def two_settings(facts: Facts, offer: Offer) -> list[Setting]:
    return some_settings(facts, usable_name(facts, offer), 2)


def two_changes(facts: Facts, offer: Offer) -> list[Setting]:
    return changes(facts, usable_name(facts, offer))[:2]


every_control = each_control(its_name)
