"""One finding for what the cameras of a package have in common."""

from msgspec.structs import replace

from conformance.rules.packages.sensor_groups import SAME_LIST
from reports.record import FINDINGS, DeviceReport, Outcome, Result

# A way of writing that an author keeps to in every line.
_HABITS = ("V1-12", "V2-20", "IN-1", "IN-5", "IN-11", "IN-12")


def report_once(devices: list[DeviceReport]) -> None:
    """The first camera keeps the finding, with the other places, and the rest point to it."""
    leads: dict[object, tuple[DeviceReport, int]] = {}
    for device in devices:
        for position, result in enumerate(device.results):
            if result.outcome not in FINDINGS or (cause := _cause(result)) is None:
                continue
            owner, at = leads.setdefault(cause, (device, position))
            lead = owner.results[at]
            if lead is result:
                continue
            also = f"{result.location}: {result.observed}"
            if also != f"{lead.location}: {lead.observed}" and also not in lead.also_observed:
                owner.results[at] = replace(lead, also_observed=(*lead.also_observed, also))
            device.results[position] = _pointer(result, owner)
    for device in devices:
        found = {result.rule for result in device.results if result.outcome in FINDINGS}
        kept = (r for r in device.results if r.blocked_by != r.rule or r.rule not in found)
        device.results = list(dict.fromkeys(kept))


def _cause(result: Result) -> object:
    if result.rule in _HABITS and result.outcome is Outcome.WARNED:
        return result.rule, result.expected if result.rule == "IN-5" else ""
    if result.rule == "IN-16":
        return result.rule, result.expected, result.observed
    if result.expected == SAME_LIST:
        return result.rule, result.subject
    # Cameras that share an AddReg section share its faults.
    shared = result.rule.startswith("IN-") and result.location
    return (result.rule, result.location, result.observed) if shared else None


def _pointer(result: Result, owner: DeviceReport) -> Result:
    return replace(
        result,
        outcome=Outcome.NOT_OBSERVABLE,
        subject="",
        examples=0,
        text="",
        expected="",
        observed=f"it shares the finding that is reported once, under {owner.name}",
        location="",
        blocked_by=result.rule,
    )
