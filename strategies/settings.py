"""Settings that a device's own capabilities and ranges make valid."""

from collections.abc import Sequence
from functools import cache, partial

from hypothesis import strategies as st

from ksmedia.controls import extended, table
from ksmedia.controls.extended import Q24, Ratio, Roi, RoiInfo, Value, VideoProcSetting
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Abilities, Reading, Setting, low_half, pack_regions
from ksmedia.guids import KSCAMERAPROFILE_Legacy
from ksmedia.layout import GUID_NULL, I32_MAX, U32_MAX, Structure
from ksmedia.streaming.ks import Rect
from strategies.edges import among, between, edges_of

WHOLE_FRAME = Roi(RoiInfo(Rect(0, 0, I32_MAX, I32_MAX), Weight=100))
_CORNER = Roi(RoiInfo(Rect(0, 0, I32_MAX // 4, I32_MAX // 4), Weight=100))
_PANELS = range(7)
_MOST_REGIONS = 8

Payload = Structure | bytes


def offered_flags(reading: Reading) -> list[int]:
    return [flags for flags in reading.control.settings if reading.offers(flags)]


def plain_settings(name: str, abilities: Abilities) -> list[Setting]:
    """Each offered flag once, and the ends of the value's range. The simplest come first."""
    reading = abilities.readings[name]
    settings: list[Setting] = []
    covered = 0
    offered = sorted(offered_flags(reading), key=int.bit_count)
    few = len(offered) <= 8
    for flags in offered:
        if few or not flags or flags & ~covered:
            payloads = _edge_payloads(reading, flags, abilities)
            settings += [Setting.of(name, flags, payload) for payload in payloads]
            covered |= flags
    return settings


def valid_settings(name: str, abilities: Abilities) -> st.SearchStrategy[Setting]:
    """Any valid setting. Empty for a control whose own ranges allow none."""
    reading = abilities.readings[name]
    usable = [
        flags for flags in offered_flags(reading) if _edge_payloads(reading, flags, abilities)
    ]
    if not usable:
        return st.nothing()

    @cache
    def with_flags(flags: int) -> st.SearchStrategy[Setting]:
        return _payloads(reading, flags, abilities).map(partial(Setting.of, name, flags))

    return st.sampled_from(usable).flatmap(with_flags)


def has_many_settings(name: str, abilities: Abilities) -> bool:
    """False where `plain_settings` already gives them all."""
    reading = abilities.readings[name]
    flags = offered_flags(reading)
    open_ended = reading.control.content not in (
        Content.UNUSED, Content.IGNORED, Content.MASK_CAPS, Content.PROFILE,
    )  # fmt: skip
    return bool(plain_settings(name, abilities)) and (open_ended or len(flags) > 8)


def steps_of(body: VideoProcSetting) -> range:
    """The values that lie on a step whether steps count from Min or from 0, if any do."""
    steps = range(body.Min, body.Max + 1, max(body.Step, 1))
    return steps if not body.Min % max(body.Step, 1) else steps[:1]


def ev_steps_of(reading: Reading, flags: int) -> range:
    body, per_stop = reading.body(extended.EvCompensation), table.EV_STEPS_PER_STOP[flags]
    return range(max(body.Min * per_stop, -I32_MAX), min(body.Max * per_stop, I32_MAX) + 1)


def with_value(reading: Reading, value: int) -> Structure:
    """The control's payload with this as its one number."""
    match reading.control.content:
        case Content.RANGED:
            is_temperature = reading.control.name == "WHITEBALANCEMODE"
            mode = table.WHITEBALANCE_TEMPERATURE * is_temperature
            body = reading.body(VideoProcSetting)
            return body.replace(Mode=mode, VideoProc=low_half(value), Reserved=0)
        case Content.EV_STEPS:
            return reading.body(extended.EvCompensation).replace(Mode=0, Value=value, Reserved=0)
        case Content.PHOTO_MODE:
            most = reading.body(extended.PhotoMode).MaxHistoryFrames
            return extended.PhotoMode(value, most)
    return Value(value)


def window_limits(abilities: Abilities) -> extended.WindowCaps | None:
    """The limits that hold at every resolution."""
    caps = abilities.window_caps()
    if not caps:
        return None
    return extended.WindowCaps(
        PorchTop=max(each.PorchTop for each in caps),
        PorchLeft=max(each.PorchLeft for each in caps),
        PorchBottom=min(each.PorchBottom for each in caps),
        PorchRight=min(each.PorchRight for each in caps),
        MinWindowSize=max(each.MinWindowSize for each in caps),
        MaxWindowSize=min(
            min(c.MaxWindowSize, c.PorchRight - c.PorchLeft, c.PorchBottom - c.PorchTop)
            for c in caps
        ),
    )


def _numbers(reading: Reading, flags: int, abilities: Abilities) -> Sequence[int] | None:
    """The valid values, where the payload is one number that counts with these flags."""
    control = reading.control
    if not control.uses_value(flags):
        return None
    match control.content:
        case Content.RANGED:
            body = reading.body(VideoProcSetting)
            presets_only = control.name == "WHITEBALANCEMODE" and body.Max <= 0
            return () if presets_only else steps_of(body)
        case Content.EV_STEPS:
            return ev_steps_of(reading, flags)
        case Content.PHOTO_MODE:
            return range(reading.body(extended.PhotoMode).MaxHistoryFrames * flags + 1)
        case Content.PERCENT:
            return range(101)
        case Content.PANEL:
            return _PANELS
        case Content.TIME:
            return range(1, 2**62)
        case Content.VIEW_STOP:
            return abilities.view_stops()
    return None


def _edge_payloads(reading: Reading, flags: int, abilities: Abilities) -> Sequence[Payload]:
    control = reading.control
    numbers = _numbers(reading, flags, abilities)
    if numbers is not None:
        payloads = [with_value(reading, number) for number in edges_of(numbers)[:2]]
        return payloads or _presets(reading)[:1]
    match control.content:
        case Content.RATE:
            return [Ratio.of(2, 1), Ratio(), Ratio.of(3, 2)]
        case Content.PHOTO_SIZE:
            sizes = [size for size in abilities.photo_sizes if min(size.cx, size.cy) > 0]
            return [extended.MaxVideoFps(size.cx, size.cy) for size in edges_of(sizes)]
        case Content.PROFILE:
            keys = [(key.id, key.index) for key in abilities.profiles if 0 <= key.index <= U32_MAX]
            choices = dict.fromkeys([*keys, (GUID_NULL, 0), (KSCAMERAPROFILE_Legacy, 0)])
            return [extended.ProfileChoice(*choice) for choice in choices]
        case Content.REGIONS:
            targets = [caps for caps in abilities.region_caps() if caps.MaxNumberOfROIs]
            one = [[(caps.ControlId, [region_for(caps, _CORNER)])] for caps in targets]
            full = [
                (caps.ControlId, [region_for(caps, WHOLE_FRAME)] * min(caps.MaxNumberOfROIs, 64))
                for caps in targets
            ]
            return [pack_regions(regions) for regions in (*one, [], full)]
        case Content.WINDOW:
            return [*_edge_windows(abilities) * (not flags), extended.DigitalWindow()]
        case Content.RANGED:
            # The value should not count here, yet a driver may check it, so it stays in range.
            return [with_value(reading, reading.body(VideoProcSetting).Min)]
    return [bytes(control.size - extended.HEADER_SIZE)]


def _presets(reading: Reading) -> list[Structure]:
    if reading.control.name != "WHITEBALANCEMODE":
        return []
    body = reading.body(VideoProcSetting).replace(Mode=table.WHITEBALANCE_PRESET, Reserved=0)
    return [body.replace(VideoProc=preset) for preset in table.WHITEBALANCE_PRESETS]


def _edge_windows(abilities: Abilities) -> list[Structure]:
    limits = window_limits(abilities)
    if not limits:
        return []
    small, large = limits.MinWindowSize, limits.MaxWindowSize
    corners = (
        (limits.PorchLeft, limits.PorchTop),
        (limits.PorchRight - small, limits.PorchBottom - small),
    )
    windows = [*((x, y, small) for x, y in corners), (limits.PorchLeft, limits.PorchTop, large)]
    return [
        extended.DigitalWindow(*window)
        for window in dict.fromkeys(windows)
        if window != (0, 0, Q24)
    ]


def region_for(caps: extended.RoiCaps, roi: Roi) -> Roi:
    """Focus regions may be placed without a mode. The others name one that is offered."""
    modes = (0,) if caps.ControlId == table.BY_NAME["FOCUSMODE"].id else (table.AUTO, table.MANUAL)
    mode = next((mode for mode in modes if mode & caps.Capability), 0)
    return Roi(roi.ROIInfo.replace(Flags=mode))


def _payloads(reading: Reading, flags: int, abilities: Abilities) -> st.SearchStrategy[Payload]:
    edges = st.sampled_from(_edge_payloads(reading, flags, abilities))
    numbers = _numbers(reading, flags, abilities)
    if numbers:
        drawn = among(numbers) if isinstance(numbers, range) else st.sampled_from(numbers)
        presets = [st.sampled_from(_presets(reading))] if _presets(reading) else []
        return st.one_of(drawn.map(lambda number: with_value(reading, number)), *presets)
    limits = window_limits(abilities)
    match reading.control.content:
        case Content.RATE:
            return st.one_of(edges, st.builds(Ratio.of, between(2, 10), st.just(2)))
        case Content.REGIONS:
            return _regions(abilities)
        case Content.WINDOW if limits and not flags:
            return _windows(limits)
    return edges


@st.composite
def _windows(draw: st.DrawFn, limits: extended.WindowCaps) -> Payload:
    size = draw(between(limits.MinWindowSize, limits.MaxWindowSize))
    x = draw(between(limits.PorchLeft, limits.PorchRight - size))
    return extended.DigitalWindow(
        x, draw(between(limits.PorchTop, limits.PorchBottom - size)), size
    )


@cache
def _rois() -> st.SearchStrategy[Roi]:
    half, least = I32_MAX // 2, I32_MAX // 8
    near, far = between(0, half - least), between(half, I32_MAX)
    rects = st.builds(Rect, near, near, far, far)
    return st.builds(Roi, st.builds(RoiInfo, rects, st.just(0), between(0, 100), between(0, 1)))


@st.composite
def _regions(draw: st.DrawFn, abilities: Abilities) -> Payload:
    regions = []
    for caps in abilities.region_caps():
        drawn = draw(st.lists(_rois(), max_size=min(caps.MaxNumberOfROIs, _MOST_REGIONS)))
        if drawn:
            regions.append((caps.ControlId, [region_for(caps, roi) for roi in drawn]))
    return pack_regions(regions)
