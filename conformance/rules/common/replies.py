"""What a control's reply must hold, at any moment."""

from collections.abc import Callable, Iterator
from functools import partial

from conformance.client.errors import Violation
from conformance.engine.blame import owner
from conformance.engine.catalogue import catalogue
from conformance.rules.controls import payloads
from conformance.rules.header import members
from ksmedia.controls.settings import Abilities, Reading
from reports.record import Level

# The members without which a reply does not say what the control is set to.
CONTENT = ("Size", "Flags", "payload")


def breaches(reading: Reading, pin: int, abilities: Abilities) -> Iterator[tuple[str, Violation]]:
    """Each with the member that it is about. What only follows from another is left out."""
    scope = "H-4" if reading.control.pins else "H-3"
    checks: tuple[tuple[str, str, Callable[[Reading], None]], ...] = (
        (scope, "PinId", partial(members.pin_id, asked=pin)),
        *members.INVARIANTS,
        *(
            (rule, "payload", partial(check, abilities=abilities))
            for rule, check in payloads.INVARIANTS
        ),
    )
    for rule, member, check in checks:
        try:
            check(reading)
        except Violation as found:
            if found.rule == owner(reading.control.sdk_name, rule):
                yield member, found.with_traceback(None)


def faults(reading: Reading, pin: int, abilities: Abilities) -> dict[str, Violation]:
    """What keeps a reply from saying how the control is set, by the rule that owns it."""
    return {
        found.rule: found
        for member, found in reversed(list(breaches(reading, pin, abilities)))
        if member in CONTENT and catalogue()[found.rule].level is Level.MUST
    }
