"""What kernel streaming does with a property request before a driver's handler sees it."""

import struct
from collections.abc import Callable
from typing import NamedTuple

from adapters.seam import Reply
from adapters.simulator.habits import Habits
from ksmedia.classic import sets
from ksmedia.classic.description import VT_I4, Description, KSPROPTYPESETID_General, MembersHeader
from ksmedia.classic.sets import KSPROPERTY_TYPE_TOPOLOGY
from ksmedia.classic.structures import NodeRequest
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming import ks

IDENTIFIER = struct.Struct("<16sII")
_DESCRIPTION_SIZE = Description.sizeof()
_LONG_TYPE = ks.Identifier(KSPROPTYPESETID_General, VT_I4)
_STATUS_NAMES = {"overflow": Status.BUFFER_OVERFLOW, "too_small": Status.BUFFER_TOO_SMALL}


class Request(NamedTuple):
    descriptor: bytes  # the input buffer
    value: bytes  # the output buffer as the driver finds it


class Members(NamedTuple):
    """A list of ranges or values in a property's description."""

    header: MembersHeader
    data: bytes


class Property(NamedTuple):
    """A GET handler returns the whole value or a status, and `fit` deals with short buffers."""

    get: Callable[[Request], bytes | int] | None = None
    set: Callable[[Request], int] | None = None
    empty_buffer: str = "overflow"
    members: Callable[[bool], list[Members]] | None = None  # all, or given True the defaults
    verbs: int | None = None  # that it lists, if not those that it has


Finder = Callable[[int], Property | None]  # a property set: it finds a property by its id


def list_or_its_start(listing: bytes, request: Request) -> bytes:
    """A buffer that holds exactly Size, or Size and Count, is a way to ask for just those."""
    room = len(request.value)
    return listing[:room] if room in (4, ks.MultipleItem.sizeof()) else listing


def ulong(value: int) -> bytes:
    return value.to_bytes(4, "little")


def read_ulong(data: bytes, offset: int = 0) -> int:
    if len(data) < offset + 4:
        raise MalformedError("too short for a ULONG")
    return int.from_bytes(data[offset : offset + 4], "little")


class PropertyTarget:
    """A filter or a pin."""

    habits: Habits

    def find_set(self, set_id: bytes, node: int | None) -> Finder | None:
        """By its GUID in memory order. `node` is the one that the request is for, if any."""
        raise NotImplementedError

    def ioctl(self, code: int, request: bytes, output: bytes) -> Reply:
        if code != ks.IOCTL_KS_PROPERTY:
            return Reply(Status.INVALID_FUNCTION)
        if len(request) < IDENTIFIER.size:
            return Reply(Status.INVALID_BUFFER_SIZE)
        set_id, property_id, flags = IDENTIFIER.unpack_from(request)
        node = None
        if flags & KSPROPERTY_TYPE_TOPOLOGY:
            if len(request) < NodeRequest.sizeof():
                return Reply(Status.INVALID_BUFFER_SIZE)
            node, flags = NodeRequest.unpack(request).NodeId, flags & ~KSPROPERTY_TYPE_TOPOLOGY
        find = self.find_set(set_id, node)
        if find is None:
            return Reply(Status[self.habits.unknown_set.upper()])
        if flags == ks.KSPROPERTY_TYPE_SETSUPPORT:
            return Reply(Status.SUCCESS)
        found = find(property_id)
        if found is None:
            return Reply(Status.NOT_FOUND)
        try:
            return self.serve(found, flags, Request(request, output))
        except MalformedError:
            return Reply(Status.INVALID_BUFFER_SIZE)

    def serve(self, found: Property, flags: int, request: Request) -> Reply:
        copies = flags & ks.KSPROPERTY_TYPE_COPYPAYLOAD
        if copies and self.habits.copy_payload == "refused":
            return Reply(Status.INVALID_PARAMETER)
        room = len(request.value)
        match flags & ~ks.KSPROPERTY_TYPE_COPYPAYLOAD:
            case ks.KSPROPERTY_TYPE_GET:
                habit = self.habits.copy_payload
                if habit == "dropped" or (habit == "needed" and not copies):
                    request = Request(request.descriptor, bytes(room))
                answer = found.get(request) if found.get else Status.NOT_FOUND
                return Reply(answer) if isinstance(answer, int) else self.fit(found, answer, room)
            case ks.KSPROPERTY_TYPE_SET:
                return Reply(found.set(request) if found.set else Status.NOT_FOUND)
            case ks.KSPROPERTY_TYPE_BASICSUPPORT:
                return self.fit(Property(), _description(found, False, room), room)
            case sets.KSPROPERTY_TYPE_DEFAULTVALUES if found.members:
                return self.fit(Property(), _description(found, True, room), room)
        return Reply(Status.INVALID_PARAMETER)

    def fit(self, found: Property, value: bytes, room: int) -> Reply:
        if not room:
            return Reply(_STATUS_NAMES[found.empty_buffer], len(value))
        if room >= len(value):
            return Reply(Status.SUCCESS, len(value), value)
        status = _STATUS_NAMES[self.habits.short_buffer]
        return Reply(status, len(value) if status == Status.BUFFER_OVERFLOW else 0)


def _description(found: Property, defaults_only: bool, room: int) -> bytes:
    """A short buffer asks for just the verbs, or for the description without its lists."""
    verbs = ks.KSPROPERTY_TYPE_GET * bool(found.get) | ks.KSPROPERTY_TYPE_SET * bool(found.set)
    access = ks.KSPROPERTY_TYPE_BASICSUPPORT | (verbs if found.verbs is None else found.verbs)
    if 0 < room < _DESCRIPTION_SIZE:
        return ulong(access)
    lists = found.members(defaults_only) if found.members else []
    body = b"".join(each.header.pack() + each.data for each in lists)
    kind = _LONG_TYPE if lists else ks.Identifier()
    start = Description(access, _DESCRIPTION_SIZE + len(body), kind, len(lists)).pack()
    return start if room == _DESCRIPTION_SIZE else start + body
