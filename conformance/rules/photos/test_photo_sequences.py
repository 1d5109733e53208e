"""The states of a photo sequence, and its history frames."""

from itertools import pairwise
from math import ceil

from conformance.client.bursts import Burst, Frame
from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.framing import read_framing
from conformance.client.photos import Photos, Plan
from conformance.client.triggers import Refused, photos_until_quiet
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import usable
from conformance.rules.common.photos import on_first_plan, ready_sequence
from conformance.rules.photos.waiting import (
    await_trigger,
    click,
    quiet_time,
    unless_the_clock_drifts,
)
from ksmedia.controls.extended import HEADER_SIZE, PhotoMode
from ksmedia.controls.settings import RawSet, Reading, Setting
from ksmedia.status import status_name
from ksmedia.streaming.ks import MILLISECOND, Role

MODE = "PHOTOMODE"
_IN_THE_MAKING = 2  # frames that a stop trigger may find on their way to a buffer
_LONGEST_HISTORY = 30
_FUTURE_FRAMES = 4
_LATE_FRAMES = 3


def sequences(facts: Facts) -> list[Subject[None]]:
    usable(facts, MODE)
    return [Subject(fixed=[None])]


def _started(photos: Photos, count: int, time: int | None = None) -> list[Frame]:
    photos.start(time)
    frames = photos.pin.collect(count)
    photos.demand(frames, count)
    return frames


def _gap(frames: list[Frame]) -> int:
    return Burst(frames[0].arrived, frames).span // (len(frames) - 1)


@rule("PH-3", sequences)
def test_start_trigger_brings_frames(camera: Camera, _: None) -> None:
    photos = ready_sequence(camera)
    _started(photos, photos.pin.pending + 2)  # also into buffers that come after the trigger
    photos.stop()


@rule("PH-4", sequences)
def test_no_frame_before_the_start_trigger(camera: Camera, _: None) -> None:
    photos = ready_sequence(camera, min(1, _most_history(camera.facts)))
    await_trigger(camera, photos, quiet_time(photos.interval))
    _started(photos, 1)  # else the silence showed nothing
    photos.stop()


def _start_and_stop(camera: Camera) -> Photos:
    photos = ready_sequence(camera)
    quiet = quiet_time(max(photos.interval, _gap(_started(photos, 3))))
    photos.pin.refill()
    allowed = photos.pin.pending + _IN_THE_MAKING
    status = photos.stop()
    if len(photos_until_quiet(photos.pin, quiet, allowed + 1)) > allowed:
        camera.link.rule_out_bench(status)
        raise Violation(
            f"no more than the {allowed} frames in flight after the stop trigger",
            f"frames keep coming, and the trigger gave {status_name(status)}",
            "PH-5",
        )
    return photos


@rule("PH-5", sequences)
def test_stop_trigger_ends_delivery(camera: Camera, _: None) -> None:
    _start_and_stop(camera)


@rule("PH-6", sequences)
def test_sequence_starts_again(camera: Camera, _: None) -> None:
    photos, expected = _start_and_stop(camera), "a second sequence without leaving RUN"
    try:
        photos.start()
    except Refused as refusal:
        raise Violation(expected, str(refusal)) from None
    frames = photos.pin.collect(2)
    expect(len(frames) == 2, expected, f"{len(frames)} of 2 frames came")
    photos.stop()


def _most_history(facts: Facts) -> int:
    return facts.offer(MODE).first.body(PhotoMode).MaxHistoryFrames


def _histories(facts: Facts, *counts: int) -> list[Subject[int]]:
    most = min(_most_history(facts), _LONGEST_HISTORY)
    if not most:
        raise Unsupported("the driver keeps no history frames")
    wanted = counts if facts.depth == "quick" else (*counts, 1, 2, most // 2 + 1, most)
    return [Subject(fixed=list(dict.fromkeys(min(count, most) for count in wanted)))]


def least_and_most_history(facts: Facts) -> list[Subject[int]]:
    usable(facts, MODE)
    return _histories(facts, 1, _LONGEST_HISTORY)


def some_history(facts: Facts) -> list[Subject[int]]:
    usable(facts, MODE)
    return _histories(facts, 4)


def _framing_holds_history(camera: Camera, photos: Photos) -> None:
    framing = read_framing(camera.link, photos.pin.handle)
    if framing.reads == 1 and not framing.frame_size:
        raise CannotLook("the photo pin's framing is absent, or makes no demand")
    if not photos.history:
        raise CannotLook("the driver granted no history frames")
    if framing.reads < photos.history:
        observed = f"Frames is {framing.reads}, with {photos.history} history frames granted"
        raise Violation("a framing with a buffer for each history frame", observed, "PH-7")


@rule("PH-7", least_and_most_history)
def test_framing_covers_the_history(camera: Camera, history: int) -> None:
    def enter(photos: Photos, _: Plan) -> Photos:
        photos.enter(history=history)
        return photos

    _framing_holds_history(camera, on_first_plan(camera, enter))


def _with_full_history(camera: Camera, history: int) -> tuple[Photos, int]:
    """Gives also how long the driver had to fill it."""
    photos = ready_sequence(camera, history)
    _framing_holds_history(camera, photos)
    wait = quiet_time(photos.interval, photos.history + _FUTURE_FRAMES)
    await_trigger(camera, photos, wait)
    return photos, wait


@rule("PH-8", some_history)
def test_history_is_as_granted(camera: Camera, history: int) -> None:
    photos, waited = _with_full_history(camera, history)
    moment, granted = click(camera), photos.history
    clicked = camera.link.now
    photos.start(moment.time)
    late_by = camera.link.now - clicked
    frames = photos.pin.collect(count := granted + _FUTURE_FRAMES)
    photos.demand(frames, count)
    photos.stop()
    offsets, gap = moment.offsets(frames), max(photos.interval, _gap(frames), 1)
    expected = f"the {granted} history frames that were granted, and then those that follow"
    surely_past = sum(latest < 0 for _, latest in offsets)
    maybe_past = sum(earliest <= 0 for earliest, _ in offsets)
    is_late = any(b[1] < 0 <= a[0] for a, b in pairwise(offsets))
    taken = min(granted, waited // gap - 2)
    # Each frame between the trigger time and the trigger may push the oldest one out.
    kept = min(taken, granted - ceil(late_by / gap))
    with unless_the_clock_drifts(camera, moment):
        # One more may be the frame nearest to the trigger time.
        expect(surely_past <= granted + 1, expected, f"{surely_past} precede the trigger time")
        expect(not is_late, expected, "a history frame came after a later one")
        expect(maybe_past >= kept // 2, expected, f"only {maybe_past} precede the trigger time")
    if maybe_past < taken // 2:
        raise CannotLook("the trigger came too late after its time for the history to be kept")


def least_history(facts: Facts) -> list[Subject[int]]:
    usable(facts, MODE)
    usable(facts, "PHOTOTRIGGERTIME")
    return _histories(facts, 1)


@rule("PH-9", least_history)
def test_sequence_holds_the_trigger_time(camera: Camera, history: int) -> None:
    photos, _ = _with_full_history(camera, history)
    moment, buffers = click(camera), photos.pin.pending
    clicked = camera.link.now
    # An application is late with its trigger, but here not by more than the buffers reach back.
    if lateness := max(min(buffers - 2, _LATE_FRAMES), 0) * photos.interval:
        photos_until_quiet(photos.pin, lateness, 1)
    late_by = photos.start(moment.time) - clicked
    frames = photos.pin.collect(count := photos.history + _FUTURE_FRAMES)
    photos.demand(frames, count)
    photos.stop()
    nearest = min(max(earliest, -latest, 0) for earliest, latest in moment.offsets(frames))
    gap = max(photos.interval, _gap(frames))
    if nearest > gap and late_by > (buffers - 1) * gap:
        raise CannotLook("the trigger came too late for the pin's buffers to reach its time")
    observed = f"the nearest is {nearest // MILLISECOND} ms away"
    with unless_the_clock_drifts(camera, moment):
        expect(
            nearest <= gap, f"a frame within {gap // MILLISECOND} ms of the trigger time", observed
        )


def video_pins(facts: Facts) -> list[Subject[int]]:
    usable(facts, MODE)
    pins = [pin.id for pin in facts.pins_of(Role.CAPTURE, Role.PREVIEW)]
    return [Subject(fixed=pins, exhaustive=True)] if pins else []


@rule("PH-14", video_pins)
def test_video_pin_takes_no_sequence(camera: Camera, pin: int) -> None:
    offer = camera.facts.offer(MODE)
    if pin == offer.route.pin or offer.route.on_pin_handle:
        raise CannotLook("the driver does not tell its pins apart by PinId")
    mode = PhotoMode(0, _most_history(camera.facts))
    request = camera.facts.request_for(Setting.of(MODE, 1, mode))
    header = request.header.replace(PinId=pin)
    sent = camera.controls.send(RawSet(MODE, header, request.payload))
    camera.controls.signalled_if_accepted(sent)
    if sent.status:
        return
    expected = "sequence mode is refused for a video pin"
    answer = camera.controls.raw_get(offer.route, header.replace(Flags=0, Capability=0))
    if not answer.status and len(answer.data) >= HEADER_SIZE:
        camera.undo.append(
            lambda: camera.controls.signalled_if_accepted(
                camera.controls.send(RawSet(MODE, header.replace(Flags=0), request.payload))
            )
        )
        is_taken = Reading(offer.route.control, answer.data).flags
        expect(not is_taken, expected, f"pin {pin} takes it, and reads SEQUENCE")
    is_misapplied = camera.controls.get(MODE).flags and not offer.first.flags
    expect(not is_misapplied, expected, f"a SET for pin {pin} puts the photo pin in sequence mode")
