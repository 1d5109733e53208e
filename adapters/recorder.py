"""The one wrapper through which every run is recorded."""

import os
from contextlib import suppress
from pathlib import Path

from adapters import calls
from adapters.calls import Answer, Call, Channel, Entry
from adapters.recording import ENCODER

_REACHES_THE_DRIVER = (
    calls.OpenFilter, calls.Ioctl, calls.CreatePin, calls.EnableEvent, calls.QueueRead, calls.Close,
)  # fmt: skip
_BATCH = 2000


class Recorder:
    """With `durable`, a request is on disk before it is sent, so a crash leaves it as last line.

    A write that fails is noted in `failure` and ends the recording, never the case: the camera
    still has to be restored.
    """

    def __init__(self, channel: Channel, path: Path, *, durable: bool) -> None:
        self.failure = ""
        self._channel = channel
        self._durable = durable
        self._path = path
        self._waiting: list[Entry] = []
        self._file = path.open("ab", buffering=0)

    def begin_case(self) -> None:
        self._channel.begin_case()

    def send(self, call: Call) -> Answer:
        if not self._durable:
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
        if self._durable or len(self._waiting) > _BATCH:
            self.flush()

    def flush(self, *, sync: bool = False) -> None:
        waiting, self._waiting = self._waiting, []
        if self.failure:
            return
        try:
            data = memoryview(ENCODER.encode_lines(waiting))
            while data:
                data = data[self._file.write(data) :]
            if sync:
                os.fsync(self._file.fileno())
        except OSError as error:
            self.failure = f"the recording {self._path} cannot be written: {error.strerror}"

    def close(self) -> None:
        self.flush(sync=self._durable)
        with suppress(OSError):
            self._file.close()
