"""What a pin tells a client about itself, and what it demands of that client."""

from typing import Any
from uuid import UUID

import pytest

from adapters.simulator import camera_from_table
from adapters.simulator.formats import pack_list
from ksmedia import guids
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ks import SECOND, ConnectionProperty, PinInstances, PinProperty, State
from tests.simulator.rig import CAPTURE, GET, PHOTO, Rig, reference

VGA = {"subtype": "YUY2", "width": 640, "height": 480}
VGA_BYTES = 640 * 480 * 2
VENDOR = UUID("B84F2D09-6C73-4E1A-95D8-2A0C7F3E61B5")


def with_pins(*pins: dict[str, Any], **keys: Any) -> Rig:
    return Rig(camera_from_table({"pins": [{"ranges": [VGA]} | pin for pin in pins], **keys}))


def instances(rig: Rig, item: int = PinProperty.CINSTANCES) -> PinInstances:
    return PinInstances.unpack(rig.ask_pin(0, item).data)


def is_independent(rig: Rig, pin: int) -> bool:
    asked = ks.VideoControlMode(StreamIndex=pin).pack()
    reply = rig.ask(guids.PROPSETID_VIDCAP_VIDEOCONTROL, 0, GET, asked, asked[24:])
    caps = ks.VideoControlMode.unpack(reply.data).Mode
    return bool(caps & ks.KS_VideoControlFlag_IndependentImagePin)


def framing(rig: Rig, pin: int) -> tuple[int, int]:
    """Frames and FrameSize, on which both properties must agree."""
    plain, extended = (
        rig.ask(guids.KSPROPSETID_Connection, item, GET, bytes(200), on=pin).data
        for item in (ConnectionProperty.ALLOCATORFRAMING, ConnectionProperty.ALLOCATORFRAMING_EX)
    )
    asked = ks.AllocatorFraming.unpack(plain)
    assert extended[ks.FRAMING_EX_FRAMES_OFFSET] == asked.Frames
    for offset in ks.FRAMING_EX_PHYSICAL_RANGE_OFFSET, ks.FRAMING_EX_FRAMING_RANGE_OFFSET:
        assert ks.FramingRange.unpack(extended, offset).MinFrameSize == asked.FrameSize
    return asked.Frames, asked.FrameSize


def test_an_ordinary_pin() -> None:
    rig, standard = reference(), ks.PinConnect()
    assert rig.ask_pin(0, PinProperty.INTERFACES).data == pack_list(standard.Interface)
    assert rig.ask_pin(0, PinProperty.MEDIUMS).data == pack_list(standard.Medium)
    assert rig.ask_pin(0, PinProperty.GLOBALCINSTANCES).status == Status.NOT_FOUND
    assert instances(rig) == PinInstances(1, 0)
    rig.create(0)
    assert instances(rig) == PinInstances(1, 1)
    assert is_independent(rig, PHOTO) and not is_independent(rig, CAPTURE)


def test_another_program_holds_the_only_instance() -> None:
    rig = reference(bench={"busy": "instance"})
    assert rig.create(0).status == Status.INVALID_DEVICE_STATE
    assert instances(rig) == PinInstances(1, 0)
    assert instances(rig, PinProperty.GLOBALCINSTANCES) == PinInstances(1, 1)


def test_a_pin_without_instances() -> None:
    rig = with_pins({"instances": 0})
    assert instances(rig) == PinInstances(0, 0) and rig.create(0).status


@pytest.mark.parametrize("member", ["Interface", "Medium"])
def test_a_pin_connects_only_on_what_it_lists(member: str) -> None:
    rig, own = with_pins({member.lower(): str(VENDOR)}), ks.Identifier(VENDOR)
    assert rig.ask_pin(0, PinProperty[f"{member.upper()}S"]).data == pack_list(own)
    assert rig.create(0).status == Status.NO_MATCH
    connect = ks.PinConnect().replace(**{member: own}).pack()
    agreed = rig.intersect(0, rig.ranges(0)[0]).data
    assert rig.sim.create_pin(rig.filter, connect + agreed).status == 0


def test_required_attributes() -> None:
    rig = with_pins({"ranges": [VGA | {"required_attributes": [str(VENDOR)]}]})
    (offered,), listing = rig.ranges(0), rig.ask_pin(0, PinProperty.DATARANGES).data
    attributes = pack_list(ks.Attribute(Flags=ks.KSATTRIBUTE_REQUIRED, Attribute=VENDOR))
    assert offered.head.Flags & ks.KSDATARANGE_REQUIRED_ATTRIBUTES and listing.endswith(attributes)
    assert rig.intersect(0, offered).status == Status.NO_MATCH
    agreed = rig.ask_pin(0, PinProperty.DATAINTERSECTION, listing).data
    assert rig.sim.create_pin(rig.filter, ks.PinConnect().pack() + agreed).status == Status.NO_MATCH
    flagged = agreed[:4] + ks.KSDATAFORMAT_ATTRIBUTES.to_bytes(4, "little") + agreed[8:]
    assert rig.sim.create_pin(rig.filter, ks.PinConnect().pack() + flagged + attributes).status == 0


@pytest.mark.parametrize("category", ["KSCATEGORY_VIDEO", ""])
def test_a_video_pin_of_no_camera_category_is_a_stream(category: str) -> None:
    rig = with_pins({"category": category}, controls={"OIS": {}})
    assert len(rig.frames(rig.run(0), 2)) == 2
    assert rig.set("OIS", 0) == Status.INVALID_DEVICE_STATE


def test_a_still_pin_that_connects_after_the_capture_pin() -> None:
    rig = with_pins({}, {"category": "still"}, habits={"still_pin": "connects_after_capture"})
    assert not is_independent(rig, 1) and rig.create(1).status
    rig.create(0)
    rig.run(1)


def test_a_still_pin_that_runs_after_the_capture_pin() -> None:
    rig = with_pins({}, {"category": "still"}, habits={"still_pin": "runs_after_capture"})
    capture, still = rig.create(0).handle, rig.create(1).handle
    assert not is_independent(rig, 1) and rig.start(still) == Status.INVALID_DEVICE_STATE
    assert rig.start(capture) == rig.move(still, State.RUN) == 0


def test_pins_that_serve_only_a_device_mft() -> None:
    rig = with_pins(
        *({"without_mft": each} for each in ("refuses_create", "refuses_acquire", "no_frames"))
    )
    assert rig.create(0).status == Status.GEN_FAILURE
    assert rig.move(rig.create(1).handle, State.ACQUIRE) == Status.GEN_FAILURE
    assert rig.frames(rig.run(2), 1) == []


def test_framing_asks_for_more_than_the_format() -> None:
    rig = with_pins({}, habits={"frame_padding": 4096})
    pin = rig.run(0)
    assert framing(rig, pin) == (4, VGA_BYTES + 4096)
    assert rig.sim.queue_read(pin, VGA_BYTES + 4095).status == Status.BUFFER_TOO_SMALL
    assert rig.frames(pin, 1)[0].DataUsed == VGA_BYTES


def test_no_frame_comes_until_enough_reads_are_queued() -> None:
    rig = with_pins({}, habits={"min_queued_reads": 12})
    pin = rig.run(0)
    assert framing(rig, pin) == (12, VGA_BYTES)
    for _ in range(2):
        reads = rig.queue(pin, 11)
        assert rig.sim.wait_read(reads[0], SECOND) is None
        assert all(rig.sim.wait_read(read, SECOND) for read in reads + rig.queue(pin, 1))
        assert rig.move(pin, State.STOP) == rig.start(pin) == 0


def test_a_pin_without_framing_demands_nothing() -> None:
    rig = with_pins({}, habits={"framing": "none", "min_queued_reads": 12, "frame_padding": 1})
    assert rig.sim.wait_read(rig.sim.queue_read(rig.run(0), VGA_BYTES).handle, SECOND)


@pytest.mark.parametrize(
    ("size", "plain_read"), [(72, 0), (0, 0), (104, Status.INVALID_BUFFER_SIZE)]
)
def test_the_header_size(size: int, plain_read: int) -> None:
    rig = with_pins({}, habits={"header_size": size})
    pin = rig.run(0)
    reply = rig.ask(guids.KSPROPSETID_StreamInterface, 0, GET, bytes(4), on=pin)
    assert (bool(reply.status), int.from_bytes(reply.data, "little")) == (not size, size)
    assert rig.sim.queue_read(pin, VGA_BYTES).status == plain_read
    frame = rig.sim.wait_read(rig.queue(pin, 1)[0], SECOND)
    assert frame and len(frame.data) == ks.StreamHeader.sizeof() + ks.FrameInfo.sizeof()
