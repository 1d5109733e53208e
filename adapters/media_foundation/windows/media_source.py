"""An activated camera."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from ctypes import byref, c_uint32
from functools import partial
from itertools import count
from typing import TypeVar

from adapters.media_foundation.hresults import BENCH_TROUBLE, status_of
from adapters.media_foundation.source import MediaType, Sample, Stream
from adapters.seam import Opened, Reply
from ksmedia.status import Status
from ksmedia.streaming import ks

assert sys.platform == "win32"

from adapters.media_foundation.windows.apartment import Apartment, ComFailure, outcome_of
from adapters.media_foundation.windows.controls import Controls, Event
from adapters.media_foundation.windows.interfaces import (
    IKsControl,
    IMFActivate,
    IMFMediaSource,
    made,
)
from adapters.media_foundation.windows.reader import Reader
from adapters.media_foundation.windows.streams import read_streams
from adapters.windows import handover

T = TypeVar("T")


class MediaSource:
    """It is made in the apartment, and takes over the activator.

    A reader cannot stop its source, and an application must not while there is a reader. So there
    is one only while a stream runs, and between streams the camera is as idle as a closed pin.
    """

    def __init__(self, apartment: Apartment, activator: IMFActivate) -> None:
        self.is_closed = False
        self._has_hung = False
        self.readers: list[Reader] = []  # that may still call back
        self._apartment = apartment
        self._reader: Reader | None = None
        self._types: dict[int, MediaType] = {}
        self._events: dict[int, Event] = {}
        self._numbers = count(1)
        with ExitStack() as owned:
            self._activator = owned.enter_context(activator)
            # Controlling mode is what a camera has unless it is asked for another.
            source = made(IMFMediaSource, activator.ActivateObject, byref(IMFMediaSource._iid_))
            self._source = owned.enter_context(source)
            self._controls = Controls(source.query(IKsControl))
            owned.callback(self._controls.release)
            streams = outcome_of(partial(read_streams, source))
            if isinstance(streams, int):
                self._shut_down()
                raise ComFailure(streams)
            self._owned = owned.pop_all()
        self._streams = streams
        self._indexes = {stream.id: index for index, stream in enumerate(streams)}

    def streams(self) -> tuple[Stream, ...]:
        return self._streams

    def property(self, request: bytes, output: bytes) -> Reply:
        reply = self._run(partial(self._controls.property, request, output))
        return Reply(reply) if isinstance(reply, int) else reply

    def enable_event(self, request: bytes) -> Opened:
        event = self._run(partial(self._controls.enable, request))
        if isinstance(event, int):
            return Opened(event)
        number = next(self._numbers)
        self._events[number] = event
        return Opened(0, number)

    def wait_event(self, event: int, timeout: int) -> bool:
        target = self._events.get(event)
        if not target:
            return False
        wait = partial(handover.wait, target.handle)
        signalled = self._apartment.wait(wait, timeout / ks.SECOND, False)
        if signalled and target.one_shot:
            self._run(partial(self._controls.arm, target))
        return signalled

    def disable_event(self, event: int) -> int:
        target = self._events.pop(event, None)
        if not target:
            return Status.INVALID_HANDLE
        return self._run(partial(self._controls.disable, target))

    def set_type(self, stream: int, native: int) -> int:
        index = self._indexes[stream]
        wanted = self._types[stream] = self._streams[index].types[native]
        return self._with_reader(lambda reader: reader.set_type(index, wanted, native))

    def start(self, stream: int) -> int:
        index, wanted = self._indexes[stream], self._types[stream]
        return self._with_reader(lambda reader: reader.start(index, wanted))

    def next_sample(self, stream: int, timeout: int) -> Sample | None:
        if not self._reader:
            return None
        wait = partial(self._reader.next_sample, self._indexes[stream])
        sample = self._apartment.wait(wait, timeout / ks.SECOND, None)
        return sample if sample or not timeout else self._reason_for_silence()

    def stop(self, stream: int) -> int:
        return self._run(partial(self._stop, self._indexes[stream])) or 0

    def close(self) -> int:
        """Also one that has hung, which may yet let go of the camera."""
        self._has_hung = False
        status = self._run(self._close) or 0
        self.is_closed = True
        return status

    def _abandon(self) -> None:
        """For one that cannot be closed. It keeps all that it was handed."""
        for reader in self.readers:
            reader.silence()
        handover.keep_for_ever(self)

    def _run(self, job: Callable[[], T]) -> T | int:
        if self._has_hung or self.is_closed:
            return Status.NEVER_COMPLETED if self._has_hung else Status.INVALID_HANDLE
        outcome = self._apartment.run(job)
        if outcome is Status.NEVER_COMPLETED:
            self._has_hung = True
            self._abandon()
        return outcome

    def _reason_for_silence(self) -> Sample | None:
        """A source may have lost the camera without its reader passing that on."""
        status = self._run(lambda: status_of(self._source.GetCharacteristics(byref(c_uint32()))))
        return Sample(status) if status in {*BENCH_TROUBLE, Status.NEVER_COMPLETED} else None

    def _with_reader(self, job: Callable[[Reader], None]) -> int:
        def run() -> None:
            if not self._reader:
                self._reader = Reader(self._source)
                self.readers.append(self._reader)
            job(self._reader)

        return self._run(run) or 0

    def _stop(self, index: int) -> None:
        if self._reader and self._reader.running() - {index}:
            self._reader.stop(index)
        elif self._reader:
            self._drop_reader()
            self._source.Stop()  # it refuses, if the reader has already done that

    def _drop_reader(self) -> None:
        reader, self._reader = self._reader, None
        if reader:
            reader.silence()
            if self._apartment.is_alone():
                reader.release()

    def _close(self) -> None:
        self.is_closed = True
        self._drop_reader()
        self._shut_down()
        if self._apartment.is_alone():
            self._owned.close()
        else:
            self._abandon()

    def _shut_down(self) -> None:
        """Which of the two reaches the source is the activator's affair. The other one refuses."""
        self._source.Shutdown()
        self._activator.ShutdownObject()
