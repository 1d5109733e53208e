"""The ways in which a case can end other than by passing."""

from collections.abc import Iterator
from contextlib import contextmanager

from ksmedia.controls.model import Control


class Stop(Exception):
    pass


class Violation(Stop):
    """The driver broke a rule: the one being checked, unless another is named.

    Naming the rule that owns a fault is what keeps one fault to one finding. The engine files the
    finding there, and the rule that stumbled on it is reported as not run.
    """

    def __init__(self, expected: str, observed: str, rule: str = "", subject: str = "") -> None:
        super().__init__(f"expected {expected}; observed {observed}")
        self.expected = expected
        self.observed = observed
        self.rule = rule
        self.subject = subject


class Hang(Violation):
    """A request never completed. Nothing more is sent to this device."""


class Unsupported(Stop):
    """The camera does not offer what the rule is about."""


class CannotLook(Stop):
    """The rule applies, but this case cannot show whether it holds."""


class NotRun(Stop):
    """The device was given up, or the recording lacks the call."""


class BenchFault(Stop):
    """Trouble that is not the driver's. The message gives advice."""

    def __init__(self, message: str, *, fatal: bool = False) -> None:
        super().__init__(message)
        self.fatal = fatal


def expect(holds: object, expected: str, observed: str) -> None:
    if not holds:
        raise Violation(expected, observed)


# Two controls have pages that restate the general rules. Their own rule owns such a fault.
_CAPABILITY_RULES = ("H-18", "H-19", "H-20", "H-21", "C-1", "C-2")
_FLAG_RULES = ("H-13", "H-14", "H-15")
_OWNERS = {
    "PHOTOMAXFRAMERATE": {
        "H-1": "M-1", "C-7": "M-1", "H-2": "M-2", "H-4": "M-3", "H-7": "M-4", "H-10": "M-5",
        **dict.fromkeys(_CAPABILITY_RULES, "M-6"), **dict.fromkeys(_FLAG_RULES, "M-7"),
        "H-22": "M-8", "C-9": "M-15",
    },
    "PROFILE": {
        "H-2": "PC-1", "H-3": "PC-2", "H-7": "PC-3", "H-10": "PC-4",
        **dict.fromkeys(_CAPABILITY_RULES, "PC-5"), **dict.fromkeys(_FLAG_RULES, "PC-6"),
        "C-5": "PC-7", "H-22": "PC-8", "C-9": "PC-9", "C-7": "PC-10",
    },
}  # fmt: skip


def owner(control: Control, rule: str) -> str:
    return _OWNERS.get(control.name, {}).get(rule, rule)


def fault(control: Control, rule: str, expected: str, observed: str) -> Violation:
    return Violation(expected, observed, owner(control, rule), control.sdk_name)


@contextmanager
def blamed_on(rule: str, context: str, keep: tuple[str, ...] = ()) -> Iterator[None]:
    """Report a violation under this rule, with what led up to it, unless it is one to `keep`."""
    try:
        yield
    except Violation as found:
        if found.rule in ("KS-1", "KS-3", "CC-49", *keep):
            raise
        raise Violation(
            f"{found.expected}, {context}", found.observed, rule, found.subject
        ) from None
