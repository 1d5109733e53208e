"""The rates that a driver states, against those that it delivers."""

from fractions import Fraction

from conformance.client.bursts import Burst
from conformance.client.errors import CannotLook, Hang, Violation
from conformance.client.facts import Offer
from conformance.client.photos import ranges_with
from conformance.client.pins import Pin
from conformance.client.triggers import run_photo_pin
from conformance.engine.checks import Subject
from conformance.rules.common.actions import accept
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import needing, the_control, usable
from conformance.rules.common.photos import ready_sequence
from conformance.rules.common.rates import (
    RATE_FRAMES,
    excess,
    falls_short,
    read_until_clear,
    real_rate,
)
from ksmedia.controls.extended import MaxVideoFps, Ratio
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming.ks import SECOND, Role, State
from ksmedia.streaming.ranges import spell_rate
from ksmedia.streaming.video import Size

VIDEO_RATES = "MAXVIDFPS_PHOTORES"


def _follows_the_light(facts: Facts, video: Pin) -> bool:
    """A pin that has been told to hold its rate does so in any light."""
    priority = facts.classic.offers.get("AUTO_EXPOSURE_PRIORITY")
    if priority and priority.first and not priority.first.value:
        return False
    return facts.pins[video.id].role is Role.PREVIEW or not facts.has("VFR")


def _rule_out_poor_light(camera: Camera) -> None:
    for video in [pin for pin in camera.running_video if _follows_the_light(camera.facts, pin)][:1]:
        video.move(State.STOP)
        burst, interval = video.measure(RATE_FRAMES), video.agreed_format().interval
        if interval > 0 and not falls_short(burst, Fraction(SECOND, interval)):
            return
    raise CannotLook("the sequence is slower than stated, and no preview rules out poor light")


@rule("PH-10", needing("PHOTOFRAMERATE", "PHOTOMODE"))
def test_photo_frame_rate_is_the_measured_one(camera: Camera, _: None) -> None:
    photos = ready_sequence(camera)
    with photos.shooting(RATE_FRAMES) as burst:
        photos.demand(burst.frames, RATE_FRAMES)
        stated = camera.controls.get("PHOTOFRAMERATE").body(Ratio)
        if stated.fps:
            read_until_clear(photos.pin, burst, stated.fps)
    if stated.fps and falls_short(burst, stated.fps):
        _rule_out_poor_light(camera)
    elif stated.fps and not excess(burst, stated.fps):
        return
    found = Violation(f"the sequence's rate, {spell_rate(real_rate(burst))}", f"GET gives {stated}")
    if stated.fps and stated.fps > real_rate(burst):
        found.explained_by = "M-14", BY_NAME["PHOTOMAXFRAMERATE"].sdk_name
    raise found


def photo_sizes(facts: Facts, _: Offer) -> Subject[Size]:
    usable(facts, VIDEO_RATES)
    sizes = sorted(facts.abilities.photo_sizes, key=lambda size: size.cx * size.cy)
    return Subject(fixed=sizes[:1] + sizes[1:][-1:] if facts.depth == "quick" else sizes)


def _stated_rates(camera: Camera, size: Size) -> dict[int, Ratio]:
    """By video pin. A camera with only one gives its rate as the capture rate."""
    setting = Setting.of(VIDEO_RATES, 0, MaxVideoFps(size.cx, size.cy))
    body = accept(camera, setting).body(MaxVideoFps)
    capture = Ratio.of(body.CaptureFPSNum, body.CaptureFPSDenom)
    rates = {
        Role.CAPTURE: capture,
        Role.PREVIEW: Ratio.of(body.PreviewFPSNum, body.PreviewFPSDenom),
    }
    is_alone = camera.facts.abilities.video_pins == 1
    return {
        pin.id: capture if is_alone else rate
        for role, rate in rates.items()
        for pin in camera.facts.pins_of(role)[:1]
    }


def _video_beside(camera: Camera, pin: int, size: Size) -> tuple[Pin, Burst] | None:
    """None if the driver does not run the two together, as it need not."""
    camera.filter.close_pins()
    try:
        video = camera.run(camera.pin(pin))
        for photo, sized in ranges_with(camera, Role.PHOTO, size)[:1]:
            if not camera.filter.try_create(photo, sized.as_format()):
                run_photo_pin(camera, camera.filter.pins[photo])
                if camera.filter.pins.get(pin) is video:
                    video.drain(0)
                    return video, video.measure(RATE_FRAMES)
    except Hang:
        raise
    except (CannotLook, Violation):
        return None
    return None


@rule("PH-12", the_control(VIDEO_RATES, photo_sizes))
def test_video_rates_beside_a_photo_size(camera: Camera, size: Size) -> None:
    looked = False
    for pin, stated in _stated_rates(camera, size).items():
        intervals = [each.as_format().interval for each in camera.facts.cheap_ranges(pin)[:1]]
        if stated.fps and all(stated.fps * 11 * each >= 10 * SECOND for each in intervals):
            looked |= bool(intervals)  # the pin's format would not outrun it
        elif running := _video_beside(camera, pin, size):
            (video, burst), looked = running, True
            if stated.fps:
                read_until_clear(video, burst, stated.fps)
            if not stated.fps or excess(burst, stated.fps):
                raise Violation(
                    "the highest rate at which each video pin runs beside that photo size",
                    f"GET gives {stated}: pin {pin} ran at {spell_rate(real_rate(burst))} "
                    f"beside photos of {size}",
                )
    if not looked:
        raise CannotLook(f"no video pin ran beside photos of {size}")
