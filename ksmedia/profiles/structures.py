"""Camera profiles V1 as plain data, and the places that they can be read from."""

from uuid import UUID

from msgspec import Struct

from ksmedia import guids
from ksmedia.layout import U32, U64, Structure
from ksmedia.registry import CameraInterface

KSCAMERAPROFILE_FLAGS_VIDEOHDR = 0x2
KSCAMERAPROFILE_FLAGS_VARIABLEPHOTOSEQUENCE = 0x10
KSDEVICE_PROFILE_TYPE_CAMERA = 1
DEVICE_PROFILE_SIZE = 56

KNOWN_PROFILES = {n: g for n, g in guids.BY_NAME.items() if n.startswith("KSCAMERAPROFILE_")}


class FrameSize(Structure, frozen=True):
    X: U32 = 0
    Y: U32 = 0

    def __str__(self) -> str:
        return f"{self.X}x{self.Y}"


class FrameRate(Structure, frozen=True):
    Numerator: U32 = 0
    Denominator: U32 = 0

    def __str__(self) -> str:
        return f"{self.Numerator}/{self.Denominator}"


class MediaInfo(Structure, frozen=True):
    SDK_NAME = "KSCAMERA_PROFILE_MEDIAINFO"
    Resolution: FrameSize = FrameSize()
    MaxFrameRate: FrameRate = FrameRate()
    Flags: U64 = 0
    Data0: U32 = 0
    Data1: U32 = 0
    Data2: U32 = 0
    Data3: U32 = 0


class ProfileKey(Struct, frozen=True):
    """What identifies a profile on one camera."""

    id: UUID
    index: int = 0

    def __str__(self) -> str:
        return f"{guids.guid_name(self.id)},{self.index}"


class ProfilePin(Struct, frozen=True):
    """KSCAMERA_PROFILE_PININFO"""

    category: UUID
    media: tuple[MediaInfo, ...]


class Concurrency(Struct, frozen=True, omit_defaults=True):
    """KSCAMERA_PROFILE_CONCURRENCYINFO"""

    reference: UUID
    profiles: tuple[ProfileKey, ...]
    reserved: int = 0


class Profile(Struct, frozen=True, omit_defaults=True):
    """KSDEVICE_PROFILE_INFO, or the registry's form of it.

    The last four members exist only in the structure. The defaults are the right values, and
    `concurrency_count` is None where it is simply the length of `concurrency`.
    """

    key: ProfileKey
    pins: tuple[ProfilePin, ...] = ()
    concurrency: tuple[Concurrency, ...] = ()
    disabled: bool = False  # registry only
    type: int = KSDEVICE_PROFILE_TYPE_CAMERA
    size: int = DEVICE_PROFILE_SIZE
    reserved: int = 0
    concurrency_count: int | None = None


class ProfileSources(Struct, frozen=True, omit_defaults=True):
    """All that can be read about one camera's profiles. None means that a route is closed."""

    interface: CameraInterface | None = None
    others: tuple[CameraInterface, ...] = ()  # the other cameras of the machine or package
    published: tuple[Profile, ...] | None = None  # as given to KsPublishDeviceProfile
    listed: tuple[Profile, ...] | None = None  # as WinRT lists them: sizes and rounded rates only
