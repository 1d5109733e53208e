"""The plain rules, which own a fault that needs no history or only the one that they go through."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from conformance.client.errors import CallFailed, CannotLook, Unsupported, Violation
from conformance.engine.checks import Check
from conformance.rules.common.camera import Camera
from conformance.rules.frames import test_formats, test_states
from conformance.rules.per_frame import test_variable_sequences
from conformance.rules.photos import test_photo_sequences, test_single_photos
from conformance.rules.requests import test_requests
from conformance.rules.stream_histories.promises import BrokenPromise, Fault
from conformance.rules.stream_histories.shortcuts import Situation
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming.ks import State
from strategies import stream_steps as steps
from strategies.stream_steps import Step

_PICTURE_RULES = ("FS-4", "FS-23", "FS-24")


def plain_checks(situation: Situation, fault: Fault) -> list[Callable[[Camera], None]]:
    """Those that may find a fault which has shown without any history."""
    return [partial(_check, check, case) for check, case in _cases(situation, fault)]


def _cases(situation: Situation, fault: Fault) -> list[tuple[Check, object]]:
    pin, mode = situation.pin, situation.pin.mode
    if fault is Fault.READS_KEPT:
        return [(test_states.test_stop_completes_reads, test_states.Ending(pin.id, abrupt=False))]
    if fault is Fault.OUTSIDE_RUN and not situation.is_photo:
        return [(test_states.test_no_frames_outside_run, pin.id)]
    if fault in (Fault.FORMAT_REFUSED, Fault.WRONG_FORMAT) or (mode.sequence and fault.is_refusal):
        return []  # a driver may refuse these, and every frame's format is judged anyway
    if mode.frames:
        return [(test_variable_sequences.test_sequence_has_its_frame_count, mode.frames)]
    if mode.sequence:
        return [
            (test_photo_sequences.test_no_frame_before_the_start_trigger, None),
            (test_photo_sequences.test_stop_trigger_ends_delivery, None),
        ]
    photos = [(test_single_photos.test_photos_come_only_when_triggered, pin.id)]
    return [
        (test_requests.test_pins_stream, pin.id),
        *(photos if situation.is_photo else ()),
        (test_formats.test_range_streams, pin.format),
    ]


def _check(check: Check, case: object, camera: Camera) -> None:
    assert check.test
    try:
        with suppress(CannotLook, Unsupported):
            check.test(camera, case)
    except Violation as found:
        if not isinstance(found, CallFailed):
            found.rule = found.rule or check.rule.id
        raise


def violation_for(broken: BrokenPromise, situation: Situation, taken: Sequence[Step]) -> Violation:
    """It gives way to a finding of the plain rule that goes through such steps too."""
    expected, nearest = broken.expected, _nearest_rule(situation, taken)
    if broken.fault is Fault.OUTSIDE_RUN:
        return Violation(expected, broken.observed, broken.fault.rule)
    found = Violation(f"{expected}, whatever came before", broken.observed, broken.fault.rule)
    found.explained_by, found.underlying = nearest, Violation(expected, broken.observed, *nearest)
    found.restates = _PICTURE_RULES if broken.fault is Fault.WRONG_FORMAT else ()
    return found


def _nearest_rule(situation: Situation, taken: Sequence[Step]) -> tuple[str, str]:
    """With its subject. What counts is the shrunk history, in which every step matters."""
    controls = [step.setting.control for step in taken if isinstance(step, steps.SetControl)]
    if controls == ["OPTIMIZATIONHINT"]:
        return "PH-13", BY_NAME["OPTIMIZATIONHINT"].sdk_name
    if situation.profile and situation.others:
        return "FS-25", ""
    of_fault = {Fault.READS_KEPT: "FS-16", Fault.WRONG_FORMAT: "FS-23"}
    if situation.fault in of_fault:
        return of_fault[situation.fault], ""
    return (_of_photos if situation.is_photo else _of_video)(situation, taken), ""


def _of_photos(situation: Situation, taken: Sequence[Step]) -> str:
    mode, is_stray = situation.pin.mode, situation.fault is Fault.UNASKED
    was_stopped = any(isinstance(step, steps.StopSequence) for step in taken)
    if mode.frames:
        return "VP-17" if situation.fault is Fault.WRONG_END else "VP-16"
    if not mode.sequence:
        return "PH-2" if is_stray else "PH-1"
    if was_stopped:
        return "PH-5" if is_stray else "PH-6"
    return "PH-4" if is_stray else "PH-3"


def _of_video(situation: Situation, taken: Sequence[Step]) -> str:
    if any(isinstance(step, steps.OnPin) and step.pin != situation.pin.id for step in taken):
        return "FS-25"
    if any(isinstance(step, steps.Close | steps.Reopen) and step.abruptly for step in taken):
        return "FS-18"
    if any(isinstance(step, steps.SetFormat) for step in taken):
        return "FS-23"
    if any(isinstance(step, steps.Move) and step.state is not State.RUN for step in taken):
        return "FS-17"
    return "FS-1" if situation.fault is Fault.NO_FRAME else "KS-3"
