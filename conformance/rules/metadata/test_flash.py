"""The intensity that the flash control gives where the caller does not choose it."""

from conformance.client.errors import Unsupported
from conformance.engine.blame import expect
from conformance.rules.common.actions import apply, valid_reading
from conformance.rules.common.camera import Camera, rule
from conformance.rules.common.cases import needing
from ksmedia.controls.extended import Value
from ksmedia.controls.settings import Reading, Setting, low_half
from ksmedia.controls.table import BY_NAME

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
