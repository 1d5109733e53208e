"""Valid SETs of the classic controls."""

from fractions import Fraction

from msgspec.structs import replace

from conformance.client.bursts import Burst
from conformance.client.classic_facts import ClassicOffer
from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.pins import Pin
from conformance.engine.blame import blamed_on, expect
from conformance.engine.checks import Subject
from conformance.rules.classic.actions import accept, apply, changes, let_time_pass, read, shows
from conformance.rules.classic.cases import (
    each_classic,
    holds_a_setting,
    its_name,
    settable,
    the_classic,
    usable,
)
from conformance.rules.common.camera import Camera, Facts, rule
from ksmedia.classic import sets
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import CLASSIC, Kind
from ksmedia.status import status_name
from ksmedia.streaming.ks import SECOND, Role
from ksmedia.streaming.ranges import spell_rate
from strategies.classic import manual_settings, values_on_a_step

_MULTIPLIER, _LIMIT = "DIGITAL_MULTIPLIER", "DIGITAL_MULTIPLIER_LIMIT"
_PRIORITY = "AUTO_EXPOSURE_PRIORITY"
_FRAMES = 12
_SLOW = Fraction(85, 100)  # of the format's rate


def manual_values(facts: Facts, offer: ClassicOffer) -> Subject[ClassicSetting]:
    ability = usable(facts, offer.control.name)
    generated = None if offer.control.motor else values_on_a_step(ability)
    return Subject(fixed=manual_settings(ability), generated=generated, share=0.5)


@rule("CL-12", each_classic(manual_values, settable))
def test_manual_value_is_taken(camera: Camera, setting: ClassicSetting) -> None:
    apply(camera, setting)


def a_change(facts: Facts, offer: ClassicOffer) -> list[ClassicSetting]:
    return changes(facts, offer.control.name)[:1]


def two_changes(facts: Facts, offer: ClassicOffer) -> list[ClassicSetting]:
    return changes(facts, offer.control.name)[:2]


@rule("CL-24", each_classic(two_changes, lambda c: holds_a_setting(c) and not c.is_procamp))
def test_camera_control_gives_its_value_back(camera: Camera, setting: ClassicSetting) -> None:
    apply(camera, setting)


def mode_changes(facts: Facts, offer: ClassicOffer) -> list[tuple[ClassicSetting, ...]]:
    ability = usable(facts, offer.control.name)
    automatic = [ability.automatic] * bool(ability.modes & sets.AUTO)
    if offer.control.is_relative:
        return [tuple(automatic)] * bool(automatic and offer.control.gettable)
    return [(*automatic, *changes(facts, offer.control.name)[:1], *automatic)]


@rule("CL-13", each_classic(mode_changes, settable))
def test_advertised_mode_can_be_set(camera: Camera, settings: tuple[ClassicSetting, ...]) -> None:
    for setting in settings:
        apply(camera, setting)


@rule("CL-16", each_classic(a_change, holds_a_setting))
def test_setting_works_with_a_stream(camera: Camera, setting: ClassicSetting) -> None:
    facts, name = camera.facts, setting.control
    offer, others = facts.classic_offer(name), changes(facts, name)
    if name == "EXPOSURE":  # a stream's frame interval bounds it, so the shortest one is safe
        setting = min(others, key=lambda each: each.value)
    apply(camera, setting)
    before = read(camera, name)
    camera.stream().next_time(SECOND)
    after = read(camera, name)
    if name != "GAIN" or "EXPOSURE" in camera.classic.touched:  # else automatic exposure drives it
        is_kept = after.mode == before.mode and shows(offer, before, after)
        expect(is_kept, f"{before}, unchanged by starting a pin", f"the start makes it {after}")
    if name == "EXPOSURE" and usable(facts, name).modes & sets.AUTO:
        live = [usable(facts, name).automatic, setting]
    else:
        live = [setting] if name == "EXPOSURE" else [s for s in others if s != setting][:1]

    def without_a_stream() -> None:
        camera.start_over()
        for each in live:
            apply(camera, each)

    with camera.unless_explained_by(without_a_stream), blamed_on("CL-16", "while a pin runs"):
        for each in live:
            apply(camera, each)


@rule("CL-19", the_classic(_LIMIT, its_name))
def test_multiplier_stays_within_its_limit(camera: Camera, _: str) -> None:
    limits, multipliers = changes(camera.facts, _LIMIT), changes(camera.facts, _MULTIPLIER)
    if not limits or not multipliers:
        raise Unsupported("the multiplier or its limit cannot be set by hand")
    highest = max(multipliers, key=lambda each: each.value)
    apply(camera, min(multipliers, key=lambda each: each.value))
    apply(camera, min(limits, key=lambda each: each.value))
    limit = read(camera, _LIMIT).value
    if highest.value <= limit:
        raise CannotLook("the limit cannot be set below the multiplier's maximum")
    camera.classic.set(highest)
    got = read(camera, _MULTIPLIER).value
    floor = min(each.value for each in multipliers)
    expect(got <= max(limit, floor), f"a multiplier of at most {limit}", str(got))


def _automatic_exposure(camera: Camera) -> None:
    exposure = usable(camera.facts, "EXPOSURE")
    if not exposure.modes & sets.AUTO:
        raise Unsupported("exposure has no automatic mode")
    apply(camera, exposure.automatic)


def one_step(facts: Facts, offer: ClassicOffer) -> list[ClassicSetting]:
    return manual_settings(usable(facts, offer.control.name))[:2]


@rule("CL-21", each_classic(one_step, lambda control: control.kind is Kind.STEP))
def test_step_fails_under_automatic_exposure(camera: Camera, step: ClassicSetting) -> None:
    _automatic_exposure(camera)
    if step.control == "IRIS_RELATIVE" and "IRIS" in camera.facts.classic.offers:
        iris = usable(camera.facts, "IRIS")
        if not iris.modes & sets.AUTO:
            raise Unsupported("the iris is never automatic")
        apply(camera, iris.automatic)  # with a manual iris it is aperture priority, and may step
    for each in (step, replace(step, flags=step.flags | sets.RELATIVE)):
        expect(camera.classic.set(each), "a refusal while exposure is automatic", "SET succeeds")


def _rate(camera: Camera, pin: Pin) -> Fraction:
    let_time_pass(camera, SECOND // 2)
    pin.queue_reads()
    burst = Burst(camera.link.now, pin.collect(_FRAMES))
    if len(burst.frames) < _FRAMES or any(frame.time is None for frame in burst.frames):
        raise CannotLook("too few frames with timestamps came to tell their rate")
    return burst.fps


@rule("CL-22", the_classic(_PRIORITY, its_name))
def test_priority_0_keeps_the_frame_rate(camera: Camera, _: str) -> None:
    priority = usable(camera.facts, _PRIORITY)
    _automatic_exposure(camera)
    apply(camera, priority.manual(0))
    pin = camera.run(camera.pin_of(Role.CAPTURE, Role.PREVIEW))
    timing = pin.format.timing
    if not timing or timing.AvgTimePerFrame <= 0:
        raise CannotLook("the format has no frame interval")
    nominal, rate = Fraction(SECOND, timing.AvgTimePerFrame), _rate(camera, pin)
    if rate >= nominal * _SLOW:
        apply(camera, priority.manual(1))
        if _rate(camera, pin) >= nominal * _SLOW:
            raise CannotLook("the rate holds at priority 1 too: it takes dim light to tell")
        return
    shortest = sorted(changes(camera.facts, "EXPOSURE"), key=lambda each: each.value)[:1]
    for setting in shortest:
        apply(camera, setting)
    if not shortest or _rate(camera, pin) < nominal * _SLOW:
        raise CannotLook("the stream is slow, and nothing shows that exposure is why")
    raise Violation(f"{spell_rate(nominal)}, as with a short exposure", spell_rate(rate))


def _if_asynchronous(facts: Facts, offer: ClassicOffer) -> list[ClassicSetting]:
    both = sets.AUTO | sets.ASYNCHRONOUS
    if not offer.first or offer.first.capabilities & both != both:
        return []
    return [replace(usable(facts, offer.control.name).automatic, flags=both)]


@rule("CL-23", each_classic(_if_asynchronous, lambda control: control.event is not None))
def test_asynchronous_set_signals(camera: Camera, setting: ClassicSetting) -> None:
    item, timeout = CLASSIC[setting.control].event, camera.link.device.timeout
    assert item is not None
    camera.stream_for("converging")
    with camera.classic.event(sets.KSEVENTSETID_CameraAsyncControl, item) as event:
        observed = f"enabling it gave {status_name(event.status)}"
        expect(not event.status, "the completion event", observed)
        accept(camera, setting)
        observed = f"none within {timeout / SECOND:g} s"
        expect(camera.classic.signalled(event, timeout), "the completion event", observed)
