"""The ways to declare a defect, and how declared ones are planted in a camera."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import TypeVar

from msgspec import Struct

from adapters.simulator.controls.base import Answer, Control
from adapters.simulator.formats import Range
from adapters.simulator.parts import Override, Parts
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.spec import CameraSpec
from ksmedia.controls import BY_NAME
from ksmedia.errors import InputError

Transform = Callable[[CameraSpec], CameraSpec]
T = TypeVar("T")


class Defect(Struct, frozen=True):
    name: str
    description: str
    transform: Transform | None = None
    override: Override | None = None


DEFECTS: dict[str, Defect] = {}


def _register(defect: Defect) -> None:
    if defect.name in DEFECTS:
        raise ValueError(f"two defects are named {defect.name}")
    DEFECTS[defect.name] = defect


def overrides(name: str, description: str, *controls: str) -> Callable[[type[T]], type[T]]:
    """Declare a subclass of a part as a defect. Naming controls limits it to those."""
    if unknown := set(controls) - set(BY_NAME):
        raise ValueError(f"{name} names unknown controls: {sorted(unknown)}")

    def register(mixin: type[T]) -> type[T]:
        _register(Defect(name, description, override=Override(mixin, controls)))
        return mixin

    return register


def transforms(name: str, description: str) -> Callable[[Transform], Transform]:
    """Declare a change to the camera's description as a defect."""

    def register(transform: Transform) -> Transform:
        _register(Defect(name, description, transform=transform))
        return transform

    return register


def alters_get(
    name: str, description: str, control: str, alter: Callable[[Answer], Answer]
) -> None:
    """Declare a defect that changes one control's GET reply and not its behaviour."""

    @overrides(name, description, control)
    class AlteredGet(Control):
        def get(self, buffer: bytes) -> Answer:
            return alter(super().get(buffer))


def alters_ranges(name: str, description: str, alter: Callable[[Range], Range]) -> None:
    """Declare a defect that changes how ranges are listed and not what the pins agree to."""

    @overrides(name, description)
    class AlteredRanges(PinFactory):
        def advertised(self, real: Range) -> Range:
            return alter(super().advertised(real))


def with_defects(spec: CameraSpec, names: Iterable[str]) -> CameraSpec:
    defects = tuple(dict.fromkeys((*spec.defects, *names)))
    for name in defects:
        if name not in DEFECTS:
            similar = " or ".join(get_close_matches(name, DEFECTS))
            hint = f"; did you mean {similar}?" if similar else ""
            raise InputError(f"defects: unknown defect {name!r}{hint}")
    return spec.replace(defects=defects)


def planted(spec: CameraSpec) -> tuple[CameraSpec, Parts]:
    """The description and the parts from which to build a driver that has the spec's defects."""
    defects = [DEFECTS[name] for name in with_defects(spec, ()).defects]
    for defect in defects:
        if defect.transform:
            spec = defect.transform(spec)
    return spec, Parts(tuple(defect.override for defect in defects if defect.override))
