import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from tests.running import COMMAND, environment, ksconform


class Lab:
    """A folder to run in, where the stand-in adapter counts as installed."""

    def __init__(self, folder):
        self.folder, self.site = folder, folder / "site"
        metadata = self.site / "stand_in-1.dist-info"
        metadata.mkdir(parents=True)
        (metadata / "METADATA").write_text("Name: stand-in\nVersion: 1\n")
        (metadata / "entry_points.txt").write_text(
            "[ksconform.adapters]\nstand-in = stand_in:open_camera\n"
        )
        shutil.copy(Path(__file__).with_name("stand_in.py"), self.site)
        self.env = {
            "PYTHONPATH": os.pathsep.join(
                filter(None, [str(self.site), os.environ.get("PYTHONPATH")])
            ),
            "KSCONFORM_LOCK_DIR": str(folder / "locks"),
        }
        self.started = []

    def __call__(self, *arguments, status, env=None, **options):
        return ksconform(
            *arguments, cwd=self.folder, status=status, env=self.env | (env or {}), **options
        )

    def start(self, *arguments):
        command, env = [*COMMAND, *map(str, arguments)], environment(**self.env)
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        self.started.append(
            subprocess.Popen(command, cwd=self.folder, env=env, start_new_session=True, **output)
        )
        return self.started[-1]

    def break_camera(self, name):
        (self.folder / f"{name}.broken").touch()

    def mend_camera(self, name):
        (self.folder / f"{name}.broken").unlink(missing_ok=True)

    def sets_of(self, name):
        """When each SET of PHOTOMAXFRAMERATE came, and its rate."""
        log = self.folder / f"{name}.log"
        lines = log.read_text().splitlines() if log.exists() else []
        return [(float(line.split()[0]), line.split()[1]) for line in lines]

    def await_set(self, name):
        for _ in range(2400):
            if self.sets_of(name):
                return
            time.sleep(0.05)
        raise AssertionError(f"{name} was never reached")


@pytest.fixture
def lab(tmp_path):
    made = Lab(tmp_path)
    yield made
    for broken in tmp_path.glob("*.broken"):
        broken.unlink()
    for process in made.started:
        process.kill()
        process.communicate()
