"""Whether each rule catches the defects that were planted for it."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from msgspec import Struct

from adapters.simulator import DEFECTS, Defect, Simulator, load_camera, with_defects
from conformance.engine.options import Options
from conformance.rules.profiles.declared import STATIC_RULES, Declarations
from conformance.rules.profiles.declared.planted import PLANTED
from conformance.rules.suite import judge
from conformance.running.opening import open_run
from ksmedia.errors import InputError
from reports.record import FINDINGS, Result

_SET_UP = re.compile(r"open filter|create pin|SET pin \d+ to|GET CONNECTION_ALLOCATORFRAMING")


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
    known = [*DEFECTS, *PLANTED]
    for name in names:
        if name not in known:
            raise InputError(f"no planted defect is named {name!r}")
    for name in names or known:
        if name in DEFECTS:
            defect = DEFECTS[name]
            runs = {seed: _findings_in(defect, seed, all_rules) for seed in seeds}
            yield _row(name, defect.description, defect.rule, runs)
        else:
            rule, sources = PLANTED[name]
            declared = Declarations(sources)
            results = [
                r
                for each in (STATIC_RULES if all_rules else [rule])
                for r in declared.results(each)
            ]
            found = [result for result in results if result.outcome in FINDINGS]
            description = f"Declared profiles: {name.replace('-', ' ')}"
            yield _row(name, description, rule, dict.fromkeys(seeds, found))


def _findings_in(defect: Defect, seed: int, all_rules: bool) -> list[Result]:
    camera = Simulator(with_defects(load_camera(defect.camera), [defect.name]))
    with open_run(camera, Options(seed=seed, allow_motion=True)) as run:
        results = judge(
            run, () if all_rules else filter(None, (defect.rule, defect.met_in))
        ).results
    return [result for result in results if result.outcome in FINDINGS]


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
