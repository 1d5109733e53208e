"""A channel that keeps back calls which have already hung the driver or ended the machine."""

from collections.abc import Iterable

import msgspec

from adapters import calls
from adapters.calls import Answer, Call, Channel, UnansweredError
from adapters.transcript import control_of, transcript
from ksmedia.classic.settings import Target
from ksmedia.streaming.ks import Identifier


class Blocklist:
    def __init__(self, channel: Channel, fatal: Iterable[Call] = ()) -> None:
        self.active = True  # off while a recording answers
        self._channel = channel
        self._fatal = set(map(_kind_of, fatal))

    def add(self, call: Call) -> None:
        self._fatal.add(_kind_of(call))

    def begin_case(self) -> None:
        self._channel.begin_case()

    def send(self, call: Call) -> Answer:
        if self._fatal and self.active and _kind_of(call) in self._fatal:
            asked = transcript([(call, None)])[0].asked
            raise UnansweredError(
                f"'{asked}' was not sent: the same request brought the driver down earlier"
            )
        return self._channel.send(call)


def _kind_of(call: Call) -> object:
    """For a control, the verb counts and the value does not: the next value may be as fatal."""
    if isinstance(call, calls.Ioctl) and control_of(call):
        return bytes(call.request)
    if isinstance(call, calls.Ioctl) and Target.of(call.request):
        return bytes(call.request[: Identifier.sizeof()])
    if isinstance(call, calls.Ioctl | calls.CreatePin | calls.EnableEvent):
        return msgspec.structs.replace(call, handle=0)
    if isinstance(call, calls.QueueRead | calls.OpenFilter):
        return call
    return object()  # closing and waiting cannot be done without
