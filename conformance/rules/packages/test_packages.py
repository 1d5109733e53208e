"""The package rules on a device. They need no case: all follows from the survey."""

from functools import partial

from adapters.seam import Ability
from conformance.engine.catalogue import catalogue
from conformance.engine.checks import Check
from conformance.rules.common.camera import Facts
from conformance.rules.packages.installation import PACKAGE_RULES, Installation
from conformance.rules.packages.streams import Pin
from reports.record import Result


def _results(rule: str, facts: Facts) -> list[Result]:
    offer = facts.offers.get("FACEAUTH_MODE")
    # A control that is claimed and cannot be read may belong to any pin.
    on_pins = offer.pins if offer else [pin.id for pin in facts.pins if facts.has("FACEAUTH_MODE")]
    anywhere = offer and not any(pin.id in on_pins for pin in facts.pins)
    hides_some = facts.out_of_reach(Ability.DATA_RANGES)  # such as those of other profiles
    pins = [
        Pin(
            pin.ranges,
            is_whole=not (pin.damage or pin.private or hides_some),
            authenticates=bool(anywhere) or pin.id in on_pins,
        )
        for pin in facts.pins
    ]
    return Installation(facts.sources, facts.declared, pins).results(rule)


test_installation = [Check(catalogue()[r], static=partial(_results, r)) for r in PACKAGE_RULES]
