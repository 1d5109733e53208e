"""Sources of cases for the classic rules. On a recording from before them, none can be tried."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from conformance.client.classic import NEEDS_CONSENT
from conformance.client.classic_facts import ClassicOffer
from conformance.client.errors import CannotLook, EndOfCase, Unsupported
from conformance.engine.checks import Subject
from conformance.rules.classic.descriptions import ability_of
from conformance.rules.common.camera import Cases, Facts
from ksmedia.classic import windows8
from ksmedia.classic.table import CLASSIC, ClassicControl
from ksmedia.streaming.ks import Role
from strategies.classic import ClassicAbility

C = TypeVar("C")

Build = Callable[[Facts, ClassicOffer], Subject[C] | Sequence[C]]
Where = Callable[[ClassicControl], object]


def if_recorded(cases: Cases[C]) -> Cases[C]:
    def checked(facts: Facts) -> Iterable[Subject[C]]:
        facts.demand_classic_survey()
        return cases(facts)

    return checked


def each_classic(build: Build[C], where: Where = lambda _: True) -> Cases[C]:
    """A subject for each offered control that has cases, or a reason to have none."""

    def cases(facts: Facts) -> list[Subject[C]]:
        found = facts.classic
        offered = [name for name in CLASSIC if name in found.offers and where(CLASSIC[name])]
        subjects = [
            subject
            for subject in (_subject(facts, name, build) for name in offered)
            if subject.fixed or subject.obstacle
        ]
        for name in () if subjects else found.doubtful:
            if where(CLASSIC[name]):
                facts.classic_offer(name)  # it says why there is no telling
        return subjects

    return if_recorded(cases)


def the_classic(name: str, build: Build[C]) -> Cases[C]:
    return each_classic(build, lambda control: control.name == name)


def _subject(facts: Facts, name: str, build: Build[C]) -> Subject[C]:
    try:
        built = build(facts, facts.classic_offer(name))
    except EndOfCase as stop:
        return Subject(CLASSIC[name].sdk_name, obstacle=stop)
    subject = built if isinstance(built, Subject) else Subject(fixed=built)
    return replace(subject, name=CLASSIC[name].sdk_name)


def its_name(_: Facts, offer: ClassicOffer) -> list[str]:
    return [offer.control.name]


def settable(control: ClassicControl) -> bool:
    return control.settable


def holds_a_setting(control: ClassicControl) -> bool:
    return control.settable and not control.is_relative


def usable(facts: Facts, name: str) -> ClassicAbility:
    """Raises why the control cannot be set, if it cannot."""
    ability = ability_of(facts.classic_offer(name))
    if ability.control.motor and not facts.allow_motion:
        raise CannotLook(NEEDS_CONSENT)
    return ability


def if_usable(facts: Facts, name: str) -> ClassicAbility | None:
    with suppress(EndOfCase):
        return usable(facts, name)
    return None


def the_property(wanted: windows8.Property, *cases: C) -> Cases[C]:
    def subjects(facts: Facts) -> list[Subject[C]]:
        if wanted not in facts.classic.properties:
            raise facts.absence(f"the driver does not offer {wanted.sdk_name}")
        return [Subject(wanted.sdk_name, cases)]

    return if_recorded(subjects)


def each_pin(*roles: Role) -> Cases[int]:
    """One result, which lists every pin with the fault."""

    def subjects(facts: Facts) -> list[Subject[int]]:
        if not (fixed := sorted(pin.id for pin in facts.pins_of(*roles))):
            raise Unsupported(f"the camera has no {' or '.join(roles)} pin")
        return [Subject("", fixed, exhaustive=True)]

    return if_recorded(subjects)
