"""What goes to a classic control in a SET, and what comes back from a GET."""

from typing import NamedTuple

from msgspec import Struct

from ksmedia.classic import sets
from ksmedia.classic.structures import ControlValue, NodeRequest
from ksmedia.classic.table import CLASSIC, CLASSIC_BY_ID, ClassicControl, Kind
from ksmedia.errors import MalformedError
from ksmedia.streaming.ks import Identifier

_BODY_SIZE = ControlValue.sizeof() - Identifier.sizeof()
_POWERLINE_AUTO = 3


class ClassicSetting(Struct, frozen=True, omit_defaults=True):
    """The members that follow the property. FOCAL_LENGTH has its three lengths in their places."""

    control: str  # its name in the table
    flags: int = 0
    value: int = 0
    value2: int = 0
    capabilities: int = 0

    def __str__(self) -> str:
        control = CLASSIC[self.control]
        if control.kind is Kind.LENS:
            ocular, least, most = self.focal_lengths
            return f"ocular {ocular}, objective {least}..{most}"
        values = " and ".join(map(str, self.values))
        return values if control.kind is Kind.SHUTTER else f"{sets.spell(self.flags)} {values}"

    @property
    def mode(self) -> int:
        return self.flags & sets.MODES

    @property
    def values(self) -> tuple[int, ...]:
        return (self.value, self.value2) if CLASSIC[self.control].pair else (self.value,)

    @property
    def focal_lengths(self) -> tuple[int, int, int]:
        least, most = ((n + 2**31) % 2**32 - 2**31 for n in (self.flags, self.capabilities))
        return self.value, least, most

    @property
    def is_automatic(self) -> bool:
        """The power line frequency can say so in either member."""
        by_value = self.control == "POWERLINE_FREQUENCY" and self.value == _POWERLINE_AUTO
        return bool(self.flags & sets.AUTO) or by_value


class Target(NamedTuple):
    """A control of the filter or, with a node's number, of that node."""

    control: ClassicControl
    node: int | None = None

    @classmethod
    def of(cls, request: bytes) -> "Target | None":
        if len(request) < Identifier.sizeof():
            return None
        asked = Identifier.unpack(request)
        control = CLASSIC_BY_ID.get((asked.Set, asked.Id))
        if not control:
            return None
        if asked.Flags & sets.KSPROPERTY_TYPE_TOPOLOGY and len(request) >= NodeRequest.sizeof():
            return cls(control, NodeRequest.unpack(request).NodeId)
        return cls(control)

    def request(self, verb: int, setting: ClassicSetting | None = None) -> bytes:
        body = ControlValue()
        if setting:
            body = ControlValue(
                Identifier(), setting.value, setting.flags, setting.capabilities, setting.value2
            )
        return self._head(verb) + body.pack()[-_BODY_SIZE:]

    def read(self, data: bytes) -> ClassicSetting:
        """A request or a reply, which may leave the padding out."""
        start = len(self._head(0))
        least = start + _BODY_SIZE - (0 if self.control.pair else 4)
        if len(data) < least:
            raise MalformedError(f"{len(data)} bytes came, and the structure has {least}")
        body = ControlValue.unpack(bytes(Identifier.sizeof()) + data[start:] + bytes(4))
        second = body.Value2 if self.control.pair else 0
        return ClassicSetting(self.control.name, body.Flags, body.Value, second, body.Capabilities)

    def _head(self, verb: int) -> bytes:
        asked = Identifier(self.control.property_set, self.control.id, verb)
        if self.node is None:
            return asked.pack()
        on_node = asked.replace(Flags=verb | sets.KSPROPERTY_TYPE_TOPOLOGY)
        return NodeRequest(on_node, self.node).pack()
