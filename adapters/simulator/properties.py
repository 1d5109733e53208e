"""What kernel streaming does with a property request before a driver's handler sees it."""

import struct
from collections.abc import Callable
from typing import NamedTuple

from adapters.seam import Reply
from adapters.simulator.habits import Habits
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming import ks

IDENTIFIER = struct.Struct("<16sII")
_DESCRIPTION_SIZE = 40
_STATUS_NAMES = {"overflow": Status.BUFFER_OVERFLOW, "too_small": Status.BUFFER_TOO_SMALL}


class Request(NamedTuple):
    descriptor: bytes  # the input buffer
    value: bytes  # the output buffer as the driver finds it


class Property(NamedTuple):
    """A GET handler returns the whole value or a status, and `fit` deals with short buffers."""

    get: Callable[[Request], bytes | int] | None = None
    set: Callable[[Request], int] | None = None
    empty_buffer: str = "overflow"


def ulong(value: int) -> bytes:
    return value.to_bytes(4, "little")


def read_ulong(data: bytes, offset: int = 0) -> int:
    if len(data) < offset + 4:
        raise MalformedError("too short for a ULONG")
    return int.from_bytes(data[offset : offset + 4], "little")


class PropertyTarget:
    """A filter or a pin."""

    habits: Habits

    def property_sets(self) -> dict[bytes, Callable[[int], Property | None]]:
        """For the GUID of each set, in memory order, how to find a property by its id."""
        raise NotImplementedError

    def ioctl(self, code: int, request: bytes, output: bytes) -> Reply:
        if code != ks.IOCTL_KS_PROPERTY:
            return Reply(Status.INVALID_FUNCTION)
        if len(request) < IDENTIFIER.size:
            return Reply(Status.INVALID_BUFFER_SIZE)
        set_id, property_id, flags = IDENTIFIER.unpack_from(request)
        find = self.property_sets().get(set_id)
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
                return self.fit(Property(), self.basic_support(found, room), room)
        return Reply(Status.INVALID_PARAMETER)

    def basic_support(self, found: Property, room: int) -> bytes:
        access = ks.KSPROPERTY_TYPE_BASICSUPPORT
        access |= ks.KSPROPERTY_TYPE_GET if found.get else 0
        access |= ks.KSPROPERTY_TYPE_SET if found.set else 0
        if 0 < room < _DESCRIPTION_SIZE:
            return ulong(access)
        return (ulong(access) + ulong(_DESCRIPTION_SIZE)).ljust(_DESCRIPTION_SIZE, b"\0")

    def fit(self, found: Property, value: bytes, room: int) -> Reply:
        if not room:
            return Reply(_STATUS_NAMES[found.empty_buffer], len(value))
        if room >= len(value):
            return Reply(Status.SUCCESS, len(value), value)
        status = _STATUS_NAMES[self.habits.short_buffer]
        return Reply(status, len(value) if status == Status.BUFFER_OVERFLOW else 0)
