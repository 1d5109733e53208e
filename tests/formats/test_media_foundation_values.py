"""What the Windows half of the Media Foundation adapter decides without Windows."""

import math
import struct

import pytest

from adapters.jpeg import is_jpeg, jpeg_headers, jpeg_size
from adapters.media_foundation import capture_metadata as keys
from adapters.media_foundation.capture_metadata import as_items
from adapters.media_foundation.hresults import status_of
from adapters.seam import DeviceInfo, DeviceUnavailableError
from adapters.windows.selection import choose, choose_source
from ksmedia.controls.extended import Q24, DigitalWindow, Ratio
from ksmedia.errors import InputError
from ksmedia.layout import I32_MAX
from ksmedia.status import Status
from ksmedia.streaming.metadata import CaptureStats, FrameIllumination, Stat, WindowItem, walk


@pytest.mark.parametrize(
    ("hresult", "status"),
    [
        (0, 0),
        (1, 0),  # S_FALSE
        (0x800700EA, Status.BUFFER_OVERFLOW),
        (0x80070492, Status.SET_NOT_FOUND),
        (0x80070005, Status.ACCESS_DENIED),
        (0x80070000, 0x80070000),  # a failure, though it wraps success
        (0x80004001, Status.INVALID_FUNCTION),
        (0x80004005, 0x80004005),
        (0xC00D3E8D, Status.NOT_FOUND),
        (0xC00D3EA3, Status.PREEMPTED),
        (0xC00D3E85, 0xC00D3E85),
        (0xD0000225, Status.NOT_FOUND),
        (0x90000005, Status.BUFFER_OVERFLOW),
        (0xD0000005, 0xD0000005),
    ],
)
def test_an_hresult_is_unwrapped_or_kept(hresult, status):
    assert status_of(hresult) == status


class Bag:
    def __init__(self, uint32=(), uint64=(), blob=()):
        self.uint32, self.uint64, self.blob = dict(uint32).get, dict(uint64).get, dict(blob).get


def window(*fractions):
    return Bag(blob={keys.DIGITALWINDOW: struct.pack("<3d", *fractions)})


def test_each_attribute_fills_its_field_and_sets_its_flag():
    narrow = (keys.ISO_SPEED, keys.FOCUSSTATE, keys.LENS_POSITION, keys.WHITEBALANCE, keys.FLASH)
    bag = Bag(
        uint32=zip((*narrow, keys.FLASH_POWER, keys.ZOOMFACTOR), range(1, 8), strict=True),
        uint64={keys.EXPOSURE_TIME: 2**33, keys.SCENE_MODE: 9, keys.SENSORFRAMERATE: 30 << 32 | 1},
        blob={keys.EXPOSURE_COMPENSATION: struct.pack("<Qi4x", 4, -2)},
    )
    assert CaptureStats.unpack(as_items(bag)) == CaptureStats(
        Flags=0x7FF,
        ExposureTime=2**33,
        ExposureCompensationFlags=4,
        ExposureCompensationValue=-2,
        IsoSpeed=1,
        FocusState=2,
        LensPosition=3,
        WhiteBalance=4,
        Flash=5,
        FlashPower=6,
        ZoomFactor=7,
        SceneMode=9,
        SensorFramerate=Ratio.of(30, 1),
    )


def test_a_zero_counts_and_only_the_lowest_bit_of_the_illumination_does():
    bag = Bag(uint32={keys.FLASH: 0}, uint64={keys.FRAME_ILLUMINATION: 0xF1})
    assert [item.data for item in walk(as_items(bag)).items] == [
        CaptureStats(Flags=Stat.FLASH.value).pack(),
        FrameIllumination(Flags=1).pack(),
    ]


@pytest.mark.parametrize(
    "bag",
    [
        Bag(),
        Bag(uint32={keys.EXPOSURE_TIME: 1}),
        Bag(blob={keys.EXPOSURE_COMPENSATION: bytes(11), keys.DIGITALWINDOW: bytes(16)}),
        window(0, math.nan, 1),
    ],
)
def test_no_item_is_made_up(bag):
    assert as_items(bag) == b""


def test_a_window_is_in_q24_and_stays_within_or_beyond_the_frame():
    def converted(*fractions):
        return WindowItem.unpack(as_items(window(*fractions))).Window

    assert converted(0.25, 0, 0.5) == DigitalWindow(Q24 // 4, 0, Q24 // 2)
    half_a_step = 0.5 / Q24
    at_the_edge = converted(3 * half_a_step, 0, 1 - half_a_step * 3)
    assert at_the_edge.OriginX + at_the_edge.WindowSize <= Q24
    assert converted(-math.inf, 0, 1e300) == DigitalWindow(-I32_MAX, 0, I32_MAX)


@pytest.mark.parametrize(
    "data",
    [
        b"\xff\xd8\xff\xe1\xff\xff"
        + bytes(0xFFFD)
        + b"\xff\xc0\x00\x11\x08\0\xf0\1\x40"
        + bytes(99),
        b"\xff\xd8\xff\xda" + bytes(99),
        b"\x10\x80" * 50,
    ],
    ids=["behind a thumbnail", "no frame header", "no JPEG"],
)
def test_the_headers_of_a_jpeg_tell_what_the_whole_does(data):
    whole = memoryview(data)
    kept = memoryview(jpeg_headers(whole))
    assert (is_jpeg(kept), jpeg_size(kept)) == (is_jpeg(whole), jpeg_size(whole))
    assert len(kept) <= 11


def cameras(*names):
    return [(DeviceInfo(name, "mf"), (rf"\\?\{index}#x",)) for index, name in enumerate(names)]


@pytest.mark.parametrize("selector", ["", "0", "studio cam", "cam", r"\\?\0#X"])
def test_a_selector_means_the_same_kernel_filter_through_both_adapters(selector):
    listed = cameras("Studio cam", "Studio cam (virtual)")
    assert choose_source(listed, selector, 1) == choose(listed[:1], selector) == 0


def test_a_software_camera_is_chosen_where_no_kernel_filter_fits_as_well():
    listed = cameras("Studio cam", "Studio", "Virtual one", "Virtual two")
    assert [choose_source(listed, each, 1) for each in ("3", "studio", "one")] == [3, 1, 2]
    assert choose_source(listed[2:3], "", 0) == 0
    with pytest.raises(InputError, match="--device mf:INDEX"):
        choose_source(listed, "virtual", 1)
    with pytest.raises(DeviceUnavailableError, match="3: Virtual two"):
        choose_source(listed, "4", 1)
