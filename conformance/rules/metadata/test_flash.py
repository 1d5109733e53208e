"""The flash: the intensity that its control gives, and what capture stats tell of it."""

from conformance.client.errors import Unsupported
from conformance.client.metadata import check_attachable
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import apply, valid_reading
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import needing, usable
from conformance.rules.metadata.reading import Pins, Tagged, carrying, make, photo, pins_in_turn
from ksmedia.controls.extended import Value
from ksmedia.controls.settings import Reading, Setting, low_half
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming.ks import Role
from ksmedia.streaming.metadata import CaptureStats, MetadataId, Stat

FLASH = BY_NAME["FLASHMODE"]
ON, ADJUSTABLE = FLASH.flag("ON"), FLASH.flag("ON_ADJUSTABLEPOWER")


def _intensity(reading: Reading) -> int:
    return low_half(reading.body(Value).Value)


@rule("C-33", needing(FLASH.name))
def test_flash_gives_its_normal_intensity(camera: Camera, _: None) -> None:
    first, plain = camera.facts.offer(FLASH.name).first, Setting.of(FLASH.name, ON, Value())
    if not first.offers(ON):
        raise Unsupported("the flash has no ON")
    normal = _intensity(apply(camera, plain))
    expect(normal <= 100, "an intensity of 0 to 100 under ON", f"Value={normal}")
    other, expected = 37 if normal != 37 else 73, "the flash's normal intensity under ON"
    if first.offers(ADJUSTABLE):
        adjusted = _intensity(apply(camera, Setting.of(FLASH.name, ADJUSTABLE, Value(other))))
        is_kept = _intensity(apply(camera, plain)) == adjusted != normal
        expect(not is_kept, expected, f"the power that was last adjusted, {adjusted}")
    if not camera.controls.set(Setting.of(FLASH.name, ON, Value(other))):  # it may refuse that
        after = _intensity(valid_reading(camera, FLASH.name))
        expect(after != other, expected, f"the Value that the SET held, {other}")


def photo_pin(facts: Facts) -> list[Subject[Pins]]:
    usable(facts, FLASH.name)
    check_attachable(facts)
    return [Subject(fixed=[pins_in_turn(facts, Role.PHOTO)])]


def _fired(frame: Tagged) -> bool:
    stats = frame.find(MetadataId.CaptureStats, CaptureStats)
    if not stats or not stats.Flags & Stat.FLASH:
        raise Unsupported("the photo's capture stats have no Flash")
    return bool(stats.Flash)


@rule("FM-30", photo_pin)
def test_stats_tell_of_the_flash(camera: Camera, pins: Pins) -> None:
    if not pins or not camera.facts.offer(FLASH.name).first.offers(ON):
        raise Unsupported("the camera has no photo pin, or its flash has no ON")
    make(camera, Setting.of(FLASH.name, ON, Value()))
    pin, (lit,) = carrying(camera, pins, [MetadataId.CaptureStats])
    expect(_fired(lit), "Flash=1 on a photo taken with the flash ON", "Flash=0")
    if camera.facts.depth == "quick":
        camera.notes.append("with the flash ON only: a deeper run tries OFF too")
        return
    make(camera, Setting.of(FLASH.name, 0, Value()))
    expect(not _fired(photo(camera, pin)), "Flash=0 on a photo taken with it OFF", "Flash=1")
