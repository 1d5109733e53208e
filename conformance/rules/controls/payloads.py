"""What the payload of a GET reply must hold (C-5), and what it should (C-6)."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from conformance.client.errors import Violation
from conformance.client.metadata import ALIGNMENTS
from conformance.engine.blame import fault
from conformance.rules.header import members
from ksmedia.controls import extended, table
from ksmedia.controls.extended import HEADER_SIZE, Q24, VideoProcSetting
from ksmedia.controls.model import Content, Control
from ksmedia.controls.settings import (
    Abilities,
    Reading,
    low_half,
    ranged_value,
    region_caps,
    unpack_regions,
    window_caps,
)

_STEERED = (11, 12, 13)  # white balance, exposure and focus
_PANELS = range(7)


class Claim(NamedTuple):
    holds: bool
    expected: str
    found: object
    advised: bool = False


Claims = Iterator[Claim]


def required(reading: Reading, abilities: Abilities) -> None:
    _judge(reading, abilities, "C-5", advised=False)


def advised(reading: Reading, abilities: Abilities) -> None:
    control = reading.control
    if reading.flags in control.doubtful:
        raise fault(control, "C-6", "flags that do not contradict each other", str(reading))
    try:
        _judge(reading, abilities, "C-6", advised=True)
    except Violation as found:
        if found.rule == "C-6" and not control.uses_value(reading.flags):
            found.explained_by = "C-10", control.sdk_name  # it may be the caller's value
        raise


def _judge(reading: Reading, abilities: Abilities, rule: str, *, advised: bool) -> None:
    members.size(reading)
    members.flags(reading)
    claims = _CLAIMS.get(reading.control.content)
    for claim in claims(reading, abilities) if claims else ():
        if claim.advised == advised and not claim.holds:
            raise fault(reading.control, rule, claim.expected, str(claim.found))


def has_claims(control: Control) -> bool:
    return control.content in _CLAIMS


def _zero(body: object, *names: str) -> Claims:
    for name in names:
        yield Claim(getattr(body, name) == 0, f"{name}=0", f"{name}={getattr(body, name)}")


def _inner_size(reading: Reading, stated: int) -> Claim:
    size = reading.header.Size - HEADER_SIZE
    return Claim(stated == size, f"an inner Size of {size}", stated)


def _percent(reading: Reading, _: Abilities) -> Claims:
    if reading.control.uses_value(reading.flags):
        power = low_half(reading.body(extended.Value).Value)
        yield Claim(power <= 100, "a power of 0 to 100", power)


def _rate(reading: Reading, _: Abilities) -> Claims:
    rate = reading.body(extended.Ratio)
    if not reading.control.settable:  # what the cap reads before a SET is unspecified
        yield Claim(bool(rate.LowPart or not rate.HighPart), "a denominator", rate, advised=True)


def _ranged(reading: Reading, _: Abilities) -> Claims:
    control, body = reading.control, reading.body(VideoProcSetting)
    value, in_use = ranged_value(body), control.uses_value(reading.flags)
    limits = f"{body.Min}..{body.Max} step {body.Step}"
    if control.name != "WHITEBALANCEMODE":
        yield from _zero(body, "Mode")
    elif in_use:
        modes = (table.WHITEBALANCE_TEMPERATURE, table.WHITEBALANCE_PRESET)
        yield Claim(body.Mode in modes, "Mode 1 (temperature) or 2 (preset)", f"Mode={body.Mode}")
        if body.Mode == table.WHITEBALANCE_PRESET:
            yield Claim(value in table.WHITEBALANCE_PRESETS, "a preset of 1 to 6", value)
            return
    if control.name in ("WHITEBALANCEMODE", "EXPOSUREMODE") and reading.flags & table.AUTO:
        yield Claim(value > 0, "the value that the driver chose, under AUTO", value, advised=True)
    if control.name == "WHITEBALANCEMODE" and reading.flags == table.AUTO:
        is_preset = value in table.WHITEBALANCE_PRESETS and value < body.Min
        yield Claim(not is_preset, "a temperature, not a preset, under AUTO", value, advised=True)
    if control.value_with and not reading.capability & control.value_with:
        return  # no mode takes a value, so the range means nothing
    yield Claim(body.Min <= body.Max, "Min at most Max", limits)
    match control.name:
        case "ISO_ADVANCED":
            usable = body.Step >= 1 and (body.Min, body.Max) != (0, 0)
            yield Claim(usable, "a range that is not 0..0, with a Step of at least 1", limits)
            yield Claim(
                in_use or value > 0,
                "the ISO speed in use, in any mode",
                f"Value={value}",
                advised=True,
            )
        case "FACEDETECTION":
            yield Claim(body.Min >= 1 and body.Step == 1, "Min at least 1 and Step 1", limits)
            yield Claim(in_use or not value, "0 faces while OFF", value, advised=True)
        case "IRTORCHMODE":
            divides = body.Step != 0 and (body.Max - body.Min) % body.Step == 0
            yield Claim(divides, "a Step that divides Max - Min", limits)
        case "FRAMERATE_THROTTLE":
            yield Claim(body.Max == 100 and body.Min != 0, "Max 100 and Min not 0", limits)
            divides = body.Step > 0 and not 100 % body.Step and not body.Min % body.Step
            yield Claim(divides, "a Step that divides 100 and Min", limits, advised=True)
    if in_use:
        only_advised = control.name == "FRAMERATE_THROTTLE"
        yield Claim(body.Min <= value <= body.Max, f"a value in {limits}", value, only_advised)
        # No page says whether steps count from Min or from 0.
        on_step = body.Step <= 0 or not (value - body.Min) % body.Step or not value % body.Step
        on_step |= not body.Min <= value <= body.Max  # that is one fault already
        yield Claim(on_step, f"a value on a step of {limits}", value, advised=True)


def _ev_steps(reading: Reading, _: Abilities) -> Claims:
    body = reading.body(extended.EvCompensation)
    per_stop = table.EV_STEPS_PER_STOP[reading.flags]
    low, high = body.Min * per_stop, body.Max * per_stop
    yield Claim(not body.Mode, "Mode=0, for it is not used", f"Mode={body.Mode}", advised=True)
    yield Claim(low <= body.Value <= high, f"a Value of {low}..{high} steps", body.Value)


def _photo_mode(reading: Reading, _: Abilities) -> Claims:
    body = reading.body(extended.PhotoMode)
    most, asked = body.MaxHistoryFrames, body.RequestedHistoryFrames
    yield Claim(asked <= most, f"RequestedHistoryFrames at most {most}", asked)
    yield Claim(body.SubMode <= table.SUBMODE_VARIABLE, "SubMode 0 or 1", body.SubMode)
    yield from _zero(body, "Reserved")


def _photo_size(reading: Reading, abilities: Abilities) -> Claims:
    body = reading.body(extended.MaxVideoFps)
    if abilities.video_pins == 1:
        preview = (body.PreviewFPSNum, body.PreviewFPSDenom)
        yield Claim(not any(preview), "a preview rate of 0/0 with one video pin", reading)
    rates = ((body.PreviewFPSNum, body.PreviewFPSDenom), (body.CaptureFPSNum, body.CaptureFPSDenom))
    defined = all(denominator or not numerator for numerator, denominator in rates)
    yield Claim(defined, "a denominator for each rate", reading, advised=True)


def _panel(reading: Reading, _: Abilities) -> Claims:
    panel = low_half(reading.body(extended.Value).Value)
    yield Claim(panel in _PANELS, "an ACPI panel, 0 to 6", f"Value={panel}")


def _reserved(*names: str) -> Callable[[Reading, Abilities], Claims]:
    def claims(reading: Reading, _: Abilities) -> Claims:
        assert reading.control.payload
        return _zero(reading.body(reading.control.payload), *names)

    return claims


def _geometry(reading: Reading, abilities: Abilities) -> Claims:
    yield from _reserved("Flag", "Reserved")(reading, abilities)
    if reading.control.payload is extended.FieldOfView:
        view = reading.body(extended.FieldOfView)
        lengths = view.NormalizedFocalLengthX, view.NormalizedFocalLengthY
        yield Claim(
            all(lengths), "focal lengths above 0, or no such control", lengths, advised=True
        )


def _metadata(reading: Reading, _: Abilities) -> Claims:
    alignment = reading.body(extended.MetadataInfo).BufferAlignment
    optional = not reading.flags & reading.control.flag("ALIGNMENTREQUIRED")
    yield Claim(alignment in ALIGNMENTS, "a BufferAlignment of 4 to 13", alignment, optional)


def _region_caps(reading: Reading, _: Abilities) -> Claims:
    caps = region_caps(reading)
    yield _inner_size(reading, reading.body(extended.RoiCapsHeader).Size)
    yield Claim(bool(caps), "at least one entry", "ConfigCapCount=0")
    for entry in caps:
        yield Claim(entry.ControlId in _STEERED, "ControlId 11, 12 or 13", entry.ControlId)


def _regions(reading: Reading, abilities: Abilities) -> Claims:
    most = {entry.ControlId: entry.MaxNumberOfROIs for entry in abilities.region_caps()}
    yield _inner_size(reading, reading.body(extended.RoiHeader).Size)
    for steered, rois in unpack_regions(reading.payload):
        yield Claim(steered in _STEERED, "ControlId 11, 12 or 13", steered)
        limit = most.get(steered, len(rois))
        yield Claim(len(rois) <= limit, f"at most {limit} regions", len(rois), advised=True)
        modes = table.BY_ID[steered].named_bits if steered in _STEERED else 0
        for info in (roi.ROIInfo for roi in rois):
            box, kind = info.Region, info.RegionOfInterestType
            inside = 0 <= box.left <= box.right and 0 <= box.top <= box.bottom
            yield Claim(inside, "a Q31 rectangle inside the frame", box)
            yield Claim(0 <= info.Weight <= 100, "a Weight of 0 to 100", info.Weight)
            yield Claim(kind in (0, 1), "RegionOfInterestType 0 or 1", kind)
            yield Claim(not info.Flags & ~modes, "that control's mode flags", hex(info.Flags))


def _window_caps(reading: Reading, _: Abilities) -> Claims:
    yield _inner_size(reading, reading.body(extended.WindowCapsHeader).Size)
    yield Claim(bool(window_caps(reading)), "the limits for each resolution", "Count=0")
    for caps in window_caps(reading):
        resolution = caps.ResolutionX, caps.ResolutionY
        yield Claim(min(resolution) > 0, "a resolution in each entry", resolution)
        near, far = (caps.PorchTop, caps.PorchLeft), (caps.PorchBottom, caps.PorchRight)
        low, high = caps.MinWindowSize, caps.MaxWindowSize
        yield Claim(max(near) <= 0, "PorchTop and PorchLeft at most 0", near)
        yield Claim(min(far) >= Q24, "PorchBottom and PorchRight at least 1.0 in Q24", far)
        yield Claim(
            0 < low <= Q24 <= high, "0 < MinWindowSize <= 1.0 <= MaxWindowSize", (low, high)
        )
        size = caps.NonUpscalingWindowSize
        yield Claim(low <= size <= high, f"a NonUpscalingWindowSize of {low}..{high}", size)
        yield from _zero(caps, "Reserved")


def window_fits(window: extended.DigitalWindow, caps: extended.WindowCaps) -> bool:
    size = window.WindowSize
    return (
        caps.MinWindowSize <= size <= caps.MaxWindowSize
        and caps.PorchLeft <= window.OriginX <= caps.PorchRight - size
        and caps.PorchTop <= window.OriginY <= caps.PorchBottom - size
    )


def _window(reading: Reading, abilities: Abilities) -> Claims:
    window, limits = reading.body(extended.DigitalWindow), abilities.window_caps()
    fits = any(window_fits(window, caps) for caps in limits)
    yield Claim(fits or not limits, "a window within the advertised sizes and porches", reading)
    yield from _zero(window, "Reserved")


def _view_caps(reading: Reading, _: Abilities) -> Claims:
    body = reading.body(extended.FieldOfViewCaps)
    count, default = body.DiscreteFoVStopsCount, body.DefaultDiagonalFieldOfViewInDegrees
    yield Claim(1 <= count <= 360, "1 to 360 stops", count)
    yield Claim(all(a >= b for a, b in pairwise(body.stops)), "descending stops", reading)
    yield Claim(default in body.stops, f"a default among the {reading}", default)
    yield from _zero(body, "Reserved")


def _view_stop(reading: Reading, abilities: Abilities) -> Claims:
    stops, degrees = abilities.view_stops(), low_half(reading.body(extended.Value).Value)
    yield Claim(not stops or degrees in stops, f"one of the stops {list(stops)}", degrees)


_CLAIMS: dict[Content, Callable[[Reading, Abilities], Claims]] = {
    Content.PERCENT: _percent,
    Content.RATE: _rate,
    Content.RANGED: _ranged,
    Content.EV_STEPS: _ev_steps,
    Content.PHOTO_MODE: _photo_mode,
    Content.PHOTO_SIZE: _photo_size,
    Content.PANEL: _panel,
    Content.PROFILE: _reserved("Reserved"),
    Content.GEOMETRY: _geometry,
    Content.METADATA: _metadata,
    Content.REGION_CAPS: _region_caps,
    Content.REGIONS: _regions,
    Content.WINDOW_CAPS: _window_caps,
    Content.WINDOW: _window,
    Content.VIEW_CAPS: _view_caps,
    Content.VIEW_STOP: _view_stop,
}

INVARIANTS = (("C-5", required), ("C-6", advised))
