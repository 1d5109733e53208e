"""The rules through Media Foundation, on the simulator's model of it."""

import pytest

from adapters.media_foundation.adapter import MediaFoundationAdapter
from adapters.media_foundation.source import MediaType, Sample, Stream
from adapters.seam import Ability
from adapters.simulator import DEFECTS, ServedCamera, camera_from_table
from adapters.specs import open_adapter
from conformance.engine.catalogue import catalogue
from ksconform import Status, check_adapter
from ksmedia import guids
from ksmedia.streaming.video import subtype_guid
from reports.record import Outcome
from tests.rules.support import results_of, run


def served(spec):
    return open_adapter(f"sim:{spec}@mf", 0)


def with_source(camera="webcam", **methods):
    """The camera, with these in place of its source's own methods."""

    class Changed(ServedCamera):
        def activate(self, reference=""):
            source = super().activate(reference)
            vars(source).update(methods)
            return source

    return MediaFoundationAdapter(Changed(camera_from_table({"extends": camera})))


def test_the_adapter_keeps_to_the_seam():
    check_adapter(served("reference"))


@pytest.mark.parametrize("name", ["laptop", "usb", "infrared"])
def test_a_sound_camera_passes_and_nothing_made_up_is_judged(name):
    report = run(served(name), examples=1)
    assert not results_of(report, Outcome.FAILED, Outcome.WARNED, Outcome.NOT_RUN)
    assert (report.incomplete, report.coverage.layer) == ("", "Media Foundation")
    assert report.coverage.frames and not report.coverage.silent_pins
    assert "left changed" not in report.facts
    for result in report.results:
        rule = catalogue()[result.rule]
        if set(rule.uses) - {Ability.SOLE_CLIENT} and not rule.unchecked:
            assert result.outcome is Outcome.NOT_OBSERVABLE
            assert result.observed.endswith("use --device ioctl")


@pytest.mark.parametrize("rule", ["H-2", "H-22", "C-8", "CL-12", "FS-1", "FS-7", "FS-14", "FM-9"])
def test_what_applications_meet_is_found_and_names_its_layer(rule):
    defect = next(each for each in DEFECTS.values() if each.rule == rule)
    report = run(served(f"{defect.camera}+{defect.name}"), rule)
    assert [(each.rule, each.layer) for each in results_of(report)] == [(rule, "Media Foundation")]


def test_a_fault_of_a_made_up_part_is_not_filed_from_another_rules_case():
    defect = next(each for each in DEFECTS.values() if each.rule == "FS-2")
    camera = f"{defect.camera}+{defect.name}"
    assert {r.rule for r in results_of(run(open_adapter(f"sim:{camera}", 0), "FS-1"))} == {"FS-2"}
    assert not results_of(run(served(camera), "FS-1"))


def test_saved_settings_keep_a_rule_from_looking_unless_the_device_is_fresh():
    adapter = served("laptop")
    info = adapter.describe()
    adapter.describe = lambda: type(info)(info.name, "mf", layer=info.layer, lacks=info.lacks)
    (result,) = run(adapter, "S-2").results
    assert result.outcome is Outcome.NOT_OBSERVABLE and "--fresh" in result.observed
    assert {r.outcome for r in run(adapter, "S-2", fresh=True).results} == {Outcome.PASSED}


@pytest.mark.parametrize(
    ("methods", "advice"),
    [
        ({"start": lambda _: Status.FAILED_TO_START}, "in use"),
        ({"next_sample": lambda *_: Sample(Status.FAILED_TO_START)}, "in use"),
        ({"next_sample": lambda *_: Sample(Status.PREEMPTED)}, "pre-empted"),
        ({"next_sample": lambda *_: Sample(Status.INVALIDATED)}, "camera is gone"),
        ({"start": lambda _: Status.ACCESS_DENIED}, "Privacy"),
    ],
)
def test_bench_trouble_is_advice(methods, advice):
    report = run(with_source(**methods), "FS-1")
    assert {result.outcome for result in report.results} == {Outcome.BENCH_FAULT}
    assert advice in report.incomplete


def test_a_stream_that_does_not_start_is_a_finding():
    (found,) = results_of(run(with_source(start=lambda _: 0xC00D36B4), "KS-3"))
    assert "HRESULT 0xC00D36B4" in found.observed


def test_streams_keep_their_ids_and_absurd_types_are_passed_over():
    yuy2 = subtype_guid("YUY2")
    types = (MediaType(yuy2, 0, 0, 0), MediaType(yuy2, 2**31, 2**31, 1), MediaType(yuy2, 8, 8, 0))
    streams = (Stream(2, guids.PINNAME_VIDEO_PREVIEW, types), Stream(2**32 - 1, None, types))
    report = run(with_source(streams=lambda: streams), "H-2")
    assert report.ranges == ["preview stream 2: YUY2 8x8"]


def test_a_stream_is_not_blamed_for_a_format_that_a_profile_rules_out():
    spec = camera_from_table({"extends": "reference", "habits": {"profile_narrows_ranges": True}})
    assert not results_of(run(MediaFoundationAdapter(ServedCamera(spec)), "PC-10", "S-*"))
