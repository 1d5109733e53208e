"""Running the command as a user does, and reading what it wrote."""

import atexit
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

COMMAND = (sys.executable, "-m", "ksconform")
PROJECT = Path(__file__).parents[1]
SAMPLES = Path(__file__).with_name("samples")
CONTROL = "KSPROPERTY_CAMERACONTROL_EXTENDED_"
_READ_AT_START = {"CI", "LC_ALL", "PYTHONHASHSEED", "PYTHONIOENCODING", "PYTHONUTF8", "TMPDIR"}


def environment(**extra):
    own = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    return own | {"PYTHONIOENCODING": "utf-8"} | extra


@cache
def _fork_server():
    server = subprocess.Popen(
        [sys.executable, "-P", Path(__file__).with_name("fork_server.py")],
        env=environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    )
    atexit.register(server.communicate)
    return server


def _forked(arguments, cwd, env):
    server = _fork_server()
    with TemporaryDirectory() as folder:
        files = {name: Path(folder, name) for name in ("stdout", "stderr")}
        for file in files.values():
            file.touch()
        request = {"arguments": arguments, "cwd": Path(cwd).absolute(), "env": env, **files}
        try:
            print(json.dumps(request, default=str), file=server.stdin, flush=True)
            status = int(server.stdout.readline())
        except BaseException:
            _fork_server.cache_clear()  # its next answer would be to this request
            raise
        texts = (file.read_text("utf-8", "replace") for file in files.values())
        return subprocess.CompletedProcess(arguments, status, *texts)


def _started_afresh(arguments, cwd, env, **options):
    return subprocess.run(
        [*COMMAND, *arguments],
        cwd=cwd,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=300,
        **options,
    )


def ksconform(*arguments, cwd, status=None, env=None, afresh=False, **options):
    """In a process of its own. It is forked from one that has imported everything, unless `afresh`.

    So one test of each command runs afresh, as do those about what Python finds as it starts.
    """
    afresh = afresh or options or _READ_AT_START & set(env or ()) or sys.platform != "linux"
    start = _started_afresh if afresh else _forked
    done = start([*map(str, arguments)], cwd, environment(**(env or {})), **options)
    assert "Traceback" not in done.stderr + done.stdout, done.stderr + done.stdout
    assert status in (None, done.returncode), done.stdout[-3000:] + done.stderr
    return done


def rules(*globs):
    return [word for glob in globs for word in ("--rule", glob)]


def report_in(folder):
    return json.loads((Path(folder) / "report.json").read_bytes())


def outcomes(report, device=0):
    results = report["devices"][device]["results"]
    return {(result["rule"], result["subject"]): result["outcome"] for result in results}


def rules_with(report, outcome, device=0):
    return {rule for (rule, _), found in outcomes(report, device).items() if found == outcome}


def result_of(report, rule, outcome, device=0):
    results = report["devices"][device]["results"]
    return next(r for r in results if (r["rule"], r["outcome"]) == (rule, outcome))


def one_line(text):
    (line,) = text.splitlines()
    return line
