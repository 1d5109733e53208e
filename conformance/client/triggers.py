"""The triggers of a photo pin, and single photos."""

from enum import IntEnum

from conformance.client.camera import Camera
from conformance.client.errors import CannotLook, Unsupported
from conformance.client.pins import Frame, Pin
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


def _request(item: VideoControlProperty, verb: int, pin: int, mode: int = 0) -> bytes:
    target = ks.Identifier(guids.PROPSETID_VIDCAP_VIDEOCONTROL, item, verb)
    return ks.VideoControlMode(target, pin, mode).pack()


def trigger(camera: Camera, pin: int, kind: Trigger) -> int:
    """Gives the status."""
    request = _request(VideoControlProperty.MODE, ks.KSPROPERTY_TYPE_SET, pin, kind)
    return camera.link.request(camera.filter.handle, request, request).status


def advertises_trigger(camera: Camera, pin: int) -> bool:
    """Some drivers look for the pin's id in the caller's buffer, which a plain GET may not hand
    them. So the form that the extended controls took goes first."""
    forms = {offer.route.get_flags for offer in camera.facts.offers.values()}
    for verb in sorted({*forms, ks.KSPROPERTY_TYPE_GET}, reverse=True):
        request = _request(VideoControlProperty.CAPS, verb, pin)
        answer = camera.link.request(camera.filter.handle, request, request)
        if not answer.status and len(answer.data) >= len(request):
            return bool(ks.VideoControlMode.unpack(answer.data).Mode & Trigger.SINGLE)
    return False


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
