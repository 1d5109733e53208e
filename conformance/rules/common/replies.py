"""All that must hold of any GET reply, at any moment."""

from collections.abc import Callable
from functools import partial

from conformance.client.errors import Violation
from conformance.rules.controls import payloads
from conformance.rules.header import members
from ksmedia.controls.settings import Abilities, Reading


def faults(reading: Reading, pin: int, abilities: Abilities) -> dict[str, Violation]:
    """Each broken must, by the rule that owns it."""
    found: dict[str, Violation] = {}
    checks: tuple[Callable[[Reading], None], ...] = (
        members.version,
        partial(members.pin_id, asked=pin),
        members.cancellable_bit,
        members.flags_are_offered,
        partial(payloads.required, abilities=abilities),
    )
    for check in checks:
        try:
            check(reading)
        except Violation as violation:
            found.setdefault(violation.rule, violation)
    return found
