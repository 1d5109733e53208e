"""What one control demands of another."""

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.client.facts import Offer
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import apply, changes, demand_presence, valid_reading
from conformance.rules.common.camera import Camera, Facts, once, rule
from conformance.rules.common.cases import listed, needing, the_control, usable
from conformance.rules.common.photos import first_sequence
from conformance.rules.metadata.histogram import holds_what_arrives
from ksmedia.controls import extended, table
from ksmedia.controls.extended import DigitalWindow, Value, VideoProcSetting
from ksmedia.controls.settings import (
    Setting,
    low_half,
    ranged_value,
    region_controls,
    unpack_regions,
)
from ksmedia.controls.state import kept
from ksmedia.controls.table import BY_NAME
from strategies.settings import plain_settings, steps_of, window_limits, with_value

VIEW, VIEW_CAPS = "FIELDOFVIEW2", "FIELDOFVIEW2_CONFIGCAPS"
WINDOW, WINDOW_CAPS = "DIGITALWINDOW", "DIGITALWINDOW_CONFIGCAPS"
_ITEM_HEADER = 8  # KSCAMERA_METADATA_ITEMHEADER, with no room for the histogram after it
_FOR_SEQUENCES = ("PHOTOFRAMERATE", "PHOTOTRIGGERTIME", "MAXVIDFPS_PHOTORES")


def _comes_with(camera: Camera, name: str, beside: str) -> None:
    demand_presence(camera, camera.facts.has(name), f"{name} beside {beside}", f"{name} is absent")


@rule("X-1", needing("PHOTOMODE"))
def test_photo_sequence_has_its_controls(camera: Camera, _: None) -> None:
    first_sequence(camera)
    for name in _FOR_SEQUENCES:
        _comes_with(camera, name, "photo sequence")
    if "FLASHMODE" in camera.facts.offers:
        flash = camera.first_reading("FLASHMODE")
        single = flash.capability & flash.control.flag("SINGLEFLASH")
        expect(single, "FLASHMODE with SINGLEFLASH", flash.control.spell(flash.capability))


@rule("X-8", needing("PHOTOMODE"))
def test_photo_sequence_has_a_flash_control(camera: Camera, _: None) -> None:
    first_sequence(camera)
    _comes_with(camera, "FLASHMODE", "photo sequence")


@rule("X-2", needing("ISO_ADVANCED", "ISO"))
def test_both_iso_controls_offer_auto(camera: Camera, _: None) -> None:
    advanced = camera.first_reading("ISO_ADVANCED")
    observed = advanced.control.spell(advanced.capability)
    expect(advanced.capability & table.AUTO, "AUTO, since ISO is offered too", observed)


@rule("X-9", needing("ISO", "ISO_ADVANCED"))
def test_iso_presets_match_the_manual_range(camera: Camera, _: None) -> None:
    presets, advanced = camera.first_reading("ISO"), camera.first_reading("ISO_ADVANCED")
    offered = [speed for bit, speed in table.ISO_PRESETS.items() if bit & presets.capability]
    if not offered or not advanced.capability & table.MANUAL_BIT_55:
        raise Unsupported("the camera does not have both presets and a manual range")
    if "C-5" in camera.facts.known_faults["ISO_ADVANCED"]:
        raise camera.facts.known_faults["ISO_ADVANCED"]["C-5"].with_traceback(None)
    body = advanced.body(VideoProcSetting)
    reached = [
        s for s in table.ISO_PRESETS.values() if s in range(body.Min, body.Max + 1, body.Step or 1)
    ]
    expect(
        offered == reached, f"the presets {reached}, which the manual range reaches", str(offered)
    )


@rule("X-17", needing("ISO"))
def test_iso_advanced_replaces_iso(camera: Camera, _: None) -> None:
    _comes_with(camera, "ISO_ADVANCED", "ISO, or in its place")


@rule("X-16", needing("ADVANCEDPHOTO"))
def test_advanced_photo_offers_a_mode(camera: Camera, _: None) -> None:
    first = camera.first_reading("ADVANCEDPHOTO")
    expect(first.capability, "a mode beside OFF, or no such control", "Capability has OFF alone")


def _metadata_sizes(camera: Camera) -> tuple[int, int]:
    """With the histogram off, and on."""
    _comes_with(camera, "METADATA", "HISTOGRAM")
    if (
        camera.facts.offer(usable(camera.facts, "METADATA")).route.pin
        != camera.facts.offer("HISTOGRAM").route.pin
    ):
        raise CannotLook("METADATA does not answer for the histogram's pin")
    sizes = []
    for flags in (0, 1):
        apply(camera, Setting.of("HISTOGRAM", flags, bytes(8)))
        sizes.append(
            valid_reading(camera, "METADATA").body(extended.MetadataInfo).MaxMetadataBufferSize
        )
    off, on = sizes
    if on <= _ITEM_HEADER or on < off:
        observed = f"{on} bytes with it and {off} without"
        raise Violation(
            "a metadata buffer that covers the histogram",
            observed,
            "X-3",
            BY_NAME["HISTOGRAM"].sdk_name,
        )
    return off, on


@rule("X-3", needing("HISTOGRAM"))
def test_histogram_has_metadata(camera: Camera, _: None) -> None:
    _metadata_sizes(camera)
    holds_what_arrives(camera, "X-3", histogram=True)


@rule("X-10", needing("HISTOGRAM", "METADATA"))
def test_metadata_shrinks_without_the_histogram(camera: Camera, _: None) -> None:
    off, on = _metadata_sizes(camera)
    expect(off < on, "a smaller buffer with the histogram off", f"{on} bytes either way")
    holds_what_arrives(camera, "X-10", histogram=False)


@rule("X-4", needing(WINDOW))
def test_window_has_its_caps(camera: Camera, _: None) -> None:
    _comes_with(camera, WINDOW_CAPS, WINDOW)


@rule("X-12", needing(VIEW))
def test_field_of_view_has_its_caps(camera: Camera, _: None) -> None:
    _comes_with(camera, VIEW_CAPS, VIEW)


def view_changes(facts: Facts) -> list[Subject[Setting]]:
    usable(facts, "ROI_ISPCONTROL")
    settings = (setting for name in (WINDOW, VIEW) for setting in changes(facts, name)[:1])
    return listed(settings, BY_NAME["ROI_ISPCONTROL"].sdk_name, "no control changes the view")


@rule("X-11", view_changes)
def test_new_view_resets_regions(camera: Camera, change: Setting) -> None:
    regions = changes(camera.facts, "ROI_ISPCONTROL")[:1]
    if not regions or not any(
        rois for _, rois in unpack_regions(apply(camera, regions[0]).payload)
    ):
        raise CannotLook("no region could be set")
    apply(camera, change)
    after = valid_reading(camera, "ROI_ISPCONTROL")
    left = any(rois for _, rois in unpack_regions(after.payload))
    expect(not left, f"no regions after a SET of {change.control}", str(after))


def region_changes(facts: Facts, _: Offer) -> list[Setting]:
    settings = changes(facts, usable(facts, "ROI_ISPCONTROL"))
    steering = {tuple(c for c, _ in unpack_regions(s.payload)): s for s in reversed(settings)}
    return [setting for controls, setting in sorted(steering.items()) if controls]


@rule("X-21", the_control("ROI_ISPCONTROL", region_changes))
def test_each_region_control_has_its_result(camera: Camera, setting: Setting) -> None:
    reading = apply(camera, setting)
    controls = region_controls(reading.payload)
    if reading.header.Result or not controls:
        raise CannotLook("GET shows no regions that were set with success")
    for control, _ in controls:
        observed = f"Result {control.Result:#x} for ControlId {control.ControlId}"
        expect(not control.Result, "a Result of 0 in each control, as in the header", observed)


def _stops(camera: Camera) -> tuple[int, ...]:
    stops = camera.facts.abilities.view_stops()
    if not stops:
        raise CannotLook("the camera lists no field of view")
    return stops


def _look_through(camera: Camera, degrees: int) -> None:
    apply(camera, Setting.of(VIEW, 0, Value(degrees)))


def _degrees(camera: Camera) -> int:
    return low_half(valid_reading(camera, VIEW).body(Value).Value)


def _resets_zoom(camera: Camera) -> None:
    first = camera.facts.offer(usable(camera.facts, "ZOOM")).first
    stop = _stops(camera)[0]
    ratios = steps_of(first.body(VideoProcSetting))
    found = []
    for ratio in (ratios[-1], ratios[len(ratios) // 2]) if len(ratios) > 2 else ():
        apply(camera, Setting.of("ZOOM", first.control.flag("DIRECT"), with_value(first, ratio)))
        _look_through(camera, stop)
        found.append(ranged_value(valid_reading(camera, "ZOOM").body(VideoProcSetting)))
    if not found:
        raise CannotLook("the zoom has too few steps to show a reset")
    # No page gives the default, so any of these may be it.
    defaults = (ranged_value(first.body(VideoProcSetting)), extended.Q16, ratios[0])
    is_reset = found[0] == found[1] and (found[0] in defaults or not camera.facts.fresh)
    expect(is_reset, "the zoom back at its default", f"zoom {found[0]}, then {found[1]}")


def _keeps_window_caps(camera: Camera) -> None:
    before = camera.controls.get(usable(camera.facts, WINDOW_CAPS))
    for stop in (_stops(camera)[-1], _stops(camera)[0]):
        _look_through(camera, stop)
        after = camera.controls.get(WINDOW_CAPS)
        expect(
            after.payload == before.payload,
            "the same window limits at every stop",
            f"others at {stop} degrees",
        )


def _follows_framing(camera: Camera) -> None:
    framing = [
        s for s in plain_settings(usable(camera.facts, WINDOW), camera.facts.abilities) if s.flags
    ]
    if not framing:
        raise Unsupported("the window has no automatic face framing")
    widest, narrowest = _stops(camera)[0], _stops(camera)[-1]
    _look_through(camera, narrowest)
    apply(camera, framing[0])
    degrees = _degrees(camera)
    expect(degrees == widest, f"{widest} degrees under AUTOFACEFRAMING", str(degrees))
    _look_through(camera, narrowest)
    window = valid_reading(camera, WINDOW)
    expect(
        not window.flags, "the window back in MANUAL after a SET of the field of view", str(window)
    )


def _windows(camera: Camera) -> dict[int, DigitalWindow]:
    """The window at the widest stop and at the narrowest."""
    usable(camera.facts, WINDOW)
    limits, stops = window_limits(camera.facts.abilities), _stops(camera)
    if not limits or limits.MinWindowSize == limits.MaxWindowSize or stops[0] == stops[-1]:
        raise Unsupported("the camera has only one window size or one field of view")
    camera.stream()
    windows = {}
    for stop in (stops[0], stops[-1]):
        _look_through(camera, stop)
        windows[stop] = valid_reading(camera, WINDOW).body(DigitalWindow)
    wide, narrow = (window.WindowSize for window in windows.values())
    if narrow >= wide:
        observed = f"WindowSize {narrow} at {stops[-1]} degrees and {wide} at {stops[0]}"
        raise Violation(
            "a smaller window at a narrower stop", observed, "X-5", BY_NAME[VIEW].sdk_name
        )
    return windows


_VIEW_DUTIES = {
    "resets the zoom": _resets_zoom,
    "keeps the window's limits": _keeps_window_caps,
    "follows face framing": _follows_framing,
    "moves the window": _windows,
}


def view_duties(facts: Facts) -> list[Subject[str]]:
    return [Subject(BY_NAME[usable(facts, VIEW)].sdk_name, list(_VIEW_DUTIES))]


@rule("X-5", view_duties)
def test_field_of_view_leads_zoom_and_window(camera: Camera, duty: str) -> None:
    _VIEW_DUTIES[duty](camera)


@rule("X-14", needing(VIEW, WINDOW))
def test_field_of_view_follows_the_window(camera: Camera, _: None) -> None:
    windows = _windows(camera)
    for stop, window in windows.items():
        setting = Setting.of(WINDOW, 0, window)
        if not kept(setting, apply(camera, setting)):
            raise CannotLook("the window cannot be set to a stop's own")
        degrees = _degrees(camera)
        expect(
            degrees == stop, f"{stop} degrees, the narrowest that holds the window", str(degrees)
        )


@rule("X-7", once)
def test_freshness(camera: Camera, _: None) -> None:
    camera.notes.append(
        "the device counts as fresh, so its defaults were judged"
        if camera.facts.fresh
        else "without --fresh, a setting that is not the default is not held against the driver"
    )
