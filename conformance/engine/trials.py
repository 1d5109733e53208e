"""Running one case from first call to restored camera."""

import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from adapters.calls import Call
from adapters.seam import Ability
from adapters.transcript import control_of, transcript
from conformance.client.camera import Camera
from conformance.client.errors import (
    BenchFault,
    CallFailed,
    CannotLook,
    EndOfCase,
    Excused,
    Hang,
    NotRun,
    Symptom,
    Violation,
)
from conformance.client.facts import Survey
from conformance.client.restore import STEERING, restore
from conformance.engine.assertions import failed_assertion
from conformance.engine.blame import filed_under
from conformance.engine.catalogue import catalogue
from conformance.engine.judgement import Trial
from ksmedia.controls.table import BY_SDK_NAME
from ksmedia.errors import MalformedError


class SuiteError(NotRun):
    """A bug in a rule. It is never the driver's failure, and never a pass."""


def ending_for(error: Exception, subject: str) -> EndOfCase:
    if isinstance(error, EndOfCase):
        return error.with_traceback(None)
    if isinstance(error, MalformedError):
        control = BY_SDK_NAME.get(subject)
        symptom = Symptom.SHORT_PAYLOAD if control else Symptom.MALFORMED_REPLY
        return CallFailed(symptom, "a reply that holds what its sizes say", str(error), control)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return SuiteError(f"internal error in {place.name}, line {place.lineno}: {error!r}")


def lost_again(call: Call, request: str) -> Hang:
    observed = f"it went away at '{request}', and again once it had been brought back"
    return Hang(Symptom.TOOK_THE_DEVICE_AWAY, "the device stays", observed, control_of(call))


def calls_up_to_loss(trial: Trial) -> tuple[str, ...]:
    """Of a survey, only the last ones."""
    lines = tuple(map(str, transcript(trial.exchanges)))
    return lines if trial.case else lines[-2:]


def run_case(
    camera: Camera, test: Callable[[Camera, Any], None], case: Any, trial: Trial, subject: str
) -> list[str]:
    """Fill in the trial. Gives the controls that could not be restored."""
    link = camera.link
    try:
        try:
            test(camera, case)
        except Exception as error:
            ending = failed_assertion(error) or ending_for(error, subject)
            ending = _unless_format_was_refused(camera, ending)
            trial.ending = unless_excused(camera.facts, ending)
        if isinstance(trial.ending, Violation):
            trial.calls = camera.calls_showing(trial.ending)
        if trial.ending and link.trace and not isinstance(trial.ending, Hang | NotRun):
            try:
                link.check_presence()
            except BenchFault as gone:
                trial.ending = gone
    finally:
        stuck = _clean_up(camera, trial)
    set_aside = [
        (unless_excused(camera.facts, found), calls) for found, calls in camera.other_faults
    ]
    trial.other_faults = [(each, calls) for each, calls in set_aside if isinstance(each, Violation)]
    trial.excused = [each for each, _ in set_aside if isinstance(each, Excused)]
    trial.notes, trial.exchanges, trial.duration = camera.notes, link.trace, link.now
    if STEERING.intersection(stuck) and not link.device.halted:
        link.device.halted = (
            f"{' and '.join(sorted(STEERING.intersection(stuck)))} could not be put back, so "
            "later rules would not be fair. Restart the device"
        )
    return stuck


def unless_excused(facts: Survey, ending: EndOfCase) -> EndOfCase:
    rule = catalogue().get(filed_under(ending)[0]) if isinstance(ending, Violation) else None
    if isinstance(ending, Violation) and rule and rule.plug_in_excuses and facts.plug_ins:
        plug_in = facts.plug_ins[0]
        if isinstance(ending, CallFailed):  # the other pins can still pass the rule
            return CannotLook(f"{ending.observed}, but the pin may be meant for {plug_in} alone")
        return Excused(f"{ending.observed}, but {plug_in} may make up for it", ending)
    return (beyond_the_adapter(facts, rule.id) if rule else None) or ending


def _unless_format_was_refused(camera: Camera, ending: EndOfCase) -> EndOfCase:
    """Where pins are made up, a format reaches the driver only as its stream starts."""
    refused = isinstance(ending, CallFailed) and ending.symptom is Symptom.PIN_DOES_NOT_STREAM
    disturbed = camera.touched or len(camera.filter.pins) > 1
    if refused and disturbed and Ability.PINS in camera.facts.info.lacks:
        return CannotLook("a stream did not start, which a setting or another stream may rule out")
    return ending


def beyond_the_adapter(facts: Survey, rule: str) -> CannotLook | None:
    """Bytes that an adapter made up are never judged."""
    return facts.out_of_reach(*catalogue()[rule].uses or ()) if facts.info.lacks else None


def _clean_up(camera: Camera, trial: Trial) -> list[str]:
    with suppress(NotRun):
        try:
            return restore(camera)
        except (Hang, BenchFault) as ending:
            if isinstance(ending, Hang):
                trial.ending, trial.calls = ending, camera.link.lines()
            elif not trial.ending:
                trial.ending = ending
            return camera.touched
    return camera.touched if camera.link.device.halted and camera.link.trace else []
