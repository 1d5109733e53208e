"""Regions of interest for focus, exposure and white balance."""

from typing import Any, NamedTuple

from adapters.simulator.controls.base import Control, Setting
from ksmedia.controls.extended import Header, Roi, RoiCaps, RoiControl, RoiHeader, RoiInfo
from ksmedia.controls.table import BY_ID
from ksmedia.errors import MalformedError

_FACE = 1


class Group(NamedTuple):
    control_id: int
    regions: tuple[Roi, ...]


class Regions(Control):
    payload: tuple[Group, ...]

    def reset(self) -> None:
        self.flags, self.payload = self.model.flags, ()

    def reported_items(self) -> tuple[Any, ...]:
        return tuple(
            item
            for group in self.payload
            for item in (RoiControl(group.control_id, len(group.regions)), *group.regions)
        )

    def reported_payload(self, buffer: bytes) -> RoiHeader:
        size = RoiHeader.sizeof() + sum(item.sizeof() for item in self.reported_items())
        return RoiHeader(size, len(self.payload))

    def read_payload(self, body: bytes) -> tuple[Group, ...]:
        header = RoiHeader.unpack(body)
        if not header.sizeof() <= header.Size <= len(body):
            raise MalformedError("the regions' size does not fit the request")
        body, offset, groups = body[: header.Size], header.sizeof(), []
        for _ in range(header.ControlCount):
            control = RoiControl.unpack(body, offset)
            start = offset + control.sizeof()
            offset = start + control.ROICount * Roi.sizeof()
            regions = (Roi.unpack(body, at) for at in range(start, offset, Roi.sizeof()))
            groups.append(Group(control.ControlId, tuple(Roi(each.ROIInfo) for each in regions)))
        return tuple(groups)

    def interpret(self, header: Header, sent: tuple[Group, ...]) -> Setting:
        return Setting(header.Flags, sent)

    def nearest_valid(self, wanted: Setting) -> Setting:
        """It keeps the groups and regions that are valid, as many as there is room for."""
        listing = self.camera.models.get("ROI_CONFIGCAPS")
        offers = {caps.ControlId: caps for caps in (listing.items if listing else ())}
        kept = []
        for group in wanted.payload:
            if caps := offers.pop(group.control_id, None):
                valid = [each for each in group.regions if self.accepts_region(caps, each.ROIInfo)]
                kept.append(Group(group.control_id, tuple(valid[: caps.MaxNumberOfROIs])))
        return Setting(wanted.flags, tuple(kept))

    def affect_others(self) -> None:
        for group in self.payload if self.habits.regions_set_modes else ():
            steered = self.steered_by(group)
            mode = group.regions[0].ROIInfo.Flags if group.regions else 0
            if steered and steered.accepts_flags(mode):
                steered.store(Setting(mode, steered.payload))

    def steered_by(self, group: Group) -> Control | None:
        shape = BY_ID.get(group.control_id)
        return self.camera.control(shape.name) if shape else None

    def accepts_region(self, caps: RoiCaps, info: RoiInfo) -> bool:
        area = info.Region
        return (
            0 <= area.left <= area.right
            and 0 <= area.top <= area.bottom
            and 0 <= info.Weight <= 100
            and info.RegionOfInterestType in (0, _FACE)
            and not info.Flags & ~caps.Capability
        )
