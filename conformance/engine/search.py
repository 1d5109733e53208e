"""Choosing the cases of a live run: the fixed ones, then generated ones, then smaller ones."""

from itertools import cycle, islice
from math import ceil
from conformance.engine.invariants import Key
from conformance.client.errors import Violation
import hashlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.strategies import SearchStrategy

from adapters.recording.entries import ENCODER
from conformance.client.errors import BenchFault, Hang, NotRun
from conformance.engine.checks import Subject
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

    holds()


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
        self._fault_of: dict[bytes, Key | None] = {}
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
                with suppress(_Fails):
                    generate(subject.generated, self._property, seed, count)
                self._end_shrinking()

    def repeat(self, subject: Subject[Any], tries: int, *, thorough: bool) -> None:
        """A `thorough` search gives every subject that many trials, as far as they are cheap."""
        with suppress(_Enough):
            cases = [*islice(cycle(subject.repeated), tries)]
            if thorough:
                cases += islice(cycle(self._cheap), max(0, tries - self._trials - len(cases)))
            for case in cases:
                if self._known or self._fault_time:
                    return
                self._try(subject, case, again=True)

    def _try(self, subject: Subject[Any], case: Any, *, again: bool = False) -> None:
        if self._is_new_fault(case, again=again):
            while subject.smaller and self._may_shrink:
                case = next(filter(self._still_fails, subject.smaller(case)), None)
                if case is None:
                    break
            self._end_shrinking()

    def _property(self, case: Any) -> None:
        if self._still_fails(case) if self._shrinking else self._is_new_fault(case):
            raise _Fails

    def _is_new_fault(self, case: Any, *, again: bool = False) -> bool:
        """Hypothesis gets one answer for a case, so it never sees a flaky test."""
        if ENCODER.encode(case) in self._fault_of and not again:
            return False
        trial = self._trial(case)
        fault = self._fault_of[ENCODER.encode(case)] = self._judgement.fault_of(trial)
        if not trial.ending and trial.exchanges and trial.duration <= _CHEAP and not again:
            self._cheap.append(case)
        if not fault or fault in self._known:
            return False
        self._known.add(fault)
        if trial.duration >= self._timeout and not self._free and not self._judgement.is_own(trial):
            raise _Enough  # the rule that owns the fault will spend the time
        self._shrinking, self._smallest = fault, []
        self._patience = self._tries_to_show(case) if trial.exchanges else 1
        return True

    def _tries_to_show(self, case: Any) -> int:
        """Run a failing case again, and often enough for a rate if it does not always fail."""
        showed = tries = 1
        while tries < (_CONFIRMATIONS + 1 if showed == tries else _TRIES_FOR_A_RATE):
            showed += self._judgement.fault_of(self._trial(case)) == self._shrinking
            tries += 1
        return 1 if showed == tries else ceil(3 * tries / showed)

    @property
    def _may_shrink(self) -> bool:
        return self._shrink_cases < _SHRINK_CASES

    def _still_fails(self, case: Any) -> bool:
        key = ENCODER.encode(case)
        if key not in self._fault_of:
            self._fault_of[key] = None
            for _ in range(self._patience):
                if self._may_shrink and self._fault_of[key] is None:
                    self._shrink_cases += 1
                    self._fault_of[key] = self._judgement.fault_of(self._trial(case))
            self._smallest = [case] if self._fault_of[key] == self._shrinking else self._smallest
        return self._fault_of[key] == self._shrinking

    def _end_shrinking(self) -> None:
        for case in self._smallest:
            self._tries_to_show(case)
        self._shrinking, self._smallest = None, []

    def _trial(self, case: Any) -> Trial:
        if self._fault_time > _FAULT_TIME and not self._free:
            raise _Enough
        trial = self._run(case)
        self._judgement.add(trial)
        self._trials += 1
        if self._shrinking or isinstance(trial.ending, Violation):
            self._fault_time += trial.duration
        if isinstance(trial.ending, BenchFault | NotRun | Hang):
            raise _Enough
        return trial
