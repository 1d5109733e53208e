"""One stream of a source as a pin with reads. Only RUN is real: it starts the stream."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from adapters.jpeg import is_jpeg, jpeg_size
from adapters.media_foundation.pin_factories import reply_with
from adapters.media_foundation.source import Sample, Source
from adapters.seam import FrameReport, MetadataBuffer, Reply
from ksmedia import guids
from ksmedia.layout import U32_MAX, Hex
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import ConnectionProperty, State
from ksmedia.streaming.metadata import StreamMetadataInfo
from ksmedia.streaming.ranges import Format

_READS = 4


@dataclass(eq=False)
class Read:
    pin: "StreamPin"
    queued: int
    frame_size: int
    metadata: MetadataBuffer | None
    reply: Reply | None = None


class StreamPin:
    def __init__(
        self, source: Source, stream: int, native: int, wanted: Format, now: Callable[[], int]
    ) -> None:
        self.source = source
        self.stream = stream
        self._native = native
        self._format = wanted
        self._now = now
        self._state = State.STOP
        self._reads: deque[Read] = deque()
        self._order = count(1)

    def answer(self, request: bytes, output: bytes) -> Reply:
        asked = ks.Identifier.unpack(request)
        item = asked.Id if asked.Set == guids.KSPROPSETID_Connection else None
        if (item, asked.Flags) == (ConnectionProperty.STATE, ks.KSPROPERTY_TYPE_SET):
            return Reply(self._move(int.from_bytes(output[:4], "little")))
        if (item, asked.Flags) == (ConnectionProperty.DATAFORMAT, ks.KSPROPERTY_TYPE_GET):
            return reply_with(self._format.raw, len(output))
        if (item, asked.Flags) == (ConnectionProperty.ALLOCATORFRAMING_EX, ks.KSPROPERTY_TYPE_GET):
            return Reply(Status.NOT_FOUND)
        if (item, asked.Flags) == (ConnectionProperty.ALLOCATORFRAMING, ks.KSPROPERTY_TYPE_GET):
            return reply_with(ks.AllocatorFraming(Frames=_READS).pack(), len(output))
        return Reply(Status.NOT_IN_ADAPTER)

    def queue(self, frame_size: int, metadata: MetadataBuffer | None) -> Read:
        self._reads.append(Read(self, self._now(), frame_size, metadata))
        return self._reads[-1]

    def wait(self, read: Read, timeout: int) -> Reply | None:
        """A sample that came before its read is dropped, as a driver would drop it."""
        deadline = self._now() + timeout
        while read.reply is None and self._state is State.RUN:
            sample = self.source.next_sample(self.stream, max(0, deadline - self._now()))
            if not sample:
                break
            if sample.status:
                self._end_reads(sample.status)
            elif sample.arrived >= self._reads[0].queued:
                oldest = self._reads.popleft()
                oldest.reply = _filled(oldest, sample, next(self._order))
        return read.reply

    def cancel(self, read: Read) -> None:
        if read in self._reads:
            self._reads.remove(read)

    def close(self) -> int:
        return self._move(State.STOP)

    def _move(self, goal: int) -> int:
        if goal > State.RUN:
            return Status.INVALID_PARAMETER
        status = 0
        if goal == State.RUN != self._state:
            status = self.source.set_type(self.stream, self._native)
            status = status or self.source.start(self.stream)
        elif self._state == State.RUN != goal:
            status = self.source.stop(self.stream)
        if not status:
            self._state = State(goal)
        if goal == State.STOP:
            self._end_reads(Status.CANCELLED)
        return status

    def _end_reads(self, status: int) -> None:
        while self._reads:
            self._reads.popleft().reply = Reply(status)


def _filled(read: Read, sample: Sample, order: int) -> Reply:
    """The time, duration, length, JPEG header and metadata are the sample's own."""
    options = {
        ks.KSSTREAM_HEADER_OPTIONSF_TIMEVALID: sample.time is not None,
        ks.KSSTREAM_HEADER_OPTIONSF_DURATIONVALID: sample.duration is not None,
        ks.KSSTREAM_HEADER_OPTIONSF_DATADISCONTINUITY: sample.discontinuity,
    }
    length = min(sample.length, U32_MAX)
    header = ks.StreamHeader(
        Size=ks.StreamHeader.sizeof() + ks.FrameInfo.sizeof(),
        PresentationTime=ks.Time(sample.time or 0),
        Duration=sample.duration or 0,
        FrameExtent=max(read.frame_size, length),
        DataUsed=length,
        OptionsFlags=sum(flag for flag, is_set in options.items() if is_set),
    )
    items = sample.metadata[: read.metadata.size] if read.metadata else b""
    info = StreamMetadataInfo(read.metadata.size, len(items)).pack() if read.metadata else b""
    start = memoryview(sample.start)
    report = FrameReport(
        completed=sample.arrived,
        order=order,
        is_jpeg=is_jpeg(start) if start else None,
        jpeg_size=jpeg_size(start),
        metadata_info=Hex(info),
        metadata=Hex(items),
    )
    data = header.pack() + ks.FrameInfo().pack()
    return Reply(Status.SUCCESS, len(data), data, report)
