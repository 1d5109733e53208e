import bz2
import gzip
import json
import lzma

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from adapters.recording import reader
from adapters.recording.reader import Recording
from adapters.transcript import transcript
from conformance.running.retest import judge_recording
from ksmedia.errors import InputError
from reports.record import Outcome, Verdict, verdict_of
from tests.running import ksconform, one_line

quick = settings(max_examples=40, suppress_health_check=list(HealthCheck))


def judged(tmp_path, data):
    (tmp_path / "r.jsonl").write_bytes(data)
    return judge_recording(tmp_path / "r.jsonl")[0]


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress,
        lzma.compress,
        bz2.compress,
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"),
    ],
    ids=["gzip", "xz", "bzip2", "windows text"],
)
def test_a_recording_opens_as_it_was_saved(small_recording, tmp_path, saved):
    again = judged(tmp_path, saved(small_recording))
    assert again.results == judged(tmp_path, small_recording).results
    assert verdict_of([again]) is Verdict.PASS


@quick
@given(data=st.data(), tail=st.sampled_from([b"", bytes(4096), b"\xff{"]))
def test_a_recording_cut_anywhere_is_incomplete_and_never_a_failure(
    small_recording, tmp_path, data, tail
):
    header, last = small_recording.index(b"\n") + 1, len(small_recording) - 2
    cut = data.draw(st.integers(header, last) | st.integers(last - 3000, last))
    device = judged(tmp_path, small_recording[:cut] + tail)
    assert verdict_of([device]) is Verdict.INCOMPLETE
    assert "the recording is" in device.incomplete


def test_what_precedes_the_damage_is_still_judged(small_recording, tmp_path):
    cut = small_recording[: small_recording.index(b'"rule":"PC-9"') + 500]
    for data in (cut, gzip.compress(cut + bytes(10**5))[:-20]):
        found = {result.rule: result.outcome for result in judged(tmp_path, data).results}
        assert (found["M-15"], found["PC-9"]) == (Outcome.PASSED, Outcome.NOT_RUN)
    assert "Incomplete" in ksconform("replay", "r.jsonl", cwd=tmp_path, status=3).stdout
    assert "Incomplete" in ksconform("show", "r.jsonl", cwd=tmp_path, status=0).stdout


JUNK = st.sampled_from(
    [None, -1, 0, 2**31, 2**70, 1.5, "", "zz", "00", "ff" * 40, [], {}, [[]], {"control": "NOPE"}]
)


@settings(quick, max_examples=120)
@given(data=st.data())
def test_no_edit_makes_a_recording_crash_the_reader(small_recording, tmp_path, data):
    lines = [json.loads(line) for line in small_recording.splitlines()]
    cases = [line for line in lines if line["type"] in ("case", "session")]
    line = data.draw(st.sampled_from(lines) | st.sampled_from(cases))
    inner = [value for value in line.values() if isinstance(value, dict) and value]
    target = data.draw(st.sampled_from([line, *inner]))
    target[data.draw(st.sampled_from(sorted(target)))] = data.draw(JUNK)
    try:
        device = judged(tmp_path, "\n".join(map(json.dumps, lines)).encode())
    except InputError:
        assert line is lines[0]
        return
    assert device.name == lines[0]["device"]["name"]
    with Recording(tmp_path / "r.jsonl") as recording:
        assert all(
            str(each) for case in recording.all_cases() for each in transcript(case.exchanges)
        )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not a ksconform recording"),
        (b"\x80\x04pickle", "not a ksconform recording"),
        (b'{"format": 1, "verdict": "pass"}', "not a ksconform recording"),
        (b"[" * 100_000, "not a ksconform recording"),
        (b"\x1f\x8bnot gzip", "not a ksconform recording"),
        (b'{"type": "session", "format": 2, "anything": "else"}\n', "format 2"),
    ],
    ids=["empty", "pickle", "report", "nested", "gzip", "newer"],
)
def test_what_is_no_recording_gets_one_line(tmp_path, data, cause):
    (tmp_path / "r.jsonl").write_bytes(data)
    assert cause in one_line(ksconform("show", "r.jsonl", cwd=tmp_path, status=2).stderr)


def test_the_limits_on_size_hold(small_recording, tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_LINE_BYTES", 2**18)
    header = small_recording[: small_recording.index(b"\n") + 1]
    long_line = header + b'{"type":"case","rule":"' + b"A" * 2**20 + b'"}\n'
    assert "line 2" in judged(tmp_path, long_line).incomplete
    with pytest.raises(InputError, match="limits"):
        judged(tmp_path, gzip.compress(long_line))
    monkeypatch.setattr(reader, "MAX_UNPACKED_BYTES", 2**16)
    with pytest.raises(InputError, match="limits"):
        judged(tmp_path, gzip.compress(small_recording * 3))
