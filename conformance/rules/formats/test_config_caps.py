"""KS_VIDEO_STREAM_CONFIG_CAPS and the default format of every data range."""

from conformance.client.errors import CannotLook, Violation
from conformance.engine.checks import Check, Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import listed
from conformance.rules.formats import caps
from conformance.rules.formats.range_checks import CHECKS
from ksmedia.streaming.ranges import DataRange, RangeRef


def every_range(facts: Facts) -> list[Subject[RangeRef]]:
    if not facts.ranges and any(pin.damage for pin in facts.pins):
        raise CannotLook("no list of ranges can be read")
    return listed(facts.ranges, caps.SUBJECT, "the camera has no data ranges")


def _range(camera: Camera, ref: RangeRef) -> DataRange:
    found = camera.facts.range(ref)
    camera.cited += camera.facts.pins[ref.pin].evidence
    return found


def _on_every_range(rule_id: str) -> Check:
    def test(camera: Camera, ref: RangeRef) -> None:
        found = _range(camera, ref)
        stop = caps.verdicts(found.raw, camera.facts.pins[ref.pin].role)[rule_id]
        if isinstance(stop, Violation):
            observed = f"{stop.observed}, in {ref} ({found})"
            raise Violation(stop.expected, observed, stop.rule, stop.subject)
        if stop:
            raise stop.with_traceback(None)

    return rule(rule_id, every_range)(test)


test_range = [_on_every_range(rule_id) for rule_id in CHECKS]
