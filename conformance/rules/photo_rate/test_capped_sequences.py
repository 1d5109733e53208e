"""What PHOTOMAXFRAMERATE does to the frames of a photo sequence."""

from contextlib import suppress
from fractions import Fraction

from hypothesis import strategies as st

from conformance.client.bursts import Burst
from conformance.client.errors import CannotLook, NotRecorded, Unsupported, Violation
from conformance.client.facts import Offer
from conformance.client.photos import Photos
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import demand_presence
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import needing, the_control, usable
from conformance.rules.common.photos import first_sequence, ready_sequence
from conformance.rules.common.rates import (
    RATE_FRAMES,
    by_arrival,
    excess,
    lengthen,
    read_until_clear,
    real_rate,
)
from conformance.rules.photo_rate.cap import CAP, SUBJECT, set_cap, the_cap
from ksmedia.controls.extended import Ratio
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import spell_rate
from reports.record import PhotoSequence

with_sequences = needing(CAP, "PHOTOMODE")

_FEW_FRAMES = 4


def _patience(cap: Fraction) -> int:
    return int(2 * ks.SECOND / cap)


def _measure_under(photos: Photos, cap: Fraction, count: int = _FEW_FRAMES + 1) -> Burst:
    return photos.measure(count, _patience(cap))


def _measure_against(photos: Photos, cap: Fraction, count: int = _FEW_FRAMES + 1) -> Burst:
    """At least `count` frames, and as many as it takes to tell whether they outrun the cap."""
    with photos.shooting(_FEW_FRAMES + 1, _patience(cap)) as burst:
        if len(burst.frames) > _FEW_FRAMES:
            lengthen(photos.pin, burst, count, _patience(cap))
            read_until_clear(photos.pin, burst, cap, _patience(cap))
    photos.demand(burst.frames, _FEW_FRAMES + 1)
    return burst


def _best_rate(burst: Burst) -> Fraction:
    """For calling a camera slow: neither wrong timestamps nor a late first frame count."""
    return max(real_rate(burst), by_arrival(burst).fps)


def _share_of(burst: Burst, share: Fraction) -> Fraction:
    """A cap in halves of a frame a second, well below what the camera has just shown."""
    fps = real_rate(burst)
    cap = Fraction(int(fps * share * 2), 2)
    if cap < 1 or not burst.outruns(cap):
        raise CannotLook(f"the camera gives only {spell_rate(fps)}, too slow to cap")
    return cap


def _rule_out_swapped_parts(camera: Camera, uncapped: Burst) -> None:
    highest = camera.controls.get(CAP).body(Ratio)
    if highest.fps and highest.fps < 1 and uncapped.outruns(2 * highest.fps):
        observed = f"{highest} for a camera that gives {spell_rate(uncapped.fps)}"
        raise Violation("the numerator in HighPart", observed, "M-9", SUBJECT)


def _running(camera: Camera) -> tuple[Photos, Burst]:
    photos, _, uncapped = first_sequence(camera)
    _rule_out_swapped_parts(camera, uncapped)
    return photos, uncapped


@rule("M-9", with_sequences)
def test_high_part_is_the_numerator(camera: Camera, _: None) -> None:
    photos, uncapped = _running(camera)
    cap = Fraction(2, 3)
    if not uncapped.outruns(2 / cap):
        raise CannotLook("the camera is too slow to tell 2/3 from 3/2")
    set_cap(camera, cap)
    fps = by_arrival(_measure_under(photos, cap, 3)).fps  # so slow that arrival is exact enough
    swapped = abs(fps * cap - 1) < Fraction(1, 4)
    expect(not swapped, "at most 2/3 fps for HighPart 2, LowPart 3", spell_rate(fps))


def shares(facts: Facts, _: Offer) -> Subject[Ratio]:
    usable(facts, "PHOTOMODE")
    # A cap that does not divide the sensor's rate takes more than dropping every nth frame.
    fixed = [Ratio.of(1, 2), Ratio.of(2, 5)]
    if facts.depth == "quick":  # low caps take long
        return Subject(fixed=fixed)
    generated = st.builds(Ratio.of, st.integers(3, 10), st.just(20))
    return Subject(fixed=[*fixed, Ratio.of(1, 4)], generated=generated, share=0.25)


def _keeps_to(camera: Camera, burst: Burst, cap: Fraction, rule_id: str, when: str = "") -> None:
    camera.plots.append(PhotoSequence(rule_id, cap.as_integer_ratio(), burst.times))
    if observed := excess(burst, cap):
        raise Violation(f"at most {spell_rate(cap)}{when}", observed, rule_id, SUBJECT)


@rule("M-10", the_control(CAP, shares))
def test_sequence_keeps_to_the_cap(camera: Camera, share: Ratio) -> None:
    """`share` is of the rate that the camera shows without a cap."""
    photos, uncapped = _running(camera)
    cap = _share_of(uncapped, share.fps or Fraction(1, 2))
    set_cap(camera, cap)
    _keeps_to(camera, _measure_against(photos, cap, RATE_FRAMES), cap, "M-10")


@rule("H-28", with_sequences)
def test_cap_governs_a_pin_created_later(camera: Camera, _: None) -> None:
    photos, plan, uncapped = first_sequence(camera)
    _rule_out_swapped_parts(camera, uncapped)
    cap = _share_of(uncapped, Fraction(1, 2))
    if camera.facts.offer(CAP).route.on_pin_handle:
        raise CannotLook("the control answers only on the pin's own handle")
    camera.filter.close_pins()
    wanted = set_cap(camera, cap)
    photos.create(plan, keep_profile=True)
    if camera.controls.get(CAP).body(Ratio) != wanted:
        raise CannotLook("GET no longer shows the cap (see H-6)")
    photos.enter()

    def with_the_pin() -> None:
        set_cap(camera, cap)
        _keeps_to(camera, _measure_against(photos, cap, RATE_FRAMES), cap, "M-10")

    with camera.unless_explained_by(with_the_pin):
        _keeps_to(
            camera,
            _measure_against(photos, cap),
            cap,
            "H-28",
            ", as set before the pin was created",
        )


def _zero_lifts_the_cap(camera: Camera) -> None:
    photos, uncapped = _running(camera)
    cap = _share_of(uncapped, Fraction(1, 3))
    set_cap(camera, cap)
    set_cap(camera, None)
    if (fps := _best_rate(_measure_under(photos, cap))) < cap * Fraction(5, 4):
        expected = f"about {spell_rate(real_rate(uncapped))} again after 0/0"
        raise Violation(expected, f"{spell_rate(fps)}, the earlier cap", "M-12", SUBJECT)


@rule("M-12", the_cap)
def test_zero_lifts_the_cap(camera: Camera, control: str) -> None:
    usable(camera.facts, control)
    set_cap(camera, None)
    try:
        _zero_lifts_the_cap(camera)
    except (CannotLook, Unsupported) as obstacle:
        raise CannotLook(f"0/0 was accepted, but no frames show its effect: {obstacle}") from None


@rule("M-13", the_cap)
def test_zero_reads_back_as_the_highest_rate(camera: Camera, control: str) -> None:
    def frames_are_uncapped() -> None:
        with suppress(CannotLook, Unsupported):
            set_cap(camera, Fraction(1000))  # undo the low caps on a driver that keeps them
            _zero_lifts_the_cap(camera)

    usable(camera.facts, control)
    rates = []
    for cap in (Fraction(1), Fraction(2)):
        set_cap(camera, cap)
        rates += [set_cap(camera, None), camera.controls.get(CAP).body(Ratio)]
    with camera.unless_explained_by(frames_are_uncapped):
        for rate in rates:
            expect(rate.fps, "a rate whose two parts are above 0", str(rate))
        shown = ", ".join(map(str, rates))
        expect(len({rate.fps for rate in rates}) == 1, "one rate, whatever the earlier cap", shown)
    try:
        _no_sequence_outruns_it(camera)
    except (CannotLook, Unsupported, NotRecorded):
        camera.notes.append("no photo sequence could be compared with that rate")


def _no_sequence_outruns_it(camera: Camera) -> None:
    """Poor light can only slow frames down, so this side of the comparison is safe."""
    photos = ready_sequence(camera)
    with photos.shooting(RATE_FRAMES) as burst:
        photos.demand(burst.frames, RATE_FRAMES)
        highest = camera.controls.get(CAP).body(Ratio).fps
        if highest:
            read_until_clear(photos.pin, burst, highest)
    _rule_out_swapped_parts(camera, burst)
    if highest and (observed := excess(burst, highest)):
        raise Violation(
            "the highest rate that the driver can give, after 0/0",
            f"GET says {spell_rate(highest)}, and a sequence ran at {observed}",
        )


@rule("M-14", with_sequences)
def test_uncapped_sequence_is_as_fast_as_claimed(camera: Camera, _: None) -> None:
    photos, uncapped = _running(camera)
    highest = camera.controls.get(CAP).body(Ratio).fps
    if not highest or uncapped.frames[0].time is None:
        raise CannotLook("it needs a highest rate from GET, and frames with timestamps")
    highest = min([highest, *photos.limits])  # the driver's highest may need another format
    fps = _best_rate(uncapped)
    expect(fps >= highest * Fraction(3, 4), f"about {spell_rate(highest)}", spell_rate(fps))


@rule("M-16", needing(CAP, "PHOTOMODE", "PHOTOFRAMERATE"))
def test_current_rate_respects_the_cap(camera: Camera, _: None) -> None:
    photos, uncapped = _running(camera)
    cap, seen = _share_of(uncapped, Fraction(1, 2)), []
    set_cap(camera, cap)
    burst = photos.shoot(
        _FEW_FRAMES + 1, meanwhile=lambda: seen.append(camera.controls.get("PHOTOFRAMERATE"))
    )
    current = seen[0].body(Ratio)
    photos.demand(burst.frames, _FEW_FRAMES + 1)
    with suppress(CannotLook):
        _keeps_to(camera, burst, cap, "M-10")
    if not current.fps:
        raise CannotLook(f"PHOTOFRAMERATE gave {current}")
    expect(
        current.fps <= cap * Fraction(101, 100),
        f"at most {spell_rate(cap)}",
        spell_rate(current.fps),
    )


def sequence_cameras(facts: Facts) -> list[Subject[None]]:
    usable(facts, "PHOTOMODE")
    return [Subject(SUBJECT, [None])]


@rule("M-17", sequence_cameras)
def test_offered_with_photo_sequence(camera: Camera, _: None) -> None:
    first_sequence(camera)
    demand_presence(camera, camera.facts.has(CAP), f"{CAP} beside photo sequence", "it is absent")
