"""The one wrapper through which every run is recorded."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Protocol

import msgspec

from adapters import calls
from adapters.calls import Answer, Call, Channel, Entry
from adapters.recording.entries import ENCODER

_ON_A_HANDLE = {calls.CreatePin, calls.EnableEvent, calls.QueueRead, calls.Close}
_BATCH = 2000
_PAGE, _PADDING_PAGES = 4096, 64


class Sink(Protocol):
    def write(self, data: bytes, *, sync: bool) -> None:
        """With `sync`, return only once the data is on a disk. Raises OSError."""


class FileSink:
    """Appends. The file comes into being with the first write, so that only a write can fail.

    Syncing a file that has grown commits the file system's journal too, which takes several times
    as long. So synced data overwrites spaces that were written ahead. Closing cuts off the rest,
    and readers skip what a crash leaves.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._descriptor: int | None = None
        self._end = self._padded_to = 0

    def write(self, data: bytes, *, sync: bool) -> None:
        if self._descriptor is None:
            flags = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)
            self._descriptor = os.open(self._path, flags, 0o666)
            self._end = os.lseek(self._descriptor, 0, os.SEEK_END)
        rest = memoryview(data)
        while rest:
            written = os.write(self._descriptor, rest)
            rest, self._end = rest[written:], self._end + written
        if sync:
            if self._end >= self._padded_to:
                self._pad(self._descriptor)
            getattr(os, "fdatasync", os.fsync)(self._descriptor)

    def close(self) -> None:
        if self._descriptor is not None:
            with suppress(OSError):
                if self._padded_to > self._end:
                    os.ftruncate(self._descriptor, self._end)
            with suppress(OSError):
                os.close(self._descriptor)
            self._descriptor, self._padded_to = None, 0

    def _pad(self, descriptor: int) -> None:
        with suppress(OSError):  # on a full disk, the data may still fit
            # Page by page: Linux would cache one large write as a unit, and sync it as one.
            for _ in range(_PADDING_PAGES):
                os.write(descriptor, b" " * _PAGE)
        self._padded_to = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, self._end, os.SEEK_SET)


class Requests:
    """Tells the requests that a device has answered before from those that it has not."""

    def __init__(self) -> None:
        self._sent: set[int] = set()
        self._pins: dict[int, bytes] = {}  # how each pin of this case was connected

    def begin_case(self) -> None:
        self._pins.clear()

    def is_first(self, call: Call) -> bool:
        """Whether it reaches the driver, and is the first of its like. It is not, next time."""
        if type(call) is calls.Ioctl:  # most calls are, so it is spelt out
            key = hash(
                (self._pins.get(call.handle), call.code, call.request, call.room, call.output)
            )
        elif type(call) is calls.OpenFilter:
            key = hash(call)
        elif type(call) in _ON_A_HANDLE:
            handle, *rest = msgspec.structs.astuple(call)
            key = hash((type(call), self._pins.get(handle), *rest))
        else:
            return False
        if key in self._sent:
            return False
        self._sent.add(key)
        return True

    def answered(self, call: Call, answer: Answer) -> None:
        if type(call) is calls.CreatePin:
            self._pins[answer.handle] = call.connect


class Recorder:
    """While `durable`, a case is on disk before its first request, and so is any new request.

    A crash thus leaves the case in flight, and the request too if the device had never answered
    it. Nothing else is written within a case, so that no run of frames waits for a disk or a link.

    A write that fails is noted in `failure` and ends the recording, never the case: the camera
    still has to be restored.
    """

    def __init__(self, channel: Channel, sink: Sink, *, durable: bool) -> None:
        self.failure = ""
        self.durable = durable
        self._channel = channel
        self._sink = sink
        self._waiting: list[Entry] = []
        self._requests = Requests()
        self._streaming: set[int] = set()  # the open pins on which a read has been queued
        self._case_is_on_disk = False
        self._ends_with_a_call = False

    def begin_case(self) -> None:
        self._case_is_on_disk = False
        self._requests.begin_case()
        self._streaming.clear()
        self._channel.begin_case()

    def send(self, call: Call) -> Answer:
        is_written = self.durable and self._write_ahead(call)
        answer = self._channel.send(call)
        self._waiting += [answer] if is_written else [call, answer]
        if self.durable:
            self._requests.answered(call, answer)
        return answer

    def _write_ahead(self, call: Call) -> bool:
        """Whether the call itself was written."""
        if type(call) is calls.QueueRead:
            self._streaming.add(call.handle)
        elif type(call) is calls.Close:
            self._streaming.discard(call.handle)
        is_new = self._requests.is_first(call)
        if is_new:
            self._waiting.append(call)
        if is_new or not self._case_is_on_disk:
            self.flush(sync=True)
        elif (
            self._ends_with_a_call and not self._streaming and not isinstance(call, calls.WaitEvent)
        ):
            self.flush()  # or an answered call would look like the one in flight
        else:
            return False
        self._case_is_on_disk, self._ends_with_a_call = True, is_new
        return is_new

    def note(self, entry: Entry) -> None:
        self._waiting.append(entry)
        if len(self._waiting) > _BATCH:
            self.flush()

    def flush(self, *, sync: bool = False) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting and not self.failure:
            try:
                self._sink.write(ENCODER.encode_lines(waiting), sync=sync)
            except OSError as error:
                self.failure = f"the recording cannot be written: {error.strerror or error}"
