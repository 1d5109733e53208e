"""The pytest plugin of the process that plans a run and collects its results."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from threading import Event
from typing import Any

import msgspec
import pytest

from adapters.recording.entries import ENCODER, INTERRUPTED
from conformance.running import remote
from conformance.running.collector import Collector
from conformance.running.distribution import Scheduler, contain_losses, loss_of, wake_often
from conformance.running.interrupts import deferring_interrupts
from conformance.running.plan import Share, divide
from conformance.running.worker import Progress


class Controller:
    def __init__(self, collector: Collector, remote_targets: Sequence[int] = ()) -> None:
        """`remote_targets` belong, in order, to the last of the session's gateways."""
        self.collector = collector
        self.interrupted = Event()
        self._remote_targets = remote_targets
        self._shares: dict[str, list[Share]] = {}
        self._lines: list[remote.Line] = []
        self._collected: set[str] = set()
        self._session: pytest.Session | None = None
        self._scheduler: Scheduler | None = None

    def interrupt(self) -> None:
        self.interrupted.set()
        self.collector.ended_by = INTERRUPTED
        self._tell_workers(remote.STOP)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Iterator[None]:
        self._session = session
        with deferring_interrupts(self.interrupt):
            return (yield)

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._expect([item.nodeid for item in session.items])

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if sent := getattr(report, "ksconform", None):
            self.collector.add(msgspec.json.decode(sent, type=Progress))
        elif report.failed and report.when in ("setup", "call"):  # a crashed worker's has neither
            self.collector.ended_by = f"internal error: {report.longreprtext.splitlines()[-1]}"

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        self.collector.ended_by = self.collector.ended_by or INTERRUPTED
        if excinfo.type is KeyboardInterrupt:  # and not pytest's own way to stop
            self._tell_workers(remote.STOP_AT_ONCE)

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_setupnodes(self, config: pytest.Config, specs: Sequence[Any]) -> None:
        local = len(specs) - len(self._remote_targets)
        shares = [*divide(self.collector.job, local), *([Share(t)] for t in self._remote_targets)]
        self._shares = {spec.id: own for spec, own in zip(specs, shares, strict=True)}
        distributor = config.pluginmanager.getplugin("dsession")
        wake_often(distributor.queue)
        manager = distributor.nodemanager
        contain_losses(manager)
        # A bench has its own installation, so xdist need not copy pytest to a folder there.
        manager.roots.clear()
        for spec in specs[local:]:
            spec.chdir = None

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        job, shares = self.collector.job, self._shares[node.gateway.id]
        node.workerinput["ksconform_job"] = ENCODER.encode(
            msgspec.structs.replace(job, shares=shares)
        )
        target = job.targets[shares[0].target] if shares else None
        recording = None
        if target and target.bench:
            recording = Path(job.options.out) / target.recording
            if target.resume_from:
                node.workerinput["ksconform_resume"] = remote.packed(target.resume_from)
        self._lines.append(remote.Line(node.gateway.newchannel(), recording))
        node.workerinput["ksconform_line"] = self._lines[-1].channel

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_make_scheduler(self) -> Scheduler:
        assert self._session
        self._scheduler = Scheduler(self._session, len(self._shares))
        return self._scheduler

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, node: Any, ids: Sequence[str]) -> None:
        self._collected.add(node.gateway.id)
        self._expect(ids)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        assert self._scheduler
        self._scheduler.node_is_down(node)
        job, loss = self.collector.job, loss_of(node)
        for share in self._shares[node.gateway.id]:
            if node.gateway.id not in self._collected and self.collector.expected is not None:
                self.collector.expected.update((share.target, rule) for rule in job.rules_of(share))
            if loss is not None and not self.interrupted.is_set():
                bench = job.targets[share.target].bench
                cause = f"the link to bench {bench.name} was lost" if bench else ""
                if loss or not bench:
                    cause = f"its worker process {'failed' if loss else 'died'}"
                self.collector.lose(share.target, cause + f" ({loss})" * bool(loss))

    def _tell_workers(self, order: str) -> None:
        for line in self._lines:
            line.say(order)

    def _expect(self, node_ids: Sequence[str]) -> None:
        if self.collector.expected is not None:
            self.collector.expected.update(filter(None, map(key_of, node_ids)))


def item_name(name: str, rule: str, target: int, targets: int) -> str:
    return f"{name}[{rule}]" if targets == 1 else f"{name}[{rule}@{target + 1}]"


def key_of(node_id: str) -> tuple[int, str] | None:
    """The device and rule in a name that `item_name` made."""
    if not node_id.endswith("]"):
        return None
    rule, _, number = node_id[:-1].rpartition("[")[2].partition("@")
    return int(number or 1) - 1, rule
