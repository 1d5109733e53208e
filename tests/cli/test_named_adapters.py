"""`--device py:...`, and what a first adapter needs."""

import pytest

from tests.running import SAMPLES, ksconform, one_line, report_in

ADAPTER = """
from ksconform import CameraInterface, ProfileSources, RegistryKey, Simulator, load_camera

class Camera(Simulator):
    reference = None

    def read_profiles(self):
        if self.reference is None:
            return ProfileSources()
        return ProfileSources(CameraInterface("mine", self.reference, (), RegistryKey()))

def open_camera(text, timeout):
    name, _, reference = text.partition(",")
    camera = Camera(load_camera(name or "webcam"))
    camera.reference = reference or None
    return camera
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "rig").mkdir()
    (tmp_path / "rig" / "my_adapter.py").write_text(ADAPTER)
    (tmp_path / "broken.py").write_text("import no_such_module")
    return tmp_path


def test_a_module_a_file_and_a_config_file_name_an_adapter(folder):
    (folder / "rig" / "team.toml").write_text('device = ["py:my_adapter.py:open_camera:faulty"]')
    devices = (
        "--device",
        "py:rig.my_adapter:open_camera",
        "--device",
        "py:rig/my_adapter.py:open_camera:reference",
    )
    ksconform("run", *devices, "--rule", "KS-3", "--out", "a", cwd=folder, status=0)
    ksconform(
        "run", "--config", "rig/team.toml", "--rule", "KS-3", "--out", "b", cwd=folder, status=0
    )
    names = [device["name"] for out in "ab" for device in report_in(folder / out)["devices"]]
    assert names == ["webcam", "reference", "faulty"]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("py:my_adapter", "py:MODULE:FUNCTION"),
        ("py:absent.py:open_camera", "no adapter file absent.py"),
        ("py:broken:open_camera", "no_such_module"),
        ("py:rig/my_adapter.py:open", "no function named open"),
    ],
)
def test_a_wrong_name_is_one_line(folder, spec, cause):
    assert cause in one_line(ksconform("run", "--device", spec, cwd=folder, status=2).stderr)


def test_a_package_of_two_cameras_needs_the_adapters_reference_string(folder):
    inf = (SAMPLES / "camera.inf").read_text()
    (line,) = (each for each in inf.splitlines() if each.startswith("AddInterface"))
    category, _, rest = line.split(",", 2)
    (folder / "two.inf").write_text(
        inf.replace(line, f"{category},front,{rest}\n{category},rear,{rest}")
    )
    run = ("run", "--inf", "two.inf", "--rule", "V*", "--out", "out", "--device")
    said = ksconform(*run, "py:rig.my_adapter:open_camera", cwd=folder, status=2).stderr
    assert "read_profiles() has to give a CameraInterface" in said
    assert "bench_fault" not in (folder / "out" / "report.json").read_text()
    ksconform(*run, "py:rig.my_adapter:open_camera:webcam,rear", cwd=folder, status=0)
