"""What a control's description says about its values."""

from collections.abc import Iterator
from typing import NamedTuple

from ksmedia.classic import description
from ksmedia.classic.description import Description, LongBounds, MembersHeader, Stepping
from ksmedia.errors import MalformedError
from ksmedia.layout import aligned

_RANGES = (description.KSPROPERTY_MEMBER_RANGES, description.KSPROPERTY_MEMBER_STEPPEDRANGES)
_WIDE_STEPPING = 24  # KSPROPERTY_STEPPING_LONGLONG


class Span(NamedTuple):
    low: int
    high: int
    step: int = 1

    def __str__(self) -> str:
        return f"{self.low}..{self.high} step {self.step}"

    @property
    def values(self) -> range:
        return range(self.low, self.high + 1, self.step or 1)

    def holds(self, value: int) -> bool:
        return self.low <= value <= self.high


class Limits(NamedTuple):
    """A list of single values gives a span for each."""

    spans: tuple[Span, ...] = ()
    defaults: tuple[int, ...] = ()

    def __str__(self) -> str:
        spans = ", ".join(map(str, self.spans)) or "no range"
        return f"{spans}, default {self.defaults[0]}" if self.defaults else spans

    def holds(self, value: int) -> bool:
        return any(span.holds(value) for span in self.spans)

    def has_step_at(self, value: int) -> bool:
        return any(value in span.values for span in self.spans)

    def axis(self, number: int) -> "Limits":
        """For one value of a pair. A control may describe both with one range."""
        return Limits(
            self.spans[number : number + 1] or self.spans,
            self.defaults[number : number + 1] or self.defaults,
        )


def read_limits(data: bytes) -> Limits:
    """Of a whole reply. Raises MalformedError if its sizes and counts disagree."""
    stated = Description.unpack(data).DescriptionSize
    if stated != len(data):
        raise MalformedError(f"DescriptionSize is {stated}, and {len(data)} bytes came")
    try:
        lists = list(_lists(data, padded=False))
    except MalformedError as unpadded:
        try:
            lists = list(_lists(data, padded=True))  # no page says whether lists are aligned
        except MalformedError:
            raise unpadded from None
    spans: list[Span] = []
    defaults: list[int] = []
    for header, members in lists:
        is_default = header.Flags & description.KSPROPERTY_MEMBER_FLAG_DEFAULT
        if header.MembersFlags in _RANGES and not is_default:
            spans += map(_span, members)
        elif header.MembersFlags == description.KSPROPERTY_MEMBER_VALUES:
            values = [_signed(member[:8]) for member in members]
            defaults += values if is_default else []
            spans += [] if is_default else [Span(value, value) for value in values]
    return Limits(tuple(spans), tuple(defaults))


def _lists(data: bytes, *, padded: bool) -> Iterator[tuple[MembersHeader, list[bytes]]]:
    offset, count = Description.sizeof(), Description.unpack(data).MembersListCount
    for number in range(count):
        offset = aligned(offset) if padded else offset
        if offset + MembersHeader.sizeof() > len(data):
            raise MalformedError(f"MembersListCount is {count}, and there is room for {number}")
        header = MembersHeader.unpack(data, offset)
        if offset != aligned(offset) and not header.MembersFlags:
            raise MalformedError(f"list {number} has no MembersFlags")
        size, offset = header.MembersSize, offset + MembersHeader.sizeof()
        end = offset + size * header.MembersCount
        if end > len(data) or (header.MembersCount and not size):
            raise MalformedError(
                f"list {number} has {header.MembersCount} members of {size} bytes, "
                f"with {len(data) - offset} bytes left"
            )
        yield header, [data[at : at + size] for at in range(offset, end, size or 1)]
        offset = end
    if aligned(offset) < len(data):
        raise MalformedError(f"{len(data) - offset} bytes follow the {count} lists")


def _span(member: bytes) -> Span:
    """By its size: Microsoft's own samples flag a stepped range as a plain one."""
    if len(member) == _WIDE_STEPPING:
        return Span(_signed(member[8:16]), _signed(member[16:]), abs(_signed(member[:8])))
    if len(member) >= Stepping.sizeof():
        stepped = Stepping.unpack(member)
        bounds = stepped.Bounds
        return Span(bounds.SignedMinimum, bounds.SignedMaximum, stepped.SteppingDelta)
    bounds = LongBounds.unpack(member)
    return Span(bounds.SignedMinimum, bounds.SignedMaximum)


def _signed(data: bytes) -> int:
    """Within a LONG, which is all that Value holds."""
    return max(-(2**31), min(int.from_bytes(data, "little", signed=True), 2**31 - 1))
