"""Profile sets V1: valid ones, and ones built to break exactly one rule."""

from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import TypeVar
from uuid import UUID

from hypothesis import strategies as st
from msgspec.structs import replace

from ksmedia import guids
from ksmedia.layout import GUID_NULL, I32_MAX, U32_MAX
from ksmedia.profiles.structures import (
    KNOWN_PROFILES,
    Concurrency,
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
)
from ksmedia.profiles.structures import (
    KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE as VARIABLE_SEQUENCE,
)
from ksmedia.profiles.structures import KSCAMERAPROFILE_FLAGS_VIDEOHDR as VIDEO_HDR
from strategies.broken import Broken

T = TypeVar("T")
ProfileSet = tuple[Profile, ...]

SIZES = (
    (640, 480), (1280, 720), (1920, 1080), (320, 240), (640, 360), (1280, 960), (896, 504),
    (1080, 1920), (3840, 2160), (4160, 3120),
)  # fmt: skip
VIDEO_RATES = ((30, 1), (15, 1), (60, 1), (30000, 1001), (24, 1), (120, 1))
PHOTO_RATES = ((0, 0), (15, 1), (30, 1), (75, 10), (5, 1))

_VIDEO_PINS = (guids.PINNAME_VIDEO_PREVIEW, guids.PINNAME_VIDEO_CAPTURE)
_PHOTO_PINS = (guids.PINNAME_IMAGE, guids.PINNAME_VIDEO_STILL)
_CUSTOM_ID = UUID("7D0A5C52-1B6E-4C39-9A47-3E8F20C1B6D4")
_OTHER_CAMERA = UUID("5B1F9E07-64C2-4A8D-B3E5-0C7D92A4F168")
_IDS = (*(g for g in KNOWN_PROFILES.values() if g != guids.KSCAMERAPROFILE_Legacy), _CUSTOM_ID)

_NONZERO = st.sampled_from((1, U32_MAX, I32_MAX + 1)) | st.integers(1, U32_MAX)


@cache
def profile_keys() -> st.SearchStrategy[ProfileKey]:
    """Any but Legacy, with an index that both versions allow."""
    indexes = st.sampled_from((0, 1, 2, 10, 1000, I32_MAX))
    return st.builds(ProfileKey, st.sampled_from(_IDS), indexes)


def _media(rates: tuple[tuple[int, int], ...], flags: list[int]) -> st.SearchStrategy[MediaInfo]:
    return st.builds(
        MediaInfo,
        st.sampled_from([FrameSize(*size) for size in SIZES]),
        st.sampled_from([FrameRate(*rate) for rate in rates]),
        st.sampled_from(flags),
    )


# 0x1, 0x4 and 0x8 are defined by ksmedia.h alone.
_VIDEO_MEDIA = _media(VIDEO_RATES, [0, VIDEO_HDR, 0x1, 0x8 | VIDEO_HDR])
_PHOTO_MEDIA = _media(PHOTO_RATES, [0, VARIABLE_SEQUENCE, 0x4, 0x8 | VARIABLE_SEQUENCE])
_VIDEO_LISTS = st.lists(
    _VIDEO_MEDIA, min_size=1, max_size=3, unique_by=lambda m: (m.Resolution, m.MaxFrameRate)
)
_PHOTO_LISTS = st.lists(_PHOTO_MEDIA, min_size=1, max_size=4, unique_by=lambda m: m.Resolution)


@cache
def _categories(photo_pin: UUID) -> st.SearchStrategy[list[UUID]]:
    return st.lists(st.sampled_from((*_VIDEO_PINS, photo_pin)), min_size=1, max_size=3, unique=True)


@st.composite
def valid_profile_sets(draw: st.DrawFn, concurrent_with: UUID | None = None) -> ProfileSet:
    """One to four profiles. Given another camera's GUID, some are concurrent with it."""
    categories = _categories(draw(st.sampled_from(_PHOTO_PINS)))
    profiles = []
    for key in draw(st.lists(profile_keys(), min_size=1, max_size=4, unique=True)):
        pins = tuple(
            ProfilePin(pin, tuple(draw(_VIDEO_LISTS if pin in _VIDEO_PINS else _PHOTO_LISTS)))
            for pin in draw(categories)
        )
        partner = concurrent_with if concurrent_with and draw(st.booleans()) else None
        profiles.append(Profile(key, pins, (Concurrency(partner, (key,)),) if partner else ()))
    return tuple(profiles)


def invalid_profile_sets(
    rules: Collection[str] | None = None,
) -> st.SearchStrategy[Broken[ProfileSet]]:
    """A valid set with one fault, from among `rules` or else all of BREAKABLE_RULES.

    PF-7 and CO-5 are about the filter and the other camera, so no set breaks them by itself.
    """
    return labelled(_INVALID_SETS, rules)


def labelled(
    builders: Mapping[str, st.SearchStrategy[T]], rules: Collection[str] | None
) -> st.SearchStrategy[Broken[T]]:
    """Values of those builders that `rules` names, each under its rule's id."""
    chosen = [rule for rule in builders if rules is None or rule in rules]
    if not chosen:
        raise ValueError(f"only these rules can be broken here: {', '.join(builders)}")
    return st.one_of([st.builds(Broken, st.just(rule), builders[rule]) for rule in chosen])


def inserted(draw: st.DrawFn, items: tuple[T, ...], item: T) -> tuple[T, ...]:
    position = draw(st.integers(0, len(items)))
    return (*items[:position], item, *items[position:])


def with_one_changed(
    draw: st.DrawFn, items: tuple[T, ...], change: Callable[[T], T]
) -> tuple[T, ...]:
    position = draw(st.integers(0, len(items) - 1))
    return (*items[:position], change(items[position]), *items[position + 1 :])


@st.composite
def _with_members(draw: st.DrawFn, /, **members: st.SearchStrategy[object]) -> ProfileSet:
    drawn = {name: draw(values) for name, values in members.items()}
    return with_one_changed(draw, draw(valid_profile_sets()), lambda p: replace(p, **drawn))


@st.composite
def _with_pin(draw: st.DrawFn, pins: st.SearchStrategy[ProfilePin]) -> ProfileSet:
    """The pin takes the place of any of its kind."""
    pin = draw(pins)
    kind = _PHOTO_PINS if pin.category in _PHOTO_PINS else (pin.category,)

    def change(profile: Profile) -> Profile:
        others = tuple(other for other in profile.pins if other.category not in kind)
        return replace(profile, pins=inserted(draw, others, pin))

    return with_one_changed(draw, draw(valid_profile_sets()), change)


def _with_entry(
    categories: tuple[UUID, ...], **members: st.SearchStrategy[object]
) -> st.SearchStrategy[ProfileSet]:
    @st.composite
    def pins(draw: st.DrawFn) -> ProfilePin:
        category = draw(st.sampled_from(categories))
        media = tuple(draw(_VIDEO_LISTS if category in _VIDEO_PINS else _PHOTO_LISTS))
        drawn = {name: draw(values) for name, values in members.items()}
        return ProfilePin(category, with_one_changed(draw, media, lambda m: m.replace(**drawn)))

    return _with_pin(pins())


@st.composite
def _with_repeated_key(draw: st.DrawFn) -> ProfileSet:
    profiles = draw(valid_profile_sets())
    pins = draw(st.sampled_from(profiles)).pins
    return inserted(draw, profiles, Profile(draw(st.sampled_from(profiles)).key, pins))


def _concurrency(
    reference: UUID = _OTHER_CAMERA, reserved: st.SearchStrategy[int] | None = None
) -> st.SearchStrategy[Concurrency]:
    partners = st.tuples(profile_keys())
    return st.builds(
        Concurrency, st.just(reference), partners, st.just(0) if reserved is None else reserved
    )


_ANY_PIN = _VIDEO_PINS + _PHOTO_PINS
_ZERO = st.just(0)
_FLAT_SIZES = [FrameSize(0, 0), FrameSize(0, 480), FrameSize(640, 0)]
_FOREIGN_PINS = (guids.PINNAME_VIDEO_VBI, GUID_NULL, guids.KSCATEGORY_CAPTURE)

_INVALID_SETS: dict[str, st.SearchStrategy[ProfileSet]] = {
    "MI-1": _with_entry(_ANY_PIN, Resolution=st.sampled_from(_FLAT_SIZES)),
    "MI-5": _with_entry(_ANY_PIN, MaxFrameRate=st.builds(FrameRate, _NONZERO, _ZERO)),
    "MI-6": _with_entry(_PHOTO_PINS, MaxFrameRate=st.builds(FrameRate, _ZERO, _NONZERO)),
    "MI-7": _with_entry(_VIDEO_PINS, MaxFrameRate=st.builds(FrameRate, _ZERO, _ZERO | _NONZERO)),
    "MI-12": _with_entry(
        _VIDEO_PINS, Flags=st.sampled_from((VARIABLE_SEQUENCE, VARIABLE_SEQUENCE | VIDEO_HDR))
    ),
    "MI-13": _with_entry(
        _PHOTO_PINS, Flags=st.sampled_from((VIDEO_HDR, VARIABLE_SEQUENCE | VIDEO_HDR))
    ),
    "MI-15": _with_entry(
        _ANY_PIN,
        Flags=(st.sampled_from((6, 31, 32, 63)) | st.integers(6, 63)).map(lambda n: 1 << n),
    ),
    "MI-18": st.one_of([_with_entry(_ANY_PIN, **{f"Data{n}": _NONZERO}) for n in range(4)]),
    "PI-1": _with_pin(
        st.builds(ProfilePin, st.sampled_from(_FOREIGN_PINS), st.tuples(_VIDEO_MEDIA))
    ),
    "PI-2": _with_pin(st.builds(ProfilePin, st.sampled_from(_ANY_PIN), st.just(()))),
    "PF-1": _with_repeated_key(),
    "PF-2": _with_members(
        key=st.builds(ProfileKey, st.just(guids.KSCAMERAPROFILE_Legacy), _ZERO | _NONZERO)
    ),
    "PF-3": _with_members(pins=st.just(())),
    "PF-4": _with_members(type=st.sampled_from((0, 2, U32_MAX))),
    "PF-5": _with_members(size=st.sampled_from((0, 55, 57, 32, 64, U32_MAX))),
    "PF-6": _with_members(reserved=_NONZERO)
    | _with_members(concurrency=st.tuples(_concurrency(reserved=_NONZERO))),
    "CO-1": _with_members(concurrency=st.tuples(_concurrency(), _concurrency(_CUSTOM_ID))),
    "CO-2": _with_members(concurrency_count=st.just(1))
    | _with_members(concurrency=st.tuples(_concurrency()), concurrency_count=_ZERO),
    "CO-3": _with_members(concurrency=st.tuples(_concurrency(GUID_NULL))),
    "CO-4": _with_members(concurrency=st.just((Concurrency(_OTHER_CAMERA, ()),))),
}
BREAKABLE_RULES = tuple(_INVALID_SETS)
