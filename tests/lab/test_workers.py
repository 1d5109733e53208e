"""Several worker processes in one run."""

import os
import re
import subprocess
import sys

import pytest

from tests.running import PROJECT, environment, report_in, rules_with

# Python runs this as it starts. Only the first worker to get here is struck.
_STRIKE = """
import os, sys

def strike():
    try:
        os.close(os.open("struck", os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        return
    {how}

def on_import(event, arguments):
    if event == "import" and arguments[0] == "pytest":
        strike()

if "-c" in sys.orig_argv and "readline" in sys.orig_argv[-1]:
    {when}
"""


@pytest.mark.parametrize(
    ("when", "how", "reason"),
    [
        ("sys.addaudithook(on_import)", "os._exit(0)", "its worker process died"),
        ("sys.addaudithook(on_import)", "raise OSError('no disk')", "no disk"),
    ],
    ids=["before collection", "with an error"],
)
def test_a_worker_that_dies_early_costs_only_its_device(lab, when, how, reason):
    (lab.site / "sitecustomize.py").write_text(_STRIKE.format(when=when, how=how))
    lab(
        "run",
        "--device",
        "sim",
        "--device",
        "sim",
        "--rule",
        "H-2",
        "--jobs",
        2,
        "--out",
        "out",
        status=3,
    )
    report = report_in(lab.folder / "out")
    (lost,) = (n for n, device in enumerate(report["devices"]) if device["incomplete"])
    assert reason in report["devices"][lost]["incomplete"]
    assert rules_with(report, "not_run", lost) == rules_with(report, "passed", 1 - lost) == {"H-2"}


def under_pytest(lab):
    command = [sys.executable, "-m", "pytest", PROJECT / "conformance", "-p", "no:cacheprovider"]
    paths = os.pathsep.join([lab.env["PYTHONPATH"], str(PROJECT)])
    return subprocess.run(
        [*command, "-n", "2", "--rule", "M-[2-6]", "-v"],
        cwd=lab.folder,
        env=environment(PYTHONPATH=paths),
        capture_output=True,
        text=True,
        timeout=300,
    )


def test_progress_under_pytest_counts_the_tests_of_all_workers(lab):
    done = under_pytest(lab)
    assert done.returncode == 0, done.stdout
    assert re.findall(r"\[ *(\d+)%\]", done.stdout) == ["20", "40", "60", "80", "100"]


def test_a_worker_that_never_collects_is_no_pass_under_pytest(lab):
    strike = _STRIKE.format(when="strike()", how="os._exit(0)")
    (lab.site / "sitecustomize.py").write_text(strike)
    done = under_pytest(lab)
    assert (done.returncode, "verdict incomplete" in done.stdout) == (3, True), done.stdout
