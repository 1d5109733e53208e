"""How a strategy labels a value that it built to be wrong."""

from typing import Generic, TypeVar

from msgspec import Struct

T = TypeVar("T")


class Broken(Struct, Generic[T], frozen=True):
    rule: str  # the id of the one rule that the value breaks
    value: T
