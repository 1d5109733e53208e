"""The formats in which a profile promises that its pins stream at once."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

from conformance.rules.common.camera import Camera, Facts
from conformance.rules.frames.modes import LONGEST_STREAMED, VIDEO, area
from ksmedia.profiles.structures import Profile, ProfileKey
from ksmedia.profiles.v2 import ProfileV2
from ksmedia.streaming import ks
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ranges import DataRange, Format, Proposal, RangeRef

_MOST_COMBINATIONS = 5000
_OF_EACH_PIN = 16
_ASPECT_TOLERANCE = 0.02  # 1920x1088 is 16:9


class Choice(NamedTuple):
    pin: int
    format: Format


def formats_for(camera: Camera, key: ProfileKey) -> tuple[Choice, ...]:
    """For each pin of the selected profile, as large a format as goes with the others'."""
    declared = camera.facts.declared
    v2 = next((each for each in declared.v2 if each.key == key), None)
    v1 = next((each for each in declared.profiles if each.key == key), None)
    pins = list(_of_v2(camera, v2) if v2 else _of_v1(camera, v1) if v1 else ())
    options = [
        sorted(choices, key=_load, reverse=True)[:_OF_EACH_PIN] for choices in pins if choices
    ]
    combinations = islice(product(*options), _MOST_COMBINATIONS)
    locks = v2.constraints if v2 else frozenset()
    return next((each for each in combinations if _go_together(camera.facts, each, locks)), ())


def _load(choice: Choice) -> tuple[int, int]:
    return area(choice.format.size), -choice.format.interval


def _ranges(camera: Camera, pin: int) -> list[DataRange]:
    """Read anew, for a profile may bring more or fewer."""
    return [found for found in camera.filter.ranges(pin)[0] if found.is_for_anyone]


def _of_v1(camera: Camera, profile: Profile) -> Iterator[list[Choice]]:
    for role in ks.Role:
        media = [m for p in profile.pins if ks.ROLES.get(p.category) is role for m in p.media]
        for factory in camera.facts.pins_of(role)[:1] if media else ():
            choices = []
            for found, entry in product(_ranges(camera, factory.id), media):
                size = found.size.replace(cx=entry.Resolution.X, cy=entry.Resolution.Y)
                rate, caps = entry.MaxFrameRate, found.caps
                claimed = ks.SECOND * rate.Denominator // (rate.Numerator or 1)
                interval = max(claimed, caps.MinFrameInterval) if role in VIDEO else None
                offered = size == found.size or output_grid(caps).holds(size)
                longest = min(caps.MaxFrameInterval, LONGEST_STREAMED)
                if offered and (interval is None or 0 < interval <= longest):
                    mode = Proposal(RangeRef(factory.id, 0), size, interval)
                    choices.append(Choice(factory.id, found.changed(mode).as_format()))
            yield choices


def _of_v2(camera: Camera, profile: ProfileV2) -> Iterator[list[Choice]]:
    for factory in camera.facts.pins:
        if factory.role and factory.id in profile.filtered_pins:
            yield [
                Choice(factory.id, found.as_format())
                for found in _ranges(camera, factory.id)
                if (factory.role not in VIDEO or 0 < found.interval <= LONGEST_STREAMED)
                and profile.admits(factory.id, found.size, _rate(found), found.head.SubFormat)
            ]


def _rate(found: DataRange) -> Fraction:
    interval = found.interval or found.caps.MinFrameInterval
    return Fraction(ks.SECOND, interval) if interval > 0 else Fraction(0)


def _go_together(facts: Facts, choices: tuple[Choice, ...], locks: frozenset[str]) -> bool:
    formats = [choice.format for choice in choices]
    rates = {c.format.interval for c in choices if facts.pins[c.pin].role in VIDEO}
    locked = {
        "LRS": len({each.size for each in formats}),
        "LFR": len(rates),
        "LST": len({each.subtype for each in formats}),
    }
    aspects = [each.size.cx / (each.size.cy or 1) for each in formats] or [1]
    one_aspect = max(aspects) <= min(aspects) * (1 + _ASPECT_TOLERANCE)
    return ("UAR" in locks or one_aspect) and all(locked[tag] <= 1 for tag in locks & {*locked})
