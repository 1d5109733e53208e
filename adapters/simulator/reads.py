"""A read, from its queueing to its completion."""

from dataclasses import dataclass
from typing import Protocol

from msgspec.structs import replace

from adapters.seam import FrameReport, MetadataBuffer, Reply
from adapters.simulator.clock import Clock
from ksmedia.layout import Hex
from ksmedia.streaming.metadata import (
    KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY,
    StreamMetadataInfo,
)


def metadata_info(buffer: MetadataBuffer, used: int) -> Hex:
    flags = KSCAMERA_EXTENDEDPROP_METADATA_SYSTEMMEMORY
    return Hex(StreamMetadataInfo(buffer.size, used, Flags=flags).pack())


class Queue(Protocol):
    """What a read needs of its pin."""

    clock: Clock

    def cancel(self, read: "Read") -> None: ...


@dataclass(eq=False, slots=True)
class Read:
    pin: Queue
    frame_size: int
    header_size: int  # the bytes that follow KSSTREAM_HEADER
    metadata: MetadataBuffer | None = None
    reply: Reply | None = None

    def untouched(self) -> FrameReport:
        """The report on buffers that come back now, as they were sent."""
        clock = self.pin.clock
        report = FrameReport(clock.now, clock.next_order(), overrun=0, written=False)
        if self.metadata is None:
            return report
        return replace(report, metadata_info=metadata_info(self.metadata, 0), metadata_overrun=0)

    def fail(self, status: int) -> None:
        self.reply = Reply(int(status), frame=self.untouched())
