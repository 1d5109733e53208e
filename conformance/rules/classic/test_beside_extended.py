"""Classic controls beside the extended ones that do the same job."""

from contextlib import suppress

from msgspec.structs import replace

from conformance.client.classic_facts import ClassicOffer
from conformance.client.errors import CannotLook, NotRecorded, Unsupported
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.classic.actions import apply, changes, read, read_property, settled, shows
from conformance.rules.classic.cases import each_classic, if_recorded, the_classic, usable
from conformance.rules.classic.test_windows8 import SMALL_REGION, set_small_region
from conformance.rules.common import actions as extended
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import usable as usable_extended
from ksmedia.classic import sets, windows8
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.structures import Flash, Region, Stabilization
from ksmedia.classic.table import CLASSIC
from ksmedia.controls import table
from ksmedia.controls.extended import Q24, DigitalWindow, Value
from ksmedia.controls.settings import Setting
from strategies.settings import plain_settings, window_limits

_VIEW, _WINDOW = "FIELDOFVIEW2", "DIGITALWINDOW"


def view_stops(facts: Facts, _: ClassicOffer) -> list[int]:
    if not facts.has(_VIEW):
        return []
    usable_extended(facts, _VIEW)
    usable(facts, "ZOOM")
    stops = facts.abilities.view_stops()
    return list(dict.fromkeys(stops[-1:] + stops[:1]))


@rule("CX-1", the_classic("ZOOM", view_stops))
def test_field_of_view_resets_the_zoom(camera: Camera, degrees: int) -> None:
    offer, view = camera.facts.classic_offer("ZOOM"), Setting.of(_VIEW, 0, Value(degrees))
    if not offer.limits.defaults:
        raise CannotLook("the zoom has no default")
    default = ClassicSetting("ZOOM", sets.MANUAL, offer.limits.defaults[0])

    def is_default(zoom: ClassicSetting) -> bool:
        return shows(offer, default, ClassicSetting("ZOOM", sets.MANUAL, zoom.value))

    zoomed = [each for each in changes(camera.facts, "ZOOM") if not is_default(each)]
    if not zoomed:
        raise CannotLook("the zoom has too few steps to show a reset")
    for _ in range(2):  # the second time, the stop is the one in use
        apply(camera, zoomed[0])
        extended.apply(camera, view)
        now = settled(camera, lambda: read(camera, "ZOOM"), is_default)
        expect(is_default(now), f"the default zoom, {default.value}", str(now))


def view_changes(facts: Facts) -> list[Subject[Setting]]:
    settings = [each for name in (_VIEW, _WINDOW) for each in extended.changes(facts, name)[:1]]
    applies = settings and windows8.REGION in facts.classic.properties
    return [Subject(windows8.REGION.sdk_name, settings, exhaustive=True)] * bool(applies)


@rule("CX-2", if_recorded(view_changes))
def test_new_view_resets_the_region(camera: Camera, change: Setting) -> None:
    def is_set() -> bool:
        return read_property(camera, windows8.REGION, Region).FocusRect == SMALL_REGION.FocusRect

    set_small_region(camera)
    if not is_set():
        raise CannotLook("the region does not read back")
    extended.apply(camera, change)
    expect(not is_set(), "the default region", f"the region outlasts a SET of {change.control}")


def _with_a_window(facts: Facts, offer: ClassicOffer) -> list[str]:
    if not facts.has(_WINDOW):
        return []
    usable_extended(facts, _WINDOW)
    return [usable(facts, offer.control.name).control.name]


def _window(camera: Camera) -> DigitalWindow:
    return extended.valid_reading(camera, _WINDOW).body(DigitalWindow)


def _small_windows(facts: Facts, name: str) -> list[DigitalWindow]:
    """Two that differ in what this control stands for."""
    limits = window_limits(facts.abilities)
    settings = (each for each in plain_settings(_WINDOW, facts.abilities) if not each.flags)
    windows = [DigitalWindow.unpack(each.payload) for each in settings]
    if name != "ZOOM":
        windows = [each for each in windows if limits and each.WindowSize == limits.MinWindowSize]
    member = {"PAN": "OriginX", "TILT": "OriginY", "ZOOM": "WindowSize"}[name]
    windows.sort(key=lambda each: getattr(each, member))
    if not windows or getattr(windows[0], member) == getattr(windows[-1], member):
        raise CannotLook(f"the window's {member} cannot be changed")
    return [windows[0], windows[-1]]


def _distance(one: DigitalWindow, other: DigitalWindow) -> int:
    members = ("OriginX", "OriginY", "WindowSize")
    return int(max(abs(getattr(one, each) - getattr(other, each)) for each in members))


@rule("CX-3", each_classic(_with_a_window, lambda each: each.name in ("PAN", "TILT", "ZOOM")))
def test_digital_control_and_window_follow_each_other(camera: Camera, name: str) -> None:
    settings = sorted(changes(camera.facts, name), key=lambda each: each.value)
    if len(settings) < 2:
        raise CannotLook("the control has too few steps")
    apply(camera, settings[0])  # under AUTO it may drift, and seem to follow the window
    values = set()
    tried = _small_windows(camera.facts, name)
    for window in tried:
        extended.apply(camera, Setting.of(_WINDOW, 0, window))
        values.add(read(camera, name).value)
    windows = []
    for setting in (settings[0], settings[-1]):
        apply(camera, setting)
        windows.append(_window(camera))
    follows, leads = len(values) > 1, 100 * _distance(*windows) > _distance(*tried)
    if not follows and not leads:
        raise CannotLook("neither moves the other, as is right for a mechanical control")
    expect(follows, f"the window moves {name}, as {name} moves it", f"{name} stays {min(values)}")
    expect(leads, f"{name} moves the window, as it moves {name}", "the window stays as it is")
    with suppress(NotRecorded):
        for setting in (settings[0], settings[-1]) if name == "ZOOM" else ():
            _means_the_same_view(camera, setting)


def _means_the_same_view(camera: Camera, zoom: ClassicSetting) -> None:
    """Several zooms may have one window, as those of an optical stage do."""
    apply(camera, zoom)
    window = _window(camera)
    extended.apply(camera, Setting.of(_WINDOW, 0, window))
    told = replace(zoom, value=read(camera, "ZOOM").value)
    if shows(camera.facts.classic_offer("ZOOM"), zoom, told):
        return
    apply(camera, told)
    size, again = window.WindowSize, _window(camera).WindowSize
    expect(
        abs(again - size) <= Q24 // 20,
        f"ZOOM {zoom.value} for the window of {size / Q24:.2f}, which that zoom gives",
        f"another view: it reads {told.value}, which gives a window of {again / Q24:.2f}",
    )


_PROPERTIES = {each.sdk_name: each for each in (windows8.FLASH, windows8.STABILIZATION)}


def twins(facts: Facts) -> list[Subject[str]]:
    classic = [CLASSIC[name] for name in ("EXPOSURE", "FOCUS", "WHITEBALANCE")]
    return [
        Subject(each.sdk_name, [each.name])
        for each in classic
        if each.name in facts.classic.offers and each.twins[0] in facts.abilities.readings
    ] + [
        Subject(name, [name])
        for name, each in _PROPERTIES.items()
        if each in facts.classic.properties and each.twins[0] in facts.abilities.readings
    ]


@rule("CX-4", if_recorded(twins))
def test_twins_agree(camera: Camera, name: str) -> None:
    seen: list[tuple[bool, bool]] = []  # whether each is manual, or for a property switched on
    if wanted := _PROPERTIES.get(name):
        twin, kind = wanted.twins[0], Flash if wanted == windows8.FLASH else Stabilization
        for mode in (1, 0):
            if not camera.classic.set_property(wanted, kind(mode)):
                seen.append((bool(mode), bool(camera.controls.get(twin).flags & 0xF)))
    else:
        twin, ability = CLASSIC[name].twins[0], usable(camera.facts, name)
        automatic = [ability.automatic] * bool(ability.modes & sets.AUTO)
        for setting in changes(camera.facts, name)[:1] + automatic:
            with suppress(CannotLook):
                apply(camera, setting)
                is_manual = bool(camera.controls.get(twin).flags & table.MANUAL)
                seen.append((setting.mode == sets.MANUAL, is_manual))
    if len(seen) < 2:
        raise Unsupported("the classic control does not take two modes")
    follows = all(own == other for own, other in seen)
    camera.notes.append(f"the mode of {twin} {'follows' if follows else 'does not follow'} it")
