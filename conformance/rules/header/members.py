"""What the header of any GET reply must hold."""

from collections.abc import Callable

from conformance.engine.blame import fault
from ksmedia.controls import extended
from ksmedia.controls.extended import CAPS_ASYNCCONTROL, CAPS_CANCELLABLE, FILTERSCOPE, FLAG_MASK
from ksmedia.controls.model import Content, Timing
from ksmedia.controls.settings import Reading, pack_regions, unpack_regions
from ksmedia.controls.table import CONTINUOUS
from ksmedia.errors import MalformedError

_MOST_LISTED = 12
_TIMING_BITS = CAPS_ASYNCCONTROL | CAPS_CANCELLABLE
_EXPECTED_TIMING = {
    Timing.SYNC: 0,
    Timing.ASYNC: CAPS_ASYNCCONTROL,
    Timing.CANCELLABLE: _TIMING_BITS,
}


def version(reading: Reading) -> None:
    if reading.header.Version != 1:
        raise fault(reading.control, "H-2", "Version=1", f"Version={reading.header.Version}")


def pin_id(reading: Reading, asked: int) -> None:
    if reading.header.PinId != asked:
        rule = "H-4" if reading.control.pins else "H-3"
        expected = "PinId=0xFFFFFFFF" if asked == FILTERSCOPE else f"PinId={asked}"
        raise fault(reading.control, rule, expected, f"PinId={reading.header.PinId:#x}")


def size(reading: Reading) -> None:
    control, stated, came = reading.control, reading.header.Size, len(reading.data)
    try:
        sizes = _right_sizes(reading)
    except MalformedError:
        raise fault(
            control, "H-7", "a payload that holds all it counts", f"Size={stated}, {came} bytes"
        ) from None
    if stated not in sizes:
        raise fault(control, "H-7", f"Size={' or '.join(map(str, sizes))}", f"Size={stated}")
    if came < stated:
        raise fault(control, "H-7", f"the {stated} bytes that Size counts", f"{came} bytes came")


def _right_sizes(reading: Reading) -> tuple[int, ...]:
    control = reading.control
    match control.content:
        case Content.REGION_CAPS:
            count = reading.body(extended.RoiCapsHeader).ConfigCapCount
            return (control.size + count * extended.RoiCaps.sizeof(),)
        case Content.WINDOW_CAPS:
            count = reading.body(extended.WindowCapsHeader).Count
            return (control.size + count * extended.WindowCaps.sizeof(),)
        case Content.REGIONS:
            return (extended.HEADER_SIZE + len(pack_regions(unpack_regions(reading.payload))),)
        case Content.MASK_CAPS:
            item = extended.SegmentationCaps.sizeof()
            count = max(1, (reading.header.Size - extended.HEADER_SIZE) // item)
            return (control.size, extended.HEADER_SIZE + count * item)
    return (control.size, *control.other_sizes)


def result(reading: Reading) -> None:
    if reading.header.Result and not reading.control.result_unspecified:
        raise fault(reading.control, "H-10", "Result=0", f"Result={reading.header.Result:#x}")


def flags(reading: Reading) -> None:
    control = reading.control
    known = (*control.settings, *control.unjudged, *control.doubtful)
    # A bit that only ksmedia.h has may be a mode of its own, or stand beside one.
    rest = reading.flags & ~control.loose_bits
    if rest not in known and (rest == reading.flags or rest | CONTINUOUS not in known):
        expected = f"Flags one of {', '.join(map(control.spell, control.settings))}"
        if len(control.settings) > _MOST_LISTED:
            expected = f"Flags a mix of {', '.join(dict(control.names))} that the page allows"
        expected = expected if control.names else "Flags=0"
        raise fault(control, "H-13", expected, f"Flags={control.spell(reading.flags)}")


def flags_are_offered(reading: Reading) -> None:
    flags(reading)
    needed_capability(reading)
    control = reading.control
    if not reading.offers(reading.flags):
        raise fault(
            control,
            "H-14",
            f"Flags drawn from Capability, {control.spell(reading.capability)}",
            f"Flags={control.spell(reading.flags)}",
        )


def reserved_flags(reading: Reading) -> None:
    if reading.header.Flags & FLAG_MASK:
        observed = f"Flags={reading.header.Flags:#x}"
        raise fault(reading.control, "H-15", "bits 56 to 63 of Flags clear", observed)


def async_bit(reading: Reading) -> None:
    _timing_bit(reading, CAPS_ASYNCCONTROL, "ASYNCCONTROL", "H-18")


def cancellable_needs_async(reading: Reading) -> None:
    async_bit(reading)
    if reading.header.Capability & _TIMING_BITS == CAPS_CANCELLABLE:
        expected = "CANCELLABLE only beside ASYNCCONTROL"
        raise fault(reading.control, "H-19", expected, _capability(reading))


def cancellable_bit(reading: Reading) -> None:
    cancellable_needs_async(reading)
    _timing_bit(reading, CAPS_CANCELLABLE, "CANCELLABLE", "H-21")


def _timing_bit(reading: Reading, bit: int, name: str, rule: str) -> None:
    control = reading.control
    wanted = _EXPECTED_TIMING[control.timing] & bit
    judged = bit & ~control.loose_timing & (~0 if rule == "C-2" else ~control.advised_timing)
    if judged and reading.header.Capability & bit != wanted:
        raise fault(control, rule, f"{name} {'set' if wanted else 'clear'}", _capability(reading))


def reserved_capability(reading: Reading) -> None:
    if reading.header.Capability & FLAG_MASK & ~_TIMING_BITS:
        expected = "bits 56 to 61 of Capability clear"
        raise fault(reading.control, "H-20", expected, _capability(reading))


def needed_capability(reading: Reading) -> None:
    control, offered = reading.control, reading.capability

    def observed() -> str:
        return f"{_capability(reading)} ({control.spell(offered)})"

    if control.exact_capability not in (None, offered):
        expected = f"Capability {control.exact_capability:#x}, besides the bits for its timing"
        raise fault(control, "C-1", expected, _capability(reading))
    for mask in control.needs:
        if not offered & mask:
            choice = control.spell(mask).replace("+", " or ")
            raise fault(control, "C-1", f"Capability with {choice}", observed())
    if control.closed_capability and offered & ~control.named_bits:
        raise fault(control, "C-1", f"at most {control.spell(control.named_bits)}", observed())


def advised_capability(reading: Reading) -> None:
    needed_capability(reading)
    control, offered = reading.control, reading.capability
    if offered & ~control.named_bits:
        expected = "only bits that the control's page defines"
        raise fault(control, "C-2", expected, _capability(reading))
    if (offered & control.exclusive).bit_count() > 1:
        expected = f"only one of {control.spell(control.exclusive)}"
        raise fault(control, "C-2", expected, control.spell(offered))
    if control.advised_timing:
        cancellable_needs_async(reading)
        _timing_bit(reading, CAPS_ASYNCCONTROL, "ASYNCCONTROL", "C-2")


def _capability(reading: Reading) -> str:
    return f"Capability={reading.header.Capability:#x}"


# What holds of every GET's header: the rule, the member that it is about, and the check.
INVARIANTS: tuple[tuple[str, str, Callable[[Reading], None]], ...] = (
    ("H-2", "Version", version),
    ("H-7", "Size", size),
    ("H-13", "Flags", flags),
    ("H-14", "Flags", flags_are_offered),
    ("H-15", "Flags", reserved_flags),
    ("H-18", "Capability", async_bit),
    ("H-19", "Capability", cancellable_needs_async),
    ("H-20", "Capability", reserved_capability),
    ("H-21", "Capability", cancellable_bit),
    ("C-1", "Capability", needed_capability),
    ("C-2", "Capability", advised_capability),
)
