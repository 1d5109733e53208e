"""What a driver writes into a read, and what an adapter would see of its buffer. No pixels."""

from typing import Protocol

from adapters.seam import FrameReport, Reply
from adapters.simulator.metadata_writer import MetadataWriter, Source
from adapters.simulator.reads import Read
from ksmedia.layout import I32_MAX
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import FrameInfo, StreamHeader, Time

_TIMES_VALID = ks.KSSTREAM_HEADER_OPTIONSF_TIMEVALID | ks.KSSTREAM_HEADER_OPTIONSF_DURATIONVALID
_HEADER_SIZE, _INFO_SIZE = StreamHeader.sizeof(), FrameInfo.sizeof()
_SUCCESS = int(Status.SUCCESS)
_LONGEST_TIME = 2**63 - 1
_COMPRESSION_RATIO, _COMPRESSION_RATIO_OF_BLACK = 8, 200
_SECURE = 0x2


class Stream(Source, Protocol):
    """What a writer needs of its pin."""

    def format_interval(self) -> int: ...
    def ends_sequence(self) -> bool: ...


class FrameWriter:
    def __init__(self, pin: Stream) -> None:
        self.pin = pin
        self.settings = pin.settings
        self.habits = pin.settings.spec.habits
        self.reset()

    def reset(self) -> None:
        self._drops_told = 0
        self._metadata: MetadataWriter | None = None  # made for the first read that has a buffer

    def fill(self, read: Read, captured: int) -> None:
        seen = self.report(read)
        if read.metadata:
            self._metadata = self._metadata or self.settings.parts.choose(MetadataWriter)(self.pin)
            seen = self._metadata.added_to(seen, read.metadata)
        self.complete(read, self.header(read, captured), self.info(), seen)
        self._drops_told = self.pin.dropped

    def leave_empty(self, read: Read) -> None:
        header = StreamHeader(self.header_size(read), FrameExtent=read.frame_size)
        self.complete(read, header, FrameInfo(_INFO_SIZE), read.untouched())

    def complete(
        self, read: Read, header: StreamHeader, info: FrameInfo, seen: FrameReport
    ) -> None:
        read.reply = Reply(_SUCCESS, self.header_size(read), header.pack() + info.pack(), seen)

    # KSSTREAM_HEADER.

    def header_size(self, read: Read) -> int:
        return _HEADER_SIZE + read.header_size

    def header(self, read: Read, captured: int) -> StreamHeader:
        habit = self.habits.timestamps
        unit = 10 if habit == "microseconds" else 1
        time, flags = Time(), self.options()
        if read.metadata:
            flags |= ks.KSSTREAM_HEADER_OPTIONSF_METADATA
        if self.habits.stamps_frames:
            ratio = (0, 0) if habit == "no_ratio" else (unit, 1)
            time = Time(min(self.timestamp(captured) // unit, _LONGEST_TIME), *ratio)
            flags |= _TIMES_VALID
        duration = 0 if habit == "absent" else min(self.duration() // unit, _LONGEST_TIME)
        used = self.bytes_used(read)
        return StreamHeader(
            self.header_size(read), 0, time, duration, read.frame_size, used, OptionsFlags=flags
        )

    def options(self) -> int:
        flags = ks.KSSTREAM_HEADER_OPTIONSF_ENDOFPHOTOSEQUENCE if self.pin.ends_sequence() else 0
        follows_drop = self.habits.counts_drops and self.pin.dropped > self._drops_told
        return flags | ks.KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY if follows_drop else flags

    def timestamp(self, captured: int) -> int:
        return captured - self.settings.time_origin

    def duration(self) -> int:
        if self.habits.duration_from_format:
            return self.pin.format_interval()
        return self.pin.frame_interval()

    def bytes_used(self, read: Read) -> int:
        if self.habits.data_used == "extent":
            return read.frame_size
        streamed = self.pin.streamed_format()
        size = streamed.bitmap.biSizeImage
        if not streamed.is_uncompressed:
            is_black = self.settings.is_shutter_closed()
            size = max(1, size // (_COMPRESSION_RATIO_OF_BLACK if is_black else _COMPRESSION_RATIO))
        return min(read.frame_size, size)

    # KS_FRAME_INFO.

    def counters(self) -> tuple[int, int]:
        """PictureNumber and DropCount."""
        dropped = min(self.pin.dropped, I32_MAX) if self.habits.counts_drops else 0
        return self.pin.delivered + dropped, dropped

    def info(self) -> FrameInfo:
        habits, delivered = self.habits, self.pin.delivered
        if not habits.fills_frame_info and not habits.photo_buffers_rotate:
            return FrameInfo(_INFO_SIZE)
        pictures, dropped = self.counters()
        is_numbered = habits.numbers_frames or habits.photo_buffers_rotate
        return FrameInfo(
            _INFO_SIZE,
            PictureNumber=pictures,
            DropCount=dropped,
            FrameCompletionNumber=delivered if is_numbered else 0,
        )

    # The buffer.

    def report(self, read: Read) -> FrameReport:
        clock, is_written = self.settings.clock, self.writes_buffer()
        jpeg_size = self.jpeg_size() if is_written else None
        return FrameReport(
            clock.now, clock.next_order(), self.overrun(), is_written, bool(jpeg_size), jpeg_size
        )

    def writes_buffer(self) -> bool:
        """In secure mode the picture goes to memory that no client can read."""
        secure = self.settings.control("SECURE_MODE", self.pin.id)
        return not (secure and secure.flags & _SECURE)

    def overrun(self) -> int:
        return 0

    def jpeg_size(self) -> tuple[int, int] | None:
        """None unless the frame is a JPEG."""
        streamed = self.pin.streamed_format()
        return (streamed.size.cx, streamed.size.cy) if streamed.is_jpeg else None
