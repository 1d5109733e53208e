"""KSPROPERTY_CAMERACONTROL_PERFRAMESETTING_SET and _CLEAR"""

from hypothesis import strategies as st
from msgspec import Struct

from conformance.client.errors import Violation
from conformance.client.link import MAX_ROOM
from conformance.client.per_frame import PerFrame
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.per_frame.advertised import offer, send, set_valid, sound_items
from ksmedia.controls.per_frame import (
    AUTO,
    Frames,
    Item,
    ItemType,
    PerFrameHeader,
    spell_frames,
    unpack_settings,
)
from ksmedia.errors import MalformedError
from ksmedia.layout import Hex
from ksmedia.status import Status, status_name
from ksmedia.streaming.ks import PerFrameProperty
from strategies.per_frame import (
    invalid_per_frame_settings,
    plain_per_frame_settings,
    spoilt_per_frame_settings,
    valid_per_frame_settings,
)

_ONE_FRAME: Frames = ((),)
_AUTOMATIC_FOCUS: Frames = ((Item(ItemType.FOCUS, AUTO),),)


def with_settings(facts: Facts) -> list[Subject[None]]:
    offer(facts)
    return [Subject(fixed=[None])]


def _stored_size(camera: Camera) -> int:
    answer = PerFrame(camera).size_of(PerFrameProperty.SET)
    if answer.status != Status.BUFFER_OVERFLOW:
        camera.link.rule_out_bench(answer.status)
        raise Violation("BUFFER_OVERFLOW for no buffer", status_name(answer.status), "VP-11")
    return answer.returned


def _size_after_set(camera: Camera, frames: Frames) -> int:
    set_valid(camera, frames)
    size, least = _stored_size(camera), PerFrameHeader.sizeof()
    if size < least:
        raise Violation(f"a size of at least {least} after a SET", str(size), "VP-11")
    return size


@rule("VP-11", with_settings)
def test_size_query(camera: Camera, _: None) -> None:
    size = _stored_size(camera)
    is_untouched = camera.facts.fresh and not camera.facts.per_frame_sent
    if is_untouched or size < PerFrameHeader.sizeof():
        expect(not size, "a size of 0 before any SET", str(size))
    else:
        camera.notes.append("settings may have been left behind, so a size of 0 was not demanded")
    _size_after_set(camera, _ONE_FRAME)


def valid_settings(facts: Facts) -> list[Subject[Frames]]:
    items = sound_items(facts)
    plain = plain_per_frame_settings(items)
    return [
        Subject(fixed=[plain[0], plain[-1]], generated=valid_per_frame_settings(items), share=0.25)
    ]


def _outline(frames: Frames) -> list[list[tuple[int, int]]]:
    """Without values, for a GET gives those in use. No page fixes the order of the items."""
    return [sorted((item.type, item.flags) for item in items) for items in frames]


@rule("VP-12", valid_settings)
def test_settings_read_back(camera: Camera, frames: Frames) -> None:
    set_valid(camera, (*frames, ()))  # for a driver that keeps the first, or adds to them
    size = _size_after_set(camera, frames)
    answer = PerFrame(camera).get(PerFrameProperty.SET, min(size, MAX_ROOM))
    expected = f"the settings last set, {spell_frames(frames)}"
    expect(not answer.status, expected, f"GET gave {status_name(answer.status)}")
    try:
        stored = unpack_settings(answer.data)
    except MalformedError as error:
        raise Violation(expected, f"a malformed payload: {error}") from None
    expect(
        _outline(stored) == _outline(frames), expected, f"other settings: {spell_frames(stored)}"
    )


def without_frames(facts: Facts) -> list[Subject[Hex]]:
    offer(facts)
    spoilt = spoilt_per_frame_settings(_ONE_FRAME, ())
    return [Subject(fixed=[each.value for each in spoilt if each.rule == "VP-13"])]


@rule("VP-13", without_frames)
def test_no_frames_is_refused(camera: Camera, payload: Hex) -> None:
    expect(PerFrame(camera).set(payload), "an error for a FrameCount of 0", "the SET succeeded")
    set_valid(camera, _ONE_FRAME)  # else the refusal showed nothing


class Attempt(Struct, frozen=True, omit_defaults=True):
    frames: Frames
    after: Hex = Hex()  # an invalid payload that goes first, taken or not


def attempts(facts: Facts) -> list[Subject[Attempt]]:
    items = sound_items(facts)
    fixed = [Attempt(frames) for frames in plain_per_frame_settings(items)]
    if any(item.type == ItemType.FOCUS and item.flags & AUTO for item in items):
        fixed.append(Attempt(_AUTOMATIC_FOCUS))
    custom = [item for item in items if item.type == ItemType.CUSTOM]
    spoilt = spoilt_per_frame_settings(_ONE_FRAME, custom, unsafe=facts.unsafe)
    fixed += [Attempt(_ONE_FRAME, each.value) for each in spoilt if each.rule == "VP-14"]
    invalid = invalid_per_frame_settings(items, unsafe=facts.unsafe).map(lambda each: each.value)
    generated = st.builds(Attempt, valid_per_frame_settings(items), st.just(Hex()) | invalid)
    return [Subject(fixed=fixed, generated=generated, share=0.5)]


@rule("VP-14", attempts)
def test_advertised_settings_are_accepted(camera: Camera, attempt: Attempt) -> None:
    if attempt.frames == _AUTOMATIC_FOCUS:
        if status := send(camera, attempt.frames):
            observed = f"FOCUS advertises AUTO, and a SET of it gave {status_name(status)}"
            camera.set_aside(Violation("only flags that the driver takes", observed, "VP-10"))
        return
    set_valid(camera, attempt.frames)
    if attempt.after:
        PerFrame(camera).set(attempt.after)
        status = send(camera, attempt.frames)
        observed = f"after an invalid payload, SET gave {status_name(status)}"
        expect(not status, "valid settings are still accepted", observed)


@rule("VP-15", with_settings)
def test_clear_leaves_nothing(camera: Camera, _: None) -> None:
    _size_after_set(camera, _ONE_FRAME)
    status = PerFrame(camera).clear()
    expect(not status, "CLEAR succeeds", status_name(status))
    if size := _stored_size(camera):
        answer = PerFrame(camera).get(PerFrameProperty.SET, min(size, MAX_ROOM))
        is_header = not answer.status and len(answer.data) >= PerFrameHeader.sizeof()
        left = PerFrameHeader.unpack(answer.data).FrameCount if is_header else 0
        expect(not left, "no settings after CLEAR", f"GET still gives a FrameCount of {left}")
