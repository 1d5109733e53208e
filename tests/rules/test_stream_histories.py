"""Stream histories: what is generated, who gets the blame, and which cameras are spared."""

from functools import cache
from typing import Any, get_args

import msgspec
import pytest
from hypothesis import Phase, find, settings

from adapters.recording.entries import ENCODER, case_from
from adapters.seam import Opened, Reply
from adapters.simulator import Simulator, camera_from_table, load_camera
from conformance.engine.options import Options
from conformance.rules.common.camera import Facts
from conformance.rules.stream_histories.offered import stream_abilities
from conformance.running.opening import open_run
from ksmedia.status import Status
from ksmedia.streaming.ks import SECOND, State
from reports.record import DeviceReport, Outcome
from strategies import stream_steps as steps
from strategies.stream_steps import History
from strategies.streams import (
    StreamAbilities,
    covering_histories,
    profile_histories,
    stream_histories,
)
from tests.rules.support import drawn, reference, results_of, run

RANGES = [
    {"subtype": "YUY2", "width": 320, "height": 240},
    {"subtype": "NV12", "width": 640, "height": 480},
]


class Webcam(Simulator):
    """Its faults are added at the seam, so that they owe nothing to the simulator's defects."""

    def __init__(self) -> None:
        super().__init__(camera_from_table({"pins": [{"category": "capture", "ranges": RANGES}]}))
        self.states: list[int] = []  # of the latest pin
        self.creations = 0  # on the latest filter

    def open_filter(self, reference: str = "") -> Opened:
        self.creations = 0
        return super().open_filter(reference)

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        self.states, self.creations = [], self.creations + 1
        return super().create_pin(handle, connect)

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        if len(output) == 4 and request[16:] == bytes([0, 0, 0, 0, 2, 0, 0, 0]):
            self.states.append(output[0])
        return super().ioctl(handle, code, request, output)

    def is_stalled(self) -> bool:
        return False

    def wait_read(self, read: int, timeout: int) -> Reply | None:
        if self.is_stalled() and self.states[-1] == State.RUN:
            self._clock.advance(timeout)
            return None
        return super().wait_read(read, timeout)


class StallsAfterAcquire(Webcam):
    def is_stalled(self) -> bool:
        return bytes([State.PAUSE, State.ACQUIRE, State.PAUSE]) in bytes(self.states)


class StallsAfterPause(Webcam):
    def is_stalled(self) -> bool:
        return self.states.count(State.RUN) > 1


class NeverDelivers(Webcam):
    def is_stalled(self) -> bool:
        return True


class LeaksPins(Webcam):
    def create_pin(self, handle: int, connect: bytes) -> Opened:
        if self.creations > 1:
            return Opened(Status.NO_SYSTEM_RESOURCES)
        return super().create_pin(handle, connect)


class BorrowedOnce(Webcam):
    """Another program has it for the moment of one creation."""

    was_borrowed = False

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        if self.creations and not self.was_borrowed:
            self.was_borrowed = True
            return Opened(Status.BUSY)
        return super().create_pin(handle, connect)


@cache
def abilities() -> StreamAbilities:
    with open_run(reference(), Options()) as bench:
        assert isinstance(bench.facts, Facts)
        return stream_abilities(bench.facts)


def broken_rules(report: DeviceReport) -> list[str]:
    return [result.rule for result in results_of(report)]


def test_the_covering_histories_have_every_kind_of_step() -> None:
    histories = covering_histories(abilities(), 6) + profile_histories(abilities(), 1)
    kinds = {type(step) for history in histories for step in history}
    assert kinds == set(get_args(steps.Step))


def test_a_history_is_plain_data() -> None:
    for history in drawn(stream_histories(abilities()), 3):
        assert case_from(msgspec.json.decode(ENCODER.encode(history)), History) == history


def test_hypothesis_shrinks_a_history_to_the_step_that_matters() -> None:
    smallest = find(
        stream_histories(StreamAbilities(abilities().pins[:1]), rounds=1),
        lambda history: any(isinstance(step, steps.SetFormat) for step in history),
        settings=settings(database=None, derandomize=True, phases=(Phase.generate, Phase.shrink)),
    )
    assert [type(step) for step in smallest] == [steps.SetFormat]


def test_a_fault_that_needs_a_history_is_shrunk_to_it() -> None:
    (found,) = results_of(run(StallsAfterAcquire(), "SH-1", "FS-1", "FS-17"))
    assert found.rule == "SH-1"
    assert "PAUSE, ACQUIRE, PAUSE, RUN" in "".join(found.calls)
    assert len(found.calls) <= 7


def test_a_fault_without_a_history_goes_to_the_plain_rule() -> None:
    report = run(NeverDelivers(), "SH-1")
    assert broken_rules(report) == ["FS-1"]
    assert [result.blocked_by for result in results_of(report, Outcome.NOT_RUN)] == ["FS-1"]


def test_a_history_that_a_plain_rule_goes_through_gives_one_finding() -> None:
    assert broken_rules(run(StallsAfterPause(), "SH-1", "FS-17")) == ["FS-17"]


def test_a_stale_format_is_not_reported_again_for_each_frame() -> None:
    camera = reference(defects=["second-format-change-ignored"])
    assert broken_rules(run(camera, "SH-1", "FS-23")) == ["SH-3"]


def test_resources_that_a_history_uses_up_are_the_drivers_fault() -> None:
    report = run(LeaksPins(), "SH-1")
    assert (broken_rules(report), report.incomplete) == (["SH-2"], "")


def test_a_camera_that_is_in_use_for_a_moment_is_not() -> None:
    (result,) = run(BorrowedOnce(), "SH-1").results
    assert result.outcome is Outcome.BENCH_FAULT


@pytest.mark.parametrize(
    "habits",
    [
        {"exclusive_unless_concurrent": True, "format_settable": False, "timestamps": "absent"},
        {"still_pin": "runs_after_capture", "empty_first_reads": 5, "min_queued_reads": 3},
        {"photo_buffers_rotate": True, "frame_after_stop_trigger": True, "photo_delay_ms": 900},
        {"leaving_run": "frame_in_flight", "speed_percent": 20, "settings": "device_wide"},
    ],
    ids=lambda habits: next(iter(habits)),
)
def test_legal_habits_pass(habits: dict[str, Any]) -> None:
    (result,) = run(reference(habits=habits), "SH-1").results
    assert (result.outcome, result.observed) == (Outcome.PASSED, "")


def test_a_slow_camera_is_kept_busy_for_35_seconds_at_most() -> None:
    camera = reference(delays={"request_ms": 5, "completion_ms": 33, "pin_start_ms": 300})
    started = camera.now()
    assert {result.outcome for result in run(camera, "SH-*").results} == {Outcome.PASSED}
    assert camera.now() - started <= 35 * SECOND


def test_an_adapter_whose_waits_take_no_time_does_not_hold_up_a_history():
    class Starved(Simulator):
        waits = 0

        def wait_read(self, read, timeout):
            self.waits += 1
            assert self.waits < 100_000

    report = run(Starved(load_camera("webcam")), "SH-*")
    assert report.incomplete == ""
    assert results_of(report)
