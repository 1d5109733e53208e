"""Streaming with metadata buffers, and finding items on the frames."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from conformance.client.bursts import Frame
from conformance.client.errors import CannotLook, EndOfCase, Hang, Unsupported, Violation
from conformance.client.metadata import Filled, buffer_for, check_attachable, filled_with
from conformance.client.pins import Pin
from conformance.client.triggers import still_pin, take_photo
from conformance.engine.checks import Subject
from conformance.rules.common.actions import apply, demand_presence
from conformance.rules.common.camera import Camera, Facts
from conformance.rules.metadata.every_buffer import breaches_of, too_short, unreadable
from ksmedia.controls.settings import Reading, Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import Structure
from ksmedia.streaming.ks import Role, State
from ksmedia.streaming.metadata import Item, MetadataId, item_name, walk
from ksmedia.streaming.ranges import DataRange

S = TypeVar("S", bound=Structure)
T = TypeVar("T")

LAG = 45  # frames that a setting may take to show

Pins = tuple[int, ...]  # tried in turn, until one has what the rule is about


class Tagged(NamedTuple):
    """A frame with its metadata."""

    frame: Frame
    filled: Filled

    @property
    def items(self) -> tuple[Item, ...]:
        """Raises the fault of a buffer in which they cannot be told apart."""
        if found := unreadable(self.filled):
            raise found
        return walk(self.filled.used).items

    @property
    def ids(self) -> set[int]:
        return {item.id for item in self.items}

    def find(self, metadata_id: MetadataId, kind: type[S]) -> S | None:
        item = next((item for item in self.items if item.id == metadata_id), None)
        if item and (found := too_short(self.filled, item)):
            raise found
        return kind.unpack(item.data) if item else None


def pins_in_turn(facts: Facts, *roles: Role) -> Pins:
    """The preview pin is the likeliest to carry an item."""
    return tuple(pin.id for pin in facts.pins_of(*(roles or (Role.PREVIEW, Role.CAPTURE))))


def at_depth(facts: Facts, pins: Pins) -> list[Subject[Pins]]:
    """A quick run is content with one pin that has the item. Deeper ones look at each."""
    check_attachable(facts)
    return [Subject(fixed=[pins] if facts.depth == "quick" else [(pin,) for pin in pins])]


def video_pins(facts: Facts) -> list[Subject[Pins]]:
    return at_depth(facts, pins_in_turn(facts))


def all_pins(facts: Facts) -> list[Subject[Pins]]:
    return at_depth(facts, pins_in_turn(facts, Role.PREVIEW, Role.CAPTURE, Role.PHOTO))


def is_photo_pin(facts: Facts, pin: int) -> bool:
    return pin in pins_in_turn(facts, Role.PHOTO)


def with_buffer(camera: Camera, pin: int, wanted: DataRange | None = None, spare: int = 0) -> Pin:
    """The pin, set to attach the buffer that it asks for, with `spare` bytes more."""
    if pin >= len(camera.facts.pins):
        raise Unsupported(f"the camera has no pin {pin}")
    check_attachable(camera.facts)
    if wanted and camera.filter.try_create(pin, wanted.as_format()):
        raise CannotLook(f"pin {pin} could not be created with {wanted}")
    created = still_pin(camera, pin) if is_photo_pin(camera.facts, pin) else camera.pin(pin)
    if created.pending:  # those reads have no buffer
        created.move(State.STOP)
    buffer = buffer_for(camera, pin)  # only now, for it may depend on the format
    created.metadata = replace(buffer, size=buffer.size + spare)
    return created


def make(camera: Camera, setting: Setting) -> Reading:
    """For what frames then show. Why a setting is not taken is another rule's matter."""
    try:
        return apply(camera, setting, whole=True)
    except Violation as found:
        if isinstance(found, Hang) or found.subject != BY_NAME[setting.control].sdk_name:
            raise
        raise CannotLook(f"{setting.control} did not take {setting}: {found.observed}") from None


def promised_in_vain(facts: Facts, expected: str, absent: Unsupported) -> Violation:
    """A control promises an item, and its pin has no metadata at all."""
    found = Violation(expected, str(absent))
    if not facts.has("METADATA"):
        found.explained_by = "X-3", BY_NAME["HISTOGRAM"].sdk_name
    return found


def tagged(pin: Pin, frames: Iterable[Frame]) -> list[Tagged]:
    return [Tagged(frame, filled_with(pin, frame)) for frame in frames]


def read(pin: Pin, count: int) -> list[Tagged]:
    """The next frames of a video pin, which is started if need be."""
    if pin.state is State.RUN:
        pin.refill()
        if len(frames := pin.collect(count)) == count:
            return tagged(pin, frames)
    return tagged(pin, pin.measure(count).frames)


def photo(camera: Camera, pin: Pin) -> Tagged:
    if pin.state is State.RUN and not pin.pending:
        pin.queue_reads()
    taken = take_photo(camera, pin)
    if not taken:
        raise CannotLook(f"no photo came from pin {pin.id}")
    return tagged(pin, [taken])[0]


def sample(camera: Camera, pin: Pin, count: int) -> list[Tagged]:
    """Some frames, or from a photo pin one photo."""
    return [photo(camera, pin)] if is_photo_pin(camera.facts, pin.id) else read(pin, count)


def until(
    pin: Pin, count: int, holds: Callable[[Sequence[Tagged]], object]
) -> tuple[bool, list[Tagged]]:
    """Read until the last `count` frames are as wanted, or the lag is over. Gives those frames."""
    frames = read(pin, count)
    for _ in range(LAG):
        if holds(frames):
            break
        frames = [*frames[1:], *read(pin, 1)]
    return bool(holds(frames)), frames


def on_first_pin(camera: Camera, pins: Pins, look: Callable[[Pin], T]) -> T:
    """Go on to the next pin where one has nothing to look at."""
    endings: list[EndOfCase] = []
    for pin in pins:
        try:
            return look(with_buffer(camera, pin))
        except (Unsupported, CannotLook) as ending:
            endings.append(ending)
            camera.filter.close_pins()
    endings.sort(key=lambda ending: isinstance(ending, Unsupported))
    raise endings[0] if endings else Unsupported("the camera has no such pin")


def carrying(
    camera: Camera, pins: Pins, ids: Sequence[MetadataId], count: int = 2
) -> tuple[Pin, list[Tagged]]:
    """A running pin whose frames have one of these items, or given none, any item."""

    def look(pin: Pin) -> tuple[Pin, list[Tagged]]:
        frames = sample(camera, pin, count)
        if not any(each.ids.intersection(ids) if ids else each.ids for each in frames):
            names = " or ".join(map(item_name, ids)) if 0 < len(ids) <= 2 else "such item"
            raise camera.facts.absence(f"the frames of pin {pin.id} have no {names}")
        return pin, frames

    return on_first_pin(camera, pins, look)


def judge(camera: Camera, rule: str, frames: Iterable[Tagged]) -> None:
    """Raise what these frames show against one rule that holds of any buffer."""
    for each in frames:
        for found in breaches_of(camera.facts, each.filled):
            if found.rule == rule:
                raise found


def demand_on_all(camera: Camera, frames: Sequence[Tagged], item: MetadataId, when: str) -> None:
    lacking = sum(item not in each.ids for each in frames)
    observed = f"{lacking} of {len(frames)} frames of pin {frames[0].filled.pin} lack it"
    demand_presence(camera, not lacking, f"{item_name(item)} on every frame {when}", observed)
