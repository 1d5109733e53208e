"""Output folders with made-up runs."""

from datetime import UTC, datetime, timedelta

from reports.history.folders import Search
from reports.history.nights import by_camera, read_nights
from reports.history.view import History
from reports.record import Coverage, Outcome, write_report
from tests.reports.records import ZOOM, camera, report_of, result

OUTCOMES = {"x": Outcome.FAILED, ".": Outcome.PASSED, "?": Outcome.NOT_RUN, "w": Outcome.WAIVED}


def device(mark=".", build="1", *, layer="the kernel filter", instance="", more=(), **members):
    """A camera on which H-2 has the outcome that `mark` stands for."""
    facts = {"driver version": build, "instance id": instance}
    usual = {"simulated": False, "spec": "ioctl", "controls": {ZOOM: ""}, "facts": facts}
    usual["coverage"] = Coverage(layer=layer)
    results = [result("H-1"), *[result("H-2", OUTCOMES[m], ZOOM) for m in mark], *more]
    return camera(*results, **usual | members)


def report_on(night, *devices, **members):
    started = datetime(2030, 1, 1, 2, tzinfo=UTC) + timedelta(days=night)
    return report_of(*devices, started=started.isoformat(), **members)


def write_run(folder, night, *devices, **members):
    run = folder / "previous" / str(night + 1)
    run.mkdir(parents=True)
    write_report(report_on(night, *devices, **members), run / "report.json")
    return run


def write_runs(folder, marks, builds=None):
    """A night for each mark. Without `builds`, each has a build of its own."""
    for night, mark in enumerate(marks):
        write_run(folder, night, device(mark, builds[night] if builds else f"1.{night}"))


def histories(*folders):
    nights, _ = read_nights(Search(folders).reports)
    return [History(each) for each in by_camera(nights)]
