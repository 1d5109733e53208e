"""The metadata buffer and its list of items, on any pin."""

from collections import Counter

from conformance.client.errors import CallFailed, Symptom, Violation
from conformance.client.metadata import check_attachable
from conformance.engine.blame import expect
from conformance.engine.checks import Check, Subject
from conformance.engine.invariants import Invariant
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.metadata.every_buffer import BUFFERS, NEWER_IDS, breaches_of
from conformance.rules.metadata.reading import (
    Pins,
    all_pins,
    carrying,
    judge,
    pins_in_turn,
    read,
    sample,
    video_pins,
    with_buffer,
)
from ksmedia.streaming.ks import Role
from ksmedia.streaming.metadata import CaptureStats, MetadataId, item_name

_FRAMES = 4
_CALIBRATION = (MetadataId.CameraExtrinsics, MetadataId.CameraIntrinsics)
# The others come and go with a control, and have rules of their own.
_STEADY = (
    MetadataId.UsbVideoHeader, MetadataId.CaptureStats, *_CALIBRATION, MetadataId.FrameIllumination,
)  # fmt: skip

every_buffer = Invariant(BUFFERS, breaches_of)


def _holds_of(rule_id: str, *ids: MetadataId) -> Check:
    """The check of a rule that is an invariant: it passes only where it met such an item."""

    def test(camera: Camera, pins: Pins) -> None:
        judge(camera, rule_id, carrying(camera, pins, ids, count=1)[1])

    return rule(rule_id, all_pins)(test)


def each_pin(facts: Facts) -> list[Subject[int]]:
    check_attachable(facts)
    return [Subject(fixed=pins_in_turn(facts, Role.PREVIEW, Role.CAPTURE, Role.PHOTO))]


@rule("FM-1", each_pin)
def test_metadata_stays_in_its_buffer(camera: Camera, pin: int) -> None:
    frames = sample(camera, with_buffer(camera, pin), 2)
    judge(camera, "FM-1", frames)
    if frames[0].filled.overrun is None:
        camera.notes.append("only UsedSize was judged: the adapter does not guard the buffer")


def pins_with_metadata(facts: Facts) -> list[Subject[int]]:
    offer = facts.offer("METADATA")
    video = pins_in_turn(facts)
    surveyed = [pin for pin in video if pin == offer.route.pin]
    return [Subject(fixed=surveyed if facts.depth == "quick" and surveyed else video)]


@rule("FM-2", pins_with_metadata)
def test_frames_come_without_a_buffer(camera: Camera, pin: int) -> None:
    try:
        camera.pin(pin).measure(2)
    except CallFailed as stalled:
        if stalled.symptom not in (Symptom.PIN_DOES_NOT_STREAM, Symptom.NO_FRAMES):
            raise
        camera.filter.close_pins()
        read(with_buffer(camera, pin), 2)
        observed = f"pin {pin} streams only with one: without it, {stalled.observed}"
        raise Violation("frames when no metadata buffer is sent", observed) from None


test_items_are_whole = _holds_of("FM-3")
test_items_are_aligned = _holds_of("FM-4")
test_items_hold_their_structure = _holds_of("FM-6", *MetadataId)
test_stats_are_legal = _holds_of("FM-9", MetadataId.CaptureStats)
test_calibration_holds_its_count = _holds_of("FM-28", *_CALIBRATION)


@rule("FM-5", all_pins)
def test_ids_are_defined(camera: Camera, pins: Pins) -> None:
    _, frames = carrying(camera, pins, (), count=1)
    judge(camera, "FM-5", frames)
    if newer := sorted(each for each in frames[0].ids if each in NEWER_IDS):
        expected = "a standard id of 1 to 8, or one from 0x80000000"
        raise Violation(expected, f"MetadataId={newer[0]}", subject="ids 9 to 255")


@rule("FM-7", video_pins)
def test_items_are_on_every_frame(camera: Camera, pins: Pins) -> None:
    pin, frames = carrying(camera, pins, _STEADY, _FRAMES)
    counts = Counter(each for frame in frames for each in frame.ids)
    for item in (item for item in _STEADY if 0 < counts[item] < len(frames)):
        found = Violation(
            f"{item_name(item)} on all frames of pin {pin.id} or on none",
            f"{item_name(item)} is on {counts[item]} of {len(frames)}",
        )
        if item is MetadataId.FrameIllumination:
            found.explained_by = "FM-15", ""
        raise found


@rule("FM-8", video_pins)
def test_stats_keep_their_flags(camera: Camera, pins: Pins) -> None:
    pin, frames = carrying(camera, pins, [MetadataId.CaptureStats], _FRAMES)
    judge(camera, "FM-8", frames)
    found = (each.find(MetadataId.CaptureStats, CaptureStats) for each in frames)
    flags = dict.fromkeys(f"{stats.Flags:#x}" for stats in found if stats)
    expect(
        len(flags) == 1,
        f"the same Flags in the capture stats of all frames of pin {pin.id}",
        f"they vary: {', '.join(flags)}",
    )
