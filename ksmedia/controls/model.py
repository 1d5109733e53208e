"""The vocabulary in which `ksmedia.controls.table` describes an extended control."""

from enum import Enum, auto
from functools import cached_property, reduce
from itertools import combinations, product
from operator import or_

from msgspec import Struct

from ksmedia.controls.extended import FLAG_CANCELOPERATION, HEADER_SIZE, Value
from ksmedia.layout import Structure
from ksmedia.streaming.ks import Role, State

SDK_PREFIX = "KSPROPERTY_CAMERACONTROL_EXTENDED_"
STREAM_DOCS = "https://learn.microsoft.com/windows-hardware/drivers/stream/"


class Timing(Enum):
    SYNC = auto()
    ASYNC = auto()
    CANCELLABLE = auto()


class Content(Enum):
    """What the payload means."""

    UNUSED = auto()
    IGNORED = auto()  # the page says so outright
    PERCENT = auto()
    RATE = auto()
    TIME = auto()
    RANGED = auto()  # VideoProc within Min, Max and Step
    EV_STEPS = auto()
    PHOTO_MODE = auto()
    PHOTO_SIZE = auto()
    PANEL = auto()
    PROFILE = auto()
    METADATA = auto()
    GEOMETRY = auto()
    REGIONS = auto()
    REGION_CAPS = auto()
    WINDOW = auto()
    WINDOW_CAPS = auto()
    VIEW_STOP = auto()
    VIEW_CAPS = auto()
    MASK_CAPS = auto()


class Barred(Struct, frozen=True):
    """SET is refused while a pin of one of these roles is in this state or a higher one."""

    roles: tuple[Role, ...]
    from_state: State


class Control(Struct, frozen=True, kw_only=True, dict=True, cache_hash=True):
    # Its shape.
    id: int
    name: str
    payload: type[Structure] | None = Value  # the fixed part, where a list follows
    content: Content = Content.UNUSED
    timing: Timing = Timing.SYNC
    pins: tuple[Role, ...] = ()  # empty: the control belongs to the filter
    settable: bool = True
    page: str = ""  # where the name does not give it
    other_pages: tuple[str, ...] = ()  # that add to it
    names: tuple[tuple[str, int], ...] = ()  # of its flags

    # What Capability holds besides the bits for its timing.
    exact_capability: int | None = None
    needs: tuple[int, ...] = ()  # at least one bit of each mask
    closed_capability: bool = False  # the page forbids every bit that it does not name
    lists_settings: bool = True  # False: a setting may be taken without being listed
    exclusive: int = 0  # should hold at most one of these bits

    # What Flags may be.
    settings: tuple[int, ...] = (0,)
    unjudged: tuple[int, ...] = ()  # the sources disagree: neither sent nor held against a driver
    doubtful: tuple[int, ...] = ()  # barred only by inference
    loose_bits: int = 0  # defined in ksmedia.h, on no page
    default: tuple[int, ...] = ()
    advised_default: tuple[int, ...] = ()  # the first that the camera offers

    # When the value counts: always, if neither is given.
    value_with: int = 0  # only with one of these flags
    value_without: int = 0  # only without all of these flags
    value_ignored_otherwise: bool = True  # False: the page does not say 'ignored'
    ignores_reserved: bool = False

    # When SET is allowed.
    barred: Barred | None = None
    needs_stream: bool = False
    undefined_when_idle: bool = False
    one_pin_only: bool = False
    works_in_run: bool = False  # the page promises that SET takes effect while streaming

    # The ids of the controls that a SET of this one may change.
    affects: tuple[int, ...] = ()

    # Where the sources conflict.
    other_sizes: tuple[int, ...] = ()
    loose_timing: int = 0  # timing bits that may be either way
    advised_timing: int = 0  # timing bits whose mismatch only warns
    may_answer_as_filter: bool = False
    result_unspecified: bool = False
    result_is_read_error: bool = False
    result_is_last_set: bool = False  # most pages have Result always 0

    @cached_property
    def sdk_name(self) -> str:
        return SDK_PREFIX + self.name

    @property
    def source(self) -> str:
        page = self.page or self.name.lower().replace("_", "-")
        return f"{STREAM_DOCS}ksproperty-cameracontrol-extended-{page}"

    @cached_property
    def sources(self) -> tuple[str, ...]:
        start = f"{STREAM_DOCS}ksproperty-cameracontrol-extended-"
        return self.source, *(start + page for page in self.other_pages)

    @cached_property
    def size(self) -> int:
        """Of the header and the fixed part of the payload."""
        return HEADER_SIZE + (self.payload.sizeof() if self.payload else 0)

    @property
    def wants_stream(self) -> bool:
        return self.needs_stream or self.undefined_when_idle

    @cached_property
    def named_bits(self) -> int:
        return reduce(or_, (bits for _, bits in self.names), self.loose_bits)

    def spell(self, flags: int) -> str:
        """Flags by name, as in AUTO+LOCK."""
        whole = next((name for name, bits in self.names if bits == flags), None)
        if whole or not flags:
            return whole or "0"
        names = [name for name, bits in self.names if bits.bit_count() == 1 and bits & flags]
        rest = flags & ~sum(self.flag(name) for name in names)
        if rest & FLAG_CANCELOPERATION:
            names.append("CANCELOPERATION")
            rest ^= FLAG_CANCELOPERATION
        return "+".join([*names, f"{rest:#x}"] if rest else names)

    def flag(self, name: str) -> int:
        return self._flags[name]

    @cached_property
    def _flags(self) -> dict[str, int]:
        return dict(self.names)

    def uses_value(self, flags: int) -> bool:
        if self.value_with:
            return bool(flags & self.value_with)
        return not flags & self.value_without


def named(**flags: int) -> tuple[tuple[str, int], ...]:
    return tuple(flags.items())


def each_with(*groups: tuple[int, ...]) -> tuple[int, ...]:
    """Every way to take one value from each group."""
    return tuple(dict.fromkeys(sum(choice) for choice in product(*groups)))


def mixes(*bits: int, least: int = 0, most: int = 64) -> tuple[int, ...]:
    counts = range(least, min(most, len(bits)) + 1)
    return tuple(sum(mix) for count in counts for mix in combinations(bits, count))
