"""What a camera offers of each classic control: its file's word, then a usual webcam's."""

from typing import NamedTuple

from adapters.simulator.formats import snap
from adapters.simulator.spec import CameraSpec, ClassicSpec
from adapters.simulator.table import parse_bits
from ksmedia.classic.sets import ASYNCHRONOUS, AUTO, MANUAL, RELATIVE
from ksmedia.classic.table import CLASSIC, ClassicControl
from ksmedia.errors import InputError
from ksmedia.layout import U32_MAX

_FLAGS = {"AUTO": AUTO, "MANUAL": MANUAL, "ASYNCHRONOUS": ASYNCHRONOUS, "RELATIVE": RELATIVE}


class Scale(NamedTuple):
    low: int
    high: int
    step: int
    default: int
    capabilities: int = MANUAL

    def nearest(self, value: int) -> int:
        return snap(value, self.low, self.high, self.step)


_SWITCH, _SPEED = Scale(0, 1, 1, 0), Scale(-1, 1, 1, 0, MANUAL | RELATIVE)
_ANGLE = Scale(-180, 180, 1, 0)
_USUAL = {
    "BRIGHTNESS": Scale(-64, 64, 1, 0),
    "CONTRAST": Scale(0, 100, 1, 50),
    "HUE": Scale(-180, 180, 1, 0),
    "SATURATION": Scale(0, 100, 1, 64),
    "SHARPNESS": Scale(0, 100, 1, 50),
    "GAMMA": Scale(100, 500, 1, 220),
    "COLORENABLE": Scale(0, 1, 1, 1),
    "WHITEBALANCE": Scale(2800, 6500, 10, 4600, AUTO | MANUAL),
    "BACKLIGHT_COMPENSATION": Scale(0, 1, 1, 1),
    "GAIN": Scale(0, 255, 1, 64),
    "DIGITAL_MULTIPLIER": Scale(1, 8, 1, 1),
    "DIGITAL_MULTIPLIER_LIMIT": Scale(1, 8, 1, 8),
    "WHITEBALANCE_COMPONENT": Scale(0, 255, 1, 128, AUTO | MANUAL),
    "POWERLINE_FREQUENCY": Scale(0, 2, 1, 2),
    "PAN": _ANGLE,
    "TILT": _ANGLE,
    "ROLL": _ANGLE,
    "ZOOM": Scale(100, 400, 10, 100),
    "EXPOSURE": Scale(-11, -2, 1, -6, AUTO | MANUAL),
    "IRIS": Scale(18, 110, 2, 28),
    "FOCUS": Scale(0, 250, 5, 0, AUTO | MANUAL),
    "SCANMODE": Scale(0, 1, 1, 1),
    "PRIVACY": Scale(0, 1, 1, 0, 0),
    "PANTILT": Scale(-36_000, 36_000, 3600, 0),
    "FOCAL_LENGTH": Scale(0, 0, 0, 0, 0),
    "AUTO_EXPOSURE_PRIORITY": _SWITCH,
}


class ClassicModel(NamedTuple):
    shape: ClassicControl
    spec: ClassicSpec
    scale: Scale
    flags: int  # at the start
    values: tuple[int, int]


def build_classic(spec: CameraSpec) -> dict[str, ClassicModel]:
    return {name: _model(name, each) for name, each in spec.classic.items()}


def _model(name: str, spec: ClassicSpec) -> ClassicModel:
    where = f"classic.{name}"
    if name not in CLASSIC:
        raise InputError(f"{where}: unknown control (known: {', '.join(CLASSIC)})")
    stated = {"low": spec.min, "high": spec.max, "step": spec.step}
    scale = _USUAL.get(name, _SPEED)
    scale = scale._replace(**{key: value for key, value in stated.items() if value is not None})
    is_limit = name == "DIGITAL_MULTIPLIER_LIMIT"
    usual = scale.nearest(scale.high if is_limit else scale.default)
    scale = scale._replace(default=usual if isinstance(spec.default, bool) else spec.default)
    if spec.capabilities is not None:
        scale = scale._replace(capabilities=_bits(spec.capabilities, f"{where}.capabilities"))
    offered = scale.capabilities
    flags = (AUTO if offered & AUTO else offered & MANUAL) | offered & RELATIVE
    if spec.flags is not None:
        flags = _bits(spec.flags, f"{where}.flags")
    value = scale.default if spec.value is None else spec.value
    second = scale.default if spec.value2 is None else spec.value2
    return ClassicModel(CLASSIC[name], spec, scale, flags, (value, second))


def _bits(bits: int | tuple[str, ...], where: str) -> int:
    parsed = parse_bits(bits, _FLAGS, where)
    if parsed > U32_MAX:
        raise InputError(f"{where}: {parsed} does not fit in 32 unsigned bits")
    return parsed
