"""Variable photo sequences: their length, their end, and the settings of each frame."""

from conformance.client.bursts import Frame
from conformance.client.errors import CannotLook, Unsupported
from conformance.client.metadata import buffer_for, check_attachable
from conformance.client.photos import Photos, Plan
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Cases, Facts, rule
from conformance.rules.common.cases import usable
from conformance.rules.common.photos import on_first_plan
from conformance.rules.per_frame.advertised import offer, set_valid, sound_items
from conformance.rules.per_frame.variable_sequences import check_variable_sequence
from conformance.rules.photos.waiting import (
    await_trigger,
    click,
    quiet_time,
    unless_the_clock_drifts,
)
from ksmedia.controls.per_frame import EV_STEPS, Frames, Item, ItemType
from ksmedia.streaming.ks import MILLISECOND, SECOND
from ksmedia.streaming.metadata import CaptureStats, MetadataId, Stat, walk
from strategies.per_frame import plain_items, values_of

_LONGEST_EXPOSURE = SECOND // 30
_STATS: dict[int, tuple[Stat, str]] = {
    ItemType.EXPOSURE_TIME: (Stat.EXPOSURETIME, "ExposureTime"),
    ItemType.EXPOSURE_COMPENSATION: (Stat.EXPOSURECOMPENSATION, "ExposureCompensationValue"),
    ItemType.ISO: (Stat.ISOSPEED, "IsoSpeed"),
    ItemType.FOCUS: (Stat.LENSPOSITION, "LensPosition"),
}


def lengths(*counts: int) -> Cases[int]:
    def cases(facts: Facts) -> list[Subject[int]]:
        offer(facts)
        usable(facts, "PHOTOMODE")
        more = () if facts.depth == "quick" else (1, 2, 3, 5, 10)
        return [Subject(fixed=list(dict.fromkeys((*counts, *more))))]

    return cases


def _ready(camera: Camera, frames: Frames, *, with_metadata: bool = False) -> Photos:
    def enter(photos: Photos, _: Plan) -> Photos:
        photos.enter(variable=True, frames=frames)
        if not with_metadata:
            photos.arm()
        return photos

    photos = on_first_plan(camera, enter, variable=True)
    if with_metadata:
        photos.pin.metadata = buffer_for(camera, photos.pin.id)
        photos.arm()
    return photos


def _shoot(photos: Photos, count: int, time: int | None = None) -> list[Frame]:
    photos.start(time)
    frames = check_variable_sequence(photos, photos.pin.collect(count), count)
    photos.stop()
    return frames


@rule("VP-16", lengths(1, 10))
def test_sequence_has_its_frame_count(camera: Camera, count: int) -> None:
    _shoot(_ready(camera, ((),) * count), count)


@rule("VP-17", lengths(3))
def test_last_frame_is_marked(camera: Camera, count: int) -> None:
    _shoot(_ready(camera, ((),) * count), count)


@rule("VP-18", lengths(6))
def test_sequence_has_no_past_frames(camera: Camera, count: int) -> None:
    """Long enough to end in fresh frames. Past ones alone look like a clock that lags."""
    photos = _ready(camera, ((),) * count)
    await_trigger(camera, photos, quiet_time(photos.interval))
    moment = click(camera)
    offsets = moment.offsets(_shoot(photos, count, moment.time))
    early = -min(latest for _, latest in offsets)
    gap = max(photos.interval, (offsets[-1][0] - offsets[0][0]) // count)
    observed = f"one is stamped {early // MILLISECOND} ms before the trigger time"
    with unless_the_clock_drifts(camera, moment):
        # The frame that is nearest to the trigger time is as good as a future one.
        expect(early <= gap // 2, "only frames from after the trigger", observed)


def _two_settings(offered: Item) -> tuple[Item, Item] | None:
    """Far apart, and with exposures that do not stretch the sequence."""
    values = values_of(offered) if offered.type in _STATS else range(0)
    if offered.type == ItemType.EXPOSURE_TIME and values:
        values = range(values.start, min(values.stop, _LONGEST_EXPOSURE + 1), values.step)
    if len(values) < 2:
        return None
    flags = next(item.flags for item in plain_items(offered) if item.value is not None)
    low, high = (Item.with_value(offered.type, flags, value) for value in (values[0], values[-1]))
    return low, high


def contrasts(facts: Facts) -> list[Subject[Frames]]:
    usable(facts, "PHOTOMODE")
    pairs = {item.type: pair for item in sound_items(facts) if (pair := _two_settings(item))}
    check_attachable(facts)
    if not pairs:
        raise Unsupported("no per-frame setting has two values that capture stats could show")
    # Compensation steers the automatic exposure, so it gets frames of its own.
    steering = pairs.pop(ItemType.EXPOSURE_COMPENSATION, None)
    low, high = (tuple(pair[n] for pair in pairs.values()) for n in (0, 1))
    return [Subject(fixed=[((), high, (), low, *((item,) for item in steering or ()))])]


def _shown(frame: Frame, item: Item) -> int | None:
    """What the frame's capture stats say of that setting, if anything."""
    flag, member = _STATS[item.type]
    for each in walk(frame.report.metadata).items:
        if each.id == MetadataId.CaptureStats and len(each.data) >= CaptureStats.sizeof():
            stats = CaptureStats.unpack(each.data)
            other_unit = item.flags & EV_STEPS and stats.ExposureCompensationFlags != item.flags
            if stats.Flags & flag and not other_unit:
                return int(getattr(stats, member))
    return None


@rule("VP-19", contrasts)
def test_each_frame_has_its_own_settings(camera: Camera, settings: Frames) -> None:
    set_valid(camera, settings)
    photos = _ready(camera, settings, with_metadata=True)
    frames, looked = _shoot(photos, len(settings)), False
    if len({frame.number for frame in frames}) < len(frames) and frames[0].time is None:
        raise CannotLook("the frames have neither numbers nor timestamps to give their order")
    for place, items in enumerate(settings):
        for item in items:
            shown, wanted = _shown(frames[place], item), item.value
            values = [e.value or 0 for each in settings for e in each if e.type == item.type]
            # A sensor rounds, so a value only has to be nearer to its own than to the other.
            margin = (max(values) - min(values)) / 4
            if shown is None or wanted is None:
                continue
            looked = True
            expect(
                abs(shown - wanted) <= margin,
                "capture stats that show the frame's own settings",
                f"{item.name} differs: {shown} on frame {place}, for {wanted}",
            )
            is_between_plain = place == 1 and item.type != ItemType.FOCUS  # the lens stays put
            before, after = (_shown(frames[n], item) for n in (0, 2))
            if is_between_plain and before is not None and abs(before - shown) > margin:
                expect(
                    after != shown,
                    "the global settings on a frame without items",
                    f"{item.name} lingers: frame 2 still has the {shown} of frame 1",
                )
    if not looked:
        raise CannotLook("the photos have no capture stats that show these settings")
