"""An open filter: it routes properties, creates pins and enables events."""

from functools import partial

from adapters.simulator.classic_sets import ClassicSets
from adapters.simulator.controls.models import ControlModel
from adapters.simulator.driver import Driver
from adapters.simulator.formats import Format, Range, pack_list
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.properties import (
    IDENTIFIER,
    Finder,
    Property,
    PropertyTarget,
    Request,
    list_or_its_start,
    ulong,
)
from adapters.simulator.settings import Event
from adapters.simulator.video_pin import VideoPin
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.controls.extended import FILTERSCOPE, HEADER_SIZE, Header
from ksmedia.errors import MalformedError
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import PinConnect, PinInstances, PinProperty, PinRequest, Role
from ksmedia.streaming.video import Size

_PIN_SET = guids.KSPROPSETID_Pin.bytes_le
_CONTROL_SET = guids.KSPROPERTYSETID_ExtendedCameraControl.bytes_le
_PER_FRAME_SET = guids.KSPROPERTYSETID_PerFrameSettingControl.bytes_le
_EVENT_SET = guids.KSEVENTSETID_ExtendedCameraControl.bytes_le
_PIN_PROPERTIES = frozenset({*PinProperty, sets.KSPROPERTY_PIN_NAME})


class Filter(PropertyTarget):
    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.habits = driver.habits
        self.settings = driver.settings_for_new_filter()
        self.pins: dict[int, Pin] = {}
        self.classic_sets = ClassicSets(self.settings, self.pins)

    def find_set(self, set_id: bytes, node: int | None) -> Finder | None:
        if node is None and set_id == _CONTROL_SET and self.driver.models:
            return self.control_property
        if node is None and set_id == _PIN_SET:
            return self.factory_property
        if node is None and set_id == _PER_FRAME_SET and self.settings.per_frame.is_supported:
            return self.settings.per_frame.find_property
        return self.classic_sets.find_set(set_id, node)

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
                return self.instances(factory).pack()
            case PinProperty.GLOBALCINSTANCES:
                # It is optional, and only a driver with a limit over all filters has use for it.
                if self.driver.spec.bench.busy != "instance":
                    return Status.NOT_FOUND
                return PinInstances(factory.instances, factory.instances).pack()
            case PinProperty.INTERFACES | PinProperty.MEDIUMS:
                only = factory.medium if property_id == PinProperty.MEDIUMS else factory.interface
                return list_or_its_start(pack_list(only), request)
            case PinProperty.DATARANGES:
                return list_or_its_start(self.listing(factory), request)
            case PinProperty.CONSTRAINEDDATARANGES:
                return list_or_its_start(self.constrained_listing(factory), request)
            case PinProperty.DATAINTERSECTION:
                return factory.intersect(request.descriptor[PinRequest.sizeof() :])
        return factory.fact(property_id)

    def instances(self, factory: PinFactory) -> PinInstances:
        return PinInstances(factory.instances, factory.id in self.pins)

    def has_room_for(self, factory: PinFactory) -> bool:
        return factory.id not in self.pins and self.driver.spec.bench.busy != "instance"

    def sizes_of_profile(self, factory: PinFactory) -> list[Size] | None:
        """None unless the selected profile limits this pin to some sizes."""
        profile = self.settings.declared_profile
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
        if not self.has_room_for(factory):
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
        self.pins.setdefault(pin.id, pin)
        self.settings.pins.append(pin)
        self.driver.pins.append(pin)

    def pin_closed(self, pin: Pin) -> None:
        if self.pins.get(pin.id) is pin:
            del self.pins[pin.id]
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

    # Events.

    def enable_event(self, request: bytes, pin: Pin | None = None) -> Event | int:
        if len(request) < IDENTIFIER.size:
            return Status.INVALID_BUFFER_SIZE
        set_id, event_id, flags = IDENTIFIER.unpack_from(request)
        if pin and (set_id != _EVENT_SET or self.habits.pin_controls_on == "filter"):
            return Status[self.habits.unknown_set.upper()]
        source: int | str = event_id
        if set_id != _EVENT_SET:
            source = self.classic_sets.event_source(set_id, event_id)
            if isinstance(source, int):
                return source
        elif not (model := self.driver.models_by_id.get(event_id)) or not model.is_async:
            return Status.NOT_FOUND
        if flags not in (ks.KSEVENT_TYPE_ENABLE, ks.KSEVENT_TYPE_ONESHOT):
            return Status.INVALID_PARAMETER
        event = Event(pin or self, self.settings, source, flags == ks.KSEVENT_TYPE_ONESHOT)
        self.settings.listen(event)
        return event
