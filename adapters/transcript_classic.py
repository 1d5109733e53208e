"""Transcript lines for the classic controls and the small property sets beside them."""

from typing import NamedTuple

import msgspec

from adapters import calls
from adapters.calls import Answer, Call
from ksmedia import guids
from ksmedia.classic import sets, structures, windows8
from ksmedia.classic.description import Description
from ksmedia.classic.limits import read_limits
from ksmedia.classic.names import short_name
from ksmedia.classic.settings import Target
from ksmedia.classic.table import CLASSIC_CONTROLS, ClassicControl
from ksmedia.errors import MalformedError
from ksmedia.layout import Structure
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import Format

_VERBS = {
    ks.KSPROPERTY_TYPE_GET: "GET",
    ks.KSPROPERTY_TYPE_SET: "SET",
    ks.KSPROPERTY_TYPE_BASICSUPPORT: "BASICSUPPORT",
    sets.KSPROPERTY_TYPE_DEFAULTVALUES: "DEFAULTVALUES",
}
_OTHERS: dict[tuple[object, int], tuple[str, type[Structure] | None]] = {
    **{(group, 0): (each.name, each.structure) for group, each in windows8.PROPERTIES.items()},
    **{(sets.TOPOLOGY, each): (f"TOPOLOGY_{each.name}", None) for each in sets.TopologyProperty},
    (sets.DROPPEDFRAMES, 0): ("DROPPEDFRAMES_CURRENT", structures.DroppedFrames),
    (sets.VIDEOCONTROL, 1): ("VIDEOCONTROL_ACTUAL_FRAME_RATE", structures.ActualFrameRate),
    (sets.VIDEOCONTROL, 2): ("VIDEOCONTROL_FRAME_RATES", None),
    (guids.KSPROPSETID_Pin, sets.KSPROPERTY_PIN_NAME): ("PIN_NAME", None),
}
_PROPOSAL = (guids.KSPROPSETID_Connection, sets.KSPROPERTY_CONNECTION_PROPOSEDATAFORMAT)
_EVENTS = {
    (sets.EVENTSETID_VIDCAP_CAMERACONTROL_REGION_OF_INTEREST, 0): windows8.REGION.name,
    **{
        (sets.KSEVENTSETID_CameraAsyncControl, each.event): short_name(each.sdk_name)
        for each in CLASSIC_CONTROLS
    },
}


class ClassicLine(NamedTuple):
    asked: str
    answered: str = ""  # empty: the status says it all
    control: ClassicControl | None = None
    is_set: bool = False


def classic_line(call: Call, answer: Answer | None) -> ClassicLine | None:
    """None for a call that is about something else."""
    if not isinstance(call, calls.Ioctl | calls.EnableEvent):
        return None
    asked, target = ks.Identifier.unpack(call.request), Target.of(call.request)
    if isinstance(call, calls.EnableEvent):
        name = target.control.name if target else _EVENTS.get((asked.Set, asked.Id))
        return ClassicLine(f"enable the event of {name}") if name else None
    verb = next((name for bit, name in _VERBS.items() if asked.Flags & bit), "ask")
    reply = answer.data if answer and not answer.status else b""
    if target:
        return _control_line(target, verb, call, reply)
    if (asked.Set, asked.Id) == _PROPOSAL:
        return ClassicLine(f"propose {Format(call.buffer)}")
    if (asked.Set, asked.Id) not in _OTHERS:
        return None
    name, structure = _OTHERS[asked.Set, asked.Id]
    if verb == "SET" and structure:
        return ClassicLine(f"SET {name}, {_members(structure, call.buffer)}", is_set=True)
    if asked.Set in (sets.VIDEOCONTROL, guids.KSPROPSETID_Pin) and verb == "GET":
        name += f" pin {ks.PinRequest.unpack(call.request).PinId}"
    shown = _members(structure, reply) if structure and verb == "GET" else f"{len(reply)} bytes"
    return ClassicLine(f"{verb} {name}{', size only' * (not call.room)}", shown * bool(reply))


def _control_line(target: Target, verb: str, call: calls.Ioctl, reply: bytes) -> ClassicLine:
    asked = f"{verb} {short_name(target.control.sdk_name)}"
    asked += "" if target.node is None else f" node {target.node}"
    if verb == "SET":
        sent = target.read(call.request)
        junk = f", Capabilities {sent.capabilities:#x}" * bool(
            sent.capabilities and target.control.settable
        )
        return ClassicLine(f"{asked}, {sent}{junk}", "", target.control, is_set=True)
    asked += f", {call.room} bytes of room" * (verb != "GET")
    try:
        answered = _reading(target, reply) if verb == "GET" else _description(reply, call.room)
    except MalformedError:
        answered = f"ok, {len(reply)} bytes"
    return ClassicLine(asked, answered * bool(reply), target.control)


def _reading(target: Target, reply: bytes) -> str:
    got = target.read(reply)
    return (
        f"{got}, Capabilities {sets.spell(got.capabilities)}"
        if target.control.settable
        else str(got)
    )


def _description(reply: bytes, room: int) -> str:
    access = int.from_bytes(reply[:4], "little")
    verbs = "+".join(name for bit, name in _VERBS.items() if access & bit) or "no verb"
    if len(reply) == 4:
        return verbs
    size = Description.unpack(reply).DescriptionSize
    if room < size:
        return f"{verbs}, DescriptionSize {size}"
    return f"{verbs}, {read_limits(reply)}"


def _members(structure: type[Structure], data: bytes) -> str:
    if len(data) < structure.sizeof():
        return f"{len(data)} bytes"
    members = msgspec.structs.asdict(structure.unpack(data))
    return ", ".join(
        f"{name} {value:#x}" if name == "Capabilities" else f"{name} {value}"
        for name, value in members.items()
        if name not in ("Property", "Padding", "Reserved0")
    )
