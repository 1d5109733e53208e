"""What is on disk when a device brings the machine down, and what that costs."""

import json
from contextlib import closing
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from adapters import calls
from adapters.calls import Answer
from adapters.recording.entries import CaseEnd, CaseStart
from adapters.recording.reader import Recording
from adapters.recording.recorder import FileSink, Recorder
from adapters.simulator import Simulator, load_camera
from conformance.engine.options import Options
from conformance.rules.suite import judge
from conformance.running.opening import Wiring, open_run
from conformance.running.recordings import join_parts
from ksmedia.layout import Hex
from ksmedia.streaming.ks import SECOND


class Disk:
    """Both the sink and the channel, so that it sees what is durable as each call is sent."""

    def __init__(self):
        self.written, self.durable, self.writes, self.at_call = b"", b"", 0, []

    def write(self, data, *, sync):
        self.written += data
        self.writes += 1
        self.durable = self.written if sync else self.durable

    def begin_case(self):
        pass

    def send(self, call):
        self.at_call.append((json.loads(self.durable.splitlines()[-1]), self.writes))
        return Answer(0, handle=1)


class Hardware(Simulator):
    def describe(self):
        return replace(super().describe(), simulated=False)


def record(*cases):
    disk = Disk()
    recorder = Recorder(disk, disk, durable=True)
    for number, case in enumerate(cases):
        recorder.note(CaseStart(f"R-{number}"))
        recorder.begin_case()
        for call in case:
            recorder.send(call)
        recorder.note(CaseEnd())
    return disk.at_call


def test_the_case_and_any_new_request_are_durable_before_they_are_sent():
    known, new = (calls.Ioctl(1, 0, Hex(request)) for request in (b"a", b"b"))
    last_lines = [line for line, _ in record([known], [known, new])]
    assert [line.get("request") or line["rule"] for line in last_lines] == ["61", "R-1", "62"]


def test_nothing_is_written_while_frames_come():
    start = calls.Ioctl(1, 0, Hex(b"run"))
    known = calls.Ioctl(1, 0, Hex(b"get"))
    reads = [calls.WaitRead(2, 1), known, calls.QueueRead(1, 100)] * 5
    at_call = record([known, calls.QueueRead(1, 100), start, *reads])
    assert len({writes for _, writes in at_call[2:]}) == 1


def test_nothing_is_written_between_a_set_and_its_event():
    at_call = record([calls.Ioctl(1, 0, Hex(b"set")), calls.WaitEvent(2, 1)])
    assert len({writes for _, writes in at_call}) == 1


def test_syncs_seldom_grow_the_file_and_closing_leaves_only_the_data(tmp_path):
    path, line, sizes = tmp_path / "session.jsonl", b"x" * 3000 + b"\n", set()
    with closing(FileSink(path)) as sink:
        for number in range(100):
            sink.write(line, sync=True)
            sizes.add(path.stat().st_size)
            assert number % 20 or path.read_bytes().rstrip(b" ") == line * (number + 1)
    assert len(sizes) == 2
    assert path.read_bytes() == line * 100


def test_a_slow_disk_changes_no_verdict_and_no_measured_time():
    def report_with(write_time):
        camera = Hardware(load_camera("infrared"))
        disk = SimpleNamespace(write=lambda *_, **__: camera._clock.advance(write_time))
        with open_run(camera, Options(), Wiring(disk)) as run:
            return judge(run, ["FM-19", "FS-10", "C-7"])

    quick, slow = report_with(0), report_with(SECOND)
    assert [r.outcome for r in slow.results if r.rule == "FM-19"] == ["passed"]
    assert slow.latencies == quick.latencies != []
    assert [s.first_frame for s in slow.streams] == [s.first_frame for s in quick.streams] != []


@pytest.mark.parametrize("name", ["session.jsonl", "session.jsonl.part0"])
def test_after_ctrl_c_a_recording_says_so_and_is_not_cut_off(tmp_path, name):
    class Interrupted(Simulator):
        def create_pin(self, handle, connect):
            if run.tallies:
                wiring.interrupted.set()
            return super().create_pin(handle, connect)

    with closing(FileSink(tmp_path / name)) as sink:
        wiring = Wiring(sink)
        camera = Interrupted(load_camera("webcam"))
        with open_run(camera, Options(), wiring) as run, pytest.raises(KeyboardInterrupt):
            judge(run, ["KS-3"])
    join_parts(whole := tmp_path / "session.jsonl")
    with Recording(whole) as recording:
        assert recording.incomplete == "the recorded run was incomplete: the run was interrupted"
        assert not recording.went_past("KS-3")
        assert bool(recording.cut_case) == (name == whole.name)
