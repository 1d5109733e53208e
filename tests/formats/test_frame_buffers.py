"""What the IOCTL adapter tells of a read's buffers, with the test in the driver's place."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.ioctl.marked_buffer import PAGE, MarkedBuffer, room_for
from adapters.ioctl.stream_headers import frame_report, read_headers, without_addresses
from adapters.jpeg import is_jpeg, jpeg_size
from ksmedia.layout import patched
from ksmedia.streaming import ks
from ksmedia.streaming.metadata import StreamMetadataInfo

BASE = 0x10000
SOI = b"\xff\xd8"


def segment(marker, payload):
    return bytes([0xFF, marker]) + (2 + len(payload)).to_bytes(2, "big") + payload


def frame_header(width, height, marker=0xC0):
    size = height.to_bytes(2, "big") + width.to_bytes(2, "big")
    return segment(marker, b"\x08" + size + b"\x01\x01\x11\x00")


def marked(size, alignment=PAGE, base=BASE):
    """The buffer, and the memory from its start on."""
    memory = memoryview(bytearray(room_for(size, alignment)))
    buffer = MarkedBuffer(memory, base, size, alignment)
    return buffer, memory[buffer.address - base :]


VGA = frame_header(640, 480)


@pytest.mark.parametrize(
    ("rest", "size"),
    [
        pytest.param(VGA, (640, 480), id="baseline"),
        pytest.param(frame_header(640, 480, 0xC2), (640, 480), id="progressive"),
        pytest.param(segment(0xE1, SOI + frame_header(160, 120)) + VGA, (640, 480), id="thumbnail"),
        pytest.param(segment(0xC4, bytes(range(20))) + VGA, (640, 480), id="Huffman table first"),
        pytest.param(b"\xff\xff\xff\x01" + VGA, (640, 480), id="fill bytes and TEM"),
        pytest.param(segment(0xDA, b"") + VGA, None, id="scan first"),
        pytest.param(frame_header(640, 0), None, id="height left to DNL"),
        pytest.param(VGA[:8], None, id="cut short"),
        pytest.param(b"\xff\xe0\x00\x00" + VGA, None, id="length 0"),
        pytest.param(b"\xff" * 10_000 + VGA, None, id="endless fill"),
    ],
)
def test_the_size_of_a_jpeg_is_that_of_its_frame_header(rest, size):
    data = memoryview(SOI + rest)
    assert (is_jpeg(data), jpeg_size(data)) == (True, size)


@pytest.mark.parametrize("data", [b"", SOI, SOI + b"\0" + VGA, b"\0\0" + VGA])
def test_other_data_is_no_jpeg(data):
    assert (is_jpeg(memoryview(data)), jpeg_size(memoryview(data))) == (False, None)


@given(st.lists(st.sampled_from([b"\xff", b"\xff\xe0", b"\0", b"\x02", b"\xff\xc0", VGA])))
def test_a_size_comes_only_from_a_frame_header(parts):
    rest = b"".join(parts)
    assert jpeg_size(memoryview(SOI + rest)) is None or b"\xff\xc0" in rest


@pytest.mark.parametrize("size", [1, 17, 257, 153_600])
@pytest.mark.parametrize("colour", [0x00, 0x10, 0x80, 0xFF])
def test_a_flat_frame_is_written_and_an_untouched_one_is_not(size, colour):
    buffer, memory = marked(size)
    buffer.put_samples()
    assert not buffer.is_written()
    memory[:size] = bytes([colour]) * size
    assert (buffer.is_written(), buffer.overrun()) == (True, 0)


@pytest.mark.parametrize("part", [slice(0, 4), slice(90_000, 100_000)])
def test_a_frame_that_fills_only_part_of_the_buffer_is_written(part):
    buffer, memory = marked(100_000)
    buffer.put_samples()
    memory[part] = bytes(part.stop - part.start)
    assert buffer.is_written()


@pytest.mark.parametrize(("gap", "count"), [(0, 1), (0, 640), (100, 8)])
def test_bytes_behind_the_buffer_are_counted(gap, count):
    buffer, memory = marked(1000)
    memory[1000 + gap : 1000 + gap + count] = bytes(count)
    assert buffer.overrun() == count


def test_an_intact_guard_in_a_page_of_its_own_proves_nothing():
    buffer, memory = marked(2 * PAGE)
    assert buffer.overrun() is None
    memory[2 * PAGE] = 0
    assert buffer.overrun() == 1


@given(st.sampled_from([0, 80, 4032, 4096]), st.integers(4, 13), st.integers(0, 4))
def test_a_buffer_is_aligned_and_keeps_its_guard_in_its_last_page_if_it_can(size, power, page):
    buffer, _ = marked(size, 2**power, BASE + page * PAGE)
    assert (buffer.address % 2**power, len(buffer.data)) == (0, size)
    assert buffer.overrun() == (None if 2**power >= PAGE and not size % PAGE else 0)


@pytest.mark.parametrize(("asked", "size"), [(0, 160), (72, 160), (136, 192)])
def test_the_metadata_info_follows_the_frame_info(asked, size):
    metadata, _ = marked(256, 64)
    headers = read_headers(marked(1000)[0], metadata, asked)
    header = ks.StreamHeader.unpack(headers)
    assert (header.Size, len(headers), header.OptionsFlags) == (size, size, 0x5000)
    assert StreamMetadataInfo.unpack(headers, 128) == StreamMetadataInfo(256, 0, BASE, 0, 1)


def test_a_read_without_a_metadata_buffer_does_not_claim_one():
    headers = read_headers(marked(1000)[0], None, 136)
    assert (ks.StreamHeader.unpack(headers).OptionsFlags, headers[128:]) == (0x4000, bytes(64))
    assert ks.StreamHeader.unpack(without_addresses(headers)).Data == 0


@pytest.mark.parametrize(("used", "size"), [(0, None), (5, None), (2**32 - 1, (640, 480))])
def test_the_drivers_counts_never_lead_outside_a_buffer(used, size):
    (frame, pixels), (metadata, _) = marked(1000), marked(256, 64)
    pixels[: len(SOI + VGA)] = SOI + VGA
    headers = read_headers(frame, metadata, 0)
    headers = patched(headers, 0, ks.StreamHeader(DataUsed=used).pack())
    headers = patched(headers, 128, StreamMetadataInfo(2**20, used, 1, 2).pack())
    report = frame_report(headers, frame, metadata, None)
    assert (report.jpeg_size, len(report.metadata)) == (size, min(used, 256))
    assert StreamMetadataInfo.unpack(report.metadata_info) == StreamMetadataInfo(2**20, used)
