"""The formats to propose to a device: its own ranges, and changes on and off their grids."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from hypothesis import strategies as st

from conformance.client.errors import Unsupported
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Cases, Facts
from conformance.rules.common.cases import listed
from conformance.rules.formats.caps import GRID_RULES, SUBJECT
from ksmedia.layout import GUID_NULL
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import Role
from ksmedia.streaming.ranges import DataRange, Proposal, RangeRef
from ksmedia.streaming.video import ConfigCaps, Size
from strategies import config_caps, formats

_CROP_RULES = {"CC-5", "CC-6", "CC-7", "CC-8", "CC-9", "CC-10"}
_MOST_FIXED = 48
_FOURCCS = ("UYVY", "YVYU", "AYUV")


Plain = Callable[[Facts, RangeRef], Iterable[Proposal]]
Drawn = Callable[[Facts, RangeRef], st.SearchStrategy[Proposal]]


def unchanged(where: Callable[[DataRange], object] = bool) -> Cases[RangeRef]:
    def cases(facts: Facts) -> list[Subject[RangeRef]]:
        refs = (ref for ref, found in facts.sound_ranges.items() if where(found))
        return listed(refs, SUBJECT, "the camera has no valid data range of that kind")

    return cases


def proposals(
    plain: Plain, drawn: Drawn | None = None, unless: Iterable[str] = ()
) -> Cases[Proposal]:
    """A webcam has hundreds of ranges, so the fixed cases take turns among them up to a limit."""

    def cases(facts: Facts) -> list[Subject[Proposal]]:
        by_range = {
            ref: list(plain(facts, ref))
            for ref, found in facts.sound_ranges.items()
            if found.makes_formats and not facts.broken_by(ref).intersection(unless)
        }
        refs = sorted(
            (ref for ref in by_range if by_range[ref]), key=lambda ref: -len(by_range[ref])
        )
        if not refs:
            return [
                Subject(SUBJECT, obstacle=Unsupported("no valid data range leaves room for this"))
            ]
        turns = [(turn, each) for ref in refs for turn, each in enumerate(by_range[ref])]
        fixed = [each for _, each in sorted(turns, key=lambda entry: entry[0] // 8)][:_MOST_FIXED]
        some = st.sampled_from(refs)
        generated = some.flatmap(
            lambda ref: drawn(facts, ref) if drawn else st.sampled_from(by_range[ref])
        )
        return [Subject(SUBJECT, fixed, generated, share=2)]

    return cases


def _siblings(facts: Facts, ref: RangeRef) -> list[DataRange]:
    """Ranges on one pin may overlap, so 'outside' means outside all of the same subformat."""
    subtype = facts.range(ref).head.SubFormat
    ranges = facts.pins[ref.pin].ranges
    return [r for r in ranges if r.head.SubFormat == subtype and r.makes_formats]


def _sibling_caps(facts: Facts, ref: RangeRef) -> list[ConfigCaps]:
    siblings = _siblings(facts, ref)
    defaults = [ConfigCaps(MinOutputSize=r.size, MaxOutputSize=r.size) for r in siblings]
    return [found.caps for found in siblings] + defaults


def offers_size(facts: Facts, ref: RangeRef, size: Size) -> bool:
    return any(output_grid(caps).holds(size) for caps in _sibling_caps(facts, ref))


def _on_grid(facts: Facts, ref: RangeRef) -> list[Proposal]:
    found = facts.range(ref)
    return [
        Proposal(ref, size)
        for size in formats.edge_sizes(output_grid(found.caps))
        if size != found.size
    ]


def _drawn_on_grid(facts: Facts, ref: RangeRef) -> st.SearchStrategy[Proposal]:
    return st.builds(
        Proposal, st.just(ref), formats.sizes_on_grid(output_grid(facts.range(ref).caps))
    )


def _off_grid(facts: Facts, ref: RangeRef) -> list[Proposal]:
    sizes = formats.near_misses(
        facts.range(ref).caps, _sibling_caps(facts, ref), unsafe=facts.unsafe
    )
    return [Proposal(ref, size) for size in sizes]


def _drawn_off_grid(facts: Facts, ref: RangeRef) -> st.SearchStrategy[Proposal]:
    sizes = formats.sizes_off_grid(facts.range(ref).caps, _sibling_caps(facts, ref))
    return st.one_of(
        st.sampled_from(_off_grid(facts, ref)), st.builds(Proposal, st.just(ref), sizes)
    )


def paced_like(facts: Facts, ref: RangeRef) -> list[ConfigCaps]:
    size = facts.range(ref).size
    return [
        r.caps for r in _siblings(facts, ref) if r.size == size or output_grid(r.caps).spans(size)
    ]


def _off_limits(facts: Facts, ref: RangeRef) -> list[Proposal]:
    if not facts.range(ref).timing or facts.pins[ref.pin].role is Role.PHOTO:
        return []
    intervals = formats.intervals_off_limits(paced_like(facts, ref), unsafe=facts.unsafe)
    return [Proposal(ref, interval=interval) for interval in intervals]


def _crops(facts: Facts, ref: RangeRef) -> list[Proposal]:
    found = facts.range(ref)
    crops = formats.edge_crops(found.caps) if found.timing and formats.can_crop(found.caps) else ()
    return [Proposal(ref, crop=crop) for crop in crops]


def _drawn_crops(facts: Facts, ref: RangeRef) -> st.SearchStrategy[Proposal]:
    return formats.valid_crops(facts.range(ref).caps).map(lambda crop: Proposal(ref, crop=crop))


def _drawn_wrong_crops(facts: Facts, ref: RangeRef) -> st.SearchStrategy[Proposal]:
    wrong = formats.invalid_crops(facts.range(ref).caps)
    return wrong.map(lambda broken: Proposal(ref, crop=broken.value))


def wrong_crops(facts: Facts) -> list[Subject[Proposal]]:
    (subject,) = proposals(_crops, _drawn_wrong_crops, _CROP_RULES)(facts)
    return [Subject(SUBJECT, generated=subject.generated, obstacle=subject.obstacle)]


def _with_caps(ref: RangeRef, caps: ConfigCaps) -> Proposal:
    size = caps.MaxOutputSize
    return Proposal(ref, size if min(size.cx, size.cy) > 0 else None, caps=caps)


def _doubled_caps(facts: Facts, ref: RangeRef) -> list[Proposal]:
    caps = facts.range(ref).caps
    size = Size(2 * caps.MaxOutputSize.cx, 2 * caps.MaxOutputSize.cy)
    doubled = caps.replace(MinOutputSize=size, MaxOutputSize=size)
    return [_with_caps(ref, doubled)] if max(size.cx, size.cy) <= formats.LARGEST else []


def _drawn_caps(facts: Facts, ref: RangeRef) -> st.SearchStrategy[Proposal]:
    rules = [
        each for each in config_caps.BREAKABLE if facts.unsafe or each not in config_caps.HOSTILE
    ]
    invalid = config_caps.invalid_config_caps(rules).map(lambda broken: broken.value)
    return st.one_of(config_caps.valid_config_caps(), invalid).map(
        lambda caps: _with_caps(ref, caps)
    )


on_the_grid = proposals(_on_grid, _drawn_on_grid, GRID_RULES)
off_the_grid = proposals(_off_grid, _drawn_off_grid, GRID_RULES)
off_the_interval_limits = proposals(_off_limits)
valid_crops = proposals(_crops, _drawn_crops, _CROP_RULES)
foreign_caps = proposals(_doubled_caps, _drawn_caps, GRID_RULES)


def not_offered(facts: Facts) -> list[Subject[Proposal]]:
    """Sizes off the grid, and for each pin a subtype and intervals that no range has."""
    (subject,) = off_the_grid(facts)
    firsts = {ref.pin: ref for ref, r in reversed(facts.sound_ranges.items()) if r.makes_formats}
    others = []
    for pin, ref in sorted(firsts.items()):
        listed_subtypes = {found.subtype for found in facts.pins[pin].ranges}
        if not any(found.head.SubFormat == GUID_NULL for found in facts.pins[pin].ranges):
            foreign = next((code for code in _FOURCCS if code not in listed_subtypes), "")
            others += [Proposal(ref, fourcc=foreign)] * bool(foreign and facts.range(ref).timing)
        others += _off_limits(facts, ref)
    fixed = [*subject.fixed, *others]
    return [replace(subject, fixed=fixed, obstacle=None if fixed else subject.obstacle)]


def a_foreign_size(facts: Facts) -> list[Subject[Proposal]]:
    """For each pin, one that none of its ranges has."""
    (subject,) = not_offered(facts)
    sized = {each.range.pin: each for each in reversed(subject.fixed) if each.size}
    return listed(sized.values(), SUBJECT, "the camera has no valid data range")


def ends_of_each_subtype(facts: Facts) -> list[Subject[RangeRef]]:
    """The first range of each pin and subtype, and the last."""
    usable = [(ref, r) for ref, r in facts.sound_ranges.items() if r.makes_formats]
    ends = [{(ref.pin, r.subtype): ref for ref, r in each} for each in (usable[::-1], usable)]
    refs = [ref for by_subtype in ends for ref in by_subtype.values()]
    return listed(refs, SUBJECT, "the camera has no valid data range")
