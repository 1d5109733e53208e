"""How long controls take to answer, from the times that every answer carries anyway."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

from adapters import calls
from adapters.calls import Exchange
from adapters.transcript import control_of
from conformance.client.observations import own_exchanges
from ksmedia.classic.settings import Target
from ksmedia.layout import Hex
from ksmedia.streaming import ks
from reports.record import Latency

Timings = dict[str, dict[int, int]]  # how many calls, by control and request, and by rounded time

_IDENTIFIER_BYTES = ks.Identifier.sizeof()


def time_requests(exchanges: Sequence[Exchange], timings: Timings) -> None:
    """Size queries and refusals are left out."""
    for position, (call, answer) in own_exchanges(exchanges):
        if type(call) is not calls.Ioctl or answer.status or not call.room or not position:
            continue
        name = _request_name(call.code, call.request[:_IDENTIFIER_BYTES])
        if not name:
            continue
        start = exchanges[position - 1].answer.at + answer.delay
        _add(timings, name, answer.at - start)
        if name.endswith(" SET") and position + 1 < len(exchanges):
            wait, signal = exchanges[position + 1]
            if type(wait) is calls.WaitEvent and wait.timeout and not signal.status:
                _add(timings, f"{name} to event", signal.at - start)


def latencies(all_timings: Iterable[Timings]) -> list[Latency]:
    sums: dict[str, Counter[int]] = {}
    for timings in all_timings:
        for name, counts in timings.items():
            sums.setdefault(name, Counter()).update(counts)
    rows = []
    for name, counts in sorted(sums.items()):
        control, _, request = name.partition(" ")
        median, p95 = _percentile(counts, 50), _percentile(counts, 95)
        rows.append(Latency(control, request, counts.total(), median, p95))
    return rows


@lru_cache(maxsize=1024)
def _request_name(code: int, identifier: bytes) -> str:
    if code != ks.IOCTL_KS_PROPERTY or len(identifier) < _IDENTIFIER_BYTES:
        return ""
    classic = Target.of(identifier)
    control = classic.control if classic else control_of(calls.Ioctl(0, code, Hex(identifier)))
    flags = ks.Identifier.unpack(identifier).Flags
    if not control or not flags & (ks.KSPROPERTY_TYPE_GET | ks.KSPROPERTY_TYPE_SET):
        return ""
    return f"{control.sdk_name} {'SET' if flags & ks.KSPROPERTY_TYPE_SET else 'GET'}"


def _add(timings: Timings, name: str, time: int) -> None:
    """Two digits are kept, so that a night's calls need few counters."""
    rounded = round(max(time, 0), 2 - len(str(time)))
    counts = timings.setdefault(name, {})
    counts[rounded] = counts.get(rounded, 0) + 1


def _percentile(counts: Counter[int], percent: int) -> int:
    times, total = sorted(counts), counts.total()
    reached = accumulate(counts[time] for time in times)
    return next(t for t, n in zip(times, reached, strict=True) if n * 100 >= total * percent)
