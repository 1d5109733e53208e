"""The seam between the suite and a device: what Windows offers, as status codes and bytes.

An adapter judges nothing and raises nothing for what a device does. Every failure is a Win32 code
(`ksmedia.status.Status`); a request that outlasts the adapter's time-out is NEVER_COMPLETED.
Handles are small numbers that the adapter counts out, never operating-system handles. Times are in
units of 100 ns.

The seam grows only by optional parts. What an adapter lacks, the rules cannot observe.
"""

from enum import StrEnum, auto
from typing import Protocol

from msgspec import Struct

from ksmedia.layout import Hex
from ksmedia.profiles.structures import Profile, ProfileSources


class Layer(StrEnum):
    """Where an adapter meets the camera."""

    KERNEL = "the kernel filter"
    MEDIA_FOUNDATION = "Media Foundation"


class Ability(StrEnum):
    """What a raw client of the kernel filter has, and another may have to make up or do without."""

    DATA_RANGES = auto()  # the driver's own pin factories, ranges, config caps and intersection
    PINS = auto()  # requests, each state, and each read with its buffers, reach the driver's pin
    PHOTOS = auto()  # photo pins can be created
    METADATA_BUFFERS = auto()  # metadata comes as the driver wrote it, whole and in its framing
    SOLE_CLIENT = auto()  # nothing else sets a control when a stream starts


class DeviceInfo(Struct, frozen=True, omit_defaults=True):
    name: str
    adapter: str  # the scheme of the device spec: "sim", "ioctl", ...
    simulated: bool = False
    instance_id: str = ""
    physical_id: str = ""  # the same for every filter of one piece of hardware
    hardware_ids: tuple[str, ...] = ()
    driver_version: str = ""
    driver_provider: str = ""
    driver_files: tuple[tuple[str, str], ...] = ()  # name and SHA-256, where readable
    os_version: str = ""  # "10.0.22631"; empty off Windows
    privacy_blocked: bool = False  # camera access is switched off in Windows' settings
    metadata_is_unsafe: bool = False  # attaching a metadata buffer takes --unsafe
    layer: Layer = Layer.KERNEL
    lacks: tuple[Ability, ...] = ()


class MetadataBuffer(Struct, frozen=True):
    """One to attach to a read."""

    size: int
    alignment: int = 16  # in bytes


class FrameReport(Struct, frozen=True, omit_defaults=True):
    """What an adapter saw of a completed read's buffers. None: it did not look. Never pixels."""

    completed: int | None = None  # by `now`; for an adapter that can tell it from the wait's end
    order: int | None = None  # rises with each read that completes
    overrun: int | None = None  # how many of the guard bytes behind FrameExtent were changed
    written: bool | None = None  # whether the pattern in the buffer was changed
    is_jpeg: bool | None = None  # whether the data starts with the marker of a JPEG
    jpeg_size: tuple[int, int] | None = None  # by its frame header
    metadata_info: Hex = Hex()  # KSSTREAM_METADATA_INFO with its pointers zeroed
    metadata: Hex = Hex()  # as much of the buffer as that says was used
    metadata_overrun: int | None = None


class Reply(Struct, frozen=True, omit_defaults=True):
    status: int
    returned: int = 0  # the byte count that the driver reported, true or not
    data: bytes = b""  # that much of the output buffer
    frame: FrameReport | None = None  # of a read


class Opened(Struct, frozen=True, omit_defaults=True):
    status: int
    handle: int = 0  # meaningful only when status is 0


class Adapter(Protocol):
    def describe(self) -> DeviceInfo: ...

    def is_present(self) -> bool:
        """Enumerate again, to tell a removed camera from a refusing one."""

    def now(self) -> int:
        """A monotonic clock."""

    def open_filter(self, reference: str = "") -> Opened:
        """Open this camera or, given its reference string, another one of the machine."""

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        """DeviceIoControl on a filter or pin. The output buffer starts as a copy of `output`.

        The code is IOCTL_KS_PROPERTY. A request that it cannot carry is NOT_IN_ADAPTER. An adapter
        may also have `reset_pin(pin: int, request: bytes) -> int`, for IOCTL_KS_RESET_STATE.
        """

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        """KsCreatePin on a filter. `connect` is KSPIN_CONNECT and then the format."""

    def enable_event(self, handle: int, request: bytes) -> Opened:
        """IOCTL_KS_ENABLE_EVENT with this KSEVENT and a new auto-reset event."""

    def wait_event(self, event: int, timeout: int) -> bool:
        """Whether the event was signalled in time."""

    def queue_read(self, pin: int, frame_size: int) -> Opened:
        """Start IOCTL_KS_READ_STREAM into a new buffer, and do not wait for it.

        An adapter may take two more parameters. `header_size: int = 0` is the bytes that are to
        follow KSSTREAM_HEADER, for a pin that asks for more than KS_FRAME_INFO.
        `metadata: MetadataBuffer | None = None` is to be attached, after the frame info.
        """

    def wait_read(self, read: int, timeout: int) -> Reply | None:
        """The completed read, which ends its handle, or None while it is still pending.

        The data is KSSTREAM_HEADER and KS_FRAME_INFO with pointers and handles zeroed. No pixels.
        `frame` may tell more.
        """

    def close(self, handle: int) -> int:
        """Close a filter or pin, disable an event or cancel a read. Returns a status."""

    def read_profiles(self) -> ProfileSources: ...

    def publish_profiles(self, profiles: tuple[Profile, ...] | None) -> int:
        """Replace the published set, or with None go back to the camera's own.

        Windows has no such call in user mode, so an adapter for it returns NOT_SUPPORTED.
        """

    def shutdown(self) -> None:
        """Release everything. Never blocks on a hung driver."""


class DeviceUnavailableError(Exception):
    """No adapter could be made because the camera is not there. The message gives advice."""
