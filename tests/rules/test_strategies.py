"""Valid values break no rule, invalid ones exactly their own, and both shrink to a boundary."""

from collections.abc import Callable
from functools import cache, partial
from random import Random
from typing import TypeVar

import hypothesis
import pytest
from hypothesis import strategies as st

import ksconform
from conformance.client.errors import Violation
from conformance.engine.blame import owner
from conformance.engine.options import Options
from conformance.rules.common.camera import Facts
from conformance.rules.controls import payloads
from conformance.rules.formats import caps
from conformance.rules.header import members
from conformance.running.opening import open_run
from ksmedia.classic import sets
from ksmedia.controls import extended, per_frame
from ksmedia.controls.extended import HEADER_SIZE, Header
from ksmedia.controls.settings import Reading, Setting
from ksmedia.controls.table import BY_NAME, CONTROLS
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ks import Rect, Role
from ksmedia.streaming.ranges import DataRange, Proposal, RangeRef
from ksmedia.streaming.video import ConfigCaps, Size
from strategies import config_caps, formats
from strategies.broken import Broken
from strategies.headers import invalid_headers, valid_headers
from strategies.invalid_settings import invalid_settings, plain_invalid_settings
from strategies.settings import plain_settings, valid_settings
from strategies.streams import StreamAbilities, covering_histories
from tests.rules.support import SEED, drawn, for_all, reference

T = TypeVar("T")

SETTABLE = [control.name for control in CONTROLS if control.settable]
CROPPING = RangeRef(0, 2)


@cache
def facts() -> Facts:
    with open_run(reference(), Options()) as bench:
        return bench.facts


def smallest(strategy: st.SearchStrategy[T], where: Callable[[T], bool] = lambda _: True) -> T:
    phases = hypothesis.Phase.generate, hypothesis.Phase.shrink
    settings = hypothesis.settings(database=None, max_examples=500, phases=phases)
    return hypothesis.find(strategy, where, settings=settings, random=Random(SEED))


def broken_by_reply(name: str, head: Header, payload: bytes) -> set[str]:
    """The rules that a GET would break by giving this."""
    offer, found = facts().offers[name], set()
    for check in (
        members.version,
        partial(members.pin_id, asked=offer.route.pin),
        members.result,
        members.reserved_flags,
        members.cancellable_bit,
        members.reserved_capability,
        members.flags_are_offered,
        partial(payloads.required, abilities=facts().abilities),
        partial(payloads.advised, abilities=facts().abilities),
    ):
        try:
            check(Reading(BY_NAME[name], head.pack() + payload))
        except Violation as violation:
            found.add(violation.rule)
    return found


def broken_by_setting(setting: Setting) -> set[str]:
    first = facts().offers[setting.control].first.header
    head = first.replace(Flags=setting.flags, Size=HEADER_SIZE + len(setting.payload))
    found = broken_by_reply(setting.control, head, setting.payload)
    is_off = setting.control == "FACEDETECTION" and not setting.flags
    # A SET's count under OFF is ignored, and so are its video rates. Only a GET's are judged.
    return found - {"C-6"} if is_off or setting.control == "MAXVIDFPS_PHOTORES" else found


@pytest.mark.parametrize("name", SETTABLE)
def test_settings(name: str) -> None:
    def is_valid(setting: Setting) -> None:
        assert broken_by_setting(setting) == set()

    def breaks_its_rule(wrong: Broken[Setting]) -> None:
        assert broken_by_setting(wrong.value) == {owner(BY_NAME[name].sdk_name, wrong.rule)}

    abilities = facts().abilities
    for setting in plain_settings(name, abilities):
        is_valid(setting)
    for wrong in plain_invalid_settings(name, abilities):
        breaks_its_rule(wrong)
    for_all(valid_settings(name, abilities), is_valid, 15)
    for_all(invalid_settings(name, abilities), breaks_its_rule, 15)


@pytest.mark.parametrize("name", ["OIS", "ISO", "PHOTOMAXFRAMERATE", "FOCUSPRIORITY", "SCENEMODE"])
def test_headers(name: str) -> None:
    control, offer = BY_NAME[name], facts().offers[name]

    def is_valid(head: Header) -> None:
        assert broken_by_reply(name, head, offer.first.payload) == set()

    def breaks_its_rule(wrong: Broken[Header]) -> None:
        # A Result is the caller's fault in a SET, and the driver's in a GET.
        rule = owner(control.sdk_name, "H-10" if wrong.rule == "H-9" else wrong.rule)
        assert broken_by_reply(name, wrong.value, offer.first.payload) == {rule}

    valid = valid_headers(control, offer.route.pin)
    for_all(valid, is_valid)
    for_all(valid.flatmap(partial(invalid_headers, control)), breaks_its_rule, 80)


def with_caps(members: ConfigCaps) -> DataRange:
    """The YUY2 range with these caps, and a default format that suits them."""
    ref = RangeRef(0, 1)
    proposal = Proposal(ref, members.MaxOutputSize, members.MinFrameInterval, caps=members)
    return facts().range(ref).changed(proposal)


def broken_by_caps(members: ConfigCaps) -> set[str]:
    # The range keeps its own dwBitRate, which is no part of the caps.
    return caps.broken(with_caps(members), Role.CAPTURE) - {"CC-36"}


def test_valid_config_caps() -> None:
    def is_valid(members: ConfigCaps) -> None:
        assert broken_by_caps(members) == set()

    for_all(config_caps.valid_config_caps(), is_valid, 100)


@pytest.mark.parametrize("rule", config_caps.BREAKABLE)
def test_invalid_config_caps(rule: str) -> None:
    def breaks_its_rule(wrong: Broken[ConfigCaps]) -> None:
        assert (wrong.rule, broken_by_caps(wrong.value)) == (rule, {rule})

    for_all(config_caps.invalid_config_caps([rule]), breaks_its_rule, 20)


@st.composite
def shapes(draw: st.DrawFn) -> tuple[ConfigCaps, Size, Size, Rect, Broken[Rect]]:
    members = draw(config_caps.valid_config_caps())
    on, off = formats.sizes_on_grid(output_grid(members)), formats.sizes_off_grid(members)
    crop, wrong = formats.valid_crops(members), formats.invalid_crops(members)
    return members, draw(on), draw(off), draw(crop), draw(wrong)


def test_sizes_and_crops() -> None:
    def holds(drawn: tuple[ConfigCaps, Size, Size, Rect, Broken[Rect]]) -> None:
        members, on, off, crop, wrong = drawn

        def broken_by(size: Size | None = None, source: Rect | None = None) -> set[str]:
            changed = with_caps(members).changed(Proposal(CROPPING, size, crop=source))
            return caps.broken(changed, Role.CAPTURE) - {"CC-36"}

        assert broken_by(on, crop) == set()
        assert broken_by(off) in ({"CC-29"}, {"CC-30"})
        assert broken_by(source=wrong.value) == {wrong.rule}

    for_all(shapes(), holds, 150)


def test_sizes_and_crops_shrink_to_the_edge_of_the_grid() -> None:
    members = facts().range(CROPPING).caps
    assert smallest(formats.sizes_on_grid(output_grid(members))) == Size(160, 120)
    assert smallest(formats.sizes_off_grid(members)) == Size(648, 480)
    assert smallest(formats.valid_crops(members)) == Rect(0, 0, 160, 120)
    assert smallest(formats.invalid_crops(members)).value == Rect(482, 0, 642, 120)


def test_settings_shrink_to_the_ends_of_the_range() -> None:
    abilities = facts().abilities
    least = smallest(valid_settings("TORCHMODE", abilities), lambda setting: setting.flags == 2)
    wrong = smallest(invalid_settings("TORCHMODE", abilities), lambda each: each.rule == "C-5")
    assert [extended.Value.unpack(each.payload).Value for each in (least, wrong.value)] == [0, 101]


def test_headers_and_caps_shrink_to_one_step_past_the_limit() -> None:
    valid = facts().offers["OIS"].first.header
    wrong_header = smallest(invalid_headers(BY_NAME["OIS"], valid, ["H-2"]))
    assert wrong_header.value == valid.replace(Version=0)
    members = smallest(config_caps.invalid_config_caps(["CC-13"])).value
    assert members.MinOutputSize.cx == members.MaxOutputSize.cx + 1


@pytest.mark.parametrize("name", ["BRIGHTNESS", "FOCUS", "POWERLINE_FREQUENCY"])
def test_classic_settings_are_valid_only_in_an_offered_mode_and_on_a_step(name: str) -> None:
    with open_run(ksconform.Simulator(ksconform.load_camera("usb")), Options()) as bench:
        ability = ksconform.classic_ability(bench.facts, name)

    def is_valid(setting: ksconform.ClassicSetting) -> bool:
        is_offered = setting.flags in (sets.AUTO, sets.MANUAL) and setting.flags & ability.modes
        return bool(is_offered) and ability.axes[0].has_step_at(setting.value)

    valid: list[ksconform.ClassicSetting] = []
    invalid: list[Broken[ksconform.ClassicSetting]] = []
    for_all(ksconform.valid_classic_settings(ability), valid.append)
    for_all(ksconform.invalid_classic_settings(ability), invalid.append)
    assert set(map(is_valid, valid)) == {True}
    assert {(each.rule, is_valid(each.value)) for each in invalid} == {("CL-15", False)}


def test_per_frame_settings_are_drawn_from_the_cameras_capability() -> None:
    capability = ksconform.per_frame_capability(facts())
    valid = drawn(ksconform.valid_per_frame_settings(capability), 8)
    types = {item.type for frames in valid for items in frames for item in items}
    assert types and types <= {item.type for item in capability}
    assert [per_frame.unpack_settings(ksconform.pack_per_frame_settings(v)) for v in valid] == valid
    invalid = drawn(ksconform.invalid_per_frame_settings(capability), 8)
    assert invalid and {each.rule for each in invalid} <= {"VP-13", "VP-14"}


def test_a_camera_that_offers_nothing_gives_no_cases() -> None:
    assert formats.valid_crops(ConfigCaps()).is_empty
    assert formats.invalid_crops(ConfigCaps()).is_empty
    assert covering_histories(StreamAbilities(()), 3) == []
