"""What a device says about itself when it is first met. Read once, and shared by every rule."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from adapters.calls import Answer
from adapters.seam import Ability, DeviceInfo, Layer
from conformance.client.classic_facts import ClassicFacts, ClassicOffer
from conformance.client.errors import CannotCarry, CannotLook, EndOfCase, Unsupported, Violation
from conformance.client.factories import PinFactory
from ksmedia.controls.extended import HEADER_SIZE, Header
from ksmedia.controls.model import Control
from ksmedia.controls.settings import RawSet, Reading, Setting
from ksmedia.layout import Hex
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import plug_ins
from ksmedia.status import status_name
from ksmedia.streaming.ks import ROLES, Role
from ksmedia.streaming.ranges import DataRange, RangeRef

_WITHOUT = {
    Ability.DATA_RANGES: "sees no pin factories, data ranges or intersection",
    Ability.PINS: "does not reach the driver's pins, their states or their reads",
    Ability.PHOTOS: "takes no photos",
    Ability.METADATA_BUFFERS: "gets metadata as attributes, and not as the driver's buffer",
}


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
    size_query: Answer  # to a GET without a buffer
    pins: tuple[int, ...]  # every PinId that it answered to
    evidence: tuple[str, ...]


class PerFrameOffer(NamedTuple):
    """The answers to a GET of the per-frame capability, without a buffer and with one."""

    size_query: Answer
    reply: Answer
    evidence: tuple[str, ...]


@dataclass
class Survey(ABC):
    info: DeviceInfo
    sources: ProfileSources
    fresh: bool  # nothing has changed a setting since the driver started
    unsafe: bool
    required: tuple[str, ...] = ()  # what the team says that the product must have
    pins: tuple[PinFactory, ...] = ()
    offers: dict[str, Offer] = field(default_factory=dict)
    unreadable: dict[str, tuple[EndOfCase, tuple[str, ...]]] = field(default_factory=dict)
    depth: str = "quick"
    not_implemented: list[str] = field(default_factory=list)  # controls that are absent by error 1
    route_problem: str = ""  # why this adapter's GETs do not get through
    per_frame: PerFrameOffer | None = None  # None in a recording that lacks it
    per_frame_sent: bool = False  # whether the driver has taken any in this run
    classic: ClassicFacts = field(default_factory=ClassicFacts)
    allow_motion: bool = False  # controls that may move a motor can be set

    @cached_property
    def plug_ins(self) -> tuple[str, ...]:
        """What stands between applications and the layer that the adapter sees."""
        return self.installed_plug_ins if self.info.layer is Layer.KERNEL else ()

    @property
    def installed_plug_ins(self) -> tuple[str, ...]:
        return plug_ins(self.sources.interface) if self.sources.interface else ()

    def out_of_reach(self, *abilities: Ability) -> CannotLook | None:
        """Why what takes these cannot be observed through this adapter, if it cannot."""
        for ability in (each for each in abilities if each in self.info.lacks):
            if ability is not Ability.SOLE_CLIENT:
                return CannotCarry(_WITHOUT[ability])
            if not self.fresh:
                return CannotLook(
                    "Windows applies a user's saved settings as a stream starts: run with --fresh "
                    "if there are none, or use --device ioctl"
                )
        return None

    def demand(self, ability: Ability) -> None:
        if obstacle := self.out_of_reach(ability):
            raise obstacle

    def absence(self, what: str) -> EndOfCase:
        """What the filter lacks, the camera may still have."""
        if self.plug_ins:
            return CannotLook(f"{what}, but {self.plug_ins[0]} may supply it")
        return Unsupported(what)

    # The client judges nothing, so it asks the rules what is fit to work with.
    @abstractmethod
    def is_sound(self, found: DataRange) -> bool:
        """Whether the driver has to take this range of its own."""

    @abstractmethod
    def broken_by(self, ref: RangeRef) -> set[str]: ...

    @abstractmethod
    def new_fault(self, reading: Reading) -> Violation | None: ...

    def offer(self, name: str) -> Offer:
        if name in self.offers:
            return self.offers[name]
        if name in self.unreadable:
            raise self.unreadable[name][0].with_traceback(None)
        raise self.absence(f"the driver does not offer {name}")

    def classic_offer(self, name: str) -> ClassicOffer:
        if name in self.classic.offers:
            return self.classic.offers[name]
        self.demand_classic_survey()
        if name in self.classic.doubtful:
            status = status_name(self.classic.doubtful[name][0])
            raise CannotLook(f"{name} gave {status}, which does not say whether it is offered")
        raise self.absence(f"the driver does not offer the classic {name}")

    def demand_classic_survey(self) -> None:
        if not self.classic.recorded:
            raise CannotLook("not recorded: the run did not ask for the classic property sets")

    def has(self, name: str) -> bool:
        """Whether the driver claims the control, even if it cannot be read."""
        ending = self.unreadable.get(name, (None,))[0]
        return name in self.offers or not isinstance(ending, Unsupported | None)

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
        named_first = sorted(self.pins, key=lambda pin: pin.category not in ROLES)
        return [pin for role in roles for pin in named_first if pin.role is role]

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

    def cheap_ranges(self, pin: int) -> list[DataRange]:
        """The pin's ranges that make formats, from the best one for a quick stream."""
        usable = [(ref, r) for ref, r in self.ranges.items() if ref.pin == pin and r.is_for_anyone]

        def cost(entry: tuple[RangeRef, DataRange]) -> tuple[bool, int, int]:
            ref, found = entry
            slowness = found.timing.AvgTimePerFrame // 400_000 if found.timing else 0
            return bool(self.broken_by(ref)), slowness, found.size.cx * found.size.cy

        return [found for _, found in sorted(usable, key=cost)]
