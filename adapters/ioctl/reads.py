"""One IOCTL_KS_READ_STREAM, with the memory that it lends to the driver."""

import sys

from adapters.ioctl.marked_buffer import PAGE, MarkedBuffer, room_for
from adapters.ioctl.stream_headers import frame_report, read_headers, without_addresses
from adapters.seam import MetadataBuffer, Reply
from ksmedia.streaming import ks

assert sys.platform == "win32"

from adapters.ioctl.overlapped import Request
from adapters.windows import win32
from adapters.windows.handover import buffer_of


class Read:
    def __init__(self, frame_size: int, header_size: int, metadata: MetadataBuffer | None) -> None:
        """Raises MemoryError if Windows will not give the buffers."""
        self.request = Request()
        self._allocations: list[int] = []
        try:
            # The seam does not carry the pin's FileAlignment, and DMA engines ask for up to a page.
            self._frame = self._allocate(frame_size, PAGE)
            self._metadata = (
                self._allocate(metadata.size, max(1, metadata.alignment)) if metadata else None
            )
        except MemoryError:
            self.release()
            raise
        self._frame.put_samples()
        self._headers = read_headers(self._frame, self._metadata, header_size)

    def start(self, pin: int) -> int:
        output, size = buffer_of(self._headers), len(self._headers)
        return self.request.start(pin, ks.IOCTL_KS_READ_STREAM, None, 0, output, size)

    def described(self, completion: Reply, order: int | None) -> Reply:
        if completion.status:
            return Reply(completion.status, completion.returned)
        headers = self.request.output
        report = frame_report(headers, self._frame, self._metadata, order)
        return Reply(completion.status, completion.returned, without_addresses(headers), report)

    def release(self) -> None:
        """The buffers of a read that is still pending stay, since the driver may write to them."""
        while self._allocations and not self.request.pending:
            win32.VirtualFree(self._allocations.pop(), 0, win32.MEM_RELEASE)
        self.request.release()

    def _allocate(self, size: int, alignment: int) -> MarkedBuffer:
        room = room_for(size, alignment)
        base = win32.VirtualAlloc(None, room, win32.MEM_COMMIT_AND_RESERVE, win32.PAGE_READWRITE)
        if not base:
            raise MemoryError
        self._allocations.append(base)
        return MarkedBuffer(win32.memory_at(base, room), base, size, alignment)
