"""The attributes of MFSampleExtension_CaptureMetadata, as the items that a driver would write.

The GUIDs are those of mfapi.h. An attribute that no standard item has a field for is left out, and
so is one of another type or size than Microsoft's "Capture Stats Metadata Attributes" gives.
"""

import math
import struct
from collections.abc import Iterator
from typing import Any, Protocol
from uuid import UUID

from ksmedia.controls.extended import Q24, DigitalWindow, Ratio
from ksmedia.layout import I32_MAX
from ksmedia.streaming.metadata import (
    KSCAMERA_METADATA_FRAMEILLUMINATION_FLAG_ON,
    CaptureStats,
    FrameIllumination,
    Stat,
    WindowItem,
    joined,
)

# Each name follows MF_CAPTURE_METADATA_.
EXPOSURE_TIME = UUID("16B9AE99-CD84-4063-879D-A28C7633729E")
EXPOSURE_COMPENSATION = UUID("D198AA75-4B62-4345-ABF3-3C31FA12C299")
ISO_SPEED = UUID("E528A68F-B2E3-44FE-8B65-07BF4B5A13FF")
FOCUSSTATE = UUID("A87EE154-997F-465D-B91F-29D53B982B88")
LENS_POSITION = UUID("B5FC8E86-11D1-4E70-819B-723A89FA4520")
WHITEBALANCE = UUID("C736FD77-0FB9-4E2E-97A2-FCD490739EE9")
FLASH = UUID("4A51520B-FB36-446C-9DF2-68171B9A0389")
FLASH_POWER = UUID("9C0E0D49-0205-491A-BC9D-2D6E1F4D5684")
ZOOMFACTOR = UUID("E50B0B81-E501-42C2-ABF2-857ECB13FA5C")
SCENE_MODE = UUID("9CC3B54D-5ED3-4BAE-B388-7670AEF59E13")
SENSORFRAMERATE = UUID("DB51357E-9D3D-4962-B06D-07CE650D9A0A")
FRAME_ILLUMINATION = UUID("6D688FFC-63D3-46FE-BADA-5B947DB0D080")
DIGITALWINDOW = UUID("276F72A2-59C8-4F69-97B4-068B8C0EC044")

_NARROW = (
    (ISO_SPEED, Stat.ISOSPEED, "IsoSpeed"),
    (FOCUSSTATE, Stat.FOCUSSTATE, "FocusState"),
    (LENS_POSITION, Stat.LENSPOSITION, "LensPosition"),
    (WHITEBALANCE, Stat.WHITEBALANCE, "WhiteBalance"),
    (FLASH, Stat.FLASH, "Flash"),
    (FLASH_POWER, Stat.FLASHPOWER, "FlashPower"),
    (ZOOMFACTOR, Stat.ZOOMFACTOR, "ZoomFactor"),
)
_WIDE = (
    (EXPOSURE_TIME, Stat.EXPOSURETIME, "ExposureTime"),
    (SCENE_MODE, Stat.SCENEMODE, "SceneMode"),
)
_COMPENSATION = struct.Struct("<Qi")  # CapturedMetadataExposureCompensation, less its padding
_WINDOW = struct.Struct("<3d")  # DigitalWindowSetting


class Attributes(Protocol):
    """IMFAttributes. Each gives None for a key that is absent or has another type."""

    def uint32(self, key: UUID) -> int | None: ...

    def uint64(self, key: UUID) -> int | None: ...

    def blob(self, key: UUID) -> bytes | None: ...


def as_items(attributes: Attributes) -> bytes:
    return joined(_items(attributes))


def _items(attributes: Attributes) -> Iterator[bytes]:
    if stats := dict(_stats(attributes)):
        fields = {name: value for part in stats.values() for name, value in part.items()}
        yield CaptureStats(Flags=sum(stats), **fields).pack()
    if (light := attributes.uint64(FRAME_ILLUMINATION)) is not None:
        # The page leaves the other bits open.
        yield FrameIllumination(Flags=light & KSCAMERA_METADATA_FRAMEILLUMINATION_FLAG_ON).pack()
    window = _unpacked(_WINDOW, attributes.blob(DIGITALWINDOW))
    if window and not any(map(math.isnan, window)):
        yield WindowItem(Window=DigitalWindow(*map(_q24, window))).pack()


def _stats(attributes: Attributes) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each flag with the fields that it vouches for."""
    for read, table in ((attributes.uint32, _NARROW), (attributes.uint64, _WIDE)):
        for key, flag, field in table:
            if (value := read(key)) is not None:
                yield flag.value, {field: value}
    if (rate := attributes.uint64(SENSORFRAMERATE)) is not None:
        yield Stat.SENSORFRAMERATE.value, {"SensorFramerate": Ratio.of(*divmod(rate, 2**32))}
    if steps := _unpacked(_COMPENSATION, attributes.blob(EXPOSURE_COMPENSATION)):
        names = ("ExposureCompensationFlags", "ExposureCompensationValue")
        yield Stat.EXPOSURECOMPENSATION.value, dict(zip(names, steps, strict=True))


def _unpacked(layout: struct.Struct, blob: bytes | None) -> tuple[Any, ...]:
    return layout.unpack_from(blob) if blob and len(blob) >= layout.size else ()


def _q24(fraction: float) -> int:
    """Rounded down, so that a window which ends at the edge does not come to pass it."""
    return math.floor(max(-I32_MAX, min(fraction * Q24, I32_MAX)))
