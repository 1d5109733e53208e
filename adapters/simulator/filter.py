"""An open filter: it routes properties, creates pins and enables events."""

from collections.abc import Callable
from functools import partial

from adapters.simulator.controls.models import ControlModel
from adapters.simulator.driver import Driver
from adapters.simulator.formats import Format, Range, pack_list
from adapters.simulator.photo_pin import PhotoPin, depends_on_capture
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import IDENTIFIER, Property, PropertyTarget, Request, ulong
from adapters.simulator.settings import Event
from adapters.simulator.video_pin import VideoPin
from ksmedia import guids
from ksmedia.controls.extended import FILTERSCOPE, HEADER_SIZE, Header
from ksmedia.errors import MalformedError
from ksmedia.layout import U32_MAX
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import (
    PinConnect,
    PinInstances,
    PinProperty,
    PinRequest,
    Role,
    VideoControlMode,
)
from ksmedia.streaming.video import Size

_PIN_SET = guids.KSPROPSETID_Pin.bytes_le
_CONTROL_SET = guids.KSPROPERTYSETID_ExtendedCameraControl.bytes_le
_VIDEO_CONTROL_SET = guids.PROPSETID_VIDCAP_VIDEOCONTROL.bytes_le
_PER_FRAME_SET = guids.KSPROPERTYSETID_PerFrameSettingControl.bytes_le
_EVENT_SET = guids.KSEVENTSETID_ExtendedCameraControl.bytes_le
_PIN_PROPERTIES = frozenset(PinProperty)
_SEQUENCE_TRIGGERS = (
    ks.KS_VideoControlFlag_StartPhotoSequenceCapture
    | ks.KS_VideoControlFlag_StopPhotoSequenceCapture
)


class Filter(PropertyTarget):
    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.habits = driver.habits
        self.settings = driver.settings_for_new_filter()
        self.pins: dict[int, Pin] = {}

    def property_sets(self) -> dict[bytes, Callable[[int], Property | None]]:
        sets: dict[bytes, Callable[[int], Property | None]] = {
            _PIN_SET: self.factory_property,
            _VIDEO_CONTROL_SET: self.video_control_property,
        }
        if self.driver.models:
            sets[_CONTROL_SET] = self.control_property
        if self.settings.per_frame.is_supported:
            sets[_PER_FRAME_SET] = self.settings.per_frame.find_property
        return sets

    def close(self) -> int:
        self.settings.disable_events(self)
        return Status.SUCCESS

    # Pin factories.

    def factory_property(self, property_id: int) -> Property | None:
        if property_id == PinProperty.CTYPES:
            return Property(lambda _: ulong(len(self.driver.factories)))
        if property_id in _PIN_PROPERTIES:
            return Property(partial(self.ask_factory, property_id))
        return None

    def ask_factory(self, property_id: int, request: Request) -> bytes | int:
        factory = self.driver.factory(PinRequest.unpack(request.descriptor).PinId)
        if factory is None:
            return Status.INVALID_PARAMETER
        match property_id:
            case PinProperty.CINSTANCES:
                return PinInstances(factory.instances, factory.id in self.pins).pack()
            case PinProperty.GLOBALCINSTANCES:
                # It is optional, and only a driver with a limit over all filters has use for it.
                if self.driver.spec.bench.busy != "instance":
                    return Status.NOT_FOUND
                return PinInstances(factory.instances, factory.instances).pack()
            case PinProperty.INTERFACES | PinProperty.MEDIUMS:
                only = factory.medium if property_id == PinProperty.MEDIUMS else factory.interface
                return _list_or_its_start(pack_list(only), request)
            case PinProperty.DATARANGES:
                return _list_or_its_start(self.listing(factory), request)
            case PinProperty.CONSTRAINEDDATARANGES:
                return _list_or_its_start(self.constrained_listing(factory), request)
            case PinProperty.DATAINTERSECTION:
                return factory.intersect(request.descriptor[PinRequest.sizeof() :])
        return factory.fact(property_id)

    def sizes_of_profile(self, factory: PinFactory) -> list[Size] | None:
        """None unless the selected profile limits this pin to some sizes."""
        profile = self.driver.store.find(self.settings.profile)
        if not self.habits.profile_narrows_ranges or not profile or not factory.role:
            return None
        entries = self.driver.store.media(profile, factory.role)
        return [Size(entry.Resolution.X, entry.Resolution.Y) for entry in entries]

    def listing(self, factory: PinFactory) -> bytes:
        return factory.listing

    def constrained_listing(self, factory: PinFactory) -> bytes:
        sizes = self.sizes_of_profile(factory)
        if sizes is None:
            return self.listing(factory)
        return factory.pack_ranges(
            each
            for each in factory.ranges
            if any(factory.admits_size(each.caps, size) for size in sizes)
        )

    # Pins.

    def create_pin(self, connect: bytes) -> Pin | int:
        if len(connect) < PinConnect.sizeof():
            return Status.INVALID_BUFFER_SIZE
        request = PinConnect.unpack(connect)
        factory = self.driver.factory(request.PinId)
        if factory is None or not factory.instances or request.PinToHandle:
            return Status.INVALID_PARAMETER
        if factory.id in self.pins or self.driver.spec.bench.busy == "instance":
            return Status.INVALID_DEVICE_STATE
        if not factory.carries(request):
            return Status.NO_MATCH
        try:
            return self.connect(factory, Format.unpack(connect[PinConnect.sizeof() :]))
        except MalformedError:
            return Status.NO_MATCH

    def connect(self, factory: PinFactory, wanted: Format) -> Pin | int:
        within = self.range_for_connection(factory, wanted)
        if within is None:
            return Status.NO_MATCH
        if self.driver.spec.bench.busy == "create":
            return Status.NO_SYSTEM_RESOURCES
        kind: type[Pin] = PhotoPin if factory.role == Role.PHOTO else VideoPin
        pin = self.driver.parts.choose(kind)(self, factory, wanted, within)
        if status := pin.admission():
            return status
        self.pin_created(pin)
        return pin

    def range_for_connection(self, factory: PinFactory, wanted: Format) -> Range | None:
        sizes = self.sizes_of_profile(factory)
        if sizes is not None and wanted.size not in sizes:
            return None
        return factory.range_for_connection(wanted)

    def acquire(self, pin: Pin) -> int:
        return self.driver.acquire(pin)

    def pin_created(self, pin: Pin) -> None:
        self.pins[pin.id] = pin
        self.settings.pins.append(pin)
        self.driver.pins.append(pin)

    def pin_closed(self, pin: Pin) -> None:
        self.pins.pop(pin.id, None)
        self.settings.pins.remove(pin)
        self.driver.pins.remove(pin)
        self.settings.disable_events(pin)

    # Extended controls. `through` is the pin on whose handle a request came.

    def reachable_model(self, control_id: int, through: int | None) -> ControlModel | None:
        model = self.driver.models_by_id.get(control_id)
        if model is None:
            return None
        if through is not None:
            return model if through in model.pins else None
        on_pin_only = self.habits.pin_controls_on == "pin" and FILTERSCOPE not in model.pins
        return None if on_pin_only else model

    def control_property(self, control_id: int, through: int | None = None) -> Property | None:
        model = self.reachable_model(control_id, through)
        if model is None:
            return None
        return Property(
            partial(self.get_control, model, through),
            partial(self.set_control, model, through) if model.settable else None,
            self.habits.empty_buffer,
        )

    def addressed_pin(self, model: ControlModel, through: int | None, header: Header) -> int:
        if through is not None:
            return through
        is_blank = header.Version == 0 and header.Size == 0
        return model.pins[0] if is_blank or model.pins == (FILTERSCOPE,) else header.PinId

    def get_control(
        self, model: ControlModel, through: int | None, request: Request
    ) -> bytes | int:
        has_header = len(request.value) >= HEADER_SIZE
        header = Header.unpack(request.value) if has_header else Header(Version=0)
        control = self.settings.control(model.name, self.addressed_pin(model, through, header))
        return control.answer_get(request.value) if control else Status.INVALID_PARAMETER

    def set_control(self, model: ControlModel, through: int | None, request: Request) -> int:
        if len(request.value) < HEADER_SIZE:
            return Status.BUFFER_TOO_SMALL
        header = Header.unpack(request.value)
        control = self.settings.control(model.name, self.addressed_pin(model, through, header))
        return control.answer_set(request.value) if control else Status.INVALID_PARAMETER

    def enable_event(self, request: bytes, pin: Pin | None = None) -> Event | int:
        if len(request) < IDENTIFIER.size:
            return Status.INVALID_BUFFER_SIZE
        set_id, control_id, flags = IDENTIFIER.unpack_from(request)
        if set_id != _EVENT_SET or (pin and self.habits.pin_controls_on == "filter"):
            return Status[self.habits.unknown_set.upper()]
        model = self.driver.models_by_id.get(control_id)
        if model is None or not model.is_async:
            return Status.NOT_FOUND
        if flags not in (ks.KSEVENT_TYPE_ENABLE, ks.KSEVENT_TYPE_ONESHOT):
            return Status.INVALID_PARAMETER
        event = Event(pin or self, self.settings, control_id, flags == ks.KSEVENT_TYPE_ONESHOT)
        self.settings.events.append(event)
        return event

    # Photo triggers.

    def video_control_property(self, property_id: int) -> Property | None:
        if property_id == ks.VideoControlProperty.CAPS:
            return Property(partial(self.get_video_control, U32_MAX))
        if property_id == ks.VideoControlProperty.MODE:
            lasting = ks.KS_VideoControlFlag_IndependentImagePin
            return Property(partial(self.get_video_control, lasting), self.set_video_control)
        return None

    def video_control_caps(self, factory: PinFactory) -> int:
        if factory.role != Role.PHOTO:
            return 0
        caps = ks.KS_VideoControlFlag_Trigger
        if not depends_on_capture(factory, self.settings):
            caps |= ks.KS_VideoControlFlag_IndependentImagePin
        return caps | (_SEQUENCE_TRIGGERS if self.settings.control("PHOTOMODE", factory.id) else 0)

    def get_video_control(self, mask: int, request: Request) -> bytes | int:
        asked = VideoControlMode.unpack(request.descriptor)
        factory = self.driver.factory(asked.StreamIndex)
        if factory is None:
            return Status.INVALID_PARAMETER
        return asked.replace(Mode=self.video_control_caps(factory) & mask).pack()

    def set_video_control(self, request: Request) -> int:
        asked = VideoControlMode.unpack(request.value)
        factory, mode = self.driver.factory(asked.StreamIndex), asked.Mode
        if factory is None or mode & ~self.video_control_caps(factory):
            return Status.INVALID_PARAMETER
        if not mode & (ks.KS_VideoControlFlag_Trigger | _SEQUENCE_TRIGGERS):
            return Status.SUCCESS
        pin = self.pins.get(factory.id)
        return pin.trigger(mode) if isinstance(pin, PhotoPin) else Status.INVALID_DEVICE_STATE


def _list_or_its_start(listing: bytes, request: Request) -> bytes:
    """A buffer that holds exactly Size, or Size and Count, is a way to ask for just those."""
    room = len(request.value)
    return listing[:room] if room in (4, ks.MultipleItem.sizeof()) else listing
