"""Requests that may corrupt a driver's memory are sent with `unsafe`, and only then."""

from collections.abc import Iterator

import pytest

from adapters.live import LiveChannel
from adapters.seam import Opened, Reply
from adapters.simulator import Simulator, load_camera
from conformance.client.errors import CannotLook
from conformance.client.link import Device, Link
from conformance.client.survey import survey
from conformance.rules.common.camera import Camera, Facts
from ksmedia import guids
from ksmedia.controls.extended import FILTERSCOPE, HEADER_SIZE, Header, Ratio
from ksmedia.controls.settings import RawSet, unpack_regions
from ksmedia.controls.table import BY_ID, BY_NAME
from ksmedia.errors import MalformedError
from ksmedia.layout import Hex
from ksmedia.profiles.structures import ProfileSources
from ksmedia.status import Status
from ksmedia.streaming import ks
from ksmedia.streaming.ranges import DataRange, Format, walk_ranges
from reports.record import Outcome
from tests.rules.support import results_of, run

PINS, MOST_REGIONS = 3, 4  # of the reference camera
LARGEST_SIDE, LONGEST_INTERVAL = 16384, 100 * ks.SECOND


def control_hazards(name: str, buffer: bytes, *, is_set: bool) -> Iterator[str]:
    header, payload = Header.unpack(buffer), buffer[HEADER_SIZE:]
    if PINS <= header.PinId < FILTERSCOPE:
        yield "no such pin"
    if header.Size > len(buffer):
        yield "Size beyond the buffer"
    if is_set and name == "PHOTOMAXFRAMERATE" and any(payload) and not Ratio.unpack(payload).fps:
        yield "n/0 or 0/n"
    if is_set and name == "ROI_ISPCONTROL":
        try:
            if any(len(regions) > MOST_REGIONS for _, regions in unpack_regions(payload)):
                yield "too many regions"
        except MalformedError:
            yield "count beyond the buffer"


def format_hazards(wanted: Format) -> Iterator[str]:
    if not all(0 < side <= LARGEST_SIDE for side in (wanted.size.cx, wanted.size.cy)):
        yield "zero or huge size"
    if wanted.timing and not 0 < wanted.timing.AvgTimePerFrame <= LONGEST_INTERVAL:
        yield "zero or huge interval"
    if isinstance(wanted, DataRange):
        caps = wanted.caps
        if min(caps.OutputGranularityX, caps.OutputGranularityY, caps.MinFrameInterval) <= 0:
            yield "zero or huge size"


class Watched(Simulator):
    def __init__(self) -> None:
        super().__init__(load_camera("reference"))
        self.hazards: set[str] = set()

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        target = ks.Identifier.unpack(request.ljust(ks.Identifier.sizeof(), b"\0"))
        is_set = bool(target.Flags & ks.KSPROPERTY_TYPE_SET)
        is_control = target.Set == guids.KSPROPERTYSETID_ExtendedCameraControl
        if is_control and is_set and len(output) < BY_ID[target.Id].size:
            self.hazards.add("short buffer")
        elif target.Set == guids.PROPSETID_VIDCAP_VIDEOCONTROL:
            stream = int.from_bytes(request[ks.Identifier.sizeof() :][:4], "little")
            self.hazards.update(["no such stream"] * (stream >= PINS))
        elif is_control and len(output) >= HEADER_SIZE:
            self.hazards.update(control_hazards(BY_ID[target.Id].name, output, is_set=is_set))
        elif (target.Set, target.Id) == (guids.KSPROPSETID_Pin, ks.PinProperty.DATAINTERSECTION):
            for wanted in walk_ranges(request[ks.PinRequest.sizeof() :]):
                self.hazards.update(format_hazards(wanted))
        return super().ioctl(handle, code, request, output)

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        self.hazards.update(format_hazards(Format(connect[ks.PinConnect.sizeof() :])))
        return super().create_pin(handle, connect)


def test_none_is_sent_by_default() -> None:
    camera = Watched()
    run(camera)
    assert camera.hazards == set()


def test_each_kind_is_sent_when_asked_for() -> None:
    camera = Watched()
    report = run(
        camera, "H-27", "C-14", "CC-45", "CC-46", "CC-51", "M-18", "VC-1", unsafe=True, examples=20
    )
    assert results_of(report) == []
    assert camera.hazards == {
        "no such pin",
        "no such stream",
        "short buffer",
        "Size beyond the buffer",
        "count beyond the buffer",
        "too many regions",
        "n/0 or 0/n",
        "zero or huge size",
        "zero or huge interval",
    }


def test_a_case_from_a_camera_with_more_pins_is_not_sent() -> None:
    watched = Watched()
    link = Link(Device(LiveChannel(watched, ()), watched.describe(), ks.SECOND))
    camera = Camera(link, Facts(watched.describe(), ProfileSources(), fresh=False, unsafe=False))
    survey(camera)
    stray = Header(PinId=PINS, Size=HEADER_SIZE + 8)
    with pytest.raises(CannotLook, match="no pin 3"):
        camera.controls.send(RawSet("PHOTOMAXFRAMERATE", stray, Hex(bytes(8))))
    with pytest.raises(CannotLook, match="no pin 3"):
        camera.controls.raw_get(camera.facts.offer("PHOTOMAXFRAMERATE").route, stray)
    assert watched.hazards == set()


class TrustsTheLength(Watched):
    """Its zoom takes whatever lies behind a short buffer, and is then out of order."""

    is_spoilt = False

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        zoom = BY_NAME["ZOOM"]
        group = guids.KSPROPERTYSETID_ExtendedCameraControl
        if request == ks.Identifier(group, zoom.id, ks.KSPROPERTY_TYPE_SET).pack():
            if self.is_spoilt:
                return Reply(Status.GEN_FAILURE)
            if len(output) < zoom.size:
                self.is_spoilt = True
                return Reply(Status.SUCCESS)
        return super().ioctl(handle, code, request, output)

    def open_filter(self, reference: str = "") -> Opened:
        self.is_spoilt = False
        return super().open_filter(reference)


def test_harm_from_a_short_buffer_is_a_failure() -> None:
    (found,) = results_of(run(TrustsTheLength(), "H-27", unsafe=True))
    assert (found.rule, found.subject) == ("C-25", BY_NAME["ZOOM"].sdk_name)
    assert any("SET ZOOM, in a buffer of" in call for call in found.calls)


class ChecksThePinByAShift(Watched):
    """It goes on to use a PinId whose low five bits name a pin, and never comes back."""

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        group, control = guids.KSPROPERTYSETID_ExtendedCameraControl, BY_NAME["PHOTOMAXFRAMERATE"]
        is_set = request == ks.Identifier(group, control.id, ks.KSPROPERTY_TYPE_SET).pack()
        pin = Header.unpack(output).PinId if is_set and len(output) >= HEADER_SIZE else 0
        if pin >= PINS > pin % 32:
            return Reply(Status.NEVER_COMPLETED)
        return super().ioctl(handle, code, request, output)


@pytest.mark.parametrize(("unsafe", "found"), [(False, []), (True, ["KS-1"])])
def test_a_pin_id_that_wraps_is_sent_only_if_unsafe(unsafe: bool, found: list[str]) -> None:
    report = run(ChecksThePinByAShift(), "H-27", unsafe=unsafe)
    assert [result.rule for result in results_of(report)] == found


class DiesOfAPhotoMode(Watched):
    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        group, control = guids.KSPROPERTYSETID_ExtendedCameraControl, BY_NAME["PHOTOMODE"]
        if request == ks.Identifier(group, control.id, ks.KSPROPERTY_TYPE_SET).pack():
            return Reply(Status.DEVICE_NOT_CONNECTED)
        return super().ioctl(handle, code, request, output)


def test_a_lost_device_is_not_called_a_photo_mode_that_cannot_be_put_back() -> None:
    report = run(DiesOfAPhotoMode(), "H-27", unsafe=True)
    assert report.incomplete.startswith("the camera is gone")
    assert "SET PHOTOMODE" in report.incomplete


class TrustsTheStreamIndex(Watched):
    def open_filter(self, reference: str = "") -> Opened:
        self.hazards.clear()
        return super().open_filter(reference)

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        if request.startswith(guids.PROPSETID_VIDCAP_VIDEOCONTROL.bytes_le) and self.hazards:
            return Reply(Status.GEN_FAILURE)
        return super().ioctl(handle, code, request, output)


def test_harm_from_a_stray_stream_index_is_a_failure() -> None:
    (found,) = results_of(run(TrustsTheStreamIndex(), "VC-1", unsafe=True))
    assert (found.rule, found.outcome) == ("VC-1", Outcome.FAILED)
    assert "after requests with StreamIndex" in found.expected
