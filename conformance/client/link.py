"""The calls of one case: traced, and screened for hangs and bench trouble."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from threading import Event
from uuid import UUID

from adapters import calls
from adapters.calls import Answer, Call, Channel, Exchange, NotRecordedError, UnansweredError
from adapters.seam import DeviceInfo
from adapters.transcript import control_of, transcript
from conformance.client.errors import BenchFault, CannotCarry, Hang, NotRecorded, NotRun, Symptom
from ksmedia.layout import Hex
from ksmedia.status import IN_USE, NEEDS_ROOM, REMOVED, Status, status_name
from ksmedia.streaming import ks

# Far above any real reply. A driver that asks for more gets this much, and its reply is judged.
MAX_ROOM = 4 * 2**20

CHANGED_PROCEDURE = "the rule now goes about it in another way than the recording"
REMOVED_ADVICE = (
    "the camera is gone. Check its cable, power and privacy switch, and whether the driver crashed"
)


@dataclass
class Device:
    """What outlives a case."""

    channel: Channel
    info: DeviceInfo
    timeout: int
    interrupted: Event = field(default_factory=Event)
    halted: str = ""  # why nothing more may be sent
    adapter_error: str = ""  # the first, kept here since a test may take its call for optional


class Link:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.trace: list[Exchange] = []
        self.restoring = False
        device.channel.begin_case()

    @property
    def now(self) -> int:
        """When the last answer came. Rules have no other clock."""
        return self.trace[-1].answer.at if self.trace else 0

    def time_taken(self, start: int, end: int) -> int:
        """Less what the bench itself took, as to record, before the last request in between."""
        between = [each for each in self.trace if start < each.answer.at <= end]
        while between and not isinstance(between[-1].call, calls.Ioctl):
            between.pop()
        return end - start - sum(each.answer.delay for each in between)

    def lines(self, start: int = 0, end: int | None = None) -> tuple[str, ...]:
        return tuple(map(str, transcript(self.trace[start:end])))

    @contextmanager
    def despite_interrupt(self) -> Iterator[None]:
        """For calls that clean up in the middle of a case."""
        was_restoring, self.restoring = self.restoring, True
        try:
            yield
        finally:
            self.restoring = was_restoring

    def send(self, call: Call) -> Answer:
        if self.device.halted:
            raise NotRun(self.device.halted)
        if self.device.interrupted.is_set() and not self.restoring:
            raise KeyboardInterrupt
        try:
            answer = self.device.channel.send(call)
        except NotRecordedError as miss:
            raise NotRecorded(f"{CHANGED_PROCEDURE}: {miss}") from None
        except UnansweredError as miss:
            raise NotRun(str(miss)) from None
        self.trace.append(Exchange(call, answer))
        if answer.error:
            raise self._adapter_failure(answer)
        if answer.status == Status.NEVER_COMPLETED:
            self.device.halted = f"the driver hung: {self.lines()[-1]}"
            raise Hang(Symptom.HUNG, "the request completes", self.lines()[-1], control_of(call))
        if answer.status in REMOVED:
            self.device.halted = f"{REMOVED_ADVICE} (last calls: {'; '.join(self.lines()[-2:])})"
            raise BenchFault(self.device.halted, fatal=True)
        return answer

    def _adapter_failure(self, answer: Answer) -> NotRun:
        """After an exception the run goes on, unless that kept the camera from being restored."""
        reason = f"{answer.error} (the call was {transcript(self.trace)[-1].asked})"
        self.device.adapter_error = self.device.adapter_error or reason
        if answer.status == Status.ADAPTER_LOST or self.restoring:
            self.device.halted = reason
        return NotRun(reason)

    def check_presence(self) -> None:
        """A camera that is being removed answers with all sorts of errors."""
        try:
            self.send(calls.IsPresent())
        except NotRun:
            return

    def rule_out_bench(self, status: int) -> None:
        """Call this before a refusal is held against the driver."""
        if status == Status.PREEMPTED:
            raise BenchFault(
                "another application took the camera away (pre-empted). Close it, and switch off "
                "Windows Hello and presence sensing on the bench"
            )
        if status in IN_USE:
            raise BenchFault(
                f"the camera is in use ({status_name(status)}). Close other camera applications, "
                "and stop the Windows Camera Frame Server service if it holds on"
            )
        if status == Status.ACCESS_DENIED:
            self.check_presence()
            raise BenchFault(
                "camera access is switched off. Allow it for desktop apps in "
                "Settings > Privacy & security > Camera"
                if self.device.info.privacy_blocked
                else "access to the camera was denied. Check Settings > Privacy & security > "
                "Camera, and try an elevated prompt"
            )

    def open_filter(self, reference: str = "") -> int:
        answer = self._carried(calls.OpenFilter(reference))
        if answer.status:
            self.rule_out_bench(answer.status)
            self.check_presence()
            raise BenchFault(
                f"the camera cannot be opened ({status_name(answer.status)}). "
                "Check its state in Device Manager"
            )
        return answer.handle

    def request(self, handle: int, request: bytes, output: bytes = b"", room: int = 0) -> Answer:
        """IOCTL_KS_PROPERTY with a buffer that starts with `output`."""
        start = Hex(output.rstrip(b"\0"))
        room = max(room, len(output))
        return self._carried(calls.Ioctl(handle, ks.IOCTL_KS_PROPERTY, Hex(request), room, start))

    def value(self, handle: int, request: bytes, room: int, output: bytes = b"") -> bytes | None:
        """The reply to a question that can do without one: None if there is no answer."""
        try:
            answer = self.request(handle, request, output, room)
        except (NotRecorded, CannotCarry):
            return None
        return None if answer.status else answer.data

    def sized_request(self, handle: int, request: bytes, least: int = 0) -> tuple[Answer, Answer]:
        """Ask for the size, then for the value. Gives both answers."""
        size_query = self.request(handle, request)
        if size_query.status not in NEEDS_ROOM and size_query.status != Status.SUCCESS:
            return size_query, size_query
        room = min(max(size_query.returned, least), MAX_ROOM) or MAX_ROOM // 16
        return size_query, self.request(handle, request, room=room)

    def create_pin(self, handle: int, connect: bytes) -> Answer:
        return self._carried(calls.CreatePin(handle, Hex(connect)))

    def close(self, handle: int) -> None:
        self.send(calls.Close(handle))

    def _carried(self, call: Call) -> Answer:
        answer = self.send(call)
        if answer.status == Status.NOT_IN_ADAPTER:
            line = self.lines(len(self.trace) - 1)[-1]
            raise CannotCarry(f"cannot carry '{line.partition(' > ')[0]}'")
        return answer


@cache
def identifier(group: UUID, item: int, flags: int) -> bytes:
    return ks.Identifier(group, item, flags).pack()
