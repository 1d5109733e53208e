"""Through Media Foundation: no pass on what the adapter makes up, and no real fault excused."""

from adapters.simulator.pin import Pin
from adapters.specs import open_adapter
from conformance.engine.options import Options
from conformance.rules.sequences.test_sequences import Tour
from conformance.running.opening import open_run
from ksmedia.controls.model import SDK_PREFIX
from ksmedia.streaming.ks import Role
from reports.record import Outcome
from tests.rules.support import run


def served(spec="reference"):
    return open_adapter(f"sim:{spec}@mf", 0)


def outcomes(adapter, rule):
    return {r.subject.removeprefix(SDK_PREFIX): r.outcome for r in run(adapter, rule).results}


def test_sequences_do_not_end_early_at_a_photo_pin():
    with open_run(served(), Options(seed=1)) as device_run:
        facts = device_run.facts
        assert facts.pins_of(Role.PHOTO)
        video = facts.pins_of(Role.CAPTURE, Role.PREVIEW)
        assert set(Tour(facts).pins) == {pin.id for pin in video}


def test_a_setting_whose_stream_was_never_started_does_not_pass():
    found = outcomes(served(), "H-6")
    assert (found["VFR"], found["SECURE_MODE"]) == (Outcome.PASSED, Outcome.NOT_OBSERVABLE)


def test_a_setting_that_a_starting_stream_loses_is_found(monkeypatch):
    start = Pin.start

    def forgetful(self):
        self.settings.reset("VFR")
        return start(self)

    monkeypatch.setattr(Pin, "start", forgetful)
    assert outcomes(served(), "H-6")["VFR"] is Outcome.FAILED


def test_the_flash_intensity_needs_no_photo():
    assert outcomes(served(), "C-33") == {"FLASHMODE": Outcome.PASSED}
