"""The simulated webcam with a few classic controls of its own, which a test can bend and watch."""

import struct
from collections.abc import Callable
from dataclasses import dataclass

from adapters.seam import Reply
from adapters.simulator import Simulator, load_camera
from ksmedia.classic import sets
from ksmedia.classic.table import CLASSIC_BY_ID
from ksmedia.status import Status
from ksmedia.streaming import ks

AUTO, MANUAL = 1, 2


@dataclass
class Knob:
    low: int = 0
    high: int = 100
    step: int = 5
    default: int = 50
    value: int = 35
    flags: int = MANUAL
    modes: int = AUTO | MANUAL
    stores_anything: bool = False

    def takes(self, value: int, flags: int) -> bool:
        on_a_step = value in range(self.low, self.high + 1, self.step or 1)
        return self.stores_anything or (flags in (AUTO, MANUAL) and on_a_step)

    def description(self) -> bytes:
        head = struct.pack("<II24xII", 3, 92, 2, 0)
        stepped = struct.pack("<4IIIii", 2, 16, 1, 0, self.step, 0, self.low, self.high)
        return head + stepped + struct.pack("<4Ii", 3, 4, 1, 1, self.default)


def speed() -> Knob:
    return Knob(low=-3, high=3, step=1, default=0, value=0, modes=MANUAL)


class Webcam(Simulator):
    def __init__(self, node: int | None = None, **knobs: Knob) -> None:
        super().__init__(load_camera("webcam"))
        self.knobs = knobs
        self.node = node
        self.sent: list[tuple[str, int]] = []
        self.absence: int = Status.NOT_FOUND
        self.on_set: Callable[[str, int], int | None] = lambda *_: None  # a status refuses it

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        asked = ks.Identifier.unpack(request)
        if (asked.Set, asked.Id) == (sets.TOPOLOGY, 1) and self.node is not None:
            nodes = struct.pack("<II", 24 + 16 * self.node, self.node + 1)
            nodes += bytes(16 * (self.node + 1))
            status = 0 if output else Status.BUFFER_OVERFLOW
            return Reply(status, len(nodes), nodes[: len(output)])
        control = CLASSIC_BY_ID.get((asked.Set, asked.Id))
        if not control:
            return super().ioctl(handle, code, request, output)
        on_node = asked.Flags & sets.KSPROPERTY_TYPE_TOPOLOGY
        node, start = (request[24], 32) if on_node else (None, 24)
        knob = self.knobs.get(control.name)
        if not knob or node != self.node:
            return Reply(self.absence)
        if asked.Flags & ks.KSPROPERTY_TYPE_SET:
            return Reply(self._set(control.name, *struct.unpack_from("<iI", request, start)))
        data = knob.description()[: len(output)]
        if asked.Flags & ks.KSPROPERTY_TYPE_GET:
            data = request[:start] + struct.pack("<iII4x", knob.value, knob.flags, knob.modes)
        return Reply(0, len(data), data)

    def _set(self, name: str, value: int, flags: int) -> int:
        self.sent.append((name, value))
        knob = self.knobs[name]
        if refusal := self.on_set(name, value):
            return refusal
        if not knob.takes(value, flags):
            return Status.INVALID_PARAMETER
        knob.value, knob.flags = value if flags & MANUAL else knob.value, flags
        return 0
