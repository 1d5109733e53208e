"""A V1 profile from any route, with the place of each of its parts."""

from enum import Enum, auto
from typing import NamedTuple
from uuid import UUID

from conformance.rules.profiles.declared.check_log import Place
from ksmedia.guids import guid_name
from ksmedia.profiles.structures import MediaInfo, Profile


class Route(Enum):
    REGISTRY = auto()
    PUBLISHED = auto()
    LISTED = auto()


class PinClaim(NamedTuple):
    category: UUID | None  # None for a key name that is no category at all
    place: Place
    entries: int | None  # None where a registry rule has already spoken about it
    media: list[tuple[MediaInfo, Place]]


class Claim(NamedTuple):
    route: Route
    profile: Profile
    place: Place
    pins: list[PinClaim]
    concurrency_place: Place


def claim_of(profile: Profile, route: Route) -> Claim:
    """Structures have no names, so their parts are named as the registry would name them."""
    place = Place(str(profile.key))
    pins = []
    for pin in profile.pins:
        pin_place = place.below(guid_name(pin.category))
        media = [(info, pin_place.below(f"Media{at}")) for at, info in enumerate(pin.media)]
        pins.append(PinClaim(pin.category, pin_place, len(media), media))
    return Claim(route, profile, place, pins, place.below("Concurrency"))
