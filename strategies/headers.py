"""Extended-property headers, valid and invalid."""

from collections.abc import Collection

from hypothesis import strategies as st

from ksmedia.controls.extended import (
    CAPS_ASYNCCONTROL,
    CAPS_CANCELLABLE,
    FILTERSCOPE,
    HEADER_SIZE,
    Header,
)
from ksmedia.controls.model import Control, Timing
from ksmedia.layout import U32_MAX
from strategies.broken import Broken
from strategies.edges import between

_TIMING = {
    Timing.SYNC: 0,
    Timing.ASYNC: CAPS_ASYNCCONTROL,
    Timing.CANCELLABLE: CAPS_ASYNCCONTROL | CAPS_CANCELLABLE,
}


def valid_headers(control: Control, pin: int = 0) -> st.SearchStrategy[Header]:
    """Headers of a control that offers every flag of its page. `pin` is for pin controls."""
    own = control.named_bits if control.exact_capability is None else control.exact_capability
    return st.builds(
        Header,
        PinId=st.just(pin if control.pins else FILTERSCOPE),
        Size=st.just(control.size),
        Flags=st.sampled_from(control.settings),
        Capability=st.just(_TIMING[control.timing] | own),
    )


def invalid_headers(
    control: Control,
    valid: Header,
    rules: Collection[str] | None = None,
    *,
    pin_count: int = 1,
    unsafe: bool = False,
) -> st.SearchStrategy[Broken[Header]]:
    """`valid` with one member changed so that it breaks one rule, of `rules` if they are given.

    A Size beyond the buffer and a PinId that names no pin can corrupt a driver's memory. They come
    only with `unsafe`.
    """

    def with_member(
        rule: str, name: str, values: st.SearchStrategy[int]
    ) -> st.SearchStrategy[Broken[Header]]:
        if rules is not None and rule not in rules:
            return st.nothing()
        return values.map(lambda value: Broken(rule, valid.replace(**{name: value})))

    def with_bit(rule: str, name: str, low: int, high: int) -> st.SearchStrategy[Broken[Header]]:
        return with_member(
            rule, name, between(low, high).map(lambda n: getattr(valid, name) ^ 1 << n)
        )

    short = sorted({0, HEADER_SIZE - 1, min(HEADER_SIZE, control.size - 1), control.size - 1})
    kinds = [
        with_member("H-2", "Version", st.one_of(st.just(0), between(2, U32_MAX))),
        with_member("H-7", "Size", st.sampled_from(short)),
        with_member("H-9", "Result", between(1, U32_MAX)),
        with_bit("H-15", "Flags", 56, 62),
        with_bit("H-20", "Capability", 56, 61),
    ]
    if not control.advised_timing:
        kinds.append(with_bit("H-18", "Capability", 63, 63))
    if control.timing is Timing.SYNC:
        kinds.append(with_bit("H-19", "Capability", 62, 62))
    elif not control.loose_timing and valid.Capability & CAPS_ASYNCCONTROL:
        kinds.append(with_bit("H-21", "Capability", 62, 62))
    if not control.pins and pin_count:
        kinds.append(with_member("H-3", "PinId", between(0, pin_count - 1)))
    if unsafe:
        kinds.append(with_member("H-7", "Size", between(max(valid.Size, 40) + 1, U32_MAX)))
        if control.pins:
            kinds.append(with_member("H-4", "PinId", between(pin_count, U32_MAX - 1)))
    return st.one_of(kinds)
