"""No adapter can hang a run, end it without a report or give it status 0."""

import socket
import time
from pathlib import Path

import pytest

from adapters import calls
from adapters.isolation import channel, process
from conformance.running.retest import judge_recording
from ksconform import DeviceUnavailableError, Status
from ksmedia.streaming.ks import SECOND
from tests.running import SAMPLES, ksconform, outcomes, report_in, rules, rules_with

UNRULY = f"py:{Path(__file__).with_name('unruly.py')}:open_camera"


@pytest.mark.parametrize(
    ("fault", "complaint", "logged"),
    [
        ("factory,sysexit", "raised SystemExit(0) in its factory", "sys.exit(0)"),
        ("create_pin,exit", "ended its process with status 0 in create_pin", None),
        ("create_pin,raise", "raised OSError('the cable fell out') in create_pin", "in _raise"),
        ("close,none", "raised TypeError", "Traceback"),
        ("shutdown,exit", "ended its process with status 0 in shutdown", None),
    ],
)
def test_the_report_names_the_adapter_and_its_error(tmp_path, fault, complaint, logged):
    run = ("run", "--device", f"{UNRULY}:{fault}", *rules("KS-3", "CC-13"), "--out", "out")
    ksconform(*run, cwd=tmp_path, status=3)
    report, log = report_in(tmp_path / "out"), tmp_path / "out" / "adapter.log"
    said = report["devices"][0]["incomplete"]
    assert f"the adapter '{UNRULY}:{fault}' {complaint}" in said
    assert not rules_with(report, "failed")
    assert log.exists() == bool(logged) == ("The traceback is in adapter.log" in said)
    assert not logged or logged in log.read_text()
    if report["devices"][0]["recording"]:
        again, _ = judge_recording(tmp_path / "out" / "session.jsonl")
        assert {(r.rule, r.subject): r.outcome for r in again.results} == outcomes(report)
        assert complaint in again.incomplete


def test_an_import_that_exits_and_a_retest_are_no_pass_either(tmp_path):
    (tmp_path / "gone.py").write_text("import os\nos._exit(0)")
    ksconform(
        "run", "--device", "py:gone.py:f", "--rule", "H-2", "--out", "o", cwd=tmp_path, status=3
    )
    assert "in its import" in report_in(tmp_path / "o")["devices"][0]["incomplete"]
    retest = ("replay", SAMPLES / "run-1" / "failures", "--device", f"{UNRULY}:ioctl,exit")
    assert "not reproducible" in ksconform(*retest, cwd=tmp_path, status=3).stdout


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(channel, "seconds_for_a_call", lambda _: 0.3)


@pytest.mark.parametrize(("way", "place"), [("hang", "<lambda>"), ("gil", "_hold_the_gil")])
def test_a_call_that_never_returns_is_given_up_with_its_stack(tmp_path, impatient, way, place):
    adapter = channel.connect(f"{UNRULY}:is_present,{way}", SECOND, log=tmp_path / "a.log")
    answer = adapter.send(calls.IsPresent())
    assert answer.status == Status.ADAPTER_LOST
    assert answer.error.endswith("did not return within 0.3 s in is_present. See a.log")
    assert not adapter.shutdown()
    assert f"in {place}" in (tmp_path / "a.log").read_text()


def test_so_is_a_describe_or_a_shutdown(tmp_path, impatient, monkeypatch):
    log = tmp_path / "a.log"
    adapter = channel.connect(f"{UNRULY}:shutdown,gil", SECOND, log=log)
    assert "did not return within 0.3 s in shutdown" in adapter.shutdown()
    adapter = channel.IsolatedChannel(f"{UNRULY}:describe,hang", SECOND, log)
    monkeypatch.setattr(channel, "seconds_to_open", lambda _: 1)
    with pytest.raises(DeviceUnavailableError, match="did not return within 1 s in describe"):
        adapter.open(())


def test_a_thread_that_is_left_running_holds_nothing_up(monkeypatch):
    monkeypatch.setattr(process, "_GRACE_SECONDS", 0.2)
    adapter, started = channel.connect(f"{UNRULY}:shutdown,thread", 100 * SECOND), time.monotonic()
    assert not adapter.shutdown()
    assert time.monotonic() - started < 30


def test_as_on_windows_the_process_connects_back_and_a_stranger_is_turned_away(monkeypatch):
    start = process._started

    def after_a_stranger(address, log):
        with socket.create_connection(("127.0.0.1", int(address.partition(":")[0]))) as stranger:
            stranger.sendall(b"a guess\n")
        return start(address, log)

    monkeypatch.setattr(process, "_INHERITS_SOCKETS", False)
    monkeypatch.setattr(process, "_started", after_a_stranger)
    adapter = channel.connect(f"{UNRULY}:shutdown,exit", 10 * SECOND)
    assert adapter.send(calls.OpenFilter()).handle == 1
    assert "ended its process with status 0 in shutdown" in adapter.shutdown()

    monkeypatch.setattr(process, "_START", "raise SystemExit(7)")
    with pytest.raises(DeviceUnavailableError, match="status 7 in its import"):
        channel.connect(UNRULY, 10 * SECOND)
