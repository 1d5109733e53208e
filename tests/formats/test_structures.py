import json
from pathlib import Path
from uuid import UUID

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ksmedia import guids
from ksmedia.classic import description
from ksmedia.classic import structures as classic_structures
from ksmedia.controls import extended, per_frame
from ksmedia.controls.table import CONTROLS
from ksmedia.errors import MalformedError
from ksmedia.layout import Structure
from ksmedia.profiles import structures
from ksmedia.streaming import ks, video
from ksmedia.streaming.ranges import DataRange

SDK = json.loads(Path(__file__).with_name("sdk_figures.json").read_bytes())
CONSTANTS = {name: int(value, 16) for name, value in SDK["constants"].items()}
STRUCTURES = sorted(
    {
        value
        for module in (ks, video, extended, per_frame, structures, classic_structures, description)
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Structure) and value is not Structure
    },
    key=lambda kind: kind.__name__,
)
# Members of unions, and one that is kept under another name.
OTHER_NAMES = {
    "SemaphoreHandle",
    "Alignment",
    "Flags",
    "Reserved1",
    "Reserved3",
    "Reserved4",
    "dwReserved1",
}
FLAG_PREFIXES = {
    "PHOTOTRIGGERTIME": None,  # its flags are KSPROPERTY_CAMERA_ ones
    "WARMSTART": ["WARMSTART_MODE"],
    "TORCHMODE": ["VIDEOTORCH"],
    "FLASHMODE": ["FLASH"],
    "OPTIMIZATIONHINT": ["OPTIMIZATION"],
    "WHITEBALANCEMODE": ["VIDEOPROCFLAG"],
    "EXPOSUREMODE": ["VIDEOPROCFLAG"],
    "FOCUSMODE": ["VIDEOPROCFLAG", "FOCUS", "FOCUS_RANGE"],
    "EVCOMPENSATION": ["EVCOMP"],
    "ISO_ADVANCED": ["ISO"],
    "SECURE_MODE": ["SECUREMODE"],
}


@pytest.mark.parametrize("kind", [k for k in STRUCTURES if k.SDK_NAME in SDK["structs"]])
def test_layout_is_the_sdks(kind):
    measured, ours = SDK["structs"][kind.SDK_NAME], kind.offsets()
    assert kind.sizeof() == measured["size"]
    assert measured["offsets"].keys() - ours.keys() <= OTHER_NAMES
    assert {n: at for n, at in measured["offsets"].items() if n in ours}.items() <= ours.items()


@pytest.mark.parametrize("kind", STRUCTURES)
@settings(max_examples=15)
@given(data=st.data())
def test_any_bytes_round_trip_and_too_few_are_malformed(kind, data):
    raw = data.draw(st.binary(min_size=kind.sizeof(), max_size=kind.sizeof()))
    assert kind.unpack(raw).pack() == raw
    assert kind.unpack(b"\xff" + raw + b"\xff", 1).pack() == raw
    with pytest.raises(MalformedError):
        kind.unpack(raw[:-1])


def test_constants_are_the_sdks():
    ours = {n: v for module in (ks, video, structures) for n, v in vars(module).items()}
    for prefix, members in {
        "KSPROPERTY_PIN_": ks.PinProperty,
        "KSPROPERTY_CONNECTION_": ks.ConnectionProperty,
        "KSPROPERTY_VIDEOCONTROL_": ks.VideoControlProperty,
        "KSPROPERTY_CAMERACONTROL_PERFRAMESETTING_": ks.PerFrameProperty,
        "KSSTATE_": ks.State,
    }.items():
        assert all(CONSTANTS[prefix + member.name] == member for member in members)
    for name in (
        "FILTERSCOPE",
        "CAPS_ASYNCCONTROL",
        "CAPS_CANCELLABLE",
        "FLAG_CANCELOPERATION",
        "FLAG_MASK",
    ):
        assert getattr(extended, name) == CONSTANTS[f"KSCAMERA_EXTENDEDPROP_{name}"]
    shared = ours.keys() & CONSTANTS.keys()
    assert len(shared) > 25
    assert {name: ours[name] for name in shared} == {name: CONSTANTS[name] for name in shared}
    assert SDK["structs"]["KSDEVICE_PROFILE_INFO"]["size"] == structures.DEVICE_PROFILE_SIZE


def test_guids_are_the_sdks():
    measured = {name: UUID(text) for name, text in SDK["guids"].items()}
    assert measured.items() <= guids.BY_NAME.items()
    assert guids.BY_NAME.keys() - measured.keys() == {"KSPROPERTYSETID_PerFrameSettingControl"}


@pytest.mark.parametrize("control", CONTROLS, ids=lambda control: control.name)
def test_a_controls_id_and_flags_are_the_sdks(control):
    assert control.id == CONSTANTS[control.sdk_name]
    prefixes = FLAG_PREFIXES.get(control.name, [control.name])
    for name, bits in control.names if prefixes else ():
        assert bits in [CONSTANTS.get(f"KSCAMERA_EXTENDEDPROP_{p}_{name}") for p in prefixes], name


def test_all_46_documented_controls_are_in_the_table():
    assert [control.id for control in CONTROLS] == [*range(25), *range(26, 47)]


@pytest.mark.parametrize(
    ("specifier", "structure"),
    [
        ("VIDEOINFO", "KS_DATARANGE_VIDEO"),
        ("VIDEOINFO2", "KS_DATARANGE_VIDEO2"),
        ("IMAGE", "KS_DATARANGE_IMAGE"),
        ("MPEG1_VIDEO", "KS_DATARANGE_MPEG1_VIDEO"),
        ("MPEG2_VIDEO", "KS_DATARANGE_MPEG2_VIDEO"),
        ("VBI", "KS_DATARANGE_VIDEO_VBI"),
    ],
)
def test_a_range_is_read_by_its_specifier(specifier, structure):
    measured, caps = SDK["structs"][structure], video.ConfigCaps(VideoStandard=7, Padding=9)
    head = video.DataFormat(Specifier=guids.BY_NAME[f"KSDATAFORMAT_SPECIFIER_{specifier}"]).pack()
    raw = head.ljust(measured["offsets"]["ConfigCaps"], b"\0") + caps.pack()
    found = DataRange(raw.ljust(measured["size"], b"\0"))
    assert (found.needed_size, found.caps) == (measured["size"], caps)


def test_the_denominator_of_a_rate_comes_first():
    assert extended.Ratio.of(30, 1).pack() == bytes([1, 0, 0, 0, 30, 0, 0, 0])
