"""One finding for a fault that several controls share, and the way back to one for each."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TypeVar

from msgspec.structs import replace

from ksmedia.classic.names import is_control, short_name
from reports.record import BROKEN, Report, Result

SEVERAL = "several controls"

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def group_findings(report: Report, rules: Collection[str]) -> None:
    """`rules` are about what drivers do in one place for all controls.

    This comes after waivers and the baseline, which go by single controls and may part a group.
    """
    for device in report.devices:
        groups: dict[object, list[Result]] = {}
        for position, result in enumerate(device.results):
            shared = (
                result.outcome in BROKEN and result.rule in rules and is_control(result.subject)
            )
            key = (result.rule, result.outcome, result.known, result.waiver) if shared else position
            groups.setdefault(key, []).append(result)
        device.results = [_joined(group) for group in groups.values()]


def _joined(group: list[Result]) -> Result:
    lead = min(group, key=lambda result: len(result.calls))
    if len(group) == 1:
        return lead
    places: dict[str, list[str]] = {}
    for result in sorted(group, key=lambda result: result is not lead):
        for observed in (result.observed, *result.also_observed):
            places.setdefault(observed, []).append(short_name(result.subject))
    first, *others = (f"{observed} ({', '.join(names)})" for observed, names in places.items())
    return replace(
        lead,
        subject=SEVERAL,
        controls=tuple(result.subject for result in group),
        examples=sum(result.examples for result in group),
        observed=first,
        also_observed=tuple(others),
    )


def ungrouped(results: Iterable[Result]) -> Iterator[Result]:
    for result in results:
        if result.subject == SEVERAL:
            yield from (replace(result, subject=each, controls=()) for each in result.controls)
        else:
            yield result
