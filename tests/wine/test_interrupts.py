"""Ctrl-C while the adapter waits."""

import pytest

from tests.running import report_in, rules_with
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
    done = rig.python(SCRIPTS / "two_ctrl_c.py", *command.split(), cwd=tmp_path, timeout=45)
    assert "pressed twice" in done.stderr
    assert done.returncode == 3, done.stdout + done.stderr
    report = report_in(tmp_path / "out")
    assert "interrupted" in report["devices"][0]["incomplete"]
    assert not rules_with(report, "failed")
