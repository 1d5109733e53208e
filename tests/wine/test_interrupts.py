"""Ctrl-C while the adapter waits, and an adapter that never returns."""

import shutil

import pytest

from tests.running import PROJECT, report_in, rules_with
from tests.wine.rig import SCRIPTS

pytestmark = pytest.mark.wine


@pytest.mark.parametrize("hang", ["hang", "hang-in-dispatch"])
def test_no_wait_holds_up_ctrl_c(rig, hang):
    rig.load(hang)
    lags = rig.script("interrupted_waits")
    assert {wait for wait, seconds in lags.items() if seconds < 1.5} == {"event", "read", "request"}


def test_a_second_ctrl_c_ends_a_run_long_before_the_time_out(rig, tmp_path):
    rig.load("hang-in-dispatch")  # the requests that restore the camera hang too
    command = "run --device ioctl --rule M-10 --request-timeout 300 --out out"
    done = rig.python(SCRIPTS / "two_ctrl_c.py", *command.split(), cwd=tmp_path, timeout=150)
    assert "pressed twice" in done.stderr
    assert done.returncode == 3, done.stdout + done.stderr
    report = report_in(tmp_path / "out")
    assert "interrupted" in report["devices"][0]["incomplete"]
    assert not rules_with(report, "failed")


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [("create_pin,gil", "did not return within 4 s"), ("shutdown,exit", "status 0 in shutdown")],
)
def test_an_adapter_of_ones_own_neither_hangs_a_run_nor_ends_it(rig, tmp_path, fault, complaint):
    shutil.copy(PROJECT / "tests" / "lab" / "unruly.py", tmp_path)
    device = f"py:unruly.py:open_camera:{fault}"
    command = f"run --device {device} --rule KS-3 --request-timeout 1 --out out"
    done = rig.python("-m", "ksconform", *command.split(), cwd=tmp_path, timeout=120)
    assert done.returncode == 3, done.stdout + done.stderr
    assert complaint in report_in(tmp_path / "out")["devices"][0]["incomplete"]
    assert (
        "gil" not in fault or "in _hold_the_gil" in (tmp_path / "out" / "adapter.log").read_text()
    )
