"""A small faulty package or camera for each must and should, which that rule alone finds."""

from typing import Any

from msgspec.structs import replace

from ksmedia.packages.package import cameras_in
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import DeviceNode

MFT = "{5D1C7A40-2B6E-4F93-8A07-C3E9146B52D8}"
GROUP = "{9E42B0C7-61DA-4C35-B8F2-07A5D3E19C64}"
_PLATFORM = "{3D096DDE-8971-4AD5-98F9-C74F56492630}"

_INF = """\
[Version]
Class = {setup_class}
ClassGuid = {{ca3e7ab9-b4c3-4ae6-8251-579ef933890f}}
[Manufacturer]
Lens = Models, NTamd64.10.0...{build}
[Models.NTamd64.10.0...{build}]
Lens = Lens, ACPI\\LENS0001
[Lens.NT]
CopyFiles = @lens.dll
AddReg = Software
[Lens.NT.HW]
AddReg = Hardware
[Lens.NT.COM]
{com}
[Lens.NT.Interfaces]
AddInterface = %{category}%, Colour, Colour
AddInterface = %SENSOR_CAMERA%, Infrared, Infrared
[Colour]
AddReg = Colour.Values
[Infrared]
AddReg = Infrared.Values
[Colour.Values]
HKR,,CLSID,,{{17CCA71B-ECD7-11D0-B908-00A0C9223196}}
HKR,,FriendlyName,,{name}
{interface}
[Infrared.Values]
HKR,,FriendlyName,,Infrared camera
{partner}
[Hardware]
{hardware}
[Software]
{software}
[Strings]
VIDEO_CAMERA = {{E5323777-F976-4F5B-9B55-B94699C46E44}}
SENSOR_CAMERA = {{24E552D7-6523-47F7-A647-D3465BF1F5CA}}
VIDEO = {{6994AD05-93EF-11D0-A3CC-00A0C9223196}}
"""
_SOUND = {
    "setup_class": "Camera", "build": "16299", "category": "VIDEO_CAMERA", "name": "Colour camera",
    "com": "", "partner": "", "hardware": "", "software": "",
}  # fmt: skip

NAMES_MFT = f"HKR,,CameraDeviceMftClsid,,{MFT}"
COM_SERVER = (
    f"AddComServer = Lens,,Server\n[Server]\nServerBinary = %13%\\lens.dll\nAddComClass = {MFT}"
)
IN_GROUP = f"HKR,,FSSensorGroupId,,{GROUP}\nHKR,,FSSensorGroupName,,Front"


def sound_inf(interface: str = "", **parts: str) -> str:
    """A colour and an infrared camera, with these lines added or parts replaced."""
    return _INF.format(interface=interface, **_SOUND | parts)


def server_in(root: str) -> str:
    return f"{root}CLSID\\{MFT}\\InprocServer32,,0x20000,%13%\\lens.dll"


def chain(*classes: str) -> str:
    return f"HKR,,CameraDeviceMftClsidChain,0x10000,{','.join(classes)}"


def dword(name: str, number: int) -> str:
    return f"HKR,,{name},0x10001,{number}"


def face_profile(terms: str) -> str:
    return (
        f"{dword('OEMCameraProfileVersion', 2)}\n"
        'HKR,"Profiles\\KSCAMERAPROFILE_Legacy,0",MTF0,,"Pin0:((RES==;FRT==;SUT==ALL))"\n'
        f'HKR,"Profiles\\KSCAMERAPROFILE_FaceAuth_Mode,0",MTF0,,"Pin0:(({terms};SUT==ALL))"'
    )


def pld(rotation: int) -> DeviceNode:
    """Of revision 2, on the front panel."""
    return DeviceNode(pld=(2 | 4 << 67 | rotation << 115).to_bytes(20, "little").hex())


def _package(interface: str = "", **parts: str) -> ProfileSources:
    camera, *others = cameras_in([("planted.inf", sound_inf(interface, **parts))])
    return ProfileSources(camera, tuple(others))


def installed(sources: ProfileSources, own: DeviceNode, others: DeviceNode) -> ProfileSources:
    assert sources.interface
    partners = tuple(replace(other, node=others) for other in sources.others)
    return ProfileSources(replace(sources.interface, node=own), partners)


def _camera(subtype: str, category: str = "VIDEO_CAMERA", **values: int) -> dict[str, Any]:
    ranges = [{"subtype": subtype, "width": 640, "height": 480}]
    return {
        "device": {"categories": [f"KSCATEGORY_{category}"]},
        "pins": [{"category": "capture", "ranges": ranges}],
        "registry": {"": values},
    }


_TURNED = dword("FSSensorOrientation", 90)

PLANTED_PACKAGES: dict[str, tuple[str, ProfileSources]] = {
    "class-still-image": ("IN-1", _package(setup_class="Image")),
    "only-the-video-category": ("IN-2", _package(category="VIDEO")),
    "friendly-name-empty": ("IN-5", _package(name="")),
    "device-mft-without-braces": ("IN-6", _package(NAMES_MFT.replace(MFT, MFT[1:-1]))),
    "chain-in-one-string": ("IN-7", _package(chain(f'"{_PLATFORM},{MFT}"'))),
    "chain-of-five": ("IN-8", _package(chain(_PLATFORM, *[MFT] * 4), com=COM_SERVER)),
    "chain-drops-the-device-mft": ("IN-9", _package(f"{NAMES_MFT}\n{chain(_PLATFORM)}")),
    "device-mft-unregistered": ("IN-10", _package(NAMES_MFT)),
    "device-mft-in-hkcr": ("IN-11", _package(NAMES_MFT, software=server_in("HKCR,"))),
    "device-mft-by-addreg": ("IN-12", _package(NAMES_MFT, software=server_in("HKR,Classes\\"))),
    "custom-source-by-name": ("IN-14", _package("HKR,,CustomCaptureSourceClsid,,Lens.Source")),
    "group-id-cut-short": ("IN-15", _package(IN_GROUP.replace(GROUP, GROUP[:-2]))),
    "group-with-two-names": ("IN-16", _package(IN_GROUP, partner=f"{IN_GROUP} pair")),
    "group-categories-on-one-member": (
        "IN-17",
        _package(f"{IN_GROUP}\nHKR,,FSSensorGroupCategoryList,,%VIDEO%", partner=IN_GROUP),
    ),
    "group-across-containers": (
        "IN-18",
        installed(
            _package(IN_GROUP, partner=IN_GROUP),
            DeviceNode(container=MFT),
            DeviceNode(container=GROUP),
        ),
    ),
    "orientation-in-acpi-steps": ("IN-19", _package(dword("FSSensorOrientation", 2))),
    "rotation-declared-twice": ("IN-20", installed(_package(_TURNED), pld(2), pld(0))),
    "rotation-in-quarter-turns": ("IN-21", installed(_package(), pld(1), pld(0))),
    "sensor-mode-three": ("IN-23", _package(hardware=dword("SensorCameraMode", 3))),
    "sensor-only-yet-enumerated": ("IN-24", _package(hardware=dword("SensorCameraMode", 1))),
    "switch-as-text": ("IN-25", _package("HKR,,EnablePlatformDmft,,1")),
    "control-cache-on-the-interface": ("IN-26", _package(dword("CacheUVCControl", 1))),
    "shutter-image-without-id": (
        "IN-28",
        _package(f"HKR,,CameraImageResource,,%13%\\lens.dll\n{dword('EnableImageReplacement', 1)}"),
    ),
    "companion-app-without-publisher": ("IN-29", _package("HKR,,SCSVCamPfn,,Lens.Companion")),
    "firmware-prefix-in-inf": ("IN-30", _package(dword("UVC-EnablePlatformDmft", 1))),
    "face-profile-too-small": ("IN-32", _package(face_profile("RES==640,360;FRT==30,1"))),
}

# Camera files for the simulator, where the fault lies between the keys and the pins.
PLANTED_CAMERAS: dict[str, tuple[str, dict[str, Any]]] = {
    "colour-under-sensor-camera": ("IN-3", _camera("YUY2", "SENSOR_CAMERA")),
    "orientation-hides-every-type": ("IN-22", _camera("H264", FSSensorOrientation=180)),
    "metadata-for-absent-pin": ("IN-27", _camera("NV12", StandardFormatMetadata1=1)),
    "hello-without-profile": (
        "IN-31",
        _camera("L8", "SENSOR_CAMERA") | {"controls": {"FACEAUTH_MODE": {}}},
    ),
}
