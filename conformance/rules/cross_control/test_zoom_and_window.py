"""The extended zoom, the field of view and the digital window: three views of one crop."""

from math import radians, sin

from conformance.client.errors import CannotLook
from conformance.engine.blame import expect
from conformance.rules.common.actions import apply, valid_reading
from conformance.rules.common.camera import Camera, rule
from conformance.rules.common.cases import needing, usable
from ksmedia.controls.extended import Q24, DigitalWindow, FieldOfViewCaps, Value, VideoProcSetting
from ksmedia.controls.settings import Setting, ranged_value
from ksmedia.controls.state import kept
from strategies.settings import plain_settings, steps_of, window_limits, with_value

_ZOOM, _WINDOW = "ZOOM", "DIGITALWINDOW"
_VIEW, _VIEW_CAPS = "FIELDOFVIEW2", "FIELDOFVIEW2_CONFIGCAPS"
_ROUNDING = Q24 // 100


def _make(camera: Camera, setting: Setting) -> None:
    if not kept(setting, apply(camera, setting)):
        raise CannotLook(f"{setting.control} does not keep what was set")


def _window_at(camera: Camera, ratio: int) -> DigitalWindow:
    first = camera.facts.offer(_ZOOM).first
    _make(camera, Setting.of(_ZOOM, first.control.flag("DIRECT"), with_value(first, ratio)))
    return valid_reading(camera, _WINDOW).body(DigitalWindow)


def _zoom_at(camera: Camera, window: DigitalWindow) -> int:
    _make(camera, Setting.of(_WINDOW, 0, window))
    return ranged_value(valid_reading(camera, _ZOOM).body(VideoProcSetting))


@rule("X-22", needing(_ZOOM, _WINDOW))
def test_zoom_and_window_follow_each_other(camera: Camera, _: None) -> None:
    facts = camera.facts
    ratios = steps_of(facts.offer(usable(facts, _ZOOM)).first.body(VideoProcSetting))
    manual = (s for s in plain_settings(usable(facts, _WINDOW), facts.abilities) if not s.flags)
    windows = sorted((DigitalWindow.unpack(s.payload) for s in manual), key=lambda w: w.WindowSize)
    if len(ratios) < 2 or not windows or windows[0].WindowSize == windows[-1].WindowSize:
        raise CannotLook("the zoom or the window has only one size")
    camera.stream()
    follows = _zoom_at(camera, windows[0]) != _zoom_at(camera, windows[-1])
    wide, narrow = _window_at(camera, ratios[0]), _window_at(camera, ratios[-1])
    if wide.WindowSize == narrow.WindowSize:
        expect(not follows, "ZOOM moves the window, as it moves ZOOM", "the window stays as it is")
        raise CannotLook("neither moves the other, as is right for an optical zoom")
    # A coarse zoom may have one step for all windows, but not its last for the window of its first.
    follows = follows or _zoom_at(camera, wide) != ratios[-1]
    expect(follows, "the window moves ZOOM, as ZOOM moves it", f"ZOOM stays: at {ratios[-1]}")


def _window_through(camera: Camera, degrees: int) -> DigitalWindow:
    _make(camera, Setting.of(_VIEW, 0, Value(degrees)))
    return valid_reading(camera, _WINDOW).body(DigitalWindow)


def _least_change(degrees: int, default: int) -> float:
    """Of the window's size. No lens gives less than the ratio of the sines; half of that passes."""
    wanted, usual = (sin(radians(min(each, 180)) / 2) for each in (degrees, default))
    return (wanted / usual - 1) * Q24 / 2


@rule("X-23", needing(_VIEW, _WINDOW, _VIEW_CAPS))
def test_window_matches_the_field_of_view(camera: Camera, _: None) -> None:
    abilities = camera.facts.abilities
    caps, limits = abilities.readings[_VIEW_CAPS].body(FieldOfViewCaps), window_limits(abilities)
    default = caps.DefaultDiagonalFieldOfViewInDegrees
    if not default or default not in caps.stops:
        raise CannotLook("the default field of view is none of the stops")
    camera.stream()
    has_sizes = limits and limits.MinWindowSize != limits.MaxWindowSize
    for stop in sorted({max(caps.stops), min(caps.stops)} - {default}) if has_sizes else ():
        size, change = _window_through(camera, stop).WindowSize, _least_change(stop, default)
        beyond = size - Q24 - change if stop > default else Q24 + change - size
        bound = f"at {'least' if stop > default else 'most'} {1 + change / Q24:.2f}"
        expected = f"a window of {bound} at {stop} degrees, where {default} is the default"
        expect(beyond >= -_ROUNDING, expected, f"another stop's window: {size / Q24:.2f}")
    window = _window_through(camera, default)
    offsets = window.OriginX, window.OriginY, window.WindowSize - Q24
    expect(
        all(abs(offset) <= _ROUNDING for offset in offsets),
        f"the full window at the default of {default} degrees",
        f"a window of {window.WindowSize / Q24:.2f} "
        f"from {window.OriginX / Q24:.2f}, {window.OriginY / Q24:.2f}",
    )
