"""The first look at the classic controls. It sets nothing."""

from collections.abc import Iterator
from contextlib import contextmanager

from adapters.calls import Answer
from conformance.client.camera import Camera
from conformance.client.classic import describe
from conformance.client.classic_facts import ABSENT, ClassicFacts, ClassicOffer
from conformance.client.errors import NotRecorded, NotRun
from conformance.client.link import identifier
from ksmedia.classic import sets
from ksmedia.classic.names import short_name
from ksmedia.classic.settings import Target
from ksmedia.classic.table import CLASSIC_CONTROLS
from ksmedia.classic.windows8 import PROPERTIES
from ksmedia.status import Status
from ksmedia.streaming import ks

_MOST_NODES = 64
_GUID_SIZE = 16


def survey_classic(camera: Camera) -> None:
    found = camera.facts.classic
    try:
        for control in CLASSIC_CONTROLS:
            _look_for(camera, Target(control))
        with _unless_kept_back(camera):
            found.nodes = _count_nodes(camera)
        for node in range(min(found.nodes or 0, _MOST_NODES)):
            _look_on_node(camera, node)
        for each in PROPERTIES.values():
            answer = Answer(Status.NEVER_COMPLETED)
            with _unless_kept_back(camera):
                answer = camera.classic.ask_for(each)
            if answer.status not in ABSENT:
                found.properties[each] = answer
    except NotRecorded:
        camera.facts.classic = ClassicFacts(recorded=False)


@contextmanager
def _unless_kept_back(camera: Camera) -> Iterator[None]:
    """A request that brought the driver down earlier is not sent again, and the rest still are."""
    try:
        yield
    except NotRun as ending:
        if isinstance(ending, NotRecorded) or camera.link.device.halted:
            raise


def _count_nodes(camera: Camera) -> int | None:
    request = identifier(sets.TOPOLOGY, sets.TopologyProperty.NODES, ks.KSPROPERTY_TYPE_GET)
    _, answer = camera.link.sized_request(camera.filter.handle, request)
    if answer.status or len(answer.data) < ks.MultipleItem.sizeof():
        return None
    return min(ks.MultipleItem.unpack(answer.data).Count, len(answer.data) // _GUID_SIZE)


def _look_on_node(camera: Camera, node: int) -> None:
    """Each page gives 'filter or node' as the target."""
    lacking = set()
    for control in CLASSIC_CONTROLS:
        if control.name in camera.facts.classic.offers or control.property_set in lacking:
            continue
        if _look_for(camera, Target(control, node)) == Status.SET_NOT_FOUND:
            lacking.add(control.property_set)


def _look_for(camera: Camera, target: Target) -> int:
    """Gives the status that says why the control is not there, else 0."""
    with _unless_kept_back(camera):
        return _read(camera, target)
    camera.facts.classic.doubtful[target.control.name] = Status.NEVER_COMPLETED, ()
    return Status.NEVER_COMPLETED


def _read(camera: Camera, target: Target) -> int:
    link, handle, found = camera.link, camera.filter.handle, camera.facts.classic
    start, name = len(link.trace), target.control.name
    get = target.request(ks.KSPROPERTY_TYPE_GET)
    got = link.request(handle, get, get) if target.control.gettable else None
    if got and got.status == Status.SET_NOT_FOUND:
        return got.status
    access = link.request(handle, target.request(ks.KSPROPERTY_TYPE_BASICSUPPORT), room=4)
    if status := _why_not_there(got, access):
        if status not in ABSENT and target.node is None:
            found.doubtful[name] = status, link.lines(start)
        if status == Status.INVALID_FUNCTION and target.node is None:
            camera.facts.not_implemented.append(short_name(target.control.sdk_name))
        return status
    support = describe(link, handle, target, ks.KSPROPERTY_TYPE_BASICSUPPORT)
    default = describe(link, handle, target, sets.KSPROPERTY_TYPE_DEFAULTVALUES)
    found.doubtful.pop(name, None)
    found.offers[name] = ClassicOffer(target, got, access, support, default, link.lines(start))
    return 0


def _why_not_there(got: Answer | None, access: Answer) -> int:
    if not got or not got.status:
        return 0 if got else access.status
    if access.status:
        return access.status if access.status in ABSENT else got.status
    # One driver serves many sensors, so its table may list what the hardware lacks.
    verbs = int.from_bytes(access.data[:4], "little")
    is_set_only = verbs & ks.KSPROPERTY_TYPE_SET and not verbs & ks.KSPROPERTY_TYPE_GET
    return got.status if got.status in ABSENT and not is_set_only else 0
