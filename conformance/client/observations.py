"""What the calls of a case showed, whichever test made them: replies of controls, and frames."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from adapters import calls
from adapters.calls import Exchange
from adapters.transcript import control_of
from ksmedia.controls.extended import HEADER_SIZE, Header
from ksmedia.controls.settings import Reading
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import Format


class ControlCall(NamedTuple):
    position: int
    sent: Reading  # the caller's buffer
    reply: bytes | None  # of a GET that succeeded; None for a SET, taken or not


class DeliveredFrame(NamedTuple):
    position: int
    pin: int
    format: Format
    header: ks.StreamHeader


def _own(exchanges: Sequence[Exchange]) -> Iterator[tuple[int, Exchange]]:
    """Without the calls to a partner camera."""
    foreign: set[int] = set()
    for position, (call, answer) in enumerate(exchanges):
        if getattr(call, "reference", "") or getattr(call, "handle", 0) in foreign:
            foreign.update([answer.handle] if answer.handle else ())
        else:
            yield position, exchanges[position]


def control_calls(exchanges: Sequence[Exchange]) -> Iterator[ControlCall]:
    for position, (call, answer) in _own(exchanges):
        if isinstance(call, calls.Ioctl) and call.room >= HEADER_SIZE:
            control = control_of(call)
            flags = ks.Identifier.unpack(call.request).Flags if control else 0
            if control and flags & ks.KSPROPERTY_TYPE_SET:
                yield ControlCall(position, Reading(control, call.buffer), None)
            elif control and flags & ks.KSPROPERTY_TYPE_GET and not answer.status:
                start = call.output[:HEADER_SIZE].ljust(Header.sizeof(), b"\0")
                yield ControlCall(position, Reading(control, start), answer.data)


def delivered_frames(exchanges: Sequence[Exchange]) -> Iterator[DeliveredFrame]:
    connections: dict[int, bytes] = {}  # by the handle of a pin, or of a read on it
    least = ks.PinConnect.sizeof() + 64
    for position, (call, answer) in _own(exchanges):
        if answer.status:
            continue
        if isinstance(call, calls.CreatePin) and len(call.connect) >= least:
            connections[answer.handle] = call.connect
        elif isinstance(call, calls.QueueRead) and call.handle in connections:
            connections[answer.handle] = connections[call.handle]
        elif isinstance(call, calls.WaitRead) and len(answer.data) >= ks.StreamHeader.sizeof():
            header, connect = ks.StreamHeader.unpack(answer.data), connections.get(call.handle)
            if header.DataUsed and connect:
                agreed = Format(connect[ks.PinConnect.sizeof() :])
                yield DeliveredFrame(position, ks.PinConnect.unpack(connect).PinId, agreed, header)
