"""Corrupt replies give findings, never an error of the suite. KSCONFORM_TEST_LIARS tries more."""

import pytest

from adapters.simulator import load_camera
from tests.rules.liar import Boaster, Liar
from tests.rules.support import SEED, results_of, run, setting


@pytest.mark.parametrize("kind", [Liar, Boaster])
@pytest.mark.parametrize("seed", range(SEED, SEED + setting("LIARS", 2)))
def test_lies_are_survived(kind: type[Liar], seed: int) -> None:
    camera = kind(load_camera("reference"), seed)
    report = run(camera, seed=seed, examples=1, unsafe=seed % 2 == 0)
    remarks = [report.incomplete, *(result.observed for result in report.results)]
    assert [remark for remark in remarks if "internal error" in remark] == []
    assert kind is Liar or results_of(report)


@pytest.mark.parametrize(("seed", "rule"), [(1027, "C-14"), (1039, "CC-48")])
def test_limits_at_the_end_of_32_bits_do_not_overflow_a_request(seed: int, rule: str) -> None:
    assert run(Boaster(load_camera("reference"), seed), rule, seed=seed).incomplete == ""
