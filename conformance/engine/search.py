"""Choosing the cases of a live run: the fixed ones, then generated ones, then smaller ones."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from itertools import cycle, islice
from math import ceil
from typing import Any, NoReturn

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.strategies import SearchStrategy

from adapters.recording.entries import ENCODER
from conformance.client.errors import BenchFault, Hang, NotRun, Violation
from conformance.engine.checks import Subject
from conformance.engine.invariants import Key
from conformance.engine.judgement import Judgement, Trial
from ksmedia.streaming.ks import SECOND

# Shrinking and repeating drive the device, so they are bounded in cases and in the device's time.
_SHRINK_CASES = 300
_FAULT_TIME = 30 * SECOND
_CONFIRMATIONS = 3
_CHEAP = 2 * SECOND
_TRIES_FOR_A_RATE = 24


class _Fails(Exception):
    pass


class _Enough(BaseException):
    """Not an Exception, so that Hypothesis lets it through instead of shrinking it."""


def derived_seed(seed: int, *names: object) -> int:
    """A subject's cases must not depend on which other rules were selected."""
    return int.from_bytes(hashlib.sha256(repr((seed, *names)).encode()).digest()[:8], "big")


def generate(
    strategy: SearchStrategy[Any], test: Callable[[Any], None], seed: int, count: int
) -> None:
    # Every field is set, because CI=true would otherwise load a derandomised profile.
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        derandomize=False,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        verbosity=Verbosity.quiet,
        report_multiple_bugs=False,
        print_blob=False,
        suppress_health_check=list(HealthCheck),
        backend="hypothesis",
    )
    @hypothesis.given(strategy)
    def holds(case: Any) -> None:
        test(case)

    with without_source_literals():
        holds()


@contextmanager
def without_source_literals() -> Iterator[None]:
    """Hypothesis mixes the literals of all modules outside site-packages into its draws.

    A seed would then give other cases in a checkout than in an installation, and after each edit
    of an adapter, and reading the source takes seconds. There is no setting for it.
    """
    providers = vars(import_module("hypothesis.internal.conjecture.providers"))
    collect, collected = providers.get("_get_local_constants"), providers.get("_local_constants")
    if collected is not None:
        providers["_get_local_constants"] = lambda: collected
    try:
        yield
    finally:
        providers["_get_local_constants"] = collect


class Search:
    """Goes on after a fault, and spends more cases only on one that it has not met."""

    def __init__(
        self, run: Callable[[Any], Trial], judgement: Judgement, timeout: int, *, free: bool
    ) -> None:
        """`free` says that device time costs nothing."""
        self._run = run
        self._judgement = judgement
        self._timeout = timeout
        self._free = free
        self._faults_of: dict[bytes, list[Key]] = {}
        self._failing: set[bytes] = set()
        self._made_calls = self._given_up = False
        self._known: set[Key] = set()
        self._cheap: list[Any] = []
        self._trials = 0
        self._shrinking: Key | None = None
        self._smallest: list[Any] = []
        self._patience = 1  # the tries that it takes to show the fault that is being shrunk
        self._shrink_cases = 0
        self._fault_time = 0

    def explore(self, subject: Subject[Any], seed: int, count: int) -> None:
        with suppress(_Enough):
            for case in subject.fixed:
                self._try(subject, case)
            if subject.generated is not None:
                test = partial(self._try, subject) if subject.only_smaller else self._property
                with suppress(_Fails):
                    generate(subject.generated, test, seed, count)
                self._end_shrinking()

    def repeat(self, subject: Subject[Any], tries: int, *, thorough: bool) -> None:
        """A `thorough` search gives every subject that many trials, as far as they are cheap."""
        cases = [*islice(cycle(subject.repeated), tries)]
        if thorough:
            cases += islice(cycle(self._cheap), max(0, tries - self._trials - len(cases)))
        with suppress(_Enough):
            for case in cases if not self._given_up else ():
                if ENCODER.encode(case) not in self._failing:
                    self._try(subject, case, again=True)

    def _try(self, subject: Subject[Any], case: Any, *, again: bool = False) -> None:
        for fault in self._new_faults(case, again=again):
            self._begin_shrinking(failing := case, fault)
            for _ in range(2):  # again if the smaller case turns out to fail only now and then
                patience, smaller = self._patience, failing
                while subject.smaller and self._may_shrink and smaller is not None:
                    failing, smaller = (
                        smaller,
                        next(filter(self._still_fails, subject.smaller(smaller)), None),
                    )
                self._patience = self._tries_to_show(failing) if self._smallest else patience
                self._smallest = []
                if self._patience <= patience:
                    break
                self._faults_of = {key: found for key, found in self._faults_of.items() if found}
            self._end_shrinking()

    def _property(self, case: Any) -> None:
        if not self._shrinking and (faults := self._new_faults(case)):
            self._begin_shrinking(case, faults[0])
        if self._shrinking and self._still_fails(case):
            raise _Fails

    def _new_faults(self, case: Any, *, again: bool = False) -> list[Key]:
        """Hypothesis gets one answer for a case, so it never sees a flaky test."""
        key = ENCODER.encode(case)
        if key in self._faults_of and not again:
            return []
        trial = self._trial(case)
        faults = self._faults_of[key] = self._judgement.faults_of(trial)
        own = any(map(self._judgement.is_own, faults))
        if trial.has_new_breach and not faults:
            self._trial(case)  # only the same calls can show that it comes and goes
        if own or trial.ending:
            self._failing.add(key)
        elif trial.exchanges and trial.duration <= _CHEAP and not again:
            self._cheap.append(case)
        if faults and not own and trial.duration >= self._timeout and not self._free:
            self._give_up()  # the rule that owns the fault will spend the time
        first: dict[Key, Key] = {}
        for fault in faults:
            first.setdefault(self._kind(fault), fault)
        return [fault for kind, fault in first.items() if kind not in self._known]

    def _kind(self, fault: Key) -> Key:
        """Another rule shrinks each of its own subjects, so here the first stands for all."""
        return fault if self._judgement.is_own(fault) else (fault[0], "")

    def _begin_shrinking(self, case: Any, fault: Key) -> None:
        self._known.add(self._kind(fault))
        self._shrinking, self._smallest = fault, []
        self._patience = self._tries_to_show(case) if self._made_calls else 1

    def _tries_to_show(self, case: Any) -> int:
        """Run a failing case again, and often enough for a rate if it does not always fail."""
        showed = tries = 1
        while tries < (_CONFIRMATIONS + 1 if showed == tries else _TRIES_FOR_A_RATE):
            showed += self._shrinking in self._judgement.faults_of(self._trial(case))
            tries += 1
        return 1 if showed == tries else ceil(3 * tries / showed)

    @property
    def _may_shrink(self) -> bool:
        return self._shrink_cases < _SHRINK_CASES

    def _still_fails(self, case: Any) -> bool:
        key = ENCODER.encode(case)
        if is_new := key not in self._faults_of:
            self._faults_of[key] = []
            for _ in range(self._patience):
                if self._may_shrink and self._shrinking not in self._faults_of[key]:
                    self._shrink_cases += 1
                    self._faults_of[key] = self._judgement.faults_of(self._trial(case))
        fails = self._shrinking in self._faults_of[key]
        self._smallest = [case] if fails and is_new else self._smallest
        return fails

    def _end_shrinking(self) -> None:
        for case in self._smallest:
            self._tries_to_show(case)
        self._shrinking, self._smallest = None, []

    def _trial(self, case: Any) -> Trial:
        if self._fault_time > _FAULT_TIME and not self._free:
            self._give_up()
        trial = self._run(case)
        self._judgement.add(trial)
        self._trials += 1
        self._made_calls = bool(trial.exchanges)
        if self._shrinking or isinstance(trial.ending, Violation):
            self._fault_time += trial.duration
        if isinstance(trial.ending, BenchFault | NotRun | Hang):
            self._give_up()
        return trial

    def _give_up(self) -> NoReturn:
        self._given_up, self._shrinking = True, None
        raise _Enough
