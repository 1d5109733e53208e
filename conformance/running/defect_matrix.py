"""Whether each rule catches the defects that were planted for it."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from msgspec import Struct

from adapters.simulator import DEFECTS, Simulator, camera_from_table, load_camera, with_defects
from conformance.engine.options import Options
from conformance.rules.packages.installation import PACKAGE_RULES
from conformance.rules.packages.linting import judged
from conformance.rules.packages.planted import PLANTED_CAMERAS, PLANTED_PACKAGES
from conformance.rules.profiles.declared import STATIC_RULES
from conformance.rules.profiles.declared.planted import PLANTED
from conformance.rules.suite import judge
from conformance.running.opening import open_run
from ksmedia.errors import InputError
from reports.record import FINDINGS, Result

_SET_UP = re.compile(r"open filter|create pin|SET pin \d+ to|GET CONNECTION_ALLOCATORFRAMING")

_DECLARATIONS = PLANTED | PLANTED_PACKAGES

# The rule of each faulty input that is not a defect of the simulator's driver.
PLANTED_INPUTS = {
    name: planted[0]
    for table in (_DECLARATIONS, PLANTED_CAMERAS)
    for name, planted in table.items()
}


class Row(Struct, frozen=True):
    defect: str
    description: str
    rule: str  # the one that should catch it
    caught_on: tuple[int, ...]  # the seeds on which that rule had a finding
    calls: int | None  # in the longest of its reproductions; None if no call shows the finding
    others: tuple[str, ...]  # the rule of each further finding, so none for one fault


def calls_after_set_up(calls: Sequence[str]) -> int:
    """The lines of a reproduction, less those at its start that open the filter and start pins.

    A SET with the wait for its event is one line, and so is a run of frames. A pin that is created
    or started after any other call counts in full, and the last line always counts.
    """
    return max(1, len(list(dropwhile(_SET_UP.match, calls))))


def matrix(
    seeds: Sequence[int], names: Sequence[str] = (), all_rules: bool = False
) -> Iterator[Row]:
    """A row for each named defect or, given none, for all. Runs are at the default depth.

    Only a defect's own rule runs, unless `all_rules` asks what else it sets off.
    """
    known = [*DEFECTS, *PLANTED_INPUTS]
    for name in names:
        if name not in known:
            raise InputError(f"no planted defect is named {name!r}; --list searches for one")
    for name in names or known:
        if name in DEFECTS:
            defect = DEFECTS[name]
            camera = with_defects(load_camera(defect.camera), [name])
            own = [] if all_rules else list(filter(None, (defect.rule, defect.met_in)))
            runs = {seed: _findings_in(Simulator(camera), seed, own) for seed in seeds}
            yield _row(name, defect.description, defect.rule, runs)
            continue
        rule = PLANTED_INPUTS[name]
        if name in PLANTED_CAMERAS:
            camera = camera_from_table(PLANTED_CAMERAS[name][1])
            runs = {
                seed: _findings_in(Simulator(camera), seed, [] if all_rules else [rule])
                for seed in seeds
            }
        else:
            rules = STATIC_RULES + PACKAGE_RULES if all_rules else (rule,)
            results = judged(_DECLARATIONS[name][1], rules)
            runs = {seed: [r for r in results if r.outcome in FINDINGS] for seed in seeds}
        topic = "Declared profiles" if name in PLANTED else "Installation"
        yield _row(name, f"{topic}: {name.replace('-', ' ')}", rule, runs)


def _findings_in(camera: Simulator, seed: int, rules: list[str]) -> list[Result]:
    with open_run(camera, Options(seed=seed, allow_motion=True)) as run:
        return [result for result in judge(run, rules).results if result.outcome in FINDINGS]


def _row(name: str, description: str, rule: str, runs: dict[int, list[Result]]) -> Row:
    caught_on, lengths = [], []
    others: dict[tuple[str, str], None] = {}
    for seed, results in runs.items():
        own = next((result for result in results if result.rule == rule), None)
        if own:
            caught_on.append(seed)
        if own and own.calls:
            lengths.append(calls_after_set_up(own.calls))
        others |= {(each.rule, each.subject): None for each in results if each is not own}
    further = tuple(other for other, _ in others)
    return Row(name, description, rule, tuple(caught_on), max(lengths, default=None), further)
