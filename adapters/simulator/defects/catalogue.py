"""The ways to declare a defect, and how declared ones are planted in a camera."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Literal, TypeVar

from msgspec import Struct

from adapters.simulator.avscamera import OVERRIDES as AVSCAMERA
from adapters.simulator.controls.base import Answer, Control, Setting
from adapters.simulator.defects.edits import with_control, without_control
from adapters.simulator.formats import Range
from adapters.simulator.intermittent import Chance
from adapters.simulator.parts import Override, Parts
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.spec import CameraSpec
from ksmedia.controls.table import BY_NAME
from ksmedia.errors import InputError
from ksmedia.status import Status
from ksmedia.streaming.video import subtype_name

Transform = Callable[[CameraSpec], CameraSpec]
Needs = Literal["", "sequence", "boundary", "history"]
T = TypeVar("T")


class Defect(Struct, frozen=True):
    """One fault. Its labels are plain text, so that the simulator knows no rule."""

    name: str
    rule: str  # the id of the rule that should catch it
    description: str
    control: str = ""
    camera: str = "reference"  # the built-in camera in which it shows
    needs: Needs = ""  # three or more calls in order, the end of a range, or a stream history
    transform: Transform | None = None
    override: Override | None = None
    met_in: str = ""  # for a breach of an invariant: a rule whose cases bring it out


DEFECTS: dict[str, Defect] = {}


def _register(defect: Defect) -> None:
    if defect.name in DEFECTS:
        raise ValueError(f"two defects are named {defect.name}")
    if defect.control and defect.control not in BY_NAME:
        raise ValueError(f"{defect.name} names the unknown control {defect.control}")
    DEFECTS[defect.name] = defect


def overrides(
    name: str,
    rule: str,
    description: str,
    control: str = "",
    *,
    needs: Needs = "",
    transform: Transform | None = None,
    met_in: str = "",
    camera: str = "reference",
    classic: str = "",
) -> Callable[[type[T]], type[T]]:
    """Declare a subclass of a part as a defect. One of `Control` applies to the named control."""

    def register(mixin: type[T]) -> type[T]:
        override = Override(mixin, control if issubclass(mixin, Control) else classic)
        _register(
            Defect(name, rule, description, control, camera, needs, transform, override, met_in)
        )
        return mixin

    return register


def on_usb(
    name: str,
    rule: str,
    description: str,
    control: str = "",
    *,
    needs: Needs = "",
    transform: Transform | None = None,
) -> Callable[[type[T]], type[T]]:
    """Declare a defect of the `usb` camera. One of `Classic` applies to the named control."""
    return overrides(
        name, rule, description, needs=needs, transform=transform, camera="usb", classic=control
    )


def transforms(
    name: str,
    rule: str,
    description: str,
    transform: Transform,
    control: str = "",
    *,
    camera: str = "reference",
) -> None:
    """Declare a change to the camera's description as a defect."""
    _register(Defect(name, rule, description, control, camera, transform=transform))


def describes(name: str, rule: str, description: str, control: str, **keys: object) -> None:
    """Declare a defect that gives one control these keys of a camera file."""
    transforms(name, rule, description, lambda spec: with_control(spec, control, **keys), control)


def omits(name: str, rule: str, description: str, control: str) -> None:
    transforms(name, rule, description, lambda spec: without_control(spec, control), control)


def alters_get(
    name: str, rule: str, description: str, control: str, alter: Callable[[Answer], Answer]
) -> None:
    """Declare a defect that changes one control's GET reply and not its behaviour."""

    @overrides(name, rule, description, control)
    class AlteredGet(Control):
        def get(self, buffer: bytes) -> Answer:
            return alter(super().get(buffer))


def misreports(name: str, rule: str, description: str, control: str, **members: int) -> None:
    """Declare a defect that puts these members into the header of one control's GET reply."""
    alters_get(name, rule, description, control, lambda answer: answer.with_header(**members))


def refuses(
    name: str,
    rule: str,
    description: str,
    control: str,
    when: Callable[[Control, Setting], object],
    *,
    needs: Needs = "",
) -> None:
    """Declare a defect by which one control turns down some valid settings."""

    @overrides(name, rule, description, control, needs=needs)
    class Refusing(Control):
        def begin(self, setting: Setting | None) -> int:
            if setting and when(self, setting):
                return Status.INVALID_PARAMETER
            return super().begin(setting)


def alters_range(
    name: str, rule: str, description: str, subtype: str, alter: Callable[[Range], Range]
) -> None:
    """Declare a defect that changes how this subtype is listed and not what the pins agree to."""

    @overrides(name, rule, description)
    class AlteredRange(PinFactory):
        def advertised(self, real: Range) -> Range:
            listed = super().advertised(real)
            return alter(listed) if subtype_name(real.head.SubFormat) == subtype else listed


def with_defects(spec: CameraSpec, names: Iterable[str]) -> CameraSpec:
    defects = tuple(dict.fromkeys((*spec.defects, *names)))
    for name in defects:
        if name not in DEFECTS:
            similar = " or ".join(get_close_matches(name, DEFECTS))
            hint = f"; did you mean {similar}?" if similar else ""
            raise InputError(f"defects: unknown defect {name!r}{hint}")
    return spec.replace(defects=defects)


def control_lacking(spec: CameraSpec, name: str) -> str:
    """The control that the defect is in, if the camera has it in no layer."""
    defect = DEFECTS[name]
    needed = defect.control or (defect.override.control if defect.override else "")
    cameras = (spec, defect.transform(spec) if defect.transform else spec, spec.mft)
    has_it = any(needed in (*each.controls, *each.classic) for each in cameras if each)
    return "" if has_it else needed


def planted(spec: CameraSpec) -> tuple[CameraSpec, Parts]:
    """The description and the parts from which to build a driver that has the spec's defects."""
    defects = [DEFECTS[name] for name in with_defects(spec, ()).defects]
    for defect in defects:
        if defect.transform:
            spec = defect.transform(spec)
    own = AVSCAMERA if spec.driver == "avscamera" else ()
    mixins = tuple(defect.override for defect in defects if defect.override)
    return spec, Parts(mixins + own, Chance(spec.one_in, spec.seed))
