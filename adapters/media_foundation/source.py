"""What the adapter needs of Media Foundation. Windows and the simulator each supply it.

Statuses are Win32 codes, or the HRESULT where it wraps none. Times are in 100 ns. As in the seam,
nothing raises for what a camera does, and a call that outlasts the time-out is NEVER_COMPLETED.
"""

from typing import NamedTuple, Protocol
from uuid import UUID

from adapters.seam import DeviceInfo, Opened, Reply
from ksmedia.profiles.structures import ProfileSources


class MediaType(NamedTuple):
    """One of a stream's native types."""

    subtype: UUID  # MF_MT_SUBTYPE
    width: int
    height: int
    interval: int  # from MF_MT_FRAME_RATE; 0 without one


class Stream(NamedTuple):
    id: int  # MF_DEVICESTREAM_STREAM_ID, which is what a PinId names
    category: UUID | None  # MF_DEVICESTREAM_STREAM_CATEGORY
    types: tuple[MediaType, ...]


class Sample(NamedTuple):
    """What came of one ReadSample. With a status, nothing else counts.

    NOT_IN_ADAPTER is for a stream that has gone over to another subtype or size by itself.
    """

    status: int = 0
    arrived: int = 0  # by the camera's `now`
    time: int | None = None
    duration: int | None = None
    length: int = 0
    discontinuity: bool = False  # MFSampleExtension_Discontinuity, or a stream tick before it
    start: bytes = b""  # of a JPEG, enough for its headers. It is never stored
    metadata: bytes = b""  # MFSampleExtension_CaptureMetadata, as KS metadata items


class Source(Protocol):
    """An activated media source, with an asynchronous source reader. Streams go by their ids."""

    def streams(self) -> tuple[Stream, ...]: ...

    def property(self, request: bytes, output: bytes) -> Reply:
        """IKsControl::KsProperty."""

    def enable_event(self, request: bytes) -> Opened:
        """IKsControl::KsEvent, with a new auto-reset event."""

    def wait_event(self, event: int, timeout: int) -> bool: ...

    def disable_event(self, event: int) -> int: ...

    def set_type(self, stream: int, native: int) -> int:
        """Make the native type with this index the current one, without any conversion."""

    def start(self, stream: int) -> int:
        """Select the stream, and keep asking for samples."""

    def next_sample(self, stream: int, timeout: int) -> Sample | None:
        """The oldest since `start` that was not yet taken. None if none comes in time."""

    def stop(self, stream: int) -> int:
        """Deselect it, and forget its samples."""

    def close(self) -> int:
        """Shut the source down."""


class Camera(Protocol):
    """One that MFEnumDeviceSources lists."""

    def describe(self) -> DeviceInfo: ...

    def is_present(self) -> bool: ...

    def now(self) -> int: ...

    def read_profiles(self) -> ProfileSources: ...

    def activate(self, reference: str = "") -> Source | int:
        """This camera or, given its reference string, another one. Else the status."""

    def shutdown(self) -> None:
        """Release everything. Never blocks on a hung source."""
