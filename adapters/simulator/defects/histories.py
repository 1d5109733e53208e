"""What the defects share that take a history to show, and that no plain stream shows."""

from collections.abc import Callable
from typing import TypeVar

from adapters.simulator.defects.catalogue import overrides
from adapters.simulator.pin import Pin

T = TypeVar("T")


def after_history(
    name: str, rule: str, description: str, met_in: str = ""
) -> Callable[[type[T]], type[T]]:
    return overrides(name, rule, description, needs="history", met_in=met_in)


def has_run(pin: Pin) -> bool:
    return bool(pin.running_since)


def neighbours(pin: Pin) -> list[Pin]:
    return [each for each in pin.settings.pins if isinstance(each, Pin) and each is not pin]
