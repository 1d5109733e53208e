"""What a pin has agreed with its client: the format, and the buffers that it asks for."""

from functools import partial
from typing import Protocol

from adapters.simulator.formats import Format, Range
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import Finder, Property, PropertyTarget, Request, ulong
from adapters.simulator.settings import Settings
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.errors import MalformedError
from ksmedia.layout import U32_MAX, patched
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import ConnectionProperty, State

_CONNECTION_SET = guids.KSPROPSETID_Connection.bytes_le
_STREAM_INTERFACE_SET = guids.KSPROPSETID_StreamInterface.bytes_le
_CONTROL_SET = guids.KSPROPERTYSETID_ExtendedCameraControl.bytes_le


class Parent(Protocol):
    """What a connection needs of its filter."""

    settings: Settings

    def control_property(self, control_id: int, through: int | None) -> Property | None: ...
    def range_for_connection(self, factory: PinFactory, wanted: Format) -> Range | None: ...


class Connection(PropertyTarget):
    def __init__(self, owner: Parent, factory: PinFactory, agreed: Format, within: Range) -> None:
        self.filter = owner
        self.settings = owner.settings
        self.habits = self.settings.spec.habits
        self.offers = self.settings.spec.properties
        self.factory = factory
        self.id = factory.id
        self.role = factory.streams_as
        self.state = State.STOP
        self.first_format = agreed
        self.adopt(agreed, within)

    def find_set(self, set_id: bytes, node: int | None) -> Finder | None:
        if node is not None:
            return None
        if set_id == _CONNECTION_SET:
            return self.connection_property
        if set_id == _STREAM_INTERFACE_SET and self.habits.header_size:
            return self.stream_interface_property
        if set_id == _CONTROL_SET and self.habits.pin_controls_on != "filter":
            return partial(self.filter.control_property, through=self.id)
        return None

    def stream_interface_property(self, property_id: int) -> Property | None:
        if property_id != ks.KSPROPERTY_STREAMINTERFACE_HEADERSIZE:
            return None
        return Property(lambda _: ulong(self.habits.header_size))

    def connection_property(self, property_id: int) -> Property | None:
        framing = self.habits.framing
        match property_id:
            case ConnectionProperty.STATE:
                return Property(lambda _: ulong(self.state), self.request_state)
            case ConnectionProperty.DATAFORMAT:
                return Property(lambda _: self.format.pack(), self.request_format)
            case sets.KSPROPERTY_CONNECTION_PROPOSEDATAFORMAT if self.offers.propose_format:
                return Property(set=self.propose_format)
            case ConnectionProperty.ALLOCATORFRAMING if framing in ("both", "plain"):
                return Property(lambda _: self.framing().pack())
            case ConnectionProperty.ALLOCATORFRAMING if framing == "no_demand":
                return Property(lambda _: ks.AllocatorFraming().pack())
            case ConnectionProperty.ALLOCATORFRAMING_EX if framing in ("both", "extended"):
                return Property(lambda _: self.extended_framing())
        return None

    def request_state(self, request: Request) -> int:
        raise NotImplementedError

    # The format.

    def negotiate(self, request: Request) -> tuple[Format, Range] | int:
        """The new format with its range, or why it cannot be had."""
        if not self.habits.format_settable:
            return Status.NOT_SUPPORTED
        if self.state != State.STOP:
            return Status.INVALID_DEVICE_STATE
        try:
            wanted = Format.unpack(request.value)
        except MalformedError:
            return Status.NO_MATCH
        within = self.filter.range_for_connection(self.factory, wanted)
        return Status.NO_MATCH if within is None else (wanted, within)

    def propose_format(self, request: Request) -> int:
        outcome = self.negotiate(request)
        return outcome if isinstance(outcome, int) else Status.SUCCESS

    def request_format(self, request: Request) -> int:
        outcome = self.negotiate(request)
        if isinstance(outcome, int):
            return outcome
        self.adopt(*outcome)
        return Status.SUCCESS

    def adopt(self, wanted: Format, within: Range) -> None:
        self.format, self.range = wanted, within

    def streamed_format(self) -> Format:
        """The one that the hardware is set up for."""
        return self.format

    def format_interval(self) -> int:
        interval = self.streamed_format().interval or 0
        return interval if interval > 0 else self.range.shortest_interval

    # Framing.

    @property
    def states_demands(self) -> bool:
        """Framing is the only way to ask for padding or for several buffers."""
        return self.habits.framing not in ("none", "no_demand")

    def buffers_needed(self) -> int:
        return self.factory.spec.frames

    def padding(self) -> int:
        return self.habits.frame_padding if self.states_demands else 0

    def buffer_size(self, carried: Format) -> int:
        return min(U32_MAX, carried.bitmap.biSizeImage + self.padding())

    def framing(self) -> ks.AllocatorFraming:
        is_stale = self.habits.framing_keeps_first_format and not self.padding()
        frame_size = self.buffer_size(self.first_format if is_stale else self.format)
        return ks.AllocatorFraming(Frames=self.buffers_needed(), FrameSize=frame_size)

    def framing_range(self) -> ks.FramingRange:
        frame_size = self.framing().FrameSize
        return ks.FramingRange(frame_size, frame_size)

    def extended_framing(self) -> bytes:
        """KSALLOCATOR_FRAMING_EX with one item, whose two size ranges are the same."""
        sizes = self.framing_range().pack()
        data = ulong(1).ljust(ks.FRAMING_EX_SIZE, b"\0")
        data = patched(data, ks.FRAMING_EX_FRAMES_OFFSET, ulong(self.framing().Frames))
        data = patched(data, ks.FRAMING_EX_PHYSICAL_RANGE_OFFSET, sizes)
        return patched(data, ks.FRAMING_EX_FRAMING_RANGE_OFFSET, sizes)
