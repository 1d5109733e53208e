"""Defects of data ranges and data intersection."""

from adapters.simulator.defects.catalogue import alters_ranges, overrides
from adapters.simulator.formats import Format, Range
from adapters.simulator.pin_factory import PinFactory

alters_ranges(
    "caps-output-inverted",
    "MinOutputSize and MaxOutputSize are swapped",
    lambda real: real.with_caps(
        MinOutputSize=real.caps.MaxOutputSize, MaxOutputSize=real.caps.MinOutputSize
    ),
)


@overrides("intersection-sample-size", "Intersection gives a SampleSize of half a frame")
class HalfSampleSize(PinFactory):
    def agreed_format(self, offered: Range, wanted: Format) -> Format:
        agreed = super().agreed_format(offered, wanted)
        return agreed.with_head(SampleSize=agreed.head.SampleSize // 2)
