"""The one wrapper through which every run is recorded."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Protocol

import msgspec

from adapters import calls
from adapters.calls import Answer, Call, Channel, Entry
from adapters.recording.entries import ENCODER

_REACHES_THE_DRIVER = (
    calls.OpenFilter, calls.Ioctl, calls.CreatePin, calls.EnableEvent, calls.QueueRead, calls.Close,
)  # fmt: skip
_BATCH = 2000


class Sink(Protocol):
    def write(self, data: bytes, *, sync: bool) -> None:
        """With `sync`, return only once the data is on a disk. Raises OSError."""


class FileSink:
    """Appends. The file comes into being with the first write, so that only a write can fail."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._descriptor: int | None = None

    def write(self, data: bytes, *, sync: bool) -> None:
        if self._descriptor is None:
            flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0)
            self._descriptor = os.open(self._path, flags, 0o666)
        rest = memoryview(data)
        while rest:
            rest = rest[os.write(self._descriptor, rest) :]
        if sync:
            os.fsync(self._descriptor)

    def close(self) -> None:
        if self._descriptor is not None:
            with suppress(OSError):
                os.close(self._descriptor)
            self._descriptor = None


class Requests:
    """Tells the requests that a device has answered before from those that it has not."""

    def __init__(self) -> None:
        self._answered: set[int] = set()
        self._pins: dict[int, bytes] = {}  # how each pin of this case was connected

    def begin_case(self) -> None:
        self._pins.clear()

    def is_new(self, call: Call) -> bool:
        return isinstance(call, _REACHES_THE_DRIVER) and self._key(call) not in self._answered

    def add(self, call: Call, answer: Answer) -> None:
        if isinstance(call, _REACHES_THE_DRIVER):
            self._answered.add(self._key(call))
        if isinstance(call, calls.CreatePin):
            self._pins[answer.handle] = call.connect

    def _key(self, call: Call) -> int:
        if isinstance(call, calls.OpenFilter):
            return hash(call)
        handle, *rest = msgspec.structs.astuple(call)
        return hash((type(call), self._pins.get(handle), *rest))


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
        self._case_is_on_disk = False
        self._ends_with_a_call = False

    def begin_case(self) -> None:
        self._case_is_on_disk = False
        self._requests.begin_case()
        self._channel.begin_case()

    def send(self, call: Call) -> Answer:
        is_written = self.durable and self._write_ahead(call)
        answer = self._channel.send(call)
        self._waiting += [answer] if is_written else [call, answer]
        if self.durable:
            self._requests.add(call, answer)
        return answer

    def _write_ahead(self, call: Call) -> bool:
        """Whether the call itself was written."""
        is_new = self._requests.is_new(call)
        self._waiting += [call] * is_new
        if is_new or not self._case_is_on_disk:
            self.flush(sync=True)
        elif self._ends_with_a_call and not isinstance(call, calls.QueueRead | calls.WaitRead):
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
