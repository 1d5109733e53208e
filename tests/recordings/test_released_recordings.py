"""A whole run of sim:faulty on seed 1, and its failures, as release 1682164 recorded them."""

import json
import lzma

import pytest

from adapters import calls
from adapters.calls import Answer, Exchange, NotRecordedError
from adapters.recording.replay import ReplayChannel
from conformance.running.retest import judge_recording
from ksmedia.layout import Hex
from ksmedia.streaming import ks
from tests.running import SAMPLES

RUN = SAMPLES / "faulty-1"
THEN = {
    (rule, subject): outcome
    for rule, subject, outcome in json.loads(
        lzma.decompress((RUN / "outcomes.json.xz").read_bytes())
    )
}
FAILURES = sorted((RUN / "failures").iterdir())


def test_its_outcomes_are_unchanged():
    device, findings = judge_recording(RUN / "session.jsonl.xz")
    now = {(result.rule, result.subject): result.outcome for result in device.results}
    assert sum(now.get(key) == outcome for key, outcome in THEN.items()) >= 0.95 * len(THEN)
    found = {(f.result.rule, f.result.subject): f.result.outcome for f in findings}
    assert found == {key: was for key, was in THEN.items() if was in ("failed", "warned")}
    assert device.incomplete == ""


@pytest.mark.parametrize("path", FAILURES, ids=lambda path: path.name)
def test_each_failure_still_shows(path):
    device, (found,) = judge_recording(path)
    assert path.name.startswith(f"{found.result.rule}-")
    assert THEN[found.result.rule, found.result.subject] == found.result.outcome
    assert device.incomplete == ""


def test_a_failure_shows_also_once_its_rule_has_changed(tmp_path):
    text = lzma.decompress((RUN / "failures" / "S-2-EVCOMPENSATION.jsonl.xz").read_bytes()).decode()
    (tmp_path / "older.jsonl").write_text(text.replace('"step":"set"', '"step":"retired"'))
    device, (found,) = judge_recording(tmp_path / "older.jsonl")
    assert (found.result.rule, found.result.outcome) == ("S-2", "warned")
    assert "as recorded" in found.result.observed
    assert "SET pin 0 to ACQUIRE, PAUSE, RUN > ok" in found.result.calls
    assert "goes about it in another way" in device.incomplete


def test_questions_may_be_added_dropped_and_reordered_but_no_change_skipped():
    def request(item, verb):
        return calls.Ioctl(1, ks.IOCTL_KS_PROPERTY, Hex(ks.Identifier(Id=item, Flags=verb).pack()))

    first, second, third, new = (request(item, ks.KSPROPERTY_TYPE_GET) for item in range(4))
    change = request(0, ks.KSPROPERTY_TYPE_SET)
    channel = ReplayChannel()
    recorded = (first, second, third, change, first)
    channel.load([Exchange(call, Answer(0, at)) for at, call in enumerate(recorded)])
    channel.begin_case()
    assert [channel.send(call).at for call in (second, first)] == [1, 0]
    for missing in (new, first):
        with pytest.raises(NotRecordedError):
            channel.send(missing)
    assert [channel.send(call).at for call in (change, first)] == [3, 4]
