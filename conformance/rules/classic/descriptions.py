"""What can be wrong with a control's description, and what is left to build settings on."""

from collections.abc import Iterator

from conformance.client.classic_facts import ClassicOffer, Described
from conformance.client.errors import CannotLook, EndOfCase, Unsupported, Violation
from ksmedia.classic import sets
from ksmedia.classic.description import Description
from ksmedia.classic.limits import Limits, Span, read_limits
from ksmedia.classic.table import Kind
from ksmedia.errors import MalformedError
from ksmedia.status import IN_USE, Status, status_name
from ksmedia.streaming.ks import KSPROPERTY_TYPE_SET
from strategies.classic import ClassicAbility

_WHOLE = "a description that holds what its sizes say"
WRONG_MOMENT = frozenset(
    {*IN_USE, Status.INVALID_DEVICE_STATE, Status.ACCESS_DENIED, Status.NEVER_COMPLETED}
)


def fault(offer: ClassicOffer, rule: str, expected: str, observed: str) -> Violation:
    return Violation(expected, observed, rule, offer.control.sdk_name)


def demand_verbs(offer: ClassicOffer) -> int:
    if offer.verbs is None:
        access = offer.access
        observed = status_name(access.status) if access.status else f"{len(access.data)} bytes"
        raise fault(offer, "CL-1", "4 bytes of access flags", f"BASICSUPPORT gave {observed}")
    return offer.verbs


def described_limits(offer: ClassicOffer) -> Limits:
    """Raises the fault that keeps them from being read."""
    if offer.support.head.status:
        demand_verbs(offer)
    for problem in _problems("BASICSUPPORT", offer.support):
        raise fault(offer, "CL-3", _WHOLE, problem)
    return offer.limits


def demand_whole_defaults(offer: ClassicOffer) -> None:
    """A refusal passes, since the default may come with BASICSUPPORT."""
    for problem in () if offer.default.head.status else _problems("DEFAULTVALUES", offer.default):
        raise fault(offer, "CL-3", _WHOLE, problem)


def ordered_limits(offer: ClassicOffer) -> Limits:
    limits = described_limits(offer)
    for span in limits.spans:
        if span.low > span.high:
            raise fault(offer, "CL-6", "a minimum that is at most the maximum", str(span))
    return limits


def _problems(verb: str, described: Described) -> Iterator[str]:
    head, whole = described
    if head.status or whole.status:
        room = "the description" if head.status else "DescriptionSize"
        yield f"{verb} with room for {room} gave {status_name(head.status or whole.status)}"
        return
    try:
        if Description.unpack(head.data) != Description.unpack(whole.data):
            yield f"{verb} gives another description when there is room for the lists"
        read_limits(whole.data)
    except MalformedError as error:
        yield f"in the reply to {verb}, {error}"


def wants_range(offer: ClassicOffer) -> bool:
    return offer.control.needs_range or offer.control.is_procamp


def demand_range(offer: ClassicOffer) -> Limits:
    limits = described_limits(offer)
    if limits.spans:
        return limits
    if wants_range(offer):
        raise fault(offer, "CL-4", "a range", "BASICSUPPORT gives none")
    raise Unsupported("the control has no range, and its page asks for none")


def demand_reading(offer: ClassicOffer) -> None:
    if offer.got and not offer.first:
        raise get_failed(offer, offer.got.status, len(offer.got.data))


def get_failed(offer: ClassicOffer, status: int, length: int) -> EndOfCase:
    if status in WRONG_MOMENT:
        return CannotLook(f"GET gave {status_name(status)}")
    observed = status_name(status) if status else f"{length} bytes"
    return fault(offer, "CL-2", "GET gives the structure", f"GET gave {observed}")


def ability_of(offer: ClassicOffer) -> ClassicAbility:
    """Raises why no setting can be built, if none can."""
    control = offer.control
    demand_reading(offer)
    if offer.verbs is not None and not offer.verbs & KSPROPERTY_TYPE_SET:
        raise Unsupported("the driver does not list SET")
    modes = offer.first.capabilities & sets.MODES if offer.first else sets.MANUAL
    if control.is_relative:
        modes = modes or sets.MANUAL  # its page lets RELATIVE stand alone
    if not modes:
        raise fault(offer, "CL-9", "AUTO, MANUAL or both", "Capabilities has no mode")
    limits = ordered_limits(offer)
    if control.kind is Kind.STEP or (control.is_relative and not limits.spans):
        return ClassicAbility(control, modes, (Limits((Span(-1, 1),)),) * len(offer.axes))
    if not limits.spans and control.kind is Kind.CHOICE and not wants_range(offer):
        return ClassicAbility(control, modes, (Limits((Span(0, 1),)),))
    demand_range(offer)
    return ClassicAbility(control, modes, offer.axes)
