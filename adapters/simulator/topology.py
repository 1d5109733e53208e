"""The filter's topology as a USB camera has it: a sensor, a processing unit, and the pins."""

from uuid import UUID

from adapters.simulator.formats import multiple_item, pack_list
from adapters.simulator.properties import Property, list_or_its_start
from adapters.simulator.settings import Settings
from adapters.simulator.table import parse_guid
from ksmedia.classic import sets
from ksmedia.classic.sets import KSFILTER_NODE, TopologyProperty
from ksmedia.classic.structures import TopologyConnection

# KSNODETYPE_VIDEO_CAMERA_TERMINAL and _PROCESSING, and the set on which each answers.
_NODES = tuple(UUID(f"DFF229{kind}-F70F-11D0-B917-00A0C9223196") for kind in ("E6", "E5"))
NODE_SETS = (sets.CAMERACONTROL, sets.VIDEOPROCAMP)
_TERMINAL, _PROCESSING = range(2)
_IN, _OUT = 1, 0  # the pins of a node


class Topology:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def find_property(self, property_id: int) -> Property | None:
        match property_id:
            case TopologyProperty.CATEGORIES:
                names = self.settings.spec.device.categories
                listing = multiple_item(
                    [parse_guid(name, "device.categories").bytes_le for name in names]
                )
            case TopologyProperty.NODES:
                listing = multiple_item([node.bytes_le for node in _NODES])
            case TopologyProperty.CONNECTIONS:
                listing = pack_list(*self.connections())
            case _:
                return None
        return Property(lambda request: list_or_its_start(listing, request))

    def connections(self) -> list[TopologyConnection]:
        outputs = (each.id for each in self.settings.factories if each.spec.dataflow == "out")
        return [
            TopologyConnection(_TERMINAL, _OUT, _PROCESSING, _IN),
            *(TopologyConnection(_PROCESSING, _OUT, KSFILTER_NODE, pin) for pin in outputs),
        ]
