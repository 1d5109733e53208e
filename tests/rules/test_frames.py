"""Faults in streams, added at the seam so that they owe nothing to the simulator's defects."""

from collections.abc import Callable
from typing import Any

import pytest
from msgspec.structs import replace

from adapters.seam import Opened, Reply
from adapters.simulator import Simulator, camera_from_table
from conformance.engine.options import Depth
from ksmedia.layout import patched
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import Format
from ksmedia.streaming.video import subtype_guid
from reports.record import DeviceReport, Outcome
from tests.rules.support import reference, results_of, run

YUY2 = {"subtype": "YUY2", "width": 320, "height": 240}
NV12 = {"subtype": "NV12", "width": 640, "height": 480}
UP_TO_60 = {"interval": 333333, "caps": {"MinFrameInterval": 166666, "MaxFrameInterval": 333333}}
FORMAT_AT = ks.PinConnect.sizeof()
SUBTYPE_AT, INTERVAL_AT, BIT_COUNT_AT = FORMAT_AT + 32, FORMAT_AT + 104, FORMAT_AT + 126


class Webcam(Simulator):
    def __init__(self, *ranges: dict[str, Any], **keys: Any) -> None:
        pins = [{"category": "capture", "ranges": list(ranges or (YUY2 | UP_TO_60, NV12))}]
        super().__init__(camera_from_table({"pins": pins, **keys}))
        self.format: Format | None = None
        self.runs = self.frames = 0  # of the latest pin

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        self.format, self.runs, self.frames = Format(connect[FORMAT_AT:]), 0, 0
        return super().create_pin(handle, connect)

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        self.runs += output == ks.State.RUN.to_bytes(4, "little")
        return super().ioctl(handle, code, request, output)

    def wait_read(self, read: int, timeout: int) -> Reply | None:
        reply = super().wait_read(read, timeout)
        if not reply or reply.status:
            return reply
        self.frames += 1
        header = self.edited(ks.StreamHeader.unpack(reply.data))
        return replace(reply, data=patched(reply.data, 0, header.pack()))

    def edited(self, header: ks.StreamHeader) -> ks.StreamHeader:
        return header


def editing(edit: Callable[[Any, ks.StreamHeader], ks.StreamHeader]) -> Webcam:
    class Edited(Webcam):
        edited = edit

    return Edited()


def dry(when: Callable[[Any], bool]) -> Webcam:
    return editing(lambda camera, header: header.replace(DataUsed=0) if when(camera) else header)


def stamped(time: Callable[[int], int]) -> Webcam:
    return editing(
        lambda _, header: header.replace(PresentationTime=ks.Time(time(header.time or 0)))
    )


class Always60(Webcam):
    def create_pin(self, handle: int, connect: bytes) -> Opened:
        fast = patched(connect, INTERVAL_AT, (166666).to_bytes(8, "little"))
        return super().create_pin(handle, fast if connect[SUBTYPE_AT:][:4] == b"YUY2" else connect)


class AnySubtype(Webcam):
    def create_pin(self, handle: int, connect: bytes) -> Opened:
        own = patched(connect, SUBTYPE_AT, subtype_guid("YUY2").bytes_le)
        return super().create_pin(handle, patched(own, BIT_COUNT_AT, b"\x10\0YUY2"))


def found_in(report: DeviceReport) -> list[str]:
    assert not report.incomplete
    return [result.rule for result in results_of(report)]


FAULTS: dict[str, tuple[Callable[[], Webcam], str]] = {
    "one subtype is dry": (lambda: dry(lambda camera: camera.format.subtype == "NV12"), "FS-14"),
    "no frames on a second run": (lambda: dry(lambda camera: camera.runs > 1), "FS-17"),
    "a stall after five frames": (lambda: dry(lambda camera: camera.frames > 5), "FS-1"),
    "no frame at all": (lambda: dry(lambda _: True), "FS-1"),
    "a quarter of a picture": (
        lambda: editing(lambda _, header: header.replace(DataUsed=header.DataUsed // 4)),
        "FS-4",
    ),
    "twice the buffer": (
        lambda: editing(lambda _, header: header.replace(DataUsed=header.FrameExtent * 2)),
        "FS-2",
    ),
    "time runs backwards": (lambda: stamped(lambda time: 10**12 - time), "FS-7"),
    "time runs at half speed": (lambda: stamped(lambda time: time // 2), "FS-8"),
    "60 fps where 30 was agreed": (Always60, "FS-10"),
    "60 fps without timestamps": (lambda: Always60(habits={"timestamps": "absent"}), "FS-10"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_stream_gives_its_one_finding(fault: str) -> None:
    build, rule = FAULTS[fault]
    assert found_in(run(build(), rule, "FS-1", "FS-1[04]", "FS-8", "KS-3")) == [rule]


def test_a_subtype_that_no_range_lists_makes_no_pin() -> None:
    assert found_in(run(AnySubtype(YUY2), "CC-51")) == ["CC-51"]


@pytest.mark.parametrize(
    ("members", "rule"),
    [
        ({"caps": {"MinBitsPerSecond": 1_000_000, "MaxBitsPerSecond": -1_308_983_296}}, "CC-24"),
        ({"compression": int.from_bytes(b"UYVY", "little")}, "CC-53"),
    ],
)
def test_a_range_that_contradicts_itself_warns(members: dict[str, Any], rule: str) -> None:
    assert found_in(run(Webcam(YUY2 | members), rule, "FS-14")) == [rule]


@pytest.mark.parametrize(
    "keys",
    [
        {"habits": {"light_percent": 25, "light_changes": True, "jitter_percent": 25}},
        {"habits": {"shutter_closed": True, "empty_first_reads": 3, "timestamps": "absent"}},
        {"delays": {"request_ms": 120}},  # the bench is slower than the frames
    ],
)
def test_poor_conditions_give_no_finding(keys: dict[str, Any]) -> None:
    report = run(reference(**keys), "FS-*", "C-17", "C-24")
    assert found_in(report) == []
    assert "FS-1" in {result.rule for result in results_of(report, Outcome.PASSED)}


def test_a_long_warm_up_and_a_frame_in_twenty_seconds_pass() -> None:
    rare = {"caps": {"MinFrameInterval": 20 * ks.SECOND, "MaxFrameInterval": 20 * ks.SECOND}}
    for camera in (dry(lambda camera: camera.frames < 40), Webcam(YUY2 | rare)):
        assert [result.outcome for result in run(camera, "FS-1").results] == [Outcome.PASSED]


def test_silence_with_camera_access_off_is_the_benchs_fault() -> None:
    camera = dry(lambda _: True)
    info = replace(camera.describe(), privacy_blocked=True)
    camera.describe = lambda: info
    assert [result.outcome for result in run(camera, "FS-1").results] == [Outcome.BENCH_FAULT]


def test_frames_are_judged_in_any_rules_case() -> None:
    build, rule = FAULTS["twice the buffer"]
    assert found_in(run(build(), "KS-3")) == [rule]


def test_the_default_depth_streams_the_extremes_and_certify_every_range() -> None:
    widths = range(160, 160 + 40 * 16, 16)
    ranges = [YUY2 | {"width": width} for width in widths]
    ranges[17] |= {"interval": 333333, "caps": {"MinFrameInterval": 83333}}
    ranges[23] |= {"interval": 333333, "caps": {"MaxFrameInterval": 2_000_000}}
    quick, certify = (
        run(Webcam(*ranges), "FS-13", "FS-14", depth=depth).streams
        for depth in (Depth.QUICK, Depth.CERTIFY)
    )
    assert {widths[0], widths[-1]} < {row.width for row in quick} < set(widths)
    assert {row.interval for row in quick} == {83333, 333333, 2_000_000}
    assert {row.width for row in certify} == set(widths)


@pytest.mark.parametrize(
    ("overrun", "outcome"),
    [(0, Outcome.PASSED), (16, Outcome.FAILED), (None, Outcome.NOT_OBSERVABLE)],
)
def test_a_frame_that_ends_with_a_page_is_guarded_too(overrun: int | None, outcome: Outcome):
    class Paged(Webcam):
        def wait_read(self, read: int, timeout: int) -> Reply | None:
            reply = super().wait_read(read, timeout)
            if not reply or not reply.frame:
                return reply
            has_room = ks.StreamHeader.unpack(reply.data).FrameExtent % 4096
            return replace(reply, frame=replace(reply.frame, overrun=overrun if has_room else None))

    (result,) = run(Paged({"subtype": "YUY2", "width": 640, "height": 480}), "FS-3").results
    assert result.outcome is outcome
