"""What the author of a rule writes first."""

import linecache

import pytest
from hypothesis import find

import ksconform
from conformance.engine.checks import Check
from conformance.engine.options import Options
from conformance.running.opening import open_run
from tests.running import CONTROL


@pytest.fixture
def run():
    with open_run("sim:usb", Options()) as run:
        yield run


def result_of(run, test):
    (finding,) = run.judge(ksconform.rule("H-2", ksconform.once)(test))
    return finding.result


def test_a_plain_assert_is_a_finding_with_its_condition_and_values(run):
    source = "def test(camera, case: None):\n    most = 3\n    assert most >= 4 and camera\n"
    # From a file that pytest has not rewritten, as a user's is.
    linecache.cache["mine.py"] = len(source), None, source.splitlines(keepends=True), "mine.py"
    exec(compile(source, "mine.py", "exec"), module := {"__name__": "mine"})
    result = result_of(run, module["test"])
    assert (result.outcome, result.expected) == ("failed", "most >= 4 and camera")
    assert result.observed == "the assertion in mine.py, line 3, failed: most=3"


def test_an_assertion_inside_the_suite_is_not_held_against_the_driver(run):
    def test(camera, case: None):
        return Check(None).case_type

    result = result_of(run, test)
    assert (result.outcome, result.observed.startswith("internal error")) == ("not_run", True)


@pytest.mark.parametrize(
    "name", ["iso", f"{CONTROL}ISO", ksconform.CONTROLS["ISO"]], ids=["short", "SDK", "entry"]
)
def test_strategies_take_any_name_of_an_extended_control(name):
    with open_run("sim", Options()) as run:
        abilities = run.facts.abilities
    header = find(ksconform.valid_headers(name), bool)
    assert header.Size == ksconform.CONTROLS["ISO"].size
    assert find(ksconform.invalid_headers(name, header), bool).value != header
    assert find(ksconform.valid_settings(name, abilities), bool).control == "ISO"
    assert find(ksconform.invalid_settings(name, abilities), bool).value.control == "ISO"


def test_strategies_take_any_name_of_a_classic_control(run):
    ability = ksconform.classic_ability(run.facts, "GAIN")
    for given in (("gain", run.facts), ("KSPROPERTY_VIDEOPROCAMP_GAIN", run.facts), (ability,)):
        assert find(ksconform.valid_classic_settings(*given), bool).control == "GAIN"
        assert find(ksconform.invalid_classic_settings(*given), bool).value.control == "GAIN"


def test_a_wrong_name_gets_a_hint_and_an_absent_control_is_unsupported(run):
    with pytest.raises(ksconform.InputError, match="did you mean ZOOM"):
        ksconform.valid_headers("zom")
    with pytest.raises(ksconform.Unsupported):
        ksconform.valid_settings("ISO", run.facts.abilities)
