"""The product as a stranger gets it: in a clean environment, far from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.running import PROJECT, environment, report_in, rules, rules_with

pytestmark = pytest.mark.install

SOURCES = ("adapters", "conformance", "ksconform", "ksmedia", "reports", "strategies")


def call(*command, cwd, status=0):
    env = {name: value for name, value in environment().items() if name != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=env, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


class Environment:
    def __init__(self, folder):
        self.folder = folder
        call(sys.executable, "-m", "venv", "venv", cwd=folder)
        self.scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")

    def install(self, *requirements):
        call(
            self.scripts / "python",
            "-m",
            "pip",
            "install",
            "--quiet",
            *requirements,
            cwd=self.folder,
        )

    def uninstall(self, name):
        call(self.scripts / "python", "-m", "pip", "uninstall", "--yes", name, cwd=self.folder)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    """An environment, and beside it a git repository with an sdist and a wheel built from that."""
    made = Environment(tmp_path_factory.mktemp("clean"))
    source = made.folder / "source"
    for name in SOURCES:
        shutil.copytree(PROJECT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(PROJECT / name, source)
    identity = (
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.com",
        "-c",
        "commit.gpgsign=false",
    )
    for step in (("init",), ("add", "."), ("commit", "--message", "All")):
        call("git", *identity, *step, cwd=source)
    made.install("build")
    call(made.scripts / "python", "-m", "build", "--outdir", "dist", "source", cwd=made.folder)
    return made


def requirement(clean, kind):
    if kind == "git":
        return f"git+{(clean.folder / 'source').as_uri()}"
    return next((clean.folder / "dist").glob(kind))


@pytest.mark.parametrize("kind", ["*.whl", "*.tar.gz", "git"])
def test_it_runs_from_a_folder_with_a_project_of_its_own(clean, tmp_path, kind):
    clean.uninstall("ksconform")
    clean.install(requirement(clean, kind))
    for trap in ("conftest.py", "adapters/__init__.py", "reports/__init__.py"):
        (tmp_path / trap).parent.mkdir(exist_ok=True)
        (tmp_path / trap).write_text("raise SystemExit('theirs')")
    (tmp_path / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option")
    call(clean.scripts / "ksconform", "run", "--device", "sim:webcam", "--out", "out", cwd=tmp_path)
    assert {"H-2", "CC-49"} <= rules_with(report_in(tmp_path / "out"), "passed")
    assert (tmp_path / "out" / "report.html").exists()


def test_installing_it_changes_nothing_in_other_pytest_runs(clean, tmp_path):
    def pytest_as_seen():
        (tmp_path / "test_theirs.py").write_text(
            "import sys, hypothesis\n"
            "def test_it():\n"
            f"    print(hypothesis.settings(), sys.modules.keys() & {set(SOURCES)}, 'END')\n"
        )
        pytest_ = (clean.scripts / "python", "-m", "pytest")
        return call(*pytest_, "--help", cwd=tmp_path), call(*pytest_, "-s", cwd=tmp_path).split(
            "END"
        )[0]

    clean.install(requirement(clean, "*.whl"))
    with_it = pytest_as_seen()
    clean.uninstall("ksconform")
    assert with_it == pytest_as_seen()


def test_an_outside_package_adds_an_adapter_and_a_rule(clean, tmp_path):
    example = shutil.copytree(PROJECT / "examples" / "acme", tmp_path / "acme")
    (tmp_path / "short.toml").write_text(
        'extends = "reference"\n[controls.ZOOM.payload]\nMax = 131072'
    )
    command = (
        clean.scripts / "ksconform",
        "run",
        *rules("ACME-*", "H-2"),
        "--out",
        "out",
        "--device",
    )
    clean.install(requirement(clean, "*.whl"), example)
    try:
        call(*command, "acme:", cwd=tmp_path)
        assert rules_with(report_in(tmp_path / "out"), "passed") == {"ACME-1", "H-2"}
        assert "ACME-1 failed" in call(*command, "acme:short.toml", cwd=tmp_path, status=1)
        assert "ACME-1 failed" in call(
            clean.scripts / "ksconform", "replay", "out", cwd=tmp_path, status=1
        )
        assert "1 passed" in call(clean.scripts / "python", "-m", "pytest", cwd=example)
    finally:
        clean.uninstall("acme-camera-checks")
