"""What must hold of any reply is applied to every one, and filed once with how often it showed."""

import json
import re

import pytest

from adapters.seam import Reply
from adapters.simulator import Simulator, camera_from_table, load_camera
from conformance.engine.options import Depth, Options
from conformance.running.retest import Fate, Retester, judge_recording
from ksmedia.controls.extended import FILTERSCOPE, Header
from ksmedia.controls.table import BY_NAME
from ksmedia.status import Status
from ksmedia.streaming import ks
from reports.record import Outcome
from tests.rules.support import reference, results_of, run
from tests.running import PROJECT, ksconform, report_in, result_of

ZOOM = BY_NAME["ZOOM"]
CONTROLS = {"WARMSTART": {}, "OIS": {}}
HERE = "py:tests.rules.test_invariants:"


class WrongVersion(Simulator):
    """Gives Version 0 in the GETs of ZOOM that `when` picks by their number and the SETs so far."""

    def __init__(self, when):
        super().__init__(load_camera("webcam"))
        self.when, self.gets, self.sets, self.wrong = when, 0, 0, 0

    def open_filter(self, reference=""):
        self.sets = 0
        return super().open_filter(reference)

    def ioctl(self, handle, code, request, output):
        reply, target = super().ioctl(handle, code, request, output), ks.Identifier.unpack(request)
        if target.Id != ZOOM.id or len(output) < ZOOM.size:
            return reply
        is_set = bool(target.Flags & ks.KSPROPERTY_TYPE_SET)
        self.sets += is_set
        if is_set or reply.status:
            return reply
        self.gets += 1
        if not self.when(self.gets, self.sets):
            return reply
        self.wrong += 1
        return Reply(0, reply.returned, bytes(4) + reply.data[4:])


def after_a_set(*_):
    return WrongVersion(lambda _, sets: sets)


def one_in(text, _):
    return WrongVersion(lambda gets, _: gets % int(text) == 0)


@pytest.mark.parametrize(
    "when",
    [lambda gets, _: gets == 2, lambda gets, _: gets % 10 == 0, lambda gets, _: gets % 3 == 0],
    ids=["once", "every tenth", "every third"],
)
def test_a_breach_anywhere_is_one_finding_with_its_count(when):
    camera = WrongVersion(when)
    report = run(camera, "H-*", "C-7", "C-14", "S-4")
    (found,) = results_of(report)
    assert (found.rule, found.subject, found.intermittent) == ("H-2", ZOOM.sdk_name, True)
    assert (found.frequency.among, found.frequency.unit) == (camera.gets, "replies")
    # A reply after a SET with a wrong Version is excused.
    assert int(0.9 * camera.wrong) <= found.frequency.showed <= camera.wrong
    assert "Version 0" in found.calls[-1]
    assert results_of(report, Outcome.NOT_RUN) == []


def test_a_reply_is_judged_while_the_camera_is_restored():
    """H-16 makes one SET and no GET, so the only GETs after a SET are those of restoring."""
    (found,) = results_of(run(after_a_set(), "H-16"))
    assert found.rule == "H-2"


def test_what_the_survey_met_is_left_to_its_own_rule():
    camera = reference(defects=["max-rate-version"])
    assert results_of(run(camera, "M-15", "CC-13")) == []


@pytest.mark.parametrize(
    "defect", ["result-overwritten", "size-overwritten", "region-weight-negative-stored"]
)
def test_an_invalid_value_that_comes_back_only_warns(defect):
    report = run(reference(defects=[defect]), "H-27", "C-14", "C-25", "H-7", "C-5", examples=1)
    assert [result.outcome for result in results_of(report)] == [Outcome.WARNED]


def test_a_new_invariant_judges_calls_that_no_rule_asks_for(tmp_path):
    ksconform(
        "run", "--device", "sim:webcam", "--rule", "H-1", "--out", ".", cwd=tmp_path, status=0
    )
    lines = [json.loads(line) for line in (tmp_path / "session.jsonl").read_bytes().splitlines()]
    start = next(n for n, line in enumerate(lines) if line.get("subject") == ZOOM.sdk_name)
    call, reply = lines[start + 3 : start + 5]
    lines[start + 5 : start + 5] = call, reply | {"data": "00" + reply["data"][2:]}
    (tmp_path / "more.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    device, (found,) = judge_recording(tmp_path / "more.jsonl")
    assert (found.result.rule, found.result.frequency.showed, device.incomplete) == ("H-2", 1, "")


def retested(folder, device, tries=None):
    (file,) = (folder / "failures").iterdir()
    _, (failure,) = judge_recording(file)
    retester = Retester(device, Options(), tries)
    try:
        return retester.retest(failure)[0]
    finally:
        retester.close()


def test_a_fault_that_got_worse_is_not_fixed(tmp_path):
    ksconform(
        "run",
        "--device",
        f"{HERE}after_a_set",
        "--rule",
        "H-14",
        "--out",
        tmp_path,
        cwd=PROJECT,
        status=1,
    )
    assert retested(tmp_path, f"{HERE}one_in:1") is Fate.STILL_FAILING
    assert retested(tmp_path, "sim:webcam") is Fate.FIXED


def test_a_fault_that_comes_and_goes_is_tried_as_often_as_its_rate_calls_for(tmp_path):
    shown = ksconform(
        "run",
        "--device",
        f"{HERE}one_in:9",
        *("--rule", "C-7", "--depth", "certify"),
        "--seed",
        1,
        "--out",
        tmp_path,
        cwd=PROJECT,
        status=1,
    ).stdout
    assert re.search(r"showed    in \d+ of \d\d+ replies", shown)
    assert result_of(report_in(tmp_path), "H-2", "failed")["intermittent"]
    assert retested(tmp_path, f"{HERE}one_in:30") is Fate.STILL_FAILING
    assert retested(tmp_path, f"{HERE}one_in:30", tries=2) is Fate.FIXED
    assert retested(tmp_path, "sim:webcam") is Fate.FIXED


@pytest.mark.parametrize(
    ("defect", "rule"), [("warm-start-no-event", "H-22"), ("control-always-fails", "H-1")]
)
@pytest.mark.parametrize(("depth", "least"), [("quick", 3), ("certify", 5)])
def test_a_fault_of_one_in_eight_is_found(defect, rule, depth, least):
    def finds(seed):
        table = {
            "extends": "webcam",
            "controls": CONTROLS,
            "habits": {"warm_start": "sample"},  # or it would need a photo pin
            "defects": [defect],
            "one_in": 8,
            "seed": seed,
        }
        chosen = [rule] if depth == "certify" else ["H-*", "C-7"]
        report = run(Simulator(camera_from_table(table)), *chosen, depth=Depth(depth), seed=seed)
        found = {result.rule for result in results_of(report)}
        assert found <= {rule, "C-7"}  # a SET that fails is a fault beside a GET that does
        return rule in found

    assert sum(map(finds, range(5))) >= least


class RefusesTheFilterScope(Simulator):
    """Fails the first `times` GETs of ZOOM that name the filter, and answers any other PinId."""

    def __init__(self, times):
        super().__init__(load_camera("webcam"))
        self.times = times

    def ioctl(self, handle, code, request, output):
        is_zoom = ks.Identifier.unpack(request).Id == ZOOM.id and len(output) >= ZOOM.size
        if is_zoom and self.times and Header.unpack(output).PinId == FILTERSCOPE:
            self.times -= 1
            return Reply(Status.GEN_FAILURE)
        return super().ioctl(handle, code, request, output)


@pytest.mark.parametrize(
    ("times", "rule", "observed"),
    [
        (2, "H-1", "GEN_FAILURE (31) at first"),
        (4, "H-1", "GEN_FAILURE (31) at first"),
        (1000, "H-3", "answers only to PinId 0"),
    ],
)
def test_a_failure_that_passes_is_not_taken_for_a_wrong_pin_id(times, rule, observed):
    (found,) = results_of(run(RefusesTheFilterScope(times), "H-1", "H-3"))
    assert (found.rule, found.subject) == (rule, ZOOM.sdk_name)
    assert observed in found.observed
