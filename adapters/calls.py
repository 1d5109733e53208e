"""The seam's calls as plain data, so that they can be traced, stored and matched."""

from typing import Annotated, NamedTuple, Protocol

from msgspec import Meta, Struct

from adapters.seam import FrameReport, MetadataBuffer
from ksmedia.layout import Hex
from ksmedia.profiles.structures import Profile, ProfileSources
from ksmedia.streaming import ks


class Entry(Struct, frozen=True, omit_defaults=True, tag_field="type", gc=False):
    """One line of a recording."""


class OpenFilter(Entry, frozen=True, tag="open_filter"):
    reference: str = ""


class Ioctl(Entry, frozen=True, tag="ioctl"):
    handle: int
    code: int
    request: Hex
    room: Annotated[int, Meta(ge=0, le=2**26)] = 0  # the length of the output buffer
    output: Hex = Hex()  # what it starts with; the rest is zero

    @property
    def buffer(self) -> bytes:
        return self.output.ljust(self.room, b"\0")


class CreatePin(Entry, frozen=True, tag="create_pin"):
    handle: int
    connect: Hex


class EnableEvent(Entry, frozen=True, tag="enable_event"):
    handle: int
    request: Hex


class WaitEvent(Entry, frozen=True, tag="wait_event"):
    handle: int
    timeout: int


class QueueRead(Entry, frozen=True, tag="queue_read"):
    handle: int
    frame_size: int
    header_size: int = 0  # after KSSTREAM_HEADER, where KS_FRAME_INFO is too little
    metadata: MetadataBuffer | None = None


class WaitRead(Entry, frozen=True, tag="wait_read"):
    handle: int
    timeout: int


class Close(Entry, frozen=True, tag="close"):
    handle: int


class IsPresent(Entry, frozen=True, tag="is_present"):
    pass


class ReadProfiles(Entry, frozen=True, tag="read_profiles"):
    pass


class PublishProfiles(Entry, frozen=True, tag="publish_profiles"):
    profiles: tuple[Profile, ...] | None


Call = (
    OpenFilter
    | Ioctl
    | CreatePin
    | EnableEvent
    | WaitEvent
    | QueueRead
    | WaitRead
    | Close
    | IsPresent
    | ReadProfiles
    | PublishProfiles
)


class Answer(Entry, frozen=True, tag="reply"):
    """A wait that ran out has the status WAIT_TIMEOUT."""

    status: int
    at: int = 0  # when it came, from the start of the case
    returned: int = 0
    data: Hex = Hex()
    handle: int = 0  # counted from 1 in each case
    sources: ProfileSources | None = None
    frame: FrameReport | None = None  # its time counts from the start of the case too
    delay: int = 0  # from the answer before to the sending of this call: the bench's own time
    error: str = ""  # with ADAPTER_RAISED and ADAPTER_LOST


def only_reads(call: Call) -> bool:
    """Whether the call leaves the device as it is."""
    if isinstance(call, Ioctl) and call.code == ks.IOCTL_KS_PROPERTY:
        flags = int.from_bytes(call.request[20:24], "little")
        return not flags & ks.KSPROPERTY_TYPE_SET
    return isinstance(call, IsPresent | ReadProfiles)


class Exchange(NamedTuple):
    call: Call
    answer: Answer


class UnansweredError(Exception):
    """A channel has no answer to give."""


class NotRecordedError(UnansweredError):
    """The client asks something that the recorded one did not."""


class Channel(Protocol):
    """Where calls go: to a live adapter or to a recording."""

    def begin_case(self) -> None: ...

    def send(self, call: Call) -> Answer: ...
