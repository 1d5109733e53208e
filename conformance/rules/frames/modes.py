"""Which formats to stream: a few that span a pin's ranges, or at depth all of them."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from hypothesis import strategies as st

from conformance.client.errors import Unsupported
from conformance.engine.checks import Subject
from conformance.engine.options import Depth
from conformance.rules.common.camera import Facts
from conformance.rules.common.cases import listed
from conformance.rules.formats.caps import GRID_RULES
from ksmedia.streaming import ks
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import Role
from ksmedia.streaming.ranges import DataRange, Format, Proposal, RangeRef
from ksmedia.streaming.video import Size
from strategies.edges import among
from strategies.formats import edge_sizes, sizes_on_grid

T = TypeVar("T")

VIDEO = (Role.CAPTURE, Role.PREVIEW)
NO_VIDEO = "the camera has no video pin with a valid data range"
# Some drivers offer a frame a minute, and wait for it before they stop.
LONGEST_STREAMED = ks.SECOND
_SLOW = ks.SECOND // 5
_FURTHER_RANGES = 12  # at the default depth, beside the extremes of each subtype


def format_of(facts: Facts, mode: Proposal) -> Format:
    return facts.range(mode.range).changed(mode).as_format()


def ranges_of(facts: Facts, *roles: Role) -> dict[RangeRef, DataRange]:
    return {
        ref: found
        for ref, found in facts.sound_ranges.items()
        if found.makes_formats and facts.pins[ref.pin].role in roles
    }


def video_pins(facts: Facts) -> list[int]:
    return sorted({ref.pin for ref in ranges_of(facts, *VIDEO)})


def each_video_pin(facts: Facts) -> list[Subject[int]]:
    return listed(video_pins(facts), "", NO_VIDEO)


def a_video_pin(facts: Facts) -> list[Subject[int]]:
    """One stands for all at the default depth."""
    pins = video_pins(facts)
    return listed(pins[:1] if facts.depth == Depth.QUICK else pins, "", NO_VIDEO)


def area(size: Size) -> int:
    return size.cx * size.cy


def cheapest(facts: Facts, where: Callable[[DataRange], object]) -> list[Proposal]:
    """Of the video ranges of some kind."""
    found = {ref: r for ref, r in ranges_of(facts, *VIDEO).items() if where(r)}
    order = sorted(found, key=lambda ref: (found[ref].interval > _SLOW, area(found[ref].size)))
    return [Proposal(ref) for ref in order[:1]]


def by_subtype(facts: Facts, *roles: Role) -> list[list[RangeRef]]:
    groups: dict[object, list[RangeRef]] = {}
    for ref, found in ranges_of(facts, *roles).items():
        groups.setdefault((ref.pin, found.head.SubFormat), []).append(ref)
    return list(groups.values())


def _has_grid(facts: Facts, ref: RangeRef) -> bool:
    return not facts.broken_by(ref) & GRID_RULES


def extreme_sizes(facts: Facts, group: Sequence[RangeRef]) -> list[Proposal]:
    """The smallest and the largest."""
    sizes = [(facts.range(ref).size, Proposal(ref)) for ref in group]
    for ref in group:
        grid = output_grid(facts.range(ref).caps)
        if (grid.x.span or grid.y.span) and _has_grid(facts, ref) and (edges := edge_sizes(grid)):
            across, down = [size.cx for size in edges], [size.cy for size in edges]
            corners = Size(min(across), min(down)), Size(max(across), max(down))
            sizes += [(size, Proposal(ref, size)) for size in corners]
    return [pick(sizes, key=lambda entry: area(entry[0]))[1] for pick in (min, max)]


def _limits(facts: Facts, ref: RangeRef) -> list[Proposal]:
    """Both ends of the range's intervals. One that is its default is left unnamed."""
    found = facts.range(ref)
    ends = (found.caps.MinFrameInterval, found.caps.MaxFrameInterval)
    if not found.interval or not 0 < ends[0] <= ends[1]:
        return [Proposal(ref)]
    return [Proposal(ref, interval=end if abs(end - found.interval) > 1 else None) for end in ends]


def _extreme_rates(facts: Facts, group: Sequence[RangeRef]) -> list[Proposal]:
    """The fastest and the slowest."""
    modes = [mode for ref in group for mode in _limits(facts, ref)]
    return [
        pick(modes, key=lambda mode: mode.interval or facts.range(mode.range).interval)
        for pick in (min, max)
    ]


def _further(facts: Facts, modes: Sequence[T]) -> Sequence[T]:
    if facts.depth != Depth.QUICK or len(modes) <= _FURTHER_RANGES:
        return modes
    return [modes[n * len(modes) // _FURTHER_RANGES] for n in range(_FURTHER_RANGES)]


def _extremes(facts: Facts) -> Iterator[Proposal]:
    for group in by_subtype(facts, *VIDEO):
        yield from extreme_sizes(facts, group) + _extreme_rates(facts, group)
    for group in by_subtype(facts, Role.PHOTO):
        yield from extreme_sizes(facts, group)


def sized_modes(facts: Facts) -> list[Subject[Proposal]]:
    """Modes at their range's own interval; at depth also generated sizes and intervals."""
    ranges = ranges_of(facts, *VIDEO, Role.PHOTO)
    if not ranges:
        return [Subject(obstacle=Unsupported("the camera has no valid data range"))]
    extremes = dict.fromkeys(mode for mode in _extremes(facts) if mode.interval is None)
    others = [Proposal(ref) for ref in ranges if Proposal(ref) not in extremes]
    drawn = [_on_the_grid(facts, ref) for ref in ranges] if facts.depth != Depth.QUICK else []
    generated = st.one_of(drawn) if drawn else None
    return [Subject("", [*extremes, *_further(facts, others)], generated, exhaustive=True)]


def _on_the_grid(facts: Facts, ref: RangeRef) -> st.SearchStrategy[Proposal]:
    found, caps = facts.range(ref), facts.range(ref).caps
    sizes = sizes_on_grid(output_grid(caps)) if _has_grid(facts, ref) else st.nothing()
    intervals = range(max(caps.MinFrameInterval, 1), min(caps.MaxFrameInterval, _SLOW) + 1)
    is_paced = found.interval and intervals and facts.pins[ref.pin].role in VIDEO
    paces = among(intervals) if is_paced else st.nothing()
    return st.builds(Proposal, st.just(ref), st.none() | sizes, st.none() | paces)


def paced_modes(facts: Facts) -> list[Subject[Proposal]]:
    """The ends of the interval limits: of each subtype, and at depth of each range."""
    modes = list(_extremes(facts))
    if facts.depth != Depth.QUICK:
        modes += [mode for ref in ranges_of(facts, *VIDEO) for mode in _limits(facts, ref)]
    ends = (mode for mode in modes if mode.interval)
    return listed(ends, "", "no video range offers more than one interval")


def slower_mode(facts: Facts, pin: int) -> list[Proposal]:
    """Where a driver that ignores the interval shows most: the slowest that is quick to stream."""
    modes = {}
    for ref, found in ranges_of(facts, *VIDEO).items():
        interval = min(found.caps.MaxFrameInterval, max(_SLOW, found.interval))
        if ref.pin == pin and found.interval and found.interval <= interval <= LONGEST_STREAMED:
            modes[Proposal(ref, interval=interval)] = interval / max(found.caps.MinFrameInterval, 1)
    return sorted(modes, key=lambda mode: -modes[mode])[:1]
