"""Data intersection and pin creation, on and off a device's own grid."""

from collections.abc import Callable, Iterable

from hypothesis import strategies as st

from conformance.client.camera import Camera
from conformance.client.facts import Facts
from conformance.engine.checks import Cases, Subject, rule
from conformance.legal.caps import SUBJECT
from conformance.stops import CannotLook, Unsupported, Violation, expect, unless_explained_by
from conformance.subjects import listed
from ksmedia.grid import output_grid
from ksmedia.guids import guid_name
from ksmedia.ks import PinProperty, Role
from ksmedia.ranges import DataRange, Format, Proposal, RangeRef, spell_interval
from ksmedia.status import NEEDS_ROOM, status_name
from ksmedia.video import ConfigCaps, Size
from strategies import config_caps, formats

# A range with one of these faults has no grid to speak of.
_GRID_RULES = {"CC-12", "CC-14", "CC-15", "CC-30"}
_CROP_RULES = {"CC-5", "CC-6", "CC-7", "CC-8", "CC-9", "CC-10"}
_MOST_FIXED = 48

Plain = Callable[[Facts, RangeRef], Iterable[Proposal]]
Drawn = Callable[[Facts, RangeRef], st.SearchStrategy[Proposal]]


def unchanged(where: Callable[[DataRange], object] = bool) -> Cases[RangeRef]:
    def cases(facts: Facts) -> list[Subject[RangeRef]]:
        refs = (ref for ref, found in facts.sound_ranges.items() if where(found))
        return listed(refs, SUBJECT, "the camera has no sound range of that kind")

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
            return [Subject(SUBJECT, obstacle=Unsupported("no sound range leaves room for this"))]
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


def _offers(facts: Facts, ref: RangeRef, size: Size) -> bool:
    return any(output_grid(caps).holds(size) for caps in _sibling_caps(facts, ref))


def _wanted(camera: Camera, proposal: Proposal) -> DataRange:
    return camera.facts.range(proposal.range).changed(proposal)


def _try_intersect(camera: Camera, proposal: Proposal) -> Format | None:
    _, answer = camera.filter.intersect(proposal.range.pin, _wanted(camera, proposal))
    return None if answer.status else Format(answer.data)


def _refused(camera: Camera, ref: RangeRef, rule_id: str, expected: str) -> Violation:
    observed, status = camera.link.lines()[-1], camera.link.trace[-1].answer.status
    camera.link.rule_out_bench(status)
    possible_now, damage = camera.filter.ranges(ref.pin, PinProperty.CONSTRAINEDDATARANGES)
    if not damage and all(found.raw != camera.facts.range(ref).raw for found in possible_now):
        raise CannotLook("the driver's constrained ranges rule the range out for now")
    return Violation(expected, observed, rule_id, SUBJECT)


def _intersect(camera: Camera, ref: RangeRef) -> Format:
    result = _try_intersect(camera, Proposal(ref))
    if not result:
        raise _refused(camera, ref, "CC-39", "the driver's own range intersects")
    return result


def _create(camera: Camera, proposal: Proposal, rule_id: str, expected: str) -> None:
    if camera.filter.try_create(proposal.range.pin, _wanted(camera, proposal).as_format()):
        raise _refused(camera, proposal.range, rule_id, expected)


def _create_default(camera: Camera, ref: RangeRef) -> None:
    _create(camera, Proposal(ref), "CC-49", "the default format creates a pin")


@rule("CC-39", unchanged())
def test_own_range_intersects(camera: Camera, ref: RangeRef) -> None:
    _intersect(camera, ref)


@rule("CC-40", unchanged())
def test_result_keeps_the_format_guids(camera: Camera, ref: RangeRef) -> None:
    asked, result = camera.facts.range(ref).head, _intersect(camera, ref).head
    for member in ("MajorFormat", "SubFormat", "Specifier"):
        wanted, found = getattr(asked, member), getattr(result, member)
        expect(found == wanted, "the range's own GUIDs", f"{member} {guid_name(found)}, for {ref}")


@rule("CC-41", unchanged())
def test_size_probe_gives_enough_room(camera: Camera, ref: RangeRef) -> None:
    needed = _intersect(camera, ref).head.FormatSize
    probe = camera.link.trace[-2].answer
    observed = f"{status_name(probe.status)} and {probe.returned} bytes, for {ref}"
    told = probe.status in NEEDS_ROOM or not probe.status
    expect(told and probe.returned >= needed, f"a size probe that reports {needed} bytes", observed)


def _uncompressed_video(found: DataRange) -> bool:
    return found.makes_formats and found.is_uncompressed and bool(found.timing)


def _sample_size(camera: Camera, ref: RangeRef) -> Format:
    result = _intersect(camera, ref)
    if not result.bitmap or not result.is_uncompressed:
        raise CannotLook("the result is of another kind than the range")
    sample, image = result.head.SampleSize, result.bitmap.biSizeImage
    if sample != image:
        observed = f"SampleSize={sample} and biSizeImage={image}, for {ref}"
        raise Violation("SampleSize equal to biSizeImage", observed, "CC-42", SUBJECT)
    return result


@rule("CC-42", unchanged(_uncompressed_video))
def test_sample_size_is_the_image_size(camera: Camera, ref: RangeRef) -> None:
    _sample_size(camera, ref)


@rule("CC-43", unchanged(_uncompressed_video))
def test_sample_holds_a_frame(camera: Camera, ref: RangeRef) -> None:
    result = _sample_size(camera, ref)
    assert result.bitmap
    needed = result.size.cx * result.size.cy * result.bitmap.biBitCount // 8
    observed = f"SampleSize={result.head.SampleSize}, for {ref} ({result})"
    expect(result.head.SampleSize >= needed, "room for one frame", observed)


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


on_the_grid = proposals(_on_grid, _drawn_on_grid, _GRID_RULES)
off_the_grid = proposals(_off_grid, _drawn_off_grid, _GRID_RULES)


@rule("CC-44", on_the_grid)
def test_size_on_the_grid_intersects(camera: Camera, proposal: Proposal) -> None:
    result = _try_intersect(camera, proposal)
    with unless_explained_by(lambda: _intersect(camera, proposal.range)):
        expected = f"{proposal.size} comes back, for it is on the grid of {proposal.range}"
        expect(result and result.size == proposal.size, expected, str(result or "it was refused"))


def _is_refused_or_corrected(camera: Camera, proposal: Proposal, rule_id: str) -> None:
    result = _try_intersect(camera, proposal)
    if not result:
        _intersect(camera, proposal.range)  # a driver that refuses everything has shown nothing
    elif not _offers(camera.facts, proposal.range, result.size):
        grid = output_grid(camera.facts.range(proposal.range).caps)
        raise Violation(f"a refusal, or a size within {grid}", str(result), rule_id, SUBJECT)


@rule("CC-45", off_the_grid)
def test_size_off_the_grid_does_not_intersect(camera: Camera, proposal: Proposal) -> None:
    _is_refused_or_corrected(camera, proposal, "CC-45")


def _paced_like(facts: Facts, ref: RangeRef) -> list[ConfigCaps]:
    size = facts.range(ref).size
    return [
        r.caps for r in _siblings(facts, ref) if r.size == size or output_grid(r.caps).spans(size)
    ]


def _off_limits(facts: Facts, ref: RangeRef) -> list[Proposal]:
    if not facts.range(ref).timing or facts.pins[ref.pin].role is Role.PHOTO:
        return []
    intervals = formats.intervals_off_limits(_paced_like(facts, ref), unsafe=facts.unsafe)
    return [Proposal(ref, interval=interval) for interval in intervals]


@rule("CC-46", proposals(_off_limits))
def test_interval_off_the_limits_does_not_intersect(camera: Camera, proposal: Proposal) -> None:
    result = _try_intersect(camera, proposal)
    if not result or not result.timing:
        _intersect(camera, proposal.range)
        return
    interval, limits = result.timing.AvgTimePerFrame, _paced_like(camera.facts, proposal.range)
    within = any(c.MinFrameInterval - 1 <= interval <= c.MaxFrameInterval + 1 for c in limits)
    expect(
        within,
        f"a refusal, or an interval within the limits of {proposal.range}",
        spell_interval(interval),
    )


def _crops(facts: Facts, ref: RangeRef) -> list[Proposal]:
    found = facts.range(ref)
    crops = formats.edge_crops(found.caps) if found.timing and formats.can_crop(found.caps) else ()
    return [Proposal(ref, crop=crop) for crop in crops]


def _drawn_crops(facts: Facts, ref: RangeRef) -> st.SearchStrategy[Proposal]:
    return formats.valid_crops(facts.range(ref).caps).map(lambda crop: Proposal(ref, crop=crop))


def _drawn_wrong_crops(facts: Facts, ref: RangeRef) -> st.SearchStrategy[Proposal]:
    wrong = formats.invalid_crops(facts.range(ref).caps)
    return wrong.map(lambda broken: Proposal(ref, crop=broken.value))


@rule("CC-47", proposals(_crops, _drawn_crops, _CROP_RULES))
def test_valid_crop_is_accepted(camera: Camera, proposal: Proposal) -> None:
    def uncropped() -> None:
        _intersect(camera, proposal.range)
        _create_default(camera, proposal.range)

    expected = f"rcSource {proposal.crop} is accepted, for it is on the crop grid"
    with unless_explained_by(uncropped):
        expect(_try_intersect(camera, proposal), expected, camera.link.lines()[-1])
        _create(camera, proposal, "CC-47", expected)


def wrong_crops(facts: Facts) -> list[Subject[Proposal]]:
    (subject,) = proposals(_crops, _drawn_wrong_crops, _CROP_RULES)(facts)
    return [Subject(SUBJECT, generated=subject.generated, obstacle=subject.obstacle)]


@rule("CC-48", wrong_crops)
def test_invalid_crop(camera: Camera, proposal: Proposal) -> None:
    fate = "accepted" if _try_intersect(camera, proposal) else "refused"
    camera.notes.append(f"an invalid rcSource was {fate}")


test_default_format_creates_a_pin = rule("CC-49", unchanged(lambda found: found.makes_formats))(
    _create_default
)


@rule("CC-50", on_the_grid)
def test_size_on_the_grid_creates_a_pin(camera: Camera, proposal: Proposal) -> None:
    with unless_explained_by(lambda: _create_default(camera, proposal.range)):
        _create(camera, proposal, "CC-50", f"{proposal.size} creates a pin, for it is on the grid")


@rule("CC-51", off_the_grid)
def test_size_off_the_grid_creates_no_pin(camera: Camera, proposal: Proposal) -> None:
    status = camera.filter.try_create(proposal.range.pin, _wanted(camera, proposal).as_format())
    expect(status, f"no pin of {proposal.size}, which no range offers", "the pin was created")
    _create_default(camera, proposal.range)  # a driver that refuses everything has shown nothing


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


@rule("CC-52", proposals(_doubled_caps, _drawn_caps, _GRID_RULES))
def test_callers_caps_do_not_widen_the_range(camera: Camera, proposal: Proposal) -> None:
    honest = Proposal(proposal.range, proposal.size)
    with unless_explained_by(lambda: _is_refused_or_corrected(camera, honest, "CC-45")):
        _is_refused_or_corrected(camera, proposal, "CC-52")
