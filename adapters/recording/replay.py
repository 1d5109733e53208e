"""The channel that answers from a recording."""

from collections.abc import Sequence

from adapters import calls
from adapters.calls import Answer, Call, Exchange, NotRecordedError
from adapters.transcript import transcript
from ksmedia import guids
from ksmedia.controls.extended import Header
from ksmedia.errors import MalformedError
from ksmedia.layout import Structure
from ksmedia.streaming import ks


class ReplayChannel:
    """Serves one case at a time.

    Calls that change the device come strictly in order. Between two of them the client may ask its
    questions in any order, leave some out, and ask others, which are not recorded.
    """

    def __init__(self) -> None:
        self._exchanges: Sequence[Exchange] = ()
        self._next = 0  # nothing before this is left to serve
        self._served: set[int] = set()

    def load(self, exchanges: Sequence[Exchange]) -> None:
        self._exchanges = exchanges

    def begin_case(self) -> None:
        self._next = 0
        self._served.clear()

    def send(self, call: Call) -> Answer:
        for position in range(self._next, len(self._exchanges)):
            recorded, answer = self._exchanges[position]
            if _answers(recorded, answer, call) and position not in self._served:
                self._served.add(position)
                if position == self._next or not calls.only_reads(call):
                    self._next = position + 1
                while self._next in self._served:
                    self._next += 1
                return answer
            if not calls.only_reads(recorded):
                break
        raise NotRecordedError(self._miss(call))

    def _miss(self, call: Call) -> str:
        """Whether the call is absent, used up or different."""
        served = self._exchanges[: self._next]
        wanted = transcript([*served, (call, None)])[-1].asked
        if self._next < len(self._exchanges):
            recorded = self._exchanges[self._next].call
            if type(recorded) is type(call):
                difference = _difference(call, recorded)
                return f"the call '{wanted}' is different in the recording: {difference}"
        if any(exchange.call == call for exchange in served):
            return f"the recorded answers to '{wanted}' are used up"
        return f"the call '{wanted}' is absent from the recording"


def _answers(recorded: Call, answer: Answer, call: Call) -> bool:
    """How long a client waits for an event may change, unless it would now have waited longer."""
    if isinstance(call, calls.WaitEvent) and isinstance(recorded, calls.WaitEvent):
        both_wait = call.handle == recorded.handle and call.timeout and recorded.timeout
        if both_wait and (not answer.status or call.timeout < recorded.timeout):
            return True
    return recorded == call


def _difference(wanted: Call, recorded: Call) -> str:
    if isinstance(wanted, calls.Ioctl) and isinstance(recorded, calls.Ioctl):
        for kind, now, then in _headers(wanted, recorded):
            try:
                found = _first_difference(kind.unpack(now), kind.unpack(then))
            except MalformedError:
                continue
            if found:
                return found
    return _first_difference(wanted, recorded)


def _headers(now: calls.Ioctl, then: calls.Ioctl) -> list[tuple[type[Structure], bytes, bytes]]:
    pairs: list[tuple[type[Structure], bytes, bytes]] = [(ks.Identifier, now.request, then.request)]
    if now.request.startswith(guids.KSPROPERTYSETID_ExtendedCameraControl.bytes_le):
        pairs.append((Header, now.output.ljust(32, b"\0"), then.output.ljust(32, b"\0")))
    return pairs


def _first_difference(wanted: Structure | Call, recorded: Structure | Call) -> str:
    for name in wanted.__struct_fields__:
        now, then = getattr(wanted, name), getattr(recorded, name)
        if now == then:
            continue
        if isinstance(now, bytes):
            pairs = enumerate(zip(now, then, strict=False))
            at = next((n for n, (a, b) in pairs if a != b), min(len(now), len(then)))
            now, then = now[at : at + 4].hex() or "00", then[at : at + 4].hex() or "00"
            name = f"{name} from byte {at}"
        return f"{name} is {now} now, and was {then}"
    return ""
