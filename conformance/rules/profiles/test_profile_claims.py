"""Whether a camera does what its profiles say."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from uuid import UUID

from msgspec import Struct

from conformance.client.bursts import Burst
from conformance.client.errors import BenchFault, CannotLook, NotRecorded, Unsupported, Violation
from conformance.client.photos import Photos, Plan, ranges_with, select_profile
from conformance.client.pins import Pin
from conformance.client.survey import meet_partner
from conformance.client.triggers import Refused
from conformance.engine.blame import blamed_on, expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import apply, demand_presence
from conformance.rules.common.camera import Camera, Cases, Facts, rule
from conformance.rules.common.cases import is_deep, listed
from conformance.rules.common.rates import RATE_FRAMES, excess, lengthen, read_until_clear
from conformance.rules.per_frame.variable_sequences import check_variable_sequence
from conformance.rules.profiles.declared.concurrency import references_of
from ksmedia.controls.settings import Setting
from ksmedia.controls.state import as_setting
from ksmedia.guids import guid_name
from ksmedia.layout import GUID_NULL, I32_MAX
from ksmedia.profiles import structures
from ksmedia.profiles.structures import MediaInfo, ProfileKey
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role
from ksmedia.streaming.ranges import DataRange, Proposal, RangeRef, spell_rate
from ksmedia.streaming.video import Size
from reports.record import Outcome

_FRAMES = 7


class Claim(Struct, frozen=True):
    profile: ProfileKey
    role: Role
    media: MediaInfo

    @property
    def size(self) -> Size:
        return Size(self.media.Resolution.X, self.media.Resolution.Y)

    @property
    def fps(self) -> Fraction:
        rate = self.media.MaxFrameRate
        return Fraction(rate.Numerator, rate.Denominator or 1)

    @property
    def variable(self) -> bool:
        return bool(self.media.Flags & structures.KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE)

    def __str__(self) -> str:
        return f"{self.profile} {self.role} {self.size} at {self.media.MaxFrameRate}"


def _claims(facts: Facts) -> list[Claim]:
    """Entries that mean nothing are left to the rules on declarations."""
    return [
        Claim(profile.key, ks.ROLES[pin.category], media)
        for profile in facts.declared.profiles
        for pin in profile.pins
        for media in pin.media
        if pin.category in ks.ROLES
        and 0 < media.Resolution.X <= I32_MAX
        and 0 < media.Resolution.Y <= I32_MAX
        and (media.MaxFrameRate.Denominator or not media.MaxFrameRate.Numerator)
    ]


def claims(where: Callable[[Claim], object], *, raw: bool = True) -> Cases[Claim]:
    """`raw` rules need the flags and ratios as they were declared."""

    def cases(facts: Facts) -> list[Subject[Claim]]:
        (declared, *_) = facts.declared.results("MI-15" if raw else "MI-1")
        if declared.outcome is Outcome.NOT_OBSERVABLE:
            raise CannotLook(declared.observed)
        return listed(filter(where, _claims(facts)), "", "no profile makes such a claim")

    return cases


def _photo(claim: Claim) -> bool:
    return claim.role is Role.PHOTO


def _offered(camera: Camera, claim: Claim) -> list[tuple[int, DataRange]]:
    select_profile(camera, claim.profile)
    return ranges_with(camera, claim.role, claim.size)


@rule("MI-2", claims(bool, raw=False))
def test_size_is_offered(camera: Camera, claim: Claim) -> None:
    demand_presence(
        camera, _offered(camera, claim), "a pin that offers the size", f"none for {claim}"
    )


def _video_pin(camera: Camera, claim: Claim, offered: list[tuple[int, DataRange]]) -> int:
    """Create the pin as an application that follows the profile would."""
    interval = round(ks.SECOND / claim.fps) if claim.fps else 0
    for pin, found in offered:
        if found.timing and interval <= found.caps.MaxFrameInterval + 1:
            wanted = min(max(interval, found.caps.MinFrameInterval), found.caps.MaxFrameInterval)
            paced = found.changed(Proposal(RangeRef(pin, 0), interval=wanted))
            if not camera.filter.try_create(pin, paced.as_format()):
                return pin
    raise CannotLook(f"no pin could be created for {claim}")


def _in_sequence_mode(camera: Camera, claim: Claim, *, variable: bool = False) -> Photos:
    photos = Photos(camera)
    photos.create(Plan(claim.size, claim.profile))
    photos.enter(variable=variable)
    photos.lift_cap()
    return photos


def _patience(claim: Claim) -> int:
    return int(2 * ks.SECOND / max(claim.fps, Fraction(1, 10))) if claim.fps else 0


def _sequence(camera: Camera, claim: Claim, *, variable: bool = False) -> Burst:
    photos = _in_sequence_mode(camera, claim, variable=variable)
    return photos.shoot_variable() if variable else photos.shoot(2, _patience(claim))


def _read_on(pin: Pin, burst: Burst, claim: Claim) -> None:
    if len(burst.frames) == _FRAMES:
        lengthen(pin, burst, RATE_FRAMES, _patience(claim))
        read_until_clear(pin, burst, claim.fps, _patience(claim))


def _rate_is_offered(camera: Camera, claim: Claim, offered: list[tuple[int, DataRange]]) -> None:
    shortest = min((found.caps.MinFrameInterval for _, found in offered), default=0)
    if shortest > 0:
        fastest = Fraction(ks.SECOND, shortest)
        demand_presence(
            camera,
            claim.fps < fastest * Fraction(11, 10),
            "a MaxFrameRate that a range of that size reaches",
            f"the fastest range has {spell_rate(fastest)}, for {claim}",
        )


def _could_outrun(claim: Claim, offered: list[tuple[int, DataRange]]) -> bool:
    """Otherwise frames above the claim are above their range too, which FS-10 looks for."""
    shortest = min((found.caps.MinFrameInterval for _, found in offered), default=0)
    return claim.fps * (shortest + 1) < ks.SECOND


def _slowest_like(facts: Facts, claim: Claim) -> Claim:
    """Of a profile's claims for one pin, the likeliest to be exceeded. A quick run streams it."""
    alike = (c for c in _claims(facts) if (c.profile, c.role) == (claim.profile, claim.role))
    return min((c for c in alike if c.fps >= 1), key=lambda c: c.fps, default=claim)


@rule("MI-3", claims(lambda claim: claim.fps >= 1, raw=False))
def test_rate_is_the_highest(camera: Camera, claim: Claim) -> None:
    same = [c.fps for c in _claims(camera.facts) if (c.role, c.size) == (claim.role, claim.size)]
    if _photo(claim) and claim.fps < max(same):
        raise CannotLook("the size is listed with a higher photo rate too")
    is_streamed = is_deep(camera.facts) or claim == _slowest_like(camera.facts, claim)
    if _photo(claim):
        if not is_streamed:
            raise CannotLook("a quick run times only the slowest photo size of a profile")
        photos = _in_sequence_mode(camera, claim)
        with photos.shooting(_FRAMES, _patience(claim)) as burst:
            _read_on(photos.pin, burst, claim)
        photos.demand(burst.frames, _FRAMES)
    else:
        offered = _offered(camera, claim)
        _rate_is_offered(camera, claim, offered)
        if not is_streamed or not (is_deep(camera.facts) or _could_outrun(claim, offered)):
            return
        pin = camera.filter.pins[_video_pin(camera, claim, offered)]
        _read_on(pin, burst := pin.measure(_FRAMES), claim)
    observed = excess(burst, claim.fps)
    expect(not observed, "at most MaxFrameRate", f"{observed}, for {claim}")


def _is_available(camera: Camera, claim: Claim, kind: str, *, variable: bool) -> None:
    """Only a refusal breaks the claim. Silence after the trigger breaks the sequence's rules."""
    try:
        photos = _in_sequence_mode(camera, claim, variable=variable)
        if variable:
            with photos.shooting(2) as burst:
                check_variable_sequence(photos, burst.frames, 2)
        else:
            photos.measure(2, _patience(claim))
    except (Refused, Unsupported) as refusal:
        demand_presence(camera, False, f"{kind} is available", f"{refusal}, for {claim}")


def _is_refused(camera: Camera, claim: Claim, kind: str, *, variable: bool) -> None:
    def says(each: Claim) -> bool:
        return each.variable if variable else bool(each.fps)

    if camera.facts.plug_ins:
        raise CannotLook("the camera's Device MFT may do the refusing")
    if any(
        says(each) for each in _claims(camera.facts) if _photo(each) and each.size == claim.size
    ):
        raise CannotLook(f"{claim.size} is listed again, with {kind}")
    try:
        frames = _sequence(camera, claim, variable=variable).frames
    except Refused as refusal:
        with suppress(NotRecorded):
            _rule_out_other_causes(camera, claim, refusal, variable=variable)
        return
    if len(frames) < 2:
        raise CannotLook(f"{kind} was neither refused nor delivered for {claim}")
    raise Violation(f"{kind} is refused", f"it ran, for {claim}")


def _rule_out_other_causes(camera: Camera, claim: Claim, why: Refused, *, variable: bool) -> None:
    """Only a refusal of that kind of sequence counts, so the next simpler thing has to work."""
    photos = Photos(camera)
    camera.filter.close_pins()
    camera.controls.set(as_setting(camera.facts.offer("PHOTOMODE").first))
    if variable and claim.fps:
        works = bool(_sequence(camera, claim).frames)
    else:
        photos.create(Plan(claim.size, claim.profile))
        works = photos.starts()
    if not works:
        raise CannotLook(f"{why}, but {claim.size} does not work without that either")


@rule("MI-8", claims(lambda claim: _photo(claim) and not claim.fps))
def test_zero_rate_refuses_sequence(camera: Camera, claim: Claim) -> None:
    _is_refused(camera, claim, "photo sequence", variable=False)


@rule("MI-9", claims(lambda claim: _photo(claim) and claim.fps))
def test_rate_allows_sequence(camera: Camera, claim: Claim) -> None:
    _is_available(camera, claim, "photo sequence", variable=False)


@rule("MI-10", claims(lambda claim: _photo(claim) and claim.variable))
def test_flag_allows_variable_sequence(camera: Camera, claim: Claim) -> None:
    _is_available(camera, claim, "variable photo sequence", variable=True)


@rule("MI-11", claims(lambda claim: _photo(claim) and not claim.variable))
def test_no_flag_refuses_variable_sequence(camera: Camera, claim: Claim) -> None:
    _is_refused(camera, claim, "variable photo sequence", variable=True)


def _claims_hdr(claim: Claim) -> bool:
    return claim.role is Role.CAPTURE and bool(
        claim.media.Flags & structures.KSCAMERAPROFILE_FLAGS_VIDEOHDR
    )


@rule("MI-14", claims(_claims_hdr))
def test_hdr_can_be_enabled(camera: Camera, claim: Claim) -> None:
    hdr = Setting.of("VIDEOHDR", 1, bytes(8))

    def without_the_profile() -> None:
        camera.filter.close()
        apply(camera, hdr)

    demand_presence(
        camera, camera.facts.has("VIDEOHDR"), "the VIDEOHDR control", f"none, for {claim}"
    )
    pin = _video_pin(camera, claim, _offered(camera, claim))
    with camera.unless_explained_by(without_the_profile), blamed_on("MI-14", f"for {claim}"):
        apply(camera, hdr)
    camera.filter.pins[pin].measure(2)


class Pairing(Struct, frozen=True):
    profile: ProfileKey
    partner: UUID
    partner_profile: ProfileKey


def _is_itself(facts: Facts, partner: UUID) -> bool:
    """That is CO-3's finding, and leaves no other camera to stream with."""
    interface = facts.sources.interface
    return partner == GUID_NULL or bool(interface and partner in references_of(interface))


def pairings(facts: Facts) -> list[Subject[Pairing]]:
    (declared, *_) = facts.declared.results("CO-4")
    if declared.outcome is Outcome.NOT_OBSERVABLE:
        raise CannotLook(declared.observed)
    found = (
        Pairing(profile.key, concurrency.reference, key)
        for profile in facts.declared.profiles
        for concurrency in profile.concurrency
        for key in concurrency.profiles
        if not _is_itself(facts, concurrency.reference)
    )
    return listed(found, "", "no profile is concurrent with another camera")


@rule("CO-6", pairings)
def test_concurrent_profiles_stream_together(camera: Camera, pairing: Pairing) -> None:
    try:
        partner = meet_partner(camera, guid_name(pairing.partner))
        select_profile(partner, pairing.partner_profile)
        theirs = partner.stream()
    except BenchFault as trouble:
        if trouble.fatal:
            raise
        raise CannotLook(f"the partner camera does not stream even alone: {trouble}") from None
    select_profile(camera, pairing.profile)

    def alone() -> None:
        partner.filter.close()
        camera.stream().measure(2)

    with camera.unless_explained_by(alone):
        try:
            camera.stream().measure(2)
            theirs.measure(2)
        except (BenchFault, Violation) as trouble:
            if camera.link.device.halted:
                raise
            expected = f"{pairing.profile} streams beside the partner's {pairing.partner_profile}"
            raise Violation(expected, camera.link.lines()[-1]) from trouble
