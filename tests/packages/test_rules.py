"""What each package rule makes of faulty files, and of sound but unusual ones."""

from pathlib import Path

import pytest

from conformance.rules.packages.installation import PACKAGE_RULES
from conformance.rules.packages.linting import judged
from conformance.rules.packages.planted import (
    COM_SERVER,
    GROUP,
    IN_GROUP,
    MFT,
    NAMES_MFT,
    PLANTED_PACKAGES,
    chain,
    dword,
    face_profile,
    installed,
    pld,
    server_in,
    sound_inf,
)
from conformance.running.defect_matrix import matrix
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import PLATFORM_DMFT_CLSID, CameraInterface, DeviceNode, RegistryKey
from reports.record import Level, Outcome
from tests.packages.support import extension, fared, found, linted

GLOBAL, OWN_KEY = server_in("HKLM,Software\\Classes\\"), server_in("HKR,Classes\\")
IMAGE = f"HKR,,CameraImageResource,,%13%\\LENS.dll\n{dword('CameraImageResourceID', 200)}"
IMAGE_ON = f"{IMAGE}\n{dword('EnableImageReplacement', 1)}"
SOURCE = f"HKR,,CustomCaptureSourceClsid,,{MFT}"
LISTS = f'{IN_GROUP}\nHKR,,FSSensorGroupCategoryList,,"%s"'
SENSOR_ONLY = f"{dword('SensorCameraMode', 1)}\n{dword('SkipCameraEnumeration', 1)}"
NO_FILTER = 'HKR,"Profiles\\KSCAMERAPROFILE_HighFrameRate,0",%s'
PROFILES = face_profile("RES==640,480;FRT==15,2")

# Lines for the colour camera's key, other parts of the INF, and the findings.
CASES: dict[str, tuple[str, dict[str, str], list[str]]] = {
    "plain": ("", {"setup_class": "CAMERA"}, []),
    "com server": (NAMES_MFT, {"com": COM_SERVER, "build": "26100"}, []),
    "every route": (NAMES_MFT, {"com": COM_SERVER, "software": f"{GLOBAL}\n{OWN_KEY}"}, []),
    "global, new builds": (NAMES_MFT, {"software": GLOBAL, "build": "25300"}, ["IN-11 failed"]),
    "global, any build": (NAMES_MFT, {"hardware": GLOBAL, "build": "25299"}, ["IN-11 warned"]),
    "addreg, new builds": (NAMES_MFT, {"software": OWN_KEY, "build": "26100"}, ["IN-12 failed"]),
    "class on the hardware key": (NAMES_MFT, {"hardware": OWN_KEY}, ["IN-10 warned"]),
    "uncopied": (NAMES_MFT, {"com": COM_SERVER.replace("lens.dll", "x.dll")}, ["IN-10 warned"]),
    "clsid elsewhere": ("", {"software": NAMES_MFT}, ["IN-6 warned"]),
    "clsid taken back": ('HKR,,CameraDeviceMftClsid,,""', {}, ["IN-6 warned"]),
    "empty chain": ('HKR,,CameraDeviceMftClsidChain,,""', {}, []),
    "chain": (f"{NAMES_MFT}\n{chain(PLATFORM_DMFT_CLSID, MFT, '')}", {"com": COM_SERVER}, []),
    "chain as string": (chain(MFT).replace("0x10000", ""), {"com": COM_SERVER}, ["IN-7 warned"]),
    "chain of four": (chain(*[PLATFORM_DMFT_CLSID] * 4), {}, ["IN-8 warned"]),
    "two faults": (
        f"{chain(*[PLATFORM_DMFT_CLSID] * 5)}\nHKR,,FSSensorGroupId,,{GROUP[:-1]}",
        {},
        ["IN-8 failed", "IN-15 failed"],
    ),
    "source": (SOURCE, {}, []),
    "source without category": (SOURCE, {"category": "VIDEO"}, ["IN-14 failed"]),
    "sensor source": ("", {"partner": SOURCE}, ["IN-14 warned"]),
    "lists in any order": (LISTS % f"{MFT};{GROUP};", {"partner": LISTS % f"{GROUP};{MFT}"}, []),
    "list with commas": (LISTS % f"{MFT},{GROUP}", {"partner": LISTS % MFT}, ["IN-17 failed"]),
    "lists differ": (LISTS % GROUP, {"partner": LISTS % MFT}, ["IN-17 failed"]),
    "upright": (dword("FSSensorOrientation", 0), {}, []),
    "orientation elsewhere": ("", {"hardware": dword("FSSensorOrientation", 90)}, ["IN-19 failed"]),
    "sensor only": ("", {"hardware": SENSOR_ONLY}, []),
    "mode zero": ("", {"hardware": dword("SensorCameraMode", 0)}, ["IN-23 warned"]),
    "mode elsewhere": (dword("SensorCameraMode", 2), {}, ["IN-24 warned"]),
    "bridge": ("", {"hardware": dword("EnableDshowRedirection", 3)}, []),
    "bridge bit": ("", {"hardware": dword("EnableDshowRedirection", 4)}, ["IN-26 warned"]),
    "metadata switch": (dword("StandardFormatMetadata0", 2), {}, ["IN-25 warned"]),
    "image": ("HKR,,CameraImageBackgroundColor,1,0,0,0,FF", {"software": IMAGE_ON}, []),
    "image off": (f"{IMAGE}\n{dword('EnableImageReplacement', 0)}", {}, ["IN-28 warned"]),
    "image uncopied": (IMAGE_ON.replace("LENS", "x"), {}, ["IN-28 warned"]),
    "short border": ("HKR,,CameraImageBackgroundColor,1,0,0,0", {}, ["IN-28 warned"]),
    "companion app": ("HKR,,SCSVCamPfn,,Lens.App_0a1b2c3d4e5f6", {}, []),
    "colour face": (PROFILES, {}, []),
    "infrared face": ("", {"partner": face_profile("RES==640,360;FRT>=15,1")}, []),
    "slow face": ("", {"partner": face_profile("RES==;FRT<=10,1")}, ["IN-32 warned"]),
    "no filter": (f"{PROFILES}\n{NO_FILTER % 'BlockedControls,,VHDR'}", {}, ["V2-24 warned"]),
    "empty profile": (f"{PROFILES}\n{NO_FILTER % ',0x10'}", {}, ["V2-24 warned"]),
    "disabled": (f"{PROFILES}\n{NO_FILTER % 'Constraint,,DIS'}", {}, []),
}


@pytest.mark.parametrize("name", CASES)
def test_findings(tmp_path: Path, name: str) -> None:
    lines, parts, expected = CASES[name]
    devices = linted(tmp_path, sound_inf(lines, **parts))
    assert found(devices) == expected
    failed = (r for device in devices for r in device.results if r.outcome is Outcome.FAILED)
    assert all(result.level is Level.MUST for result in failed)


def test_no_other_static_rule_joins_in_on_a_planted_package() -> None:
    rows = matrix([1], list(PLANTED_PACKAGES), all_rules=True)
    assert [row for row in rows if row.others or not row.caught_on] == []


def test_a_section_for_older_builds_may_register_globally(tmp_path: Path) -> None:
    text = sound_inf(NAMES_MFT, software=GLOBAL).replace("Models, ", "Models, NTamd64.10.0...%d, ")
    text = text.replace("%d", "25300") + "[Models.NTamd64.10.0...25300]\nLens = New, ACPI\\LENS0001"
    assert fared(linted(tmp_path, text)[0], "IN-11")[0] is Outcome.PASSED
    assert found(linted(tmp_path, text.replace("25300", "25301"))) == ["IN-11 warned"]


def test_an_extension_or_a_component_may_register_the_class(tmp_path: Path) -> None:
    body = f"[More]\nCopyFiles = Files\n[Files]\nlens.dll\n[More.COM]\n{COM_SERVER}"
    component = extension(body, "SWC\\LENS").replace("Extension", "SoftwareComponent")
    for other in (extension(body), component):
        camera, _ = linted(tmp_path, sound_inf(NAMES_MFT), other)
        assert fared(camera, "IN-10")[0] is Outcome.PASSED


@pytest.mark.parametrize(
    ("included", "outcome"), [("ks.inf", Outcome.WARNED), ("lens.inf", Outcome.NOT_OBSERVABLE)]
)
def test_only_a_vendors_inf_can_hide_a_class(
    tmp_path: Path, included: str, outcome: Outcome
) -> None:
    text = f"{sound_inf(NAMES_MFT)}[Lens.NT]\nInclude = {included}\nNeeds = Common"
    assert fared(linted(tmp_path, text)[0], "IN-10")[0] is outcome


def test_an_extension_completes_the_hardware_key(tmp_path: Path) -> None:
    base = sound_inf(hardware=dword("SensorCameraMode", 1))
    body = f"[More.HW]\nAddReg = Skip\n[Skip]\n{dword('SkipCameraEnumeration', 1)}"
    assert found(linted(tmp_path, base, extension(body))) == []
    assert found(linted(tmp_path, base, extension(body, "ACPI\\OTHER"))) == ["IN-24 warned"]


def test_a_habit_of_all_cameras_is_one_finding(tmp_path: Path) -> None:
    lines = f"{NAMES_MFT}\n{face_profile('RES==640, 480;FRT==30,1')}"
    first, second = linted(tmp_path, sound_inf(lines, partner=lines, software=GLOBAL))
    assert (found([first]), found([second])) == (["V2-20 warned", "IN-11 warned"], [])
    (blanks,) = (result for result in first.results if result.rule == "V2-20")
    assert len(blanks.also_observed) == 1
    outcome, reason = fared(second, "IN-11")
    assert outcome is Outcome.NOT_OBSERVABLE and first.name in reason


def test_what_only_an_installed_camera_tells() -> None:
    def outcome(name: str, own: DeviceNode, rule: str) -> Outcome:
        return judged(installed(PLANTED_PACKAGES[name][1], own, own), [rule])[0].outcome

    assert outcome("rotation-declared-twice", pld(0), "IN-20") is Outcome.PASSED
    assert outcome("rotation-declared-twice", DeviceNode(), "IN-20") is Outcome.NOT_OBSERVABLE
    assert outcome("rotation-in-quarter-turns", pld(6), "IN-21") is Outcome.PASSED
    assert outcome("group-across-containers", DeviceNode(container=MFT), "IN-18") is Outcome.PASSED
    assert outcome("group-across-containers", DeviceNode(), "IN-18") is Outcome.NOT_OBSERVABLE


@pytest.mark.parametrize("camera", [None, CameraInterface("camera", "GLOBAL", (), RegistryKey())])
def test_without_a_key_nothing_is_judged(camera: CameraInterface | None) -> None:
    outcomes = {result.outcome for result in judged(ProfileSources(camera), PACKAGE_RULES)}
    assert outcomes == {Outcome.NOT_OBSERVABLE}
