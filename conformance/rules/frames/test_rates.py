"""That frames keep coming, how fast, and by what clock."""

from conformance.client.errors import CannotLook, Violation
from conformance.engine.checks import Subject
from conformance.engine.options import Depth
from conformance.rules.common.actions import apply
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import listed, needing
from conformance.rules.frames import timing
from conformance.rules.frames.modes import (
    NO_VIDEO,
    a_video_pin,
    each_video_pin,
    slower_mode,
    video_pins,
)
from conformance.rules.frames.streaming import agreed_interval, create, watch
from ksmedia.controls.settings import Setting
from ksmedia.streaming.ks import SECOND, State
from ksmedia.streaming.ranges import Proposal, spell_interval, spell_rate

_LONG_RUN = {Depth.QUICK: 7 * SECOND // 2, Depth.NIGHTLY: 30 * SECOND, Depth.CERTIFY: 60 * SECOND}
_CLOCK_RUN = 3 * SECOND // 2


@rule("FS-1", each_video_pin)
def test_frames_keep_coming(camera: Camera, pin: int) -> None:
    depth = Depth(camera.facts.depth)
    is_long = depth is not Depth.QUICK or pin in video_pins(camera.facts)[:1]
    watch(camera, camera.pin(pin), _LONG_RUN[depth] if is_long else SECOND // 2)


@rule("FS-8", a_video_pin)
def test_timestamps_follow_real_time(camera: Camera, pin: int) -> None:
    timing.clock_speed(watch(camera, camera.pin(pin), _CLOCK_RUN))  # it ends if it cannot look


def slower_modes(facts: Facts) -> list[Subject[Proposal]]:
    modes = (mode for pin in video_pins(facts) for mode in slower_mode(facts, pin))
    return listed(modes, "", NO_VIDEO)


@rule("FS-10", slower_modes)
def test_frames_come_no_faster(camera: Camera, mode: Proposal) -> None:
    try:
        pin = create(camera, mode)
    except CannotLook:  # a driver need not have every interval between its limits
        pin = create(camera, Proposal(mode.range))
    burst = watch(camera, pin)
    if not timing.is_stamped(burst):  # arrival times take more frames to show anything
        pin.move(State.STOP)
        watch(camera, pin, timing.RATE_FRAMES * pin.format.interval)


@rule("FS-11", a_video_pin)
def test_how_much_slower(camera: Camera, pin: int) -> None:
    created = camera.pin(pin)
    interval = agreed_interval(camera, created)
    if not interval:
        raise CannotLook("the pin's format has no frame rate")
    rate = timing.mean_rate(watch(camera, created, SECOND // 3))
    share = float(rate * interval / SECOND)
    camera.notes.append(
        f"pin {pin} gave {spell_rate(rate)}, {share:.0%} of its {spell_interval(interval)}"
    )


@rule("FS-12", needing("VFR"))
def test_rate_is_fixed_without_vfr(camera: Camera, _: None) -> None:
    pin = camera.pin(camera.facts.offer("VFR").route.pin)
    apply(camera, Setting.of("VFR", 0, bytes(8)))
    time = timing.RATE_FRAMES * (pin.format.interval or SECOND // timing.RATE_FRAMES)
    burst = watch(camera, pin, max(time, SECOND))
    for _try in range(2):  # a stream may take a second or two to settle
        if not timing.unsteadiness(burst):
            return
        burst = pin.measure(2 * timing.RATE_FRAMES)
    if how := timing.unsteadiness(burst):
        raise Violation("a fixed rate with VFR off", how)
