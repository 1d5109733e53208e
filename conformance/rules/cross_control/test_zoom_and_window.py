"""The extended zoom and the digital window: two views of one crop."""

from conformance.client.errors import CannotLook
from conformance.engine.blame import expect
from conformance.rules.common.actions import apply, valid_reading
from conformance.rules.common.camera import Camera, rule
from conformance.rules.common.cases import needing, usable
from ksmedia.controls.extended import DigitalWindow, VideoProcSetting
from ksmedia.controls.settings import Setting, ranged_value
from ksmedia.controls.state import kept
from strategies.settings import plain_settings, steps_of, with_value

_ZOOM, _WINDOW = "ZOOM", "DIGITALWINDOW"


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
