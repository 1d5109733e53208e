"""Whether the filters of profiles V2 fit the camera's pins."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from msgspec import Struct

from conformance.client.errors import CannotLook, Unsupported
from conformance.client.photos import select_profile
from conformance.engine.checks import Subject
from conformance.rules.common.actions import demand_presence
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import listed
from ksmedia.profiles.filters import PairTerm
from ksmedia.profiles.structures import ProfileKey
from ksmedia.profiles.v2 import ProfileV2
from ksmedia.streaming import ks
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ranges import DataRange
from ksmedia.streaming.video import Size


class FilteredPin(Struct, frozen=True):
    profile: ProfileKey
    pin: int


def filtered_pins(facts: Facts) -> list[Subject[FilteredPin]]:
    enabled = [profile for profile in facts.declared.v2 if not profile.disabled]
    found = (FilteredPin(profile.key, pin) for profile in enabled for pin in profile.filtered_pins)
    return listed(found, "", "no V2 profile has a filter")


@rule("V2-9", filtered_pins)
def test_filtered_pin_exists(camera: Camera, case: FilteredPin) -> None:
    count = len(camera.facts.pins)
    demand_presence(
        camera, case.pin < count, f"pins 0 to {count - 1}", f"{case.profile} names Pin{case.pin}"
    )


@rule("V2-10", filtered_pins)
def test_filter_admits_an_offered_type(camera: Camera, case: FilteredPin) -> None:
    profile = next((each for each in camera.facts.declared.v2 if each.key == case.profile), None)
    if not profile or profile.hides(case.pin):
        raise Unsupported("every filtered pin is hidden")
    if case.pin >= len(camera.facts.pins) or not camera.facts.pins[case.pin].streams:
        raise CannotLook(f"the driver has no streaming pin {case.pin}")
    select_profile(camera, profile.key)
    ranges, damage = camera.filter.ranges(case.pin)
    admitted = any(
        profile.admits(case.pin, size, fps, found.head.SubFormat)
        for found in ranges
        if found.makes_formats
        for size, fps in _media_types(found, profile)
    )
    if not admitted and (damage or not all(found.makes_formats for found in ranges)):
        raise CannotLook(f"not every range of pin {case.pin} can be read")
    observed = f"{profile.key} admits none of the {len(ranges)} ranges of pin {case.pin}"
    demand_presence(camera, admitted, "a filter that admits a type which the pin offers", observed)


def _media_types(found: DataRange, profile: ProfileV2) -> Iterator[tuple[Size, Fraction]]:
    """The range's own corners, and every size and rate of the filters that lies within it."""
    caps, sets = found.caps, [each for pin in profile.filters for each in pin.sets]
    named = [Size(s.size.first, s.size.second) for s in sets if s.size]
    sizes = {
        found.size,
        caps.MinOutputSize,
        caps.MaxOutputSize,
        *filter(output_grid(caps).holds, named),
    }
    intervals = (caps.MinFrameInterval, caps.MaxFrameInterval)
    rates = {Fraction(ks.SECOND, interval) for interval in intervals if interval > 0}
    wanted = {_fps(s.rate) for s in sets if s.rate}
    # A photo pin has no frame rate of its own to filter by.
    rates |= {
        fps for fps in wanted if not found.timing or (rates and min(rates) <= fps <= max(rates))
    }
    return product(sizes, rates or {Fraction(0)})


def _fps(term: PairTerm) -> Fraction:
    return Fraction(term.first, term.second) if term.second else Fraction(0)
