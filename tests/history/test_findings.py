import pytest

from reports.history.trends import MEASURES, trends_over
from reports.record import Coverage, Latency, Outcome
from tests.history.nights import device, histories, report_on, write_run, write_runs
from tests.reports.records import ZOOM, changes, result, streamed


@pytest.mark.parametrize(
    ("marks", "builds", "state", "last_good", "fixed_in"),
    [
        ("x", None, "new", None, None),
        ("..x", None, "new", 1, None),
        (".??x", None, "new", 0, None),
        ("??x", None, "new", None, None),
        (".xx", None, "steady", 0, None),
        (".xw", None, "steady", 0, None),
        (".xx??", None, "steady", 0, None),
        (".xx?.", None, "fixed", 0, 4),
        (".xx.", "abbb", "flaky", 0, None),
        (".x.x", None, "flaky", 0, None),
        ("..x.x", "abbbb", "flaky", 0, None),
        (".x.x.", None, "flaky", 0, None),
        ("x...x", None, "new", 3, None),
        ("xx..x", None, "new", 3, None),
        ("xx..x", "abccc", "flaky", None, None),
        ("x...x", "aaaaa", "flaky", None, None),
        ("x...x...x", None, "flaky", None, None),
        (".x.xxxxxxx", None, "steady", 0, None),
        ("x.x.....", "aaaabbbb", "flaky", None, None),
        ("x.x......", "aaaabbbbb", "fixed", None, 4),
        ("x........", "aaaaaaaaa", "flaky", None, None),
        ("x.", ["", ""], "fixed", None, 1),
    ],
)
def test_a_finding_gets_its_state_and_last_good_night(
    tmp_path, marks, builds, state, last_good, fixed_in
):
    write_runs(tmp_path, marks, builds)
    ((finding,),) = (history.findings for history in histories(tmp_path))
    course, showings = finding.course, [n for n, mark in enumerate(marks) if mark in "xw"]
    assert (course.state, course.last_good, course.fixed_in) == (state, last_good, fixed_in)
    assert (course.first, course.last, course.showed) == (showings[0], showings[-1], len(showings))
    assert course.checked == len(marks.replace("?", ""))


@pytest.mark.parametrize(
    ("results", "members", "run", "is_good"),
    [
        ([result("H-2")], {}, {}, True),
        ([result("H-2", Outcome.FAILED, "elsewhere")], {}, {}, True),
        ([result("H-2", Outcome.FAILED, "elsewhere")], {}, {"selection": ["M-*"]}, False),
        ([result("H-2", Outcome.FAILED, "elsewhere")], {"incomplete": "unplugged"}, {}, False),
        ([result("H-2"), result("H-2", Outcome.NOT_RUN, "elsewhere")], {}, {}, False),
        ([result("H-2")], {"controls": {}}, {}, False),
        ([result("H-2", Outcome.UNSUPPORTED, ZOOM)], {}, {}, False),
        ([result("H-2", Outcome.BENCH_FAULT)], {}, {}, False),
        ([], {}, {}, False),
    ],
)
def test_only_a_night_that_checked_is_good(tmp_path, results, members, run, is_good):
    later = device("", "2", more=results, **members)
    write_run(tmp_path, 0, device("x"))
    write_run(tmp_path, 1, later, **run)
    (history,) = histories(tmp_path)
    (course,) = (each.course for each in history.findings if each.subjects == ["ZOOM"])
    assert (course.state == "fixed", not history.caveats(course)) == (is_good, is_good)
    found = changes(report_on(0, device("x")), report_on(1, later, **run))
    assert ("fixed" in [change.kind for change in found]) == is_good


def test_a_last_good_night_says_where_it_proves_little(tmp_path):
    write_run(tmp_path, 0, device("."), depth="quick")
    write_run(tmp_path, 1, device("x"), depth="nightly")
    (history,) = histories(tmp_path)
    assert history.caveats(history.findings[0].course) == [
        "the same build passed before",
        "it passed at depth quick and showed at nightly",
    ]


def test_builds_of_one_version_differ_by_their_binary(tmp_path):
    for night, mark in enumerate("x."):
        facts = {
            "driver version": "1",
            "SHA-256 of a.inf": "f",
            "SHA-256 of b.sys": str(night) * 64,
        }
        write_run(tmp_path, night, device(mark, facts=facts))
    (history,) = histories(tmp_path)
    assert [history.build(0), history.build(1)] == ["1 0000000", "1 1111111"]
    assert history.states["fixed"] == 1


@pytest.mark.parametrize(
    "other", [{"layer": "Media Foundation"}, {"instance": "B"}, {"host": "b"}, {"spec": "ioctl:1"}]
)
def test_cameras_of_one_name_stay_apart_in_any_order(tmp_path, other):
    broken, sound = device("x"), device(".", **other)
    write_run(tmp_path, 0, broken, sound)
    write_run(tmp_path, 1, sound, broken)
    first, second = histories(tmp_path)
    assert ([f.course.state for f in first.findings], second.findings) == (["steady"], [])
    assert first.title != second.title


def test_a_diff_pairs_a_camera_within_its_layer():
    below, above = device("x"), device(".", layer="Media Foundation")
    assert changes(report_on(0, below, above), report_on(1, above, below)) == []


def test_a_camera_keeps_its_history_through_a_new_port_a_lost_night_and_an_upgrade(tmp_path):
    write_run(tmp_path, 0, device(".", instance="A", coverage=None))
    write_run(tmp_path, 1, device(".", instance="A"))
    write_run(tmp_path, 2, device("?", name="ioctl", coverage=None, facts={}))
    write_run(tmp_path, 3, device("x", facts={"instance id": "B", "reference": "global"}))
    (history,) = histories(tmp_path)
    assert (len(history.nights), history.findings[0].course.last_good) == (4, 1)


def test_a_change_of_rules_or_depth_is_no_step_in_coverage(tmp_path):
    for night, (passed, members) in enumerate(
        [(9, {"depth": "certify"}), (1, {"selection": ["H-2"]}), (5, {})]
    ):
        seen = Coverage(layer="the kernel filter", rules_passed=passed)
        write_run(tmp_path, night, device(coverage=seen), **members)
    (history,) = histories(tmp_path)
    assert not [trend for trend in trends_over(history.nights, MEASURES[0]) if trend.step]


def test_trends_name_the_build_of_a_step_and_pass_over_one_odd_night(tmp_path):
    for night, slowdown in enumerate((1, 1, 1, 3, 3, 3, 1, 3, 3)):
        measured = {
            "coverage": Coverage(layer="kernel", controls=30 // slowdown),
            "streams": [streamed(span=1_000_000 * slowdown)],
            "latencies": [
                Latency(ZOOM, "GET", 9, 10 * slowdown, 0),
                Latency(ZOOM, "SET", 9, 50_000 * slowdown, 0),
            ],
        }
        write_run(tmp_path, night, device(".", f"1.{night}", **measured))
    (history,) = histories(tmp_path)
    trends = [trend for own in history.trends.values() for trend in own]
    assert {trend.name: history.step_text(trend) for trend in trends if trend.step} == {
        "controls": "was 30 before build 1.3, 2030-01-04",
        "pin 0, NV12 640x480 at 30 fps": "was 30 fps before build 1.3, 2030-01-04",
        "ZOOM SET": "was 5 ms before build 1.3, 2030-01-04",
    }
