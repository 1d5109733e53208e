"""Per-frame settings that a capability promises to take, and payloads that are wrong."""

from collections.abc import Iterator, Sequence
from uuid import UUID

from hypothesis import strategies as st

from ksmedia.controls.per_frame import (
    AUTO,
    EV_STEPS,
    FLASH_ADJUSTABLE,
    FLASH_MODES,
    ISO_AUTO,
    VALUE_WITH,
    Frames,
    Item,
    ItemType,
    PerFrameCustomItem,
    PerFrameFrame,
    PerFrameHeader,
    pack_settings,
)
from ksmedia.layout import U32_MAX, Hex, patched
from strategies.broken import Broken
from strategies.edges import among, edges_of

_MOST_FRAMES = 4  # no page says how many a driver has to take
_NO_VENDORS = UUID("6b73636f-6e66-4f72-ad00-637573746f6d")


def values_of(offered: Item) -> range:
    """Of an item of the capability. Empty where it takes no value, or its range is unusable."""
    if offered.type == ItemType.FLASH:
        return range(101)
    bounds = offered.range
    if not bounds or not offered.flags & VALUE_WITH[offered.type]:
        return range(0)
    if offered.type == ItemType.EXPOSURE_COMPENSATION:
        # The bounds are whole stops, and the value counts steps: these fit read either way.
        return (
            range(bounds.Minimum, bounds.Maximum + 1)
            if bounds.Minimum <= 0 <= bounds.Maximum
            else range(0)
        )
    step = bounds.SteppingDelta or max(bounds.Maximum - bounds.Minimum, 1)
    return range(bounds.Minimum, bounds.Maximum + 1, step)[: 2**62]


def _modes(offered: Item) -> list[tuple[int, range | None]]:
    """Each flag that an item may have, with the values that go with it."""
    if offered.type == ItemType.PHOTOCONFIRMATION:
        return [(0, None), (1, None)]
    if offered.type == ItemType.FLASH:
        flags = [0, *(1 << n for n in range(4) if offered.flags & FLASH_MODES & 1 << n)]
        return [(flag, values_of(offered) if flag & FLASH_ADJUSTABLE else None) for flag in flags]
    if offered.type not in VALUE_WITH:
        return []  # a custom item's data is its vendor's
    automatic = {ItemType.ISO: ISO_AUTO, ItemType.FOCUS: 0}.get(ItemType(offered.type), AUTO)
    manual = offered.flags & VALUE_WITH[offered.type]
    if manual & EV_STEPS:
        manual &= -manual  # the finest step is the one in use
    modes: list[tuple[int, range | None]] = [(automatic, None)] * bool(offered.flags & automatic)
    return modes + [(manual, values_of(offered))] * bool(values_of(offered))


def plain_items(offered: Item) -> list[Item]:
    """Every mode of one item of the capability, with the ends of its range."""
    return [
        item
        for flag, values in _modes(offered)
        for item in (
            [Item.with_value(offered.type, flag, value) for value in edges_of(values)[:2]]
            if values
            else [Item(offered.type, flag)]
        )
    ]


def _by_type(capability: Sequence[Item]) -> list[Item]:
    first = {item.type: item for item in reversed(capability)}
    return [item for _, item in sorted(first.items()) if _modes(item)]


def plain_per_frame_settings(capability: Sequence[Item]) -> list[Frames]:
    """Frames without items, each plain item alone, and all types together."""
    choices = [plain_items(offered) for offered in _by_type(capability)]
    alone: list[Frames] = [((item,),) for items in choices for item in items]
    together = (tuple(items[-1] for items in choices), (), tuple(items[0] for items in choices))
    return [((),), *alone, together]


def _items(offered: Item) -> st.SearchStrategy[Item]:
    modes = [
        st.builds(Item.with_value, st.just(offered.type), st.just(flag), among(values))
        if values
        else st.just(Item(offered.type, flag))
        for flag, values in _modes(offered)
    ]
    return st.one_of(modes)


def valid_per_frame_settings(capability: Sequence[Item]) -> st.SearchStrategy[Frames]:
    """A few frames, each with at most one item of each advertised type."""
    optional = [st.none() | _items(offered) for offered in _by_type(capability)]
    frame = st.tuples(*optional).map(lambda items: tuple(item for item in items if item))
    return st.lists(frame, min_size=1, max_size=_MOST_FRAMES).map(tuple)


def _with_header(payload: bytes, **members: int) -> bytes:
    return patched(payload, 0, PerFrameHeader.unpack(payload).replace(**members).pack())


def _wrong_items(capability: Sequence[Item]) -> Iterator[Item]:
    yield Item(max(ItemType) + 1)
    for offered in _by_type(capability):
        yield Item.with_value(offered.type, 1 << 40, 0)
        for flag, values in _modes(offered):
            if values:
                yield Item.with_value(offered.type, flag, 7 * max(values[-1], 1) % 2**63)


def _custom_items(capability: Sequence[Item], *, unsafe: bool) -> Iterator[Item]:
    """Only its vendor knows an advertised item's data, and the driver may read past too little."""
    advertised = [e.payload for e in capability if e.type == ItemType.CUSTOM and unsafe]
    for guid in (_NO_VENDORS.bytes_le, *advertised):
        header = PerFrameCustomItem(PerFrameCustomItem.sizeof() + 8, Id=UUID(bytes_le=guid))
        yield Item(ItemType.CUSTOM, 0, header.pack() + bytes(8))


def spoilt_per_frame_settings(
    frames: Frames, capability: Sequence[Item], *, unsafe: bool = False
) -> list[Broken[Hex]]:
    """These frames with one thing wrong, packed. The label is the rule that judges the outcome:
    only a FrameCount of 0 has to be refused, and the rest must do no harm.

    Sizes and counts that lead past the buffer can corrupt a driver's memory, so they need `unsafe`.
    """
    payload = pack_settings(frames)
    others = [pack_settings(frames, loops) for loops in (0, 2)]
    wrong = (*_wrong_items(capability), *_custom_items(capability, unsafe=unsafe))
    others += [pack_settings([*frames, [item]]) for item in wrong]
    if unsafe:
        frame = PerFrameFrame.unpack(payload, PerFrameHeader.sizeof())
        others += [
            _with_header(payload, Size=len(payload) + 8),
            _with_header(payload, FrameCount=len(frames) + 1),
            *(
                patched(payload, PerFrameHeader.sizeof(), frame.replace(**lie).pack())
                for lie in ({"Size": 0}, {"Size": U32_MAX}, {"ItemCount": frame.ItemCount + 1})
            ),
        ]
    empty = [pack_settings(()), _with_header(payload, FrameCount=0)]
    return [
        *(Broken("VP-13", Hex(each)) for each in empty),
        *(Broken("VP-14", Hex(each)) for each in others),
    ]


def invalid_per_frame_settings(
    capability: Sequence[Item], *, unsafe: bool = False
) -> st.SearchStrategy[Broken[Hex]]:
    return valid_per_frame_settings(capability).flatmap(
        lambda frames: st.sampled_from(spoilt_per_frame_settings(frames, capability, unsafe=unsafe))
    )
