"""The pytest plugin of a process that judges: one test for each rule on each of its devices."""

from collections.abc import Callable, Generator, Iterator
from threading import Event

import msgspec
import pytest

from adapters.recording.entries import INTERRUPTED
from conformance.engine.checks import Check
from conformance.rules.suite import checks_in
from conformance.running.controller import item_name
from conformance.running.plan import Job, Share
from conformance.running.worker import Progress, Worker
from reports.allure_results import decorate_current_test
from reports.record import FINDINGS, UNCHECKED, Outcome, Result, worst
from reports.text import full_text, printable

_ORDER = pytest.StashKey[tuple[int, int]]()


class Items:
    def __init__(self, job: Job, worker: Worker, interrupted: Event) -> None:
        self._job = job
        self._worker = worker
        self._interrupted = interrupted
        self._places = [{rule: n for n, rule in enumerate(job.rules_of(s))} for s in job.shares]
        self._progress: Progress | None = None
        self._to_come: set[tuple[int, int]] = set()
        self._waiting: dict[tuple[Share, str], list[Result]] = {}
        self._shown: set[tuple[Share, str, str]] = set()
        self._titles: dict[Share, str] = {}

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makeitem(
        self, collector: pytest.Collector, name: str, obj: object
    ) -> list[pytest.Item] | None:
        checks = checks_in(obj)
        if not checks:
            return None
        items: list[pytest.Item] = []
        for position, share in enumerate(self._job.shares):
            for check in checks:
                if check.rule.id in self._places[position]:
                    title = item_name(name, check.rule.id, share.target, len(self._job.targets))
                    test = self._test(position, check, collector.session)
                    items.append(pytest.Function.from_parent(collector, name=title, callobj=test))
                    items[-1].stash[_ORDER] = position, self._places[position][check.rule.id]
                    items[-1].extra_keyword_matches.add(check.rule.name)
        return items

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items.sort(key=lambda item: item.stash.get(_ORDER, (-1, 0)))
        self._to_come = {item.stash[_ORDER] for item in items if _ORDER in item.stash}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if self._progress:
            report.ksconform = msgspec.json.encode(self._progress)  # type: ignore[attr-defined]
            self._progress = None
        return report

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_protocol(self, nextitem: pytest.Item | None) -> Iterator[None]:
        try:
            return (yield)
        finally:
            if nextitem is None:
                self._worker.close()  # another filter of the device may be waiting for its lock

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        self._worker.close()

    def _test(self, position: int, check: Check, session: pytest.Session) -> Callable[[], None]:
        def test() -> None:
            share = self._job.shares[position]
            self._to_come.discard((position, self._places[position][check.rule.id]))
            try:
                if self._interrupted.is_set():
                    raise KeyboardInterrupt
                last = all(each != position for each, _ in self._to_come)
                self._progress = progress = self._worker.judge(share, check.rule.id, last=last)
            except KeyboardInterrupt:
                self._interrupted.set()
                session.shouldstop = "interrupted"
                pytest.skip(INTERRUPTED)
            if progress.device:
                self._titles[share] = progress.device.title
            results = self._to_show(position, progress)
            if session.config.getoption("allure_report_dir", None):
                decorate_current_test(results, check.rule.text, self._titles.get(share, ""))
            _conclude(results)

        test.__doc__ = check.rule.text
        return test

    def _to_show(self, position: int, progress: Progress) -> list[Result]:
        """A finding shows once: under its own rule's test, or here if that one will not come."""
        share = progress.share
        results = [finding.result for finding in progress.findings]
        shown = []
        for result in [*results, *self._waiting.pop((share, progress.rule), ())]:
            key = share, result.rule, result.subject + result.location
            if (position, self._places[position].get(result.rule)) in self._to_come:
                self._waiting.setdefault((share, result.rule), []).append(result)
            elif result.outcome not in FINDINGS:
                shown.append(result)
            elif key not in self._shown:
                self._shown.add(key)
                shown.append(result)
        return shown


def _conclude(results: list[Result]) -> None:
    outcome = worst(results) if results else Outcome.NOT_RUN
    telling = [result for result in results if result.outcome is outcome]
    if outcome is Outcome.FAILED:
        pytest.fail("\n\n".join(map(full_text, telling)), pytrace=False)
    if outcome is Outcome.WARNED:
        pytest.xfail("\n\n".join(map(full_text, telling)))
    if outcome in UNCHECKED:
        reason = telling[0].observed if telling else "its finding is shown above"
        pytest.skip(printable(f"{outcome.replace('_', ' ')}: {reason}"))
