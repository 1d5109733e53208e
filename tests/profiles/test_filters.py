"""Which media types a V2 profile admits."""

from fractions import Fraction

import pytest

from ksmedia import guids
from ksmedia.profiles.filters import parse_filter
from ksmedia.profiles.structures import ProfileKey
from ksmedia.profiles.v2 import ProfileV2
from ksmedia.streaming.video import Size, subtype_guid


def profile(*filters: str, constraints: str = "") -> ProfileV2:
    key = ProfileKey(guids.KSCAMERAPROFILE_Legacy)
    return ProfileV2(key, frozenset(constraints.split()), (), tuple(map(parse_filter, filters)))


def admits(
    declared: ProfileV2,
    size: tuple[int, int] = (1280, 720),
    rate: Fraction = Fraction(30),
    subtype: str = "NV12",
) -> bool:
    return declared.admits(0, Size(*size), rate, subtype_guid(subtype))


@pytest.mark.parametrize(
    ("sets", "admitted"),
    [
        ("((RES==;FRT==;SUT==))", True),
        ("((RES==;FRT==;SUT==;))", True),
        ("((RES>=0,0;FRT>=0,0;SUT==0))", True),
        ("((res==1280,  720;frt==300,10;sut==nv12))", True),
        ("((RES==720,1280;FRT==;SUT==))", False),
        ("((RES!=1280,720;FRT==;SUT==))", False),
        ("((RES>=1280,720;FRT<=30,1;SUT==0x3231564E))", True),
        ("((RES==;FRT==;SUT==0x3132564E))", False),
        ("((RES==;FRT==;SUT=={3231564E-0000-0010-8000-00AA00389B71}))", True),
        ("((RES==;FRT==;SUT=={00000000-0000-0000-0000-000000000000}))", True),
        ("((RES==;FRT>=31,1;SUT==ALL))", False),
        ("((RES==;FRT==;SUT!=ALL))", False),
        ("((RES==;FRT==;SUT!=NV12)) ((RES==;FRT==;SUT!=MJPG))", True),
        ("(!(RES==1280,720;FRT==60,1;SUT==))", True),
        ("(!(RES==1280,720;FRT==30,1;SUT==))", False),
        ("((RES==;FRT==;SUT==ALL))(!(RES==;FRT==;SUT==NV12))", False),
        ("((RES==;FRT==;SUT==YUY2))(!(RES==;FRT==;SUT==MJPG))", False),
        ("(!)", False),
    ],
)
def test_720p30_nv12_against(sets: str, admitted: bool) -> None:
    assert admits(profile(f"Pin0:{sets}")) is admitted


def test_sizes_compare_within_one_aspect_ratio_unless_aar() -> None:
    text = "Pin0:((RES<=1920,1080;FRT==;SUT==))"
    assert admits(profile(text), (1280, 720))
    assert not admits(profile(text), (1280, 960))
    assert admits(profile(text, constraints="AAR"), (1280, 960))
    assert not admits(profile(text, constraints="AAR"), (1920, 1440))


def test_a_rounded_interval_is_its_rate_and_ntsc_is_not() -> None:
    thirty = profile("Pin0:((RES==;FRT==30,1;SUT==))")
    assert admits(thirty, rate=Fraction(10**7, 333333))
    assert not admits(thirty, rate=Fraction(10**7, 333667))


@pytest.mark.parametrize("subtype", ["RGB24", "RGB32", "L8", "JPEG", "v210", "dvc "])
def test_tags_that_are_not_spelt_as_their_fourcc(subtype: str) -> None:
    assert admits(profile(f"Pin0:((RES==;FRT==;SUT=={subtype.upper()}))"), subtype=subtype)


def test_sets_of_one_pin_pool_across_values() -> None:
    pooled = profile("Pin0:((RES==;FRT==60,1;SUT==))", "Pin2:(!)", "Pin0:((RES==;FRT==30,1;SUT==))")
    assert admits(pooled) and not admits(pooled, rate=Fraction(15))
    assert pooled.filtered_pins == (0, 2)
    assert pooled.hides(2) and not pooled.hides(0) and not pooled.hides(1)
