"""Defects of data intersection and pin creation."""

from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.filter import Filter
from adapters.simulator.formats import Format, Range
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import Property, Request
from ksmedia.layout import GUID_NULL
from ksmedia.status import Status
from ksmedia.streaming.ks import ConnectionProperty, PinProperty, Rect
from ksmedia.streaming.video import ConfigCaps, subtype_name


def _is(subtype: str, offered: Range | Format) -> bool:
    return subtype_name(offered.head.SubFormat) == subtype


@overrides(
    "intersection-skips-mjpg", "CC-39", "The intersection handler does not know the MJPG range"
)
class SkipsCompressed(PinFactory):
    def intersect_one(self, proposal: bytes) -> Format | None:
        agreed = super().intersect_one(proposal)
        return None if agreed and _is("MJPG", agreed) else agreed


@overrides("intersection-no-major-format", "CC-40", "An intersection's MajorFormat is left at 0")
class NoMajorFormat(PinFactory):
    def agreed_format(self, offered: Range, wanted: Format) -> Format:
        return super().agreed_format(offered, wanted).with_head(MajorFormat=GUID_NULL)


@overrides(
    "intersection-probe-short",
    "CC-41",
    "The size query of an intersection counts KSDATAFORMAT alone",
)
class ShortSizeQuery(Filter):
    def ask_factory(self, property_id: int, request: Request) -> bytes | int:
        answer = super().ask_factory(property_id, request)
        is_size_query = property_id == PinProperty.DATAINTERSECTION and not request.value
        return answer[:64] if is_size_query and isinstance(answer, bytes) else answer


@overrides("intersection-sample-size", "CC-42", "Intersection gives a SampleSize of half a frame")
class HalfSampleSize(PinFactory):
    def agreed_format(self, offered: Range, wanted: Format) -> Format:
        agreed = super().agreed_format(offered, wanted)
        return agreed.with_head(SampleSize=agreed.head.SampleSize // 2)


@overrides("intersection-forgets-chroma", "CC-43", "Intersection sizes a frame at one byte a pixel")
class LumaOnly(PinFactory):
    def agreed_format(self, offered: Range, wanted: Format) -> Format:
        pixels = min(abs(wanted.size.cx * wanted.size.cy), 2**32 - 1)
        agreed = super().agreed_format(offered, wanted)
        return agreed.with_head(SampleSize=pixels).with_bitmap(biSizeImage=pixels)


@overrides(
    "intersection-gives-default", "CC-44", "Intersection answers every size with the default one"
)
class AlwaysDefault(PinFactory):
    def agreed_format(self, offered: Range, wanted: Format) -> Format:
        return super().agreed_format(offered, offered.default)


@overrides(
    "intersection-ignores-steps",
    "CC-45",
    "Intersection checks the size limits and not the steps",
    needs="boundary",
)
class StepsIgnored(PinFactory):
    def intersects(self, offered: Range, asked: Range) -> bool:
        stepless = offered.with_caps(OutputGranularityX=1, OutputGranularityY=1)
        return super().intersects(stepless, asked)


@overrides("intersection-ignores-interval", "CC-46", "Intersection takes any frame interval")
class IntervalUnchecked(PinFactory):
    def intersects(self, offered: Range, asked: Range) -> bool:
        unlimited = offered.with_caps(MinFrameInterval=1, MaxFrameInterval=2**63 - 1)
        return super().intersects(unlimited, asked)


@overrides(
    "crop-at-edge-refused",
    "CC-47",
    "A crop may not touch the far edge of the input",
    needs="boundary",
)
class EdgeCropRefused(PinFactory):
    def admits_crop(self, caps: ConfigCaps, source: Rect) -> bool:
        return super().admits_crop(caps, source) and source.right < caps.InputSize.cx


@overrides(
    "listed-format-makes-no-pin", "CC-49", "MJPG is listed and intersects, and creates no pin"
)
class NoCompressedPin(PinFactory):
    def range_for_connection(self, wanted: Format) -> Range | None:
        return None if _is("MJPG", wanted) else super().range_for_connection(wanted)


@overrides(
    "smallest-size-makes-no-pin",
    "CC-50",
    "Pin creation wants a width above MinOutputSize",
    needs="boundary",
)
class SmallestRefused(PinFactory):
    def range_for_connection(self, wanted: Format) -> Range | None:
        within = super().range_for_connection(wanted)
        if within and within.default.size.cx != wanted.size.cx == within.caps.MinOutputSize.cx:
            return None
        return within


@overrides("pin-of-any-size", "CC-51", "Pin creation does not check the size")
class AnySize(PinFactory):
    def range_for_connection(self, wanted: Format) -> Range | None:
        alike = (each for each in self.ranges if each.head.SubFormat == wanted.head.SubFormat)
        return super().range_for_connection(wanted) or next(alike, None)


@overrides(
    "intersection-trusts-caller", "CC-52", "Intersection checks a size against the caller's caps"
)
class TrustsCaller(PinFactory):
    def intersects(self, offered: Range, asked: Range) -> bool:
        return super().intersects(offered.replace(caps=asked.caps), asked)


@overrides("intersection-drops-crop", "CC-47", "Intersection answers any crop with the whole input")
class CropDropped(PinFactory):
    def agreed_format(self, offered: Range, wanted: Format) -> Format:
        agreed, whole = super().agreed_format(offered, wanted), offered.caps.InputSize
        if wanted.source == Rect():
            return agreed
        return agreed.with_video(rcSource=Rect(0, 0, whole.cx, whole.cy))


@overrides("pin-of-any-subtype", "CC-51", "Pin creation takes a subtype that no range lists")
class AnySubtype(PinFactory):
    def range_for_connection(self, wanted: Format) -> Range | None:
        if any(each.head.SubFormat == wanted.head.SubFormat for each in self.ranges):
            return super().range_for_connection(wanted)
        fitting = (each for each in self.ranges if self.admits_size(each.caps, wanted.size))
        return next(fitting, None)


@overrides(
    "pin-of-any-interval",
    "CC-51",
    "Pin creation does not check the frame interval",
    needs="boundary",
)
class AnyInterval(PinFactory):
    def range_for_connection(self, wanted: Format) -> Range | None:
        intervals = (wanted.interval, *(each.default.interval for each in self.ranges))
        for interval in intervals:
            if within := super().range_for_connection(wanted.with_video(AvgTimePerFrame=interval)):
                return within
        return None


@overrides("pin-reports-other-format", "CC-54", "A pin's DATAFORMAT is that of another range")
class OtherFormat(Pin):
    def connection_property(self, property_id: int) -> Property | None:
        found = super().connection_property(property_id)
        other = next((each for each in self.factory.ranges if each is not self.range), None)
        if found and other and property_id == ConnectionProperty.DATAFORMAT:
            return found._replace(get=lambda _: other.default.pack())
        return found


@overrides("format-set-unchecked", "CC-55", "A SET of a pin's format takes any size")
class SetUnchecked(Pin):
    def negotiate(self, request: Request) -> tuple[Format, Range] | int:
        outcome = super().negotiate(request)
        return (Format.unpack(request.value), self.range) if outcome == Status.NO_MATCH else outcome
