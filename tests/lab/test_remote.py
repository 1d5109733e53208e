"""Remote benches, through a real sshd on loopback with throw-away keys."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import tomli_w

from conformance.running.retest import judge_recording
from tests.lab.test_unattended import ALL_OF_THEM, SOME
from tests.running import PROJECT, outcomes, report_in, rules_with

pytestmark = pytest.mark.ssh


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def ssh_config(tmp_path_factory):
    """The client's settings: `bench` is the server, and nothing listens at `dark`."""
    folder, port = tmp_path_factory.mktemp("sshd"), free_port()
    for key in ("host", "user"):
        subprocess.run(
            ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / key], check=True
        )
    (folder / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\n"
        f"AuthorizedKeysFile {folder}/user.pub\n"
        "PidFile none\nStrictModes no\nUsePAM no\n"
        "PasswordAuthentication no\nKbdInteractiveAuthentication no\n"
    )
    (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    (folder / "config").write_text(
        f"Host bench\n Port {port}\nHost dark\n Port {free_port()}\nHost *\n HostName 127.0.0.1\n"
        f" User {getpass.getuser()}\n IdentityFile {folder}/user\n IdentitiesOnly yes\n"
        f" UserKnownHostsFile {folder}/known\n"
    )
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    sshd = shutil.which("sshd") or "/usr/sbin/sshd"
    server = subprocess.Popen([sshd, "-D", "-f", folder / "sshd_config", "-E", folder / "log"])
    try:
        for _ in range(200):
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", port)):
                    break
            time.sleep(0.05)
        yield folder / "config"
    finally:
        server.terminate()
        server.wait()


def bench(lab, config, name, *devices, host="bench", path=""):
    """A bench's entry. Its Python starts in a folder of its own, which is not the controller's."""
    home = lab.folder / f"home of {name}"
    home.mkdir()
    python = lab.folder / f"python-{name}"
    python.write_text(
        f'#!/bin/sh\ncd "{home}"\nexport PYTHONPATH="{path}:{PROJECT}:{lab.site}"\n'
        f'export KSCONFORM_LOCK_DIR="{home}/../locks"\n'
        f'exec "{sys.executable}" "$@"\n'
    )
    python.chmod(0o755)
    specs = [
        f"{device},folder={lab.folder}" if device.startswith("stand-in") else device
        for device in devices
    ]
    entry = {"name": name, "ssh": host, "python": str(python), "ssh_config": str(config)}
    return "[[benches]]\n" + tomli_w.dumps({**entry, "devices": specs})


def test_results_and_recordings_come_back_to_one_report(lab, ssh_config):
    entry = bench(
        lab, ssh_config, "east", "stand-in:a,camera=reference+max-rate-version", "sim:webcam"
    )
    (lab.folder / "lab.toml").write_text(entry)
    lab(
        "run", "--benches", "lab.toml", "--device", "stand-in:here", "--out", "out", *SOME, status=1
    )
    report = report_in(lab.folder / "out")
    assert [(d["name"], d["host"]) for d in report["devices"]] == [
        ("here", ""),
        ("a", "east"),
        ("webcam", "east"),
    ]
    assert [rules_with(report, "failed", n) for n in range(3)] == [set(), {"M-2"}, set()]
    for number, device in enumerate(report["devices"]):
        again, _ = judge_recording(lab.folder / "out" / device["recording"])
        assert {(r.rule, r.subject): r.outcome for r in again.results} == outcomes(report, number)
        assert not again.incomplete
    assert "M-2 failed" in lab("replay", "out", status=1).stdout
    assert not list((lab.folder / "home of east").iterdir())


def test_another_version_and_a_dark_bench_are_refused_and_the_rest_runs(lab, ssh_config):
    older = lab.folder / "older"
    for package in ("adapters", "conformance", "ksmedia", "reports", "strategies"):
        shutil.copytree(PROJECT / package, older / package)
    with (older / "conformance" / "conftest.py").open("a") as source:
        source.write("# another build\n")
    (lab.folder / "lab.toml").write_text(
        bench(lab, ssh_config, "old", "stand-in:a", path=older)
        + bench(lab, ssh_config, "off", "stand-in:b", host="dark")
        + bench(lab, ssh_config, "good", "stand-in:c")
    )
    lab("run", "--benches", "lab.toml", "--out", "out", *SOME, status=3)
    report = report_in(lab.folder / "out")
    assert "version mismatch: bench old" in report["devices"][0]["incomplete"]
    assert "cannot reach bench off" in report["devices"][1]["incomplete"]
    assert not lab.sets_of("a")
    assert rules_with(report, "passed", 2) == ALL_OF_THEM


def test_a_dropped_link_names_the_call_in_flight_and_the_run_can_be_resumed(lab, ssh_config):
    lab.break_camera("a")
    (lab.folder / "lab.toml").write_text(bench(lab, ssh_config, "east", "stand-in:a,fault=wait"))
    process = lab.start(
        "run", "--benches", "lab.toml", "--device", "stand-in:here", "--out", "out", *SOME
    )
    lab.await_set("a")
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    (client,) = [pid for pid in children if Path(f"/proc/{pid}/comm").read_text() == "ssh\n"]
    os.kill(int(client), signal.SIGKILL)
    assert process.wait(timeout=120) == 3
    lab.mend_camera("a")
    report = report_in(lab.folder / "out")
    lost = "the link to bench east was lost; the call in flight was SET PHOTOMAXFRAMERATE"
    assert lost in report["devices"][1]["incomplete"]
    assert rules_with(report, "passed", 0) == ALL_OF_THEM

    lab("run", "--resume", "out", status=3)
    assert rules_with(report_in(lab.folder / "out"), "passed", 1) == ALL_OF_THEM - {"M-1", "M-15"}
