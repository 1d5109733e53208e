"""The invariants of the classic replies.

One that follows an invalid SET is excused: it is the matter of the rules on invalid requests.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from adapters import calls
from adapters.calls import Exchange
from conformance.client.classic_facts import ClassicOffer
from conformance.client.errors import Violation
from conformance.engine.invariants import Observer
from conformance.rules.classic.descriptions import fault
from conformance.rules.common.camera import Facts
from ksmedia.classic import sets, windows8
from ksmedia.classic.limits import Limits
from ksmedia.classic.settings import ClassicSetting, Target
from ksmedia.classic.structures import Flash, ImagePinCapability, Stabilization
from ksmedia.classic.table import CLASSIC, Kind
from ksmedia.errors import MalformedError
from ksmedia.layout import Structure
from ksmedia.streaming import ks

VIDEO_CONTROL_CAPS = "KSPROPERTY_VIDEOCONTROL_CAPS"
_LIMITS_OF_PHOTOS = sets.EXCLUSIVE_WITH_RECORD | sets.SEQUENCE_EXCLUSIVE_WITH_RECORD


class ClassicReply(NamedTuple):
    subject: str
    reply: ClassicSetting | Structure


def control_faults(offer: ClassicOffer, got: ClassicSetting) -> Iterator[Violation]:
    control = offer.control
    if control.kind is Kind.SHUTTER:
        if got.value not in (0, 1):
            yield fault(offer, "PV-1", "0 or 1", str(got.value))
    elif control.kind is Kind.LENS:
        ocular, least, most = got.focal_lengths
        if not (ocular > 0 and 0 < least <= most):
            yield fault(offer, "CL-20", "focal lengths above 0, and in order", str(got))
    else:
        yield from _mode_faults(offer, got)
        yield from _value_faults(offer, got)


def _mode_faults(offer: ClassicOffer, got: ClassicSetting) -> Iterator[Violation]:
    control, offered = offer.control, got.capabilities
    defined = sets.MODES | (0 if control.is_procamp else sets.ASYNCHRONOUS | sets.RELATIVE)
    enough = sets.MODES | sets.RELATIVE * control.is_relative
    if offered & ~defined:
        observed = f"an undefined bit: {sets.spell(offered)}"
        yield fault(offer, "CL-9", "only defined bits in Capabilities", observed)
    elif not offered & enough:
        yield fault(offer, "CL-9", "AUTO, MANUAL or both", "Capabilities has no mode")
    if got.mode == sets.MODES or not got.flags & enough or got.flags & ~defined:
        yield fault(offer, "CL-10", "either AUTO or MANUAL", f"Flags {sets.spell(got.flags)}")
    elif offered & sets.MODES and got.mode & ~offered:
        expected = f"a mode that Capabilities has ({sets.spell(offered)})"
        yield fault(offer, "CL-10", expected, f"Flags {sets.spell(got.flags)}")


def _value_faults(offer: ClassicOffer, got: ClassicSetting) -> Iterator[Violation]:
    control = offer.control
    if control.kind is Kind.CHOICE and control.page_range:
        low, high = control.page_range
        if not low <= got.value <= high:
            yield fault(offer, "CL-18", f"a value of {low}..{high}", f"GET gives {got}")
            return
        if got.is_automatic and got.flags & sets.AUTO:
            return  # the range may list the manual choices alone
    for axis, value in zip(offer.axes, got.values, strict=True):
        if not _is_in_range(axis, value, control.kind):
            spans = ", ".join(f"{span.low}..{span.high}" for span in axis.spans)
            yield fault(offer, "CL-11", f"a value within {spans}", str(got))


def _is_in_range(axis: Limits, value: int, kind: Kind) -> bool:
    """A range that is missing or upside down is a fault of its own."""
    if not axis.spans or any(span.low > span.high for span in axis.spans) or kind is Kind.STEP:
        return True
    if kind is Kind.SPEED:  # the range may give the speeds without their sign
        return not value or axis.holds(value) or axis.holds(abs(value))
    return axis.holds(value)


def is_valid(offer: ClassicOffer, setting: ClassicSetting) -> bool:
    offered = offer.first.capabilities if offer.first else sets.MANUAL
    if setting.capabilities or setting.mode not in (sets.AUTO, sets.MANUAL):
        return False
    if offer.control.is_relative:
        return True
    on_steps = (
        not axis.spans or axis.has_step_at(value)
        for axis, value in zip(offer.axes, setting.values, strict=True)
    )
    return not setting.flags & ~offered and all(on_steps)


def property_faults(got: Structure) -> Iterator[Violation]:
    match got:
        case Flash() | Stabilization():
            wanted, rule, modes = (
                (windows8.FLASH, "VC-12", "OFF, ON or AUTO")
                if isinstance(got, Flash)
                else (windows8.STABILIZATION, "VC-13", "a defined mode, and AUTO only if offered")
            )
            offered = f"Capabilities {got.Capabilities:#x}"
            if not windows8.is_defined_mode(got, got.Capabilities):
                mode = int.from_bytes(got.pack()[:4], "little")
                yield Violation(modes, f"mode {mode}, with {offered}", rule, wanted.sdk_name)
            if got.Capabilities & ~sets.MODES:
                yield Violation("no capability but AUTO and MANUAL", offered, rule, wanted.sdk_name)
        case ImagePinCapability() if got.Capabilities & ~_LIMITS_OF_PHOTOS:
            observed = f"Capabilities {got.Capabilities:#x}"
            yield Violation("no bit but 1 and 2", observed, "VC-9", windows8.IMAGE_PIN.sdk_name)
        case ks.VideoControlMode() if got.Mode & ~sets.VIDEO_CONTROL_FLAGS_IN_USE:
            expected = "no flag that is obsolete, reserved or undefined"
            yield Violation(expected, f"VideoControlCaps {got.Mode:#x}", "VC-2", VIDEO_CONTROL_CAPS)


def _read(
    facts: Facts, exchanges: Sequence[Exchange], left_changed: Collection[str]
) -> Iterator[tuple[int, ClassicReply]]:
    excused = set(left_changed)
    for position, (call, answer) in enumerate(exchanges):
        if not isinstance(call, calls.Ioctl) or call.request[:16] not in _SETS:
            continue
        with suppress(MalformedError):
            if not calls.only_reads(call):
                excused.update(_spoilt_by(facts, call))
            elif not answer.status and (seen := _reply_to(facts, call, answer.data)):
                yield from [(position, seen)] * (seen.subject not in excused)


def _reply_to(facts: Facts, call: calls.Ioctl, data: bytes) -> ClassicReply | None:
    asked, target = ks.Identifier.unpack(call.request), Target.of(call.request)
    if not asked.Flags & ks.KSPROPERTY_TYPE_GET:
        return None
    if target and target.control.name in facts.classic.offers:
        return ClassicReply(target.control.sdk_name, target.read(data))
    if wanted := windows8.PROPERTIES.get(asked.Set):
        return ClassicReply(wanted.sdk_name, wanted.structure.unpack(data))
    if (asked.Set, asked.Id) == (sets.VIDEOCONTROL, ks.VideoControlProperty.CAPS):
        return ClassicReply(VIDEO_CONTROL_CAPS, ks.VideoControlMode.unpack(data))
    return None


def _spoilt_by(facts: Facts, call: calls.Ioctl) -> list[str]:
    """What may give back what this SET held, if that is invalid."""
    target = Target.of(call.request)
    if target and (offer := facts.classic.offers.get(target.control.name)):
        names = (target.control.name, *target.control.moves)
        valid = is_valid(offer, target.read(call.request))
        return [] if valid else [CLASSIC[name].sdk_name for name in names]
    wanted = windows8.PROPERTIES.get(ks.Identifier.unpack(call.request).Set)
    if wanted and wanted in facts.classic.properties:
        sent = wanted.structure.unpack(call.buffer)
        offered = int.from_bytes(facts.classic.properties[wanted].data[4:8], "little")
        if isinstance(sent, Flash | Stabilization) and not windows8.is_defined_mode(sent, offered):
            return [wanted.sdk_name]
    return []


def breaches_of(facts: Facts, seen: ClassicReply) -> Iterator[Violation]:
    if isinstance(seen.reply, ClassicSetting):
        return control_faults(facts.classic.offers[seen.reply.control], seen.reply)
    return property_faults(seen.reply)


_SETS = frozenset(
    group.bytes_le
    for group in (sets.VIDEOPROCAMP, sets.CAMERACONTROL, sets.VIDEOCONTROL, *windows8.PROPERTIES)
)
CLASSIC_REPLIES = Observer("replies", _read)
