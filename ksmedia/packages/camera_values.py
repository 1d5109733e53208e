"""The registry values, other than profiles, by which a camera configures Windows' pipeline."""

import re

DEVICE_MFT = "CameraDeviceMftClsid"
DEVICE_MFT_CHAIN = "CameraDeviceMftClsidChain"
CUSTOM_SOURCE = "CustomCaptureSourceClsid"
GROUP_ID = "FSSensorGroupId"
GROUP_NAME = "FSSensorGroupName"
GROUP_CATEGORIES = "FSSensorGroupCategoryList"
ORIENTATION = "FSSensorOrientation"
SENSOR_MODE = "SensorCameraMode"
SKIP_ENUMERATION = "SkipCameraEnumeration"
IMAGE_REPLACEMENT = "EnableImageReplacement"
SWITCHES = ("EnableDependentStillPinCapture", "EnablePlatformDmft", IMAGE_REPLACEMENT)
CONTROL_CACHE = "CacheUVCControl"
DSHOW_BRIDGE = "EnableDshowRedirection"
IMAGE_FILE = "CameraImageResource"
IMAGE_ID = "CameraImageResourceID"
IMAGE_BORDER = "CameraImageBackgroundColor"
COMPANION_APP = "SCSVCamPfn"
FIRMWARE_FACE_PROFILE = "CPV2FaceAuth"
FIRMWARE_PREFIX = "UVC-"

STANDARD_METADATA = "StandardFormatMetadata"
PER_PIN = re.compile(rf"({STANDARD_METADATA}|MetadataBufferSizeInKB)([0-9]{{1,10}})", re.IGNORECASE)

_NAMES = frozenset(
    name.casefold()
    for name in (
        DEVICE_MFT, DEVICE_MFT_CHAIN, CUSTOM_SOURCE, GROUP_ID, GROUP_NAME, GROUP_CATEGORIES,
        ORIENTATION, SENSOR_MODE, SKIP_ENUMERATION, *SWITCHES, CONTROL_CACHE, DSHOW_BRIDGE,
        IMAGE_FILE, IMAGE_ID, IMAGE_BORDER, COMPANION_APP,
    )
)  # fmt: skip


def is_camera_value(name: str) -> bool:
    return name.casefold() in _NAMES or bool(PER_PIN.fullmatch(name))
