"""The profiles that Windows lists for applications, which include those published from the kernel.

This is checked against the package's type stubs and has never run. Any failure closes the route.
"""

import sys
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Protocol
from uuid import UUID

from ksmedia import guids
from ksmedia.profiles.structures import (
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
)


class _Description(Protocol):
    @property
    def width(self) -> int: ...
    @property
    def height(self) -> int: ...
    @property
    def frame_rate(self) -> float: ...


class _Listed(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def supported_preview_media_description(self) -> Iterable[_Description]: ...
    @property
    def supported_record_media_description(self) -> Iterable[_Description]: ...
    @property
    def supported_photo_media_description(self) -> Iterable[_Description]: ...


def listed_profiles(path: str) -> tuple[Profile, ...] | None:
    try:
        return profiles_from(_ask_windows(path))
    except Exception:  # no package, no WinRT, no permission: whatever it is, nothing was seen
        return None


def _ask_windows(path: str) -> Iterable[_Listed]:
    if sys.platform == "win32":
        from winrt.windows.media.capture import MediaCapture

        if not MediaCapture.is_video_profile_supported(path):
            return ()
        return MediaCapture.find_all_video_profiles(path)
    raise OSError("WinRT needs Windows")


def profiles_from(listed: Iterable[_Listed]) -> tuple[Profile, ...]:
    profiles = []
    seen: Counter[UUID] = Counter()
    for each in listed:
        # The id starts with the braced GUID. That the index follows is undocumented.
        guid, _, rest = each.id.partition(",")
        index = rest.partition(",")[0].strip()
        key = ProfileKey(UUID(guid), int(index) if index.isdecimal() else seen[UUID(guid)])
        seen[key.id] += 1
        pins = (
            _pin(guids.PINNAME_VIDEO_PREVIEW, each.supported_preview_media_description),
            _pin(guids.PINNAME_VIDEO_CAPTURE, each.supported_record_media_description),
            _pin(guids.PINNAME_IMAGE, each.supported_photo_media_description),
        )
        profiles.append(Profile(key, tuple(pin for pin in pins if pin.media)))
    return tuple(profiles)


def _pin(category: UUID, descriptions: Iterable[_Description]) -> ProfilePin:
    media = (MediaInfo(FrameSize(d.width, d.height), _rate(d.frame_rate)) for d in descriptions)
    return ProfilePin(category, tuple(dict.fromkeys(media)))


def _rate(fps: float) -> FrameRate:
    if not 0 < fps < 1e6:
        return FrameRate()
    return FrameRate(*Fraction(fps).limit_denominator(1001).as_integer_ratio())
