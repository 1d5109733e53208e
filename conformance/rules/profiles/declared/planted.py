"""A small faulty declaration for each static must and should rule, which that rule alone finds."""

from uuid import UUID

from msgspec.structs import replace

from ksmedia import guids
from ksmedia.profiles.structures import (
    Concurrency,
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
    ProfileSources,
)
from ksmedia.profiles.v1 import PROFILE_LIST, registry_form
from ksmedia.profiles.v2 import PROFILES_KEY, SENSOR_GROUP, VERSION
from ksmedia.registry import REG_DWORD, REG_SZ, CameraInterface, RegistryKey, RegistryValue

_FRONT = UUID("0B7E4D21-93A6-4F58-A1C4-6D2E8F305B79")
_REAR = UUID("C41A86F3-5E09-4B7D-82D6-1F9B3A7C40E5")
_PREVIEW, _PHOTO = guids.PINNAME_VIDEO_PREVIEW, guids.PINNAME_IMAGE

_VGA = MediaInfo(FrameSize(640, 480), FrameRate(30, 1))
_KEY = ProfileKey(guids.KSCAMERAPROFILE_VideoRecording)
_PROFILE = Profile(_KEY, (ProfilePin(_PREVIEW, (_VGA,)),))
_WITH_REAR = Concurrency(_REAR, (_KEY,))

_NAME = str(_KEY)
_LEGACY = "KSCAMERAPROFILE_Legacy,0"
_ENTRY = "640,480,30,1,0,0,0,0,0"
_FILTER = "Pin0:((RES==640,480;FRT==30,1;SUT==NV12))"
_GROUP: dict[str, str | int] = {SENSOR_GROUP: guids.guid_name(_REAR)}


def _key(name: str = "", *subkeys: RegistryKey, **values: str | int) -> RegistryKey:
    typed = (
        RegistryValue(value, REG_SZ if isinstance(data, str) else REG_DWORD, data)
        for value, data in values.items()
    )
    return RegistryKey(name, tuple(typed), subkeys)


def _camera(
    key: RegistryKey, reference: UUID = _FRONT, category: UUID = guids.KSCATEGORY_VIDEO_CAMERA
) -> CameraInterface:
    name = "Front camera" if reference == _FRONT else "Rear camera"
    named = replace(key, values=(*key.values, RegistryValue("FriendlyName", REG_SZ, name)))
    return CameraInterface(name, guids.guid_name(reference), (category,), named)


def _published(**members: object) -> ProfileSources:
    return ProfileSources(_camera(_key()), published=(replace(_PROFILE, **members),))


def _entry(pin: UUID, **members: object) -> ProfileSources:
    return _published(pins=(ProfilePin(pin, (_VGA.replace(**members),)),))


def _v1(listed: str, *subkeys: RegistryKey) -> ProfileSources:
    return ProfileSources(_camera(_key("", *subkeys, **{PROFILE_LIST: listed})))


def _v1_profile(name: str = _NAME, **values: str | int) -> RegistryKey:
    return _key(name, _key("PINNAME_VIDEO_PREVIEW", MediaCount=1, Media0=_ENTRY), **values)


def _v1_pin(**values: str | int) -> ProfileSources:
    return _v1(_NAME, _key(_NAME, _key("PINNAME_VIDEO_PREVIEW", **values)))


def _v2_key(*profiles: RegistryKey, **values: str | int) -> RegistryKey:
    return _key("", _key(PROFILES_KEY, *profiles), **{VERSION: 2, **values})


def _v2(*profiles: RegistryKey, **values: str | int) -> ProfileSources:
    return ProfileSources(_camera(_v2_key(*profiles, **values)))


def _v2_profile(name: str = _LEGACY, **values: str | int) -> RegistryKey:
    return _key(name, **{"MTF0": _FILTER, **values})


def _constrained(tags: str) -> ProfileSources:
    return _v2(_v2_profile(Constraint=tags))


def _with_index(index: int) -> ProfileSources:
    return _v2(_v2_profile(), _v2_profile(str(replace(_KEY, index=index))))


_MISSPELT = "KSCAMERAPROFILE_BalancedVideoPhoto,0"
_REPEATED_FILTER = RegistryKey(_LEGACY, _key(MTF0="Pin1:(!)").values + _v2_profile().values)

PLANTED: dict[str, tuple[str, ProfileSources]] = {
    "media-width-zero": ("MI-1", _entry(_PREVIEW, Resolution=FrameSize(0, 480))),
    "rate-over-zero": ("MI-5", _entry(_PREVIEW, MaxFrameRate=FrameRate(30, 0))),
    "photo-rate-zero-over-one": ("MI-6", _entry(_PHOTO, MaxFrameRate=FrameRate(0, 1))),
    "preview-rate-zero": ("MI-7", _entry(_PREVIEW, MaxFrameRate=FrameRate(0, 0))),
    "variable-sequence-on-preview": ("MI-12", _entry(_PREVIEW, Flags=0x10)),
    "video-hdr-on-photo": ("MI-13", _entry(_PHOTO, Flags=0x2)),
    "first-undefined-media-flag": ("MI-15", _entry(_PREVIEW, Flags=0x40)),
    "last-data-member-used": ("MI-18", _entry(_PREVIEW, Data3=1)),
    "vbi-pin-in-profile": ("PI-1", _entry(guids.PINNAME_VIDEO_VBI)),
    "pin-without-media": ("PI-2", _published(pins=(ProfilePin(_PREVIEW, ()),))),
    "profile-published-twice": ("PF-1", ProfileSources(published=(_PROFILE, _PROFILE))),
    "legacy-published-in-v1": ("PF-2", _published(key=ProfileKey(guids.KSCAMERAPROFILE_Legacy))),
    "profile-without-pins": ("PF-3", _published(pins=())),
    "profile-type-unset": ("PF-4", _published(type=0)),
    "size-of-inner-structure": ("PF-5", _published(size=32)),
    "profile-reserved-used": ("PF-6", _published(reserved=1)),
    "profiles-on-capture-category": (
        "PF-7",
        ProfileSources(_camera(registry_form((_PROFILE,)), category=guids.KSCATEGORY_CAPTURE)),
    ),
    "two-concurrency-entries": ("CO-1", _published(concurrency=(_WITH_REAR, _WITH_REAR))),
    "concurrency-count-without-array": ("CO-2", _published(concurrency_count=1)),
    "concurrent-with-itself": ("CO-3", _published(concurrency=(Concurrency(_FRONT, (_KEY,)),))),
    "no-partner-profile": ("CO-4", _published(concurrency=(Concurrency(_REAR, ()),))),
    "partner-profile-disabled": (
        "CO-5",
        replace(
            _published(concurrency=(_WITH_REAR,)),
            others=(_camera(registry_form((Profile(_KEY, disabled=True),)), _REAR),),
        ),
    ),
    "list-separated-by-commas": ("V1-1", _v1(f"{_NAME},{_NAME}", _v1_profile())),
    "listed-profile-without-key": ("V1-2", _v1(_NAME)),
    "empty-profile-key": ("V1-3", _v1(_NAME, _key(_NAME))),
    "media-count-forgotten": ("V1-4", _v1_pin(Media0=_ENTRY)),
    "media-number-skipped": ("V1-5", _v1_pin(MediaCount=2, Media0=_ENTRY, Media2=_ENTRY)),
    "eight-media-fields": ("V1-6", _v1_pin(MediaCount=1, Media0=_ENTRY.removesuffix(",0"))),
    "concurrency-without-guid": ("V1-7", _v1(_NAME, _v1_profile(Concurrency=_NAME))),
    "listed-without-index": ("V1-10", _v1(_NAME.removesuffix(",0"), _v1_profile())),
    "balanced-profile-misspelt": ("V1-11", _v1(_MISSPELT, _v1_profile(_MISSPELT))),
    "padded-profile-key": ("V1-12", _v1(_NAME, _v1_profile(_NAME.replace(",", " , ")))),
    "profile-key-unlisted": ("V1-13", _v1(_NAME, _v1_profile(), _v1_profile(f"{_NAME[:-1]}1"))),
    "media-count-too-low": ("V1-14", _v1_pin(MediaCount=1, Media0=_ENTRY, Media1=_ENTRY)),
    "version-as-text": ("V2-1", _v2(_v2_profile(), **{VERSION: "2"})),
    "v1-list-left-in-v2": ("V2-2", _v2(_v2_profile(), **{PROFILE_LIST: _NAME})),
    "version-without-profiles": ("V2-3", _v2()),
    "legacy-forgotten": ("V2-4", _v2(_v2_profile(_NAME))),
    "legacy-at-index-one": ("V2-5", _v2(_v2_profile("KSCAMERAPROFILE_Legacy,1"))),
    "index-all-ones": ("V2-6", _with_index(0xFFFFFFFF)),
    "index-high-bit": ("V2-7", _with_index(0x80000000)),
    "filter-in-single-brackets": ("V2-8", _v2(_v2_profile(MTF0="Pin0:(RES==;FRT==;SUT==ALL)"))),
    "constraints-separated-by-comma": ("V2-11", _constrained("LRS,LST")),
    "disabled-and-locked": ("V2-12", _v2(_v2_profile(), _key(_NAME, Constraint="DIS;LRS"))),
    "disabled-with-filter": ("V2-13", _v2(_v2_profile(), _v2_profile(_NAME, Constraint="DIS"))),
    "two-encoder-subtypes": ("V2-14", _constrained("eSPSubtype_H264;eSPSubtype_HEVC")),
    "two-encoder-profiles": ("V2-15", _constrained("eSPProfile_Main;eSPProfile_High")),
    "h265-profile-for-h264": ("V2-16", _constrained("eSPSubtype_H264;eSPProfileH265_Main_420_8")),
    "warm-start-without-pin": ("V2-17", _v2(_v2_profile(BlockedControls="PHSEQ;WARM"))),
    "group-constraints-differ": (
        "V2-18",
        replace(
            _v2(_v2_profile(Constraint="LRS"), **_GROUP),
            others=(_camera(_v2_key(_v2_profile(), **_GROUP), _REAR),),
        ),
    ),
    "blank-in-filter-size": ("V2-20", _v2(_v2_profile(MTF0=_FILTER.replace("640,", "640, ")))),
    "filter-number-repeated": ("V2-21", _v2(_REPEATED_FILTER)),
    "profile-key-without-index": ("V2-22", _v2(_v2_profile(), _v2_profile(_NAME[:-2]))),
    "constraint-name-misspelt": ("V2-23", _v2(_v2_profile(Constraints="LRS"))),
    "profile-without-filters": ("V2-24", _v2(_v2_profile(), _key(_NAME, Constraint="LRS"))),
}
