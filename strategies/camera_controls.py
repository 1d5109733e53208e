"""The controls of a conforming simulated camera: any set that respects the pages' dependencies."""

from typing import Any

from hypothesis import strategies as st

from ksmedia.controls.extended import Q16, Q24
from ksmedia.controls.table import BY_NAME

Table = dict[str, Any]

_PHOTO_SEQUENCE = (
    "PHOTOMODE", "PHOTOFRAMERATE", "PHOTOMAXFRAMERATE", "PHOTOTRIGGERTIME", "MAXVIDFPS_PHOTORES",
)  # fmt: skip
_TOGETHER = (
    _PHOTO_SEQUENCE,
    ("ROI_CONFIGCAPS", "ROI_ISPCONTROL"),
    ("DIGITALWINDOW_CONFIGCAPS", "DIGITALWINDOW"),
    ("FIELDOFVIEW2_CONFIGCAPS", "FIELDOFVIEW2"),
)
_GROUPS = (
    *_TOGETHER,
    *((name,) for name in BY_NAME if not any(name in group for group in _TOGETHER)),
)
_ROLES = {"capture": "capture", "preview": "preview", "photo": "photo", "still": "photo"}
_SINGLE_FLASH = 0x20
_ISO_MANUAL = 1 << 55
_NEED_METADATA = ("HISTOGRAM", "PHOTOCONFIRMATION", "FACEAUTH_MODE")
_AUTO, _MANUAL = 1 << 32, 1 << 33  # of per-frame settings
_PER_FRAME_ITEMS: dict[str, tuple[Table, ...]] = {
    "exposure": (
        {"flags": _AUTO},
        {"flags": _MANUAL, "range": [625, 625_000, 625]},
        {"flags": _AUTO | _MANUAL, "range": [10_000, 2**31 - 1, 1000]},
    ),
    "flash": ({"flags": 0x1}, {"flags": 0x5}, {"flags": 0x1F}),
    "compensation": (
        {"flags": _AUTO},
        {"flags": 0x8, "range": [-3, 3, 0]},
        {"flags": _AUTO | 0x1F, "range": [-2, 2, 1]},
    ),
    "iso": ({"flags": 0x1}, {"flags": 0x1 | _ISO_MANUAL, "range": [30, 210, 20]}),
    "focus": (
        {"flags": _MANUAL, "range": [7, 7, 0]},
        {"flags": _AUTO | _MANUAL, "range": [0, 10_000, 10]},
    ),
    "confirmation": ({},),
    "custom": ({"id": "5F0E2B7A-94C1-4D63-8A25-C7E1B09D4F36"},),
}

# The mandatory capabilities, as alternatives, and the bits that may be added to them.
_CAPABILITIES: dict[str, tuple[tuple[int, ...], int]] = {
    "PHOTOTHUMBNAIL": ((0x1, 0x2, 0x4, 0x8), 0xF),
    "SCENEMODE": ((0,), 0x7FF | 1 << 55),
    "TORCHMODE": ((0x1, 0x2), 0x3),
    "FLASHMODE": ((0x1 | 0x4,), 0x1FA),
    "OPTIMIZATIONHINT": ((0x3,), 0x1C),
    "WHITEBALANCEMODE": ((0x1,), 0x6),
    "EXPOSUREMODE": ((0x1,), 0x6),
    "FOCUSMODE": ((0x40101, 0x40100, 0x41901), 0x1B0006),
    "ISO": ((0x1,), 0xFFE),
    "EVCOMPENSATION": ((0x1, 0x2, 0x4, 0x8, 0x10, 0x14, 0x1F), 0),
    "ZOOM": ((0x1,), 0x2),
    "ISO_ADVANCED": ((0x1, 0x1 | _ISO_MANUAL, _ISO_MANUAL), 0),
    "VIDEOSTABILIZATION": ((0x1,), 0x2),
    "FACEDETECTION": ((0x1, 0x2, 0x4), 0x1F),
    "VIDEOHDR": ((0x1,), 0x2),
    "OIS": ((0x1,), 0x2),
    "ADVANCEDPHOTO": ((0x2, 0x4, 0x8), 0xF),
    "FACEAUTH_MODE": ((0x2, 0x4), 0x1),
    "VIDEOTEMPORALDENOISING": ((0x1, 0x6), 0x7),
    "IRTORCHMODE": ((0x2, 0x4), 0x7),
    "RELATIVEPANELOPTIMIZATION": ((0x1,), 0x2),
    "EYEGAZECORRECTION": ((0x1,), 0x2),
    "BACKGROUNDSEGMENTATION": ((0x1, 0x2, 0x5), 0x3),
    "DIGITALWINDOW": ((0,), 0x1),
}
# Initial flags, where the page leaves them open or only recommends.
_INITIAL_FLAGS = {
    "VFR": (0, 1),
    "FOCUSPRIORITY": (0, 1),
    "PHOTOCONFIRMATION": (1, 0),
    "METADATA": (0x101, 0x1, 0x100, 0),
    "ZOOM": (0, 1),
    "OIS": (1, 0),
    "VIDEOSTABILIZATION": (0, 1),
    "EYEGAZECORRECTION": (0, 1),
}


def _spans(lows: tuple[int, ...], steps: tuple[int, ...], most: int) -> st.SearchStrategy[Table]:
    return st.builds(
        lambda low, step, count: {"Min": low, "Max": low + step * count, "Step": step},
        st.sampled_from(lows),
        st.sampled_from(steps),
        st.integers(1, most),
    )


def _members(**members: st.SearchStrategy[object]) -> st.SearchStrategy[Table]:
    return st.fixed_dictionaries(members)


@st.composite
def _throttle_spans(draw: st.DrawFn) -> Table:
    step = draw(st.sampled_from((10, 1, 5, 20, 25, 50)))
    return {"Min": step * draw(st.integers(-(-10 // step), 100 // step)), "Step": step}


@st.composite
def _view_stops(draw: st.DrawFn) -> Table:
    stops = sorted(draw(st.sets(st.integers(40, 140), min_size=1, max_size=5)), reverse=True)
    default = draw(st.sampled_from(stops))
    return {"DiscreteFoVStops": stops, "DefaultDiagonalFieldOfViewInDegrees": default}


_PAYLOADS: dict[str, st.SearchStrategy[Table]] = {
    "PHOTOMODE": _members(MaxHistoryFrames=st.integers(0, 10)),
    "WHITEBALANCEMODE": _spans((2000, 2800), (1, 10, 100), 80),
    "EXPOSUREMODE": _spans((1, 625, 10_000), (1, 625, 10_000), 1000),
    "FOCUSMODE": _spans((0, 1, 100), (1, 5), 1000),
    "ZOOM": _spans((Q16,), (Q16 // 16, 1, Q16 // 10, Q16), 60),
    "ISO_ADVANCED": _spans((30, 40, 50, 100), (10, 1, 20, 50), 200),
    "FACEDETECTION": _spans((1, 2), (1,), 30),
    "IRTORCHMODE": _spans((0, 1, 10), (1, 7), 100),
    "FRAMERATE_THROTTLE": _throttle_spans(),
    "EVCOMPENSATION": _members(Min=st.integers(-4, 0), Max=st.integers(1, 4)),
    "METADATA": _members(
        BufferAlignment=st.integers(4, 13), MaxMetadataBufferSize=st.integers(2048, 2**20)
    ),
    "CAMERAANGLEOFFSET": _members(PitchAngle=st.integers(-30, 30), YawAngle=st.integers(-30, 30)),
    "RELATIVEPANELOPTIMIZATION": _members(Value=st.integers(0, 6)),
    "FIELDOFVIEW2_CONFIGCAPS": _view_stops(),
}


@st.composite
def control_tables(draw: st.DrawFn, pins: list[Table]) -> dict[str, Table]:
    roles = {_ROLES.get(pin["category"]) for pin in pins}
    names = [
        name
        for group in _GROUPS
        if draw(st.booleans())
        for name in group
        if not BY_NAME[name].pins or roles.intersection(BY_NAME[name].pins)
    ]
    controls = {name: draw(_control(name)) for name in names}
    if any(name in controls for name in _NEED_METADATA):
        controls.setdefault("METADATA", {})
    if "PHOTOMODE" in controls and "FLASHMODE" in controls:
        controls["FLASHMODE"]["capability"] |= _SINGLE_FLASH
    if "ISO" in controls and "ISO_ADVANCED" in controls:
        _reconcile_iso(controls["ISO"], controls["ISO_ADVANCED"])
    if "FACEAUTH_MODE" in controls:
        _place_face_authentication(controls, pins)
    if "DIGITALWINDOW" in controls and "FIELDOFVIEW2" not in controls and draw(st.booleans()):
        controls["DIGITALWINDOW_CONFIGCAPS"]["items"] = draw(_window_caps(pins))
    return controls


@st.composite
def _control(draw: st.DrawFn, name: str) -> Table:
    control: Table = {}
    if name in _CAPABILITIES:
        mandatory, optional = _CAPABILITIES[name]
        bits = [1 << position for position in range(64) if optional >> position & 1]
        added = sum(bit for bit in bits if draw(st.booleans()))
        control["capability"] = draw(st.sampled_from(mandatory)) | added
    if name in _INITIAL_FLAGS:
        control["flags"] = draw(st.sampled_from(_INITIAL_FLAGS[name]))
    if name in _PAYLOADS and draw(st.booleans()):
        control["payload"] = draw(_PAYLOADS[name])
    return control


def _reconcile_iso(presets: Table, advanced: Table) -> None:
    """Both offer AUTO, and the presets are exactly those that the manual range has."""
    advanced["capability"] |= 1
    if advanced["capability"] & _ISO_MANUAL:
        span = advanced.setdefault("payload", {"Min": 50, "Max": 3200, "Step": 10})
        speeds = range(span["Min"], span["Max"] + 1, span["Step"])
        named = BY_NAME["ISO"].names
        presets["capability"] = 1 | sum(b for n, b in named if n.isdigit() and int(n) in speeds)


def _place_face_authentication(controls: dict[str, Table], pins: list[Table]) -> None:
    """It belongs to one video pin that produces infrared data."""
    infrared = [
        number
        for number, pin in enumerate(pins)
        if pin["category"] in ("capture", "preview")
        and any(each["subtype"] == "L8" for each in pin["ranges"])
    ]
    if infrared:
        controls["FACEAUTH_MODE"]["pins"] = infrared[:1]
    else:
        del controls["FACEAUTH_MODE"]


@st.composite
def _window_caps(draw: st.DrawFn, pins: list[Table]) -> list[Table]:
    sizes = {(each["width"], abs(each["height"])) for pin in pins for each in pin["ranges"]}
    items = []
    for width, height in sorted(sizes):
        across, down = (draw(st.sampled_from((0, Q24 // 8))) for _ in range(2))
        items.append(
            {
                "ResolutionX": width,
                "ResolutionY": height,
                "PorchLeft": -across,
                "PorchRight": Q24 + across,
                "PorchTop": -down,
                "PorchBottom": Q24 + down,
                "NonUpscalingWindowSize": Q24,
                "MinWindowSize": draw(st.sampled_from((Q24 // 4, Q24 // 10, Q24))),
                "MaxWindowSize": Q24 + 2 * min(across, down),
            }
        )
    return items


@st.composite
def per_frame_items(draw: st.DrawFn) -> list[Table]:
    """A per-frame capability with some of the item types, in any order."""
    kinds = draw(st.lists(st.sampled_from(list(_PER_FRAME_ITEMS)), min_size=1, unique=True))
    return [{"type": kind} | draw(st.sampled_from(_PER_FRAME_ITEMS[kind])) for kind in kinds]
