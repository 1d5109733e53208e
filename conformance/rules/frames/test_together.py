"""Pins that stream beside each other."""

from contextlib import suppress

from conformance.client.errors import (
    BenchFault,
    CallFailed,
    CannotLook,
    NotRecorded,
    Unsupported,
    Violation,
)
from conformance.client.photos import select_profile
from conformance.client.pins import Pin
from conformance.client.triggers import Trigger, advertises_trigger, next_photo, trigger
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import listed
from conformance.rules.frames.modes import VIDEO
from conformance.rules.frames.streaming import fresh_frames, streams
from conformance.rules.frames.together import Choice, formats_for
from ksmedia.profiles.structures import ProfileKey
from ksmedia.status import status_name
from ksmedia.streaming.ks import Role, State


def profiles_and_none(facts: Facts) -> list[Subject[ProfileKey | None]]:
    has_both = facts.pins_of(Role.PREVIEW) and facts.pins_of(Role.CAPTURE)
    cases = [*([None] if has_both else []), *facts.declared.keys]
    return listed(cases, "", "the camera has neither profiles nor preview beside capture")


@rule("FS-25", profiles_and_none)
def test_pins_stream_together(camera: Camera, profile: ProfileKey | None) -> None:
    if profile:
        _profile_streams(camera, profile)
    else:
        _preview_beside_capture(camera)


def _preview_beside_capture(camera: Camera) -> None:
    """Without a profile nothing promises both pins, so the second may be refused."""
    preview = camera.pin_of(Role.PREVIEW)
    preview.measure(1)
    capture = camera.pin_of(Role.CAPTURE)
    if capture.try_move(State.PAUSE):
        raise CannotLook(f"pin {capture.id} does not start beside pin {preview.id}")
    with streams("FS-25", f"pins {preview.id} and {capture.id} stream beside each other"):
        capture.measure(1)
        fresh_frames(preview)
    with streams("FS-25", f"pin {preview.id} streams on when pin {capture.id} stops"):
        capture.move(State.STOP)
        fresh_frames(preview)
    camera.filter.close_pin(capture.id)
    with streams("FS-25", f"pin {capture.id} streams on when pin {preview.id} stops"):
        capture = camera.pin(capture.id)
        capture.measure(1)
        preview.move(State.STOP)
        fresh_frames(capture)


def _profile_streams(camera: Camera, profile: ProfileKey) -> None:
    select_profile(camera, profile)
    choices = formats_for(camera, profile)
    if len(choices) < 2:
        raise Unsupported("no profile has two pins with formats that go together")
    # A dependent photo pin wants the video to be running.
    choices = tuple(sorted(choices, key=lambda choice: not _is_video(camera, choice.pin)))
    expected = f"the pins of {profile} stream together"

    def each_alone() -> None:
        for choice in choices:
            camera.filter.close_pins()
            try:
                _take_frames(camera, [_start(camera, choice)])
            except (Violation, CannotLook) as alone:
                if isinstance(alone, CallFailed) or camera.link.device.halted:
                    raise
                raise CannotLook(f"{choice.format} does not start even alone") from None

    with camera.unless_explained_by(each_alone), streams("FS-25", expected):
        try:
            _take_frames(camera, [_start(camera, choice) for choice in choices])
        except (BenchFault, CannotLook) as refusal:
            if camera.link.device.halted:
                raise
            raise Violation(expected, camera.link.lines()[-1], "FS-25") from refusal


def _is_video(camera: Camera, pin: int) -> bool:
    return camera.facts.pins[pin].role in VIDEO


def _start(camera: Camera, choice: Choice) -> Pin:
    if status := camera.filter.try_create(choice.pin, choice.format):
        raise CannotLook(f"creating pin {choice.pin} gave {status_name(status)}")
    pin = camera.filter.pins[choice.pin]
    if _is_video(camera, pin.id):
        return camera.run(pin)
    if status := pin.try_move(State.RUN):
        raise CannotLook(f"starting pin {pin.id} gave {status_name(status)}")
    return pin


def _take_frames(camera: Camera, pins: list[Pin]) -> None:
    for pin in pins:
        if _is_video(camera, pin.id):
            fresh_frames(pin, 1)
    with suppress(NotRecorded):
        for pin in pins:
            if not _is_video(camera, pin.id) and _takes_single_photos(camera, pin):
                _photograph(camera, pin, [each for each in pins if _is_video(camera, each.id)])


def _takes_single_photos(camera: Camera, pin: Pin) -> bool:
    mode = camera.facts.abilities.readings.get("PHOTOMODE")
    return not (mode and mode.flags) and advertises_trigger(camera, pin.id)


def _photograph(camera: Camera, pin: Pin, videos: list[Pin]) -> None:
    expected = f"pin {pin.id} takes a photo beside the other pins of its profile"
    pin.queue_reads()
    for video in videos:
        video.refill()
    if status := trigger(camera, pin.id, Trigger.SINGLE):
        camera.link.rule_out_bench(status)
        raise Violation(expected, f"the trigger gave {status_name(status)}: {pin.format}", "FS-25")
    if not next_photo(pin, camera.link.device.timeout):
        raise Violation(expected, f"no photo came: {pin.format}", "FS-25")
    for video in videos:
        video.drain(0)
        video.measure(1)
