"""Patterns in and behind a buffer, which show where a driver wrote without a pass over it."""

from hashlib import shake_128

PAGE = 4096
GUARD = PAGE

_SAMPLES, _SAMPLE_SIZE = 16, 16
# Noise, so that no flat colour or test card equals it. It has neither 0x00 nor 0xFF, which are
# what a stray write most often holds.
_PATTERN = bytes(1 + byte % 254 for byte in shake_128(b"ksconform").digest(GUARD))
_SAMPLE = _PATTERN[:_SAMPLE_SIZE]


def room_for(size: int, alignment: int) -> int:
    """The memory that a MarkedBuffer needs, wherever that memory starts."""
    return 2 * alignment + size + GUARD


class MarkedBuffer:
    """`size` aligned bytes within `memory`, which lies at `base`, and guard bytes behind them."""

    def __init__(self, memory: memoryview, base: int, size: int, alignment: int) -> None:
        start = -base % alignment
        if alignment % PAGE and not (base + start + size) % PAGE:
            start += alignment  # see `overrun`
        self.address = base + start
        self.data = memory[start : start + size]
        self._guard = memory[start + size : start + size + GUARD]
        self._guard[:] = _PATTERN

    def overrun(self) -> int | None:
        """How many guard bytes were changed.

        The kernel maps only a buffer's own pages for the driver. Where the buffer ends with a
        page, a write past it misses the guard, so an intact guard proves nothing.
        """
        guard = bytes(self._guard)
        if guard != _PATTERN:
            return sum(found != put for found, put in zip(guard, _PATTERN, strict=True))
        return 0 if (self.address + len(self.data)) % PAGE else None

    def put_samples(self) -> None:
        for sample in self._samples():
            sample[:] = _SAMPLE[: len(sample)]

    def is_written(self) -> bool:
        """Whether any sample was changed. One is at the start, so a short frame counts."""
        return any(sample != _SAMPLE[: len(sample)] for sample in self._samples())

    def _samples(self) -> list[memoryview]:
        step = max(_SAMPLE_SIZE, -(-len(self.data) // _SAMPLES))
        return [self.data[at : at + _SAMPLE_SIZE] for at in range(0, len(self.data), step)]
