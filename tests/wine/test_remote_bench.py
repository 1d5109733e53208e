"""A Linux controller and a Windows worker. A shell script stands in for ssh."""

import os

import pytest
import tomli_w

from tests.running import ksconform, report_in, rules, rules_with

pytestmark = pytest.mark.wine


def write_program(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


@pytest.mark.parametrize(
    ("spec", "defect", "sound", "broken"),
    [("ioctl:0", "max-rate-version", "M-1", "M-2"), ("mf:0", "source-ev-not-kept", "H-2", "C-8")],
)
def test_a_failure_on_a_windows_bench_comes_back_and_replays_here(
    rig, tmp_path, spec, defect, sound, broken
):
    write_program(tmp_path / "ssh", 'for command; do :; done\nexec sh -c "$command"')
    # Windows Python does not start with a file as a standard stream, and pytest captures into one.
    write_program(tmp_path / "windows", f'exec {rig.python_shell_command()} "$@" 2>/dev/null')
    bench = {"name": "east", "ssh": "bench.invalid", "python": "windows", "devices": [spec]}
    (tmp_path / "lab.toml").write_text(tomli_w.dumps({"benches": [bench]}))
    rig.load(defect)

    arguments = ("--benches", "lab.toml", "--out", "out", *rules(sound, broken))
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    ksconform("run", *arguments, cwd=tmp_path, env=path, status=1)
    report = report_in(tmp_path / "out")
    (device,) = report["devices"]
    assert (device["name"], device["host"]) == ("ksconform test camera", "east")
    assert rules_with(report, "passed") - {broken} == {sound}
    assert rules_with(report, "failed") == {broken}
    assert f"{broken} failed" in ksconform("replay", "out", cwd=tmp_path, status=1).stdout
