"""Defects of PHOTOMAXFRAMERATE."""

from fractions import Fraction

from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.controls.photo import FrameRate, MaxFrameRate
from adapters.simulator.defects.catalogue import describes, misreports, omits, overrides, refuses
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.rates import ratio_of
from ksmedia.controls.extended import FILTERSCOPE, HEADER_SIZE, Ratio

CAP = "PHOTOMAXFRAMERATE"

misreports("max-rate-version", "M-2", f"{CAP} reports Version 0", CAP, Version=0)
misreports("max-rate-on-filter", "M-3", f"{CAP} reports the filter's PinId", CAP, PinId=FILTERSCOPE)
misreports("max-rate-size", "M-4", f"{CAP}'s Size counts the header alone", CAP, Size=HEADER_SIZE)
misreports(
    "max-rate-result-pending", "M-5", f"{CAP} leaves STATUS_PENDING in Result", CAP, Result=0x103
)
describes("max-rate-cancellable", "M-6", f"{CAP} claims CANCELLABLE", CAP, timing="cancellable")
refuses("max-rate-read-only", "M-1", f"{CAP} refuses every SET", CAP, lambda *_: True)
refuses(
    "max-rate-zero-refused",
    "M-12",
    "0/0 is refused for its denominator",
    CAP,
    lambda _, setting: not setting.payload.LowPart,
    needs="boundary",
)
omits("max-rate-missing", "M-17", f"Photo sequences come without {CAP}", CAP)


@overrides("max-rate-has-flags", "M-7", f"{CAP} reports Flags 1", CAP)
class HasFlags(Control):
    def reported_flags(self) -> int:
        return 1


@overrides("max-rate-keeps-flags", "C-14", f"{CAP} stores whatever Flags it is sent", CAP)
class KeepsFlags(Control):
    def accepts_flags(self, flags: int) -> bool:
        return True


@overrides("max-rate-parts-swapped", "M-9", "The driver takes LowPart for the numerator", CAP)
class PartsSwapped(MaxFrameRate):
    @property
    def cap(self) -> Fraction | None:
        rate = super().cap
        return 1 / rate if rate else None

    def as_ratio(self, rate: Fraction) -> Ratio:
        return super().as_ratio(1 / rate)


@overrides(
    "max-rate-ignored", "M-10", "Photo sequences run at full speed whatever maximum is set", CAP
)
class CapIgnored(PhotoPin):
    def rate_cap(self) -> Fraction | None:
        return None


@overrides(
    "max-rate-not-passed-to-new-pin",
    "H-28",
    "A maximum set before the photo pin exists reads back and has no effect",
    CAP,
    needs="sequence",
)
class CapNotPassedOn(PhotoPin):
    missed = 0

    def rates_set(self) -> int:
        control = self.settings.control(CAP, self.id)
        return control.times_applied if control else 0

    def admission(self) -> int:
        self.missed = self.rates_set()
        return super().admission()

    def rate_cap(self) -> Fraction | None:
        return None if self.rates_set() == self.missed else super().rate_cap()


@overrides(
    "max-rate-zero-keeps-cap",
    "M-12",
    "Setting the maximum photo rate to 0/0 keeps the old one",
    CAP,
    needs="sequence",
)
class ZeroKeepsCap(MaxFrameRate):
    def store(self, setting: Setting) -> None:
        if setting.payload.fps:
            super().store(setting)


@overrides(
    "max-rate-reads-zero",
    "M-13",
    "Without a cap, GET gives 0/0 and not the highest rate",
    CAP,
    needs="boundary",
)
class ReadsZero(MaxFrameRate):
    def reported_payload(self, buffer: bytes) -> Ratio:
        return self.payload


@overrides(
    "uncapped-sequence-slow",
    "M-14",
    "Without a cap, a sequence runs at half the reported rate",
    CAP,
)
class SlowWhenUncapped(PhotoPin):
    def frame_interval(self) -> int:
        return super().frame_interval() * (1 if self.rate_cap() else 2)


@overrides("max-rate-reads-highest", "M-15", "GET gives the highest rate whatever was set", CAP)
class ReadsHighest(MaxFrameRate):
    def reported_payload(self, buffer: bytes) -> Ratio:
        return self.as_ratio(self.possible_rate())


@overrides(
    "photo-rate-ignores-cap",
    "M-16",
    "PHOTOFRAMERATE gives the sensor's rate under a cap",
    "PHOTOFRAMERATE",
)
class RateIgnoresCap(FrameRate):
    def reported_payload(self, buffer: bytes) -> Ratio:
        return ratio_of(self.top_rate())
