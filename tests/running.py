"""Running the command as a user does, and reading what it wrote."""

import json
import os
import subprocess
import sys
from pathlib import Path

COMMAND = (sys.executable, "-m", "ksconform")
PROJECT = Path(__file__).parents[1]
SAMPLES = Path(__file__).with_name("samples")
CONTROL = "KSPROPERTY_CAMERACONTROL_EXTENDED_"


def environment(**extra):
    own = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    return own | {"PYTHONIOENCODING": "utf-8"} | extra


def ksconform(*arguments, cwd, status=None, env=None, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        env=environment(**(env or {})),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=300,
        **options,
    )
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
