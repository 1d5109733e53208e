"""The strategies and the rules are written apart, and must agree."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from conformance.rules.profiles.declared import Declarations
from ksmedia.profiles.filters import has_stray_blanks, parse_filter
from ksmedia.profiles.structures import (
    KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE,
    Profile,
    ProfileSources,
)
from ksmedia.profiles.v1 import PHOTO_PINS, registry_form
from ksmedia.registry import RegistryKey
from strategies import profiles, profiles_v1, profiles_v2
from strategies.broken import Broken
from tests.profiles.support import findings, seeded, sources_of


def test_valid_sets_give_no_finding_and_cover_the_four_photo_cases() -> None:
    cases = set()

    @seeded(50)
    @given(profiles.valid_profile_sets())
    def check(valid: tuple[Profile, ...]) -> None:
        assert findings(ProfileSources(published=valid)) == []
        assert Declarations(sources_of(registry_form(valid))).profiles == valid
        for pin in (pin for profile in valid for pin in profile.pins if pin.category in PHOTO_PINS):
            assert len({media.Resolution for media in pin.media}) == len(pin.media)
            for media in pin.media:
                variable = media.Flags & KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE
                cases.add((bool(variable), bool(media.MaxFrameRate.Numerator)))

    check()
    assert len(cases) == 4


@seeded(60)
@given(profiles_v1.valid_v1_keys() | profiles_v2.valid_v2_keys())
def test_valid_keys_give_no_finding(key: RegistryKey) -> None:
    assert findings(sources_of(key)) == []


@pytest.mark.parametrize("rule", profiles.BREAKABLE_RULES)
@seeded(10)
@given(data=st.data())
def test_invalid_set_breaks_exactly_its_rule(rule: str, data: st.DataObject) -> None:
    broken = data.draw(profiles.invalid_profile_sets([rule]))
    assert findings(ProfileSources(published=broken.value)) == [broken.rule] == [rule]


@pytest.mark.parametrize("rule", profiles_v1.BREAKABLE_RULES + profiles_v2.BREAKABLE_RULES)
@seeded(10)
@given(data=st.data())
def test_invalid_key_breaks_exactly_its_rule(rule: str, data: st.DataObject) -> None:
    keys = profiles_v1.invalid_v1_keys if rule.startswith("V1") else profiles_v2.invalid_v2_keys
    broken = data.draw(keys([rule]))
    assert findings(sources_of(broken.value)) == [broken.rule] == [rule]


@seeded(100)
@given(profiles_v2.invalid_filters())
def test_invalid_filter_breaks_its_rule(broken: Broken[str]) -> None:
    if broken.rule == "V2-8":
        with pytest.raises(ValueError):
            parse_filter(broken.value)
    else:
        assert parse_filter(broken.value).sets and has_stray_blanks(broken.value)


def test_asking_only_for_unbreakable_rules_is_refused() -> None:
    with pytest.raises(ValueError, match="MI-1"):
        profiles.invalid_profile_sets(["CO-5"])
