"""One owner for a camera, on Windows."""

import hashlib
import subprocess
import time
from contextlib import contextmanager

import pytest

from tests.running import report_in
from tests.wine.prefix import kill_process_group
from tests.wine.rig import SCRIPTS

pytestmark = pytest.mark.wine

RUN = ("-m", "ksconform", "run", "--device", "ioctl")
# Releases have to agree on this name.
NAME = hashlib.sha256(rb"root\camera\0000").hexdigest()[:32]


@contextmanager
def killed_afterwards(process):
    with process:
        try:
            yield process
        finally:
            kill_process_group(process)


def obstacle(rig, folder):
    done = rig.python(*RUN, "--rule", "H-2", "--out", "out", cwd=folder)
    (device,) = report_in(folder / "out")["devices"]
    assert done.returncode == (3 if device["incomplete"] else 0), done.stdout + done.stderr
    return device["incomplete"]


def test_a_run_keeps_others_out_until_it_is_killed(rig, tmp_path):
    rig.load("hang")
    hanging = ("--rule", "M-10", "--request-timeout", "300", "--out", "first")
    with killed_afterwards(rig.popen(*RUN, *hanging, cwd=tmp_path)) as first:
        deadline = time.monotonic() + 60
        while not (tmp_path / "first" / "session.jsonl").exists():
            assert first.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
        assert "another ksconform run is using" in obstacle(rig, tmp_path)
    rig.load()
    assert not obstacle(rig, tmp_path)


def test_a_lock_of_another_account_is_respected_unless_a_folder_is_named(rig, tmp_path):
    holder = (SCRIPTS / "foreign_mutex.py", rf"Global\ksconform-{NAME}")
    folder = {"KSCONFORM_LOCK_DIR": rig.windows_path(tmp_path / "locks")}
    with killed_afterwards(rig.popen(*holder, stdin=subprocess.PIPE)) as other:
        assert other.stdout.readline() == "held\n", other.stderr.read()
        assert rig.script("take_lock") == "refused"
        assert rig.script("take_lock", env=folder) == "taken"
    assert (tmp_path / "locks").is_dir()


def test_a_worker_waits_for_another_of_its_own_run(rig):
    assert rig.script("take_lock", "behind-a-worker") == "taken after the other let go"
