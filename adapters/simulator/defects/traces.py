"""Stale state that a defect leaves on another part than its own."""

from weakref import WeakKeyDictionary

_TRACES: WeakKeyDictionary[object, set[object]] = WeakKeyDictionary()


def traces(part: object) -> set[object]:
    """What has been left on this filter or pin. It lasts as long as the part does."""
    return _TRACES.setdefault(part, set())
