"""Which filters belong to one piece of hardware."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

_BUILT_IN_CONTAINER = "{00000000-0000-0000-ffff-ffffffffffff}"


class Attachment(NamedTuple):
    """Where Plug and Play has a filter's device. What Windows does not tell is empty."""

    instance_id: str
    parent: str = ""
    container: str = ""
    sensor_group: str = ""


def physical_ids(filters: Sequence[Attachment]) -> list[str]:
    """One each, and the same for all that a device or a sensor group ties together."""
    own = [set(_ties(each)) for each in filters]
    units: list[set[tuple[int, str]]] = []
    for ties in own:
        joined = ties.union(*(unit for unit in units if unit & ties))
        units = [unit for unit in units if not unit & ties] + [joined]
    return [next(min(unit)[1] for unit in units if unit & ties) for ties in own]


def _ties(each: Attachment) -> Iterator[tuple[int, str]]:
    """Ranked: the widest names the hardware, since it stays when one camera is switched off."""
    bus, _, device = each.instance_id.upper().partition("\\")
    container = each.container.casefold() or _BUILT_IN_CONTAINER
    # Every unit of a model has the same group id. Windows groups within one container.
    if group := each.sensor_group.strip().casefold():
        yield 0, f"sensor group {group} in {container}"
    # Whatever is on a hub's fixed ports inherits its container, so on USB that proves nothing.
    if bus != "USB" and container != _BUILT_IN_CONTAINER:
        yield 1, container
    # Any other parent is a hub or a bus, which unrelated cameras share.
    is_function = bus == "AVSTREAM" or (bus == "USB" and "&MI_" in device.partition("\\")[0])
    if is_function and each.parent:
        yield 2, each.parent.upper()
    yield 3, each.instance_id.upper()
