"""The recording format: JSON Lines, described in docs/recordings.md."""

from typing import Any

import msgspec

from adapters.calls import Answer, Call, Entry
from adapters.seam import DeviceInfo
from ksmedia.layout import Hex

FORMAT = 1
INTERRUPTED = "the run was interrupted"
SURVEY = "survey"  # in place of a rule id, on the case in which the device was first met


class Focus(msgspec.Struct, frozen=True, omit_defaults=True):
    """The finding that a one-failure recording shows."""

    rule: str
    subject: str
    found_by: str  # the rule whose case it is
    found_in: str  # and that case's subject
    intermittent: bool = False
    frequency: tuple[int, int, str] | None = None  # it showed in so many of so many of these
    # Shown only once the rule's procedure has changed, so that the case cannot be judged again.
    expected: str = ""
    observed: str = ""


class Session(Entry, frozen=True, tag="session", omit_defaults=False):
    format: int
    suite_version: str
    device: DeviceInfo
    timeout: int
    fresh: bool
    unsafe: bool
    depth: str
    seed: int | None
    rules: tuple[str, ...]
    required: tuple[str, ...] = ()  # controls and profiles that the product must have
    focus: Focus | None = None
    allow_motion: bool = False


class CaseStart(Entry, frozen=True, tag="case", gc=True):
    rule: str
    subject: str = ""
    case: Any = None
    # What earlier cases did to the device, so that this one can be judged alone.
    left_changed: tuple[str, ...] = ()  # controls that could not be put back
    lost_on: tuple[str, ...] = ()  # requests at which the device went away


class CaseEnd(Entry, frozen=True, tag="case_end"):
    pass


class RuleEnd(Entry, frozen=True, tag="rule_end"):
    """Every case of this rule is in the recording."""

    rule: str
    troubled: bool = False  # the bench or the device kept some of them from running


class SessionEnd(Entry, frozen=True, tag="end"):
    incomplete: str = ""


AnyEntry = Session | CaseStart | Call | Answer | CaseEnd | RuleEnd | SessionEnd


def _to_text(value: object) -> str:
    if isinstance(value, Hex):
        return value.hex()
    raise NotImplementedError(f"a case cannot hold {type(value).__name__}: it is not plain data")


def from_text(kind: type, value: object) -> Hex:
    if kind is Hex and isinstance(value, str):
        return Hex(bytes.fromhex(value))
    raise ValueError("expected hex text")


ENCODER = msgspec.json.Encoder(enc_hook=_to_text)
DECODER: msgspec.json.Decoder[AnyEntry] = msgspec.json.Decoder(AnyEntry, dec_hook=from_text)


def case_from(stored: object, kind: Any) -> Any:
    """Rebuild a case as the type that the installed rule declares, never one the file names."""
    return msgspec.convert(stored, kind, dec_hook=from_text)
