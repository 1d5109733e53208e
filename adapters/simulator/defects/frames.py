"""Defects in what a completed read holds."""

from adapters.seam import FrameReport, Reply
from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.frame_writer import FrameWriter
from adapters.simulator.pin import Pin
from adapters.simulator.reads import Read
from ksmedia.layout import U32_MAX
from ksmedia.streaming.ks import KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY as DATA_DISCONTINUITY
from ksmedia.streaming.ks import SECOND, FrameInfo, StreamHeader

_OLD_HEADER_SIZE = 48  # on 32-bit Windows


@overrides("data-used-beyond-extent", "FS-2", "DataUsed is 64 bytes more than the buffer has")
class UsesTooMuch(FrameWriter):
    def bytes_used(self, read: Read) -> int:
        return min(read.frame_size + 64, U32_MAX)


@overrides("frame-overruns-buffer", "FS-3", "Each frame is written 16 bytes past FrameExtent")
class Overruns(FrameWriter):
    def overrun(self) -> int:
        return 16


@overrides("frame-lacks-last-row", "FS-4", "An uncompressed frame is one row short")
class RowShort(FrameWriter):
    def bytes_used(self, read: Read) -> int:
        streamed = self.pin.streamed_format()
        row = streamed.size.cx * streamed.bitmap.biBitCount // 8 if streamed.is_uncompressed else 0
        return max(1, super().bytes_used(read) - row)


@overrides("stream-header-size-short", "FS-5", "A completed header's Size is 48")
class HeaderSizeShort(FrameWriter):
    def header(self, read: Read, captured: int) -> StreamHeader:
        return super().header(read, captured).replace(Size=_OLD_HEADER_SIZE)


@overrides("read-returns-part-of-header", "FS-5", "A completed read returns 48 bytes")
class ReturnsPart(FrameWriter):
    def complete(
        self, read: Read, header: StreamHeader, info: FrameInfo, seen: FrameReport
    ) -> None:
        read.reply = Reply(0, _OLD_HEADER_SIZE, header.pack()[:_OLD_HEADER_SIZE], seen)


@overrides("time-denominator-zero", "FS-6", "A valid timestamp has the ratio 1/0")
class NoDenominator(FrameWriter):
    def header(self, read: Read, captured: int) -> StreamHeader:
        header = super().header(read, captured)
        return header.replace(PresentationTime=header.PresentationTime.replace(Denominator=0))


@overrides("timestamps-repeat", "FS-7", "Every third frame has the timestamp of the one before")
class StampsRepeat(FrameWriter):
    latest = 0

    def timestamp(self, captured: int) -> int:
        if self.pin.delivered % 3:
            self.latest = super().timestamp(captured)
        return self.latest


@overrides("timestamps-run-backwards", "FS-7", "Each frame is stamped earlier than the one before")
class StampsFall(FrameWriter):
    def timestamp(self, captured: int) -> int:
        return 10**6 * SECOND - super().timestamp(captured)


@overrides("timestamps-at-half-speed", "FS-8", "Timestamps advance half as fast as time does")
class StampsSlow(FrameWriter):
    def timestamp(self, captured: int) -> int:
        return super().timestamp(captured) // 2


@overrides("timestamps-run-fast", "FS-8", "Timestamps advance a quarter faster than time does")
class StampsFast(FrameWriter):
    def timestamp(self, captured: int) -> int:
        return super().timestamp(captured) * 5 // 4


@overrides("duration-zero", "FS-9", "DURATIONVALID comes with a Duration of 0")
class NoDuration(FrameWriter):
    def duration(self) -> int:
        return 0


@overrides("frame-info-size-wrong", "FS-19", "ExtendedHeaderSize counts the stream header too")
class InfoSizeWrong(FrameWriter):
    def info(self) -> FrameInfo:
        return super().info().replace(ExtendedHeaderSize=StreamHeader.sizeof() + FrameInfo.sizeof())


@overrides("frame-flags-undefined", "FS-19", "dwFrameFlags has a bit that no header defines")
class FlagsUndefined(FrameWriter):
    def info(self) -> FrameInfo:
        return super().info().replace(dwFrameFlags=0x8000)


@overrides("picture-number-stuck", "FS-20", "Every frame has PictureNumber 1")
class NumberStuck(FrameWriter):
    def info(self) -> FrameInfo:
        return super().info().replace(PictureNumber=1, DropCount=0)


@overrides("drop-count-above-pictures", "FS-20", "DropCount is ahead of PictureNumber")
class TooManyDrops(FrameWriter):
    def info(self) -> FrameInfo:
        info = super().info()
        return info.replace(DropCount=info.PictureNumber + 1)


@overrides("counters-outlast-stop", "FS-20", "PictureNumber goes on after STOP", needs="sequence")
class CountersKept(Pin):
    def reset_counters(self) -> None:
        pass


@overrides("buffer-never-written", "FS-24", "Frames have their size and nothing is written")
class NotWritten(FrameWriter):
    def writes_buffer(self) -> bool:
        return False


@overrides("mjpg-is-no-jpeg", "FS-24", "An MJPG frame does not start with a JPEG's marker")
class NoJpeg(FrameWriter):
    def jpeg_size(self) -> tuple[int, int] | None:
        return None if self.pin.streamed_format().subtype == "MJPG" else super().jpeg_size()


@overrides("mjpg-of-other-size", "FS-24", "MJPG frames are half as wide and high as agreed")
class JpegOfOtherSize(FrameWriter):
    def jpeg_size(self) -> tuple[int, int] | None:
        size = super().jpeg_size()
        if size and self.pin.streamed_format().subtype == "MJPG":
            return size[0] // 2, size[1] // 2
        return size


@overrides(
    "throttle-keeps-duration",
    "FS-26",
    "Throttled frames keep the Duration of the format",
    "FRAMERATE_THROTTLE",
)
class DurationNotStretched(FrameWriter):
    def duration(self) -> int:
        return super().duration() * self.settings.throttle_percent() // 100


@overrides(
    "discontinuity-sticks", "FS-27", "After one drop, every frame is flagged", needs="sequence"
)
class DiscontinuitySticks(FrameWriter):
    def options(self) -> int:
        return super().options() | (DATA_DISCONTINUITY if self.pin.dropped else 0)


@overrides("drops-counted-twice", "FS-29", "Each lost frame counts as two", needs="sequence")
class DropsDoubled(Pin):
    def drop(self, count: int) -> None:
        super().drop(2 * count)


@overrides(
    "drops-counted-by-the-gap", "FS-29", "Any run of lost frames counts as one", needs="sequence"
)
class OneDropForAll(Pin):
    def drop(self, count: int) -> None:
        super().drop(1)


@overrides("drop-not-flagged", "FS-30", "Drops are counted, and never flagged", needs="sequence")
class NoDiscontinuity(FrameWriter):
    def options(self) -> int:
        return super().options() & ~DATA_DISCONTINUITY


@overrides(
    "drop-flagged-in-first-run-only",
    "FS-30",
    "Once a pin has told of a drop and was stopped, it flags no other",
    needs="sequence",
)
class FlagsOnlyAtFirst(FrameWriter):
    has_told = is_mute = False

    def reset(self) -> None:
        super().reset()
        self.is_mute = self.has_told

    def options(self) -> int:
        flags = super().options()
        self.has_told |= bool(flags & DATA_DISCONTINUITY)
        return flags & ~DATA_DISCONTINUITY if self.is_mute else flags
