"""The triggers of a photo pin, and single photos."""

from enum import IntEnum

from conformance.client.bursts import Frame
from conformance.client.camera import Camera
from conformance.client.errors import CannotLook, Unsupported
from conformance.client.factories import video_control_caps
from conformance.client.pins import Pin
from ksmedia import guids
from ksmedia.status import status_name
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role, State, VideoControlProperty

_EMPTY_READS = 8


class Trigger(IntEnum):
    SINGLE = ks.KS_VideoControlFlag_Trigger
    START = ks.KS_VideoControlFlag_StartPhotoSequenceCapture
    STOP = ks.KS_VideoControlFlag_StopPhotoSequenceCapture


class Refused(CannotLook):
    """The driver declined the photo or the sequence at one of the points where it may."""


def accepted(camera: Camera, what: str, status: int) -> None:
    if status:
        camera.link.rule_out_bench(status)
        raise Refused(f"{what} gave {status_name(status)}")


def trigger(camera: Camera, pin: int, kind: Trigger) -> int:
    """Gives the status."""
    return set_video_mode(camera, pin, kind)


def set_video_mode(camera: Camera, pin: int, flags: int) -> int:
    group, item = guids.PROPSETID_VIDCAP_VIDEOCONTROL, VideoControlProperty.MODE
    target = ks.Identifier(group, item, ks.KSPROPERTY_TYPE_SET)
    request = ks.VideoControlMode(target, pin, flags).pack()
    return camera.link.request(camera.filter.handle, request, request).status


def advertises_trigger(camera: Camera, pin: int) -> bool:
    return bool(video_control_caps(camera.link, camera.filter.handle, pin) & Trigger.SINGLE)


def run_photo_pin(camera: Camera, pin: Pin) -> Pin:
    """To RUN with reads queued. Other pins are closed if they are in its way."""
    if pin.state is State.RUN:
        return pin
    try:
        status = pin.try_move(State.PAUSE)
    except CannotLook:
        for other in [each for each in camera.filter.pins if each != pin.id]:
            camera.filter.close_pin(other)
        status = pin.try_move(State.PAUSE)
    accepted(camera, "starting the photo pin", status)
    pin.queue_reads()
    accepted(camera, "running the photo pin", pin.try_move(State.RUN))
    return pin


def still_pin(camera: Camera, pin: int | None = None) -> Pin:
    """A created photo pin that advertises the single trigger: this one, or the first."""
    pins = [each.id for each in camera.facts.pins_of(Role.PHOTO) if pin in (None, each.id)]
    for each in pins:
        if advertises_trigger(camera, each):
            return camera.pin(each)
    raise Unsupported(
        "no photo pin advertises a trigger" if pins else "the camera has no photo pin"
    )


def next_photo(pin: Pin, timeout: int) -> Frame | None:
    """The next filled read, with another queued in its place."""
    for _ in range(_EMPTY_READS):
        frame = pin.wait(timeout)
        if not frame:
            break
        pin.refill()
        if frame.header.DataUsed:
            return frame
    return None


def photos_until_quiet(pin: Pin, quiet: int, most: int) -> list[Frame]:
    """What comes until nothing has for that long, with the pin's reads kept queued."""
    pin.refill()
    frames: list[Frame] = []
    while len(frames) < most and (frame := next_photo(pin, quiet)):
        frames.append(frame)
    return frames


def take_photo(camera: Camera, pin: Pin) -> Frame | None:
    """Run the pin if need be, and trigger it once. None if no photo comes."""
    run_photo_pin(camera, pin)
    accepted(camera, "the trigger", trigger(camera, pin.id, Trigger.SINGLE))
    return next_photo(pin, camera.link.device.timeout)
