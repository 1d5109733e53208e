"""An asynchronous source reader that keeps one ReadSample out for each running stream.

A synchronous read has no time-out. The callbacks come on Media Foundation's own threads.
"""

import sys
import threading
import time
from collections import deque
from ctypes import c_uint32
from functools import partial
from itertools import chain
from typing import Any
from uuid import UUID

from adapters.media_foundation.hresults import status_of
from adapters.media_foundation.source import MediaType, Sample
from adapters.windows.waits import slices
from ksmedia.status import Status
from ksmedia.streaming.video import subtype_name

assert sys.platform == "win32"

from adapters.media_foundation.windows import platform, samples
from adapters.media_foundation.windows.apartment import ComFailure, check, outcome_of
from adapters.media_foundation.windows.interfaces import (
    IMFAttributes,
    IMFMediaEvent,
    IMFMediaSource,
    IMFSample,
    IMFSourceReader,
    IMFSourceReaderCallback,
    at,
    made,
    number,
)
from adapters.media_foundation.windows.streams import MOST_TYPES, media_type

# isort: split
from comtypes import COMObject  # after `interfaces`, which loads it on the right thread

_MF_SOURCE_READER_ASYNC_CALLBACK = UUID("1E3DBEAC-BB43-4C35-B507-CD644464C965")
_MF_SOURCE_READER_DISCONNECT_MEDIASOURCE_ON_SHUTDOWN = UUID("56B67165-219E-456D-A22E-2D3004C7FE56")
_MF_READWRITE_DISABLE_CONVERTERS = UUID("98D5B065-1374-4847-8D5D-31520FEE7156")
_ALL_STREAMS = 0xFFFFFFFE
# MF_SOURCE_READERF_
_ERROR, _ENDOFSTREAM, _TYPE_CHANGED, _STREAMTICK = 0x1, 0x2, 0x10 | 0x20, 0x100
_MEError = 1
# MEVideoCaptureDeviceRemoved and MEVideoCaptureDevicePreempted
_LOSSES = {800: Status.INVALIDATED, 801: Status.PREEMPTED}

_MOST_WAITING = 1024
_LAST_READ_SECONDS = 1


class _Feed:
    """One stream, from its start to its stop."""

    def __init__(self, wanted: MediaType) -> None:
        self.wanted = wanted
        self.is_jpeg = subtype_name(wanted.subtype) in ("MJPG", "JPEG")
        self.samples: deque[Sample] = deque(maxlen=_MOST_WAITING)
        self.failure = 0
        self.is_running = True
        self.is_asking = False
        self.is_owed = False  # a read, which had to wait for a flush
        self.after_gap = False


class _Callback(COMObject):
    _com_interfaces_ = (IMFSourceReaderCallback,)

    def __init__(self, reader: "Reader") -> None:
        self._reader = reader
        self._tables = dict(self._com_pointers_)  # or the last Release frees the code that it runs

    def OnReadSample(
        self, this: Any, result: int, index: int, flags: int, stamp: int, sample: int | None
    ) -> None:
        self._reader.on_sample(index, status_of(result), flags, sample)

    def OnFlush(self, this: Any, index: int) -> None:
        self._reader.flushed.set()

    def OnEvent(self, this: Any, index: int, event: int | None) -> None:
        outcome_of(lambda: self._reader.on_event(at(IMFMediaEvent, event)))

    def _final_release_(self) -> None:
        self._reader.is_over.set()


class Reader:
    """Streams go by their indexes. All but `next_sample` and `silence` run in the apartment."""

    def __init__(self, source: IMFMediaSource) -> None:
        self.flushed = threading.Event()
        self.is_over = threading.Event()  # no callback can come any more
        self._changed = threading.Condition()  # guards the feeds, and is never held during a call
        self._using = threading.RLock()  # held by a callback while it calls the reader
        self._is_silent = self._is_flushing = False
        self._feeds: dict[int, _Feed] = {}
        self._callback = _Callback(self)
        with platform.new_attributes() as options:
            callback = self._callback._com_pointers_[IMFSourceReaderCallback._iid_]
            check(options.SetUnknown(_MF_SOURCE_READER_ASYNC_CALLBACK.bytes_le, callback))
            check(options.SetUINT32(_MF_READWRITE_DISABLE_CONVERTERS.bytes_le, True))
            keep_source = _MF_SOURCE_READER_DISCONNECT_MEDIASOURCE_ON_SHUTDOWN
            check(options.SetUINT32(keep_source.bytes_le, True))
            create = platform.function("MFCreateSourceReaderFromMediaSource")
            self._reader = made(IMFSourceReader, create, source, options)
        self._reader.SetStreamSelection(_ALL_STREAMS, False)

    def running(self) -> set[int]:
        return {index for index, feed in self._feeds.items() if feed.is_running}

    def set_type(self, index: int, wanted: MediaType, place: int) -> None:
        """`place` is where the type was. Setting a profile can have changed the list since."""
        for native in chain([place], range(MOST_TYPES)):
            offered = outcome_of(
                partial(made, IMFAttributes, self._reader.GetNativeMediaType, index, native)
            )
            if not isinstance(offered, int):
                with offered:
                    if media_type(offered) == wanted:
                        return check(self._reader.SetCurrentMediaType(index, None, offered))
            elif native != place:
                break
        raise ComFailure(Status.NO_MATCH)

    def start(self, index: int, wanted: MediaType) -> None:
        if index in self._feeds:
            self._flush(index)  # of what came between its last flush and its real end
        check(self._reader.SetStreamSelection(index, True))
        feed = self._feeds[index] = _Feed(wanted)
        self._ask(index, feed)

    def next_sample(self, index: int, seconds: float) -> Sample | None:
        feed = self._feeds.get(index)
        if not feed:
            return None
        for part in slices(seconds):
            with self._changed:
                if self._changed.wait_for(lambda: feed.samples or feed.failure, part):
                    return feed.samples.popleft() if feed.samples else Sample(feed.failure)
        return None

    def stop(self, index: int) -> None:
        """While others go on. The source learns of it with their next read."""
        if feed := self._feeds.get(index):
            with self._changed:
                feed.is_running = False
                self._changed.wait_for(lambda: not feed.is_asking, _LAST_READ_SECONDS)
                feed.samples.clear()
            if not feed.failure:  # after an error a reader takes no more calls
                self._flush(index)
                check(self._reader.SetStreamSelection(index, False))

    def silence(self) -> None:
        """Ask for no more samples."""
        self._is_silent = True

    def release(self) -> None:
        """A read that was still on its way would start the source again, so it is flushed."""
        with self._using:
            self.silence()
        self.flushed.clear()
        if not self._reader.Flush(_ALL_STREAMS):
            self.flushed.wait(_LAST_READ_SECONDS)
        self._reader.Release()

    def on_sample(self, index: int, status: int, flags: int, address: int | None) -> None:
        arrived, feed = time.perf_counter_ns() // 100, self._feeds.get(index)
        if status or flags & _ERROR:  # it is the whole reader's, whichever stream it names
            self._fail(status or Status.GEN_FAILURE)
        if not feed:
            return
        with self._changed:
            feed.is_asking = False
            self._changed.notify_all()
        if not feed.failure:
            self._fail(outcome_of(partial(self._take, index, feed, arrived, flags, address)), feed)

    def on_event(self, event: IMFMediaEvent) -> None:
        kind = number(c_uint32, event.GetType) or 0
        if kind == _MEError:
            self._fail(status_of(number(c_uint32, event.GetStatus) or 0))
        self._fail(_LOSSES.get(kind, 0))

    def _take(self, index: int, feed: _Feed, arrived: int, flags: int, address: int | None) -> int:
        with self._using:
            if self._is_silent or not feed.is_running:
                return 0
            if flags & _TYPE_CHANGED and not self._still_has(index, feed.wanted):
                return Status.NOT_IN_ADAPTER
            if not flags & _ENDOFSTREAM:
                feed.is_owed = self._is_flushing
                if not feed.is_owed:
                    self._ask(index, feed)
            feed.after_gap |= bool(flags & _STREAMTICK)
            if address:
                sample = samples.described(
                    at(IMFSample, address), arrived, is_jpeg=feed.is_jpeg, after_gap=feed.after_gap
                )
                with self._changed:
                    feed.samples.append(sample)
                    feed.after_gap = False
                    self._changed.notify_all()
        return 0

    def _still_has(self, index: int, wanted: MediaType) -> bool:
        """Cameras announce a change with their first sample, if only to add a stride."""
        with made(IMFAttributes, self._reader.GetCurrentMediaType, index) as current:
            return media_type(current)[:3] == wanted[:3]

    def _ask(self, index: int, feed: _Feed) -> None:
        feed.is_asking = True
        if status := status_of(self._reader.ReadSample(index, 0, None, None, None, None)):
            feed.is_asking = False
            self._fail(status, feed)

    def _flush(self, index: int) -> None:
        """Until that is done the reader refuses reads, so those of other streams are put off."""
        with self._using:
            self._is_flushing = True
        try:
            self.flushed.clear()
            check(self._reader.Flush(index))
            self.flushed.wait()
        finally:
            with self._using:
                self._is_flushing = False
                owed = [(other, feed) for other, feed in self._feeds.items() if feed.is_owed]
            for other, feed in owed:
                feed.is_owed = False
                self._ask(other, feed)

    def _fail(self, status: int, *feeds: _Feed) -> None:
        """These, or else all. Nothing happens without a status."""
        with self._changed:
            for feed in feeds or list(self._feeds.values()):
                feed.failure = feed.failure or status
            self._changed.notify_all()
        if status and not feeds:
            self.flushed.set()  # a reader that has failed need not finish one
