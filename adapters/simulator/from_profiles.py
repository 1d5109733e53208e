"""A conforming camera built to be true to a given set of profiles."""

from collections.abc import Iterable
from math import ceil
from uuid import UUID

from adapters.simulator.formats import clamp
from adapters.simulator.loading import load_camera
from adapters.simulator.profile_store import rate_in
from adapters.simulator.rates import USUAL_INTERVAL
from adapters.simulator.spec import (
    CameraSpec,
    ConcurrencySpec,
    Identity,
    MediaSpec,
    PinSpec,
    ProfilePinSpec,
    ProfileSpec,
    RangeSpec,
)
from ksmedia import guids
from ksmedia.guids import guid_name
from ksmedia.layout import I32_MAX
from ksmedia.profiles.structures import (
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
)
from ksmedia.streaming.ks import ROLES, SECOND

_PLAIN_PIN = ProfilePin(
    guids.PINNAME_VIDEO_CAPTURE, (MediaInfo(FrameSize(640, 480), FrameRate(30, 1)),)
)


def camera_from_profiles(profiles: tuple[Profile, ...]) -> CameraSpec:
    """It has the reference camera's controls, and a partner for each camera that the set names."""
    profiles = tuple({profile.key: profile for profile in profiles}.values())
    reference = load_camera("reference")
    partners = dict.fromkeys(link.reference for each in profiles for link in each.concurrency)
    own = UUID(reference.device.reference)
    while own in partners:
        own = UUID(int=own.int + 1)
    return reference.replace(
        name="generated",
        description="",
        device=Identity(reference=guid_name(own)),
        pins=_pins([pin for profile in profiles for pin in profile.pins]),
        profiles=tuple(_profile_spec(each, published=not each.disabled) for each in profiles),
        partners=tuple(_partner(partner, own, profiles, reference) for partner in partners),
    )


def _pins(claimed: list[ProfilePin]) -> tuple[PinSpec, ...]:
    claimed = [pin for pin in claimed if pin.category in ROLES]
    if not any(pin.category == _PLAIN_PIN.category for pin in claimed):
        claimed.append(_PLAIN_PIN)
    pins = []
    for category in dict.fromkeys(pin.category for pin in claimed):
        alike = [pin for pin in claimed if ROLES[pin.category] == ROLES[category]]
        media = [info for pin in alike for info in pin.media] or _PLAIN_PIN.media
        pins.append(PinSpec(guid_name(category), ranges=_ranges(media)))
    return tuple(pins)


def _ranges(media: Iterable[MediaInfo]) -> tuple[RangeSpec, ...]:
    """One range a size, whose intervals span every rate claimed for it."""
    intervals: dict[FrameSize, list[int]] = {}
    for info in media:
        bounds = intervals.setdefault(info.Resolution, [])
        if rate := rate_in(info):
            bounds += [max(1, SECOND // rate), ceil(SECOND / rate)]
    return tuple(
        RangeSpec(
            # NV12 and YUY2 need even sizes.
            subtype="RGB32" if size.X % 2 or size.Y % 2 else "NV12",
            width=clamp(size.X, 1, I32_MAX),
            height=clamp(size.Y, 1, I32_MAX),
            caps={
                "MinFrameInterval": min(bounds, default=USUAL_INTERVAL),
                "MaxFrameInterval": max(bounds, default=USUAL_INTERVAL),
            },
        )
        for size, bounds in intervals.items()
    )


def _profile_spec(profile: Profile, published: bool) -> ProfileSpec:
    return ProfileSpec(
        id=guid_name(profile.key.id),
        index=profile.key.index,
        published=published,
        disabled=profile.disabled,
        pins=tuple(
            ProfilePinSpec(guid_name(pin.category), tuple(map(_media_spec, pin.media)))
            for pin in profile.pins
        ),
        concurrency=tuple(
            ConcurrencySpec(guid_name(link.reference), tuple(map(str, link.profiles)))
            for link in profile.concurrency
        ),
    )


def _media_spec(info: MediaInfo) -> MediaSpec:
    return MediaSpec(
        (info.Resolution.X, info.Resolution.Y),
        (info.MaxFrameRate.Numerator, info.MaxFrameRate.Denominator),
        info.Flags,
        (info.Data0, info.Data1, info.Data2, info.Data3),
    )


def _partner(
    partner: UUID, own: UUID, profiles: tuple[Profile, ...], reference: CameraSpec
) -> CameraSpec:
    """It has every profile that the set names on it, and declares the concurrency in return."""
    named_by: dict[ProfileKey, list[str]] = {}
    for profile in profiles:
        for link in profile.concurrency:
            for key in link.profiles if link.reference == partner else ():
                named_by.setdefault(key, []).append(str(profile.key))
    return CameraSpec(
        name="partner",
        device=Identity(reference=guid_name(partner)),
        pins=_pins([]),
        controls={"PROFILE": reference.controls["PROFILE"]},
        profiles=tuple(
            _profile_spec(Profile(key, (_PLAIN_PIN,)), published=False).replace(
                concurrency=(ConcurrencySpec(guid_name(own), tuple(dict.fromkeys(names))),)
            )
            for key, names in named_by.items()
        ),
    )
