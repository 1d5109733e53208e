"""A read, from its queueing to its completion."""

from dataclasses import dataclass
from typing import Protocol

from adapters.seam import FrameReport, MetadataBuffer, Reply
from adapters.simulator.clock import Clock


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
        return FrameReport(clock.now, clock.next_order(), overrun=0, written=False)

    def fail(self, status: int) -> None:
        self.reply = Reply(int(status), frame=self.untouched())
