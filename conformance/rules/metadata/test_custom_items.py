"""Controls that add items in the vendor's own format: only their ids and sizes can be compared."""

from collections.abc import Sequence

from conformance.client.errors import Unsupported
from conformance.client.metadata import check_attachable
from conformance.engine.checks import Subject
from conformance.rules.common.actions import demand_presence
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import needing, usable
from conformance.rules.metadata.histogram import preview_frames
from conformance.rules.metadata.reading import LAG, Tagged, make, pins_in_turn, read, with_buffer
from ksmedia.controls.extended import VideoProcSetting
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming.ks import Role
from ksmedia.streaming.metadata import CUSTOM_START, item_name
from strategies.settings import with_value

FACES = BY_NAME["FACEDETECTION"]
_FACE_ROLES = {FACES.flag("PREVIEW"): Role.PREVIEW, FACES.flag("VIDEO"): Role.CAPTURE}
_FRAMES = 2


def _custom_sizes(frames: Sequence[Tagged]) -> dict[int, int]:
    """By id, the most bytes that one frame has."""
    sizes: dict[int, int] = {}
    for each in frames:
        for custom in (custom for custom in each.ids if custom >= CUSTOM_START):
            size = sum(len(item.data) for item in each.items if item.id == custom)
            sizes[custom] = max(size, sizes.get(custom, 0))
    return sizes


def _added(on: Sequence[Tagged], off: Sequence[Tagged]) -> list[int]:
    """The ids of the custom items that are new, or larger."""
    without = _custom_sizes(off)
    return [custom for custom, size in _custom_sizes(on).items() if size > without.get(custom, 0)]


@rule("FM-26", needing("HISTOGRAM", "METADATA"))
def test_histogram_comes_and_goes(camera: Camera, _: None) -> None:
    check_attachable(camera.facts)
    on = preview_frames(camera, histogram=True)
    off = preview_frames(camera, histogram=False)
    if not _added(on, off):  # statistics may run some frames behind
        on = preview_frames(camera, histogram=True, count=LAG)
    demand_presence(
        camera,
        _added(on, off),
        "a custom item on preview frames that only ON brings, or that ON makes larger",
        f"ON adds nothing: {sum(_custom_sizes(on).values())} custom bytes with it, "
        f"and {sum(_custom_sizes(off).values())} without",
    )


def face_flags(facts: Facts) -> list[Subject[int]]:
    first = facts.offer(usable(facts, FACES.name)).first
    check_attachable(facts)
    flags = [f for f, role in _FACE_ROLES.items() if first.offers(f) and facts.pins_of(role)]
    if not flags:
        raise Unsupported("the camera detects faces on no video pin")
    return [Subject(FACES.sdk_name, flags[:1] if facts.depth == "quick" else flags)]


@rule("FM-27", face_flags)
def test_faces_add_metadata(camera: Camera, flag: int) -> None:
    first = camera.facts.offer(FACES.name).first
    most = with_value(first, first.body(VideoProcSetting).Max)
    make(camera, Setting.of(FACES.name, flag, most))
    pin = with_buffer(camera, pins_in_turn(camera.facts, _FACE_ROLES[flag])[0])
    on = read(pin, _FRAMES)
    make(camera, Setting.of(FACES.name, 0, most))
    added = _added(on, read(pin, pin.pending + _FRAMES)[-1:])
    camera.notes.append(
        f"on pin {pin.id} it adds {', '.join(map(item_name, added))}"
        if added
        else f"on pin {pin.id} it added nothing, as it may with no face in view"
    )
