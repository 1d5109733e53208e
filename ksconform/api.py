"""What `import ksconform` offers. These names keep working from release to release."""

from adapters.contract import check_adapter
from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Facts, once, rule
from conformance.rules.per_frame.advertised import sound_items as per_frame_capability
from conformance.rules.stream_histories.offered import stream_abilities
from ksconform.by_name import (
    call_sequences,
    classic_ability,
    invalid_classic_settings,
    invalid_headers,
    invalid_settings,
    valid_classic_settings,
    valid_headers,
    valid_settings,
)
from ksconform.for_adapters import (
    CONTROLS,
    Ability,
    Adapter,
    CameraInterface,
    DeviceInfo,
    DeviceUnavailableError,
    FrameReport,
    Header,
    Hex,
    Identifier,
    InputError,
    Layer,
    MetadataBuffer,
    Opened,
    Profile,
    ProfileSources,
    RegistryKey,
    RegistryValue,
    Reply,
    Role,
    Simulator,
    State,
    Status,
    VideoProcSetting,
    load_camera,
)
from ksmedia.classic.settings import ClassicSetting
from ksmedia.controls.per_frame import pack_settings as pack_per_frame_settings
from ksmedia.controls.settings import Setting
from ksmedia.streaming.grid import crop_grid, output_grid
from ksmedia.streaming.video import ConfigCaps
from strategies.broken import Broken
from strategies.config_caps import invalid_config_caps, valid_config_caps
from strategies.formats import invalid_crops, sizes_off_grid, sizes_on_grid, valid_crops
from strategies.per_frame import invalid_per_frame_settings, valid_per_frame_settings
from strategies.profiles import invalid_profile_sets, valid_profile_sets
from strategies.streams import covering_histories, stream_histories

__all__ = [
    "CONTROLS",
    "Ability",
    "Adapter",
    "Broken",
    "Camera",
    "CameraInterface",
    "CannotLook",
    "ClassicSetting",
    "ConfigCaps",
    "DeviceInfo",
    "DeviceUnavailableError",
    "Facts",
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
    "Setting",
    "Simulator",
    "State",
    "Status",
    "Subject",
    "Unsupported",
    "VideoProcSetting",
    "Violation",
    "call_sequences",
    "check_adapter",
    "classic_ability",
    "covering_histories",
    "crop_grid",
    "expect",
    "invalid_classic_settings",
    "invalid_config_caps",
    "invalid_crops",
    "invalid_headers",
    "invalid_per_frame_settings",
    "invalid_profile_sets",
    "invalid_settings",
    "load_camera",
    "once",
    "output_grid",
    "pack_per_frame_settings",
    "per_frame_capability",
    "rule",
    "sizes_off_grid",
    "sizes_on_grid",
    "stream_abilities",
    "stream_histories",
    "valid_classic_settings",
    "valid_config_caps",
    "valid_crops",
    "valid_headers",
    "valid_per_frame_settings",
    "valid_profile_sets",
    "valid_settings",
]
