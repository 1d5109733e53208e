"""A simulated camera whose replies are corrupted on their way out."""

from itertools import accumulate, pairwise
from random import Random

from adapters.seam import Opened, Reply
from adapters.simulator import CameraSpec, Simulator
from conformance.client.link import MAX_ROOM, identifier
from conformance.client.restore import STEERING
from ksmedia.controls.extended import HEADER_SIZE
from ksmedia.controls.table import BY_NAME
from ksmedia.guids import KSPROPERTYSETID_ExtendedCameraControl, KSPROPSETID_Pin
from ksmedia.layout import patched
from ksmedia.status import REMOVED, Status
from ksmedia.streaming.ks import KSPROPERTY_TYPE_GET, PinProperty
from ksmedia.streaming.ranges import walk_ranges
from ksmedia.streaming.video import DataFormat

_EXTREMES = (0, 1, 2, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, 0xFFFFFFFE, 0x10000, 0x00FFFFFF)
_STATUSES = (*sorted(set(Status) - REMOVED - {Status.NEVER_COMPLETED}), 0xC0000001)
_MOMENTS = ((True, False), (False, True), (True, True))
_STEERING = tuple(
    identifier(KSPROPERTYSETID_ExtendedCameraControl, BY_NAME[name].id, 0)[:20]
    for name in sorted(STEERING)
)
_CONTROLS = KSPROPERTYSETID_ExtendedCameraControl.bytes_le
_RANGES = identifier(KSPROPSETID_Pin, PinProperty.DATARANGES, KSPROPERTY_TYPE_GET)
_MOST_CALLS = 500_000
_LARGEST_FRAME = 512 * 2**20


class Overrun(BaseException):
    """Not an Exception, so that the suite cannot take it for an error of one case."""


class Liar(Simulator):
    """The seed decides how often it lies, when, and whether a request always gets the same lie."""

    def __init__(self, spec: CameraSpec, seed: int) -> None:
        super().__init__(spec)
        self.lies = 0
        self._seed = seed
        self._random = Random(seed)
        self._one_in = self._random.choice((2, 4, 8, 24))
        self._steady = self._random.random() < 0.5
        self._in_survey, self._later = _MOMENTS[seed % len(_MOMENTS)]
        self._filters = 0
        self._calls = 0

    def open_filter(self, reference: str = "") -> Opened:
        self._filters += 1
        return super().open_filter(reference)

    def ioctl(self, handle: int, code: int, request: bytes, output: bytes) -> Reply:
        self._calls += 1
        _within(self._calls, _MOST_CALLS, "requests")
        _within(len(request) + len(output), 2 * MAX_ROOM, "bytes in a request")
        reply = super().ioctl(handle, code, request, output)
        return self._corrupted(reply, len(output), request + bytes([bool(output)]))

    def create_pin(self, handle: int, connect: bytes) -> Opened:
        return self._refusal(connect) or super().create_pin(handle, connect)

    def enable_event(self, handle: int, request: bytes) -> Opened:
        return self._refusal(request) or super().enable_event(handle, request)

    def queue_read(self, pin: int, frame_size: int) -> Opened:
        _within(frame_size, _LARGEST_FRAME, "bytes in a frame")
        return self._refusal(b"queue") or super().queue_read(pin, frame_size)

    def wait_read(self, read: int, timeout: int) -> Reply | None:
        reply = super().wait_read(read, timeout)
        return reply and self._corrupted(reply, len(reply.data), b"read")

    def _dice(self, request: bytes) -> Random | None:
        """None where the truth is told."""
        if not (self._later if self._filters > 1 else self._in_survey):
            return None
        # A lie about these tends to end the run, which would leave most rules untried.
        if request.startswith(_STEERING) and self._seed % 4:
            return None
        dice = Random(self._seed.to_bytes(8, "little") + request) if self._steady else self._random
        if dice.randrange(self._one_in):
            return None
        self.lies += 1
        return dice

    def _refusal(self, request: bytes) -> Opened | None:
        dice = self._dice(request)
        return Opened(dice.choice(_STATUSES[1:])) if dice else None

    def _corrupted(self, reply: Reply, room: int, request: bytes) -> Reply:
        dice = self._dice(request)
        if not dice:
            return reply
        status, returned, data = reply.status, reply.returned, reply.data
        match dice.randrange(10):
            case 0:
                status = dice.choice(_STATUSES)
            case 1:
                returned = dice.randrange(len(data) + 1)
            case 2:
                returned = dice.choice(_EXTREMES)
            case 3:
                start = dice.randrange(len(data) + 1)
                data = data[:start].ljust(len(data), dice.choice((b"\0", b"\xff")))
            case _:
                for _ in range(dice.choice((1, 1, 2, 3 + len(data) // 40))):
                    data = _with_extreme(data, dice.randrange(0, len(data) + 1, 4), dice)
        length = min(returned, room)
        return Reply(int(status), returned, data[:length].ljust(length, b"\0"))


class Boaster(Liar):
    """Every control and every range has one member at an extreme, the same at each reading."""

    def _corrupted(self, reply: Reply, room: int, request: bytes) -> Reply:
        dice, data = Random(self._seed.to_bytes(8, "little") + request), reply.data
        spans = []
        if request.startswith(_CONTROLS) and len(data) > HEADER_SIZE:
            spans = [(dice.choice((16, HEADER_SIZE, HEADER_SIZE)), min(len(data), 96))]
        elif request.startswith(_RANGES) and data:
            ends = list(accumulate((len(each.raw) for each in walk_ranges(data)), initial=8))
            spans = [(start + DataFormat.sizeof(), end) for start, end in pairwise(ends)]
        for start, end in spans * dice.choice((1, 2)):
            self.lies += 1
            data = _with_extreme(data, dice.randrange(start, end, 4), dice)
        return Reply(reply.status, reply.returned, data)

    def _refusal(self, request: bytes) -> Opened | None:
        return None


def _with_extreme(data: bytes, offset: int, dice: Random) -> bytes:
    return patched(data, offset, dice.choice(_EXTREMES).to_bytes(4, "little"))


def _within(number: int, limit: int, what: str) -> None:
    if number > limit:
        raise Overrun(f"{number} {what}")
