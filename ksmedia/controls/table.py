"""The 46 documented extended controls, one entry each.

docs/readings.md gives the reason wherever an entry accepts more than one page allows.
"""

from ksmedia.controls import extended as payloads
from ksmedia.controls.extended import CAPS_ASYNCCONTROL, CAPS_CANCELLABLE, VideoProcSetting
from ksmedia.controls.model import Barred, Content, Control, Timing, each_with, mixes, named
from ksmedia.streaming.ks import Role, State

AUTO, MANUAL, LOCK = 0x1, 0x2, 0x4
CONTINUOUS, FULLRANGE = 0x100, 0x40000
MANUAL_BIT_55 = 1 << 55
WHITEBALANCE_TEMPERATURE, WHITEBALANCE_PRESET = 1, 2
WHITEBALANCE_PRESETS = range(1, 7)
SUBMODE_VARIABLE = 1
EV_STEPS_PER_STOP = {0x1: 6, 0x2: 4, 0x4: 3, 0x8: 2, 0x10: 1}
ISO_PRESETS = {
    2 << position: speed
    for position, speed in enumerate((50, 80, 100, 200, 400, 800, 1600, 3200, 6400, 12800, 25600))
}

_PHOTO, _VIDEO = (Role.PHOTO,), (Role.CAPTURE,)
_STREAMS = (Role.CAPTURE, Role.PREVIEW)
_OFF_ON = named(OFF=0, ON=1)
_OFF_ON_AUTO = named(OFF=0, ON=1, AUTO=2)
_PROCESSING = named(AUTO=AUTO, MANUAL=MANUAL, LOCK=LOCK)
_PROCESSING_MODES = (AUTO, MANUAL, LOCK, AUTO | LOCK)
_FOCUS_RANGES = named(
    MACRO=0x10000, NORMAL=0x20000, FULLRANGE=FULLRANGE, INFINITY=0x80000, HYPERFOCAL=0x100000
)
_RANGE_BITS = tuple(bit for _, bit in _FOCUS_RANGES)
_SCANNING = (AUTO, AUTO | LOCK, CONTINUOUS)
_SCENES = named(
    AUTO=0, MACRO=0x1, PORTRAIT=0x2, SPORT=0x4, SNOW=0x8, NIGHT=0x10, BEACH=0x20, SUNSET=0x40,
    CANDLELIGHT=0x80, LANDSCAPE=0x100, NIGHTPORTRAIT=0x200, BACKLIT=0x400,
)  # fmt: skip
_FLASHES = (0, *each_with((1, 2, 4, 8), mixes(0x10, 0x20, 0x40)))

# fmt: off
CONTROLS = (
    Control(
        id=0, name="PHOTOMODE", payload=payloads.PhotoMode, content=Content.PHOTO_MODE,
        timing=Timing.ASYNC, pins=_PHOTO, names=named(NORMAL=0, SEQUENCE=1),
        lists_settings=False, settings=(0, 1), result_is_read_error=True, affects=(2,),
        other_pages=("photomode2",),
    ),
    Control(
        id=1, name="PHOTOFRAMERATE", payload=payloads.Ratio, content=Content.RATE, pins=_PHOTO,
        settable=False, exact_capability=0, result_is_read_error=True,
    ),
    Control(
        id=2, name="PHOTOMAXFRAMERATE", payload=payloads.Ratio, content=Content.RATE,
        timing=Timing.ASYNC, pins=_PHOTO, exact_capability=0, result_is_read_error=True,
    ),
    Control(
        id=3, name="PHOTOTRIGGERTIME", content=Content.TIME, pins=_PHOTO,
        names=named(CLEAR=0, SET=1), exact_capability=0, settings=(0, 1), default=(0,),
        value_with=1, result_is_read_error=True,
    ),
    Control(
        id=4, name="WARMSTART", payload=None, timing=Timing.ASYNC, pins=(Role.PHOTO, *_STREAMS),
        names=named(DISABLED=0, ENABLED=1), lists_settings=False, settings=(0, 1),
        other_sizes=(40,),
    ),
    Control(
        id=5, name="MAXVIDFPS_PHOTORES", payload=payloads.MaxVideoFps, content=Content.PHOTO_SIZE,
        pins=_PHOTO, exact_capability=0, may_answer_as_filter=True,
    ),
    Control(
        id=6, name="PHOTOTHUMBNAIL", content=Content.IGNORED, timing=Timing.ASYNC, pins=_PHOTO,
        names=(("DISABLE", 0), ("2X", 1), ("4X", 2), ("8X", 4), ("16X", 8)),
        settings=(0, 1, 2, 4, 8), result_is_read_error=True,
    ),
    Control(
        id=7, name="SCENEMODE", content=Content.IGNORED, timing=Timing.ASYNC,
        names=(*_SCENES, ("MANUAL", MANUAL_BIT_55)), settings=tuple(bit for _, bit in _SCENES),
        unjudged=(MANUAL_BIT_55,), default=(0,), affects=(9, 11, 12, 13, 14, 16, 26),
        result_is_last_set=True, other_pages=("scenemode2",),
    ),
    Control(
        id=8, name="TORCHMODE", content=Content.PERCENT,
        names=named(OFF=0, ON=1, ON_ADJUSTABLEPOWER=2), settings=(0, 1, 2), default=(0,),
        value_with=2, value_ignored_otherwise=False,
    ),
    Control(
        id=9, name="FLASHMODE", content=Content.PERCENT,
        names=named(
            OFF=0, ON=1, ON_ADJUSTABLEPOWER=2, AUTO=4, AUTO_ADJUSTABLEPOWER=8,
            REDEYEREDUCTION=0x10, SINGLEFLASH=0x20, MULTIFLASHSUPPORTED=0x40, ASSISTANT_ON=0x80,
            ASSISTANT_AUTO=0x100,
        ),
        needs=(1, 4),
        settings=each_with(tuple(f for f in _FLASHES if f & 0x60 != 0x60), (0, 0x80, 0x100)),
        unjudged=each_with((0x10, *(f for f in _FLASHES if f & 0x60 == 0x60)), (0, 0x80, 0x100)),
        doubtful=each_with(_FLASHES, (0x180,)), default=(0, 0x80, 0x100),
        value_with=2 | 8, value_ignored_otherwise=False, other_pages=("flashmode2",),
    ),
    Control(
        id=10, name="OPTIMIZATIONHINT",
        names=named(DEFAULT=0, PHOTO=1, VIDEO=2, QUALITY=4, LATENCY=8, POWER=0x10), needs=(1, 2),
        settings=(0, 1, 1 | 4, 1 | 8, *each_with((2,), mixes(4, 8, 0x10, most=2)), 4, 8, 0x10),
        unjudged=(1 | 0x10, *each_with((0, 1), mixes(4, 8, 0x10, least=2, most=2))),
        default=each_with((1,), mixes(4, 8, 0x10, most=2)), result_is_last_set=True,
        other_pages=("optimizationhint-",),
    ),
    Control(
        id=11, name="WHITEBALANCEMODE", payload=VideoProcSetting, content=Content.RANGED,
        timing=Timing.ASYNC, names=_PROCESSING, needs=(AUTO | MANUAL | LOCK,),
        settings=_PROCESSING_MODES, doubtful=each_with((MANUAL,), (AUTO, LOCK, AUTO | LOCK)),
        default=(AUTO,), value_with=MANUAL,
    ),
    Control(
        id=12, name="EXPOSUREMODE", payload=VideoProcSetting, content=Content.RANGED,
        timing=Timing.CANCELLABLE, names=_PROCESSING, needs=(AUTO | MANUAL | LOCK,),
        settings=_PROCESSING_MODES, default=(AUTO,), value_with=MANUAL,
        loose_timing=CAPS_CANCELLABLE,
    ),
    Control(
        id=13, name="FOCUSMODE", payload=VideoProcSetting, content=Content.RANGED,
        timing=Timing.CANCELLABLE, names=(*_PROCESSING, ("CONTINUOUS", CONTINUOUS), *_FOCUS_RANGES),
        needs=(CONTINUOUS, FULLRANGE),
        settings=(*each_with(_SCANNING, (0, *_RANGE_BITS)), MANUAL, LOCK),
        doubtful=(
            *each_with(_SCANNING, mixes(*_RANGE_BITS, least=2)),
            *each_with((CONTINUOUS | LOCK, MANUAL), _RANGE_BITS), CONTINUOUS | LOCK,
        ),
        loose_bits=0x1E00 | 0x7000000, default=(AUTO | FULLRANGE, CONTINUOUS | FULLRANGE),
        advised_default=(AUTO | FULLRANGE,), value_with=MANUAL,
    ),
    Control(
        id=14, name="ISO", content=Content.IGNORED, timing=Timing.ASYNC, pins=_PHOTO,
        names=(("AUTO", 1), *((str(speed), bit) for bit, speed in ISO_PRESETS.items())),
        needs=(1,), settings=(1, *ISO_PRESETS), default=(1,), affects=(26,),
    ),
    Control(
        id=15, name="FIELDOFVIEW", payload=payloads.FieldOfView, content=Content.GEOMETRY,
        settable=False, exact_capability=0,
    ),
    Control(
        id=16, name="EVCOMPENSATION", payload=payloads.EvCompensation, content=Content.EV_STEPS,
        timing=Timing.ASYNC,
        names=named(SIXTHSTEP=1, QUARTERSTEP=2, THIRDSTEP=4, HALFSTEP=8, FULLSTEP=0x10),
        needs=(0x1F,), settings=tuple(EV_STEPS_PER_STOP),
        advised_timing=CAPS_ASYNCCONTROL,
    ),
    Control(
        id=17, name="CAMERAANGLEOFFSET", payload=payloads.CameraOffset, content=Content.GEOMETRY,
        settable=False, exact_capability=0,
    ),
    Control(
        id=18, name="METADATA", payload=payloads.MetadataInfo, content=Content.METADATA,
        pins=(Role.PREVIEW, Role.CAPTURE, Role.PHOTO), settable=False,
        names=named(SYSTEMMEMORY=1, ALIGNMENTREQUIRED=0x100), exact_capability=0,
        settings=mixes(1, 0x100),
    ),
    Control(
        id=19, name="FOCUSPRIORITY", names=_OFF_ON, exact_capability=0, settings=(0, 1),
        result_is_last_set=True,
    ),
    Control(
        id=20, name="FOCUSSTATE", settable=False,
        names=named(UNINITIALIZED=0, LOST=1, SEARCHING=2, FOCUSED=3, FAILED=4),
        exact_capability=0, settings=(0, 1, 2, 3, 4),
    ),
    Control(
        id=21, name="ROI_CONFIGCAPS", payload=payloads.RoiCapsHeader, content=Content.REGION_CAPS,
        settable=False, exact_capability=0,
    ),
    Control(
        id=22, name="ROI_ISPCONTROL", payload=payloads.RoiHeader, content=Content.REGIONS,
        timing=Timing.CANCELLABLE, exact_capability=0, affects=(11, 12, 13),
        result_is_last_set=True,
    ),
    Control(
        id=23, name="PHOTOCONFIRMATION", names=_OFF_ON, exact_capability=0, settings=(0, 1),
        advised_default=(1,), result_is_last_set=True,
    ),
    Control(
        id=24, name="ZOOM", payload=VideoProcSetting, content=Content.RANGED,
        names=named(DEFAULT=0, DIRECT=1, SMOOTH=2), needs=(1,), settings=(1, 0, 2),
        ignores_reserved=True, affects=(22, 43, 46), result_is_last_set=True,
    ),
    Control(
        id=26, name="ISO_ADVANCED", payload=VideoProcSetting, content=Content.RANGED,
        timing=Timing.ASYNC, pins=_PHOTO, names=named(AUTO=1, MANUAL=MANUAL_BIT_55),
        needs=(1 | MANUAL_BIT_55,), settings=(1, MANUAL_BIT_55), value_with=MANUAL_BIT_55,
        closed_capability=True, ignores_reserved=True, affects=(14,), result_is_last_set=True,
    ),
    Control(
        id=27, name="VIDEOSTABILIZATION", pins=_VIDEO, names=_OFF_ON_AUTO, needs=(1,),
        settings=(0, 1, 2), advised_default=(0,), barred=Barred(_VIDEO, State.ACQUIRE),
        result_is_last_set=True,
    ),
    Control(
        id=28, name="VFR", pins=_VIDEO, names=_OFF_ON, exact_capability=0, settings=(0, 1),
        result_is_last_set=True,
    ),
    Control(
        id=29, name="FACEDETECTION", payload=VideoProcSetting, content=Content.RANGED,
        names=named(OFF=0, PREVIEW=1, VIDEO=2, PHOTO=4, BLINK=8, SMILE=0x10), needs=(7,),
        settings=(0, *each_with(mixes(1, 2, 4, least=1), mixes(8, 0x10))), advised_default=(0,),
        value_with=7, ignores_reserved=True, result_is_last_set=True,
    ),
    Control(
        id=30, name="VIDEOHDR", pins=_VIDEO, names=_OFF_ON_AUTO, needs=(1,), settings=(0, 1, 2),
        advised_default=(0,), barred=Barred(_VIDEO, State.RUN), advised_timing=CAPS_ASYNCCONTROL,
        result_is_last_set=True,
    ),
    Control(
        id=31, name="HISTOGRAM", pins=(Role.PREVIEW,), names=_OFF_ON, exact_capability=0,
        settings=(0, 1), default=(0,), barred=Barred((Role.PREVIEW,), State.ACQUIRE),
        result_is_last_set=True,
    ),
    Control(
        id=32, name="OIS", names=_OFF_ON_AUTO, needs=(1,), settings=(0, 1, 2),
        advised_default=(2, 1), barred=Barred((Role.CAPTURE, Role.PHOTO), State.RUN),
        result_is_last_set=True,
    ),
    Control(
        id=33, name="ADVANCEDPHOTO", pins=_PHOTO,
        names=named(OFF=0, AUTO=1, HDR=2, FNF=4, ULTRALOWLIGHT=8),
        settings=each_with((0, 2, 4, 8), (0, 1)), advised_default=(0,),
        barred=Barred(_PHOTO, State.RUN), result_is_last_set=True,
    ),
    Control(
        id=34, name="PROFILE", payload=payloads.ProfileChoice, content=Content.PROFILE,
        timing=Timing.ASYNC, exact_capability=0, result_is_last_set=True,
    ),
    Control(
        id=35, name="FACEAUTH_MODE", payload=VideoProcSetting, pins=_STREAMS,
        names=named(DISABLED=1, ALTERNATIVE_FRAME_ILLUMINATION=2, BACKGROUND_SUBTRACTION=4),
        needs=(2 | 4,), exclusive=2 | 4, settings=(1, 2, 4), advised_default=(1, 2, 4),
        one_pin_only=True, affects=(38,), result_is_last_set=True,
    ),
    Control(
        id=36, name="SECURE_MODE", pins=_STREAMS, names=named(DISABLED=1, ENABLED=2),
        needs=(1, 2), settings=(1, 2), one_pin_only=True, result_is_last_set=True,
    ),
    Control(
        id=37, name="VIDEOTEMPORALDENOISING", names=named(AUTO=1, OFF=2, ON=4),
        needs=(1 | 2, 1 | 4), settings=(1, 2, 4), works_in_run=True, result_is_last_set=True,
    ),
    Control(
        id=38, name="IRTORCHMODE", payload=VideoProcSetting, content=Content.RANGED,
        names=named(OFF=1, ALWAYS_ON=2, ALTERNATING_FRAME_ILLUMINATION=4), needs=(2 | 4,),
        settings=(2, 4, 1), default=(2, 4), value_without=1, value_ignored_otherwise=False,
        ignores_reserved=True, undefined_when_idle=True, result_unspecified=True,
    ),
    Control(
        id=39, name="RELATIVEPANELOPTIMIZATION", content=Content.PANEL,
        names=named(OFF=0, ON=1, DYNAMIC=2), settings=(0, 1), unjudged=(2, 3), value_with=1,
        result_is_last_set=True,
    ),
    Control(
        id=40, name="EYEGAZECORRECTION", names=named(OFF=0, ON=1, STARE=2), needs=(1,),
        settings=(0, 1, 3), unjudged=(2,), advised_default=(0,), works_in_run=True,
    ),
    Control(
        id=41, name="BACKGROUNDSEGMENTATION", content=Content.MASK_CAPS,
        names=named(OFF=0, BLUR=1, MASK=2, SHALLOWFOCUS=4), needs=(7,),
        settings=(0, 1, 2, 3, 5, 7), unjudged=(4, 6), default=(0,), works_in_run=True,
    ),
    Control(
        id=42, name="DIGITALWINDOW_CONFIGCAPS", payload=payloads.WindowCapsHeader,
        content=Content.WINDOW_CAPS, settable=False, exact_capability=0,
    ),
    Control(
        id=43, name="DIGITALWINDOW", payload=payloads.DigitalWindow, content=Content.WINDOW,
        names=named(MANUAL=0, AUTOFACEFRAMING=1), settings=(0, 1), value_without=1,
        needs_stream=True, affects=(22, 24, 46),
    ),
    Control(
        id=44, name="FRAMERATE_THROTTLE", payload=VideoProcSetting, content=Content.RANGED,
        names=_OFF_ON, exact_capability=1, settings=(0, 1), default=(0,), value_with=1,
        ignores_reserved=True, needs_stream=True,
    ),
    Control(
        id=45, name="FIELDOFVIEW2_CONFIGCAPS", payload=payloads.FieldOfViewCaps,
        content=Content.VIEW_CAPS, settable=False, exact_capability=0,
    ),
    Control(
        id=46, name="FIELDOFVIEW2", content=Content.VIEW_STOP, exact_capability=0,
        affects=(22, 24, 43),
    ),
)
# fmt: on

BY_ID = {control.id: control for control in CONTROLS}
BY_NAME = {control.name: control for control in CONTROLS}
BY_SDK_NAME = {control.sdk_name: control for control in CONTROLS}
