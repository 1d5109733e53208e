"""Which class plays each part of a driver, once overrides are mixed in."""

from typing import NamedTuple, TypeVar, cast

from adapters.simulator.intermittent import Chance, intermittent

T = TypeVar("T")


class Override(NamedTuple):
    """A subclass of one part. It is mixed into that part and into every subclass of it."""

    mixin: type
    control: str = ""  # if given, into this control only
    is_constant: bool = False  # it is part of the driver, and never intermittent

    def applies_to(self, part: type, control: str) -> bool:
        in_scope = self.control in ("", control)
        return in_scope and issubclass(part, self.mixin.__bases__[0])


class Parts:
    def __init__(self, overrides: tuple[Override, ...] = (), chance: Chance | None = None) -> None:
        self.chance = chance or Chance()
        self._overrides = overrides
        self._classes: dict[tuple[type, str], type] = {}

    def choose(self, part: type[T], control: str = "") -> type[T]:
        if (part, control) not in self._classes:
            applying = (each for each in self._overrides if each.applies_to(part, control))
            mixins = [
                each.mixin if each.is_constant else intermittent(each.mixin, self.chance)
                for each in applying
            ]
            mixed = type(part.__name__, (*mixins, part), {}) if mixins else part
            self._classes[part, control] = mixed
        return cast("type[T]", self._classes[part, control])
