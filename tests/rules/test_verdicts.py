"""No pass for a broken camera, and no failure for a working one."""

import pytest
from msgspec.structs import replace

from adapters.seam import Opened, Reply
from adapters.simulator import Simulator, camera_from_table, load_camera
from conformance.engine.catalogue import catalogue, one_cause_rules
from ksmedia import guids
from ksmedia.controls.table import BY_NAME
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import Identifier
from reports import certificate
from reports.grouping import SEVERAL, group_findings, ungrouped
from reports.record import Outcome, Report, Verdict, verdict_of
from tests.rules.support import reference, results_of, run

MFT = {"": {"CameraDeviceMftClsid": "{11111111-2222-3333-4444-555555555555}"}}
YUY2 = [{"subtype": "YUY2", "width": 640, "height": 480}]
PINS = ("KS-3", "CC-49")


class Failing(Simulator):
    def __init__(self, code, only=None, **keys):
        super().__init__(camera_from_table({"extends": "webcam", **keys}))
        self.code, self.only = code, only

    def ioctl(self, handle, code, request, output):
        target = ks.Identifier.unpack(request)
        if target.Set == guids.KSPROPERTYSETID_ExtendedCameraControl and self.only in (
            None,
            target.Id,
        ):
            return Reply(self.code)
        return super().ioctl(handle, code, request, output)


def report_of(device, **members):
    device = replace(device, simulated=False)
    return Report(
        verdict=verdict_of([device]), suite_version="", command="run", devices=[device], **members
    )


def refusals(device):
    return certificate.refusals(report_of(device), ())


def camera_with(*pins, **keys):
    return Simulator(camera_from_table({"pins": [{"ranges": YUY2, **pin} for pin in pins], **keys}))


def test_an_error_is_a_finding_with_its_code_and_one_for_all_controls():
    report = report_of(run(Failing(Status.GEN_FAILURE), "H-1", "KS-3"))
    group_findings(report, one_cause_rules())
    (found,) = results_of(report.devices[0])
    assert (found.rule, found.subject, found.outcome) == ("H-1", SEVERAL, Outcome.FAILED)
    assert "GEN_FAILURE (31)" in found.observed
    assert BY_NAME["ZOOM"].sdk_name in {each.subject for each in ungrouped([found])}
    assert certificate.refusals(report, ()) == ["webcam: musts failed (1): H-1"]


def test_an_error_of_one_control_is_a_finding_on_it():
    (found,) = results_of(run(Failing(Status.INVALID_PARAMETER, BY_NAME["ZOOM"].id), "H-1"))
    assert (found.subject, found.observed) == (
        BY_NAME["ZOOM"].sdk_name,
        "GET gave INVALID_PARAMETER (87)",
    )


@pytest.mark.parametrize("code", [Status.NOT_FOUND, Status.SET_NOT_FOUND, Status.NOT_SUPPORTED])
def test_a_run_in_which_no_rule_passed_is_no_pass(code):
    report = report_of(run(Failing(code), "H-*", "PS-*", "KS-5"))
    assert (report.checked_nothing, report.verdict) == (True, Verdict.INCOMPLETE)
    assert (report.exit_status, replace(report, strict=True).exit_status) == (0, 3)


def test_most_controls_refusing_both_forms_of_get_is_one_problem_of_the_route():
    report = run(reference(habits={"copy_payload": "dropped", "get_needs_header": True}), "H-1")
    assert results_of(report) == []
    assert "Media Foundation" in report.incomplete


def test_a_refused_case_has_shown_nothing():
    class RefusesJunk(Simulator):
        def ioctl(self, handle, code, request, output):
            if b"ZZZZ" in output or output[8:9] > b"\x50":
                return Reply(Status.INVALID_PARAMETER)
            return super().ioctl(handle, code, request, output)

    report = run(RefusesJunk(load_camera("webcam")), "H-12")
    assert {result.outcome for result in report.results} == {Outcome.NOT_OBSERVABLE}


def test_coverage_counts_what_was_seen():
    seen = run(Simulator(load_camera("webcam")), "KS-3", "H-2", "H-26", "PS-*").coverage
    assert (seen.rules_passed, seen.pins, seen.silent_pins) == (2, 1, ())
    assert min(seen.controls, seen.frames, seen.formats) > 0
    assert seen.layer == "the kernel filter"


def test_a_certificate_needs_frames_from_every_video_pin():
    report = run(reference(defects=["preview-gives-no-frames"]), "KS-3", "H-2")
    assert "reference: no frame was read from video pin 1" in refusals(report)


def test_a_certificate_is_refused_where_a_device_mft_hides_every_control():
    report = run(
        Failing(Status.SET_NOT_FOUND, registry=MFT),
        "KS-3",
        "H-1",
        "M-1",
        "R-1",
        required=(BY_NAME["OIS"].sdk_name,),
    )
    assert {r.outcome for r in report.results if r.rule != "KS-3"} == {Outcome.NOT_OBSERVABLE}
    (refusal,) = refusals(report)
    assert "no control could be examined below Device MFT" in refusal


def test_a_warning_never_refuses_a_certificate_and_strict_makes_it_exit_1():
    keys = {"defects": ["ev-lost-on-start"], "controls": {"EVCOMPENSATION": {}}}
    device = run(Simulator(camera_from_table({"extends": "webcam", **keys})), "KS-3", "S-*")
    assert [result.rule for result in results_of(device)] == ["S-2"]
    assert refusals(device) == []
    assert (report_of(device).exit_status, report_of(device, strict=True).exit_status) == (0, 1)


def test_a_refusal_names_its_rules_and_their_cause():
    device = run(reference(defects=["max-rate-no-event"]), "KS-3", "M-15")
    assert refusals(device) == [
        "reference: musts failed (1): M-8",
        "reference: rules were not run (1): M-15, stopped by the fault that is reported under M-8",
    ]


@pytest.mark.parametrize("how", ["refuses_create", "refuses_acquire", "no_frames"])
def test_a_pin_for_the_device_mft_alone_is_no_fault_behind_one(how):
    pin = {"category": "capture", "without_mft": how}
    assert results_of(run(camera_with(pin), *PINS))
    behind = run(camera_with(pin, registry=MFT), *PINS)
    assert results_of(behind) == []
    assert results_of(behind, Outcome.NOT_OBSERVABLE)


@pytest.mark.parametrize("habit", ["connects_after_capture", "runs_after_capture"])
def test_a_dependent_still_pin_passes(habit):
    camera = camera_with(
        {"category": "capture"}, {"category": "still"}, habits={"still_pin": habit}
    )
    assert [(r.outcome, r.examples) for r in run(camera, *PINS).results] == [
        (Outcome.PASSED, 2)
    ] * 2


@pytest.mark.parametrize(
    "pin",
    [
        {"instances": 0},
        {"medium": str(guids.PINNAME_IMAGE)},
        {"interface": str(guids.PINNAME_IMAGE)},
    ],
    ids=str,
)
def test_a_private_pin_is_passed_over(pin):
    report = run(camera_with({"category": "capture"}, {"category": "preview", **pin}), *PINS)
    assert [(r.outcome, r.examples) for r in report.results] == [(Outcome.PASSED, 1)] * 2
    assert report.facts["passed over"].startswith("pin 1")
    assert refusals(report) == []


@pytest.mark.parametrize("category", ["KSCATEGORY_VIDEO", ""])
def test_a_pin_with_video_ranges_is_a_video_pin(category):
    assert run(camera_with({"category": category}), "KS-3").coverage.frames > 0


def test_an_occupied_pin_is_the_benchs_fault():
    report = run(reference(bench={"busy": "instance"}), *PINS)
    assert {result.outcome for result in report.results} == {Outcome.BENCH_FAULT}


@pytest.mark.parametrize(
    ("habits", "rules"),
    [
        ({"frame_padding": 4096}, ["KS-3"]),
        ({"min_queued_reads": 12}, ["KS-3"]),
        ({"header_size": 136}, ["KS-3"]),
        ({"photo_buffers_rotate": True}, ["M-10", "MI-10"]),
        ({"photo_buffers_rotate": True, "numbers_frames": False}, ["M-10"]),
        ({"sequence_needs_trigger_time": True}, ["M-10", "MI-9"]),
        ({"auto_needs_stream": True, "settings": "device_wide"}, ["C-7"]),
        ({"manual_values_coarse": True}, ["C-8"]),
    ],
    ids=str,
)
def test_a_habit_of_real_windows_passes(habits, rules):
    report = run(reference(habits=habits), *rules, examples=1)
    assert {result.outcome for result in report.results} == {Outcome.PASSED}
    assert "left changed" not in report.facts


def test_an_adapter_with_the_released_parameters_leaves_a_long_header_unobserved():
    class Released(Simulator):
        def queue_read(self, pin, frame_size) -> Opened:
            return super().queue_read(pin, frame_size)

    def outcome(**habits):
        camera = Released(camera_from_table({"extends": "webcam", "habits": habits}))
        return run(camera, "KS-3").results[0].outcome

    assert (outcome(), outcome(header_size=136)) == (Outcome.PASSED, Outcome.NOT_OBSERVABLE)


def test_a_finding_links_to_the_page_that_states_its_rule():
    scene = BY_NAME["SCENEMODE"]
    general, own = (catalogue()[r].result(Outcome.FAILED, scene.sdk_name) for r in ("H-17", "H-13"))
    assert general.source.endswith("extendedprop_header")
    assert general.see_also == scene.sources
    assert (own.source, own.see_also) == (scene.source, (f"{scene.source}2",))


def test_a_rule_only_warns_where_the_controls_page_only_recommends_it():
    levels = [catalogue()["H-14"].when_broken(BY_NAME[name].sdk_name) for name in ("ZOOM", "OIS")]
    assert levels == [Outcome.FAILED, Outcome.WARNED]


def test_a_pin_that_the_survey_could_not_start_is_excused_behind_a_device_mft():
    pin = {"category": "capture", "without_mft": "refuses_create"}
    camera = camera_with(pin, registry=MFT, controls={"IRTORCHMODE": {}})
    assert {result.outcome for result in run(camera, "H-2").results} == {Outcome.NOT_OBSERVABLE}


def test_a_refusal_is_not_judged_where_the_stream_that_it_may_need_does_not_start():
    pin = {"category": "capture", "without_mft": "refuses_create"}
    camera = camera_with(
        pin, registry=MFT, controls={"FOCUSMODE": {}}, habits={"auto_needs_stream": True}
    )
    report = run(camera, "C-7")
    assert results_of(report) == []
    assert any("may need a stream" in result.observed for result in report.results)


def test_a_closed_shutter_is_not_blamed_for_a_pin_that_is_the_device_mfts():
    pin = {"category": "capture", "without_mft": "refuses_create"}
    closed = {"classic": {"PRIVACY": {}}, "habits": {"shutter_closed": True}}
    (result,) = run(camera_with(pin, registry=MFT, **closed), "PV-5").results
    assert result.outcome is Outcome.NOT_OBSERVABLE


class PropertiesOnly(Simulator):
    def ioctl(self, handle, code, request, output):
        Identifier.unpack(request)
        return super().ioctl(handle, code, request, output)


def test_a_reset_does_not_go_through_ioctl():
    (result,) = run(PropertiesOnly(load_camera("webcam")), "FS-28").results
    assert result.outcome is Outcome.PASSED


def test_an_adapter_without_reset_pin_cannot_be_seen_to_reset(monkeypatch):
    monkeypatch.delattr(Simulator, "reset_pin")
    (result,) = run(PropertiesOnly(load_camera("webcam")), "FS-28").results
    assert result.outcome is Outcome.NOT_OBSERVABLE


def test_a_required_profile_is_not_missed_where_published_ones_cannot_be_read():
    class Closed(Simulator):
        def read_profiles(self):
            return replace(super().read_profiles(), published=None)

    wanted = {"required": ("KSCAMERAPROFILE_VideoRecording,0",)}
    for kind, outcome in ((Simulator, Outcome.FAILED), (Closed, Outcome.NOT_OBSERVABLE)):
        (result,) = run(kind(load_camera("webcam")), "R-2", **wanted).results
        assert result.outcome is outcome


def test_video_rates_beside_photos_do_not_pass_where_no_photo_pin_runs():
    class NoPhotoPin(Simulator):
        def create_pin(self, handle, connect):
            is_photo = ks.PinConnect.unpack(connect).PinId == 2
            return Opened(Status.GEN_FAILURE) if is_photo else super().create_pin(handle, connect)

        def ioctl(self, handle, code, request, output):
            reply = super().ioctl(handle, code, request, output)
            asked = Identifier.unpack(request)
            is_rates = asked.Set == guids.KSPROPERTYSETID_ExtendedCameraControl and asked.Id == 5
            if is_rates and len(reply.data) == 56:  # one frame a second on either pin
                return replace(reply, data=reply.data[:40] + (1).to_bytes(4, "little") * 4)
            return reply

    (result,) = run(NoPhotoPin(load_camera("reference")), "PH-12").results
    assert result.outcome is Outcome.NOT_OBSERVABLE
    assert "no video pin ran" in result.observed
