"""Folders, fragments, and INF files that list no interface of their own."""

from pathlib import Path

import pytest

from conformance.rules.packages.linting import lint
from conformance.rules.packages.planted import dword, face_profile, sound_inf
from ksconform.commands.lint import lint_files
from ksmedia.errors import InputError
from reports.record import Outcome
from tests.packages.support import USB_CAMERA, extension, fared, found, linted

TURNED = "[Lens]\nAddReg = Turn\n[Turn]\nHKR,,FSSensorOrientation,0x10001,45"


def test_a_folder_is_one_package(tmp_path: Path) -> None:
    interface = (
        "[More.Interfaces]\nAddInterface = {E5323777-F976-4F5B-9B55-B94699C46E44},Colour,Lens"
    )
    files = {
        "Base.INX": sound_inf(),
        "oem/more.inf": extension(f"{interface}\n{TURNED}"),
        "oem/net.inf": "[Version]\nClass = Net",
        ".cache/old.inf": "[",
        "notes.txt": "[",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    devices = lint([tmp_path, tmp_path / "oem" / ".." / "Base.INX"])
    assert [device.name for device in devices] == ["Colour camera", "Infrared camera"]
    assert found(devices) == ["IN-19 failed"]


def test_an_empty_folder_is_refused(tmp_path: Path) -> None:
    with pytest.raises(InputError, match="holds no INF"):
        lint([tmp_path])


def test_bare_lines_are_a_fragment(tmp_path: Path) -> None:
    version, *profiles = face_profile("RES==;FRT==").splitlines()
    (whole,) = linted(tmp_path, "\n".join(["; pasted", version, *profiles]))
    assert len(whole.profiles) == 2 and fared(whole, "V2-1")[0] is Outcome.PASSED
    (part,) = linted(tmp_path, profiles[0])
    assert found([part]) == [] and fared(part, "V2-1")[0] is Outcome.NOT_OBSERVABLE
    assert found(linted(tmp_path, profiles[0].replace("((", "("))) == ["V2-8 failed"]


@pytest.mark.parametrize(
    ("line", "rule", "outcome"),
    [
        ("HKR,,SensorCameraMode,%REG_DWORD%,3", "IN-23", Outcome.FAILED),
        (dword("SensorCameraMode", 1), "IN-24", Outcome.NOT_OBSERVABLE),
        ("HKR,,CameraDeviceMftClsid,,%Mft%", "IN-6", Outcome.NOT_OBSERVABLE),
        ("HKR,,FSSensorOrientation,0x10001,%Turn%", "IN-19", Outcome.NOT_OBSERVABLE),
    ],
)
def test_a_fragment_of_other_values(tmp_path: Path, line: str, rule: str, outcome: Outcome) -> None:
    (camera,) = linted(tmp_path, line)
    assert fared(camera, rule)[0] is outcome


@pytest.mark.parametrize("data", [",%Lost%", "0x10001,ninety"])
def test_an_unreadable_camera_value_is_refused(tmp_path: Path, data: str) -> None:
    with pytest.raises(InputError, match=r"0\.inf:25: "):
        linted(tmp_path, sound_inf(f"HKR,,FSSensorOrientation,{data}"))


def test_interfaces_that_come_by_needs(tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    hardware = f"[Webcam.NT.HW]\nAddReg = Mode\n[Mode]\n{dword('SensorCameraMode', 5)}"
    (camera,) = linted(tmp_path, USB_CAMERA + hardware)
    assert found([camera]) == ["IN-23 failed"] and fared(camera, "IN-1")[0] is Outcome.PASSED
    for rule in ("IN-2", "IN-5", "IN-15", "V2-1"):
        outcome, reason = fared(camera, rule)
        assert outcome is Outcome.NOT_OBSERVABLE and "USBVideo.NT.Interfaces of usbvideo" in reason
    assert lint_files([tmp_path], None, None, None) == 1
    assert "Not followed: Needs=USBVideo.NT.Interfaces" in capsys.readouterr().out


def test_such_a_base_meets_its_extension_by_hardware_id(tmp_path: Path) -> None:
    interface = (
        "[More.Interfaces]\nAddInterface = {E5323777-F976-4F5B-9B55-B94699C46E44},GLOBAL,Lens"
    )
    more = extension(f"{interface}\n{TURNED}", "usb\\vid_1209&pid_0001&mi_00")
    (camera,) = linted(tmp_path, USB_CAMERA, more)
    assert found([camera]) == ["IN-19 failed"] and fared(camera, "IN-1")[0] is Outcome.PASSED


def test_a_driver_may_register_its_interfaces_itself(tmp_path: Path) -> None:
    (camera,) = linted(tmp_path, USB_CAMERA.partition(".Interfaces")[0] + "]")
    assert found([camera]) == [] and fared(camera, "IN-2")[0] is Outcome.NOT_OBSERVABLE
