from datetime import date

import pytest

from conformance.engine.catalogue import catalogue
from ksconform.finishing import report_of
from ksmedia.errors import InputError
from reports.compare import apply_baseline
from reports.record import DeviceReport, Outcome, ProfileSummary, Verdict, read_report
from reports.waivers import Waiver, apply_waivers, read_waivers
from tests.reports.records import changes
from tests.running import CONTROL, SAMPLES, ksconform, report_in, rules, rules_with

TODAY = date(2030, 1, 1)
ZOOM = CONTROL + "ZOOM"


def report(*results, name="camera", **members):
    found = [
        catalogue()[rule].result(Outcome(outcome), subject) for rule, subject, outcome in results
    ]
    members = {"controls": {ZOOM: "Capability 0x1"}, "ranges": ["YUY2"], **members}
    return report_of(
        "run", [DeviceReport(name=name, hardware_ids=["USB\\A"], results=found, **members)]
    )


@pytest.mark.parametrize(
    ("members", "notice"),
    [
        ({}, None),
        ({"subject": "zoom"}, None),
        ({"subject": ZOOM, "hardware_id": "usb\\a"}, None),
        ({"hardware_id": "USB\\B"}, "Unused waiver"),
        ({"subject": "ZOM"}, "did you mean ZOOM?"),
        ({"rule": "H-7"}, "Unused waiver"),
        ({"rule": "H2"}, "Misspelt waiver: no rule has the id H2; did you mean H-2?"),
        ({"expires": date(2029, 12, 31)}, "Expired waiver: H-2 ended on 2029-12-31"),
    ],
)
def test_a_waiver_covers_its_finding_or_says_why_not(members, notice):
    run = report(("H-2", ZOOM, "failed"))
    waiver = Waiver(**{"rule": "H-2", "reason": "firmware", "expires": TODAY, **members})
    apply_waivers(run, [waiver], catalogue(), TODAY)
    (result,) = run.devices[0].results
    if notice:
        assert (result.outcome, run.verdict) == (Outcome.FAILED, Verdict.FAIL)
        assert notice in run.notices[0]
    else:
        assert (result.outcome, run.verdict, run.notices) == (Outcome.WAIVED, Verdict.PASS, [])
        assert result.waiver == "firmware (until 2030-01-01)"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[waivers]]\nrule = "H-2"\nexpires = 2030-01-01', "reason"),
        ('[[waivers]]\nrule = "H-2"\nreason = "x"', "expires"),
        ('[[waivers]]\nrule = "H-2"\nreason = "x"\nexpires = 2030-01-01\nsubjekt = "x"', "subjekt"),
        ("[[waiver]]", "waiver"),
        ("format = 2", "upgrade"),
        ("= 1", "line 1"),
    ],
)
def test_a_bad_waiver_file_names_its_fault(tmp_path, text, cause):
    (tmp_path / "w.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_waivers(tmp_path / "w.toml")


@pytest.mark.parametrize(
    ("then", "verdict"),
    [
        (("H-2", ZOOM, "failed"), Verdict.PASS),
        (("H-2", ZOOM, "passed"), Verdict.FAIL),
        (("H-2", ZOOM, "waived"), Verdict.FAIL),
        (("H-2", CONTROL + "ISO", "failed"), Verdict.FAIL),
    ],
)
def test_a_baseline_excuses_only_its_own_findings(then, verdict):
    now = report(("H-2", ZOOM, "failed"))
    apply_baseline(now, report(then))
    assert (now.verdict, now.devices[0].results[0].outcome) == (verdict, Outcome.FAILED)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([("H-2", ZOOM, "passed")], [("H-2", ZOOM, "passed")], []),
        ([("H-2", ZOOM, "passed")], [("H-2", ZOOM, "failed")], [("new", True)]),
        ([("H-8", ZOOM, "passed")], [("H-8", ZOOM, "warned")], [("new", False)]),
        ([("H-2", ZOOM, "failed")], [("H-2", ZOOM, "passed")], [("fixed", False)]),
        ([("H-2", ZOOM, "failed")], [("H-2", ZOOM, "not_run")], [("no longer checked", True)]),
        ([("H-2", ZOOM, "passed")], [], [("no longer checked", True)]),
        ([("MI-12", "a place", "failed")], [("MI-12", "", "passed")], [("fixed", False)]),
        ([("MI-12", "", "passed")], [("MI-12", "a place", "failed")], [("new", True)]),
    ],
)
def test_a_diff_sorts_changes_and_marks_regressions(old, new, expected):
    assert [(c.kind, c.regression) for c in changes(report(*old), report(*new))] == expected


def test_a_diff_shows_changed_capabilities():
    old = report(profiles=[ProfileSummary("KSCAMERAPROFILE_Legacy", 0)])
    new = report(controls={ZOOM: "Capability 0x3"})
    assert [(change.text, change.regression) for change in changes(old, new)] == [
        (f"{ZOOM}: Capability 0x1 is now Capability 0x3", False),
        ("KSCAMERAPROFILE_Legacy,0 is gone", True),
    ]


def test_waivers_a_baseline_and_a_diff_from_the_command_line(tmp_path):
    def run(out, device, *more, status):
        arguments = (
            "--device",
            f"sim:reference{device}",
            "--out",
            out,
            *rules("M-2", "CC-13"),
            *more,
        )
        return ksconform("run", *arguments, cwd=tmp_path, status=status).stdout

    run("one", "+max-rate-version", status=1)
    shown = run("waived", "+max-rate-version", "--waivers", SAMPLES / "waivers-1.toml", status=0)
    assert "M-2 waived" in shown
    assert "Expired waiver: CC-13" in shown
    assert "(in the baseline)" in run("same", "+max-rate-version", "--baseline", "one", status=0)
    run("two", "+max-rate-version+caps-output-inverted", "--baseline", "one/report.json", status=1)
    assert rules_with(report_in(tmp_path / "two"), "failed") == {"M-2", "CC-13"}
    assert "! CC-13" in ksconform("diff", "one", "two", cwd=tmp_path, status=1).stdout
    assert "Fixed" in ksconform("diff", "two", "one", cwd=tmp_path, status=0, afresh=True).stdout


@pytest.mark.parametrize(
    ("text", "cause"), [('{"format": 2}', "upgrade"), ("[]", "not a ksconform report")]
)
def test_a_foreign_report_is_refused(tmp_path, text, cause):
    (tmp_path / "report.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_report(tmp_path)


@pytest.mark.parametrize("baseline", ["out", "out/report.json"])
def test_a_resumed_run_is_not_its_own_baseline(tmp_path, baseline):
    run = ("run", "--out", "out", *rules("M-2"))
    ksconform(*run, cwd=tmp_path, status=0)
    faulty = ("--device", "sim:reference+max-rate-version", "--baseline", baseline)
    ksconform(*run, *faulty, cwd=tmp_path, status=1)
    ksconform("run", "--resume", "out", cwd=tmp_path, status=1)
