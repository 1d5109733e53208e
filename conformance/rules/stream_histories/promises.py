"""What can go wrong in a history, and which of its rules that breaks."""

from enum import Enum, auto


class Fault(Enum):
    NO_FRAME = auto()
    CREATION_REFUSED = auto()
    STATE_REFUSED = auto()
    READ_REFUSED = auto()
    FORMAT_REFUSED = auto()
    PHOTO_REQUEST_REFUSED = auto()  # a trigger, a photo mode or per-frame settings
    READS_KEPT = auto()
    OUTSIDE_RUN = auto()
    UNASKED = auto()
    WRONG_END = auto()
    WRONG_FORMAT = auto()

    @property
    def is_refusal(self) -> bool:
        return self.name.endswith("_REFUSED")

    @property
    def rule(self) -> str:
        if self is Fault.NO_FRAME:
            return "SH-1"
        if self is Fault.OUTSIDE_RUN:  # a must, whose sentence holds whatever came before
            return "FS-15"
        return "SH-2" if self.is_refusal or self is Fault.READS_KEPT else "SH-3"


class BrokenPromise(Exception):
    """Not yet a violation: whether the history is to blame has still to be found out."""

    def __init__(
        self, fault: Fault, pin: int, expected: str, observed: str, status: int = 0
    ) -> None:
        super().__init__(observed)
        self.fault = fault
        self.pin = pin
        self.expected = expected
        self.observed = observed
        self.status = status  # of a refusal
