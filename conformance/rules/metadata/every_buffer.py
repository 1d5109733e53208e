"""What holds of any metadata buffer, whichever rule had it filled."""

from collections.abc import Callable, Iterator

from conformance.client.errors import Violation
from conformance.client.metadata import Filled, filled_buffers
from conformance.engine.invariants import Observer
from conformance.rules.common.camera import Facts
from conformance.rules.controls.payloads import window_fits
from ksmedia.controls.extended import HEADER_SIZE, SegmentationCaps
from ksmedia.controls.table import BY_NAME, EV_STEPS_PER_STOP
from ksmedia.layout import aligned
from ksmedia.streaming.ks import Rect
from ksmedia.streaming.metadata import (
    CALIBRATION_ENTRY_SIZE,
    CUSTOM_START,
    ITEM_HEADER_SIZE,
    KSCAMERA_METADATA_FRAMEILLUMINATION_FLAG_ON,
    STRUCTURES,
    Calibration,
    CaptureStats,
    FrameIllumination,
    Item,
    ItemHeader,
    MetadataId,
    SegmentationMask,
    Stat,
    WindowItem,
    item_name,
    walk,
)
from ksmedia.streaming.video import Size

NEWER_IDS = range(max(MetadataId) + 1, 0x100)  # a later SDK may define them

_DEFINED_STATS = sum(Stat)
_SCENES = {bit for _, bit in BY_NAME["SCENEMODE"].names}

BUFFERS = Observer("metadata buffers", lambda _, exchanges, __: filled_buffers(exchanges))

Faults = Iterator[tuple[str, str, str]]  # the rule, what it expects, and what is there


def breaches_of(facts: Facts, filled: Filled) -> Iterator[Violation]:
    if filled.overrun:
        observed = f"{filled.overrun} bytes behind the buffer were changed"
        yield _on_pin(filled, "FM-1", f"nothing written past {filled.buffer_size} bytes", observed)
    if found := unreadable(filled):
        yield found
        return
    for item in walk(filled.used).items:
        for fault in _faults_of(facts, filled, item):
            yield _on_pin(filled, *fault)


def _on_pin(filled: Filled, rule: str, expected: str, observed: str) -> Violation:
    return Violation(expected, f"{observed}, on pin {filled.pin}", rule)


def unreadable(filled: Filled) -> Violation | None:
    """Why the buffer is no list of items, so that nothing else can be said of it."""
    if filled.used_size > filled.buffer_size:
        expected = f"a UsedSize of at most {filled.buffer_size}"
        return _on_pin(filled, "FM-1", expected, f"UsedSize={filled.used_size}")
    offset = walk(filled.used).broken_at
    if offset is None:
        return None
    rest = filled.used[offset:]
    observed = f"no whole item at offset {offset}: {len(rest)} bytes are left"
    if len(rest) >= ITEM_HEADER_SIZE and (header := ItemHeader.unpack(rest)).MetadataId:
        observed += f" for {item_name(header.MetadataId)} with Size={header.Size}"
    return _on_pin(filled, "FM-3", f"whole items in the {filled.used_size} used bytes", observed)


def too_short(filled: Filled, item: Item) -> Violation | None:
    least = STRUCTURES.get(item.id, ItemHeader).sizeof()
    if len(item.data) >= least:
        return None
    observed = f"{item_name(item.id)} has Size={len(item.data)}"
    return _on_pin(filled, "FM-6", f"a Size of at least {least}", observed)


def _faults_of(facts: Facts, filled: Filled, item: Item) -> Faults:
    if item.offset != aligned(item.offset):
        observed = f"an item starts at offset {item.offset}: {item_name(item.id)}"
        yield "FM-4", "each item on a multiple of 8", observed
    if item.id < CUSTOM_START and item.id not in STRUCTURES and item.id not in NEWER_IDS:
        yield "FM-5", "a standard id, or one from 0x80000000", f"MetadataId={item.id:#x}"
    if short := too_short(filled, item):
        yield "FM-6", short.expected, f"{item_name(item.id)} has Size={len(item.data)}"
    elif item.id in _CONTENT:
        yield from _CONTENT[item.id](facts, filled, item)


def _capture_stats(_: Facts, __: Filled, item: Item) -> Faults:
    stats = CaptureStats.unpack(item.data)
    if stats.Flags & ~_DEFINED_STATS:
        yield "FM-8", "only defined bits in the capture stats' Flags", f"Flags={stats.Flags:#x}"
    if stats.Reserved:
        yield "FM-8", "Reserved=0 in the capture stats", f"Reserved={stats.Reserved:#x}"
    illegal = illegal_stats(stats)
    if illegal:
        expected, observed = zip(*illegal.values(), strict=True)
        yield "FM-9", "; ".join(expected), "; ".join(observed)


def illegal_stats(stats: CaptureStats) -> dict[Stat, tuple[str, str]]:
    """For each flagged member that is out of bounds: what it may hold, and what it does."""
    step, rate = stats.ExposureCompensationFlags, stats.SensorFramerate
    claims = (
        (
            Stat.EXPOSURECOMPENSATION,
            step in EV_STEPS_PER_STOP,
            "exactly one EV step flag",
            f"ExposureCompensationFlags={step:#x}",
        ),
        (
            Stat.FOCUSSTATE,
            stats.FocusState in BY_NAME["FOCUSSTATE"].settings,
            "a FocusState of 0 to 4",
            f"FocusState={stats.FocusState}",
        ),
        (Stat.FLASH, stats.Flash <= 1, "Flash 0 or 1", f"Flash={stats.Flash}"),
        (
            Stat.FLASHPOWER,
            stats.FlashPower <= 100,
            "a FlashPower of 0 to 100",
            f"FlashPower={stats.FlashPower}",
        ),
        (
            Stat.SCENEMODE,
            stats.SceneMode in _SCENES,
            "one defined scene",
            f"SceneMode={stats.SceneMode:#x}",
        ),
        (
            Stat.SENSORFRAMERATE,
            rate.LowPart > 0,
            "a denominator in the low half of SensorFramerate",
            f"SensorFramerate={rate}",
        ),
    )
    return {
        stat: (expected, observed)
        for stat, holds, expected, observed in claims
        if stats.Flags & stat and not holds
    }


def _calibration(_: Facts, __: Filled, item: Item) -> Faults:
    count, name = Calibration.unpack(item.data).Count, item_name(item.id)
    end = Calibration.sizeof() + count * CALIBRATION_ENTRY_SIZE
    if end > len(item.data):
        observed = f"{name} has Size={len(item.data)}"
        yield "FM-28", f"{end} bytes for a count of {count}", observed
    elif any(item.data[end:]):
        yield "FM-28", f"zeros after the first {end} bytes", f"{name} has other bytes there"


def _illumination(_: Facts, __: Filled, item: Item) -> Faults:
    light = FrameIllumination.unpack(item.data)
    if light.Flags & ~KSCAMERA_METADATA_FRAMEILLUMINATION_FLAG_ON or light.Reserved:
        observed = f"Flags={light.Flags:#x} and Reserved={light.Reserved:#x}"
        yield "FM-17", "no illumination flag but ON, and Reserved=0", observed


def _window(facts: Facts, filled: Filled, item: Item) -> Faults:
    window, size = WindowItem.unpack(item.data).Window, filled.frame_size
    side = window.WindowSize
    limits = [
        c for c in facts.abilities.window_caps() if Size(c.ResolutionX, c.ResolutionY) == size
    ]
    if limits and not any(window_fits(window, caps) for caps in limits):
        observed = f"a window outside them: {side} at ({window.OriginX}, {window.OriginY})"
        yield "FM-21", f"a window within the limits listed for {size}", observed


def mask_formats(facts: Facts) -> list[SegmentationCaps]:
    """The list that BACKGROUNDSEGMENTATION gives where it offers MASK."""
    first = facts.abilities.readings.get("BACKGROUNDSEGMENTATION")
    if not first or not first.offers(first.control.flag("MASK")):
        return []
    step, end = SegmentationCaps.sizeof(), min(len(first.data), first.header.Size)
    offsets = range(HEADER_SIZE, end - step + 1, step)
    return [SegmentationCaps.unpack(first.data, offset) for offset in offsets]


def _mask(facts: Facts, filled: Filled, item: Item) -> Faults:
    mask = SegmentationMask.unpack(item.data)
    size = mask.MaskResolution
    listed = [c.MaskResolution for c in mask_formats(facts) if c.Resolution == filled.frame_size]
    listed = [each for each in listed if min(each.cx, each.cy) > 0]  # FM-25 has the others
    needed = SegmentationMask.sizeof() + size.cx * size.cy
    if min(size.cx, size.cy) <= 0 or (listed and size not in listed):
        wanted = " or ".join(map(str, listed)) or "a size above 0"
        yield "FM-23", f"a mask of {wanted} for {filled.frame_size}", f"MaskResolution is {size}"
        return
    if not needed <= len(item.data) <= aligned(needed):
        yield "FM-23", f"Size={needed} for a mask of {size}", f"Size={len(item.data)}"
    for name, box, bounds in (
        ("MaskCoverageBoundingBox", mask.MaskCoverageBoundingBox, filled.frame_size),
        ("ForegroundBoundingBox", mask.ForegroundBoundingBox, size),
    ):
        if not _lies_in(box, bounds):
            yield "FM-24", f"a {name} within {bounds}", f"{name} is {box}"


def _lies_in(box: Rect, bounds: Size) -> bool:
    if box.left == box.right or box.top == box.bottom:
        return True
    return 0 <= box.left < box.right <= bounds.cx and 0 <= box.top < box.bottom <= bounds.cy


_CONTENT: dict[int, Callable[[Facts, Filled, Item], Faults]] = {
    MetadataId.CaptureStats: _capture_stats,
    MetadataId.CameraExtrinsics: _calibration,
    MetadataId.CameraIntrinsics: _calibration,
    MetadataId.FrameIllumination: _illumination,
    MetadataId.DigitalWindow: _window,
    MetadataId.BackgroundSegmentationMask: _mask,
}
