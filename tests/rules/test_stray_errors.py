"""A control whose requests fail now and then is one finding, and is still put back."""

from random import Random

import pytest

from adapters.seam import Reply
from adapters.simulator import Simulator, camera_from_table
from ksmedia.classic.table import CLASSIC
from ksmedia.controls.table import BY_NAME
from ksmedia.guids import KSPROPERTYSETID_ExtendedCameraControl
from ksmedia.status import Status, errors_named_in, status_name
from ksmedia.streaming import ks
from tests.rules.support import results_of, run


class FailsOneInEight(Simulator):
    def __init__(self, camera, group, item, seed, **keys):
        super().__init__(camera_from_table({"extends": camera, **keys}))
        self.target, self.dice = (group, item), Random(seed)

    def ioctl(self, handle, code, request, output):
        if request.startswith(self.target[0].bytes_le):
            asked = ks.Identifier.unpack(request)
            if asked.Id == self.target[1] and self.dice.random() < 1 / 8:
                return Reply(Status.GEN_FAILURE)
        return super().ioctl(handle, code, request, output)


def extended(name, seed, **keys):
    group = KSPROPERTYSETID_ExtendedCameraControl
    return FailsOneInEight("reference", group, BY_NAME[name].id, seed, **keys)


def sole_finding(report):
    assert not report.incomplete
    assert "left changed" not in report.facts
    (found,) = results_of(report)
    assert found.intermittent
    return found.rule, found.subject


@pytest.mark.parametrize(
    ("name", "rules", "keeper"),
    [
        ("VIDEOSTABILIZATION", ("H-*", "C-*"), "H-1"),
        ("VFR", ("H-*", "C-*"), "H-1"),
        ("OPTIMIZATIONHINT", ("H-*", "C-*"), "H-1"),
        ("PHOTOMAXFRAMERATE", ("H-*", "M-*"), "M-1"),
        ("PHOTOMODE", ("H-*", "MI-*", "SH-*"), "H-1"),
        ("PROFILE", ("H-*", "PC-*", "MI-*"), "H-1"),
    ],
)
def test_an_extended_control_gets_one_finding(name, rules, keeper):
    report = run(extended(name, 2), *rules, seed=2)
    assert sole_finding(report) == (keeper, BY_NAME[name].sdk_name)


@pytest.mark.parametrize("name", ["EXPOSURE", "POWERLINE_FREQUENCY"])
def test_a_classic_control_gets_one_finding(name):
    control = CLASSIC[name]
    report = run(FailsOneInEight("usb", control.property_set, control.id, 1), "CL-*", seed=1)
    assert sole_finding(report) == ("CL-12", control.sdk_name)


def test_another_fault_of_that_control_still_shows():
    report = run(extended("OIS", 2, defects=["ois-changes-while-running"]), "H-*", "C-*", seed=2)
    assert {result.rule for result in results_of(report)} == {"H-1", "C-11"}


class AlsoRefusesWrongly(FailsOneInEight):
    def ioctl(self, handle, code, request, output):
        reply = super().ioctl(handle, code, request, output)
        return Reply(Status.GEN_FAILURE) if reply.status == Status.INVALID_DEVICE_STATE else reply


@pytest.mark.parametrize("seed", range(1, 7))
def test_a_steady_fault_with_the_same_error_still_shows(seed):
    group, ois = KSPROPERTYSETID_ExtendedCameraControl, BY_NAME["OIS"]
    report = run(AlsoRefusesWrongly("reference", group, ois.id, seed), "H-*", "C-11", seed=seed)
    assert {r.rule for r in results_of(report) if r.subject == ois.sdk_name} == {"H-1", "C-11"}


@pytest.mark.parametrize("code", [Status.GEN_FAILURE, Status.PREEMPTED, 54321, 0x80001234])
def test_an_error_is_found_in_a_sentence(code):
    name = status_name(code)
    assert errors_named_in(f"SET of QUARTERSTEP (3) gave {name}, for pin 1") == {name}
