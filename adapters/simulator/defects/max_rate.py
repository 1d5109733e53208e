"""Defects of PHOTOMAXFRAMERATE."""

from fractions import Fraction

from adapters.simulator.controls.base import Setting
from adapters.simulator.controls.photo import MaxFrameRate
from adapters.simulator.defects.catalogue import alters_get, overrides
from adapters.simulator.photo_pin import PhotoPin


@overrides("max-rate-ignored", "Photo sequences run at full speed whatever maximum is set")
class CapIgnored(PhotoPin):
    def rate_cap(self) -> Fraction | None:
        return None


@overrides("max-rate-zero-keeps-cap", "Setting the maximum photo rate to 0/0 keeps the old one")
class ZeroKeepsCap(MaxFrameRate):
    def store(self, setting: Setting) -> None:
        if setting.payload.fps:
            super().store(setting)


alters_get(
    "max-rate-version",
    "PHOTOMAXFRAMERATE reports Version 0",
    "PHOTOMAXFRAMERATE",
    lambda answer: answer.with_header(Version=0),
)
