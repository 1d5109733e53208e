"""Faults that many rules come upon, added at the seam: each gives one finding."""

from random import Random

import pytest
from msgspec.structs import replace

from adapters.seam import Opened, Reply
from adapters.simulator import Simulator, load_camera
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import patched
from ksmedia.status import Status
from ksmedia.streaming import ks
from tests.rules.support import results_of, run


def broken_rules(camera: Simulator, *rules: str) -> list[str]:
    return [result.rule for result in results_of(run(camera, *rules))]


class Stalls(Simulator):
    waits = 0

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        self.waits = 0
        return super().create_pin(handle, connect)

    def wait_read(self, read: int, timeout: int) -> Reply | None:
        self.waits += 1
        return super().wait_read(read, timeout) if self.waits <= 5 else None


def test_a_stall_is_not_held_against_a_reset() -> None:
    assert broken_rules(Stalls(load_camera("webcam")), "FS-1", "FS-28") == ["FS-1"]


class SlowClock(Simulator):
    def wait_read(self, read: int, timeout: int) -> Reply | None:
        reply = super().wait_read(read, timeout)
        if not reply or reply.status:
            return reply
        header = ks.StreamHeader.unpack(reply.data)
        time = header.PresentationTime.replace(Time=header.PresentationTime.Time // 2)
        return replace(
            reply, data=patched(reply.data, 0, header.replace(PresentationTime=time).pack())
        )


def test_slow_timestamps_are_not_taken_for_another_format() -> None:
    assert broken_rules(SlowClock(load_camera("webcam")), "FS-8", "FS-29", "SH-3") == ["FS-8"]


class Flaky(Simulator):
    def __init__(self, share: float) -> None:
        super().__init__(load_camera("reference"))
        self.share, self.random = share, Random(1)

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        zoom = ks.Identifier(guids.KSPROPERTYSETID_ExtendedCameraControl, BY_NAME["ZOOM"].id)
        if request[:20] == zoom.pack()[:20] and self.random.random() < self.share:
            return Reply(Status.GEN_FAILURE)
        return super().ioctl(handle, code, request, output)


@pytest.mark.parametrize("share", [0.1, 0.3])
def test_a_control_that_fails_now_and_then_is_one_finding(share: float) -> None:
    assert broken_rules(Flaky(share), "H-1", "C-7", "C-10") == ["H-1"]


class IgnoresSets(Simulator):
    requests = 0

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        self.requests += 1
        if request.startswith(sets.VIDEOPROCAMP.bytes_le) and request[20] & ks.KSPROPERTY_TYPE_SET:
            return Reply(Status.SUCCESS)
        return super().ioctl(handle, code, request, output)


def test_a_sequence_is_not_shrunk_anew_for_each_control_with_another_rules_fault() -> None:
    camera = IgnoresSets(load_camera("usb"))
    found = results_of(run(camera, "S-2"))
    assert {result.rule for result in found} <= {"CL-12", "CL-13"}
    assert len(found) > 5
    assert camera.requests < 5000
