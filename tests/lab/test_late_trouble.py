"""What goes wrong around the rules: in a recovery, and in writing the output."""

from contextlib import closing
from threading import Event

import pytest
from msgspec.structs import replace

from adapters.live import LiveChannel
from adapters.simulator import Simulator, camera_from_table
from conformance.engine.options import Options
from conformance.running import worker
from conformance.running.plan import make_job
from ksconform.cli import main
from reports import certificate, output


@pytest.mark.parametrize(("second", "goes_on"), [("ours", True), ("another", False)])
def test_after_a_recovery_the_run_goes_on_only_with_the_same_camera(monkeypatch, second, goes_on):
    class Unit(Simulator):
        def __init__(self, instance, **bench):
            super().__init__(camera_from_table({"extends": "webcam", "bench": bench}))
            self.instance = instance

        def describe(self):
            return replace(super().describe(), instance_id=self.instance)

    units = iter([Unit("ours", removed_after=10), Unit(second)])
    monkeypatch.setattr(worker, "connect", lambda *_: LiveChannel(next(units)))
    monkeypatch.setattr(worker, "_REAPPEARANCE_SECONDS", -1)
    job = make_job(Options(rules=("KS-3",), recover="exit 0"))
    with closing(worker.Worker(job, Event())) as owner:
        progress = owner.judge(job.shares[0], "KS-3", last=True)
    assert any(each.result.outcome == "passed" for each in progress.findings) == goes_on
    assert ("another device" in progress.device.facts["recovery"]) != goes_on


def test_a_run_whose_output_is_not_whole_does_not_say_certified(tmp_path, monkeypatch, capsys):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(certificate, "refusals", lambda *_: [])
    monkeypatch.setattr(output, "write_html", full_disk)
    monkeypatch.setattr("ksconform.commands.run.launch", lambda _: None)
    with pytest.raises(SystemExit):
        main(["run", "--rule", "H-2", "--depth", "certify", "--out", str(tmp_path)])
    shown = capsys.readouterr().out
    assert "No space left" in shown and "Certified" not in shown
    assert not (tmp_path / certificate.CERTIFICATE).exists()
