from adapters import calls
from adapters.calls import Answer, Exchange
from conformance.client.link import identifier
from conformance.engine.latency import latencies, time_requests
from ksmedia import guids
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming import ks
from reports.record import Latency
from tests.reports.records import ISO


def request(verb, room=64):
    asked = identifier(guids.KSPROPERTYSETID_ExtendedCameraControl, BY_NAME["ISO"].id, verb)
    return calls.Ioctl(1, ks.IOCTL_KS_PROPERTY, asked, room)


def timed(*steps):
    """Of calls, each with the time that it took and its status."""
    exchanges, timings = [Exchange(calls.OpenFilter(), Answer(0, 999, handle=1))], {}
    for call, took, status in steps:
        exchanges.append(Exchange(call, Answer(status, exchanges[-1].answer.at + took)))
    time_requests(exchanges, timings)
    return timings


def test_latency_is_of_the_requests_that_succeeded_in_all_cases():
    get, put = request(ks.KSPROPERTY_TYPE_GET), request(ks.KSPROPERTY_TYPE_SET)
    first = timed(*[(get, 1234, 0)] * 9, (get, 9, 87), (request(ks.KSPROPERTY_TYPE_GET, 0), 9, 0))
    second = timed((get, 70_000, 0), (put, 500, 0), (calls.WaitEvent(2, 10**7), 4500, 0))
    assert latencies([first, second]) == [
        Latency(ISO, "GET", 10, 1200, 70_000),
        Latency(ISO, "SET", 1, 500, 500),
        Latency(ISO, "SET to event", 1, 5000, 5000),
    ]
