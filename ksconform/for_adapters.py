"""The part of `ksconform.api` that an adapter's process can load without rules or Hypothesis."""

from adapters.seam import (
    Ability,
    Adapter,
    DeviceInfo,
    DeviceUnavailableError,
    FrameReport,
    Layer,
    MetadataBuffer,
    Opened,
    Reply,
)
from adapters.simulator import Simulator, load_camera
from ksmedia.controls.extended import Header, VideoProcSetting
from ksmedia.controls.table import BY_NAME
from ksmedia.errors import InputError
from ksmedia.layout import Hex
from ksmedia.profiles.structures import Profile, ProfileSources
from ksmedia.registry import CameraInterface, RegistryKey, RegistryValue
from ksmedia.status import Status
from ksmedia.streaming.ks import Identifier, Role, State

CONTROLS = BY_NAME  # by SDK name without its prefix

__all__ = [
    "CONTROLS",
    "Ability",
    "Adapter",
    "CameraInterface",
    "DeviceInfo",
    "DeviceUnavailableError",
    "FrameReport",
    "Header",
    "Hex",
    "Identifier",
    "InputError",
    "Layer",
    "MetadataBuffer",
    "Opened",
    "Profile",
    "ProfileSources",
    "RegistryKey",
    "RegistryValue",
    "Reply",
    "Role",
    "Simulator",
    "State",
    "Status",
    "VideoProcSetting",
    "load_camera",
]
