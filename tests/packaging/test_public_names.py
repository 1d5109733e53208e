import ast
import subprocess
import sys

import pytest

import ksconform
from adapters.seam import Reply
from tests.running import PROJECT

# Released names. This list only grows.
RELEASED = """
    Adapter Broken CONTROLS Camera CannotLook ConfigCaps DeviceInfo DeviceUnavailableError Facts
    Header Identifier InputError Opened Profile ProfileSources Reply Role Setting Simulator State
    Status Subject Unsupported VideoProcSetting Violation call_sequences check_adapter crop_grid
    expect invalid_config_caps invalid_crops invalid_headers invalid_profile_sets invalid_settings
    load_camera once output_grid rule sizes_off_grid sizes_on_grid valid_config_caps valid_crops
    valid_headers valid_profile_sets valid_settings
"""


def test_every_released_name_is_there_and_documented():
    manual = (PROJECT / "docs" / "extending.md").read_text(encoding="utf-8")
    assert set(RELEASED.split()) <= set(ksconform.__all__)
    assert [name for name in ksconform.__all__ if f"`{name}" not in manual] == []
    assert all(getattr(ksconform, name) for name in ksconform.__all__)


def test_an_adapter_starts_without_the_rules():
    code = "from ksconform import DeviceInfo, Reply, Status; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"adapters", "conformance", "hypothesis"}.intersection(loaded) == {"adapters"}


def test_the_example_package_uses_only_the_documented_import():
    trees = [
        ast.parse(path.read_bytes()) for path in (PROJECT / "examples" / "acme").glob("acme_*.py")
    ]
    imports = [
        node
        for tree in trees
        for node in ast.walk(tree)
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert {getattr(node, "module", None) for node in imports} == {"ksconform"}


def test_the_contract_passes_the_simulator_and_catches_a_careless_adapter():
    class Uncut(ksconform.Simulator):
        def ioctl(self, handle, code, request, output):
            reply = super().ioctl(handle, code, request, output)
            return Reply(reply.status, reply.returned, reply.data.ljust(len(output), b"\0"))

    ksconform.check_adapter(ksconform.Simulator(ksconform.load_camera("webcam")))
    with pytest.raises(AssertionError, match="cut to the bytes returned"):
        ksconform.check_adapter(Uncut(ksconform.load_camera("webcam")))
