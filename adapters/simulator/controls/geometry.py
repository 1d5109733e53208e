"""How fields of view and digital windows correspond. The default field of view is window 1.0."""

from math import radians, tan

from adapters.simulator.formats import clamp
from ksmedia.controls.extended import Q24, DigitalWindow, FieldOfViewCaps, WindowCaps

_WIDEST_LENS = 170  # degrees; the projection below has no meaning from 180 on
_WIDEST_WINDOW = 32 * Q24


def centred(size: int) -> DigitalWindow:
    origin = (Q24 - size) // 2
    return DigitalWindow(origin, origin, size)


def window_of_stop(stops: FieldOfViewCaps, degrees: int) -> DigitalWindow:
    def half_width(angle: int) -> float:
        return tan(radians(clamp(angle, 1, _WIDEST_LENS)) / 2)

    scale = half_width(degrees) / half_width(stops.DefaultDiagonalFieldOfViewInDegrees)
    return centred(min(_WIDEST_WINDOW, 2 * round(scale * Q24 / 2)))


def encloses(outer: DigitalWindow, inner: DigitalWindow) -> bool:
    spare = outer.WindowSize - inner.WindowSize
    offsets = inner.OriginX - outer.OriginX, inner.OriginY - outer.OriginY
    return all(0 <= offset <= spare for offset in offsets)


def window_limits(stops: FieldOfViewCaps | None) -> WindowCaps:
    """Limits under which a manual window can match every field of view."""
    sizes = [window_of_stop(stops, degrees).WindowSize for degrees in stops.stops] if stops else []
    widest, narrowest = centred(max([Q24, *sizes])), min([Q24, *sizes])
    near, far = widest.OriginX, widest.OriginX + widest.WindowSize
    return WindowCaps(
        PorchTop=near,
        PorchLeft=near,
        PorchBottom=far,
        PorchRight=far,
        NonUpscalingWindowSize=Q24,
        MinWindowSize=min(Q24 // 8, narrowest),
        MaxWindowSize=widest.WindowSize,
    )


def nearest_window(limits: WindowCaps, wanted: DigitalWindow) -> DigitalWindow:
    room = min(limits.PorchRight - limits.PorchLeft, limits.PorchBottom - limits.PorchTop)
    size = clamp(wanted.WindowSize, limits.MinWindowSize, min(limits.MaxWindowSize, room))
    return DigitalWindow(
        clamp(wanted.OriginX, limits.PorchLeft, limits.PorchRight - size),
        clamp(wanted.OriginY, limits.PorchTop, limits.PorchBottom - size),
        size,
    )
