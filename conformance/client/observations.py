"""What the calls of a case showed, whichever test made them: replies of controls, and frames."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from adapters import calls
from adapters.calls import Exchange
from adapters.seam import FrameReport
from adapters.transcript import control_of
from conformance.client.link import identifier
from ksmedia import guids
from ksmedia.controls.extended import HEADER_SIZE
from ksmedia.controls.settings import Reading
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import Format
from ksmedia.streaming.video import DataFormat

_HEADERS = ks.StreamHeader.sizeof() + ks.FrameInfo.sizeof()
_LEAST_CONNECT = ks.PinConnect.sizeof() + DataFormat.sizeof()
_SET = ks.KSPROPERTY_TYPE_SET
_SET_STATE = identifier(guids.KSPROPSETID_Connection, ks.ConnectionProperty.STATE, _SET)
_SET_FORMAT = identifier(guids.KSPROPSETID_Connection, ks.ConnectionProperty.DATAFORMAT, _SET)
_TRIGGER = identifier(guids.PROPSETID_VIDCAP_VIDEOCONTROL, ks.VideoControlProperty.MODE, _SET)


class ControlCall(NamedTuple):
    position: int
    sent: Reading  # the caller's buffer
    reply: bytes | None  # of a GET that succeeded; None for a SET, taken or not


class DeliveredFrame(NamedTuple):
    position: int
    pin: int
    format: Format
    header: ks.StreamHeader
    info: ks.FrameInfo
    report: FrameReport | None
    returned: int  # the bytes of headers that came
    read: calls.QueueRead
    run: int  # the same for the frames of one stay in RUN; 0 where that is not certain
    before_run: bool  # the pin had not been in RUN since it was last in STOP
    reformatted: bool  # the format was SET on the pin, after its creation
    format_is_sure: bool  # it was not SET while the read was pending
    after_trigger: bool  # a photo was asked for earlier in the case


def own_exchanges(exchanges: Sequence[Exchange]) -> Iterator[tuple[int, Exchange]]:
    """Without the calls to a partner camera."""
    foreign: set[int] = set()
    for position, exchange in enumerate(exchanges):
        call, answer = exchange
        opens_partner = type(call) is calls.OpenFilter and call.reference
        if opens_partner or (foreign and getattr(call, "handle", 0) in foreign):
            foreign.update([answer.handle] if answer.handle else ())
        else:
            yield position, exchange


def control_calls(exchanges: Sequence[Exchange]) -> Iterator[ControlCall]:
    for position, (call, answer) in own_exchanges(exchanges):
        if isinstance(call, calls.Ioctl) and call.room >= HEADER_SIZE:
            control = control_of(call)
            flags = ks.Identifier.unpack(call.request).Flags if control else 0
            if control and flags & ks.KSPROPERTY_TYPE_SET:
                yield ControlCall(position, Reading(control, call.buffer), None)
            elif control and flags & ks.KSPROPERTY_TYPE_GET and not answer.status:
                start = call.output[:HEADER_SIZE].ljust(HEADER_SIZE, b"\0")
                yield ControlCall(position, Reading(control, start), answer.data)


def delivered_frames(exchanges: Sequence[Exchange]) -> Iterator[DeliveredFrame]:
    return (read for read in completed_reads(exchanges) if read.header.DataUsed)


class _Stream(NamedTuple):
    """A pin, as far as the calls so far tell."""

    pin: int
    format: Format
    reformatted: bool = False
    state: int = ks.State.STOP
    run: int = 0  # the position of its latest step into RUN
    earlier_run: int = 0  # and of the one before
    stopped: int = 0  # of its latest step into STOP


def completed_reads(exchanges: Sequence[Exchange]) -> Iterator[DeliveredFrame]:
    """The empty ones too. A header that came short is filled up with zeros."""
    if calls.WaitRead not in [type(call) for call, _ in exchanges]:
        return
    streams: dict[int, _Stream] = {}
    reads: dict[int, tuple[calls.QueueRead, _Stream]] = {}
    triggered = False
    for position, (call, answer) in own_exchanges(exchanges):
        if answer.status:
            continue
        if isinstance(call, calls.QueueRead) and call.handle in streams:
            reads[answer.handle] = call, streams[call.handle]
        elif isinstance(call, calls.WaitRead) and call.handle in reads:
            read, then = reads.pop(call.handle)
            now = streams[read.handle]
            data = answer.data.ljust(_HEADERS, b"\0")
            yield DeliveredFrame(
                position,
                now.pin,
                then.format,
                ks.StreamHeader.unpack(data),
                ks.FrameInfo.unpack(data, ks.StreamHeader.sizeof()),
                answer.frame,
                len(answer.data),
                read,
                _run_of(then, now),
                before_run=now.run == then.run <= then.stopped,
                reformatted=then.reformatted,
                format_is_sure=now.format is then.format,
                after_trigger=triggered,
            )
        elif isinstance(call, calls.CreatePin) and len(call.connect) >= _LEAST_CONNECT:
            wanted = Format(call.connect[ks.PinConnect.sizeof() :])
            streams[answer.handle] = _Stream(ks.PinConnect.unpack(call.connect).PinId, wanted)
        elif isinstance(call, calls.Ioctl) and call.handle in streams:
            streams[call.handle] = _after(streams[call.handle], call, position)
        elif isinstance(call, calls.Ioctl):
            triggered |= call.request.startswith(_TRIGGER)


def _after(stream: _Stream, call: calls.Ioctl, position: int) -> _Stream:
    if call.request == _SET_FORMAT and call.room >= DataFormat.sizeof():
        return stream._replace(format=Format(call.buffer), reformatted=True)
    if call.request != _SET_STATE:
        return stream
    state = int.from_bytes(call.output, "little")
    if state == ks.State.RUN != stream.state:
        return stream._replace(state=state, run=position, earlier_run=stream.run)
    return stream._replace(state=state, stopped=stream.stopped if state else position)


def _run_of(then: _Stream, now: _Stream) -> int:
    """A read that was pending in two runs may have been filled in either."""
    if then.state == ks.State.RUN:
        return now.run if now.run == then.run else 0
    is_next = now.run != then.run == now.earlier_run
    return now.run if is_next and then.run <= then.stopped else 0
