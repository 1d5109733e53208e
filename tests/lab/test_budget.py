"""The time budget, on a clock that advances with the device's own."""

import time
from threading import Event

from adapters.simulator import Simulator
from conformance.engine.options import Options
from conformance.running.plan import make_job
from conformance.running.worker import Worker


def test_a_budget_is_spread_over_the_rules_that_can_use_it(monkeypatch):
    calls = [0]
    send = Simulator.ioctl

    def counted(*arguments):
        calls[0] += 1
        return send(*arguments)

    monkeypatch.setattr(Simulator, "ioctl", counted)
    monkeypatch.setattr(time, "monotonic", lambda: calls[0] / 1000)
    # H-2 generates nothing, and the others have far more cases than fit.
    job = make_job(Options(rules=("H-2", "CC-44", "CC-52"), budget=1.0))
    worker, spent = Worker(job, Event()), {}
    for rule in job.targets[0].rules:
        before = calls[0]
        worker.judge(job.shares[0], rule)
        spent[rule] = calls[0] - before
    worker.close()
    assert 1000 <= calls[0] < 1200
    assert all(300 < spent[rule] < 600 for rule in ("CC-44", "CC-52")), spent
