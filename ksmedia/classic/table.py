"""The controls of the procamp and camera control sets, one entry each."""

from enum import Enum, auto
from uuid import UUID

from msgspec import Struct

from ksmedia.classic import sets
from ksmedia.controls.model import STREAM_DOCS

PROCAMP_PREFIX = "KSPROPERTY_VIDEOPROCAMP_"
CAMERA_PREFIX = "KSPROPERTY_CAMERACONTROL_"


class Kind(Enum):
    """What Value means."""

    LEVEL = auto()  # a point of the control's own range
    CHOICE = auto()  # one of the few values that its page lists
    SPEED = auto()  # signed; the motion goes on until a SET of 0
    STEP = auto()  # its sign moves another control one step, and 0 resets that control
    SHUTTER = auto()  # 1 while closed; Flags and Capabilities mean nothing
    LENS = auto()  # the structure is FocalLength


class ClassicControl(Struct, frozen=True, kw_only=True):
    property_set: UUID
    id: int
    name: str
    kind: Kind = Kind.LEVEL
    pair: bool = False  # it has Value2 too
    gettable: bool = True
    settable: bool = True
    motor: bool = False  # a SET may move the camera or its zoom lens

    # What its page asks for. Drivers use their own units, so the figures bind nobody.
    needs_range: bool = False  # and a default
    page_range: tuple[int, int] | None = None
    page_default: int | None = None

    moves: tuple[str, ...] = ()  # the classic controls that a SET of this one may change
    twins: tuple[str, ...] = ()  # extended controls that may share its state
    event: int | None = None  # in KSEVENTSETID_CameraAsyncControl

    @property
    def is_procamp(self) -> bool:
        return self.property_set == sets.VIDEOPROCAMP

    @property
    def is_relative(self) -> bool:
        return self.kind in (Kind.SPEED, Kind.STEP)

    @property
    def sdk_name(self) -> str:
        return (PROCAMP_PREFIX if self.is_procamp else CAMERA_PREFIX) + self.name

    @property
    def source(self) -> str:
        return STREAM_DOCS + self.sdk_name.lower().replace("_", "-")


_AMP, _CAM = sets.VIDEOPROCAMP, sets.CAMERACONTROL
_DEGREES, _ARC_SECONDS = (-180, 180), (-648_000, 648_000)
_VIEW = ("ZOOM", "DIGITALWINDOW", "FIELDOFVIEW2")
_EXPOSURE = ("EXPOSUREMODE", "ISO", "ISO_ADVANCED", "EVCOMPENSATION")

# fmt: off
CLASSIC_CONTROLS = (
    ClassicControl(
        property_set=_AMP, id=0, name="BRIGHTNESS", needs_range=True, page_range=(-10000, 10000),
        page_default=750,
    ),
    ClassicControl(
        property_set=_AMP, id=1, name="CONTRAST", needs_range=True, page_range=(0, 10000),
        page_default=100,
    ),
    ClassicControl(
        property_set=_AMP, id=2, name="HUE", needs_range=True, page_range=(-18000, 18000),
        page_default=0,
    ),
    ClassicControl(
        property_set=_AMP, id=3, name="SATURATION", needs_range=True, page_range=(0, 10000),
        page_default=100,
    ),
    ClassicControl(
        property_set=_AMP, id=4, name="SHARPNESS", needs_range=True, page_range=(0, 100),
        page_default=50,
    ),
    ClassicControl(property_set=_AMP, id=5, name="GAMMA", needs_range=True, page_range=(1, 500)),
    ClassicControl(
        property_set=_AMP, id=6, name="COLORENABLE", kind=Kind.CHOICE, page_range=(0, 1),
        page_default=1,
    ),
    ClassicControl(
        property_set=_AMP, id=7, name="WHITEBALANCE", needs_range=True,
        moves=("WHITEBALANCE_COMPONENT",), twins=("WHITEBALANCEMODE",),
    ),
    ClassicControl(
        property_set=_AMP, id=8, name="BACKLIGHT_COMPENSATION", kind=Kind.CHOICE,
        page_range=(0, 1), page_default=1,
    ),
    ClassicControl(property_set=_AMP, id=9, name="GAIN", twins=_EXPOSURE),
    ClassicControl(property_set=_AMP, id=10, name="DIGITAL_MULTIPLIER", twins=_VIEW),
    ClassicControl(
        property_set=_AMP, id=11, name="DIGITAL_MULTIPLIER_LIMIT", moves=("DIGITAL_MULTIPLIER",),
        twins=_VIEW,
    ),
    ClassicControl(
        property_set=_AMP, id=12, name="WHITEBALANCE_COMPONENT", pair=True,
        moves=("WHITEBALANCE",), twins=("WHITEBALANCEMODE",),
    ),
    ClassicControl(
        property_set=_AMP, id=13, name="POWERLINE_FREQUENCY", kind=Kind.CHOICE, page_range=(0, 3),
    ),
    ClassicControl(
        property_set=_CAM, id=0, name="PAN", motor=True, needs_range=True, page_range=_DEGREES,
        page_default=0, moves=("PANTILT",), twins=_VIEW,
    ),
    ClassicControl(
        property_set=_CAM, id=1, name="TILT", motor=True, needs_range=True, page_range=_DEGREES,
        page_default=0, moves=("PANTILT",), twins=_VIEW,
    ),
    ClassicControl(
        property_set=_CAM, id=2, name="ROLL", motor=True, needs_range=True, page_range=_DEGREES,
        page_default=0,
    ),
    ClassicControl(
        property_set=_CAM, id=3, name="ZOOM", motor=True, needs_range=True, page_range=(10, 600),
        page_default=10, moves=("PAN", "TILT", "PANTILT"), twins=_VIEW,
        event=sets.KSEVENT_CAMERACONTROL_ZOOM,
    ),
    ClassicControl(
        property_set=_CAM, id=4, name="EXPOSURE", needs_range=True, moves=("GAIN", "IRIS"),
        twins=_EXPOSURE,
    ),
    ClassicControl(
        property_set=_CAM, id=5, name="IRIS", needs_range=True, moves=("EXPOSURE", "GAIN"),
        twins=_EXPOSURE,
    ),
    ClassicControl(
        property_set=_CAM, id=6, name="FOCUS", needs_range=True,
        twins=("FOCUSMODE", "FOCUSSTATE"), event=sets.KSEVENT_CAMERACONTROL_FOCUS,
    ),
    ClassicControl(property_set=_CAM, id=7, name="SCANMODE", kind=Kind.CHOICE, page_range=(0, 1)),
    ClassicControl(
        property_set=_CAM, id=8, name="PRIVACY", kind=Kind.SHUTTER, settable=False,
        page_range=(0, 1),
    ),
    ClassicControl(
        property_set=_CAM, id=9, name="PANTILT", pair=True, motor=True, page_range=_ARC_SECONDS,
        page_default=0, moves=("PAN", "TILT"), twins=_VIEW,
    ),
    ClassicControl(
        property_set=_CAM, id=10, name="PAN_RELATIVE", kind=Kind.SPEED, motor=True,
        moves=("PAN", "PANTILT"), twins=_VIEW,
    ),
    ClassicControl(
        property_set=_CAM, id=11, name="TILT_RELATIVE", kind=Kind.SPEED, motor=True,
        moves=("TILT", "PANTILT"), twins=_VIEW,
    ),
    ClassicControl(
        property_set=_CAM, id=12, name="ROLL_RELATIVE", kind=Kind.SPEED, motor=True,
        moves=("ROLL",),
    ),
    ClassicControl(
        property_set=_CAM, id=13, name="ZOOM_RELATIVE", kind=Kind.SPEED, motor=True,
        moves=("ZOOM", "PAN", "TILT", "PANTILT"), twins=_VIEW,
    ),
    ClassicControl(
        property_set=_CAM, id=14, name="EXPOSURE_RELATIVE", kind=Kind.STEP, motor=True,
        moves=("EXPOSURE", "GAIN", "IRIS"), twins=_EXPOSURE,
    ),
    ClassicControl(
        property_set=_CAM, id=15, name="IRIS_RELATIVE", kind=Kind.STEP, gettable=False, motor=True,
        moves=("IRIS", "EXPOSURE", "GAIN"), twins=_EXPOSURE,
    ),
    ClassicControl(
        property_set=_CAM, id=16, name="FOCUS_RELATIVE", kind=Kind.SPEED, motor=True,
        moves=("FOCUS",), twins=("FOCUSMODE", "FOCUSSTATE"),
    ),
    ClassicControl(
        property_set=_CAM, id=17, name="PANTILT_RELATIVE", kind=Kind.SPEED, pair=True, motor=True,
        moves=("PAN", "TILT", "PANTILT"), twins=_VIEW,
    ),
    ClassicControl(property_set=_CAM, id=18, name="FOCAL_LENGTH", kind=Kind.LENS, settable=False),
    ClassicControl(
        property_set=_CAM, id=19, name="AUTO_EXPOSURE_PRIORITY", kind=Kind.CHOICE,
        page_range=(0, 1), page_default=0, twins=("VFR",),
    ),
)
# fmt: on

CLASSIC = {control.name: control for control in CLASSIC_CONTROLS}
CLASSIC_BY_SDK_NAME = {control.sdk_name: control for control in CLASSIC_CONTROLS}
CLASSIC_BY_ID = {(control.property_set, control.id): control for control in CLASSIC_CONTROLS}
