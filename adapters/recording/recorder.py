"""The one wrapper through which every run is recorded."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Protocol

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


class Recorder:
    """While `durable`, a request is on disk before it is sent, so a crash leaves it as last line.

    A write that fails is noted in `failure` and ends the recording, never the case: the camera
    still has to be restored.
    """

    def __init__(self, channel: Channel, sink: Sink, *, durable: bool) -> None:
        self.failure = ""
        self.durable = durable
        self._channel = channel
        self._sink = sink
        self._waiting: list[Entry] = []

    def begin_case(self) -> None:
        self._channel.begin_case()

    def send(self, call: Call) -> Answer:
        if not self.durable:
            answer = self._channel.send(call)
            self._waiting += call, answer
            return answer
        self._waiting.append(call)
        self.flush(sync=isinstance(call, _REACHES_THE_DRIVER))
        answer = self._channel.send(call)
        self._waiting.append(answer)
        return answer

    def note(self, entry: Entry) -> None:
        self._waiting.append(entry)
        if self.durable or len(self._waiting) > _BATCH:
            self.flush()

    def flush(self, *, sync: bool = False) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting and not self.failure:
            try:
                self._sink.write(ENCODER.encode_lines(waiting), sync=sync)
            except OSError as error:
                self.failure = f"the recording cannot be written: {error.strerror or error}"
