"""Zoom, digital window and field of view: three views of one crop, where the last SET wins."""

from adapters.simulator.clock import ticks
from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.controls.geometry import (
    centred,
    encloses,
    nearest_window,
    window_limits,
    window_of_stop,
)
from adapters.simulator.controls.ranged import Ranged, on_grid
from ksmedia.controls.extended import (
    Q16,
    DigitalWindow,
    FieldOfViewCaps,
    Header,
    Value,
    VideoProcSetting,
    WindowCaps,
)
from ksmedia.streaming.video import Size

SMOOTH = 0x2
_AUTO_FRAMING = 0x1


class ViewControl(Control):
    def stops(self) -> FieldOfViewCaps | None:
        listing = self.camera.models.get("FIELDOFVIEW2_CONFIGCAPS")
        return listing.payload if listing and listing.payload.stops else None

    def unzoomed_window(self) -> DigitalWindow:
        stops, view = self.stops(), self.camera.control("FIELDOFVIEW2")
        return window_of_stop(stops, view.payload.Value) if stops and view else DigitalWindow()

    def move_window(self, wanted: DigitalWindow) -> None:
        window = self.camera.control("DIGITALWINDOW")
        if isinstance(window, Window):
            window.store(Setting(0, nearest_window(window.limits(), wanted)))

    def reset_regions(self) -> None:
        self.camera.reset("ROI_ISPCONTROL")


class Zoom(Ranged, ViewControl):
    def reset(self) -> None:
        super().reset()
        self.left_from = self._arrives_at = 0

    def store(self, setting: Setting) -> None:
        self.left_from = self.current_ratio()
        lag = ticks(self.habits.zoom_lag_ms) if setting.flags == SMOOTH else 0
        self._arrives_at = self.clock.now + lag
        super().store(setting)

    def current_ratio(self) -> int:
        target, time_left = self.payload.VideoProc, self._arrives_at - self.clock.now
        if time_left <= 0:
            return target
        behind = (self.left_from - target) * time_left // ticks(self.habits.zoom_lag_ms)
        return on_grid(self.payload, target + behind).VideoProc

    def reported_payload(self, buffer: bytes) -> VideoProcSetting:
        return self.payload.replace(VideoProc=self.current_ratio())

    def follow(self, ratio: int) -> None:
        self._arrives_at = 0
        self.payload = on_grid(self.payload, ratio)

    def affect_others(self) -> None:
        size = self.unzoomed_window().WindowSize * Q16 // max(1, self.payload.VideoProc)
        self.move_window(centred(size))


class Window(ViewControl):
    payload: DigitalWindow

    def allowed_now(self) -> bool:
        return bool(self.camera.streams()) and super().allowed_now()

    def limits(self) -> WindowCaps:
        return self.limits_at([pin.format.size for pin in self.camera.streams()])

    def limits_at(self, sizes: list[Size]) -> WindowCaps:
        """Those listed for one of these sizes or, failing that, the first listed."""
        listing = self.camera.models.get("DIGITALWINDOW_CONFIGCAPS")
        listed: tuple[WindowCaps, ...] = listing.items if listing else ()
        fitting = [caps for caps in listed if Size(caps.ResolutionX, caps.ResolutionY) in sizes]
        return (fitting or listed or [window_limits(self.stops())])[0]

    def interpret(self, header: Header, sent: DigitalWindow) -> Setting:
        is_automatic = header.Flags & _AUTO_FRAMING
        own = nearest_window(self.limits(), self.payload)  # it may stem from another resolution
        return Setting(header.Flags, own if is_automatic else sent.replace(Reserved=0))

    def nearest_valid(self, wanted: Setting) -> Setting:
        return Setting(wanted.flags, nearest_window(self.limits(), wanted.payload))

    def affect_others(self) -> None:
        self.update_field_of_view()
        self.update_zoom()
        self.reset_regions()

    def update_field_of_view(self) -> None:
        stops, view = self.stops(), self.camera.control("FIELDOFVIEW2")
        if stops and view:
            manual = () if self.flags & _AUTO_FRAMING else stops.stops
            enclosing = [
                each for each in manual if encloses(window_of_stop(stops, each), self.payload)
            ]
            view.store(Setting(view.flags, Value(min(enclosing, default=max(stops.stops)))))

    def update_zoom(self) -> None:
        zoom = self.camera.control("ZOOM")
        if isinstance(zoom, Zoom):
            zoom.follow(self.unzoomed_window().WindowSize * Q16 // max(1, self.payload.WindowSize))


class FieldOfView(ViewControl):
    payload: Value

    def interpret(self, header: Header, sent: Value) -> Setting:
        return Setting(header.Flags, Value(sent.Value % 2**32))

    def nearest_valid(self, wanted: Setting) -> Setting:
        stops = self.stops()
        offered = stops.stops if stops else (self.payload.Value,)
        nearest = min(offered, key=lambda degrees: abs(degrees - wanted.payload.Value))
        return Setting(wanted.flags, Value(nearest))

    def affect_others(self) -> None:
        self.reset_zoom()
        self.move_window(self.unzoomed_window())
        self.reset_regions()

    def reset_zoom(self) -> None:
        zoom = self.camera.control("ZOOM")
        if isinstance(zoom, Zoom):
            zoom.follow(zoom.model.payload.VideoProc)
