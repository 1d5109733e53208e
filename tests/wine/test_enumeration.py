"""What the adapter makes of the devices that Windows lists beside the test camera."""

import pytest

from tests.running import one_line
from tests.wine.listed_devices import (
    HAS_STUDIO_EFFECTS,
    IS_VIRTUAL,
    SENSOR_CAMERA,
    SENSOR_GROUP,
    VIDEO_CAMERA,
    ListedDevice,
)

pytestmark = pytest.mark.wine

CLSID = "{11111111-2222-3333-4444-555555555555}"
GROUP = {"FSSensorGroupID": "{aaaaaaaa-0000-0000-0000-000000000001}"}
# Those under ROOT sort before the test camera, and the others before the USB one.
SOFTWARE = (
    ListedDevice("Virtual\x1b[2J [bold]", r"ROOT\A\0", properties={IS_VIRTUAL: True}),
    ListedDevice("Custom", r"ROOT\B\0", values={"CustomCaptureSourceClsid": CLSID}),
    ListedDevice("Plain group", r"SWD\SGDEVAPI\1", [SENSOR_GROUP], service=""),
    ListedDevice("Hello group", r"SWD\SGDEVAPI\2", [VIDEO_CAMERA, SENSOR_CAMERA], service=""),
)


def test_each_camera_is_listed_with_its_routes_and_one_is_recommended(rig):
    webcam = ListedDevice("Webcam", r"USB\VID_1&PID_1\1", properties={IS_VIRTUAL: False})
    with rig.listing(*SOFTWARE, webcam):
        shown = rig.python("-m", "ksconform", "devices").stdout
    lines = [" ".join(line.split()) for line in shown.partition("Simulated")[0].splitlines()]
    assert lines[1].startswith("ioctl:0 mf:0 ksconform test camera")
    assert lines[3:] == [
        "ioctl:1 mf:1 Webcam",
        "use ioctl:1, which sees the most",
        r"mf:2 Virtual\x1b[2J [bold]",
        "use mf:2: a virtual camera has no kernel filter",
        "mf:3 Custom",
        "use mf:3: a software camera has no kernel filter",
        "mf:4 Plain group",
        "use mf:4: a sensor group has no kernel filter",
        "mf:5 Hello group",
        "use mf:5: a sensor group has no kernel filter",
    ]


def test_choosing_a_software_camera_says_why_it_cannot_be_run(rig, tmp_path):
    with rig.listing(*SOFTWARE):
        done = rig.python("-m", "ksconform", "run", "--device", r"ioctl:ROOT\A\0", cwd=tmp_path)
    assert done.returncode == 2, done.stdout + done.stderr
    assert r"'Virtual\x1b[2J [bold]' is a virtual camera: it has no kernel" in one_line(done.stderr)


def test_every_plug_in_is_read_from_the_interface(rig):
    values = {
        "CameraDeviceMftCLSIDChain": [CLSID],
        "EnablePlatformDmft": 1,
        "CameraPostProcessingPluginCLSID": CLSID,
    }
    with rig.listing(
        ListedDevice("All", r"USB\A\1", values=values, properties={HAS_STUDIO_EFFECTS: True}),
        ListedDevice(
            "None",
            r"USB\B\1",
            values={"CameraDeviceMftCLSIDChain": [""], "EnablePlatformDmft": 0},
            properties={HAS_STUDIO_EFFECTS: False},
        ),
    ):
        cameras = rig.script("cameras")
    assert cameras["None"]["plug_ins"] == []
    assert cameras["All"]["plug_ins"] == [
        "Platform DMFT",
        f"Device MFT {CLSID}",
        f"driver MFT {CLSID}",
        "Windows Studio Effects",
    ]


def test_cameras_of_one_device_or_sensor_group_have_one_physical_id(rig):
    composite, hub = r"USB\VID_1&PID_1\1", r"USB\VID_9&PID_9\1"
    with rig.listing(
        ListedDevice("USB colour", r"USB\VID_1&PID_1&MI_00\1", parent=composite),
        ListedDevice("USB IR", r"USB\VID_1&PID_1&MI_02\1", [SENSOR_CAMERA], parent=composite),
        ListedDevice("Grouped colour", r"ACPI\RGB\1", values=GROUP),
        ListedDevice("Grouped IR", r"ACPI\IR\1", [SENSOR_CAMERA], values=GROUP),
        ListedDevice("Other chassis", r"USB\VID_4&PID_4\1", container=CLSID, values=GROUP),
        ListedDevice("Left on hub", r"USB\VID_2&PID_2\1", parent=hub),
        ListedDevice("Right on hub", r"USB\VID_2&PID_2\2", parent=hub),
    ):
        cameras = rig.script("cameras")
    sharing = {}
    for name, facts in cameras.items():
        sharing.setdefault(facts["physical_id"], set()).add(name)
    assert len(cameras) == 8
    assert [names for names in sharing.values() if len(names) > 1] == [
        {"Grouped colour", "Grouped IR"},
        {"USB colour", "USB IR"},
    ]
