"""The camera file as data. Files outlive releases: add keys, and never change what one means."""

from typing import Annotated, Literal

from msgspec import Meta, field

from adapters.simulator.habits import Habits
from adapters.simulator.table import (
    Bits,
    Long,
    Members,
    Milliseconds,
    Signed,
    Table,
    Unsigned,
    Word,
)

FORMAT = 1

Corners = tuple[Signed, Signed, Signed, Signed]


class RangeSpec(Table, frozen=True):
    """A data range. What is None, or missing from `caps`, is derived from the rest."""

    subtype: str | None = None
    width: Signed | None = None
    height: Signed | None = None
    specifier: Literal["videoinfo", "videoinfo2", "image"] = "videoinfo"
    major: str | None = None
    bit_count: Word | None = None
    compression: Unsigned | None = None
    image_size: Unsigned | None = None
    sample_size: Unsigned | None = None
    interval: Long | None = None
    bit_rate: Unsigned | None = None
    source: Corners = (0, 0, 0, 0)
    target: Corners = (0, 0, 0, 0)
    aspect: tuple[Unsigned, Unsigned] | None = None
    interlace: Unsigned = 0
    flags: Unsigned = 0
    fixed_size: bool | Unsigned | None = None
    temporal_compression: bool | Unsigned = False
    description_flags: Unsigned = field(default=0, name="StreamDescriptionFlags")
    allocation_flags: Unsigned = field(default=0, name="MemoryAllocationFlags")
    attributes: tuple[str, ...] = ()
    required_attributes: tuple[str, ...] = ()
    caps: Members = field(default_factory=dict)
    # Any other member, written over what the keys above give.
    head: Members = field(default_factory=dict)
    video: Members = field(default_factory=dict)
    bitmap: Members = field(default_factory=dict)
    raw: str | None = None  # a whole range of any other kind, in hex


class PinSpec(Table, frozen=True):
    category: str = "capture"  # empty: the pin has no category
    dataflow: Literal["out", "in"] = "out"
    communication: Literal["none", "sink", "source", "both", "bridge"] = "both"
    instances: Literal[0, 1] = 1
    interface: str = "KSINTERFACESETID_Standard"
    medium: str = "KSMEDIUMSETID_Standard"
    without_mft: Literal["streams", "refuses_create", "refuses_acquire", "no_frames"] = "streams"
    frames: Annotated[int, Meta(ge=1, le=1024)] = 4
    ranges: tuple[RangeSpec, ...] = ()
    name: str = ""  # empty: the pin has none to give


class ControlSpec(Table, frozen=True):
    """An extended control. What is left out is as on a camera that offers all its page has."""

    capability: Bits | None = None
    flags: Bits | None = None
    timing: Literal["sync", "async", "cancellable"] | None = None
    pins: tuple[Unsigned, ...] | None = None
    read_only: bool = False
    payload: Members = field(default_factory=dict)
    items: tuple[Members, ...] | None = None


class ClassicSpec(Table, frozen=True):
    """A procamp or camera control. What is left out is as on a usual webcam."""

    min: Signed | None = None
    max: Signed | None = None
    step: Unsigned | None = None
    reserved: Unsigned = 0
    listed_as: Literal["stepped", "range", "bounds", "none"] = "stepped"
    default: Signed | bool = True  # false: it lists none
    capabilities: Bits | None = None
    flags: Bits | None = None
    value: Signed | None = None
    value2: Signed | None = None
    read_only: bool = False
    digital: bool = False  # of ZOOM
    focal_lengths: tuple[Signed, Signed, Signed] = (10, 10, 40)  # of FOCAL_LENGTH


class Properties(Table, frozen=True):
    """The optional properties besides the controls. A number is a mask of capabilities."""

    video_control: bool = True
    flips: Unsigned = 0
    frame_rates: bool = False
    dropped_frames: bool = False
    propose_format: bool = False
    topology: bool = False
    flash: Unsigned | None = None
    stabilization: Unsigned | None = None
    region: Unsigned | None = None
    image_pin: Unsigned | bool | None = None


class PerFrameItemSpec(Table, frozen=True):
    type: Literal["exposure", "flash", "compensation", "iso", "focus", "confirmation", "custom"]
    flags: Annotated[int, Meta(ge=0, le=2**63 - 1)] = 0
    range: tuple[Signed, Signed, Unsigned] | None = None  # minimum, maximum, step
    id: str = ""  # the GUID of a custom item


class MediaSpec(Table, frozen=True):
    size: tuple[Unsigned, Unsigned]
    rate: tuple[Unsigned, Unsigned] = (0, 0)
    flags: Bits = 0
    data: tuple[Unsigned, Unsigned, Unsigned, Unsigned] = (0, 0, 0, 0)


class ProfilePinSpec(Table, frozen=True):
    category: str
    media: tuple[MediaSpec, ...] = ()


class ConcurrencySpec(Table, frozen=True):
    reference: str
    profiles: tuple[str, ...] = ()  # each "id,index"


class ProfileSpec(Table, frozen=True):
    id: str
    index: Unsigned = 0
    published: bool = False
    disabled: bool = False
    pins: tuple[ProfilePinSpec, ...] = ()
    concurrency: tuple[ConcurrencySpec, ...] = ()


class TypedValue(Table, frozen=True):
    """A registry value whose type does not follow from its TOML type."""

    kind: Unsigned
    data: str | int | tuple[str, ...]


RegistryData = str | Unsigned | tuple[str, ...] | TypedValue


class Identity(Table, frozen=True):
    reference: str = "{5B1C0A52-7D0E-4C55-9A31-6F2E8D40C001}"
    categories: tuple[str, ...] = (
        "KSCATEGORY_VIDEO_CAMERA",
        "KSCATEGORY_VIDEO",
        "KSCATEGORY_CAPTURE",
    )
    instance_id: str = "SIM\\KSCONFORM\\0"
    hardware_ids: tuple[str, ...] = ("SIM\\KSCONFORM",)
    driver_version: str = "1.0.0.0"
    driver_provider: str = "ksconform simulator"
    os_version: str = ""


class Delays(Table, frozen=True):
    request_ms: Milliseconds = 0.05
    completion_ms: Milliseconds = 2
    pin_start_ms: Milliseconds = 50


class BenchConditions(Table, frozen=True):
    """Trouble that is not the driver's fault."""

    busy: bool | Literal["open", "create", "instance", "acquire"] = False  # true is "acquire"
    denied: bool = False
    privacy_blocked: bool = False
    removed_after: Unsigned | None = None
    shutter_moves_ms: Annotated[int, Meta(ge=10, le=3_600_000)] | None = None


class Crash(Table, frozen=True):
    """A request that takes the device off the bus."""

    on_set: str = ""  # the name of an extended control
    back_after_ms: Milliseconds | None = None


class MftSpec(Table, frozen=True):
    """A Device MFT. It passes on whatever it does not answer or hide."""

    controls: dict[str, ControlSpec] = field(default_factory=dict)
    classic: dict[str, ClassicSpec] = field(default_factory=dict)
    hides: tuple[str, ...] = ()  # extended controls
    hides_classic: tuple[str, ...] = ()
    defects: tuple[str, ...] = ()  # they show only to applications


class CameraSpec(Table, frozen=True):
    name: str = "camera"
    description: str = ""
    real_time: bool = False
    driver: Literal["conforming", "avscamera"] = "conforming"
    device: Identity = Identity()
    pins: tuple[PinSpec, ...] = ()
    controls: dict[str, ControlSpec] = field(default_factory=dict)
    classic: dict[str, ClassicSpec] = field(default_factory=dict)
    properties: Properties = Properties()
    per_frame: bool | tuple[PerFrameItemSpec, ...] = False
    profiles: tuple[ProfileSpec, ...] = ()
    registry: dict[str, dict[str, RegistryData]] = field(default_factory=dict)
    partners: tuple["CameraSpec", ...] = ()
    habits: Habits = Habits()
    delays: Delays = Delays()
    bench: BenchConditions = BenchConditions()
    crash: Crash = Crash()
    defects: tuple[str, ...] = ()
    one_in: Annotated[int, Meta(ge=1, le=2**32)] = 1
    one_in_unit: Literal["request", "open"] = "request"
    seed: Unsigned = 0
    mft: MftSpec | None = None
