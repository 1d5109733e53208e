"""Every static rule catches its planted input, and no other rule joins in."""

import pytest

from conformance.engine.catalogue import catalogue
from conformance.rules.profiles.declared import STATIC_RULES
from conformance.rules.profiles.declared.planted import PLANTED
from reports.record import Level
from tests.profiles.support import findings


@pytest.mark.parametrize("name", PLANTED)
def test_planted_input_gives_one_finding_under_its_rule(name: str) -> None:
    rule, sources = PLANTED[name]
    assert findings(sources) == [rule]


def test_every_static_must_and_should_has_a_planted_input() -> None:
    demanding = {rule for rule in STATIC_RULES if catalogue()[rule].level is not Level.INFO}
    assert {rule for rule, _ in PLANTED.values()} == demanding
