"""What a device says about itself when it is first met. Read once, and shared by every rule."""

from dataclasses import dataclass, field
from functools import cached_property

from adapters.calls import Answer
from adapters.seam import DeviceInfo
from conformance.catalogue import catalogue
from conformance.client.filters import PinFactory
from conformance.declared import Declarations
from conformance.legal import caps, replies
from conformance.stops import Stop, Unsupported, Violation
from ksmedia.controls.extended import HEADER_SIZE, Header
from ksmedia.controls.model import Control
from ksmedia.controls.settings import Abilities, RawSet, Reading, Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import Hex
from ksmedia.profiles.structures import ProfileSources
from ksmedia.streaming.ks import Role
from ksmedia.streaming.ranges import DataRange, RangeRef
from reports.record import Level


@dataclass(frozen=True)
class Route:
    """How to reach a control."""

    control: Control
    pin: int  # the PinId that it answers to
    room: int
    get_flags: int  # GET, with COPYPAYLOAD if that works
    on_pin_handle: bool = False
    only_streaming: bool = False
    question: bytes = b""  # a payload without which the driver refuses a GET


@dataclass(frozen=True)
class Offer:
    route: Route
    first: Reading
    probe: Answer  # to a GET without a buffer
    pins: tuple[int, ...]  # every PinId that it answered to
    evidence: tuple[str, ...]


@dataclass
class Facts:
    info: DeviceInfo
    sources: ProfileSources
    fresh: bool  # nothing has changed a setting since the driver started
    unsafe: bool
    required: tuple[str, ...] = ()  # what the team says that the product must have
    pins: tuple[PinFactory, ...] = ()
    offers: dict[str, Offer] = field(default_factory=dict)
    unreadable: dict[str, tuple[Stop, tuple[str, ...]]] = field(default_factory=dict)

    @cached_property
    def declared(self) -> Declarations:
        return Declarations(self.sources)

    def offer(self, name: str) -> Offer:
        if name in self.offers:
            return self.offers[name]
        if name in self.unreadable:
            raise self.unreadable[name][0].with_traceback(None)
        raise Unsupported(f"the driver does not offer {name}")

    def has(self, name: str) -> bool:
        """Whether the driver claims the control, even if it cannot be read."""
        stop = self.unreadable.get(name, (None,))[0]
        return name in self.offers or not isinstance(stop, Unsupported | None)

    def request_for(self, setting: Setting) -> RawSet:
        """The well-formed SET. Capability goes back as it came, since some drivers insist."""
        offer = self.offer(setting.control)
        control, flags, payload = offer.route.control, setting.flags, bytes(setting.payload)
        capability = offer.first.header.Capability
        if control.name == "WARMSTART":
            if offer.first.header.Size in control.other_sizes:
                payload = bytes(offer.first.header.Size - HEADER_SIZE)
            elif not offer.first.flags:  # as its page has it: the state travels in Capability
                flags, capability = flags & ~1, capability & ~1 | flags & 1
        header = Header(1, offer.route.pin, HEADER_SIZE + len(payload), 0, flags, capability)
        return RawSet(setting.control, header, Hex(payload))

    def pins_of(self, *roles: Role) -> list[PinFactory]:
        return [pin for role in roles for pin in self.pins if pin.role is role]

    def range(self, ref: RangeRef) -> DataRange:
        if ref.pin >= len(self.pins) or ref.index >= len(self.pins[ref.pin].ranges):
            raise Unsupported(f"the device has no {ref}")
        return self.pins[ref.pin].ranges[ref.index]

    @cached_property
    def ranges(self) -> dict[RangeRef, DataRange]:
        return {
            RangeRef(pin.id, index): found
            for pin in self.pins
            for index, found in enumerate(pin.ranges)
        }

    def broken_by(self, ref: RangeRef) -> set[str]:
        return caps.broken(self.range(ref), self.pins[ref.pin].role)

    @cached_property
    def sound_ranges(self) -> dict[RangeRef, DataRange]:
        """Those that break no must, so that a refusal of them is a fault of its own."""
        return {
            ref: found
            for ref, found in self.ranges.items()
            if found.needed_size
            and all(catalogue()[rule].level is not Level.MUST for rule in self.broken_by(ref))
        }

    def cheap_ranges(self, pin: int) -> list[DataRange]:
        """The pin's ranges that make formats, from the best one for a quick stream."""
        usable = [(ref, r) for ref, r in self.ranges.items() if ref.pin == pin and r.makes_formats]

        def cost(entry: tuple[RangeRef, DataRange]) -> tuple[bool, int, int]:
            ref, found = entry
            slowness = found.timing.AvgTimePerFrame // 400_000 if found.timing else 0
            return bool(self.broken_by(ref)), slowness, found.size.cx * found.size.cy

        return [found for _, found in sorted(usable, key=cost)]

    @cached_property
    def known_faults(self) -> dict[str, dict[str, Violation]]:
        """What each control's first GET already had wrong. Later rules look past these."""
        return {
            name: replies.faults(offer.first, offer.route.pin, self.abilities)
            for name, offer in self.offers.items()
        }

    def new_fault(self, reading: Reading) -> Violation | None:
        offer = self.offers[reading.control.name]
        if reading.data == offer.first.data:
            return None
        known = self.known_faults[reading.control.name]
        found = replies.faults(reading, offer.route.pin, self.abilities)
        return next((violation for rule, violation in found.items() if rule not in known), None)

    @cached_property
    def abilities(self) -> Abilities:
        """From the readings that are fit to build settings on."""
        alone = Abilities({})
        readings = {
            name: offer.first
            for name, offer in self.offers.items()
            if len(offer.first.data) >= offer.route.control.size
            and (BY_NAME[name].settable or _is_sound_list(offer, alone))
        }
        sizes = [r.size for pin in self.pins_of(Role.PHOTO) for r in self.cheap_ranges(pin.id)]
        video_pins = len(self.pins_of(Role.CAPTURE, Role.PREVIEW))
        return Abilities(readings, tuple(dict.fromkeys(sizes)), self.declared.keys, video_pins)


def _is_sound_list(offer: Offer, abilities: Abilities) -> bool:
    found = replies.faults(offer.first, offer.route.pin, abilities)
    return not found.keys() & {"H-7", "H-13", "C-5"}
