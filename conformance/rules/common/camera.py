"""The camera as a test gets it: the client's, with what the rules make of its survey."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TypeVar

from msgspec.structs import replace

from conformance.client import camera as client
from conformance.client.errors import Violation
from conformance.client.facts import Offer, Survey
from conformance.engine.catalogue import catalogue
from conformance.engine.checks import Check, Subject
from conformance.rules.common import replies
from conformance.rules.formats import caps
from conformance.rules.profiles.declared import Declarations
from ksmedia.controls.settings import Abilities, Reading
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming.ks import KSDATARANGE_REQUIRED_ATTRIBUTES, Role
from ksmedia.streaming.ranges import DataRange, RangeRef
from ksmedia.streaming.video import Size

C = TypeVar("C")

_MOST_REMEMBERED = 10_000


class Facts(Survey):
    @cached_property
    def declared(self) -> Declarations:
        return Declarations(self.sources)

    @cached_property
    def spoilt_by(self) -> dict[str, dict[bytes, frozenset[str]]]:
        """A cache for `every_reply`, by control and SET."""
        return {}

    def is_sound(self, found: DataRange) -> bool:
        return found in self.sound_ranges.values()

    def broken_by(self, ref: RangeRef) -> set[str]:
        return caps.broken(self.range(ref), self.pins[ref.pin].role)

    @cached_property
    def sound_ranges(self) -> dict[RangeRef, DataRange]:
        """Those that make sense, so that a refusal of them is a fault of its own."""
        return {
            ref: found
            for ref, found in self.ranges.items()
            if found.needed_size
            and not found.head.Flags & KSDATARANGE_REQUIRED_ATTRIBUTES
            and caps.is_usable(self.broken_by(ref))
        }

    @cached_property
    def known_faults(self) -> dict[str, dict[str, Violation]]:
        """What each control's first GET already had wrong. Later rules look past these."""
        return {
            name: replies.faults(offer.first, offer.route.pin, self.abilities)
            for name, offer in self.offers.items()
        }

    def new_fault(self, reading: Reading, streamed: tuple[Size, ...] = ()) -> Violation | None:
        offer = self.offers[reading.control.name]
        if reading.data == offer.first.data and not streamed:
            return None
        known = self.known_faults[reading.control.name]
        abilities = replace(self.abilities, streamed=streamed) if streamed else self.abilities
        key = reading.control.name, reading.data, streamed
        if key in self._sound_replies:
            return None
        found = replies.faults(reading, offer.route.pin, abilities)
        new = next((violation for rule, violation in found.items() if rule not in known), None)
        if not new and len(self._sound_replies) < _MOST_REMEMBERED:
            self._sound_replies.add(key)
        return new

    @cached_property
    def _sound_replies(self) -> set[object]:
        return set()

    @cached_property
    def abilities(self) -> Abilities:
        """From the readings that are fit to build settings on."""
        alone = Abilities({})
        readings = {
            name: offer.first
            for name, offer in self.offers.items()
            if len(offer.first.data) >= offer.route.control.size
            and (BY_NAME[name].settable or _is_sound_list(offer, alone))
        }
        sizes = [r.size for pin in self.pins_of(Role.PHOTO) for r in self.cheap_ranges(pin.id)]
        video_pins = len(self.pins_of(Role.CAPTURE, Role.PREVIEW))
        return Abilities(readings, tuple(dict.fromkeys(sizes)), self.declared.keys, video_pins)


def _is_sound_list(offer: Offer, abilities: Abilities) -> bool:
    found = replies.faults(offer.first, offer.route.pin, abilities)
    return not found.keys() & {"H-7", "H-13", "C-5"}


class Camera(client.Camera):
    facts: Facts


Cases = Callable[[Facts], Iterable[Subject[C]]]


def rule(rule_id: str, cases: Cases[C]) -> Callable[[Callable[[Camera, C], None]], Check]:
    """Make a test the check of a rule. Annotate its case: a replay rebuilds it as that type."""
    return lambda test: Check(catalogue()[rule_id], test, cases)


def once(_: Facts) -> Iterable[Subject[None]]:
    return [Subject(fixed=[None])]
