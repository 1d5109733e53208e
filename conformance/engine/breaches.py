"""Which breaches of invariants become findings, and the calls that show each."""

from collections.abc import Collection, Iterator, Mapping

from adapters.transcript import transcript
from conformance.engine.invariants import Breach, Key
from conformance.engine.judgement import Judged, Trial, finding_of


class Breaches:
    """Keeps the shortest showing of each, and hands a breach out again only if it got shorter.

    What the survey already showed is handed out with its own rule, so that a run of other rules
    does not report it.
    """

    def __init__(self) -> None:
        self._of_survey: dict[Key, tuple[Breach, Trial]] = {}
        self._shortest: dict[Key, int] = {}
        self._waiting: dict[Key, tuple[Breach, Trial]] = {}

    def add(self, breaches: Mapping[Key, Breach], trial: Trial) -> None:
        for key, breach in breaches.items():
            if trial.case is None:
                self._of_survey[key] = breach, trial
            elif key not in self._of_survey and breach.position < self._shortest.get(key, 2**62):
                trial.has_new_breach |= key not in self._shortest
                self._shortest[key] = breach.position
                self._waiting[key] = breach, trial

    def take(self, rule: str) -> Iterator[tuple[Judged, str]]:
        """Each with the unit in which it is counted."""
        waiting, self._waiting = self._waiting, {}
        own = {key: shown for key, shown in self._of_survey.items() if key[0] == rule}
        for key, (breach, trial) in (own | waiting).items():
            calls = _calls(trial, breach.position, {key[1]})
            result = finding_of(key, breach.violation, calls, examples=1)
            yield Judged(result, trial, breach.violation.explained_by), breach.unit


def _calls(trial: Trial, position: int, subjects: Collection[str]) -> tuple[str, ...]:
    lines = transcript(trial.exchanges[: position + 1])
    if trial.case is None:
        return (str(lines[-1]),)
    return tuple(str(line) for line in lines if not line.is_get_of_other_than(subjects))
