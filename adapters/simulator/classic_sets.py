"""Which of the classic sets a filter has, and where their requests and events go."""

from collections.abc import Mapping
from functools import partial
from uuid import UUID

from adapters.simulator.classic.windows8 import REGION_EVENT, WINDOWS8_SETS
from adapters.simulator.pin import Pin
from adapters.simulator.properties import Finder, Property
from adapters.simulator.settings import Settings
from adapters.simulator.topology import NODE_SETS, Topology
from adapters.simulator.video_control import VideoControl
from ksmedia.classic import sets
from ksmedia.classic.table import CLASSIC, CLASSIC_BY_ID, CLASSIC_CONTROLS
from ksmedia.status import Status

_VIDEO_CONTROL, _TOPOLOGY = sets.VIDEOCONTROL.bytes_le, sets.TOPOLOGY.bytes_le
_CONTROL_SETS = {each.bytes_le: each for each in NODE_SETS}
_ASYNC_SET = sets.KSEVENTSETID_CameraAsyncControl.bytes_le
_EVENTS = {
    (sets.EVENTSETID_VIDCAP_CAMERACONTROL_REGION_OF_INTEREST.bytes_le, 0): REGION_EVENT,
    (sets.CAMERACONTROL.bytes_le, CLASSIC["PRIVACY"].id): "PRIVACY",
    **{(_ASYNC_SET, each.event): each.name for each in CLASSIC_CONTROLS if each.event is not None},
}


class ClassicSets:
    def __init__(self, settings: Settings, pins: Mapping[int, Pin]) -> None:
        self.settings = settings
        self.habits = settings.spec.habits
        self.offers = settings.spec.properties
        self.pins = pins

    def find_set(self, set_id: bytes, node: int | None) -> Finder | None:
        settings = self.settings
        if set_id in _CONTROL_SETS:
            return self._control_set(_CONTROL_SETS[set_id], node)
        if node is not None:
            return None
        if set_id == _VIDEO_CONTROL and self.offers.video_control:
            return settings.parts.choose(VideoControl)(settings, self.pins).find_property
        if set_id == _TOPOLOGY and (self.offers.topology or self.habits.classic_on != "filter"):
            return settings.parts.choose(Topology)(settings).find_property
        if set_id in WINDOWS8_SETS and (only := settings.windows8.property_of(set_id)):
            return {0: only}.get
        return None

    def _control_set(self, property_set: UUID, node: int | None) -> Finder | None:
        place = "filter" if node is None else "node"
        if self.habits.classic_on not in (place, "both"):
            return None
        if node not in (None, NODE_SETS.index(property_set)):
            return None
        models = self.settings.classic_models.values()
        if not any(model.shape.property_set == property_set for model in models):
            return None
        return partial(self._control_property, property_set, node is not None)

    def _control_property(self, property_set: UUID, on_node: bool, item: int) -> Property | None:
        shape = CLASSIC_BY_ID.get((property_set, item))
        control = self.settings.classic(shape.name) if shape else None
        return control.as_property(on_node) if control else None

    def event_source(self, set_id: bytes, event_id: int) -> str | int:
        """The name under which the event is signalled, or why it cannot be enabled."""
        name = _EVENTS.get((set_id, event_id), "")
        if name == REGION_EVENT and self.settings.windows8.has_region_event():
            return name
        if control := self.settings.classic(name):
            return control.event_status() or name
        return Status[self.habits.unknown_set.upper()]
