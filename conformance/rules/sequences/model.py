"""A small model of what the pages promise across calls, checked after every step.

It holds each control's last reading for as long as nothing gives the driver a reason to change it.
The step at which a promise breaks decides which rule owns the fault.
"""

from functools import partial

from conformance.client.errors import CannotLook, Hang, Violation
from conformance.engine.blame import blamed_on, fault, filed_under, owner
from conformance.rules.common.actions import apply, signals_when_cancelled, valid_reading
from conformance.rules.common.camera import Camera
from conformance.rules.header.routing import (
    reaches_existing_pin,
    reaches_later_pin,
    works_while_streaming,
)
from ksmedia.controls.extended import CAPS_CANCELLABLE, VideoProcSetting
from ksmedia.controls.model import Content, Control
from ksmedia.controls.settings import Reading, Setting
from ksmedia.controls.state import same_state
from ksmedia.controls.table import BY_ID, BY_NAME
from ksmedia.streaming.ks import State
from strategies.sequences import Cancel, ClosePin, Get, MovePin, Reopen, Set, Step

_LATE = "after the calls before it"


class _Dead(Exception):
    """The camera cannot do this step, as it may not have to. The sequence ends here."""


class Model:
    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self._held: dict[str, Reading] = {}
        self._set_to: dict[str, Setting] = {}
        self._under_profile = False

    def run(self, steps: tuple[Step, ...]) -> None:
        for done, step in enumerate(steps):
            try:
                self._take(step)
            except (_Dead, CannotLook):
                if not done:
                    raise CannotLook(
                        "the camera could not take the sequence's first step"
                    ) from None
                return

    def _take(self, step: Step) -> None:
        match step:
            case Set(setting):
                self._set(setting)
                self._verify("S-1", f"a SET of {setting.control}", but=setting.control)
            case Get(name):
                if name not in self._held:
                    self._hold(self._legal(name))
                self._verify("S-1", f"a GET of {name}")
            case Cancel(setting):
                self._cancel(setting)
                self._verify("S-1", f"a cancel of {setting.control}")
            case MovePin(pin, state):
                self._move(pin, state)
            case ClosePin(pin):
                self._camera.filter.close_pin(pin)
                self._held.clear()
            case Reopen():
                self._camera.filter.close()
                self._held.clear()

    def _set(self, setting: Setting) -> None:
        camera, control = self._camera, BY_NAME[setting.control]
        self._forget(control, setting)
        if control.wants_stream:
            camera.stream()
            self._verify("S-2", "starting a stream")

        has_its_pin = camera.facts.offer(control.name).route.pin in camera.filter.pins
        is_live = self._is_live()

        def on_its_own() -> None:
            apply(self._afresh(), setting)
            if has_its_pin:
                reaches_existing_pin(self._afresh(), setting)
            if is_live and control.works_in_run:
                works_while_streaming(self._afresh(), setting)

        promised = self._is_promised(control)
        with camera.unless_explained_by(on_its_own):
            try:
                self._hold(apply(camera, setting))
                self._set_to[control.name] = setting
            except CannotLook:
                pass
            except Hang:
                raise
            except Violation as found:
                rule = _sequence_rule(control, filed_under(found)[0])
                if rule != "S-5" or promised:
                    with blamed_on(rule, _LATE):
                        raise

    def _afresh(self) -> Camera:
        """The camera as the case found it, as far as a new handle can make it so."""
        self._camera.filter.close()
        return self._camera

    def _is_live(self) -> bool:
        return any(pin.state > State.STOP for pin in self._camera.filter.pins.values())

    def _is_promised(self, control: Control) -> bool:
        """Whether a valid SET has to work now. A profile may block it, and a live pin defer it."""
        live = self._is_live()
        works_live = control.works_in_run or control.wants_stream
        return (
            not self._under_profile and (works_live or not live) and not self._range_moved(control)
        )

    def _range_moved(self, control: Control) -> bool:
        """Zoom and exposure limits follow the formats of the pins that exist."""
        return (
            control.content is Content.RANGED
            and bool(self._camera.filter.pins)
            and control.name in ("ZOOM", "EXPOSUREMODE")
        )

    def _cancel(self, setting: Setting) -> None:
        camera, control = self._camera, BY_NAME[setting.control]
        self._forget(control, setting)
        if not camera.facts.offer(control.name).first.header.Capability & CAPS_CANCELLABLE:
            return

        def on_its_own() -> None:
            apply(self._afresh(), setting)
            signals_when_cancelled(camera, setting)

        with camera.unless_explained_by(on_its_own), blamed_on("S-3", _LATE):
            signals_when_cancelled(camera, setting)
        self._legal(control.name)

    def _move(self, number: int, state: State) -> None:
        camera = self._camera
        if number not in camera.filter.pins:
            camera.pin(number)
            self._verify("S-2", f"creating pin {number}", created=number)
        pin = camera.filter.pins[number]
        if state < pin.state:
            self._held.clear()  # a torch or a window may well end with its stream
        if pin.try_move(state):
            raise _Dead
        self._verify("S-2", f"moving pin {number} to {state.name}")

    def _forget(self, control: Control, setting: Setting) -> None:
        self._held.pop(control.name, None)
        self._set_to.pop(control.name, None)
        if control.name == "PROFILE":
            self._held.clear()
            self._under_profile = True
        elif control.name != "SCENEMODE" or setting.flags:  # the AUTO scene leaves the others alone
            for other in control.affects:
                self._held.pop(BY_ID[other].name, None)

    def _hold(self, reading: Reading) -> None:
        control = reading.control
        gliding = control.name == "ZOOM" and reading.flags != control.flag("DIRECT")
        route = self._camera.facts.offer(control.name).route
        if not (
            gliding
            or control.content is Content.RATE
            or route.only_streaming
            or route.on_pin_handle
        ):
            self._held[control.name] = reading

    def _legal(self, name: str) -> Reading:
        def on_its_own() -> None:
            valid_reading(self._afresh(), name)

        with self._camera.unless_explained_by(on_its_own), blamed_on("S-4", _LATE):
            return valid_reading(self._camera, name)

    def _verify(self, rule: str, step: str, *, but: str = "", created: int | None = None) -> None:
        for name in [name for name in self._held if name != but]:
            before, now = self._held[name], self._legal(name)
            if _limits(before) != _limits(now) or (name == "PHOTOMODE" and created is not None):
                del self._held[name]  # the new format may rule the setting out
            elif not same_state(before, now):
                with self._camera.unless_explained_by(partial(self._routing, name, created)):
                    raise fault(now.control, rule, f"{before}, unchanged by {step}", str(now))

    def _routing(self, name: str, created: int | None) -> None:
        """The header's page makes it a must that a pin's own controls outlast its creation."""
        if name in self._set_to and self._camera.facts.offer(name).route.pin == created:
            reaches_later_pin(self._afresh(), self._set_to[name])


def _limits(reading: Reading) -> tuple[int, int] | None:
    if reading.control.content is not Content.RANGED:
        return None
    body = reading.body(VideoProcSetting)
    return body.Min, body.Max


def _sequence_rule(control: Control, broken: str) -> str:
    if broken == owner(control.sdk_name, "H-22"):
        return "S-3"
    not_taken = ("C-7", "C-8", "H-14")
    return (
        "S-5"
        if broken in ("M-12", *(owner(control.sdk_name, rule) for rule in not_taken))
        else "S-4"
    )
