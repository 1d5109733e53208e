"""All that must hold of any GET reply, at any moment."""

from collections.abc import Callable
from functools import partial

from conformance.legal import header, payloads
from conformance.stops import Violation
from ksmedia.controls.settings import Abilities, Reading


def faults(reading: Reading, pin: int, abilities: Abilities) -> dict[str, Violation]:
    """Each broken must, by the rule that owns it."""
    found: dict[str, Violation] = {}
    checks: tuple[Callable[[Reading], None], ...] = (
        header.version,
        partial(header.pin_id, asked=pin),
        header.cancellable_bit,
        header.flags_are_offered,
        partial(payloads.required, abilities=abilities),
    )
    for check in checks:
        try:
            check(reading)
        except Violation as violation:
            found.setdefault(violation.rule, violation)
    return found
