import io
import json
import shutil

import pytest

from ksconform.commands.diff import show_diff
from ksconform.commands.history import show_histories
from ksmedia.errors import InputError
from reports.console import new_console
from reports.history.terminal import show_history
from reports.record import write_report
from tests.history.nights import device, histories, report_on, write_run, write_runs
from tests.reports.records import MARKUP, report_full_of
from tests.reports.test_html import Page, rows, texts
from tests.running import SAMPLES


def page_in(folder):
    return Page((folder / "history.html").read_text("utf-8")).root


def test_terminal_and_page_name_the_builds(tmp_path, capsys):
    write_runs(tmp_path, ".xx")
    write_report(report_on(3, device(".", "2.0")), tmp_path / "report.json")
    show_histories([tmp_path], tmp_path)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert "fixed 2 of 4 2030-01-02 2030-01-03 2030-01-01 2030-01-04" in map(" ".join, lines)
    assert ["1.1", "1.2", "1.0", "2.0"] in lines
    assert ["failed", "H-2", "some-rule:", "ZOOM"] in lines
    (row,) = rows(page_in(tmp_path).find(".//table[@class='courses']"))
    assert [row[0], *row[3:]] == [
        *("fixed", "2 of 4"),
        *("1.1 2030-01-02", "1.2 2030-01-03", "1.0 2030-01-01", "2.0 2030-01-04"),
    ]


@pytest.mark.parametrize("build", ["10.0.26100.12345 abcdef", "10.0.26100.12345.from-a-branch"])
def test_long_builds_fit_80_columns_whole(tmp_path, build):
    write_runs(tmp_path, ".xx.", [f"{build}{night}" for night in range(4)])
    show_history(new_console(text := io.StringIO(), 80), histories(tmp_path)[0])
    assert max(map(len, text.getvalue().splitlines())) <= 80
    assert all(f"{build.split()[-1]}{night}" in text.getvalue() for night in range(4))


def test_the_first_release_s_report_is_read(tmp_path, capsys):
    show_histories([SAMPLES / "run-1"], tmp_path)
    shown = capsys.readouterr().out
    assert all(text in shown for text in ("1.2.3.4", "failed M-2", "latency: not in these reports"))


def test_what_is_damaged_or_foreign_is_named_and_passed_over(tmp_path, capsys):
    lab = tmp_path / "lab"
    write_runs(lab, "x")
    sound = (lab / "previous/1/report.json").read_text()
    contents = {
        "cut/report.json": sound[:99],
        "foreign/report.json": "[]",
        "newer/report.json": '{"format": 2}',
        "undated/report.json": sound.replace("2030-01-01", "yesterday"),
        "huge/report.json": sound.replace('"frames": 0', f'"frames": {10**400}'),
        "unfinished/run.json": "{}",
        "photos/2030/a.jpg": "",
    }
    for name, text in contents.items():
        (lab / name).parent.mkdir(parents=True)
        (lab / name).write_text(text)
    show_histories([lab], tmp_path)
    passed_over = [line for line in capsys.readouterr().out.splitlines() if "Passed over" in line]
    notice = texts(page_in(tmp_path), "header//details/p")
    assert len(passed_over) == len(notice) == len(contents)
    assert all(any(str(lab / name.split("/")[0]) in line for line in notice) for name in contents)


def test_a_run_counts_once(tmp_path):
    write_runs(tmp_path / "a", "?x")
    saved = {"format": 1, "config": {}, "attempts": ["previous/1"]}
    (tmp_path / "a/previous/2/run.json").write_text(json.dumps(saved))
    shutil.copytree(tmp_path / "a", tmp_path / "copy")
    (history,) = histories(tmp_path, tmp_path / "a", tmp_path / "a/previous/2/report.json")
    assert len(history.nights) == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_report_that_powershell_saved_is_read(tmp_path, encoding):
    path = write_run(tmp_path, 0, device(name="cam\xe9ra")) / "report.json"
    path.write_text(path.read_text("utf-8"), encoding)
    assert [history.title for history in histories(tmp_path)] == ["cam\xe9ra"]


def test_wrong_usage_is_refused(tmp_path):
    for folder, cause in ((tmp_path, "holds no ksconform run"), (tmp_path / "x", "no such folder")):
        with pytest.raises(InputError, match=cause):
            show_histories([folder], tmp_path)
    (tmp_path / "history.html").write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        show_histories([SAMPLES / "run-1"], tmp_path)
    assert (tmp_path / "history.html").read_text() == "mine"


def test_markup_in_any_field_changes_no_structure(tmp_path, capsys):
    def structure(text, folder):
        report = report_full_of(text)
        report.devices[0].facts["driver version"] = text
        write_run(folder, 0, *report.devices, depth=text)
        show_histories([folder], folder)
        return [
            (each.tag, list(each.attrib)) for each in page_in(folder).iter() if each.tag != "data"
        ]

    assert structure(MARKUP + "\x1b", tmp_path / "a") == structure("plain", tmp_path / "b")
    assert "\x1b" not in capsys.readouterr().out


def test_a_diff_names_both_builds(tmp_path, capsys):
    write_runs(tmp_path, ".x")
    assert show_diff(tmp_path / "previous/1", tmp_path / "previous/2") == 1
    assert capsys.readouterr().out.splitlines()[1:3] == [
        "  old: build 1.0, run 2030-01-01 02:00 UTC",
        "  new: build 1.1, run 2030-01-02 02:00 UTC",
    ]
