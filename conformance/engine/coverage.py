"""How much of a camera a run saw."""

from collections.abc import Collection

from msgspec.structs import replace

from conformance.engine.catalogue import catalogue
from conformance.engine.invariants import Tally
from conformance.engine.latency import latencies
from reports.record import UNCHECKED, DeviceReport, Outcome, by_rule, worst


def count_coverage(device: DeviceReport, tallies: Collection[Tally]) -> None:
    """Complete what the survey began, once the device has all its results."""
    if not device.coverage:
        return
    results = [result for result in device.results if catalogue()[result.rule].of_the_driver]
    examined = {result.subject for result in results if result.outcome not in UNCHECKED}
    streams = {
        (pin, each) for tally in tallies for pin in tally.frames for each in tally.frames[pin]
    }
    pins = {pin for pin, _ in streams}
    device.latencies = latencies(tally.timings for tally in tallies)
    device.coverage = replace(
        device.coverage,
        rules_passed=sum(worst(each) is Outcome.PASSED for each in by_rule(results).values()),
        controls=len(examined & set(device.controls)),
        replies=sum(sum(tally.observed.get("replies", {}).values()) for tally in tallies),
        pins=len(pins),
        formats=len(streams),
        frames=sum(sum(each.values()) for tally in tallies for each in tally.frames.values()),
        silent_pins=tuple(pin for pin in device.coverage.silent_pins if pin not in pins),
    )
