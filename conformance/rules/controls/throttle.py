"""Switching the frame rate throttle between off and a share that is low enough to measure."""

from fractions import Fraction

from conformance.client.errors import CannotLook
from conformance.client.pins import Pin
from conformance.rules.common.actions import apply
from conformance.rules.common.camera import Camera
from ksmedia.controls.extended import VideoProcSetting
from ksmedia.controls.settings import Setting
from strategies.settings import steps_of, with_value

THROTTLE = "FRAMERATE_THROTTLE"
NOT_COLOUR = ("L8", "L16", "D16")


class Throttle:
    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self._first = first = camera.facts.offer(THROTTLE).first
        self.was_on = bool(first.flags)
        steps = steps_of(first.body(VideoProcSetting))[:100]
        self.percent = max((step for step in steps if 0 < step <= 60), default=0)
        if not self.percent or not first.offers(1):
            raise CannotLook(
                "the throttle does not go down to 60%, so its effect is too small to measure"
            )

    @property
    def half_way(self) -> Fraction:
        """The factor on the gap between frames that tells a throttled stream from a free one."""
        return (1 + Fraction(100, self.percent)) / 2

    def set(self, *, on: bool) -> None:
        apply(self._camera, Setting.of(THROTTLE, int(on), with_value(self._first, self.percent)))

    @staticmethod
    def demand_colour(pin: Pin) -> None:
        if pin.format.subtype in NOT_COLOUR:
            raise CannotLook("the stream is infrared or depth, which the throttle should spare")
