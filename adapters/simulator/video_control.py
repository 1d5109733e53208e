"""The video control set: photo triggers, flips and frame rates."""

from collections.abc import Mapping

from adapters.simulator.formats import Range, multiple_item
from adapters.simulator.photo_pin import PhotoPin, depends_on_capture
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import Property, Request
from adapters.simulator.settings import Settings
from ksmedia.classic import sets
from ksmedia.classic.sets import FrameRateProperty
from ksmedia.classic.structures import ActualFrameRate, FrameRates
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Role, VideoControlMode, VideoControlProperty

FLIPS = sets.KS_VideoControlFlag_FlipHorizontal | sets.KS_VideoControlFlag_FlipVertical
_SEQUENCE_TRIGGERS = (
    ks.KS_VideoControlFlag_StartPhotoSequenceCapture
    | ks.KS_VideoControlFlag_StopPhotoSequenceCapture
)
_LONGEST_TIME = 2**63 - 1


class VideoControl:
    def __init__(self, settings: Settings, pins: Mapping[int, Pin]) -> None:
        self.settings = settings
        self.habits = settings.spec.habits
        self.offers = settings.spec.properties
        self.pins = pins

    def find_property(self, property_id: int) -> Property | None:
        match property_id:
            case VideoControlProperty.CAPS:
                return Property(self.get_caps)
            case VideoControlProperty.MODE:
                return Property(self.get_mode, self.set_mode)
            case FrameRateProperty.FRAME_RATES if self.offers.frame_rates:
                return Property(self.get_frame_rates)
            case FrameRateProperty.ACTUAL_FRAME_RATE if self.offers.frame_rates:
                return Property(self.get_actual_rate)
        return None

    def factory(self, pin_id: int) -> PinFactory | None:
        factories = self.settings.factories
        return factories[pin_id] if pin_id < len(factories) else None

    def asked(self, request: Request) -> VideoControlMode:
        """Of a GET. A buffer that is too short for the answer cannot name a stream."""
        has_room = len(request.value) >= VideoControlMode.sizeof()
        from_data = self.habits.stream_index_from == "data" and has_room
        return VideoControlMode.unpack(request.value if from_data else request.descriptor)

    # Capabilities and modes.

    def caps(self, factory: PinFactory) -> int:
        if factory.role != Role.PHOTO:
            return self.offers.flips if factory.streams_as else 0
        caps = ks.KS_VideoControlFlag_Trigger
        if not depends_on_capture(factory, self.settings):
            caps |= ks.KS_VideoControlFlag_IndependentImagePin
        return caps | (_SEQUENCE_TRIGGERS if self.settings.control("PHOTOMODE", factory.id) else 0)

    def reported_caps(self, factory: PinFactory) -> int:
        return self.caps(factory)

    def get_caps(self, request: Request) -> bytes | int:
        asked = self.asked(request)
        factory = self.factory(asked.StreamIndex)
        if factory is None:
            return Status.INVALID_PARAMETER
        return asked.replace(Mode=self.reported_caps(factory)).pack()

    def has_mode(self, factory: PinFactory) -> bool:
        return self.habits.mode_on_every_pin or bool(self.caps(factory))

    def get_mode(self, request: Request) -> bytes | int:
        asked = self.asked(request)
        factory = self.factory(asked.StreamIndex)
        if factory is None or not self.has_mode(factory):
            return Status.INVALID_PARAMETER
        lasting = self.caps(factory) & ks.KS_VideoControlFlag_IndependentImagePin
        return asked.replace(Mode=lasting | self.settings.flips.get(factory.id, 0)).pack()

    def set_mode(self, request: Request) -> int:
        asked = VideoControlMode.unpack(request.value)
        factory, mode = self.factory(asked.StreamIndex), asked.Mode
        if factory is None or not self.has_mode(factory) or mode & ~self.caps(factory):
            return Status.INVALID_PARAMETER
        if not mode & (ks.KS_VideoControlFlag_Trigger | _SEQUENCE_TRIGGERS):
            self.flip(factory, mode & FLIPS)
            return Status.SUCCESS
        pin = self.pins.get(factory.id)
        return pin.trigger(mode) if isinstance(pin, PhotoPin) else Status.INVALID_DEVICE_STATE

    def flip(self, factory: PinFactory, flips: int) -> None:
        self.settings.flips[factory.id] = flips

    # Frame rates.

    def intervals(self, offered: Range) -> list[int]:
        return sorted({offered.caps.MinFrameInterval, offered.caps.MaxFrameInterval})

    def get_frame_rates(self, request: Request) -> bytes | int:
        asked = FrameRates.unpack(request.descriptor)
        factory = self.factory(asked.StreamIndex)
        entries = factory.entries[asked.RangeIndex :] if factory else []
        if not entries or not isinstance(entries[0], Range):
            return Status.INVALID_PARAMETER
        intervals = self.intervals(entries[0])
        return multiple_item([each.to_bytes(8, "little", signed=True) for each in intervals])

    def actual_intervals(self, pin: Pin | None) -> tuple[int, int] | None:
        """The present one, and the shortest that could be had."""
        if pin is None:
            return None
        return min(pin.frame_interval(), _LONGEST_TIME), pin.range.shortest_interval

    def get_actual_rate(self, request: Request) -> bytes | int:
        asked = ActualFrameRate.unpack(request.descriptor)
        intervals = self.actual_intervals(self.pins.get(asked.StreamIndex))
        if intervals is None:
            return Status.NOT_SUPPORTED
        actual, best = intervals
        return asked.replace(
            CurrentActualFrameRate=actual, CurrentMaxAvailableFrameRate=best
        ).pack()
