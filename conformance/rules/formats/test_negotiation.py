"""Data intersection and pin creation, on and off a device's own grid."""

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.link import identifier
from conformance.engine.blame import expect
from conformance.rules.common.camera import Camera, rule
from conformance.rules.formats.caps import SUBJECT
from conformance.rules.formats.proposals import (
    a_foreign_size,
    ends_of_each_subtype,
    foreign_caps,
    not_offered,
    off_the_grid,
    off_the_interval_limits,
    offers_size,
    on_the_grid,
    paced_like,
    unchanged,
    valid_crops,
    wrong_crops,
)
from ksmedia import guids
from ksmedia.guids import guid_name
from ksmedia.status import NEEDS_ROOM, status_name
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import KSPROPERTY_TYPE_GET, ConnectionProperty, PinProperty, Rect
from ksmedia.streaming.ranges import DataRange, Format, Proposal, RangeRef, spell_interval
from reports.record import SizeGrid, TriedSize

_FORMAT_ROOM = 1024


def _wanted(camera: Camera, proposal: Proposal) -> DataRange:
    return camera.facts.range(proposal.range).changed(proposal)


def _try_intersect(camera: Camera, proposal: Proposal) -> Format | None:
    _, answer = camera.filter.intersect(proposal.range.pin, _wanted(camera, proposal))
    result = None if answer.status else Format(answer.data)
    _plot(camera, proposal, accepted=bool(result and result.size == proposal.size))
    return result


def _try_create(camera: Camera, proposal: Proposal) -> bool:
    status = camera.filter.try_create(proposal.range.pin, _wanted(camera, proposal).as_format())
    _plot(camera, proposal, accepted=not status)
    return not status


def _plot(camera: Camera, proposal: Proposal, *, accepted: bool) -> None:
    found, size = camera.facts.range(proposal.range), proposal.size
    if size and not proposal.caps:
        grid = output_grid(found.caps)
        tried = TriedSize(
            size.cx, size.cy, offers_size(camera.facts, proposal.range, size), accepted
        )
        camera.plots.append(
            SizeGrid(f"{proposal.range}: {found}", (*grid.x,), (*grid.y,), (tried,))
        )


def _refused(camera: Camera, ref: RangeRef, rule_id: str, expected: str) -> Violation:
    observed = next(line for line in reversed(camera.link.lines()) if not line.endswith("> ok"))
    camera.link.rule_out_bench(camera.link.trace[-1].answer.status)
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
    if not _try_create(camera, proposal):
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
    size_query = camera.link.trace[-2].answer
    observed = f"{status_name(size_query.status)} and {size_query.returned} bytes, for {ref}"
    told = size_query.status in NEEDS_ROOM or not size_query.status
    expect(
        told and size_query.returned >= needed,
        f"a size query that reports {needed} bytes",
        observed,
    )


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


@rule("CC-44", on_the_grid)
def test_size_on_the_grid_intersects(camera: Camera, proposal: Proposal) -> None:
    result = _try_intersect(camera, proposal)
    with camera.unless_explained_by(lambda: _intersect(camera, proposal.range)):
        expected = f"{proposal.size} comes back, for it is on the grid of {proposal.range}"
        expect(result and result.size == proposal.size, expected, str(result or "it was refused"))


def _is_refused_or_corrected(camera: Camera, proposal: Proposal, rule_id: str) -> None:
    result = _try_intersect(camera, proposal)
    if not result:
        _intersect(camera, proposal.range)  # a driver that refuses everything has shown nothing
    elif not offers_size(camera.facts, proposal.range, result.size):
        grid = output_grid(camera.facts.range(proposal.range).caps)
        raise Violation(f"a refusal, or a size within {grid}", str(result), rule_id, SUBJECT)


@rule("CC-45", off_the_grid)
def test_size_off_the_grid_does_not_intersect(camera: Camera, proposal: Proposal) -> None:
    _is_refused_or_corrected(camera, proposal, "CC-45")


@rule("CC-46", off_the_interval_limits)
def test_interval_off_the_limits_does_not_intersect(camera: Camera, proposal: Proposal) -> None:
    result = _try_intersect(camera, proposal)
    if not result or not result.timing:
        _intersect(camera, proposal.range)
        return
    interval = result.timing.AvgTimePerFrame
    within = _is_paced(camera, proposal.range, interval)
    expect(
        within,
        f"a refusal, or an interval within the limits of {proposal.range}",
        spell_interval(interval),
    )


@rule("CC-47", valid_crops)
def test_valid_crop_is_accepted(camera: Camera, proposal: Proposal) -> None:
    def uncropped() -> None:
        _intersect(camera, proposal.range)
        _create_default(camera, proposal.range)

    expected = f"rcSource {proposal.crop} is accepted, for it is on the crop grid"
    with camera.unless_explained_by(uncropped):
        result = _try_intersect(camera, proposal)
        whole = camera.facts.range(proposal.range).caps.InputSize
        crop = result.timing.rcSource if result and result.timing else None
        is_whole = crop == Rect() and proposal.crop == Rect(0, 0, whole.cx, whole.cy)
        expect(crop == proposal.crop or is_whole, expected, camera.link.lines()[-1])
        _create(camera, proposal, "CC-47", expected)


@rule("CC-48", wrong_crops)
def test_invalid_crop(camera: Camera, proposal: Proposal) -> None:
    fate = "accepted" if _try_intersect(camera, proposal) else "refused"
    camera.notes.append(f"an invalid rcSource was {fate}")


test_default_format_creates_a_pin = rule("CC-49", unchanged(lambda found: found.makes_formats))(
    _create_default
)


@rule("CC-50", on_the_grid)
def test_size_on_the_grid_creates_a_pin(camera: Camera, proposal: Proposal) -> None:
    with camera.unless_explained_by(lambda: _create_default(camera, proposal.range)):
        _create(camera, proposal, "CC-50", f"{proposal.size} creates a pin, for it is on the grid")


@rule("CC-51", not_offered)
def test_format_that_no_range_offers_creates_no_pin(camera: Camera, proposal: Proposal) -> None:
    if _try_create(camera, proposal) and not _was_corrected(camera, proposal):
        wanted = _wanted(camera, proposal).as_format()
        what = "subtype" if proposal.fourcc else "size" if proposal.size else "frame interval"
        raise Violation(
            f"no pin for a {what} that no range offers", f"a pin with that {what}: {wanted}"
        )
    _create_default(camera, proposal.range)  # a driver that refuses everything has shown nothing


@rule("CC-55", a_foreign_size)
def test_format_that_no_range_offers_cannot_be_set(camera: Camera, proposal: Proposal) -> None:
    _create_default(camera, proposal.range)
    pin, wanted = camera.filter.pins[proposal.range.pin], _wanted(camera, proposal).as_format()
    if pin.try_set_format(wanted):
        if pin.try_set_format(camera.facts.range(proposal.range).as_format()):
            raise Unsupported("the connection's format cannot be set")
        return
    agreed = _agreed(camera, pin.id)
    if not agreed:
        raise CannotLook("the pin does not answer a GET of its DATAFORMAT")
    if not offers_size(camera.facts, proposal.range, agreed.size):
        found = Violation("a refusal of a size that no range offers", f"the pin has it: {agreed}")
        found.explained_by = "CC-51", SUBJECT
        raise found


def _agreed(camera: Camera, pin: int) -> Format | None:
    """What a pin that exists says that its format is."""
    item = ConnectionProperty.DATAFORMAT
    request = identifier(guids.KSPROPSETID_Connection, item, KSPROPERTY_TYPE_GET)
    data = camera.link.value(camera.filter.pins[pin].handle, request, _FORMAT_ROOM)
    return Format(data) if data else None


def _was_corrected(camera: Camera, proposal: Proposal) -> bool:
    """A driver may use the nearest interval that it has."""
    agreed = _agreed(camera, proposal.range.pin) if proposal.interval is not None else None
    timing = agreed.timing if agreed else None
    return bool(timing and _is_paced(camera, proposal.range, timing.AvgTimePerFrame))


def _is_paced(camera: Camera, ref: RangeRef, interval: int) -> bool:
    limits = paced_like(camera.facts, ref)
    return any(c.MinFrameInterval - 1 <= interval <= c.MaxFrameInterval + 1 for c in limits)


@rule("CC-54", ends_of_each_subtype)
def test_pin_has_the_agreed_format(camera: Camera, ref: RangeRef) -> None:
    _create_default(camera, ref)
    wanted, agreed = camera.facts.range(ref), _agreed(camera, ref.pin)
    if not agreed:
        raise CannotLook("the pin does not answer a GET of its DATAFORMAT")
    same = (agreed.subtype, agreed.size) == (wanted.subtype, wanted.size)
    expect(same, "the format that the pin was created with", f"{agreed}, for {ref} ({wanted})")


@rule("CC-52", foreign_caps)
def test_callers_caps_do_not_widen_the_range(camera: Camera, proposal: Proposal) -> None:
    honest = Proposal(proposal.range, proposal.size)
    with camera.unless_explained_by(lambda: _is_refused_or_corrected(camera, honest, "CC-45")):
        _is_refused_or_corrected(camera, proposal, "CC-52")
