"""The classic controls and optional properties of a conforming simulated camera."""

from hypothesis import strategies as st

from ksmedia.classic.sets import ASYNCHRONOUS, AUTO, MANUAL, REGION_ASYNC, RELATIVE
from ksmedia.classic.table import CLASSIC, CLASSIC_CONTROLS, ClassicControl, Kind
from strategies.camera_controls import Table

_MULTIPLIERS = ("DIGITAL_MULTIPLIER", "DIGITAL_MULTIPLIER_LIMIT")
_MODES = st.sampled_from((AUTO | MANUAL, MANUAL, AUTO))


@st.composite
def _level(draw: st.DrawFn, control: ClassicControl) -> Table:
    """In the driver's own units, whatever range its page gives."""
    low = draw(st.sampled_from((0, 1, -64, 2800, -648_000, -(2**31))))
    step, count = (
        draw(st.sampled_from((1, 2, 10, 3600))),
        draw(st.sampled_from((100, 0, 1, 7, 255))),
    )
    capabilities = draw(st.sampled_from((MANUAL, AUTO | MANUAL, AUTO | MANUAL, AUTO)))
    if control.event is not None and capabilities & AUTO and draw(st.booleans()):
        capabilities |= ASYNCHRONOUS
    points = st.integers(0, count).map(lambda number: low + step * number)
    forms = ("stepped", "range", "bounds") if step == 1 else ("stepped", "range")
    return {
        "min": low,
        "max": low + step * count,
        "step": step,
        "default": draw(points),
        "value": draw(points),
        "capabilities": capabilities,
        "flags": draw(st.sampled_from([mode for mode in (AUTO, MANUAL) if mode & capabilities])),
        "listed_as": draw(st.sampled_from(forms)),
    }


def _control(control: ClassicControl) -> st.SearchStrategy[Table]:
    choices: tuple[Table, ...] = ({},)
    if control.kind is Kind.LEVEL and control.name not in _MULTIPLIERS:
        return st.builds(dict) | _level(control)
    if control.name == "POWERLINE_FREQUENCY":
        choices = ({}, {"min": 1, "default": 1}, {"max": 3, "capabilities": AUTO | MANUAL})
    elif control.kind is Kind.CHOICE:
        choices = ({}, {"default": 0}, {"default": 1})
    elif control.kind is Kind.SPEED:
        choices = ({}, {"min": -2, "max": 2}, {"capabilities": MANUAL | RELATIVE, "flags": MANUAL})
    elif control.kind is Kind.SHUTTER:
        choices = ({}, {"listed_as": "none", "default": False}, {"capabilities": MANUAL})
    return st.sampled_from(choices).map(dict)


@st.composite
def classic_tables(draw: st.DrawFn) -> dict[str, Table]:
    if not draw(st.booleans()):
        return {}
    names = [control.name for control in CLASSIC_CONTROLS if draw(st.booleans())]
    controls = {name: draw(_control(CLASSIC[name])) for name in names}
    if "ZOOM" in controls:
        controls["ZOOM"]["digital"] = draw(st.booleans())
    return controls


@st.composite
def property_tables(draw: st.DrawFn, camera: Table) -> Table:
    categories = {pin["category"] for pin in camera["pins"]}
    optional: dict[str, st.SearchStrategy[object]] = {
        **dict.fromkeys(
            ("frame_rates", "dropped_frames", "propose_format", "topology"), st.just(True)
        ),
        "flips": st.sampled_from((1, 2, 3)),
        "flash": _MODES,
        "stabilization": _MODES,
        "region": st.sampled_from((MANUAL, AUTO | MANUAL, AUTO | MANUAL | REGION_ASYNC)),
        # A still pin may depend on the capture pin, and then it has to work beside it.
        "image_pin": st.sampled_from((0,) if "still" in categories else (0, 2, 3)),
    }
    if not categories & {"photo", "still"}:
        optional["video_control"] = st.just(False)
    return draw(st.fixed_dictionaries({}, optional=optional))
