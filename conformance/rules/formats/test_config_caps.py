"""KS_VIDEO_STREAM_CONFIG_CAPS and the default format of every data range."""

from conformance.client.errors import CannotLook, Unsupported, Violation
from conformance.engine.checks import Check, Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import listed
from conformance.rules.formats import caps
from ksmedia.streaming.grid import crops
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


test_range = [_on_every_range(rule_id) for rule_id in caps.CHECKS]


@rule("CC-19", every_range)
def test_scaling_without_taps(camera: Camera, ref: RangeRef) -> None:
    if ref not in camera.facts.sound_ranges:
        raise Unsupported("no range has sound config caps")
    found = _range(camera, ref).caps
    large, whole = found.MaxOutputSize, found.InputSize
    small, least = found.MinOutputSize, found.MinCroppingSize if crops(found) else found.InputSize
    if (large.cx > whole.cx and not found.StretchTapsX) or (
        large.cy > whole.cy and not found.StretchTapsY
    ):
        camera.notes.append(f"{ref} stretches with StretchTaps 0")
    if (small.cx < least.cx and not found.ShrinkTapsX) or (
        small.cy < least.cy and not found.ShrinkTapsY
    ):
        camera.notes.append(f"{ref} shrinks with ShrinkTaps 0")
