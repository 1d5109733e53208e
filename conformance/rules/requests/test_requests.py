"""What every other rule relies on: requests complete, replies parse, pins stream."""

from conformance.client.errors import Unsupported
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.actions import some_settings
from conformance.rules.common.camera import Camera, Facts, once, rule
from conformance.rules.common.cases import listed
from ksmedia.controls.model import Timing
from ksmedia.controls.settings import Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.status import Status, status_name
from ksmedia.streaming.ks import Role, State


def streaming_pins(facts: Facts) -> list[Subject[int]]:
    return listed(
        (pin.id for pin in facts.pins if pin.role),
        "",
        "the camera has no capture, preview or photo pin",
    )


def all_pins(facts: Facts) -> list[Subject[int]]:
    return listed((pin.id for pin in facts.pins), "", "the camera has no pins")


def asynchronous_sets(facts: Facts) -> list[Subject[Setting | None]]:
    names = [name for name in facts.abilities.readings if BY_NAME[name].timing is not Timing.SYNC]
    return [Subject(fixed=[None, *(s for name in names for s in some_settings(facts, name, 1))])]


@rule("KS-1", asynchronous_sets)
def test_requests_complete(camera: Camera, setting: Setting | None) -> None:
    """Without a setting, every GET. A hang in any other rule's case is reported here too."""
    if setting:
        camera.controls.signalled_if_accepted(camera.controls.send(setting))
        return
    for offer in camera.facts.offers.values():
        camera.controls.raw_get(offer.route)
    camera.filter.factories()


@rule("KS-2", all_pins)
def test_pin_replies_are_well_formed(camera: Camera, pin: int) -> None:
    if pin >= len(camera.facts.pins):
        raise Unsupported(f"the camera has no pin {pin}")
    factory = camera.facts.pins[pin]
    camera.cited += factory.evidence
    expect(not factory.damage, "a list whose sizes and count agree", f"pin {pin}: {factory.damage}")


@rule("KS-3", streaming_pins)
def test_pins_stream(camera: Camera, pin: int) -> None:
    created = camera.pin(pin)
    if camera.facts.pins[pin].role is Role.PHOTO:
        camera.run(created)
    else:
        created.measure(2)
    created.move(State.STOP)


@rule("KS-4", once)
def test_device_stays(camera: Camera, _: None) -> None:
    """A loss in any other rule's case is reported here too, once the same request repeats it."""
    camera.filter.factories()
    camera.link.check_presence()


@rule("KS-5", once)
def test_absent_controls_say_so(camera: Camera, _: None) -> None:
    names = camera.facts.not_implemented
    if all(map(camera.facts.has, BY_NAME)):
        raise Unsupported("the driver offers every control")
    observed = f"{status_name(Status.INVALID_FUNCTION)} for {', '.join(names)}"
    expect(not names, "a not-found or not-supported error", observed)
