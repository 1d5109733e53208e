"""Choosing the cases of a live run: the fixed ones, then generated ones, then smaller ones."""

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

# Shrinking drives the device, so it is bounded in cases and, on hardware, in the device's time.
_SHRINK_CASES = 300
_SHRINK_TIME = 30 * SECOND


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
    def __init__(
        self, run: Callable[[Any], Trial], judgement: Judgement, timeout: int, *, free: bool
    ) -> None:
        """`free` says that device time costs nothing."""
        self._run = run
        self._judgement = judgement
        self._timeout = timeout
        self._free = free
        self._seen: dict[bytes, bool] = {}
        self._fault: tuple[str, str] | None = None
        self._last_failing: list[Any] = []
        self._shrink_cases = 0
        self._shrink_time = 0

    def explore(self, subject: Subject[Any], seed: int, count: int) -> None:
        with suppress(_Enough):
            for case in subject.fixed:
                if self._fails(case) and not subject.exhaustive:
                    self._reduce(subject, case)
                    return
            if subject.generated is None or self._fault:
                return
            with suppress(_Fails, _Enough):
                generate(subject.generated, self._property, seed, count)
            if len(self._last_failing) > 1:
                self._trial(self._last_failing[-1])

    def _reduce(self, subject: Subject[Any], case: Any) -> None:
        while subject.smaller:
            case = next(filter(self._still_fails, subject.smaller(case)), None)
            if case is None:
                return

    def _still_fails(self, case: Any) -> bool:
        spent = self._shrink_time > _SHRINK_TIME and not self._free
        if self._shrink_cases > _SHRINK_CASES or spent:
            raise _Enough
        return self._fails(case)

    def _property(self, case: Any) -> None:
        if self._still_fails(case):
            raise _Fails

    def _fails(self, case: Any) -> bool:
        """A case reaches the device once, so Hypothesis never sees a flaky test."""
        key = ENCODER.encode(case)
        if key in self._seen:
            return self._seen[key]
        trial = self._trial(case)
        fault = self._judgement.fault_of(trial)
        if self._fault:
            self._shrink_cases += 1
            self._shrink_time += trial.duration
        elif fault:
            self._fault = fault
            self._confirm(case, trial)
        self._seen[key] = fault is not None and fault == self._fault
        if self._seen[key]:
            self._last_failing = [*self._last_failing[-1:], case]
        return self._seen[key]

    def _confirm(self, case: Any, trial: Trial) -> None:
        """Run a first failure again. One that does not recur keeps this trace, unshrunk."""
        slow = trial.duration >= self._timeout and not self._free
        if slow and not self._judgement.is_own(trial):
            raise _Enough  # the rule that owns the fault will spend the time
        if trial.exchanges and not self._trial(case).ending:
            raise _Enough

    def _trial(self, case: Any) -> Trial:
        trial = self._run(case)
        self._judgement.add(trial)
        if isinstance(trial.ending, BenchFault | NotRun | Hang):
            raise _Enough
        return trial
