"""Overrides that act only now and then."""

from inspect import isfunction
from random import Random
from typing import Any

# A pin's list of ranges is built once, so there is no later request at which it could differ.
_LASTING = frozenset({"advertised", "pack_ranges"})


class Chance:
    def __init__(self, one_in: int = 1, seed: int = 0) -> None:
        self.one_in = one_in
        self.hit = one_in == 1
        self._random = Random(seed)

    def draw(self) -> None:
        # Of Random's methods, only this one gives the same values in every version of Python.
        self.hit = self._random.random() * self.one_in < 1


class _Step:
    """The override's method or property on a hit, and otherwise the one that it hides."""

    def __init__(self, mixin: type, name: str, chance: Chance) -> None:
        self.mixin, self.name, self.chance = mixin, name, chance

    def __get__(self, part: Any, kind: type) -> Any:
        if self.chance.hit:
            return vars(self.mixin)[self.name].__get__(part, kind)
        return getattr(super(self.mixin, part), self.name)


def intermittent(mixin: type, chance: Chance) -> type:
    if chance.one_in == 1:
        return mixin
    steps = {
        name: _Step(mixin, name, chance)
        for name, member in vars(mixin).items()
        if isfunction(member) or isinstance(member, property)
        if hasattr(mixin.__bases__[0], name) and name not in _LASTING
    }
    return type(mixin.__name__, (mixin,), steps)
