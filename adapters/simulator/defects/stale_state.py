"""Stale state that a defect leaves on another part than its own."""

from typing import Any
from weakref import WeakKeyDictionary

_LEFT: WeakKeyDictionary[object, dict[object, Any]] = WeakKeyDictionary()


def stale_state(part: object) -> dict[object, Any]:
    """What has been left on this filter or pin. It lasts as long as the part does."""
    return _LEFT.setdefault(part, {})
