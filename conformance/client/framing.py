"""The reads that a pin asks for: how many, how large, and with how long a header."""

from contextlib import suppress
from typing import NamedTuple

from conformance.client.errors import NotRecorded
from conformance.client.link import Link, identifier
from ksmedia import guids
from ksmedia.status import UNSUPPORTED
from ksmedia.streaming import ks
from ksmedia.streaming.ks import ConnectionProperty

_LONGEST_HEADER = 2**16
# The property, its size, and where it has the number of frames and their least size.
_FORMS = (
    (
        ConnectionProperty.ALLOCATORFRAMING_EX,
        ks.FRAMING_EX_SIZE,
        ks.FRAMING_EX_FRAMES_OFFSET,
        ks.FRAMING_EX_FRAMING_RANGE_OFFSET,
    ),
    (ConnectionProperty.ALLOCATORFRAMING, ks.AllocatorFraming.sizeof(), 8, 12),
)


class Framing(NamedTuple):
    reads: int = 1
    frame_size: int = 0
    header_size: int = 0  # after KSSTREAM_HEADER; 0 where KS_FRAME_INFO is enough


def read_framing(link: Link, pin: int) -> Framing:
    get = ks.KSPROPERTY_TYPE_GET
    request = identifier(
        guids.KSPROPSETID_StreamInterface, ks.KSPROPERTY_STREAMINTERFACE_HEADERSIZE, get
    )
    asked = _number(link.value(pin, request, 4) or b"", 0)
    header_size = asked if ks.FrameInfo.sizeof() < asked <= _LONGEST_HEADER else 0
    for item, room, count_at, size_at in _FORMS:
        data = _framing(link, pin, identifier(guids.KSPROPSETID_Connection, item, get), room)
        if data is not None:
            return Framing(max(_number(data, count_at), 1), _number(data, size_at), header_size)
    return Framing(header_size=header_size)


def _framing(link: Link, pin: int, request: bytes, room: int) -> bytes | None:
    """Most pins have one item, and then no size has to be asked for."""
    with suppress(NotRecorded):
        answer = link.request(pin, request, room=room)
        if answer.status in UNSUPPORTED:
            return None
        if not answer.status:
            return answer.data
    _, answer = link.sized_request(pin, request, room)
    return None if answer.status else answer.data


def framing_replies(link: Link, pin: int) -> dict[ConnectionProperty, bytes]:
    """Each form that the pin gives."""
    replies = {}
    for item, room, _, _ in _FORMS:
        request = identifier(guids.KSPROPSETID_Connection, item, ks.KSPROPERTY_TYPE_GET)
        _, answer = link.sized_request(pin, request, room)
        if not answer.status:
            replies[item] = bytes(answer.data)
    return replies


def _number(data: bytes, offset: int) -> int:
    return int.from_bytes(data[offset : offset + 4], "little")
