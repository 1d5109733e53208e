"""One camera through both layers: what stands between them adds, hides or changes."""

from collections.abc import Iterator, Sequence

from ksmedia.classic.names import is_control, short_name
from reports.grouping import ungrouped
from reports.record import BROKEN, KERNEL, DeviceReport, LayerComparison, Outcome


def pairs(devices: Sequence[DeviceReport]) -> list[tuple[int, int]]:
    """The places of a camera's kernel filter, and of the same camera as applications get it."""
    cameras: dict[object, list[int]] = {}
    for place, device in enumerate(devices):
        identity = (device.facts.get(name) for name in ("instance id", "reference"))
        cameras.setdefault((device.host, device.name, *identity), []).append(place)
    found = []
    for places in cameras.values():
        below = [place for place in places if devices[place].layer == KERNEL]
        above = [place for place in places if place not in below]
        if len(below) == len(above) == 1:
            found.append((below[0], above[0]))
    return found


def compare_layers(devices: Sequence[DeviceReport]) -> list[LayerComparison]:
    """Leaves out a camera that one of the layers did not show."""
    return [
        _compared(devices[below], devices[above], (below, above))
        for below, above in pairs(devices)
        if all("GET form" in devices[place].facts for place in (below, above))
    ]


def _compared(below: DeviceReport, above: DeviceReport, places: tuple[int, int]) -> LayerComparison:
    return LayerComparison(
        name=below.title,
        devices=places,
        added=tuple(_only_in(above, below)),
        hidden=tuple(_only_in(below, above)),
        changed=tuple(
            f"{short_name(name)}: {then} becomes {above.controls[name]}"
            for name, then in below.controls.items()
            if _advertised(above.controls.get(name, then)) != _advertised(then)
        ),
        introduced=tuple(_findings_only_in(above, below)),
        masked=tuple(_findings_only_in(below, above)),
    )


def _advertised(text: str) -> str:
    """Where a control answers is no part of what it offers."""
    return text.partition(", on node")[0]


def _only_in(one: DeviceReport, other: DeviceReport) -> Iterator[str]:
    # A control that cannot be read is not listed, and is not absent either.
    unreadable = {result.subject for result in ungrouped(other.results) if result.outcome in BROKEN}
    for name in one.controls:
        if name not in other.controls and name not in unreadable:
            yield short_name(name)
    yield from (each for each in one.formats if each not in other.formats)


def _findings_only_in(one: DeviceReport, other: DeviceReport) -> Iterator[str]:
    """Only where the other layer passed or lacks the control: not looking is no difference."""
    theirs = {(r.rule, r.subject): r.outcome for r in ungrouped(other.results)}
    for result in ungrouped(one.results):
        outcome = theirs.get((result.rule, result.subject))
        absent = is_control(result.subject) and result.subject not in other.controls
        if result.outcome in BROKEN and outcome not in BROKEN:
            named = f"{result.rule} {short_name(result.subject)}".strip()
            yield from [named] * (absent or outcome is Outcome.PASSED)


def layers_heading(camera: LayerComparison) -> str:
    return f"{camera.name}: what lies between the kernel filter and applications"


def differences(camera: LayerComparison) -> list[tuple[str, tuple[str, ...]]]:
    """Under their headings."""
    headed = (
        ("adds", camera.added),
        ("hides", camera.hidden),
        ("changes", camera.changed),
        ("breaks", camera.introduced),
        ("masks", camera.masked),
    )
    return [(heading, items) for heading, items in headed if items] or [
        ("changes", ("nothing that the run saw",))
    ]
