"""Settings that a device's own capabilities and ranges rule out, each in one named way."""

from collections.abc import Iterator

from hypothesis import strategies as st

from ksmedia.controls import extended, table
from ksmedia.controls.extended import HEADER_SIZE, Ratio, Roi, VideoProcSetting
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Abilities, Reading, Setting, pack_regions
from ksmedia.layout import I32_MAX, U32_MAX, patched
from ksmedia.streaming.ks import Rect
from strategies.broken import Broken
from strategies.edges import between
from strategies.settings import (
    WHOLE_FRAME,
    Payload,
    ev_steps_of,
    offered_flags,
    plain_settings,
    region_for,
    window_limits,
    with_value,
)

_HIGHEST_OWN_BIT = 55


def plain_invalid_settings(
    name: str, abilities: Abilities, *, unsafe: bool = False
) -> list[Broken[Setting]]:
    """One for each way to be wrong, just past the boundary.

    More regions than the driver has room for, and a rate with one part 0, come only with `unsafe`.
    """
    reading = abilities.readings[name]
    control = reading.control
    payload = _some_payload(reading, abilities)
    stray = _stray_bits(reading)[0]
    wrong_flags = [
        ("H-13", reading.flags | stray),
        *_wrong_mixes(reading)[:2],
        *_wrong_pairs(reading),
    ]
    found = [Broken(rule, Setting.of(name, flags, payload)) for rule, flags in wrong_flags]
    if not control.settable:
        return found[:1]
    if with_values := [flags for flags in offered_flags(reading) if control.uses_value(flags)]:
        # History frames matter most to a sequence.
        counted = max(with_values) if control.content is Content.PHOTO_MODE else with_values[0]
        found += [
            Broken(rule, Setting.of(name, counted, wrong))
            for rule, wrong in _wrong_payloads(reading, counted, abilities, 1, unsafe)
        ]
    return found


def invalid_settings(
    name: str, abilities: Abilities, *, unsafe: bool = False
) -> st.SearchStrategy[Broken[Setting]]:
    reading = abilities.readings[name]
    control, payload = reading.control, _some_payload(reading, abilities)
    valid = offered_flags(reading) or [reading.flags]
    strays = st.builds(int.__or__, st.sampled_from(valid), st.sampled_from(_stray_bits(reading)))
    wrong_flags = [strays.map(lambda flags: ("H-13", flags))]
    if _wrong_mixes(reading):
        wrong_flags.append(st.sampled_from(_wrong_mixes(reading)))
    kinds = [st.one_of(wrong_flags).map(lambda w: Broken(w[0], Setting.of(name, w[1], payload)))]
    counted = [flags for flags in offered_flags(reading) if control.uses_value(flags)]

    def wrong_values(flags: int, excess: int) -> list[Broken[Setting]]:
        wrongs = _wrong_payloads(reading, flags, abilities, excess, unsafe)
        return [Broken(rule, Setting.of(name, flags, wrong)) for rule, wrong in wrongs]

    counted = [flags for flags in counted if control.settable and wrong_values(flags, 1)]
    if counted:
        choices = st.builds(wrong_values, st.sampled_from(counted), between(1, I32_MAX))
        kinds.append(choices.flatmap(st.sampled_from))
    return st.one_of(kinds)


def _some_payload(reading: Reading, abilities: Abilities) -> bytes:
    if reading.control.content is Content.EV_STEPS:
        return with_value(reading, 0).pack()  # in range whichever step the flags name
    valid = plain_settings(reading.control.name, abilities) if reading.control.settable else []
    return (
        valid[-1].payload
        if valid
        else reading.payload[: max(reading.control.size, 40) - HEADER_SIZE]
    )


def _stray_bits(reading: Reading) -> list[int]:
    bits = (1 << n for n in range(_HIGHEST_OWN_BIT + 1))
    return [bit for bit in bits if not bit & reading.control.named_bits]


def _wrong_pairs(reading: Reading) -> list[tuple[str, int]]:
    """The simplest ones of two flags that exclude each other."""
    mixes = _wrong_mixes(reading)[2:]
    return [(rule, mix) for rule, mix in mixes if rule == "H-13" and mix.bit_count() == 2][:2]


def _wrong_mixes(reading: Reading) -> list[tuple[str, int]]:
    """Settings that are not offered, and offered ones that do not go together."""
    control, offered = reading.control, offered_flags(reading)
    known = {*control.settings, *control.unjudged, *control.doubtful}
    missing = [("H-14", flags) for flags in control.settings if flags not in offered]
    simplest = (0, *sorted(offered, key=int.bit_count)[:16])
    mixes = {a | b for a in simplest for b in simplest} - known
    barred = [("H-13", flags) for flags in sorted(mixes, key=lambda mix: (not mix, mix))]
    return [*barred[:1], *missing, *barred[1:]]


def _wrong_payloads(
    reading: Reading, flags: int, abilities: Abilities, excess: int, unsafe: bool
) -> list[tuple[str, Payload]]:
    control = reading.control
    # The throttle's page only recommends its range.
    rule = "C-6" if control.name == "FRAMERATE_THROTTLE" else "C-5"
    numbers = _wrong_numbers(reading, flags, abilities, excess)
    found: list[tuple[str, Payload]] = [(rule, with_value(reading, n)) for n in numbers]
    match control.content:
        case Content.RANGED:
            body = reading.body(VideoProcSetting)
            valid = with_value(reading, body.Min)
            found.append(("C-5", valid.replace(Mode=min(2 + excess, U32_MAX))))
            if control.name == "WHITEBALANCEMODE":
                preset = table.WHITEBALANCE_PRESETS[-1] + excess
                found.append(
                    ("C-5", valid.replace(Mode=table.WHITEBALANCE_PRESET, VideoProc=preset))
                )
        case Content.PHOTO_MODE:
            found.append(("C-5", with_value(reading, 0).replace(SubMode=1 + excess)))
        case Content.PROFILE:
            found.append(("PC-7", extended.ProfileChoice(Reserved=excess)))
        case Content.RATE if unsafe:
            found += [("M-9", Ratio.of(excess, 0)), ("M-9", Ratio.of(0, excess))]
        case Content.WINDOW:
            found += [("C-5", window) for window in _wrong_windows(abilities, excess)]
        case Content.REGIONS:
            found += _wrong_regions(abilities, excess, unsafe)
    return found


def _wrong_numbers(reading: Reading, flags: int, abilities: Abilities, excess: int) -> list[int]:
    low, high, floor = 0, None, 0
    match reading.control.content:
        case Content.RANGED:
            body = reading.body(VideoProcSetting)
            low, high, floor = body.Min, body.Max, -I32_MAX if body.Min < 0 else 0
            excess *= max(body.Step, 1)
        case Content.EV_STEPS:
            steps = ev_steps_of(reading, flags)
            low, high, floor = steps.start, steps.stop - 1, -I32_MAX
        case Content.PHOTO_MODE:
            high = reading.body(extended.PhotoMode).MaxHistoryFrames
        case Content.PERCENT:
            high = 100
        case Content.PANEL:
            high = 6
        case Content.VIEW_STOP if stops := abilities.view_stops():
            low, high = min(stops), max(stops)
    if high is None:
        return []
    above, below = (max(floor, min(n, I32_MAX)) for n in (high + excess, low - excess))
    return [above] * (above > high) + [below] * (below < low)


def _wrong_windows(abilities: Abilities, excess: int) -> Iterator[Payload]:
    caps, limits = abilities.window_caps(), window_limits(abilities)
    if limits:
        size = limits.MinWindowSize
        left = max(min(each.PorchLeft for each in caps) - excess, -I32_MAX)
        bottom = min(max(each.PorchBottom - size for each in caps) + excess, I32_MAX)
        yield extended.DigitalWindow(left, 0, size)
        yield extended.DigitalWindow(0, bottom, size)
        yield extended.DigitalWindow(
            0, 0, max(min(each.MinWindowSize for each in caps) - excess, 0)
        )
        yield extended.DigitalWindow(Reserved=excess)


def _wrong_regions(abilities: Abilities, excess: int, unsafe: bool) -> list[tuple[str, Payload]]:
    found: list[tuple[str, Payload]] = []
    for caps in [each for each in abilities.region_caps() if each.MaxNumberOfROIs][:1]:
        info = region_for(caps, WHOLE_FRAME).ROIInfo
        for wrong in (
            info.replace(Weight=min(100 + excess, I32_MAX)),
            info.replace(Weight=-excess),
            info.replace(RegionOfInterestType=min(1 + excess, I32_MAX)),
            info.replace(Region=Rect(excess, 0, 0, I32_MAX)),
        ):
            found.append(("C-5", pack_regions([(caps.ControlId, [Roi(wrong)])])))
        if unsafe:
            too_many = [Roi(info)] * min(caps.MaxNumberOfROIs + 1, 1024)
            found.append(("C-6", pack_regions([(caps.ControlId, too_many)])))
            found.append(("H-7", patched(pack_regions([]), 4, excess.to_bytes(4, "little"))))
    return found
