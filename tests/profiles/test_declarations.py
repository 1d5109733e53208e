"""Which profiles are in force, and what a rule says when it knows only part of the history."""

import subprocess
import sys
from pathlib import Path

import msgspec
import pytest
from msgspec.structs import replace

from conformance.rules.packages.linting import lint
from conformance.rules.profiles.declared import STATIC_RULES, Declarations
from conformance.rules.profiles.declared.planted import PLANTED
from ksmedia import guids
from ksmedia.profiles.structures import (
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
    ProfileSources,
)
from ksmedia.profiles.v1 import registry_form
from reports.record import FINDINGS, Outcome
from tests.profiles.support import SAMPLES, findings, inf, outcome, read, sample, sources_of

LEGACY_FILTER = 'HKR,"Profiles\\KSCAMERAPROFILE_Legacy,0",MTF0,,"Pin0:(!)"'
VERSION = "HKR,,OEMCameraProfileVersion,0x10001,2"


def profile(index: int, width: int = 640) -> Profile:
    media = MediaInfo(FrameSize(width, 480), FrameRate(30, 1))
    pin = ProfilePin(guids.PINNAME_VIDEO_PREVIEW, (media,))
    return Profile(ProfileKey(guids.KSCAMERAPROFILE_VideoRecording, index), (pin,))


def test_registry_overrides_published_by_key() -> None:
    overrides = registry_form((profile(0, 800), Profile(profile(1).key, disabled=True)))
    sources = replace(sources_of(overrides), published=(profile(0), profile(1), profile(2)))
    declarations = Declarations(sources)
    assert declarations.profiles == (profile(0, 800), profile(2))
    assert declarations.flags_known and findings(sources) == []
    assert "VideoRecording,1" in declarations.results("V1-9")[0].observed


def test_winrt_lists_show_sizes_and_nothing_raw() -> None:
    sources = ProfileSources(listed=(profile(0, 0),))
    assert not Declarations(sources).flags_known
    assert findings(sources) == ["MI-1"]
    for rule in ("MI-5", "MI-12", "MI-18", "PF-2", "PF-4", "CO-3", "V1-1", "V2-8"):
        assert outcome(sources, rule) is Outcome.NOT_OBSERVABLE


def test_closed_routes_are_never_a_pass() -> None:
    assert {outcome(ProfileSources(), rule) for rule in STATIC_RULES} == {Outcome.NOT_OBSERVABLE}


def test_a_camera_known_to_have_no_profiles_is_unsupported() -> None:
    sources = replace(sources_of(registry_form(())), published=())
    assert {outcome(sources, rule) for rule in STATIC_RULES} == {Outcome.UNSUPPORTED}


def test_v2_makes_v1_claims_void(tmp_path: Path) -> None:
    (camera,) = read(tmp_path, inf(f"{VERSION}\n{LEGACY_FILTER}"))
    sources = ProfileSources(camera, published=(profile(0),))
    assert Declarations(sources).keys == (ProfileKey(guids.KSCAMERAPROFILE_Legacy),)
    assert findings(sources) == ["V2-2"]


@pytest.mark.parametrize("name", ["filter-in-single-brackets", "two-encoder-subtypes"])
def test_a_rejected_v2_profile_is_not_in_force(name: str) -> None:
    assert Declarations(PLANTED[name][1]).v2 == ()


def test_a_partner_that_was_not_given_is_no_fault(tmp_path: Path) -> None:
    rear, front = read(tmp_path, sample("v1.inf"))
    silent = replace(front, key=registry_form(()))
    passed, unseen = Outcome.PASSED, Outcome.NOT_OBSERVABLE
    for others, expected in [
        ((front,), (passed, passed)),
        ((silent,), (passed, unseen)),
        ((), (unseen, unseen)),
    ]:
        sources = ProfileSources(rear, others)
        assert (outcome(sources, "CO-3"), outcome(sources, "CO-5")) == expected


def test_only_an_extension_may_leave_the_version_out(tmp_path: Path) -> None:
    (base,) = read(tmp_path, inf(LEGACY_FILTER))
    assert findings(ProfileSources(base)) == ["V2-1"]
    (extension,) = read(tmp_path, inf(LEGACY_FILTER, inf_class="Extension"))
    recorded = msgspec.json.encode(ProfileSources(extension))
    replayed = msgspec.json.decode(recorded, type=ProfileSources)
    assert outcome(replayed, "V2-1") is Outcome.NOT_OBSERVABLE


def test_an_extension_alone_may_override_one_entry(tmp_path: Path) -> None:
    line = 'HKR,"KSCAMERAPROFILE_PhotoSequence,0\\PINNAME_IMAGE",Media1,,"640,480,0,1,0,0,0,0,0"'
    (camera,) = read(tmp_path, inf(line, inf_class="Extension"))
    assert findings(ProfileSources(camera)) == ["MI-6"]


def test_a_device_mft_may_publish_the_profiles(tmp_path: Path) -> None:
    (camera,) = read(tmp_path, inf(f"{VERSION}\nHKR,,CameraDeviceMftClsid,,x"))
    assert Declarations(ProfileSources(camera)).has_device_mft
    assert outcome(ProfileSources(camera), "V2-3") is Outcome.NOT_OBSERVABLE


def test_a_repeated_filter_number_is_found_at_the_lost_line(tmp_path: Path) -> None:
    lines = f"{VERSION}\n{LEGACY_FILTER}\n{LEGACY_FILTER.replace('Pin0', 'Pin1')}"
    declarations = Declarations(ProfileSources(read(tmp_path, inf(lines))[0]))
    assert declarations.results("V2-21")[0].location.endswith("file0.inf:9")
    assert declarations.v2[0].filtered_pins == (1,)


@pytest.mark.parametrize(
    ("names", "counts", "warned"),
    [
        (["v1.inf"], [(2, 3), (1, 1)], set()),
        (["extension.inf", "base.inf"], [(2, 3), (1, 1)], set()),
        (["extension.inf"], [(2, 3), (1, 1)], set()),
        (["base.inf"], [(0, 0), (0, 0)], {"V2-3"}),
        (["export.reg"], [(1, 2)], set()),
    ],
)
def test_lint_of_samples(names: list[str], counts: list[tuple[int, int]], warned: set[str]) -> None:
    devices = lint([SAMPLES / name for name in names])
    sizes = [[p.media_entries + p.filters for p in device.profiles] for device in devices]
    assert [(len(size), sum(size)) for size in sizes] == counts
    for device in devices:
        found = {r.rule for r in device.results if r.outcome in FINDINGS}
        assert found.intersection(STATIC_RULES) == warned
        by_rule = {result.rule: result for result in device.results}
        assert by_rule.keys() > set(STATIC_RULES)
        assert by_rule["MI-9"].outcome is Outcome.NOT_OBSERVABLE
        assert all(r.observed for r in device.results if r.outcome is not Outcome.PASSED)


def test_a_finding_names_its_entry_and_line(tmp_path: Path) -> None:
    path = tmp_path / "caméra one.inf"
    path.write_text(sample("v1.inf").replace("640,480,30,1,0,", "640,480,30,1,16,"), "utf-8")
    results = (r for device in lint([path]) for r in device.results if r.rule in STATIC_RULES)
    (found,) = [r for r in results if r.outcome in FINDINGS]
    assert (found.rule, found.outcome, found.observed) == ("MI-12", Outcome.FAILED, "Flags=0x10")
    assert found.subject == "KSCAMERAPROFILE_PhotoSequence,0\\PINNAME_VIDEO_PREVIEW\\Media0"
    assert found.location == f"{path}:46"


def test_linting_imports_neither_pytest_nor_hypothesis() -> None:
    code = (
        "import sys, conformance.rules.packages.linting;"
        "sys.exit('pytest' in sys.modules or 'hypothesis' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
