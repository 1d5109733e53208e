"""One trigger, one photo."""

from conformance.client.errors import STREAM_SYMPTOMS, CallFailed, Symptom, Unsupported, Violation
from conformance.client.facts import Offer
from conformance.client.pins import Pin
from conformance.client.triggers import (
    Refused,
    Trigger,
    next_photo,
    photos_until_quiet,
    run_photo_pin,
    still_pin,
    trigger,
)
from conformance.engine.checks import Subject
from conformance.rules.common.actions import apply
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import listed, the_control, usable
from conformance.rules.photos.waiting import quiet_time, untriggered_frames
from ksmedia.controls.extended import PhotoMode
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.status import status_name
from ksmedia.streaming.ks import Role

HINT = "OPTIMIZATIONHINT"


def photo_pins(facts: Facts) -> list[Subject[int]]:
    return listed((pin.id for pin in facts.pins_of(Role.PHOTO)), "", "the camera has no photo pin")


def _ready(camera: Camera, pin_id: int | None = None) -> Pin:
    """A photo pin that runs in normal mode, beside a preview as in an application."""
    pin = still_pin(camera, pin_id)
    mode = camera.facts.abilities.readings.get("PHOTOMODE")
    if mode and mode.flags:  # an earlier program left it in sequence mode
        apply(camera, Setting.of("PHOTOMODE", 0, mode.body(PhotoMode).replace(SubMode=0)))
    if not camera.running_video:
        camera.try_to_stream(Role.PREVIEW)
    return run_photo_pin(camera, pin)


def _take(camera: Camera, pin: Pin, which: str = "the trigger") -> int:
    """Gives the time that the photo took to come."""
    expected = f"a photo for each trigger, as pin {pin.id} advertises KS_VideoControlFlag_Trigger"
    sent = camera.link.now
    if status := trigger(camera, pin.id, Trigger.SINGLE):
        camera.link.rule_out_bench(status)
        raise pin.no_photo(Symptom.NO_PHOTO, expected, f"{which} gave {status_name(status)}")
    photo = next_photo(pin, camera.link.device.timeout)
    if not photo:
        raise pin.no_photo(Symptom.NO_PHOTO, expected, f"no photo came after {which}")
    return camera.link.time_taken(sent, photo.arrived)


@rule("PH-1", photo_pins)
def test_trigger_gives_a_photo(camera: Camera, pin_id: int) -> None:
    pin = _ready(camera, pin_id)
    _take(camera, pin)
    _take(camera, pin, "the second trigger")


@rule("PH-2", photo_pins)
def test_photos_come_only_when_triggered(camera: Camera, pin_id: int) -> None:
    pin = _ready(camera, pin_id)
    expected, interval = "one photo for each trigger, and no other", pin.format.interval
    if untriggered_frames(camera, pin, quiet_time(interval)):
        raise Violation(expected, f"a photo came without a trigger: on pin {pin.id}", "PH-2")
    took = _take(camera, pin)
    if photos_until_quiet(pin, quiet_time(max(interval, took)), 1):
        raise Violation(expected, f"a second photo came for one trigger: on pin {pin.id}", "PH-2")


def use_cases(facts: Facts, _: Offer) -> list[str]:
    usable(facts, HINT)
    return ["VIDEO", "PHOTO"]


@rule("PH-13", the_control(HINT, use_cases))
def test_hint_leaves_the_other_use_working(camera: Camera, hint: str) -> None:
    def use_under(name: str) -> None:
        camera.filter.close_pins()
        apply(camera, Setting.of(HINT, BY_NAME[HINT].flag(name), bytes(8)))
        if hint == "VIDEO":
            _take(camera, _ready(camera))
        else:
            camera.pin_of(Role.CAPTURE, Role.PREVIEW).measure(2)

    if not camera.first_reading(HINT).offers(BY_NAME[HINT].flag(hint)):
        raise Unsupported(f"the driver does not offer the {hint} hint")
    try:
        use_under(hint)
        return
    except Refused as refusal:
        observed = str(refusal)
    except CallFailed as failure:
        if failure.symptom not in (*STREAM_SYMPTOMS, Symptom.NO_PHOTO):
            raise
        observed = failure.observed
    end = len(camera.link.trace)
    use_under("PHOTO" if hint == "VIDEO" else "VIDEO")  # else the hint is not the cause
    works = "photos work" if hint == "VIDEO" else "video works"
    raise camera.shown_by_calls_before(end, Violation(f"{works} under the {hint} hint", observed))
