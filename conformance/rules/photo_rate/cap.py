"""The control, and setting it."""

from fractions import Fraction

from conformance.rules.common.actions import accept
from conformance.rules.common.camera import Camera
from conformance.rules.common.cases import its_name, the_control
from ksmedia.controls.extended import Ratio
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME

CAP = "PHOTOMAXFRAMERATE"
SUBJECT = BY_NAME[CAP].sdk_name

the_cap = the_control(CAP, its_name)


def set_cap(camera: Camera, fps: Fraction | None) -> Ratio:
    """None lifts the cap. Gives what the next GET says."""
    rate = Ratio.of(fps.numerator, fps.denominator) if fps else Ratio()
    return accept(camera, Setting.of(CAP, 0, rate)).body(Ratio)
