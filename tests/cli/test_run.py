import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from conformance.engine.catalogue import catalogue
from tests.running import (
    COMMAND,
    CONTROL,
    PROJECT,
    SAMPLES,
    environment,
    ksconform,
    one_line,
    outcomes,
    report_in,
    result_of,
    rules,
    rules_with,
)


def test_the_reference_camera_passes_every_rule(tmp_path):
    done = ksconform("run", cwd=tmp_path, status=0)
    (folder,) = (tmp_path / "ksconform-out").iterdir()
    report = report_in(folder)
    assert (report["format"], report["verdict"]) == (1, "pass")
    assert {rule for rule, _ in outcomes(report)} == catalogue().keys()
    assert set(outcomes(report).values()) == {"passed", "not_observable", "unsupported"}
    results = report["devices"][0]["results"]
    assert all(result["examples"] for result in results if result["outcome"] == "passed")
    assert all(result["observed"] for result in results if result["outcome"] != "passed")
    assert "PASS on the simulator" in done.stdout
    assert f"seed {report['seed']}" in done.stdout
    assert "\x1b" not in done.stdout
    assert [entry.name for entry in tmp_path.iterdir()] == ["ksconform-out"]


def test_a_failure_reads_without_our_source_in_every_output(tmp_path):
    arguments = (
        "--device",
        "sim:reference+max-rate-ignored",
        "--out",
        "out",
        *rules("M-10", "H-2"),
    )
    done = ksconform("run", *arguments, cwd=tmp_path, status=1)
    failure = result_of(report_in(tmp_path / "out"), "M-10", "failed")
    assert failure["subject"] == CONTROL + "PHOTOMAXFRAMERATE"
    for line in (
        "  rule      A photo sequence runs no faster",
        "  expected  at most 14.5 fps",
        "  observed  30 fps",
        "SET PHOTOMAXFRAMERATE pin 2, 29/2 > ok, completed in 2 ms",
        "  source    https://learn.microsoft.com/",
        "  rerun     ksconform replay out",
    ):
        assert line in done.stdout
    sequence = report_in(tmp_path / "out")["devices"][0]["photo_sequences"][0]
    assert (sequence["cap"], sequence["times"][0], len(sequence["times"])) == ([29, 2], 0, 13)
    suite = ElementTree.parse(tmp_path / "out" / "junit.xml").find("testsuite")
    assert (suite.get("name"), suite.get("failures")) == ("reference (simulator)", "1")
    assert "at most 14.5 fps" in suite.find("testcase/failure").text
    assert "max-rate-is-kept" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_seed_repeats_a_run_and_ci_does_not_fix_it(tmp_path):
    def cases(name, *seed):
        ksconform(
            "run", "--out", name, *rules("PS-1"), *seed, cwd=tmp_path, status=0, env={"CI": "true"}
        )
        lines = (tmp_path / name / "session.jsonl").read_text(encoding="utf-8").splitlines()
        return [line for line in lines if line.startswith('{"type":"case"')]

    first, second = cases("a"), cases("b")
    assert first != second
    assert cases("c", "--seed", report_in(tmp_path / "a")["seed"]) == first


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        pytest.param(
            ["--device", "ioctl"],
            "needs Windows",
            marks=pytest.mark.skipif(os.name == "nt", reason="it is Windows"),
        ),
        (["--device", "usb:1"], "unknown device"),
        (["--device", "sim:nope"], "no simulated camera"),
        (["--device", "sim:missing.toml"], "cannot read"),
        (["--device", "replay:missing.jsonl"], "cannot read"),
        (["--rule", "Z-9"], "no rule matches"),
        (["--inf", "missing.inf"], "cannot read"),
        (["--waivers", "missing.toml"], "cannot read"),
        (["--baseline", "missing.json"], "cannot read"),
        (["--require", "ZOOOM"], "did you mean ZOOM"),
        (["--budget", "soon"], "not a time"),
        (["--seed", "-1"], "--seed"),
        (["--request-timeout", "0"], "time-out"),
        (["--resume", "."], "no run to resume"),
    ],
)
def test_wrong_usage_is_one_line_and_touches_nothing(tmp_path, arguments, cause):
    done = ksconform("run", *arguments, cwd=tmp_path, status=2)
    assert cause in one_line(done.stderr)
    assert not list(tmp_path.iterdir())


def test_earlier_output_is_moved_aside_and_other_files_stay(tmp_path):
    ksconform("run", "--out", "out", "--seed", 1, *rules("H-2"), cwd=tmp_path, status=0)
    (tmp_path / "out" / "notes.txt").write_text("mine")
    done = ksconform("run", "--out", "out", "--seed", 2, *rules("H-2"), cwd=tmp_path, status=0)
    assert "was moved to" in done.stdout
    assert [report_in(tmp_path / name)["seed"] for name in ("out/previous/1", "out")] == [1, 2]
    assert (tmp_path / "out" / "notes.txt").read_text() == "mine"
    done = ksconform(
        "run", "--device", "replay:out/session.jsonl", "--out", "out", cwd=tmp_path, status=2
    )
    assert "choose another --out" in done.stderr


def test_a_config_file_holds_standing_options_and_flags_win(tmp_path):
    config = 'device = ["sim:webcam"]\nrule = ["R-*"]\nout = "from-file"\n'
    config += 'require = ["FLASHMODE", "Legacy"]\n'
    (tmp_path / "ksconform.toml").write_bytes(config.replace("\n", "\r\n").encode("utf-16"))
    ksconform("run", cwd=tmp_path, status=1)
    assert rules_with(report_in(tmp_path / "from-file"), "failed") == {"R-1", "R-2"}
    ksconform("run", "--device", "sim:profiles-v2", cwd=tmp_path, status=0)
    assert rules_with(report_in(tmp_path / "from-file"), "passed") == {"R-1", "R-2"}
    (tmp_path / "ksconform.toml").write_text('devise = ["sim"]')
    assert "devise" in one_line(ksconform("run", cwd=tmp_path, status=2).stderr)


def test_a_hostile_device_name_stays_text_everywhere(tmp_path):
    name = r"<script>alert(1)</script>[red]\u001b[2J\u0000\u0008\u202e../../é日本\n"
    camera = f'extends = "reference"\nname = "{name}"\ndefects = ["max-rate-version"]\n'
    (tmp_path / "my camera é.toml").write_text(camera, encoding="utf-8")
    arguments = ("--device", "sim:my camera é.toml", "--out", "o ut", *rules("M-2"))
    done = ksconform("run", *arguments, cwd=tmp_path, status=1, env={"PYTHONIOENCODING": "cp1252"})
    shown = done.stdout + ksconform("show", "o ut/session.jsonl", cwd=tmp_path, status=0).stdout
    assert r"<script>alert(1)</script>[red]\x1b[2J\x00\x08\u202e../../" in shown
    assert not {"\x1b", "\0", "\u202e"} & set(shown)
    assert "<script>" in ElementTree.parse(tmp_path / "o ut" / "junit.xml").find("testsuite").get(
        "name"
    )
    assert "<script>alert" not in (tmp_path / "o ut" / "report.html").read_text(encoding="utf-8")
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["my camera é.toml", "o ut"]


def test_the_project_in_the_current_folder_does_not_interfere(tmp_path):
    for trap in (
        "conftest.py",
        "adapters/__init__.py",
        "reports/__init__.py",
        "conformance/__init__.py",
    ):
        (tmp_path / trap).parent.mkdir(exist_ok=True)
        (tmp_path / trap).write_text("raise SystemExit('theirs')")
    (tmp_path / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option")
    arguments = ("run", "--out", "out", "--jobs", 2, *rules("H-2", "H-7"))
    ksconform(*arguments, cwd=tmp_path, status=0, env={"PYTEST_ADDOPTS": "--nor-this"}, afresh=True)
    assert rules_with(report_in(tmp_path / "out"), "passed") == {"H-2", "H-7"}


@pytest.mark.skipif(os.name == "nt", reason="it needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(tmp_path):
    import pty

    ours, theirs = pty.openpty()
    env = environment(TERM="xterm", CI="")
    process = subprocess.Popen(
        [*COMMAND, "run", *rules("H-1*")], cwd=tmp_path, env=env, stdout=theirs
    )
    os.close(theirs)
    shown = b""
    with pytest.raises(OSError, match="Input/output"):  # how Linux says that the other end closed
        while True:
            shown += os.read(ours, 65536)
    os.close(ours)
    assert process.wait() == 0
    assert "━" in shown.decode()


def plain_pytest(*arguments):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "conformance",
        "-p",
        "no:cacheprovider",
        *map(str, arguments),
    ]
    return subprocess.run(command, cwd=PROJECT, env=environment(), capture_output=True, text=True)


@pytest.mark.parametrize("workers", [0, 2])
def test_the_rules_are_a_real_pytest_suite(tmp_path, workers):
    device = ("--device", "sim:reference+max-rate-version", "--out", tmp_path / "out")
    done = plain_pytest(*device, "-k", "version", "-n", workers, "--alluredir", tmp_path / "allure")
    assert done.returncode == 1, done.stdout + done.stderr
    assert "M-2 failed on" in done.stdout
    assert "seed " in done.stdout
    report = report_in(tmp_path / "out")
    assert rules_with(report, "failed") == {"M-2"}
    assert not report["devices"][0]["incomplete"]
    tests = [json.loads(path.read_bytes()) for path in (tmp_path / "allure").glob("*-result.json")]
    (failed,) = [test for test in tests if test["status"] == "failed"]
    assert {"name": "severity", "value": "critical"} in failed["labels"]
    assert len(failed["attachments"]) == 1


def test_pytest_stops_at_the_first_failure_and_says_that_the_rest_did_not_run(tmp_path):
    done = plain_pytest(
        "--device", "sim:reference+max-rate-version", "-x", *rules("M-*"), "--out", tmp_path
    )
    assert done.returncode == 1
    assert "M-10" in rules_with(report_in(tmp_path), "not_run")


def test_a_run_in_which_no_rule_looked_says_so(tmp_path):
    arguments = ("--device", "sim:webcam", "--out", "out", *rules("M-*"))
    done = ksconform("run", *arguments, cwd=tmp_path, status=0)
    assert "NOTHING CHECKED" in done.stdout
    assert "PASS" not in done.stdout
    assert "<h1>Nothing checked" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_requirements_that_the_selection_leaves_out_are_named(tmp_path):
    done = ksconform("run", *rules("M-2"), "--require", "ZOOM", cwd=tmp_path, status=0)
    assert "The requirements were not checked" in done.stdout


def test_after_a_hang_only_the_control_that_was_set_counts_as_changed(tmp_path):
    arguments = ("--device", "sim:reference+hang-on-set", "--out", "out", *rules("KS-1", "C-*"))
    ksconform("run", *arguments, cwd=tmp_path, status=1)
    assert report_in(tmp_path / "out")["devices"][0]["facts"]["left changed"] == "PHOTOMAXFRAMERATE"


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "--rule", "M-*"],
        ["rules"],
        ["rules", "--markdown"],
        ["show", SAMPLES / "run-1" / "session.jsonl"],
    ],
    ids=lambda arguments: " ".join(map(str, arguments))[:12],
)
def test_a_reader_that_leaves_changes_no_exit_status(tmp_path, arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path, **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ('device = "sim"', 'device: Expected a list, as in ["text"]'),
        ("request_timeout = 3", "did you mean `request-timeout`?"),
        ('depth = "full"', "the choices are quick, nightly, certify"),
        ("budget = 0", "is not a time"),
    ],
)
def test_a_slip_in_the_config_file_comes_with_advice(tmp_path, line, advice):
    (tmp_path / "ksconform.toml").write_text(line)
    assert advice in one_line(ksconform("run", cwd=tmp_path, status=2).stderr)


def test_a_camera_file_counts_from_the_config_file(tmp_path):
    (tmp_path / "team").mkdir()
    (tmp_path / "team" / "options.toml").write_text('device = ["sim:mine.toml+max-rate-version"]')
    camera = tmp_path / "team" / "mine.toml"
    run = ("run", "--config", "team/options.toml", *rules("M-2"))
    camera.write_text('extends = "reference"')
    ksconform(*run, cwd=tmp_path, status=1)
    camera.write_text('extends = "reference"\nhabits = { completion = "slw" }')
    assert "before_return, slow" in ksconform(*run, cwd=tmp_path, status=2).stderr
