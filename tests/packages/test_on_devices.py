"""The package rules in a run: on the device's own keys, and with --inf."""

from typing import Any

import msgspec
import pytest
from msgspec.structs import replace

from adapters.live import with_package
from adapters.simulator import Simulator, camera_from_table
from conformance.rules.packages.linting import judged
from conformance.rules.packages.planted import MFT, NAMES_MFT, PLANTED_CAMERAS, server_in, sound_inf
from conformance.running.defect_matrix import matrix
from ksmedia.packages.package import cameras_in
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import REG_DWORD, DeviceNode, RegistryValue
from reports.record import Outcome
from tests.packages.support import USB_CAMERA, fared, found
from tests.rules.support import run

L8_IR = "{00000032-0002-0010-8000-00AA00389B71}"
ANY_TYPE = {"MTF0": "Pin0:((RES==;FRT==;SUT==L8))"}
HELLO = {
    "": {"OEMCameraProfileVersion": 2},
    "Profiles\\KSCAMERAPROFILE_FaceAuth_Mode,3000": ANY_TYPE,
}


def camera(subtypes: str, categories: str, side: int = 400, **keys: Any) -> Simulator:
    pins = [
        {"category": "capture", "ranges": [{"subtype": each, "width": side, "height": side}]}
        for each in subtypes.split()
    ]
    device = {"categories": [f"KSCATEGORY_{name}_CAMERA" for name in categories.split()]}
    return Simulator(camera_from_table({"pins": pins, "device": device, **keys}))


def test_the_planted_cameras_are_caught() -> None:
    assert {row.caught_on for row in matrix([1], list(PLANTED_CAMERAS))} == {(1,)}


@pytest.mark.parametrize(
    ("subtypes", "categories", "outcome"),
    [
        ("YUY2 NV12", "VIDEO", Outcome.PASSED),
        (f"YUY2 {L8_IR}", "VIDEO SENSOR", Outcome.PASSED),
        (f"YUY2 {L8_IR}", "VIDEO", Outcome.WARNED),
        (L8_IR, "VIDEO SENSOR", Outcome.WARNED),
        ("YUY2", "VIDEO SENSOR", Outcome.WARNED),
        ("NV12", "SENSOR", Outcome.NOT_OBSERVABLE),
        ("L8", "VIDEO", Outcome.NOT_OBSERVABLE),
    ],
)
def test_categories_against_streams(subtypes: str, categories: str, outcome: Outcome) -> None:
    assert fared(run(camera(subtypes, categories), "IN-3"), "IN-3")[0] is outcome


@pytest.mark.parametrize(("side", "outcome"), [(320, Outcome.PASSED), (316, Outcome.WARNED)])
def test_an_open_face_filter_is_judged_by_the_ranges(side: int, outcome: Outcome) -> None:
    report = run(
        camera("L8", "SENSOR", side, registry=HELLO, controls={"FACEAUTH_MODE": {}}), "IN-*"
    )
    assert (fared(report, "IN-31")[0], fared(report, "IN-32")[0]) == (Outcome.PASSED, outcome)


def test_own_keys_are_judged_and_the_rest_asks_for_the_inf() -> None:
    values = {"": {"CameraDeviceMftClsid": MFT, "FSSensorOrientation": 45}}
    report = run(camera("NV12", "VIDEO", registry=values), "IN-*")
    assert found([report]) == ["IN-19 failed"]
    for rule in ("IN-1", "IN-10", "IN-11", "IN-12", "IN-23", "IN-30"):
        outcome, reason = fared(report, rule)
        assert outcome is Outcome.NOT_OBSERVABLE and "--inf" in reason


def outcomes(inf: str, sources: ProfileSources, *rules: str) -> list[Outcome]:
    """As a replay has them, after a recording's encoding."""
    sources = with_package(sources, cameras_in([("a.inf", inf)])[:1])
    stored = msgspec.json.decode(msgspec.json.encode(sources), type=ProfileSources)
    return [result.outcome for result in judged(stored, rules)]


def test_the_inf_opens_the_other_rules() -> None:
    inf = sound_inf(NAMES_MFT, software=server_in("HKCR,"))
    sources = camera("NV12", "VIDEO").read_profiles()
    assert outcomes(inf, sources, "IN-1", "IN-11") == [Outcome.PASSED, Outcome.WARNED]


def test_an_inf_without_interfaces_leaves_the_devices_key() -> None:
    sources = camera("L8", "SENSOR", registry=HELLO).read_profiles()
    assert outcomes(USB_CAMERA, sources, "IN-1", "IN-2", "V2-1") == [Outcome.PASSED] * 3


def test_the_installed_hardware_key() -> None:
    interface = camera("L8", "SENSOR").read_profiles().interface
    assert interface
    node = DeviceNode((RegistryValue("SensorCameraMode", REG_DWORD, 1),))
    results = judged(ProfileSources(replace(interface, node=node)), ["IN-23", "IN-24", "IN-26"])
    assert [r.outcome for r in results] == [Outcome.PASSED, Outcome.WARNED, Outcome.UNSUPPORTED]
