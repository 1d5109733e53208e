"""What a camera's histories are made of: its pins, a few formats of each, and harmless settings."""

from conformance.client.errors import CannotLook
from conformance.rules.common.actions import changes, may_be_refused
from conformance.rules.common.camera import Facts
from ksmedia.controls import extended
from ksmedia.controls.settings import Setting
from ksmedia.controls.state import as_setting
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming.ks import MILLISECOND, Role
from ksmedia.streaming.ranges import Proposal
from strategies.stream_positions import StreamPin
from strategies.streams import StreamAbilities

_MOST_PINS = 4
_MOST_FORMATS = 4
_SLOWEST = 200 * MILLISECOND
# The photo steps set some of these. The rest may rightly change which frames come, or how many.
_STEERING = frozenset({
    "PROFILE", "PHOTOMODE", "PHOTOTRIGGERTIME", "PHOTOMAXFRAMERATE", "PHOTOTHUMBNAIL",
    "ADVANCEDPHOTO", "MAXVIDFPS_PHOTORES", "FACEAUTH_MODE", "SECURE_MODE", "WARMSTART",
})  # fmt: skip


def stream_abilities(facts: Facts) -> StreamAbilities:
    offer = facts.offers.get("PHOTOMODE") if "PHOTOMODE" in facts.abilities.readings else None
    pins = []
    for factory in facts.pins:
        if factory.role and (formats := _formats(facts, factory.id)):
            is_photo, most = factory.role is Role.PHOTO, None
            if is_photo and offer and offer.route.pin == factory.id:
                most = offer.first.body(extended.PhotoMode).MaxHistoryFrames
            pins.append(StreamPin(factory.id, formats, is_photo, most))
    names = [name for name in facts.abilities.readings if BY_NAME[name].settable]
    settings = (_there_and_back(facts, name) for name in names if name not in _STEERING)
    photos_first = sorted(pins, key=lambda pin: pin.most_history is None)[:_MOST_PINS]
    return StreamAbilities(
        tuple(pin for pin in pins if pin in photos_first),
        tuple(filter(None, settings)),
        tuple(facts.declared.keys) if "PROFILE" in facts.abilities.readings else (),
    )


def default_format(facts: Facts, pin: int) -> Proposal:
    if formats := _cheap(facts, pin):
        return formats[0]
    raise CannotLook(f"pin {pin} has no range that makes a format")


def _cheap(facts: Facts, pin: int) -> list[Proposal]:
    refs = {id(found): ref for ref, found in facts.sound_ranges.items()}
    return [Proposal(refs[id(each)]) for each in facts.cheap_ranges(pin) if id(each) in refs]


def _formats(facts: Facts, pin: int) -> tuple[Proposal, ...]:
    """The cheapest; then another size, another subtype and a compressed one; and half the rate."""
    cheap = _cheap(facts, pin)
    if not cheap:
        return ()
    first = facts.range(cheap[0].range)
    ranges = {each: facts.range(each.range) for each in cheap[1:]}
    quick = {each: found for each, found in ranges.items() if found.interval <= _SLOWEST}
    kinds = (
        [each for each, found in quick.items() if found.size != first.size],
        [each for each, found in quick.items() if found.subtype != first.subtype],
        [each for each, found in quick.items() if found.is_compressed != first.is_compressed],
        list(quick),
    )
    formats = list(dict.fromkeys([cheap[0], *(each for kind in kinds for each in kind[:1])]))
    slower = 2 * first.interval
    is_video = facts.pins[pin].role is not Role.PHOTO
    halves = is_video and first.timing and 0 < slower <= min(first.caps.MaxFrameInterval, _SLOWEST)
    return (*formats[:_MOST_FORMATS], *([Proposal(cheap[0].range, interval=slower)] * bool(halves)))


def _there_and_back(facts: Facts, name: str) -> tuple[Setting, ...]:
    settings = [each for each in changes(facts, name) if not may_be_refused(each)]
    # The throttle's last setting is its mildest; elsewhere the first has the shortest exposure.
    chosen = settings[-1:] if name == "FRAMERATE_THROTTLE" else settings[:1]
    return (*chosen, as_setting(facts.offers[name].first)) if chosen else ()
