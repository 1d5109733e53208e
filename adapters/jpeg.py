"""What the header of a JPEG says (ITU-T T.81, annex B). No entropy-coded byte is read."""

_MARKER = 0xFF
_START = b"\xff\xd8\xff"  # SOI, and the first byte of the marker after it
_FRAME_HEADERS = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}  # less DHT, JPG and DAC
_WITHOUT_LENGTH = frozenset({0x01, *range(0xD0, 0xD8)})  # TEM and RSTm
_TOO_LATE = frozenset({0x00, 0xD8, 0xD9, 0xDA})  # no marker, SOI, EOI and SOS
_FRAME_HEADER_SIZE = 9  # up to the width
_MOST_STEPS = 4096  # a buffer full of 0xFF would otherwise be walked to its end


def is_jpeg(data: memoryview) -> bool:
    return data[: len(_START)] == _START


def jpeg_size(data: memoryview) -> tuple[int, int] | None:
    """Width and height."""
    at = _frame_header(data)
    if at is None:
        return None
    width, height = _word(data, at + 7), _word(data, at + 5)
    return (width, height) if height else None  # 0 leaves it to a later DNL segment


def jpeg_headers(data: memoryview) -> bytes:
    """A few bytes of which `is_jpeg` and `jpeg_size` say the same as of the whole."""
    at = _frame_header(data)
    if at is None:
        return bytes(data[: len(_START)])
    return bytes(data[:2]) + bytes(data[at : at + _FRAME_HEADER_SIZE])


def _frame_header(data: memoryview) -> int | None:
    """Segments are skipped whole, so that of an EXIF thumbnail is not taken for it."""
    if not is_jpeg(data):
        return None
    at = 2
    for _ in range(_MOST_STEPS):
        if at + _FRAME_HEADER_SIZE > len(data) or data[at] != _MARKER or data[at + 1] in _TOO_LATE:
            break
        marker = data[at + 1]
        if marker in _FRAME_HEADERS:
            return at
        if marker == _MARKER:  # a fill byte
            at += 1
        else:
            at += 2 if marker in _WITHOUT_LENGTH else 2 + _word(data, at + 2)
    return None


def _word(data: memoryview, at: int) -> int:
    return int.from_bytes(data[at : at + 2], "big")
