"""The four property sets that Windows 8 added, each with one property."""

from typing import NamedTuple
from uuid import UUID

from ksmedia.classic import sets, structures
from ksmedia.classic.table import CAMERA_PREFIX
from ksmedia.layout import Structure


class Property(NamedTuple):
    name: str
    property_set: UUID
    structure: type[Structure]
    twins: tuple[str, ...] = ()  # extended controls that may share its state

    @property
    def sdk_name(self) -> str:
        return f"{CAMERA_PREFIX}{self.name}_PROPERTY"


FLASH = Property("FLASH", sets.FLASH, structures.Flash, ("FLASHMODE",))
STABILIZATION = Property(
    "VIDEO_STABILIZATION_MODE",
    sets.VIDEO_STABILIZATION,
    structures.Stabilization,
    ("VIDEOSTABILIZATION",),
)
REGION = Property(
    "REGION_OF_INTEREST",
    sets.REGION_OF_INTEREST,
    structures.Region,
    ("FOCUSMODE", "EXPOSUREMODE", "WHITEBALANCEMODE", "ROI_ISPCONTROL"),
)
IMAGE_PIN = Property(
    "IMAGE_PIN_CAPABILITY", sets.IMAGE_PIN_CAPABILITY, structures.ImagePinCapability
)

PROPERTIES = {each.property_set: each for each in (FLASH, STABILIZATION, REGION, IMAGE_PIN)}


def is_defined_mode(state: structures.Flash | structures.Stabilization, capabilities: int) -> bool:
    if isinstance(state, structures.Flash):
        return state.Flash <= sets.FLASH_AUTO
    if state.VideoStabilizationMode == sets.STABILIZATION_AUTO:
        return bool(capabilities & sets.AUTO)
    return state.VideoStabilizationMode < sets.STABILIZATION_AUTO
