"""What each control's page says, as far as it is data, and the values of a well-equipped camera.

This is read from the pages apart from `ksmedia.controls`, so that a misreading on either side
shows up as a disagreement.
"""

from msgspec import Struct

from adapters.simulator.table import Members
from ksmedia.controls.extended import Q16
from ksmedia.streaming.ks import Role, State

AUTO, MANUAL, LOCK = 0x1, 0x2, 0x4
CONTINUOUS, FULL_RANGE, FOCUS_RANGES = 0x100, 0x40000, 0x1F0000
ISO_MANUAL = 1 << 55
TEMPERATURE, PRESET = 1, 2
SEGMENTATION_MASK = 0x2


class Page(Struct, frozen=True):
    capability: int = 0
    implied: int = 0  # flags that may be set though Capability does not list them
    initial: tuple[int, ...] = (0,)  # the first that the camera offers
    payload: Members = {}
    result_of_last_set: bool = False
    one_pin: bool = False
    barred_roles: tuple[Role, ...] = ()  # SET is refused once such a pin reaches `barred_from`
    barred_from: State = State.RUN


def _span(low: int, high: int, step: int, value: int) -> Members:
    return {"Min": low, "Max": high, "Step": step, "VideoProc": value}


_PROCESSING = AUTO | MANUAL | LOCK
_AUTO_FIRST = (AUTO, MANUAL, LOCK)

# fmt: off
PAGES = {
    "PHOTOMODE": Page(implied=1, payload={"MaxHistoryFrames": 4}),
    "PHOTOTRIGGERTIME": Page(implied=1),
    "WARMSTART": Page(implied=1),
    "PHOTOTHUMBNAIL": Page(0xF),
    "SCENEMODE": Page(0x7FF, result_of_last_set=True),
    "TORCHMODE": Page(0x3, payload={"Value": 50}),
    "FLASHMODE": Page(0x1FF, payload={"Value": 50}),
    "OPTIMIZATIONHINT": Page(0x1F, initial=(1,), result_of_last_set=True),
    "WHITEBALANCEMODE": Page(
        _PROCESSING, initial=_AUTO_FIRST,
        payload={"Mode": TEMPERATURE, **_span(2500, 7500, 100, 5000)},
    ),
    "EXPOSUREMODE": Page(
        _PROCESSING, initial=_AUTO_FIRST, payload=_span(1000, 2_000_000, 1000, 100_000),
    ),
    "FOCUSMODE": Page(
        _PROCESSING | CONTINUOUS | FOCUS_RANGES,
        initial=(AUTO | FULL_RANGE, CONTINUOUS | FULL_RANGE), payload=_span(0, 1000, 1, 300),
    ),
    "ISO": Page(0x1FF, initial=(1,)),
    "FIELDOFVIEW": Page(payload={"NormalizedFocalLengthX": 26, "NormalizedFocalLengthY": 26}),
    "EVCOMPENSATION": Page(0x4, initial=(0x1, 0x2, 0x4, 0x8, 0x10), payload={"Min": -2, "Max": 2}),
    "METADATA": Page(
        implied=0x101, initial=(0x101,), result_of_last_set=True,
        payload={"BufferAlignment": 6, "MaxMetadataBufferSize": 4096},
    ),
    "FOCUSPRIORITY": Page(implied=1, result_of_last_set=True),
    "ROI_ISPCONTROL": Page(result_of_last_set=True),
    "PHOTOCONFIRMATION": Page(implied=1, initial=(1,), result_of_last_set=True),
    "ZOOM": Page(0x3, payload=_span(Q16, 4 * Q16, Q16 // 16, Q16), result_of_last_set=True),
    "ISO_ADVANCED": Page(
        1 | ISO_MANUAL, initial=(1, ISO_MANUAL), payload=_span(50, 3200, 10, 100),
        result_of_last_set=True,
    ),
    "VIDEOSTABILIZATION": Page(
        0x3, result_of_last_set=True, barred_roles=(Role.CAPTURE,), barred_from=State.ACQUIRE,
    ),
    "VFR": Page(implied=1, result_of_last_set=True),
    "FACEDETECTION": Page(0x1F, payload=_span(1, 10, 1, 0), result_of_last_set=True),
    "VIDEOHDR": Page(0x3, result_of_last_set=True, barred_roles=(Role.CAPTURE,)),
    "HISTOGRAM": Page(
        implied=1, result_of_last_set=True, barred_roles=(Role.PREVIEW,),
        barred_from=State.ACQUIRE,
    ),
    "OIS": Page(
        0x3, initial=(2, 1), result_of_last_set=True, barred_roles=(Role.CAPTURE, Role.PHOTO),
    ),
    "ADVANCEDPHOTO": Page(0xF, result_of_last_set=True, barred_roles=(Role.PHOTO,)),
    "PROFILE": Page(result_of_last_set=True),
    "FACEAUTH_MODE": Page(0x3, initial=(1, 2, 4), result_of_last_set=True, one_pin=True),
    "SECURE_MODE": Page(0x3, initial=(1, 2), result_of_last_set=True, one_pin=True),
    "VIDEOTEMPORALDENOISING": Page(0x7, initial=(1, 2, 4), result_of_last_set=True),
    "IRTORCHMODE": Page(0x7, initial=(2, 4), payload=_span(10, 100, 10, 50)),
    # The value is the ACPI panel on which the camera sits; 4 is the front.
    "RELATIVEPANELOPTIMIZATION": Page(0x3, payload={"Value": 4}, result_of_last_set=True),
    "EYEGAZECORRECTION": Page(0x3),
    "BACKGROUNDSEGMENTATION": Page(0x7),
    "DIGITALWINDOW": Page(0x1),
    "FRAMERATE_THROTTLE": Page(0x1, payload=_span(10, 100, 10, 100)),
    "FIELDOFVIEW2_CONFIGCAPS": Page(
        payload={"DefaultDiagonalFieldOfViewInDegrees": 80, "DiscreteFoVStops": (100, 80, 65)},
    ),
}
# fmt: on
