"""Putting the classic controls back. A USB camera keeps them even when it is unplugged."""

from functools import partial

from conformance.client.camera import Camera
from conformance.client.classic_facts import ClassicOffer
from conformance.client.insisting import insist
from ksmedia.classic import sets, windows8
from ksmedia.classic.limits import Limits
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import CLASSIC
from ksmedia.streaming.ks import Role

# The limit bounds the multiplier, and the others decide whether their dependants can be set.
_FIRST, _LAST = ("DIGITAL_MULTIPLIER_LIMIT",), ("ZOOM", "WHITEBALANCE", "FOCUS", "EXPOSURE")


def stop_motors(camera: Camera) -> None:
    for name in sorted(camera.classic.moving):
        insist(camera.link, partial(camera.classic.stop, name))


def restore_classic(camera: Camera) -> list[str]:
    """Gives the SDK names of those that stay changed."""
    classic, offers = camera.classic, camera.facts.classic.offers
    properties = [
        each
        for each in classic.touched_properties
        if not insist(camera.link, partial(_put_property, camera, each))
    ]
    order = sorted(_changed(camera), key=lambda name: (name not in _FIRST, name in _LAST))
    stuck = [name for name in order if not _put_back(camera, offers[name])]
    stuck = [
        name for name in stuck if not insist(camera.link, partial(_put_back, camera, offers[name]))
    ]
    if stuck and camera.try_to_stream(Role.PREVIEW, Role.CAPTURE):
        stuck = [name for name in stuck if not _put_back(camera, offers[name])]
        camera.filter.close_pins()
    stuck += sorted(classic.moving)
    return [each.sdk_name for each in properties] + [CLASSIC[name].sdk_name for name in stuck]


def twins_of_touched(camera: Camera) -> list[str]:
    """The extended controls that may have changed along with classic ones."""
    twins = [twin for name in camera.classic.touched for twin in CLASSIC[name].twins]
    twins += [twin for each in camera.classic.touched_properties for twin in each.twins]
    return list(dict.fromkeys(twins))


def _changed(camera: Camera) -> list[str]:
    """Each control that was set, and those that a SET may have moved by the way."""
    facts, touched = camera.facts, camera.classic.touched
    names = [each for name in touched for each in (name, *CLASSIC[name].moves)]
    drivers = {twin for each in camera.classic.touched_properties for twin in each.twins}
    drivers |= {"FIELDOFVIEW2", "DIGITALWINDOW"} & camera.controls.touched.keys()
    if drivers:
        names += [name for name, each in CLASSIC.items() if drivers.intersection(each.twins)]
    return [
        name
        for name in dict.fromkeys(names)
        if (offer := facts.classic.offers.get(name))
        and offer.control.settable
        and not offer.control.is_relative
        and (facts.allow_motion or not offer.control.motor)
    ]


def _put_back(camera: Camera, offer: ClassicOffer) -> bool:
    first, name = offer.first, offer.control.name
    if not first or (name not in camera.classic.touched and _is_back(camera, offer)):
        return True
    manual = ClassicSetting(name, sets.MANUAL, first.value, first.value2)
    steps = [manual]
    if first.flags & sets.AUTO:
        # A driver may go on giving the last manual value, so that is put back too.
        in_range = all(map(Limits.has_step_at, offer.axes, first.values))
        steps = steps * bool(first.capabilities & sets.MANUAL and in_range)
        steps.append(ClassicSetting(name, sets.AUTO, first.value, first.value2))
    statuses = [camera.classic.set(step) for step in steps]
    on_its_way = not offer.control.is_procamp and not statuses[-1]
    return _is_back(camera, offer, whatever_value=on_its_way)


def _is_back(camera: Camera, offer: ClassicOffer, *, whatever_value: bool = False) -> bool:
    first, answer = offer.first, camera.classic.get(offer.control.name)
    assert first
    assert offer.got
    if answer.status or len(answer.data) < len(offer.got.data):
        return False
    now = offer.target.read(answer.data)
    drifts = first.is_automatic or (first.control == "GAIN" and _exposure_is_automatic(camera))
    same_value = whatever_value or drifts or now.values == first.values
    return now.is_automatic == first.is_automatic and same_value


def _exposure_is_automatic(camera: Camera) -> bool:
    offer = camera.facts.classic.offers.get("EXPOSURE")
    return bool(offer and offer.first and offer.first.is_automatic)


def _put_property(camera: Camera, wanted: windows8.Property) -> bool:
    """Each ends with Capabilities, which is no part of its state."""
    first, size = camera.facts.classic.properties[wanted].data, wanted.structure.sizeof()

    def is_back() -> bool:
        return camera.classic.ask_for(wanted).data[: size - 4] == first[: size - 4]

    if len(first) < size or is_back():
        return True
    last = sets.REGION_CONFIG_FOCUS if wanted == windows8.REGION else 0
    value = wanted.structure.unpack(first).replace(Capabilities=last)
    camera.classic.set_property(wanted, value)
    return is_back()
