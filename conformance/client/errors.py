"""The ways in which a case can end other than by passing."""

from enum import StrEnum, auto

from ksmedia.controls.model import Control


class EndOfCase(Exception):
    pass


class Violation(EndOfCase):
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
        self.controls: tuple[str, ...] = ()  # on which it shows, if not on the subject
        self.underlying: Violation | None = None  # what it is, apart from what led up to it
        self.explained_by: tuple[str, str] | None = None  # a rule and subject with the same cause
        self.restates: tuple[str, ...] = ()  # invariants that the same fault breaches in this case
        self.page = ""  # that demands what was expected, where the rule's own is only general
        self.only_warns = False  # the page's demand is not made of this kind of device


class Symptom(StrEnum):
    """What a driver did to a call. A topic's TOML says which of its rules `owns` each."""

    HUNG = auto()
    TOOK_THE_DEVICE_AWAY = auto()
    MALFORMED_REPLY = auto()
    PIN_REFUSED = auto()
    PIN_DOES_NOT_STREAM = auto()  # it refuses a state or a read
    NO_FRAMES = auto()  # in the plainest of streams; the next three say what was less plain
    NO_FRAMES_IN_FORMAT = auto()
    NO_FRAMES_AFTER_RESTART = auto()
    NO_FRAMES_BESIDE_A_PIN = auto()
    SHORT_READ = auto()
    GET_FAILED = auto()
    SHORT_PAYLOAD = auto()
    WRONG_PIN = auto()
    WRONG_FILTER_SCOPE = auto()
    NO_EVENT = auto()
    NO_PHOTO = auto()  # after a trigger that was accepted
    NO_PHOTO_SEQUENCE = auto()


STREAM_SYMPTOMS = frozenset(
    {
        Symptom.PIN_REFUSED,
        Symptom.PIN_DOES_NOT_STREAM,
        Symptom.NO_FRAMES,
        Symptom.NO_FRAMES_IN_FORMAT,
        Symptom.NO_FRAMES_AFTER_RESTART,
        Symptom.NO_FRAMES_BESIDE_A_PIN,
    }
)


class CallFailed(Violation):
    """The client could not do as it was told, because of the driver."""

    def __init__(
        self, symptom: Symptom, expected: str, observed: str, control: Control | None = None
    ) -> None:
        super().__init__(expected, observed, subject=control.sdk_name if control else "")
        self.symptom = symptom


class Hang(CallFailed):
    """A request never completed, or brought the device down. Nothing more is sent to it."""


class Unsupported(EndOfCase):
    """The camera does not offer what the rule is about."""


class CannotLook(EndOfCase):
    """The rule applies, but this case cannot show whether it holds."""


class Excused(CannotLook):
    """The rule was seen broken, in a way that a layer above the driver may put right."""

    def __init__(self, message: str, fault: Violation) -> None:
        super().__init__(message)
        self.fault = fault


class CannotCarry(CannotLook):
    """The adapter would have to make up the answer."""

    def __init__(self, what: str) -> None:
        super().__init__(f"this adapter {what}: use --device ioctl")


class NotRun(EndOfCase):
    """The device was given up, or the call may not be sent."""


class NotRecorded(NotRun):
    """The recording lacks the call. Where a test can do without it, it suppresses this."""


class BenchFault(EndOfCase):
    """Trouble that is not the driver's. The message gives advice."""

    def __init__(self, message: str, *, fatal: bool = False) -> None:
        super().__init__(message)
        self.fatal = fatal
