"""Classic controls in a recording, and in what the commands make of one."""

import tomllib

import pytest
import tomli_w

from adapters.recording.recorder import FileSink
from adapters.simulator import Simulator, camera_from_table
from conformance.engine.options import Options
from conformance.rules.suite import judge
from conformance.running.opening import Wiring, open_run
from conformance.running.retest import Fate, Retester, judge_recording
from ksconform.commands.as_camera import camera_file
from ksconform.commands.show import show_calls
from ksconform.finishing import report_of
from reports.record import Outcome
from tests.classic.camera import Knob, Webcam, speed
from tests.reports.records import changes
from tests.rules.support import results_of, run
from tests.running import SAMPLES


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """A pan that keeps whatever it is sent, and its live report."""
    path = tmp_path_factory.mktemp("classic") / "session.jsonl"
    camera, sink = Webcam(HUE=Knob(), PAN=Knob(stores_anything=True)), FileSink(path)
    with open_run(camera, Options(allow_motion=True, rules=("CL-15",)), Wiring(sink)) as bench:
        report = judge(bench, ["CL-15"])
    sink.close()
    return path, report


def test_a_replay_needs_no_consent_and_gives_the_same_results(recorded):
    path, live = recorded
    assert results_of(live)
    assert run(f"replay:{path}", "CL-15").results == live.results


def test_a_stored_case_needs_consent_again_on_a_device(recorded):
    _, (failure,) = judge_recording(recorded[0])
    retester = Retester("sim:webcam", Options())
    fate, device = retester.retest(failure)
    retester.close()
    assert fate is Fate.NOT_REPRODUCIBLE
    assert "--allow-motion" in device.incomplete


def test_show_gives_one_controls_calls_with_their_values(recorded, capsys):
    show_calls(recorded[0], [], "pan")
    shown = capsys.readouterr().out
    assert "BASICSUPPORT PAN, 92 bytes of room > GET+SET, 0..100 step 5, default 50" in shown
    assert "SET PAN, MANUAL 105 > ok\n  GET PAN > MANUAL 105, Capabilities AUTO+MANUAL" in shown
    assert "HUE" not in shown


def test_a_control_that_is_dropped_is_not_fixed(recorded):
    later = run(Webcam(HUE=Knob()), "CL-15")
    found = changes(*(report_of("run", [device]) for device in (recorded[1], later)))
    assert [(change.kind, change.regression) for change in found] == [
        ("no longer checked", False),
        ("capability", True),
    ]


def test_an_older_recording_is_complete_and_observes_none_of_these_rules():
    report = run(f"replay:{SAMPLES}/run-1/session.jsonl", "CL-*", "PV-*", "VC-*", "CX-*", "PT-*")
    assert {result.outcome for result in report.results} == {Outcome.NOT_OBSERVABLE}
    assert {r.rule for r in report.results if "not recorded" not in r.observed} == {"PT-5"}
    assert not report.incomplete


@pytest.mark.parametrize("node", [None, 1])
def test_a_copy_of_the_camera_advertises_the_same(node):
    knobs = {"HUE": Knob(low=-20), "ZOOM": Knob(flags=1), "PAN_RELATIVE": speed()}
    with open_run(Webcam(node, **knobs), Options()) as bench:
        table, original = camera_file(bench.facts), bench.describe()
    copy = run(Simulator(camera_from_table(tomllib.loads(tomli_w.dumps(table)))), "CL-1")
    assert table["classic"].keys() == knobs.keys()
    assert {name: text.partition(", on node")[0] for name, text in copy.controls.items()} == {
        name: text.partition(", on node")[0] for name, text in original.controls.items()
    }
    assert ("on node" in copy.controls["KSPROPERTY_VIDEOPROCAMP_HUE"]) == bool(node)
