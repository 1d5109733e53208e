"""The user-mode plug-ins that a camera's interface names."""

import msgspec
import pytest

from ksmedia import registry
from ksmedia.registry import CameraInterface, RegistryKey, RegistryValue, plug_ins

KINDS = {str: registry.REG_SZ, int: registry.REG_DWORD, tuple: registry.REG_MULTI_SZ}
PLATFORM = "{3d096dde-8971-4ad5-98f9-c74f56492630}"
ONE, CHAIN = "CameraDeviceMftClsid", "CameraDeviceMftCLSIDChain"


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ({}, ()),
        ({ONE: "{a}"}, ("Device MFT {a}",)),
        ({ONE: "", CHAIN: ()}, ()),
        ({CHAIN: ""}, ()),
        ({CHAIN: ("", " ")}, ()),
        ({CHAIN: ("{a}", "{b}", "")}, ("Device MFT {a}", "Device MFT {b}")),
        ({ONE: "{a}", CHAIN: ("{b}",)}, ("Device MFT {b}",)),
        ({ONE: "{a}", CHAIN: ("",)}, ("Device MFT {a}",)),
        ({"EnablePlatformDmft": 0}, ()),
        ({"EnablePlatformDmft": 1, ONE: "{a}"}, ("Platform DMFT", "Device MFT {a}")),
        ({"EnablePlatformDmft": 1, CHAIN: (PLATFORM,)}, ("Platform DMFT",)),
        ({"CameraPostProcessingPluginCLSID": "{a}"}, ("driver MFT {a}",)),
    ],
)
def test_plug_ins_are_named(values, names):
    own = tuple(RegistryValue(name, KINDS[type(data)], data) for name, data in values.items())
    assert plug_ins(CameraInterface("camera", "", (), RegistryKey(values=own))) == names


@pytest.mark.parametrize(
    ("more", "names"), [("", ()), (',"studio_effects":true', ("Windows Studio Effects",))]
)
def test_a_recorded_interface_need_not_mention_studio_effects(more, names):
    recorded = '{"name":"camera","reference":"","categories":[],"key":{}' + more + "}"
    assert plug_ins(msgspec.json.decode(recorded, type=CameraInterface)) == names
