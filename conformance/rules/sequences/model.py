"""A small model of what the pages promise across calls, checked after every step.

It holds each control's last reading for as long as nothing gives the driver a reason to change it.
The step at which a promise breaks decides which rule owns the fault.
"""

from collections.abc import Iterator
from functools import partial

from adapters.seam import Ability
from conformance.client.errors import CallFailed, CannotLook, Hang, NotRecorded, Symptom, Violation
from conformance.engine.blame import blamed_on, fault, filed_under, owner
from conformance.rules.common.actions import apply, signals_when_cancelled, valid_reading
from conformance.rules.common.camera import Camera
from conformance.rules.header.routing import (
    reaches_existing_pin,
    reaches_later_pin,
    works_while_streaming,
)
from conformance.rules.sequences.classic_model import LATE, ClassicModel, is_about_one_control
from ksmedia.classic.names import short_name
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import CLASSIC
from ksmedia.controls.extended import CAPS_CANCELLABLE, VideoProcSetting
from ksmedia.controls.model import Content, Control
from ksmedia.controls.settings import Reading, Setting
from ksmedia.controls.state import same_state
from ksmedia.controls.table import BY_ID, BY_NAME
from ksmedia.streaming.ks import Role, State
from strategies.sequences import (
    Cancel,
    ClosePin,
    Get,
    GetClassic,
    MovePin,
    Reopen,
    Set,
    SetClassic,
    Step,
)


class _CannotGoOn(Exception):
    """The camera cannot do this step, as it may not have to. The sequence ends here."""


class Model:
    def __init__(self, camera: Camera, *, holds_readings: bool) -> None:
        """Holding readings costs a GET of each after every step, so only some rules do."""
        self._camera = camera
        self._holds_readings = holds_readings
        self._held: dict[str, Reading] = {}
        self._set_to: dict[str, Setting] = {}
        self._under_profile = False
        self._classic = ClassicModel(camera)
        self.took_a_set = False

    def run(self, steps: tuple[Step, ...]) -> None:
        """A control or pin that has shown a fault drops out, and the other steps go on."""
        dropped: dict[object, Violation] = {}
        taken = 0
        for step in (each for each in steps if _target(each) not in dropped):
            try:
                try:
                    self._take(step)
                    taken += 1
                except Hang:
                    raise
                except Violation as found:
                    dropped[_target(step)] = found
                    self._camera.set_aside(found)
                    self._forget_all()
                    self._camera.start_over()
            except (_CannotGoOn, CannotLook):
                break
            except NotRecorded:
                if not dropped:
                    raise
                break
        if not taken:
            raise next(iter(dropped.values()), CannotLook("the camera could not take a step"))

    def _take(self, step: Step) -> None:
        match step:
            case Set(setting):
                self._set(setting)
                self._verify_others(
                    f"a SET of {setting.control}", setting.control, but=setting.control
                )
            case Get(name):
                if name not in self._held:
                    self._hold(self._read(name))
                self._verify_others(f"a GET of {name}", name)
            case Cancel(setting):
                self._cancel(setting)
                self._verify_others(f"a cancel of {setting.control}", setting.control)
            case SetClassic(classic):
                self._set_classic(classic)
            case GetClassic(name):
                self._classic.get(name)
                cause = CLASSIC[name].sdk_name
                self._verify_all(f"a GET of {short_name(cause)}", cause)
            case MovePin(pin, state):
                self._move(pin, state)
            case ClosePin(pin):
                self._camera.filter.close_pin(pin)
                self._forget_all()
            case Reopen():
                self._camera.filter.close()
                self._forget_all()

    def _set(self, setting: Setting) -> None:
        camera, control = self._camera, BY_NAME[setting.control]
        self._forget(control, setting)
        if control.wants_stream:
            camera.stream()
            self._verify_start("starting a stream")

        has_its_pin = camera.facts.offer(control.name).route.pin in camera.filter.pins
        is_live = camera.has_live_pin

        def on_its_own() -> None:
            apply(self._afresh(), setting)
            if has_its_pin and not camera.facts.out_of_reach(Ability.PINS):
                reaches_existing_pin(self._afresh(), setting)
            if is_live and control.works_in_run:
                works_while_streaming(self._afresh(), setting)

        promised = self._is_promised(control)
        with camera.unless_explained_by(on_its_own):
            try:
                self._hold(apply(camera, setting))
                self._set_to[control.name] = setting
                self.took_a_set = True
            except CannotLook:
                pass
            except Hang:
                raise
            except Violation as found:
                rule = _sequence_rule(control, filed_under(found)[0])
                if not rule:
                    raise
                if rule != "S-5" or promised:
                    with blamed_on(rule, LATE):
                        raise

    def _set_classic(self, setting: ClassicSetting) -> None:
        camera, control = self._camera, CLASSIC[setting.control]
        start = len(camera.link.trace)
        self._classic.set(setting, under_profile=self._under_profile)
        self.took_a_set |= control.name in self._classic.held
        for name in (*control.twins, "ROI_ISPCONTROL") if control.twins else ():
            self._held.pop(name, None)
        if not is_about_one_control(camera.link.trace[start:], control):
            self._forget_all()  # it took a stream, or other controls, to make it work
        self._verify_all(f"a SET of {short_name(control.sdk_name)}", control.sdk_name, control.name)

    def _forget_all(self) -> None:
        self._held.clear()
        self._classic.held.clear()

    def _afresh(self) -> Camera:
        """The camera as the case found it, as far as a new handle can make it so."""
        self._camera.start_over()
        return self._camera

    def _is_promised(self, control: Control) -> bool:
        """Whether a valid SET has to work now. A profile may block it, and a live pin defer it."""
        live = self._camera.has_live_pin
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

        with camera.unless_explained_by(on_its_own), blamed_on("S-3", LATE):
            signals_when_cancelled(camera, setting)
        self._read(control.name)

    def _move(self, number: int, state: State) -> None:
        camera = self._camera
        self._held.pop("PHOTOTRIGGERTIME", None)  # no page says how long it lasts
        if number not in camera.filter.pins:
            camera.pin(number)
            self._verify_start(f"creating pin {number}", created=number)
        pin = camera.filter.pins[number]
        if state < pin.state:
            self._forget_all()  # a torch or a window may well end with its stream
        if pin.try_move(state):
            raise _CannotGoOn
        try:
            self._verify_start(f"moving pin {number} to {state.name}")
        except NotRecorded:
            # Older recordings end here: a lost trigger time was a finding when they were made.
            is_photo = camera.facts.pins[number].role is Role.PHOTO
            if is_photo and "PHOTOTRIGGERTIME" in self._set_to:
                raise _CannotGoOn from None
            raise

    def _forget(self, control: Control, setting: Setting) -> None:
        self._held.pop(control.name, None)
        self._set_to.pop(control.name, None)
        self._classic.forget_twins_of(control)
        if control.name == "PROFILE":
            self._forget_all()
            self._under_profile = True
        elif control.name != "SCENEMODE" or setting.flags:  # the AUTO scene leaves the others alone
            for other in control.affects:
                self._held.pop(BY_ID[other].name, None)

    def _hold(self, reading: Reading) -> None:
        control = reading.control
        gliding = control.name == "ZOOM" and reading.flags != control.flag("DIRECT")
        route = self._camera.facts.offer(control.name).route
        if self._holds_readings and not (
            gliding
            or control.content is Content.RATE
            or route.only_streaming
            or route.on_pin_handle
        ):
            self._held[control.name] = reading

    def _read(self, name: str) -> Reading:
        """What a reply holds is the invariants' matter. That one comes at all is S-4's."""
        try:
            return valid_reading(self._camera, name)
        except CallFailed as failed:
            if failed.symptom is not Symptom.GET_FAILED:
                raise
            with (
                self._camera.unless_explained_by(lambda: self._afresh().controls.get(name)),
                blamed_on("S-4", LATE),
            ):
                raise

    def _changes(
        self, *, but: str = "", created: int | None = None
    ) -> Iterator[tuple[Reading, Reading]]:
        for name in [name for name in self._held if name != but]:
            before, now = self._held[name], self._read(name)
            if _limits(before) != _limits(now) or (name == "PHOTOMODE" and created is not None):
                del self._held[name]  # the new format may rule the setting out
            elif not same_state(before, now):
                yield before, now

    def _verify_others(self, step: str, cause: str, *, but: str = "") -> None:
        self._verify_extended(step, BY_NAME[cause].sdk_name, but)
        self._classic.verify_others(step, BY_NAME[cause].sdk_name)

    def _verify_all(self, step: str, cause: str, but: str = "") -> None:
        """After a call on a classic control."""
        self._verify_extended(step, cause)
        self._classic.verify_others(step, cause, but)

    def _verify_extended(self, step: str, cause: str, but: str = "") -> None:
        """The finding is about the control that was called, whichever others it changes."""
        changes: list[tuple[Reading, Reading]] = []
        try:
            changes += self._changes(but=but)
        except NotRecorded:
            if not changes:
                raise
        if changes:
            before, now = changes[0]
            expected = f"{now.control.name} stays {before}, unchanged by {step}"
            found = Violation(expected, f"{now.control.name} is {now}", owner(cause, "S-1"), cause)
            found.controls = tuple(now.control.sdk_name for _, now in changes)
            raise found

    def _verify_start(self, step: str, *, created: int | None = None) -> None:
        for before, now in self._changes(created=created):
            with self._camera.unless_explained_by(
                partial(self._routing, now.control.name, created)
            ):
                found = fault(now.control, "S-2", f"{before}, unchanged by {step}", str(now))
                found.controls = (now.control.sdk_name,)
                raise found
        self._classic.verify_start(step)

    def _routing(self, name: str, created: int | None) -> None:
        """The header's page makes it a must that a pin's own controls outlast its creation."""
        if name in self._set_to and self._camera.facts.offer(name).route.pin == created:
            reaches_later_pin(self._afresh(), self._set_to[name])


def _limits(reading: Reading) -> tuple[int, int] | None:
    if reading.control.content is not Content.RANGED:
        return None
    body = reading.body(VideoProcSetting)
    return body.Min, body.Max


def _target(step: Step) -> object:
    match step:
        case Set(setting) | Cancel(setting):
            return setting.control
        case Get(name):
            return name
        case SetClassic(ClassicSetting(name)) | GetClassic(name):
            return CLASSIC[name].sdk_name
        case MovePin(pin, _) | ClosePin(pin):
            return pin
    return None


def _sequence_rule(control: Control, broken: str) -> str:
    """Empty for a rule that holds of any reply, whatever came before."""
    not_taken = dict.fromkeys(("C-7", "C-8", "H-14", "M-12"), "S-5")
    general = {"H-22": "S-3", "H-1": "S-4", **not_taken}
    return {owner(control.sdk_name, rule): own for rule, own in general.items()}.get(broken, "")
