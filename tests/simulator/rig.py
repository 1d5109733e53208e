"""A minimal byte-level client, so that these tests do not lean on the suite's own."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple
from uuid import UUID

from adapters.seam import FrameReport, MetadataBuffer, Opened, Reply
from adapters.simulator import CameraSpec, Simulator, camera_from_table
from adapters.simulator.formats import Format, Range
from ksmedia import guids
from ksmedia.controls.extended import FILTERSCOPE, HEADER_SIZE, Header, PhotoMode, ProfileChoice
from ksmedia.controls.per_frame import Item, pack_settings
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import Structure, aligned
from ksmedia.streaming import ks
from ksmedia.streaming.ks import SECOND, Identifier, MultipleItem, PinProperty, State, StreamHeader
from ksmedia.streaming.metadata import CaptureStats, MetadataId, walk
from ksmedia.streaming.video import KSDATARANGE_ATTRIBUTES, DataFormat

CAPTURE, PREVIEW, PHOTO = range(3)  # the pins of the reference camera
GET, SET = ks.KSPROPERTY_TYPE_GET, ks.KSPROPERTY_TYPE_SET
CONTROL_SET = guids.KSPROPERTYSETID_ExtendedCameraControl


def reference(**keys: Any) -> "Rig":
    return Rig(camera_from_table({"extends": "reference", **keys}))


class Frame(NamedTuple):
    header: StreamHeader
    info: ks.FrameInfo
    report: FrameReport

    @property
    def time(self) -> int:
        return self.header.PresentationTime.Time

    @property
    def items(self) -> dict[int, bytes]:
        return {item.id: item.data for item in walk(self.report.metadata).items}

    @property
    def stats(self) -> CaptureStats:
        return CaptureStats.unpack(self.items[MetadataId.CaptureStats])


class Rig:
    def __init__(self, spec: CameraSpec) -> None:
        self.sim = Simulator(spec)
        self.filter = self.sim.open_filter().handle
        self.habits = spec.habits

    def ask(
        self, set_id: UUID, item: int, flags: int, value: bytes, extra: bytes = b"", on: int = 0
    ) -> Reply:
        if flags == GET and self.habits.copy_payload == "needed":
            flags |= ks.KSPROPERTY_TYPE_COPYPAYLOAD
        request = Identifier(set_id, item, flags).pack() + extra
        return self.sim.ioctl(on or self.filter, ks.IOCTL_KS_PROPERTY, request, value)

    def ask_pin(self, pin: int, item: int, extra: bytes = b"") -> Reply:
        extra = pin.to_bytes(8, "little") + extra
        query = self.ask(guids.KSPROPSETID_Pin, item, GET, b"", extra)
        return self.ask(guids.KSPROPSETID_Pin, item, GET, bytes(query.returned), extra)

    def ranges(self, pin: int, item: int = PinProperty.DATARANGES) -> list[Range]:
        data, offset, found = self.ask_pin(pin, item).data, MultipleItem.sizeof(), []
        while offset < len(data):
            head = DataFormat.unpack(data, offset)
            found.append(Range.unpack(data[offset:]))
            offset += aligned(head.FormatSize)
            if head.Flags & KSDATARANGE_ATTRIBUTES:
                offset += aligned(MultipleItem.unpack(data, offset).Size)
        return found

    def intersect(self, pin: int, offered: Range, wanted: Format | None = None) -> Reply:
        body = offered.replace(default=wanted or offered.default).pack()
        items = MultipleItem(MultipleItem.sizeof() + len(body), 1).pack() + body
        return self.ask_pin(pin, PinProperty.DATAINTERSECTION, items)

    def create(self, pin: int, number: int = 0) -> Opened:
        agreed = self.intersect(pin, self.ranges(pin)[number]).data
        return self.sim.create_pin(self.filter, ks.PinConnect(PinId=pin).pack() + agreed)

    def move(self, handle: int, *states: State) -> int:
        for state in states:
            value = state.to_bytes(4, "little")
            if status := self.ask(guids.KSPROPSETID_Connection, 0, SET, value, on=handle).status:
                return status
        return 0

    def start(self, handle: int) -> int:
        return self.move(handle, State.ACQUIRE, State.PAUSE, State.RUN)

    def run(self, pin: int, number: int = 0) -> int:
        opened = self.create(pin, number)
        assert (opened.status, self.start(opened.handle)) == (0, 0)
        return opened.handle

    def queue(self, handle: int, count: int) -> list[int]:
        reads = [self.sim.queue_read(handle, 2**31, self.habits.header_size) for _ in range(count)]
        assert not any(read.status for read in reads)
        return [read.handle for read in reads]

    def frames(self, handle: int, count: int) -> list[StreamHeader]:
        found = []
        for _ in range(count):
            read = self.sim.queue_read(handle, 2**31).handle
            reply = self.sim.wait_read(read, 100 * SECOND)
            if reply is None:
                self.sim.close(read)
                break
            found.append(StreamHeader.unpack(reply.data))
        return found

    def read(self, handle: int, count: int, metadata: int = 4096) -> list[Frame]:
        """One read at a time, each with a metadata buffer of this size unless it is 0."""
        found = []
        for _ in range(count):
            buffer = MetadataBuffer(metadata) if metadata else None
            read = self.sim.queue_read(handle, 2**31, self.habits.header_size, buffer).handle
            reply = self.sim.wait_read(read, 5 * SECOND)
            if reply is None or reply.frame is None:
                self.sim.close(read)
                break
            data = reply.data.ljust(128, b"\0")
            info = ks.FrameInfo.unpack(data, StreamHeader.sizeof())
            found.append(Frame(StreamHeader.unpack(data), info, reply.frame))
        return found

    def idle(self, duration: int) -> None:
        assert not self.sim.wait_event(self.event("WARMSTART").handle, duration)

    def set_format(self, handle: int, pin: int, number: int) -> int:
        agreed = self.intersect(pin, self.ranges(pin)[number]).data
        item = ks.ConnectionProperty.DATAFORMAT
        return self.ask(guids.KSPROPSETID_Connection, item, SET, agreed, on=handle).status

    def set_frames(self, *frames: Sequence[Item]) -> int:
        group = guids.KSPROPERTYSETID_PerFrameSettingControl
        return self.ask(group, ks.PerFrameProperty.SET, SET, pack_settings(frames)).status

    def fps(self, handle: int, count: int = 61) -> float:
        times = [each.PresentationTime.Time for each in self.frames(handle, count)]
        assert len(times) == count
        assert all(later > earlier for earlier, later in pairwise(times))
        return (count - 1) * SECOND / (times[-1] - times[0])

    def trigger(self, mode: int, pin: int = PHOTO) -> int:
        value = ks.VideoControlMode(StreamIndex=pin, Mode=mode).pack()
        return self.ask(guids.PROPSETID_VIDCAP_VIDEOCONTROL, 3, SET, value, value[24:]).status

    def get(self, name: str, pin: int = FILTERSCOPE) -> Reply:
        size = self.ask(CONTROL_SET, BY_NAME[name].id, GET, b"").returned
        buffer = Header(1, pin, size).pack().ljust(size, b"\0")
        return self.ask(CONTROL_SET, BY_NAME[name].id, GET, buffer)

    def header(self, name: str, pin: int = FILTERSCOPE) -> Header:
        return Header.unpack(self.get(name, pin).data)

    def payload(self, name: str, pin: int = FILTERSCOPE) -> Any:
        kind = BY_NAME[name].payload
        assert kind
        return kind.unpack(self.get(name, pin).data, HEADER_SIZE)

    def send(
        self, name: str, flags: int, body: Structure | bytes | None = None, pin: int = FILTERSCOPE
    ) -> int:
        current = self.get(name, pin).data
        if body is None:
            body = current[HEADER_SIZE:]
        data = body if isinstance(body, bytes) else body.pack()
        header = Header(
            1, pin, HEADER_SIZE + len(data), 0, flags, Header.unpack(current).Capability
        )
        return self.ask(CONTROL_SET, BY_NAME[name].id, SET, header.pack() + data).status

    def event(self, name: str) -> Opened:
        request = Identifier(guids.KSEVENTSETID_ExtendedCameraControl, BY_NAME[name].id, 1)
        return self.sim.enable_event(self.filter, request.pack())

    def set(
        self, name: str, flags: int, body: Structure | bytes | None = None, pin: int = FILTERSCOPE
    ) -> int:
        """SET, and wait for the event if the control has one."""
        event = self.event(name)
        status = self.send(name, flags, body, pin)
        if not event.status:
            assert status or self.sim.wait_event(event.handle, 5 * SECOND)
            self.sim.close(event.handle)
        return status

    def select(self, profile: UUID, index: int = 0) -> int:
        return self.set("PROFILE", 0, ProfileChoice(profile, index))

    def sequence_mode(self, variable: bool = False, history: int = 0) -> int:
        return self.set("PHOTOMODE", 1, PhotoMode(history, 0, variable), PHOTO)
