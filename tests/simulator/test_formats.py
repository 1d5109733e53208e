import pytest

from adapters.simulator.formats import Format
from ksmedia import guids
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import SECOND, PinProperty, Rect, State, StreamHeader
from ksmedia.streaming.video import Size
from tests.simulator.rig import CAPTURE, GET, PHOTO, PREVIEW, reference

GRIDDED, CROPPABLE = 1, 2


def test_every_range_intersects_with_itself_and_connects() -> None:
    rig = reference()
    for pin in (CAPTURE, PREVIEW, PHOTO):
        for number, offered in enumerate(rig.ranges(pin)):
            agreed = Format.unpack(rig.intersect(pin, offered).data)
            assert agreed.info == offered.default.info
            assert agreed.head.SampleSize == agreed.bitmap.biSizeImage
            assert rig.sim.close(rig.run(pin, number)) == 0


def test_size_query_and_short_buffer() -> None:
    rig = reference()
    ask = guids.KSPROPSETID_Pin, PinProperty.DATARANGES, GET
    query = rig.ask(*ask, b"", bytes(8))
    assert (query.status, query.returned) == (Status.BUFFER_OVERFLOW, 8 + 320 + 4 * 296)
    assert rig.ask(*ask, bytes(100), bytes(8)).status == Status.BUFFER_TOO_SMALL
    assert ks.MultipleItem.unpack(rig.ask(*ask, bytes(8), bytes(8)).data).Count == 5


@pytest.mark.parametrize(
    ("width", "interval", "status"),
    [(336, 166666, 0), (328, 333333, 1169), (304, 333333, 1169), (336, 166665, 1169)],
)
def test_output_grid_and_intervals(width: int, interval: int, status: int) -> None:
    rig = reference()
    offered = rig.ranges(CAPTURE)[GRIDDED]
    wanted = offered.default.with_bitmap(biWidth=width).with_video(AvgTimePerFrame=interval)
    assert rig.intersect(CAPTURE, offered, wanted).status == status
    connect = ks.PinConnect().pack() + wanted.with_head(FormatSize=152).pack()
    assert rig.sim.create_pin(rig.filter, connect).status == status


@pytest.mark.parametrize(
    ("source", "status"),
    [
        ((2, 4, 162, 124), 0),
        ((1, 4, 161, 124), 1169),
        ((0, 0, 162, 120), 1169),
        ((482, 0, 642, 120), 1169),
    ],
)
def test_crop_grid(source: tuple[int, int, int, int], status: int) -> None:
    rig = reference()
    offered = rig.ranges(CAPTURE)[CROPPABLE]
    wanted = offered.default.with_video(rcSource=Rect(*source))
    assert rig.intersect(CAPTURE, offered, wanted).status == status


def test_grids_count_from_the_minimum_and_may_be_corrected() -> None:
    caps = {"MinOutputSize": [10, 10], "OutputGranularityX": 8}
    ranges = [{"subtype": "YUY2", "width": 42, "height": 10, "caps": caps}]
    rig = reference(pins=[{"ranges": ranges}], habits={"off_grid": "corrected"})
    offered = rig.ranges(0)[0]
    reply = rig.intersect(0, offered, offered.default.with_bitmap(biWidth=24))
    assert Format.unpack(reply.data).size == Size(18, 10)


def test_one_instance_stepwise_states_and_stop() -> None:
    rig = reference()
    pin = rig.create(CAPTURE).handle
    assert rig.create(CAPTURE).status == Status.INVALID_DEVICE_STATE
    assert rig.move(pin, State.RUN) == Status.INVALID_DEVICE_STATE
    assert rig.move(pin, State.ACQUIRE, State.PAUSE) == 0
    read = rig.sim.queue_read(pin, 2**24).handle
    assert rig.sim.wait_read(read, SECOND) is None
    assert rig.move(pin, State.STOP) == 0
    reply = rig.sim.wait_read(read, 0)
    assert reply and reply.status == Status.CANCELLED


def test_queued_reads_complete_at_frame_times() -> None:
    rig = reference()
    pin = rig.run(CAPTURE)
    reads = [rig.sim.queue_read(pin, 2**24).handle for _ in range(3)]
    last, *earlier = (rig.sim.wait_read(read, SECOND) for read in reversed(reads))
    assert last and all(earlier)
    header = StreamHeader.unpack(last.data)
    assert (header.PresentationTime.Time, header.DataUsed) == (rig.sim.now(), 1920 * 1080 * 3 // 2)
    assert rig.fps(pin) == pytest.approx(30, rel=1e-5)


def test_framing_agrees_in_both_forms() -> None:
    rig = reference()
    pin = rig.create(PREVIEW).handle
    plain = rig.ask(guids.KSPROPSETID_Connection, 3, GET, bytes(24), on=pin).data
    extended = rig.ask(guids.KSPROPSETID_Connection, 6, GET, bytes(200), on=pin).data
    assert len(extended) == ks.FRAMING_EX_SIZE
    assert extended[ks.FRAMING_EX_FRAMES_OFFSET] == ks.AllocatorFraming.unpack(plain).Frames == 4
