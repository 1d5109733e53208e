"""What a camera offers of each control: its file's word, then its habits, then the page's."""

from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from adapters.simulator.controls.geometry import window_limits
from adapters.simulator.controls.pages import (
    AUTO,
    CONTINUOUS,
    FOCUS_RANGES,
    FULL_RANGE,
    LOCK,
    MANUAL,
    PAGES,
    SEGMENTATION_MASK,
    Page,
)
from adapters.simulator.formats import snap
from adapters.simulator.habits import Habits
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.rates import ratio_of
from adapters.simulator.spec import CameraSpec, ControlSpec
from adapters.simulator.table import parse_bits, with_members
from ksmedia.controls import extended
from ksmedia.controls import model as control_model
from ksmedia.controls.extended import CAPS_ASYNCCONTROL, CAPS_CANCELLABLE, FILTERSCOPE, OWN_BITS
from ksmedia.controls.table import BY_NAME
from ksmedia.errors import InputError
from ksmedia.layout import I32_MAX, Structure
from ksmedia.streaming.ks import Role
from ksmedia.streaming.video import Size

_TIMING_BITS = {
    "sync": 0,
    "async": CAPS_ASYNCCONTROL,
    "cancellable": CAPS_ASYNCCONTROL | CAPS_CANCELLABLE,
}
_ITEM_TYPES: dict[str, type[Structure]] = {
    "ROI_CONFIGCAPS": extended.RoiCaps,
    "DIGITALWINDOW_CONFIGCAPS": extended.WindowCaps,
    "BACKGROUNDSEGMENTATION": extended.SegmentationCaps,
}
_REGION_CONTROLS = ("FOCUSMODE", "EXPOSUREMODE", "WHITEBALANCEMODE")
_MOST_REGIONS = 4
_MASK_SIDE = 32


class ControlModel(Struct, frozen=True):
    name: str
    shape: control_model.Control
    page: Page
    pins: tuple[int, ...]  # FILTERSCOPE alone for a control of the filter
    capability: int  # as reported
    offered: int  # the flags that may be set
    is_async: bool
    is_cancellable: bool
    settable: bool
    flags: int
    payload: Any  # a structure, or None where the header is all
    items: tuple[Any, ...] = ()  # the list that follows it


def build_models(spec: CameraSpec, factories: list[PinFactory]) -> dict[str, ControlModel]:
    """A control that belongs to a kind of pin which the camera lacks is left out."""
    built = {
        name: _model(name, each, spec.habits, factories) for name, each in spec.controls.items()
    }
    models = {name: model for name, model in built.items() if model.pins}
    for name, model in models.items():
        if name in _ITEM_TYPES and spec.controls[name].items is None:
            models[name] = replace(model, items=_usual_items(name, models, spec.habits, factories))
    view, stops = models.get("FIELDOFVIEW2"), models.get("FIELDOFVIEW2_CONFIGCAPS")
    if view and stops and not view.payload.Value:
        default = extended.Value(stops.payload.DefaultDiagonalFieldOfViewInDegrees)
        models["FIELDOFVIEW2"] = replace(view, payload=default)
    return models


def _model(name: str, spec: ControlSpec, habits: Habits, pins: list[PinFactory]) -> ControlModel:
    where = f"controls.{name}"
    if name not in BY_NAME:
        raise InputError(f"{where}: unknown control (known: {', '.join(BY_NAME)})")
    shape, page = BY_NAME[name], _page(name, habits)
    names = dict(shape.names)
    stated = page.capability if spec.capability is None else spec.capability
    capability = parse_bits(stated, names, f"{where}.capability")
    offered = capability & OWN_BITS | page.implied
    timing = spec.timing or shape.timing.name.lower()
    if name == "EXPOSUREMODE" and not spec.timing and not habits.exposure_cancellable:
        timing = "async"
    if name != "EVCOMPENSATION" or habits.ev_lists_async:
        capability |= _TIMING_BITS[timing]
    initial = next((flags for flags in page.initial if not flags & ~offered), page.initial[0])
    if spec.items is not None and name not in _ITEM_TYPES:
        raise InputError(f"{where}.items: this control has no list")
    settable = shape.settable or (name == "METADATA" and habits.metadata_settable)
    return ControlModel(
        name=name,
        shape=shape,
        page=page,
        pins=_pins(shape, page, habits, pins) if spec.pins is None else spec.pins or (FILTERSCOPE,),
        capability=capability,
        offered=offered,
        is_async=timing != "sync",
        is_cancellable=timing == "cancellable",
        settable=settable and not spec.read_only,
        flags=initial if spec.flags is None else parse_bits(spec.flags, names, f"{where}.flags"),
        payload=_payload(shape, page, spec, habits, f"{where}.payload"),
        items=tuple(
            with_members(_ITEM_TYPES[name](), item, f"{where}.items[{number}]")
            for number, item in enumerate(spec.items or ())
        ),
    )


def _page(name: str, habits: Habits) -> Page:
    page = PAGES.get(name, Page())
    if name == "PHOTOMODE" and habits.photomode_lists_sequence:
        return replace(page, capability=page.implied)
    if name == "WARMSTART" and habits.warm_start == "sample":
        return replace(page, capability=page.implied)
    if name == "FOCUSMODE" and habits.focus_starts_continuous:
        return replace(page, initial=(CONTINUOUS | FULL_RANGE,))
    return page


def _pins(
    shape: control_model.Control, page: Page, habits: Habits, factories: list[PinFactory]
) -> tuple[int, ...]:
    roles = shape.pins
    if shape.name == "WARMSTART" and habits.warm_start == "page":
        roles = (Role.PHOTO,)
    pins = tuple(each.id for role in roles for each in factories if each.role == role)
    if not roles or (
        pins and shape.name == "MAXVIDFPS_PHOTORES" and habits.max_video_fps_on_filter
    ):
        return (FILTERSCOPE,)
    return pins[:1] if page.one_pin else pins


def _payload(
    shape: control_model.Control, page: Page, spec: ControlSpec, habits: Habits, where: str
) -> Structure | None:
    is_longer = shape.name == "WARMSTART" and habits.warm_start == "sample"
    kind = extended.Value if is_longer else shape.payload
    if kind is None:
        if spec.payload:
            raise InputError(f"{where}: this control has no payload")
        return None
    payload = with_members(kind(), page.payload | spec.payload, where)
    if isinstance(payload, extended.FieldOfViewCaps):
        return _completed_stops(payload, spec)
    if isinstance(payload, extended.VideoProcSetting) and "VideoProc" not in spec.payload:
        value = payload.VideoProc and snap(
            payload.VideoProc, payload.Min, payload.Max, payload.Step
        )
        return payload.replace(VideoProc=value % 2**32)
    return payload


def _completed_stops(caps: extended.FieldOfViewCaps, spec: ControlSpec) -> Structure:
    stops = [degrees for degrees in caps.DiscreteFoVStops if degrees]
    if "DiscreteFoVStopsCount" not in spec.payload:
        caps = caps.replace(DiscreteFoVStopsCount=len(stops))
    is_stated = "DefaultDiagonalFieldOfViewInDegrees" in spec.payload
    if is_stated or not stops or caps.DefaultDiagonalFieldOfViewInDegrees in stops:
        return caps
    return caps.replace(DefaultDiagonalFieldOfViewInDegrees=stops[0])


def _usual_items(
    name: str, models: dict[str, ControlModel], habits: Habits, factories: list[PinFactory]
) -> tuple[Structure, ...]:
    if name == "ROI_CONFIGCAPS":
        return _region_caps(models, habits)
    if name == "DIGITALWINDOW_CONFIGCAPS":
        stops = models.get("FIELDOFVIEW2_CONFIGCAPS")
        limits = window_limits(stops.payload if stops else None)
        sizes = _top_rates([each for each in factories if each.streams_as])
        return tuple(limits.replace(ResolutionX=size.cx, ResolutionY=size.cy) for size in sizes)
    if not (habits.segmentation_lists_masks and models[name].offered & SEGMENTATION_MASK):
        return ()
    rates = _top_rates([each for each in factories if each.role in (Role.CAPTURE, Role.PREVIEW)])
    return tuple(
        extended.SegmentationCaps(size, rate, _mask_size(size)) for size, rate in rates.items()
    )


def _mask_size(frame: Size) -> Size:
    """Small enough for the usual metadata buffer."""
    longest = max(frame.cx, frame.cy, 1)
    return Size(*(max(1, side * _MASK_SIDE // longest) for side in (frame.cx, frame.cy)))


def _region_caps(models: dict[str, ControlModel], habits: Habits) -> tuple[Structure, ...]:
    allowed = AUTO | MANUAL | LOCK
    if habits.roi_takes_focus_flags:
        allowed |= CONTINUOUS | FOCUS_RANGES
    offers = {name: models[name].offered for name in _REGION_CONTROLS if name in models}
    return tuple(
        extended.RoiCaps(BY_NAME[name].id, _MOST_REGIONS, offered & allowed)
        for name, offered in (offers or {"EXPOSUREMODE": AUTO}).items()
    )


def _top_rates(factories: list[PinFactory]) -> dict[Size, Size]:
    """For each default size, its highest rate as numerator and denominator."""
    rates = {}
    for each in sorted((r for pin in factories for r in pin.ranges), key=lambda r: r.top_rate):
        size, ratio = each.default.size, ratio_of(each.top_rate)
        rate = Size(min(ratio.HighPart, I32_MAX), min(ratio.LowPart, I32_MAX))
        rates[Size(size.cx, min(size.cy, I32_MAX))] = rate
    return rates
