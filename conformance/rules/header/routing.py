"""Whether a setting reaches its pin, be that created later, there already or running."""

from contextlib import suppress

from adapters.seam import Ability
from conformance.client.errors import CannotLook, NotRecorded
from conformance.engine.blame import blamed_on
from conformance.rules.common.actions import accept, apply, valid_reading
from conformance.rules.common.camera import Camera
from conformance.rules.controls import read_back
from conformance.rules.metadata.stats import photo_shows_it
from ksmedia.controls.extended import FILTERSCOPE
from ksmedia.controls.settings import Setting
from ksmedia.controls.state import kept
from ksmedia.streaming.ks import Role, State

# No page has a trigger time outlast a starting pin, and a secure pin needs buffers of Windows'.
_NOT_STARTED = ("PHOTOTRIGGERTIME", "SECURE_MODE")


def _pin_of(camera: Camera, setting: Setting) -> int:
    route = camera.facts.offer(setting.control).route
    if route.pin == FILTERSCOPE:
        raise CannotLook("the driver treats this control as the filter's")
    return route.pin


def _outlasts_the_start(camera: Camera, setting: Setting, rule: str) -> bool:
    """Many drivers hand a setting to the pin only as it starts. False if that was not seen."""
    pin = camera.pin(_pin_of(camera, setting))
    with suppress(NotRecorded, CannotLook), blamed_on(rule, "once the pin runs"):
        if setting.control not in _NOT_STARTED and not pin.try_move(State.RUN):
            read_back.check(setting, valid_reading(camera, setting.control))
            return True
    return False


def _reaches_started_stream(camera: Camera, setting: Setting) -> None:
    """For an adapter whose pins, and their formats, reach the driver only as a stream starts."""

    def while_it_runs() -> None:
        if camera.controls.set(setting) or not kept(setting, camera.controls.get(setting.control)):
            raise CannotLook(f"the stream's format may not allow {setting}")

    with camera.unless_explained_by(while_it_runs):
        if not _outlasts_the_start(camera, setting, "H-6"):
            camera.facts.demand(Ability.PINS)


def reaches_existing_pin(camera: Camera, setting: Setting) -> None:
    def without_the_pin() -> None:
        camera.filter.close_pins()
        apply(camera, setting, whole=True)

    camera.pin(_pin_of(camera, setting))
    with camera.unless_explained_by(without_the_pin), blamed_on("H-5", "while the pin exists"):
        apply(camera, setting, whole=True)
    _outlasts_the_start(camera, setting, "H-5")
    photo_shows_it(camera, setting, "H-5")


def reaches_later_pin(camera: Camera, setting: Setting) -> None:
    pin = _pin_of(camera, setting)
    if camera.facts.offer(setting.control).route.on_pin_handle:
        raise CannotLook("the control answers only on the pin's own handle")
    apply(camera, setting, whole=True)
    camera.pin(pin)
    if camera.facts.out_of_reach(Ability.PINS):
        _reaches_started_stream(camera, setting)
        return

    def with_the_pin() -> None:
        """The pin's format may rule the setting out, and then losing it is no fault."""
        if not kept(setting, accept(camera, setting)):
            raise CannotLook(f"the pin's format does not allow {setting}")

    with camera.unless_explained_by(with_the_pin), blamed_on("H-6", "once the pin is created"):
        read_back.check(setting, valid_reading(camera, setting.control))

    def set_on_the_pin() -> None:
        camera.filter.close_pins()
        reaches_existing_pin(camera, setting)

    with camera.unless_explained_by(set_on_the_pin):
        _outlasts_the_start(camera, setting, "H-6")
    photo_shows_it(camera, setting, "H-6")


def works_while_streaming(camera: Camera, setting: Setting) -> None:
    def while_idle() -> None:
        camera.filter.close_pins()
        apply(camera, setting)

    camera.run(camera.pin_of(Role.CAPTURE, Role.PREVIEW))
    with camera.unless_explained_by(while_idle), blamed_on("C-13", "while a video pin runs"):
        # A hint at the wrong moment is ignored, which is no ground for refusing it.
        (accept if setting.control == "OPTIMIZATIONHINT" else apply)(camera, setting)
