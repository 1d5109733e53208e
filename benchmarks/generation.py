"""What many cases buy over one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from hypothesis import Phase, find, settings

from adapters.simulator import DEFECTS, Defect, Simulator, load_camera, with_defects
from conformance.engine.checks import Check, Subject
from conformance.engine.options import Options
from conformance.rules.suite import all_checks
from conformance.running.opening import open_run
from reports.record import FINDINGS

Thinning = Callable[[Subject[Any]], Subject[Any]]


def _fixed_only(subject: Subject[Any]) -> Subject[Any]:
    """A subject without fixed cases keeps its simplest generated one."""
    if subject.fixed or subject.generated is None:
        return replace(subject, generated=None)
    simplest = find(
        subject.generated, lambda _: True, settings=settings(database=None, phases=[Phase.generate])
    )
    return replace(subject, fixed=[simplest], generated=None)


def _one_example(subject: Subject[Any]) -> Subject[Any]:
    fixed = _fixed_only(subject)
    return replace(fixed, fixed=fixed.fixed[:1], repeated=())


def _thinned(check: Check, thinning: Thinning) -> Check:
    cases = check.cases
    return replace(check, cases=lambda facts: map(thinning, cases(facts))) if cases else check


def _is_caught(defect: Defect, thinning: Thinning) -> bool:
    checks = [all_checks()[rule] for rule in (defect.rule, defect.met_in) if rule]
    camera = Simulator(with_defects(load_camera(defect.camera), [defect.name]))
    with open_run(camera, Options(seed=1, allow_motion=True)) as run:
        results = [f.result for check in checks for f in run.judge(_thinned(check, thinning))]
    return any(r.rule == defect.rule and r.outcome in FINDINGS for r in results)


def against_one_example() -> Iterator[str]:
    ways: dict[str, Thinning] = {
        "one example for each rule and control": _one_example,
        "the fixed cases: boundaries from the device's own ranges, and tours": _fixed_only,
        "fixed and generated cases, as in a default run": lambda subject: subject,
    }
    for way, thinned in ways.items():
        caught = sum(_is_caught(defect, thinned) for defect in DEFECTS.values())
        yield f"{caught} of {len(DEFECTS)} defects with {way}"
