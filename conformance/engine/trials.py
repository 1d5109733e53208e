"""Running one case from first call to restored camera."""

import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from conformance.client.camera import Camera
from conformance.client.restore import STEERING, restore
from conformance.engine.judgement import Trial
from conformance.stops import BenchFault, Hang, NotRun, Stop, Violation, fault
from ksmedia.controls.table import BY_SDK_NAME
from ksmedia.errors import MalformedError


class SuiteError(NotRun):
    """A bug in a rule. It is never the driver's failure, and never a pass."""


def stop_for(error: Exception, subject: str) -> Stop:
    if isinstance(error, Stop):
        return error.with_traceback(None)
    if isinstance(error, MalformedError):
        expected, control = "a reply that holds what its sizes say", BY_SDK_NAME.get(subject)
        if control:
            return fault(control, "H-7", expected, str(error))
        return Violation(expected, str(error), "KS-2")
    place = traceback.extract_tb(error.__traceback__)[-1]
    return SuiteError(f"internal error in {place.name}, line {place.lineno}: {error!r}")


def run_case(
    camera: Camera, test: Callable[[Camera, Any], None], case: Any, trial: Trial, subject: str
) -> list[str]:
    """Fill in the trial. Gives the controls that could not be restored."""
    link = camera.link
    try:
        try:
            test(camera, case)
        except Exception as error:
            trial.stop = stop_for(error, subject)
        if isinstance(trial.stop, Violation):
            trial.calls = camera.calls_showing(trial.stop)
        if trial.stop and link.trace and not isinstance(trial.stop, Hang | NotRun):
            try:
                link.check_presence()
            except BenchFault as gone:
                trial.stop = gone
    finally:
        stuck = _clean_up(camera, trial)
    trial.notes, trial.exchanges, trial.duration = camera.notes, link.trace, link.now
    if STEERING.intersection(stuck):
        link.device.halted = (
            f"{' and '.join(sorted(STEERING.intersection(stuck)))} could not be put back, so "
            "later rules would not be fair. Restart the device"
        )
    return stuck


def _clean_up(camera: Camera, trial: Trial) -> list[str]:
    with suppress(NotRun):
        try:
            return restore(camera)
        except (Hang, BenchFault) as stop:
            if isinstance(stop, Hang):
                trial.stop, trial.calls = stop, camera.link.lines()
            elif not trial.stop:
                trial.stop = stop
            return list(camera.controls.touched)
    return list(camera.controls.touched) if camera.link.device.halted and camera.link.trace else []
