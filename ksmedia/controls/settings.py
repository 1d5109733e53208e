"""What goes to an extended control in a SET, and what comes back from a GET."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from msgspec import Struct

from ksmedia.controls import extended
from ksmedia.controls.extended import HEADER_SIZE, OWN_BITS, Header, Roi, RoiControl, RoiHeader
from ksmedia.controls.model import Content, Control
from ksmedia.controls.table import BY_ID, BY_NAME, EV_STEPS_PER_STOP
from ksmedia.errors import MalformedError
from ksmedia.layout import I32_MAX, U32_MAX, Hex, Structure
from ksmedia.profiles.structures import ProfileKey
from ksmedia.streaming.video import Size

S = TypeVar("S", bound=Structure)

Regions = Sequence[tuple[int, Sequence[Roi]]]  # by the id of the control that they steer


class Setting(Struct, frozen=True, omit_defaults=True):
    control: str  # its name without the SDK prefix
    flags: int = 0
    payload: Hex = Hex()

    @classmethod
    def of(cls, control: str, flags: int, payload: Structure | bytes) -> "Setting":
        return cls(control, flags, Hex(payload if isinstance(payload, bytes) else payload.pack()))

    def __str__(self) -> str:
        return spell_setting(BY_NAME[self.control], self.flags, self.payload)


class RawSet(Struct, frozen=True, omit_defaults=True):
    """A SET whose header is given whole, right or wrong."""

    control: str
    header: Header
    payload: Hex
    length: int | None = None  # at which the buffer is cut off


class Reading:
    """A GET's reply. Raises MalformedError if it does not hold a header."""

    def __init__(self, control: Control, data: bytes) -> None:
        self.control = control
        self.data = data
        self.header = Header.unpack(data)
        self.flags = self.header.Flags & OWN_BITS
        self.capability = self.header.Capability & OWN_BITS
        self.payload = data[HEADER_SIZE:]

    def body(self, kind: type[S]) -> S:
        return kind.unpack(self.payload)

    def items(self, kind: type[S], count: int) -> list[S]:
        """The list that follows the fixed part of the payload."""
        start = self.control.size
        return [kind.unpack(self.data, start + n * kind.sizeof()) for n in range(count)]

    def offers(self, flags: int) -> bool:
        """Whether Capability lists these flags, for a control that lists its flags there."""
        if self.control.exact_capability == 0 or not self.control.lists_settings:
            return True
        return not flags & ~self.capability

    def __str__(self) -> str:
        return spell_setting(self.control, self.header.Flags, self.payload)


class Abilities(Struct, frozen=True):
    """What a device says that it can do: all that is needed to build settings for it."""

    readings: Mapping[str, Reading]  # the first GET of each control, by name
    photo_sizes: tuple[Size, ...] = ()
    profiles: tuple[ProfileKey, ...] = ()
    video_pins: int = 0
    streamed: tuple[Size, ...] = ()  # the sizes that run now, where that is known

    def region_caps(self) -> list[extended.RoiCaps]:
        reading = self.readings.get("ROI_CONFIGCAPS")
        return region_caps(reading) if reading else []

    def window_caps(self) -> list[extended.WindowCaps]:
        reading = self.readings.get("DIGITALWINDOW_CONFIGCAPS")
        every = window_caps(reading) if reading else []
        return [c for c in every if Size(c.ResolutionX, c.ResolutionY) in self.streamed] or every

    def view_stops(self) -> tuple[int, ...]:
        reading = self.readings.get("FIELDOFVIEW2_CONFIGCAPS")
        return reading.body(extended.FieldOfViewCaps).stops if reading else ()


def region_caps(reading: Reading) -> list[extended.RoiCaps]:
    return reading.items(extended.RoiCaps, reading.body(extended.RoiCapsHeader).ConfigCapCount)


def window_caps(reading: Reading) -> list[extended.WindowCaps]:
    return reading.items(extended.WindowCaps, reading.body(extended.WindowCapsHeader).Count)


def low_half(value: int) -> int:
    """The ul member of KSCAMERA_EXTENDEDPROP_VALUE. The rest of the union may hold anything."""
    return value & U32_MAX


def ranged_value(body: extended.VideoProcSetting) -> int:
    """The value as Min and Max count it: signed only where they go below 0."""
    value = low_half(body.VideoProc)
    return value - 2**32 if body.Min < 0 and value > I32_MAX else value


def pack_regions(regions: Regions) -> bytes:
    body = b"".join(
        RoiControl(control, len(rois)).pack() + b"".join(roi.pack() for roi in rois)
        for control, rois in regions
    )
    return RoiHeader(RoiHeader.sizeof() + len(body), len(regions)).pack() + body


def unpack_regions(payload: bytes) -> list[tuple[int, list[Roi]]]:
    return [(control.ControlId, rois) for control, rois in region_controls(payload)]


def region_controls(payload: bytes) -> list[tuple[RoiControl, list[Roi]]]:
    regions, offset = [], RoiHeader.sizeof()
    for _ in range(RoiHeader.unpack(payload).ControlCount):
        control = RoiControl.unpack(payload, offset)
        offset += RoiControl.sizeof()
        rois = [Roi.unpack(payload, offset + n * Roi.sizeof()) for n in range(control.ROICount)]
        offset += len(rois) * Roi.sizeof()
        regions.append((control, rois))
    return regions


def spell_setting(control: Control, flags: int, payload: bytes) -> str:
    try:
        if control.content is Content.EV_STEPS and flags in EV_STEPS_PER_STOP:
            return _spell_ev(flags, extended.EvCompensation.unpack(payload))
        value = _spell_payload(control, payload)
    except MalformedError:
        value = f"a malformed payload of {len(payload)} bytes"
    parts = [control.spell(flags)] if control.names or flags else []
    return " ".join([*parts, value]).strip() or "0"


def _spell_ev(flags: int, body: extended.EvCompensation) -> str:
    per_stop = EV_STEPS_PER_STOP[flags]
    unit = {6: "sixths", 4: "quarters", 3: "thirds", 2: "halves", 1: "whole stops"}[per_stop]
    value = f"{body.Value / per_stop:.3g} EV (Value {body.Value}, in {unit})"
    return f"{value} of {body.Min}..{body.Max} EV{_unusual(body, 'Mode', 'Reserved')}"


def _unusual(body: Structure, *names: str) -> str:
    return "".join(f", {name} {getattr(body, name):#x}" for name in names if getattr(body, name))


def _spell_region(roi: Roi) -> str:
    info = roi.ROIInfo
    rest = _unusual(info, "RegionOfInterestType") + _unusual(roi, "Reserved")
    return f"{info.Region} Flags {info.Flags:#x} Weight {info.Weight}{rest}"


def _spell_payload(control: Control, payload: bytes) -> str:
    match control.content:
        case Content.RATE:
            return str(extended.Ratio.unpack(payload))
        case Content.PERCENT | Content.TIME | Content.PANEL | Content.VIEW_STOP:
            return f"value {extended.Value.unpack(payload).Value}"
        case Content.RANGED:
            body = extended.VideoProcSetting.unpack(payload)
            mode = f" in Mode {body.Mode}" if body.Mode else ""
            return (
                f"value {body.VideoProc}{mode} of {body.Min}..{body.Max} step {body.Step}"
                + _unusual(body, "Reserved")
            )
        case Content.EV_STEPS:
            steps = extended.EvCompensation.unpack(payload)
            return f"value {steps.Value} of {steps.Min}..{steps.Max} EV"
        case Content.PROFILE:
            choice = extended.ProfileChoice.unpack(payload)
            return str(ProfileKey(choice.ProfileId, choice.Index)) + _unusual(choice, "Reserved")
        case Content.REGIONS:
            return "; ".join(
                f"{BY_ID[target].name if target in BY_ID else target} "
                + (" ".join(map(_spell_region, rois)) or "none")
                for target, rois in unpack_regions(payload)
            ) or "no regions"  # fmt: skip
        case Content.VIEW_CAPS:
            return f"stops {list(extended.FieldOfViewCaps.unpack(payload).stops)}"
    if control.payload is None or not any(payload[: control.payload.sizeof()]):
        return ""
    members = control.payload.unpack(payload)
    return " ".join(
        f"{name}={getattr(members, name)}"
        for name in members.__struct_fields__
        if getattr(members, name)
    )
