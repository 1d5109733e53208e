"""Windows' store of a camera's profiles, and what the selected one claims."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from adapters.simulator.profile_builder import (
    build_interface,
    build_profile,
    parse_key,
    profile_entries,
)
from adapters.simulator.spec import CameraSpec
from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.layout import GUID_NULL
from ksmedia.profiles.structures import (
    DEVICE_PROFILE_SIZE,
    KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE,
    KSCAMERAPROFILE_FLAGS_VIDEOHDR,
    KSDEVICE_PROFILE_TYPE_CAMERA,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
)
from ksmedia.status import Status
from ksmedia.streaming.ks import ROLES, Role
from ksmedia.streaming.video import Size


class Claim(NamedTuple):
    """What a profile says of one size on one pin."""

    rate: Fraction | None
    variable_sequence: bool


def rate_in(info: MediaInfo) -> Fraction | None:
    rate = info.MaxFrameRate
    is_stated = rate.Numerator and rate.Denominator
    return Fraction(rate.Numerator, rate.Denominator) if is_stated else None


class ProfileStore:
    def __init__(self, spec: CameraSpec) -> None:
        self.spec = spec
        built = [
            (build_profile(profile, f"profiles[{number}]"), profile.published)
            for number, profile in enumerate(spec.profiles)
        ]
        self.in_registry = tuple(profile for profile, published in built if not published)
        # Unchecked, so that a camera file can describe a driver that publishes a bad set.
        self.own_published = tuple(profile for profile, published in built if published)
        entries = profile_entries(self.in_registry, spec.device.reference)
        self.interface = build_interface(spec, entries)
        self._v2_keys = self._keys_of_v2_profiles()
        self.keep(self.own_published)

    def _keys_of_v2_profiles(self) -> set[ProfileKey]:
        keys = set()
        folder = self.interface.key.subkey("Profiles")
        for subkey in folder.subkeys if folder else ():
            with suppress(InputError):
                keys.add(parse_key(subkey.name, "registry"))
        return keys

    # Publishing.

    def publish(self, profiles: tuple[Profile, ...] | None) -> int:
        if any(self.rejects(profile) for profile in profiles or ()):
            return Status.INVALID_PARAMETER
        self.keep(self.own_published if profiles is None else self.without_repeats(profiles))
        return Status.SUCCESS

    def keep(self, profiles: tuple[Profile, ...]) -> None:
        self.published = profiles
        # The registry supersedes the driver, profile by profile.
        self._effective = {profile.key: profile for profile in (*profiles, *self.in_registry)}

    def without_repeats(self, profiles: tuple[Profile, ...]) -> tuple[Profile, ...]:
        return tuple({profile.key: profile for profile in profiles}.values())

    def rejects(self, profile: Profile) -> bool:
        if any(self.rejects_category(pin) or self.rejects_flags(pin) for pin in profile.pins):
            return True
        return self.spec.habits.store_rejects == "every_must" and _breaks_a_must(profile)

    def rejects_category(self, pin: ProfilePin) -> bool:
        return pin.category not in ROLES

    def rejects_flags(self, pin: ProfilePin) -> bool:
        return ROLES.get(pin.category) != Role.PHOTO and any(
            info.Flags & KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE for info in pin.media
        )

    # What the driver goes by.

    def find(self, key: ProfileKey | None) -> Profile | None:
        profile = self._effective.get(key) if key else None
        return None if profile is None or profile.disabled else profile

    def is_selectable(self, key: ProfileKey) -> bool:
        if key.id in (GUID_NULL, guids.KSCAMERAPROFILE_Legacy):
            return True
        return key in self._v2_keys or self.find(key) is not None

    def media(self, profile: Profile, role: Role) -> list[MediaInfo]:
        return [
            info for pin in profile.pins if ROLES.get(pin.category) == role for info in pin.media
        ]

    def claim(self, key: ProfileKey | None, role: Role, size: Size) -> Claim | None:
        """Where a profile lists a size more than once, the most that any entry allows."""
        profile = self.find(key)
        entries = [
            info
            for info in (self.media(profile, role) if profile else ())
            if (size.cx, size.cy) == (info.Resolution.X, info.Resolution.Y)
        ]
        if not entries:
            return None
        return Claim(
            max(filter(None, map(rate_in, entries)), default=None),
            any(info.Flags & KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE for info in entries),
        )


def _breaks_a_must(profile: Profile) -> bool:
    """The requirements for which the pages name no consequence."""
    links = profile.concurrency
    return (
        (profile.type, profile.size) != (KSDEVICE_PROFILE_TYPE_CAMERA, DEVICE_PROFILE_SIZE)
        or profile.reserved != 0
        or profile.key.id == guids.KSCAMERAPROFILE_Legacy
        or not profile.pins
        or len(links) > 1
        or profile.concurrency_count not in (None, len(links))
        or any(link.reserved or not link.profiles for link in links)
        or any(_is_bad_media(info, pin) for pin in profile.pins for info in pin.media)
    )


def _is_bad_media(info: MediaInfo, pin: ProfilePin) -> bool:
    if any((info.Data0, info.Data1, info.Data2, info.Data3)):
        return True
    half_zero = bool(info.MaxFrameRate.Numerator) != bool(info.MaxFrameRate.Denominator)
    has_hdr = bool(info.Flags & KSCAMERAPROFILE_FLAGS_VIDEOHDR)
    return ROLES.get(pin.category) == Role.PHOTO and (half_zero or has_hdr)
